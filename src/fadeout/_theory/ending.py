"""How a large outbreak in a closed population ends: the normal approximation to its final state.

The mean is where the ODE ends. An event at any time moves that end by its jump times the end's
gradient, so the covariance adds those moves up, backwards along the path. That loses no digits to
the great variance of an outbreak's timing, which the end does not feel.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import linprog

from fadeout._algebra.functions import TIME
from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._numerics.courses import rates_and_slopes
from fadeout._theory.emptying import emptied
from fadeout._theory.failing import failure_chance
from fadeout._theory.fluctuations import MARGIN
from fadeout._theory.lack import Missing
from fadeout._theory.motion import Motion, joined, whole_way
from fadeout._theory.next_term import Caution

CAVEAT = (
    "It is the normal approximation to the final state, given a major outbreak, and is good for a "
    "large population that is not near the threshold."
)

_MOST_STATES = 40
_FEW = 30  # cases, from which even an outbreak that only declines is nearly normal


@dataclass(frozen=True)
class Ending:
    """`mean` and `variance` are of each state and observable that has no infected state in it."""

    mean: dict[str, float]
    variance: dict[str, float]
    major_outbreak: float | None
    duration: float  # until the ODE has next to no infected
    notes: tuple[str, ...]


def require_closed(model: Table) -> list[str]:
    """The states that go on draining when nobody is infected. Nothing else may go on."""
    if not model.infected or model.initial is None:
        raise Missing("it needs `infected`, and starting counts under [initial]")
    infected = {model.symbols[name] for name in model.infected}
    idle = [row for row in model.transitions if emptied(row.rate, infected) != 0]
    at_risk = {
        at
        for row in model.transitions
        for at, step in enumerate(row.change)
        if step < 0 and sum(row.change[state] for state in model.infected_at) > 0
    }
    # A campaign may end by itself; the ODE will show whether it does.
    idle = [row for row in idle if not (row.rate.has(TIME) and min(row.change) < 0)]
    for row in idle:
        if min(row.change) >= 0 or any(row.change[at] for at in (*at_risk, *model.infected_at)):
            raise Missing(f"{row} goes on when nobody is infected, so the population is not closed")
    infects = model.changes[:, model.infected_at].sum(axis=1) > 0
    # Some weights of the states must fall with each infection, and never rise.
    if not linprog(np.zeros(len(model.states)), model.changes, -1.0 * infects).success:
        raise Missing("infections can recur without end; see `fadeout extinction`")
    drained = (
        name
        for row in idle
        for name, step in zip(model.states, row.change, strict=True)
        if step < 0
    )
    return list(dict.fromkeys(drained))


def ending_of(model: Table) -> Ending:
    drained = require_closed(model)
    if len(model.states) > _MOST_STATES:
        raise Missing(f"it is for up to {_MOST_STATES} states")
    assert model.initial is not None
    motion, start = (
        Motion(model),
        np.array([float(n.xreplace(model.point)) for n in model.initial.values()]),
    )
    if not (cases := start[model.infected_at].sum()):
        raise Missing("nobody is infected under [initial]")
    pieces, edges = _to_the_end(motion, start)
    rates = np.array([motion.rates(t, x) for p in pieces for t, x in zip(p.t, p.y.T, strict=True)])
    if (lowest := rates.min(axis=0)).min() < -1e-9 * rates.max():
        row = model.transitions[lowest.argmin()]
        raise Missing(f"the rate of {row} is negative on the ODE's path")
    failing = failure_chance(motion, start, float(edges[-1]))
    infected = np.concatenate([piece.y[model.infected_at].sum(axis=0) for piece in pieces])
    if cases < _FEW and (failing == 1 or infected.max() <= cases * (1 + 1e-9)):
        raise Missing("the first cases do not spread, so there is no major outbreak")
    end, covariance = pieces[-1].y[:, -1], _covariance(motion, pieces, edges)
    rows = dict(zip(model.quantities, motion.quantities(), strict=True))
    rows = {name: row for name, row in rows.items() if not row[model.infected_at].any()}
    mean = {name: float(end @ row[:-1] + row[-1]) for name, row in rows.items()}
    variance = {name: max(float(row[:-1] @ covariance @ row[:-1]), 0) for name, row in rows.items()}
    for name in drained:
        del mean[name], variance[name]
    notes = _notes(model, start, mean, variance, infected, drained)
    times = np.concatenate([piece.t for piece in pieces])
    duration = float(times[infected >= min(0.1, cases / 10)].max())
    major = None if failing is None or failing == 1 else 1 - failing
    return Ending(mean, variance, major, duration, tuple(notes))


def _to_the_end(motion: Motion, x: Array) -> tuple[list[Any], Array]:
    """The path, in spans that double, until next to nothing is left to happen."""
    infected, pieces, edges = motion.model.infected_at, [], np.zeros(1)
    first = x[infected].sum()
    span = first / max(abs(motion.rates(0, x)).sum(), 1e-9 * first)
    for _ in range(60):
        more = motion.edges(edges[-1], edges[-1] + span)
        pieces += motion.pieces(more, x)
        before, x, edges = x, pieces[-1].y[:, -1], np.append(edges, more[1:])
        rest = abs(motion.rates(edges[-1], x)).sum() * edges[-1]
        if max(x[infected].sum(), rest) < 1e-7 * min(first, 1):
            return pieces, edges
        if not x.max() < 1e30 or (np.allclose(x, before, rtol=1e-8) and x[infected].sum() > 1e-3):
            break
        span = edges[-1] / 2
    raise Missing(
        "the ODE's infection does not end; for an endemic level, see `fadeout extinction`"
    )


def _covariance(motion: Motion, pieces: list[Any], edges: Array) -> Array:
    path, size = joined(pieces), len(motion.model.states)

    def change(time: float, y: Array) -> Array:
        rates, slopes = rates_and_slopes(motion.system, path(time), motion.values, time)
        moves = y[: size**2].reshape(size, size) @ motion.jumps.T
        return -np.append(moves @ slopes, (moves * rates) @ moves.T)

    last = np.append(np.eye(size), np.zeros(size**2))
    return np.reshape(
        whole_way(change, edges[::-1], last, 1e-10)[-1].y[size**2 :, -1], (size, size)
    )


def _notes(
    model: Table,
    start: Array,
    mean: dict[str, float],
    variance: dict[str, float],
    infected: Array,
    drained: list[str],
) -> Iterator[str]:
    if drained:
        yield f"The final counts are those when {', '.join(drained)} too have emptied."
    with suppress(StopIteration):
        name = next(
            name
            for name, first in zip(model.states, start, strict=True)
            if variance.get(name, 0) > 1e-6
            and min(mean[name], abs(mean[name] - first)) ** 2 < MARGIN**2 * variance[name]
        )
        yield Caution(
            f"The final {name} is under {MARGIN} standard deviations from 0 or from its start, so "
            "its law is not near normal."
        )
    if model.is_timed and start[model.infected_at].sum() < _FEW:
        yield Caution(
            "From so few cases an outbreak starts at a random time, and so meets other rates than "
            "the ODE does. This final size is then rough, however large the population; `fadeout "
            "simulate` gives the true one."
        )
    later = np.maximum.accumulate(infected[::-1])[::-1]
    troughs = (infected < 10) & (later > 3 * infected + 1)
    if (troughs & (np.maximum.accumulate(infected) > 3 * infected)).any():
        yield Caution(
            f"The ODE's infected fall to {infected[troughs].min():.2g} and rise again. A real "
            "outbreak may end there, and this final size is for one that does not."
            + " So is the chance of a major outbreak."
            * model.is_timed
        )
