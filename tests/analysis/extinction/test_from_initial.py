"""The time from the initial state, against dense linear algebra and known distributions."""

import math

import numpy as np
import pytest
from scipy import linalg, stats

import fadeout
from chains import generator
from support import case, open_sir, refusal, run, table

SIS = fadeout.load("closed_sis")


def from_initial(model, method="auto", **options):
    return fadeout.extinction(model, method=method, from_initial=True, **options)


def dense(model, ranges, start, fixed=None):
    """The mean, and the probability that the infection outlasts a time."""
    counts, matrix = generator(model, ranges, fixed)
    at = np.all([counts[name] == count for name, count in start.items()], axis=0).argmax()
    matrix = matrix.toarray()
    mean = linalg.solve(-matrix, np.ones(len(matrix)))[at]
    return mean, lambda time: linalg.expm(matrix * time)[at].sum()


CASES = {
    "below threshold": (SIS.with_parameters(N=60, beta=0.7), {"I": (1, 60)}),
    "above it": (SIS.with_parameters(N=60, beta=2).with_initial(S=59, I=1), {"I": (1, 60)}),
    "an outbreak": (
        table("S I", "S -> I @ 2*S*I/20", "I -> @ I", infected="I", initial={"S": 18, "I": 2}),
        {"S": (0, 18), "I": (1, 20)},
    ),
    "births": (
        open_sir("S -> I @ 4*S*I/N", "I -> @ 3*I", N=6, initial={"S": 6, "I": 2}),
        {"S": (0, 29), "I": (1, 24)},
    ),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow_after(2)
def test_means_and_quantiles_against_dense_algebra(name):
    model, ranges = CASES[name]
    start = {
        state: int(model.initial[state].subs(model.symbols.get("N", 0), 60)) for state in ranges
    }
    fixed = None if "S" in ranges else {"S": lambda x: 60 - x["I"]}
    mean, survival = dense(model, ranges, start, fixed)
    exact, simulated = from_initial(model, "exact"), from_initial(model, "simulate", budget=1e8)
    assert exact.mean_time == pytest.approx(mean, rel=1e-7) and not exact.approximations
    assert abs(simulated.mean_time - mean) < 4 * simulated.error < 0.2 * mean
    assert list(exact.quantiles) == list(simulated.quantiles) == [0.05, 0.25, 0.5, 0.75, 0.95]
    for chance, time in exact.quantiles.items():
        assert survival(time) == pytest.approx(1 - chance, abs=1e-6)
        noise = math.sqrt(chance * (1 - chance) / 1000)
        assert survival(simulated.quantiles[chance]) == pytest.approx(1 - chance, abs=4 * noise)


def test_a_pure_death_is_the_longest_of_its_lifetimes():
    found = from_initial(table("I", "I -> @ 2*I", infected="I", initial={"I": 50}))
    assert found.mean_time == pytest.approx(sum(1 / k for k in range(1, 51)) / 2, rel=1e-10)
    assert found.quantiles[0.5] == pytest.approx(stats.expon.ppf(0.5 ** (1 / 50)) / 2, rel=1e-8)


@pytest.mark.slow
def test_one_case_that_takes_off_lasts_as_long_as_the_level():
    model = SIS.with_parameters(N=10_000).with_initial(S=9999, I=1)
    found, settled = from_initial(model), fadeout.extinction(model)
    assert found.log10_mean_time - settled.log10_mean_time == pytest.approx(
        math.log10(0.5), abs=1e-3
    )
    sir = case("sir").with_parameters(N=2000).with_initial(S=667, I=3)
    spliced = from_initial(sir, "rare", budget=1e9)
    runs = fadeout.simulate(sir, until=10, runs=4000, points=2)
    lasting = (runs["I"][:, -1] > 0).mean()
    assert spliced.method == "rare" and 0.3 < lasting < 0.95
    assert abs(spliced.mean_time - lasting * 1370788970) < 4 * spliced.error < spliced.mean_time
    assert spliced.quantiles[0.05] < 10 < 1e9 < spliced.quantiles[0.95]


@pytest.mark.slow
def test_runs_that_nearly_never_settle_give_a_lower_bound():
    rows = "-> I @ 6*I^2/(N + I)", "I -> @ I + I^2/N"
    model = table("I", *rows, infected="I", initial={"I": 2}, N=100)
    found, exact = from_initial(model, "rare", runs=256, budget=1e9), from_initial(model)
    assert found.lower_bound and "too few" in " ".join(found.notes)
    assert found.mean_time < exact.mean_time and exact.quantiles[0.5] < 10 < 1e20 < exact.mean_time


def test_the_command():
    printed = run(
        "extinction", "closed_sis", "--set", "beta=0.5", "--from-initial", "--json"
    ).json()
    assert printed["method"] == "exact" and printed["quantiles"]["0.5"] < printed["mean_time"]
    assert "[initial]" in refusal("extinction", "sir", "--from-initial")
    assert "no time from" in refusal(
        "extinction", "closed_sis", "--from-initial", "--method", "normal"
    )
    with pytest.raises(fadeout.InputError, match="never die out"):
        from_initial(table("I", "-> I @ 2*I", "I -> @ I", infected="I", initial={"I": 3}))
