"""SBML's time, piecewise formulas and events."""

import libsbml
import numpy as np
import pytest

import fadeout
from model.sbml.test_sbml import written
from support import CASES, refusal


def events(*listed, **parameters):
    """Each of `listed` is a trigger, a target and a formula."""

    def change(model):
        for name, value in parameters.items():
            parameter = model.createParameter()
            parameter.id, parameter.value, parameter.constant = name, value, True
        for number, (trigger, target, formula) in enumerate(listed):
            event = model.createEvent()
            event.id, event.use_values_from_trigger_time = f"e{number}", True
            when = event.createTrigger()
            when.initial_value = when.persistent = True
            when.setMath(libsbml.parseL3Formula(trigger))
            assignment = event.createEventAssignment()
            assignment.variable = target
            assignment.setMath(libsbml.parseL3Formula(formula))

    return change


def hazard(model):
    """The integral of S's decay rate up to the times 1, 2, 3 and 4."""
    return -np.log(fadeout.trajectory(model, until=4, points=5).mean["S"][1:] / 1000)


@pytest.mark.parametrize(
    ("law", "change", "expected"),
    [
        ("time*S*cell", events(), [0.5, 2, 4.5, 8]),
        ("t*time*S*cell", events(t=2), [1, 4, 9, 16]),
        ("piecewise(1, time < 1, 2, time <= 2 || time > 3, 0)*S*cell", events(), [1, 3, 3, 5]),
        ("k*S*cell", events(("time >= 3", "k", "k/2"), ("1 < time", "k", "1")), [3, 4, 5, 5.5]),
        (
            "k*S*cell",
            events(("time >= 0", "k", "9"), ("time > 2 && time < 3", "k", "0")),
            [3, 6, 6, 6],
        ),
    ],
    ids=["time", "a parameter t", "piecewise", "events in turn", "true from the start"],
)
def test_rates_follow_time(tmp_path, law, change, expected):
    assert hazard(written(tmp_path, law, change=change)) == pytest.approx(expected, rel=1e-6)


def test_events_at_times_that_are_parameters_may_change_their_order(tmp_path):
    change = events(("time >= a", "k", "1"), ("time >= b", "k", "0"), a=1, b=2)
    model = fadeout.load(written(tmp_path, change=change))
    assert hazard(model) == pytest.approx([3, 4, 4, 4])
    assert hazard(model.with_parameters(a=3, k_0=2)) == pytest.approx([2, 4, 4, 5])


@pytest.mark.parametrize(
    ("listed", "cause"),
    [
        ([("S > 3", "k", "1")], "not of the form time >= T"),
        ([("time > S", "k", "1")], 'depends on "S"'),
        ([("time > 1", "S", "1")], 'sets "S"'),
        ([("time > 1", "k", "I")], 'depends on "I"'),
        ([("time > 1", "k", "1"), ("time > 1", "k", "2")], "at the same time"),
    ],
)
def test_other_events_are_refused_by_name(tmp_path, listed, cause):
    assert cause in refusal("derive", written(tmp_path, change=events(*listed)))


@pytest.mark.parametrize(
    ("name", "exponent"),
    [
        ("instant_trigger", 0.1 * 5 + 0.3 * 5),
        ("past_window", 0.1 * 10),
        ("past_trigger", 0.3 * 10),
        ("zero_delay", 0.1 * 4 + 0.3 * 6),
        ("flagged_trigger", 0.1 * 4 + 0.3 * 6),
        ("event_divisor", 3 / 10 + 7 / 5),
    ],
)
def test_decay_after_an_event(name, exponent):
    means = fadeout.trajectory(CASES / f"field/{name}.xml", until=10, points=2).mean
    assert means["X"][-1] == pytest.approx(1000 * np.exp(-exponent), rel=1e-7)


def one_event(trigger, value="1", delay=None, before=True, persistent=True, looks_back=True):
    """It sets k, which starts at 3. `before` is the trigger's value before time 0."""

    def change(model):
        events((trigger, "k", value), on=2, off=0, T=2)(model)
        event = model.getEvent(0)
        event.use_values_from_trigger_time = looks_back
        event.getTrigger().initial_value = before
        event.getTrigger().persistent = persistent
        if delay is not None:
            event.createDelay().setMath(libsbml.parseL3Formula(delay))

    return change


NEVER, AT_0, AT_2, AT_3 = [3, 6, 9, 12], [1, 2, 3, 4], [3, 6, 7, 8], [3, 6, 9, 10]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (one_event("time == T"), AT_2),
        (one_event("time == 0"), NEVER),
        (one_event("time == 0", before=False), AT_0),
        (one_event("time > 0"), AT_0),
        (one_event("time > 2 && time <= 2"), NEVER),
        (one_event("time < 1", before=False), AT_0),
        (one_event("time > -T", "1 + time", before=False), AT_0),
        (one_event("time > -T && time < 0", before=False), NEVER),
        (one_event("on > 1", before=False), AT_0),
        (one_event("on && time >= 1 && time >= T"), AT_2),
        (one_event("off && time >= 2"), NEVER),
        (one_event("!on && time >= 2"), NEVER),
        (one_event("!(time < 2 || off == 1)"), AT_2),
        (one_event("1 < T <= time < 3"), AT_2),
        (one_event("time - T >= 1"), AT_3),
        (one_event("time >= T", "k/3", delay="off"), AT_2),
        (one_event("time >= 1", "time", delay="T"), AT_3),
        (one_event("time >= 1", "time/3", delay="2", looks_back=False), AT_3),
        (one_event("time >= 1 && time < 2", delay="2"), AT_3),
        (one_event("time >= 1 && time < 2", delay="2", persistent=False), NEVER),
    ],
)
def test_when_an_event_happens(tmp_path, change, expected):
    assert hazard(written(tmp_path, change=change)) == pytest.approx(expected, rel=1e-6)


def test_a_flag_stays_a_parameter(tmp_path):
    change = events(("time >= 1", "k", "2*k/3"), ("on == 1 && time >= 2", "k", "k/2"), on=1)
    model = fadeout.load(written(tmp_path, change=change))
    assert hazard(model) == pytest.approx([3, 5, 6, 7])
    assert hazard(model.with_parameters(on=0)) == pytest.approx([3, 5, 7, 9])


def test_an_order_that_sbml_leaves_open_gets_a_warning(tmp_path):
    change = events(("time >= a", "k", "1"), ("time >= 2", "k", "0"), a=2)
    with pytest.warns(fadeout.ModelWarning, match='both set "k" at time 2'):
        fadeout.load(written(tmp_path, change=change))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (one_event("time > 3 || time < 1"), "not of the form time >= T"),
        (one_event("time != 1"), "not of the form time >= T"),
        (one_event("time > 1 && k > 1"), 'depends on "k"'),
        (one_event("time > 1", delay="-T"), "delay is negative"),
    ],
)
def test_events_without_one_known_time_are_refused(tmp_path, change, cause):
    assert cause in refusal("derive", written(tmp_path, change=change))


def test_simulation_divides_by_a_parameter_that_an_event_sets():
    runs = 400
    survival = np.exp(-1.7)
    path = CASES / "field/event_divisor.xml"
    mean = fadeout.simulate(path, until=10, points=2, runs=runs, seed=1).mean["X"][-1]
    assert abs(mean - 1000 * survival) < 4 * np.sqrt(1000 * survival * (1 - survival) / runs)
