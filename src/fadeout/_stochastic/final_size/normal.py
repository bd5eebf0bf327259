"""How a large outbreak in a closed population ends: the normal approximation to its final state.

The mean is where the ODE ends. An event at any time moves that end by its jump times the end's
gradient, so the covariance adds those moves up, backwards along the path. That loses no digits to
the great variance of an outbreak's timing, which the end does not feel.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._numerics.tolerances import SAME_VALUE
from fadeout._numerics.trajectories import Work, rates_and_slopes
from fadeout._runtime.missing import Missing
from fadeout._stochastic.final_size.closed_population import Closed, NoOutbreak, require_closed
from fadeout._theory.dynamics.minor_outbreak import failure_on_the_path, failure_probability
from fadeout._theory.dynamics.ode import TimeDependentODE, initial_amounts, joined, whole_way
from fadeout._theory.dynamics.takeoff import Takeoff, are_independent, takeoff_of
from fadeout._theory.expansion.error_estimate import Caution
from fadeout._theory.fluctuations.diagnostics import MARGIN
from fadeout._theory.results.time_records import NormalFinalSize

CAVEAT = (
    "It is the normal approximation to the final state, given a major outbreak, and is good for a "
    "large population that is not near the threshold."
)

_DEPENDENT = "the rates for each case change with the number of cases"

_MOST_STATES = 40
_MOST_EVALUATIONS = 300_000
_SURE = 0.999  # a probability of take-off, beyond which the ODE itself stands for the runs
_FEW = 30  # cases, from which even an outbreak that only declines is nearly normal
_EMPTIED = 1e-5  # individuals
_MOST_SHARE = 1e-3  # of a change in the rates that the index cases themselves may account for
_SLOWEST = 1e-9  # rate for each case, which gives an outbreak at rest a first span
_OVER = 1e-7  # of one case, or of all if they are fewer: what is left to happen at the end
_FLOOR = 1e-10  # absolute error of a step in the gradient and the covariance
_VARIES = 1e-6  # a final count with a smaller variance is fixed


def normal_final_size(model: Table) -> NormalFinalSize:
    closed = require_closed(model)
    if len(model.states) > _MOST_STATES:
        raise Missing(f"it is for up to {_MOST_STATES} states")
    dynamics = TimeDependentODE(model)
    start = initial_amounts(model)
    cases = start[model.infected_at].sum()
    if not cases:
        raise NoOutbreak("nobody is infected under [initial]")
    independent = are_independent(model, start)
    takeoff = None if independent else takeoff_of(model, start)
    is_chancy = isinstance(takeoff, Takeoff) and takeoff.probability < _SURE
    origin = takeoff.mean if isinstance(takeoff, Takeoff) and is_chancy else start
    work = Work(_MOST_EVALUATIONS)
    pieces, edges = _to_the_end(dynamics, origin, closed, work)
    _require_rates(dynamics, pieces)
    infected = np.concatenate([piece.y[model.infected_at].sum(axis=0) for piece in pieces])
    is_varying = model.is_timed or _is_drifting(dynamics, start, closed)
    if isinstance(takeoff, Takeoff):
        failing: float | None = 1 - takeoff.probability
    elif not independent:
        failing = None
    elif is_varying:
        failing = failure_on_the_path(dynamics, start, float(edges[-1]))
    else:
        failing = failure_probability(dynamics, start, float(edges[-1]))
    declines = infected.max() <= infected[0] * (1 + SAME_VALUE)
    if cases < _FEW and not isinstance(takeoff, Takeoff) and (failing == 1 or declines):
        if independent:
            raise Missing("the index cases do not spread, so there is no major outbreak")
        raise Missing(
            f"the ODE's index cases do not spread, but {_DEPENDENT}, and {takeoff}; `fadeout "
            "simulate` gives the final size"
        )
    end = pieces[-1].y[:, -1]
    gradient, covariance = _covariance(dynamics, pieces, edges, work)
    if isinstance(takeoff, Takeoff) and is_chancy:
        covariance = covariance + gradient @ takeoff.covariance @ gradient.T
    drained = [model.states[at] for at in closed.draining if end[at] < _EMPTIED]
    rows = {
        name: row
        for name, row in zip(model.quantities, dynamics.quantities(), strict=True)
        if name not in drained
        and not row[model.infected_at].any()
        and not (dynamics.jumps[closed.endless] @ row[:-1]).any()
    }
    if not rows:
        raise NoOutbreak("every state empties or goes on changing; add one that counts the cases")
    mean = {name: float(end @ row[:-1] + row[-1]) for name, row in rows.items()}
    variance = {name: max(float(row[:-1] @ covariance @ row[:-1]), 0) for name, row in rows.items()}
    notes = list(_notes(model, start, mean, variance, infected, drained, is_varying))
    if isinstance(takeoff, Takeoff):
        notes.append(f"The branching approximation fails, as {_DEPENDENT}. {takeoff}")
    elif not independent:
        notes.append(
            Caution(
                f"There is no probability of a major outbreak: {_DEPENDENT}, and {takeoff}. This "
                "final size is the ODE's; `fadeout simulate` shows whether runs keep to it."
            )
        )
    times = np.concatenate([piece.t for piece in pieces])
    duration = float(times[infected >= min(0.1, cases / 10)].max())
    major = None if failing is None or failing == 1 else 1 - failing
    return NormalFinalSize(mean, variance, major, duration, tuple(notes))


def _require_rates(dynamics: TimeDependentODE, pieces: list[Any]) -> None:
    rates = np.array(
        [dynamics.rates(t, x) for p in pieces for t, x in zip(p.t, p.y.T, strict=True)]
    )
    lowest = rates.min(axis=0)
    if lowest.min() < -SAME_VALUE * rates.max():
        row = dynamics.model.transitions[lowest.argmin()]
        raise Missing(f"the rate of {row} is negative on the ODE's path")


def _is_drifting(dynamics: TimeDependentODE, start: Array, closed: Closed) -> bool:
    """Whether the index cases meet a population that changes by itself, as by vaccination."""
    infected = dynamics.model.infected_at
    x = np.where(np.isin(range(len(start)), infected), 0, start)
    changes_cases = dynamics.jumps[:, infected].any(axis=1)
    with np.errstate(all="ignore"):
        rates, slopes = rates_and_slopes(dynamics.system, x, dynamics.values, 0)
        before = slopes[changes_cases][:, infected]
        lifetime = 1 / abs(before).max()
        later = (x + lifetime * rates @ dynamics.jumps).clip(0)
        after = rates_and_slopes(dynamics.system, later, dynamics.values, 0)[1]
    # The index cases themselves may be all that keeps a population from its equilibrium.
    share = start[infected].sum() / x[x > 0].min(initial=np.inf) if closed.endless.any() else 0
    return not np.allclose(
        after[changes_cases][:, infected], before, rtol=SAME_VALUE + min(share, _MOST_SHARE)
    )


def _to_the_end(
    dynamics: TimeDependentODE, x: Array, closed: Closed, work: Work
) -> tuple[list[Any], Array]:
    """The path, in spans that grow, until next to nothing is left to happen."""
    infected = dynamics.model.infected_at
    pieces = []
    edges = np.zeros(1)
    first = x[infected].sum()
    span = first / max(abs(dynamics.rates(0, x)).sum(), _SLOWEST * first)
    for _ in range(100):
        more = dynamics.edges(edges[-1], edges[-1] + span)
        pieces += dynamics.pieces(more, x, work)
        x = pieces[-1].y[:, -1]
        edges = np.append(edges, more[1:])
        rest = abs(dynamics.rates(edges[-1], x)[~closed.endless]).sum() * edges[-1]
        if max(x[infected].sum(), rest) < _OVER * min(first, 1):
            return pieces, edges
        if not x.max() < 1e30 or len(more) > _MOST_EVALUATIONS / 100:
            break
        span = edges[-1] / 2
    if x[infected].sum() < _OVER * min(first, 1):
        raise Missing("the infection ends, but the other states do not come to rest")
    raise Missing(
        "the ODE's infection does not end; for an endemic equilibrium, see `fadeout extinction`"
    )


def _covariance(
    dynamics: TimeDependentODE, pieces: list[Any], edges: Array, work: Work
) -> tuple[Array, Array]:
    """The end's gradient in the start, and the covariance of the end."""
    path = joined(pieces)
    size = len(dynamics.model.states)

    def change(time: float, y: Array) -> Array:
        rates, slopes = rates_and_slopes(dynamics.system, path(time), dynamics.values, time)
        moves = y[: size**2].reshape(size, size) @ dynamics.jumps.T
        return -np.append(moves @ slopes, (moves * rates) @ moves.T)

    last = np.append(np.eye(size), np.zeros(size**2))
    first = whole_way(change, edges[::-1], last, _FLOOR, work)[-1].y[:, -1]
    gradient, covariance = first.reshape(2, size, size)
    return gradient, covariance


def _notes(
    model: Table,
    start: Array,
    mean: dict[str, float],
    variance: dict[str, float],
    infected: Array,
    drained: list[str],
    is_varying: bool,
) -> Iterator[str]:
    if drained:
        verb = "has" if len(drained) == 1 else "have"
        yield f"The final counts are those when {', '.join(drained)} too {verb} emptied."
    with suppress(StopIteration):
        name = next(
            name
            for name, first in zip(model.states, start, strict=True)
            if variance.get(name, 0) > _VARIES
            and min(mean[name], abs(mean[name] - first)) ** 2 < MARGIN**2 * variance[name]
        )
        yield Caution(
            f"The final {name} is under {MARGIN} standard deviations from 0 or from its start, so "
            "its distribution is not near normal."
        )
    if is_varying and start[model.infected_at].sum() < _FEW:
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
            + " So is the probability of a major outbreak."
            * is_varying
        )
