"""Closed forms in the number of groups, and models at the limits of size."""

import numpy as np
import pytest
import sympy
from scipy import linalg, stats

import fadeout
from fadeout._api.record_holder import record_of
from fadeout._model.rates import initial_counts
from fadeout._stochastic.simulation.ensemble import Ensemble
from fadeout._stochastic.simulation.kernel.selection import kernel_for
from fadeout._theory.fluctuations import exchangeable
from model.test_indices import indexed
from support import at_values, case, generated, values_of

BOTH = {"i": "K", "j": "K"}
TOWNS = case("field/towns").with_parameters(K=4)
EXCHANGEABLE = {
    "towns": TOWNS,
    "migration": indexed(
        "S[i] I[i]", "-> S[i] @ N", "S[i] -> @ S[i]", "S[i] -> I[i] @ b*S[i]*I[i]/N",
        "I[i] -> @ g*I[i]", "I[i] -> I[j] @ m*I[i]/(K - 1) @ i != j",
        infected="I", indices=BOTH, observables={"all": "sum(i, S[i] + I[i])"},
        K=4, N=900, b=9, g=3, m=2,
    ),
    "closed households": indexed(
        "S[i] I[i]", "S[i] -> I[i] @ c*S[i]*I[j]/N @ i != j", "S[i] -> I[i] @ b*S[i]*I[i]/(N - 1)",
        "I[i] -> S[i] @ I[i]", infected="I", size="N", indices=BOTH,
        initial={"S[i]": "N", "S[1]": "N - 3", "I[1]": 3}, K=4, N=500, b=1, c=0.5,
    ),
    "a shared reservoir": indexed(
        "I[i] W", "-> I[i] @ (b*I[i] + c*W)*(N - I[i])/N", "I[i] -> @ I[i]", "-> W @ I[i]/K", "W "
        "-> @ d*W",
        infected="I W", indices=BOTH, K=4, N=500, b=1, c=3, d=2,
    ),
    "a root": indexed(
        "I[i]", "-> I[i] @ (a + b*sum(j, I[j])/K)*(N - I[i])/N", "I[i] -> @ I[i]",
        infected="I", indices=BOTH, K=2, N=500, a=9, b=2,
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", EXCHANGEABLE)
@pytest.mark.slow_after(1)
def test_one_formula_serves_every_number_of_groups(name):
    model = EXCHANGEABLE[name]
    result = fadeout.derive(model)
    module = generated(result)
    assert result["var_I_1"].has(model.symbols["K"]) and result["var_I_2"] == result["var_I_1"]
    for count in (2, 7):
        other = model.with_parameters(K=count)
        twin, at = fadeout.derive(other, timeout=0), values_of(other)
        for key in result.formulas.keys() & twin.values.keys():
            assert at_values(result[key], at) == pytest.approx(twin.values[key], rel=1e-8), key
        infected = [at for at, state in enumerate(twin.states) if state.startswith("I_")]
        total = np.array(twin.covariance, float)[np.ix_(infected, infected)].sum()
        assert module.var_I_total(**at) == pytest.approx(total)


@pytest.mark.slow
def test_many_towns_are_nearly_independent():
    result = fadeout.derive(TOWNS)
    limit, K = result.limit({"K": "oo"}), TOWNS.symbols["K"]
    assert not limit["var_I_1"].has(K) and not sympy.cancel(K * limit["cov_I_1_I_2"]).has(K)
    assert fadeout.verify(result, "var_I_total = K*N*(mu/gamma + (R0 - 1)/R0^2)").verdict == "exact"
    assert fadeout.check(TOWNS.with_parameters(N=3000, mu=1), budget=4e9).verdict == "agrees"


def test_groups_that_differ_get_no_formula_in_their_number():
    model = indexed("X[i]", "-> X[i] @ a*i", "X[i] -> @ X[i]", indices=BOTH, K=3, a=50)
    result = fadeout.derive(model)
    assert "var_X_total" not in result.values and "K = 3 alone" in result.notes[0]


def test_groups_with_unlike_totals_say_so():
    model = EXCHANGEABLE["closed households"].with_initial({"S[i]": "N", "S[2]": "2*N", "I[1]": 3})
    why = fadeout.derive(model.with_parameters(K=2)).missing
    assert "not alike at this equilibrium" in why["formulas for any number of groups"]


def test_a_wrong_formula_for_groups_is_withheld(monkeypatch):
    right = exchangeable._Parts.departures

    def wrong(*job):
        drift, noise, link = right(*job)
        return drift, [[entry * 2 for entry in row] for row in noise], link

    monkeypatch.setattr(exchangeable._Parts, "departures", wrong)
    result = fadeout.derive(TOWNS.with_parameters(K=2))
    assert "withheld" in result.missing["formulas for any number of groups"]


def ring(count, *more, **keys):
    near = "(I[mod(i, K) + 1] + I[mod(i - 2, K) + 1])"
    rows = (
        "-> S[i] @ N/10",
        "S[i] -> @ S[i]/10",
        f"S[i] -> I[i] @ S[i]*(2*I[i] + {near}/2)/N",
        "I[i] -> @ I[i]",
    )
    start = {"S[i]": "N/3", "I[i]": "N/15"}
    return indexed(
        "S[i] I[i]",
        *rows,
        *more,
        infected="I",
        indices=BOTH,
        initial=start,
        K=count,
        N=1500,
        **keys,
    )


def ends(model, sparse, times, runs=4000, **options):
    table = record_of(model)
    ensemble = Ensemble(
        kernel_for(table, sparse=sparse), initial_counts(table), int(sparse), 0, runs
    )
    return ensemble, ensemble.advance(times, record=True, **options)


def test_the_sparse_kernel_has_the_exact_law():
    """Twenty queues in a row, each of which holds a Poisson number."""
    rows = "-> X[1] @ 5", "X[i] -> X[i + 1] @ 8*X[i] @ i < 20", "X[20] -> @ 8*X[20]"
    paths = ends(
        indexed("X[i]", *rows, indices={"i": 20}, initial={"X[i]": 0}), True, [1, 2], 20_000
    )[1]
    for at, time in enumerate([1, 2]):
        means = 5 / 8 * stats.gamma.cdf(8 * time, np.arange(1, 21))
        scores = (paths[:, at].mean(axis=0) - means) / np.sqrt(means / 20_000)
        assert stats.chi2.sf(scores[:15] @ scores[:15], 15) > 1e-3


def test_both_kernels_agree_on_extinction_and_on_faults(monkeypatch):
    model = ring(5).with_parameters(N=15)
    (dense, _), (sparse, paths) = (
        ends(model, s, [3, 1e4], stop_when_extinct=True) for s in (False, True)
    )
    assert sparse.extinct.all() and stats.ks_2samp(dense.clocks, sparse.clocks).pvalue > 1e-3
    assert stats.ks_2samp(dense.events, sparse.events).pvalue > 1e-3
    monkeypatch.setattr("fadeout._stochastic.simulation.ensemble._QUOTA", 500)
    paused = ends(model, True, [3, 1e4], runs=50, stop_when_extinct=True)[1]
    assert np.array_equal(paused, paths[:50], equal_nan=True)
    for row, cause in (("I[i] -> @ 1", "below zero"), ("-> S[i] @ I[i] - 1", "negative")):
        with pytest.raises(fadeout.InputError, match=f"transition 5 .* {cause}"):
            ends(ring(5, row).with_parameters(N=15), True, [100])


@pytest.mark.slow
@pytest.mark.parametrize("wide", [False, True], ids=["200 states", "2,000 transitions"])
def test_models_at_the_limits_work(wide):
    moves = "S[i] -> S[j] @ S[i]/1000 @ i != j and mod(j - i, K) <= 16"
    model = ring(100, *[moves] * wide)
    assert (len(model.states), len(model.transitions)) == (200, 2000 if wide else 400)
    result = fadeout.derive(model)
    variances = []
    for angle in 2 * np.pi * np.arange(100) / 100:  # Each wave round the ring is on its own.
        shifts = wide * (np.exp(1j * angle * np.arange(1, 17)) - 1) / 1000
        drift = [[shifts.sum() - 0.3, -(2 + np.cos(angle)) / 3], [0.2, (np.cos(angle) - 1) / 3]]
        noise = [[300 + 5e5 * (abs(shifts) ** 2).sum(), -100], [-100, 200]]
        variances.append(
            linalg.solve_continuous_lyapunov(drift, -np.array(noise, complex))[1, 1].real
        )
    assert result.values["var_I_1"] == pytest.approx(np.mean(variances))
    runs = fadeout.simulate(model, until=0.01, runs=1000, points=2)
    events = 10 * 100 * (400 + 8 * wide)
    assert abs(runs.events - events) < 3.5 * events**0.5
    whole = generated(result).covariance(**values_of(model))
    assert whole[100, 101] == pytest.approx(result.values["cov_I_1_I_2"])
    assert len(fadeout.latex(result)) < 60_000 and len(str(result)) < 20_000


@pytest.mark.slow
def test_rates_in_time_at_the_limit_of_states():
    model = ring(100, "-> I[i] @ 1 + cos(2*pi*t)")
    runs, course = (
        fadeout.simulate(model, until=1, runs=400, points=2),
        fadeout.trajectory(model, until=1, points=2),
    )
    assert abs(runs.mean["I_7"][1] - course.mean["I_7"][1]) < 3.5 * course.sd["I_7"][1] / 20
    assert runs.sd["I_7"][1] == pytest.approx(course.sd["I_7"][1], rel=3.5 / 800**0.5)
