"""Periodic models whose uninfected have seasons of their own, and the cross-check on them."""

import numpy as np
import pytest
from scipy import integrate

import fadeout
from fadeout._api.record_holder import record_of
from fadeout._theory.dynamics import periodic_invasion, periodic_orbits
from fadeout._theory.dynamics.ode import TimeDependentODE
from stochastic.test_time_simulation import SEASONAL, periodic
from support import CASES

FIELD = CASES / "field"


def season_of(model):
    model = record_of(fadeout.load(model))
    return periodic_invasion.season_of(model, TimeDependentODE(model))


@pytest.mark.slow
def test_births_in_proportion_to_the_population_have_no_stable_cycle():
    result = fadeout.derive(FIELD / "seasonal_births.toml")
    assert result.values["R0"] == pytest.approx(2.95310869291, rel=1e-7)
    assert "one of a family" in result.missing["cycle"]


@pytest.mark.slow
def test_four_seasons():
    result = fadeout.derive(FIELD / "four_seasons.toml")
    assert result.values["R0"] == pytest.approx(3.91713195809, rel=1e-7)
    assert "looks chaotic" in result.missing["cycle"]


def test_a_weak_strain_has_no_outbreak_and_leaves_the_other_its_own():
    chances = season_of(FIELD / "seasonal_weak_strain.toml").probabilities
    assert chances["I1"][0] == pytest.approx(0.416753915868, rel=1e-7)
    assert not chances["I2"].any()


@pytest.mark.slow
def test_a_weak_strain_spreads_through_its_mutants_and_a_dead_end_does_not():
    rows = (
        "-> A @ (1 + cos(2*pi*t))*A/2",
        "A -> B @ A/10",
        "A -> @ A",
        "-> B @ 3*B",
        "B -> H @ B",
        "H -> @ H/100",
    )
    season = season_of(periodic("A B H", *rows, infected="A B H"))

    def backwards(time, p):
        return -((1 + np.cos(2 * np.pi * time)) / 2 * p * (1 - p) + (2 / 3 - p) / 10 - p)

    weak = integrate.solve_ivp(backwards, (60, 0), [1], rtol=1e-10, atol=1e-12).y[0, -1]
    assert [season.probabilities[name][0] for name in "ABH"] == pytest.approx(
        [weak, 2 / 3, 0], rel=1e-7
    )
    assert season.growth_rate == pytest.approx(2)


def test_outbreaks_on_either_side_of_a_long_off_season():
    """Kendall's formula, whose integral is a sum over the two seasons."""
    rows = "S -> I @ 200*step(sin(2*pi*t))*S*I/N", "I -> S @ 90*I"
    model = periodic("S I", *rows, infected="I", initial={"S": "N - 1", "I": 1}, N=1000)
    odds = (9 / 11 * -np.expm1(-55) + np.exp(-55) * np.expm1(45)) / -np.expm1(-10)
    probabilities = season_of(model).probabilities["I"]
    assert probabilities[0] == pytest.approx(1 / (1 + odds), rel=1e-7)
    assert probabilities[50] == pytest.approx(np.exp(-45) / (1 + odds), rel=1e-6, abs=0)


@pytest.mark.slow
def test_at_the_threshold_there_is_no_outbreak():
    rows = "-> S @ N*(1 + cos(2*pi*t))", "S -> @ S", "S -> I @ 2*S*I/N", "I -> @ 2*I"
    assert not season_of(periodic("S I", *rows, infected="I", N=10_000)).probabilities["I"].any()


def with_predators(phase, death):
    """The prey's mean is 1000. Predators gain most when prey are many, or when they are few."""
    rows = (
        "-> S @ 20000*(1 + 0.8*cos(2*pi*t))",
        "S -> @ 20*S + S*P/10",
        "S -> I @ S*I/200",
        "I -> @ 2*I",
        "-> P @ (1 + 0.8*cos(2*pi*(t - phase)))*S*P/500",
        "P -> @ d*P",
    )
    initial = {"S": 999, "I": 1, "P": 20}
    return periodic("S I P", *rows, infected="I", initial=initial, phase=phase, d=death)


