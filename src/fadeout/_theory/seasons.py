"""Whether a case spreads when the rates are periodic.

R0 is the number by which new infections must be divided for the first cases neither to grow nor to
decline over a period (Bacaër and Guernaoui, 2006; Wang and Zhao, 2008).
"""

from dataclasses import dataclass, replace

import numpy as np
import sympy
from scipy import linalg, optimize

from fadeout._algebra.functions import TIME
from fadeout._algebra.numpy_printer import numeric_function
from fadeout._model.table import Table, Transition
from fadeout._model.timing import with_forcings
from fadeout._numerics.arrays import Array
from fadeout._numerics.levels import rates_at
from fadeout._numerics.moments import per_case_rates
from fadeout._theory.flow import flow_of
from fadeout._theory.invasion import invasion, transmission
from fadeout._theory.lack import Doubt, Lack, Missing, lack_of
from fadeout._theory.motion import Lines, Motion, Path, joined, whole_way

PHASES = 101

_MOST_STEPS = 100_000
_MOST_PERIODS = 3000


@dataclass(frozen=True)
class Season:
    R0: float
    averaged_R0: float  # of the model whose functions of time are replaced by their means
    growth_rate: float
    new_infections: list[Transition]
    times: Array
    chances: dict[str, Array] | Lack  # of a major outbreak, from one case that arrives at `times`
    has_imports: bool


def period_of(model: Table) -> float:
    assert model.period is not None
    return float(model.period.xreplace(model.point))


def averaged(model: Table, motion: Motion) -> Table:
    edges = motion.edges(0, period_of(model))
    nodes, weights = np.polynomial.legendre.leggauss(8)
    times = edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2

    def mean(part: sympy.Expr) -> sympy.Expr:
        values = numeric_function([TIME, *model.point], [part])(times, *motion.values)[0]
        return sympy.Rational(f"{np.diff(edges) @ (values @ weights) / 2 / edges[-1]:.12g}")

    rows = (
        replace(t, rate=with_forcings(t.rate, model.state_symbols, mean)) for t in model.transitions
    )
    return replace(model, transitions=tuple(rows), period=None)


def season_of(model: Table, motion: Motion) -> Season:
    lines, steady = Lines(model), averaged(model, motion)
    mean = invasion(steady, transmission(steady, flow_of(steady)))
    edges = motion.edges(0, period_of(model))
    path = _disease_free(lines, edges, mean.numbers, mean.state.settled)
    growth, R0 = _thresholds(lines, path, edges, mean.R0)
    _confirm(lines, path, edges, R0)
    times = np.linspace(0, edges[-1], PHASES)
    chances: dict[str, Array] | Lack
    try:
        found = (
            _chances(lines, path, edges, times)
            if R0 > 1
            else np.zeros((len(lines.infected), PHASES))
        )
        chances = dict(
            zip((lines.flow.state_names[at] for at in lines.infected), found, strict=True)
        )
    except Missing as reason:
        chances = lack_of(reason)
    rows = [
        row for row, gain in zip(model.transitions, lines.spread.gains, strict=True) if any(gain)
    ]
    return Season(R0, mean.R0, growth, rows, times, chances, bool(lines.spread.imports))


def _disease_free(lines: Lines, edges: Array, start: Array, settles: bool) -> Path:
    """The cycle that the uninfected follow. `start` is where they rest under the mean rates."""
    system = lines.flow.system

    def change(time: float, x: Array) -> Array:
        return np.asarray(rates_at(system, x, np.append(lines.values, time)) @ system.jumps)

    middles = (edges[1:] + edges[:-1]) / 2
    gross = [
        abs(rates_at(system, start, np.append(lines.values, t))) @ abs(system.jumps)
        for t in middles
    ]
    if not settles or all(
        (abs(change(t, start)) <= 1e-10 * g).all() for t, g in zip(middles, gross, strict=True)
    ):
        return lambda _: start
    present, x = np.flatnonzero(start), start.astype(float)

    def after(counts: Array) -> Array:
        return np.asarray(whole_way(change, edges, counts, 1e-12 * start.max())[-1].y[:, -1])

    for _ in range(20):
        # Newton's method on the map over a period. Its steps keep whatever that map conserves.
        end, nudges = after(x), np.eye(len(x))[present] * x[present, None]
        if np.allclose(end, x, rtol=1e-9, atol=0):
            return joined(whole_way(change, edges, x, 1e-12 * start.max()))
        slopes = np.array([(after(x + 1e-5 * n) - end) / 1e-5 for n in nudges]).T[present]
        slopes = slopes / x[present, None] - np.eye(len(present))
        moves = linalg.orth(slopes, 1e-5)
        error = (end - x)[present] / x[present]
        x[present] *= np.maximum(1 - moves @ np.linalg.lstsq(slopes @ moves, error)[0], 0.2)
    raise Missing("with nobody infected, the population settles on no cycle")


