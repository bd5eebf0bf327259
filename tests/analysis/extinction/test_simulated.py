"""Simulated extinction times, where the start or the burn-in could mislead."""

import pytest

import fadeout
from fadeout._stochastic.simulation import fleming_viot
from support import case, table

# The exact time of sir.toml at N = 1000 and alpha = 500, where 217 lifetimes make one relaxation.
SLOW_SUSCEPTIBLES = 0.00460113828825


def simulated(model, **options):
    return fadeout.extinction(model, method="simulate", **options)


def slow_susceptibles():
    return case("sir").with_parameters(N=1000, alpha=500)


@pytest.mark.slow
def test_susceptibles_that_relax_slowly():
    found = simulated(slow_susceptibles())
    assert abs(found.mean_time - SLOW_SUSCEPTIBLES) < 3.5 * found.error
    assert found.mean_time == pytest.approx(SLOW_SUSCEPTIBLES, rel=0.07)


def test_runs_that_still_drift_are_withheld(monkeypatch):
    monkeypatch.setattr("fadeout._stochastic.simulation.survival._LIFETIMES", 10)
    monkeypatch.setattr(fleming_viot, "_MOST_STAGES", 10)
    with pytest.raises(fadeout.InputError, match="withheld: the runs were still drifting"):
        simulated(slow_susceptibles())


@pytest.mark.slow
def test_groups_that_are_too_small_are_withheld():
    with pytest.raises(fadeout.InputError, match=r"withheld: .* resampling may still be off"):
        simulated(slow_susceptibles(), runs=128, budget=1e6)


@pytest.mark.parametrize(
    ("name", "exact"), [("absent_strain", 34.926225866), ("slow_strain", 7483.26860397)]
)
def test_strains(name, exact):
    found = simulated(case(f"field/{name}"), runs=1024)
    assert abs(found.mean_time - exact) < 3.5 * found.error < 0.2 * exact
    assert found.marginals["I1"][0].tolist() == [0]
    assert any("The ODE leads to I1" in note for note in found.notes) == (name == "slow_strain")


@pytest.mark.slow
def test_a_slow_stage_that_runs_would_never_meet():
    rows = ("-> I @ I/2", "I -> @ I", "I -> L @ 1e-9*I", "L -> I @ L/1000", "L -> @ L/100")
    found = simulated(table("I L", *rows, infected="I L", initial={"I": 3}), runs=1024)
    assert abs(found.mean_time - 1 / 0.011) < 3.5 * found.error < 20