@pytest.mark.parametrize(("phase", "death", "persists"), [(0, 2.2, True), (0.5, 1.8, False)])
@pytest.mark.slow
def test_seasons_decide_whether_a_predator_persists(phase, death, persists):
    def change(time, x):
        prey, predators, _ = x
        gain = (1 + 0.8 * np.cos(2 * np.pi * (time - phase))) * prey / 500
        births = 20000 * (1 + 0.8 * np.cos(2 * np.pi * time))
        return [births - 20 * prey - prey * predators / 10, (gain - death) * predators, prey / 400]

    path = integrate.solve_ivp(change, (0, 60), [1000, 20, 0], "LSODA", [59, 60], rtol=1e-10)
    season = season_of(with_predators(phase, death))
    assert (path.y[1, -1] > 1) == persists
    assert np.diff(path.y[2])[0] == pytest.approx(season.R0, rel=1e-6)
    assert season.averaged_R0 == pytest.approx(2.5 if persists else 2.25)


def test_predators_that_start_at_zero_never_lower_R0():
    result = fadeout.derive(FIELD / "zero_predators_seasonal.toml")
    if "R0" in result.values:
        assert result.values["R0"] == pytest.approx(3)
    else:
        assert "withheld" in result.missing["R0"]


def test_the_cross_check_finds_a_wrong_disease_free_cycle(monkeypatch):
    monkeypatch.setattr(periodic_invasion, "_seeded", lambda _, counts: counts)
    with pytest.raises(periodic_invasion.CrossCheckFailed, match="R0"):
        season_of(with_predators(0, 2.2))


def test_the_cross_check_finds_a_wrong_growth_rate(monkeypatch):
    right = periodic_invasion._thresholds

    def wrong(*arguments):
        thresholds = right(*arguments)
        return thresholds._replace(growth_rate=1.0001 * thresholds.growth_rate)

    monkeypatch.setattr(periodic_invasion, "_thresholds", wrong)
    with pytest.raises(periodic_invasion.CrossCheckFailed, match="growth rate"):
        season_of(SEASONAL)


@pytest.mark.parametrize("factor", [0, 1.0001])
def test_the_cross_check_finds_wrong_probabilities(monkeypatch, factor):
    right = periodic_invasion._probabilities
    monkeypatch.setattr(
        periodic_invasion, "_probabilities", lambda *arguments: factor * right(*arguments)
    )
    assert "withheld" in season_of(SEASONAL).probabilities.text


def test_a_search_that_runs_out_of_work_says_so_and_leaves_R0(monkeypatch):
    monkeypatch.setattr(periodic_orbits, "_MOST_EVALUATIONS", 500)
    result = fadeout.derive(SEASONAL)
    assert "limit of 500 evaluations" in result.missing["cycle"]
    assert result.values["R0"] == pytest.approx(2.72727272717)


def campaign(**keys):
    rows = ("S -> I @ b*(1 + cos(2*pi*t/365)/5)*S*I/N", "I -> R @ I/5", "S -> V @ S/1000")
    keys = {"infected": "I", "initial": {"S": "N - 1", "I": 1}, "N": 10_000, "b": 0.5} | keys
    return periodic("S I R V", *rows, period=365, **keys)


def test_cases_that_spread_only_before_vaccination_has_done_its_work():
    result = fadeout.derive(campaign())
    assert result.values["R0"] == 0
    assert [result.values["R_initial"], result.values["growth_rate"]] == pytest.approx([2.5, 0.3])
    # The backward equation along the true path gives 0.6657; the season changes slowly.
    assert result.major_outbreak["I"] == pytest.approx(1 - 0.2 / 0.6, abs=1e-3)
    assert "initial counts" in str(result)


def test_an_absent_strain_is_counted_and_said_to_be():
    wave = "(1 + cos(2*pi*t)/4)*S/N"
    rows = ["-> S @ N", "S -> @ S", f"S -> A @ 8*{wave}*A", f"S -> B @ 12*{wave}*B"]
    keys = {"infected": "A B", "initial": {"S": "N - 10", "A": 10, "B": "j"}, "N": 10**5, "j": 0}
    result = fadeout.derive(periodic("S A B", *rows, "A -> @ 4*A", "B -> @ 4*B", period=1, **keys))
    assert result.values["R0"] == pytest.approx(3) and "R_initial" not in result.values
    assert "Without them R0 is 2." in " ".join(result.notes)


def test_an_absent_competitor_does_not_disturb_the_cycle():
    def cycle(states, *more):
        rows = ("-> U @ 50*(1 + cos(2*pi*t/365)/2)", "U -> @ U/10", *more)
        return fadeout.derive(periodic(states, *rows, period=365, initial={"U": 500})).cycle

    beside = cycle("U W", "-> W @ 90*W/(U + W)", "W -> @ W/10", "U -> @ U*W/1000")
    assert beside["sd"]["U"] == pytest.approx(cycle("U")["sd"]["U"], rel=1e-5)