def _thresholds(lines: Lines, path: Path, edges: Array, guess: float) -> tuple[float, float]:
    """The growth rate and R0, by Magnus's method of order four, with ever shorter steps."""
    gains, found = np.array(lines.spread.gains, dtype=float), np.zeros(2)
    speed = max(
        abs(lines.case_rates(t, path(t))).sum(axis=0).max() for t in (edges[1:] + edges[:-1]) / 2
    )
    counts = np.ceil(np.diff(edges) * max(speed, 30 / edges[-1])).astype(int)
    while counts.sum() <= _MOST_STEPS:
        lengths = np.repeat(np.diff(edges) / counts, counts)
        nodes = np.cumsum(lengths)[:, None] - lengths[:, None] * (0.5 + np.array([1, -1]) / 12**0.5)
        states = np.array([path(time) for time in nodes.ravel()])
        states[:, lines.infected] = 0
        p = np.column_stack([np.tile(lines.values, (nodes.size, 1)), nodes.ravel()])
        with np.errstate(all="ignore"):
            rates = per_case_rates(lines.flow.system, states, p)
        if not (rates >= 0).all():
            raise Missing("at some time of the period, a rate is negative or has no derivative")
        births, exits = gains.T @ rates, (gains - lines.steps).T @ rates

        def growth(log_R: float, F: Array = births, V: Array = exits, h: Array = lengths) -> float:
            return _log_radius(F * np.exp(-log_R) - V, h)

        before, found = found, np.array([growth(0) / edges[-1], 0])
        low = high = np.log(guess or 1)
        while growth(low) <= 0 and low > -50:
            low -= 1 + abs(low - high)
        while growth(high) >= 0 and high < 50:
            high += 1
        found[1] = np.exp(optimize.brentq(growth, low, high, xtol=1e-13)) if low > -50 else 0
        if np.allclose(found, before, rtol=1e-7, atol=1e-9 * min(speed, 1)):
            return float(found[0]), float(found[1])
        counts, guess = 2 * counts, found[1]
    raise Missing("the cases change too fast beside the period")


def _log_radius(matrices: Array, lengths: Array) -> float:
    """That of the product over all steps. `matrices` has two Gauss nodes for each."""
    first, second = (matrices[at::2] * lengths[:, None, None] for at in (0, 1))
    steps = linalg.expm((first + second) / 2 + (second @ first - first @ second) / 48**0.5)
    logarithm = 0.0
    while len(steps) > 1:
        sizes = abs(steps).max(axis=(1, 2), keepdims=True)
        steps, logarithm = steps / sizes, logarithm + np.log(sizes).sum()
        pairs = steps[1::2] @ steps[: len(steps) - 1 : 2]
        steps = np.concatenate([pairs, steps[2 * len(pairs) :]])
    return float(logarithm + np.log(abs(np.linalg.eigvals(steps[0])).max()))


def _confirm(lines: Lines, path: Path, edges: Array, R0: float) -> None:
    """With new infections divided by R0, an ODE solver must find no growth over a period."""
    gains, size = np.array(lines.spread.gains, dtype=float), len(lines.infected)

    def change(time: float, y: Array) -> Array:
        matrix = (gains / R0 - gains + lines.steps).T @ lines.case_rates(time, path(time))
        moved = (matrix @ y[1:].reshape(size, size)).ravel()
        # The size is kept apart, as a logarithm, since a season can change it beyond any float.
        rise = moved.sum() / y[1:].sum()
        return np.append(rise, moved - rise * y[1:])

    if R0 > 0:
        pieces = whole_way(change, edges, np.append(0, np.eye(size)), 1e-12)
        end, swing = pieces[-1].y[:, -1], sum(abs(np.diff(piece.y[0])).sum() for piece in pieces)
        gap = end[0] + np.log(abs(np.linalg.eigvals(end[1:].reshape(size, size))).max())
        turnover = abs(lines.case_rates(0, path(0))).sum() * edges[-1]
        if not abs(gap) < 1e-6 * (1 + swing + turnover):
            raise Doubt("R0 comes out differently")


def _chances(lines: Lines, path: Path, edges: Array, times: Array) -> Array:
    """The periodic solution of the backward equation, which is reached from above."""

    def earlier(chances: Array) -> Array:
        return np.asarray(lines.lasting(path, edges, chances)[-1].y[:, -1])

    chances = np.ones(len(lines.infected))
    for period in range(1, _MOST_PERIODS):
        before, chances = chances, earlier(chances)
        if period % 6 == 0 and chances.all():
            found = optimize.root(
                lambda v: np.log(earlier(np.exp(v).clip(0, 1))) - v, np.log(chances)
            )
            if abs(found.fun).max() < 1e-9:
                before = chances = np.exp(found.x)
        if (abs(chances - before) <= 1e-10 * chances + 1e-15).all():
            along = joined(lines.lasting(path, edges, chances))
            return np.array([along(time) for time in times]).T.clip(0, 1)
    raise Missing("its equation does not settle, as at the threshold")
