"""SBML's time, piecewise formulas and events."""

import libsbml
import numpy as np
import pytest

import fadeout
from support import refusal
from test_sbml import written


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
