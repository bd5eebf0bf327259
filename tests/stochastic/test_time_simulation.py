"""Rates in t: reading them, their bounds, and simulation against exact distributions."""

import numpy as np
import pytest
import sympy
from scipy import integrate, stats

import fadeout
from fadeout._algebra.functions import TIME
from fadeout._algebra.intervals import enclosure
from fadeout._algebra.programs.numpy_printer import numeric_function
from fadeout._model.expressions import BUILT_IN, parse
from fadeout._model.time_dependence import WINDOW
from support import CASES, refusal, table

LOCKDOWN, SEASONAL = (CASES / "field" / f"{name}.toml" for name in ("lockdown", "seasonal_sir"))


def periodic(*rows, period=1, **keys):
    source = table(*rows, **keys)._record.source
    return fadeout.Model(**{**source, "period": period})


def kendall(birth, death, until, breaks=None):
    """The distribution of a linear birth-death process from one individual (Kendall, 1948)."""

    def rho(time):
        return integrate.quad(lambda s: death(s) - birth(s), 0, time, points=breaks)[0]

    extra = integrate.quad(lambda s: np.exp(rho(s)) * death(s), 0, until, points=breaks)[0]
    size = np.exp(-rho(until)) * (1 + extra)
    empty = 1 - np.exp(-rho(until)) / size
    return np.append(empty, (1 - empty) * stats.geom.pmf(np.arange(1, 8), 1 / size))


def fits(sample, law):
    seen = np.bincount(np.minimum(sample, len(law)).astype(int), minlength=len(law) + 1)
    return stats.chisquare(seen, len(sample) * np.append(law, 1 - law.sum())).pvalue > 1e-3


def test_a_birth_death_process_with_periodic_rates():
    rows = "X -> 2 X @ 1.5*(1 + sin(2*pi*t))*X", "X -> @ (1 + 0.8*cos(2*pi*t))*X"
    runs = fadeout.simulate(table("X", *rows, initial={"X": 1}), until=1.3, runs=100_000, points=2)
    birth, death = (
        lambda s: 1.5 * (1 + np.sin(2 * np.pi * s)),
        lambda s: 1 + 0.8 * np.cos(2 * np.pi * s),
    )
    assert fits(runs["X"][:, 1], kendall(birth, death, 1.3))
    assert not fits(runs["X"][:, 1], kendall(lambda _: 1.5, lambda _: 1, 1.3))


@pytest.mark.parametrize(
    "pulse",
    ["2e6*step(t - 0.4321)*step(0.432101 - t)", "2e6*exp(-((t - 0.4321)/1e-6)^2)/sqrt(pi)"],
    ids=["steps", "a bell"],
)
@pytest.mark.slow_after(1)
def test_a_pulse_too_short_for_a_sampled_bound(pulse):
    model = table("X", f"-> X @ 0.1 + {pulse}", initial={"X": 0})
    runs = fadeout.simulate(model, until=10, runs=40_000, points=2)
    assert fits(runs["X"][:, 1], stats.poisson.pmf(np.arange(9), 3))


def test_runs_wait_for_a_step_and_any_thread_count_agrees():
    model = table("X", "X -> @ step(t - 5)*X", initial={"X": 20})
    one, two = (fadeout.simulate(model, until=6, runs=20_000, points=7, threads=n) for n in (1, 2))
    assert (one["X"] == two["X"]).all() and (one["X"][:, :6] == 20).all()
    assert fits(one["X"][:, 6], stats.binom.pmf(np.arange(13), 20, np.exp(-1)))


@pytest.mark.parametrize(
    "text",
    [
        "sin(7*t)^2 - cos(t)*t",
        "tanh(t - 1)/(2 + sin(t))",
        "max(cos(3*t), -t)*step(sin(t))",
        "min(t, 2)^1.5 + exp(-(t - 3)^2) + log(1 + t)",
    ],
)
def test_bounds_hold_the_function(text):
    expr, draw = parse(text, BUILT_IN), np.random.default_rng(0)
    starts = draw.uniform(0, 8, 500)
    ends = starts + 10 ** draw.uniform(-4, 1, 500)
    low, high = numeric_function(WINDOW, list(enclosure(expr, {TIME: WINDOW})))(starts, ends)
    values = numeric_function([TIME], [expr])(np.linspace(starts, ends, 200))[0]
    assert (low <= values + 1e-12).all() and (values <= high + 1e-12).all()
    assert np.median((high - low)[ends - starts < 1e-3]) < 0.02


def test_a_declared_t_or_pi_keeps_its_meaning():
    model = table("X", "-> X @ t*pi", "X -> @ X", t=2, pi=5)
    assert fadeout.derive(model)["mean_X"] == sympy.prod(sympy.symbols("t pi", positive=True))


def test_a_wrong_period_and_a_negative_rate_are_refused():
    with pytest.raises(fadeout.InputError, match="does not repeat"):
        periodic("X", "-> X @ 2 + sin(t)")
    with pytest.raises(fadeout.InputError, match=r"negative .* at t = 3\."):
        fadeout.simulate(table("X", "-> X @ 50*sin(t)", initial={"X": 0}), until=5)


@pytest.mark.parametrize(
    "command",
    [
        ("check", SEASONAL),
        ("spectrum", SEASONAL),
        ("derive", SEASONAL, "--order", 2),
        ("extinction", SEASONAL, "--method", "exact"),
        ("extinction", SEASONAL, "--method", "rare"),
        ("extinction", SEASONAL, "--method", "normal"),
        ("extinction", LOCKDOWN),
        ("final-size", LOCKDOWN, "--method", "exact"),
        ("final-size", LOCKDOWN, "--reach", 600),
    ],
)
def test_what_needs_constant_rates_says_so(command):
    assert "needs constant rates, and that of transition" in refusal(*command)


def chain_matrix(size, birth):
    counts = np.arange(1, size + 1)
    up = birth * counts * (size - counts) / size
    return np.diag(up[:-1], 1) + np.diag(counts[1:], -1) - np.diag(up + counts)


@pytest.mark.slow
def test_times_to_extinction_with_seasons():
    rows = "-> I @ 1.5*(1 + 0.8*sin(pi*t))*I*(N - I)/N", "I -> @ I"
    model = periodic("I", *rows, period=2, infected="I", initial={"I": 3}, N=20)

    def change(time, y):
        law = y[:400].reshape(20, 20)
        moved = law @ chain_matrix(20, 1.5 * (1 + 0.8 * np.sin(np.pi * time)))
        return np.append(moved, law.sum(axis=1))

    end = integrate.solve_ivp(change, (0, 2), np.append(np.eye(20), np.zeros(20)), rtol=1e-9).y
    round_, spent = end[:400, -1].reshape(20, 20), end[400:, -1]
    times = np.linalg.solve(np.eye(20) - round_, spent)
    values, vectors = np.linalg.eig(round_.T)
    law = abs(vectors[:, values.real.argmax()])
    for from_initial, truth in ((True, times[2]), (False, law @ times / law.sum())):
        found = fadeout.extinction(model, from_initial=from_initial, runs=20_000)
        assert abs(found.mean_time - truth) < 3.5 * found.error < 0.05 * truth
