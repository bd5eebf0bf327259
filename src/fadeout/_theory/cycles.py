"""The stable cycle of a periodic model, and the mean and covariance along it."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._numerics.courses import course, rates_and_slopes
from fadeout._theory.flow import flow_of
from fadeout._theory.lack import Lack, Missing
from fadeout._theory.motion import Motion, whole_way
from fadeout._theory.numbers import derive_numbers
from fadeout._theory.seasons import averaged, period_of

_LONGEST = 16  # periods in a cycle
_MOST_PERIODS = 400
_POINTS = 100  # in a period
_MOST_STATES = 20


@dataclass(frozen=True)
class Orbit:
    start: Array  # every state's count at t = 0
    periods: int
    monodromy: Array  # of the directions in which the states can move
    directions: Array  # as columns, each in counts

    @property
    def multiplier(self) -> float:
        """What is left of a disturbance after one round."""
        return float(abs(np.linalg.eigvals(self.monodromy)).max(initial=0))


@dataclass(frozen=True)
class Cycle:
    """`mean` and `sd` have an array over `times` for each state and observable with a cycle."""

    periods: int
    multiplier: float
    times: Array
    mean: dict[str, Array]
    sd: dict[str, Array]
    covariance: Array  # by time, and by the states that have a cycle


def orbit_of(model: Table, motion: Motion) -> Orbit:
    """The one that the initial state leads to, or without one the level of the mean rates."""
    flow, edges = flow_of(model), motion.edges(0, period_of(model))
    kept = np.isin(model.states, flow.state_names)
    if kept.sum() > _MOST_STATES:
        raise Missing(f"it is sought in up to {_MOST_STATES} states")
    history = [_first_counts(model, motion)]
    for count in range(1, _MOST_PERIODS + 1):
        history.append(motion.pieces(edges, history[-1])[-1].y[:, -1] * kept)
        x = history[-1]
        if model.infected and x[model.infected_at].sum() < 1e-20:
            raise Missing("the ODE's infected fall below 1e-20, so the infection dies out")
        if x.max() > 1e12 * max(history[0].max(), 1):
            raise Missing("the ODE grows without bound")
        present = x > 1e-20
        for periods in range(1, min(count // 3, _LONGEST) + 1) if count % 4 == 0 else ():
            if _distance(history[-1 - periods], x, present) < 0.03:
                found = _closed(motion, edges, x * present, periods)
                if found and _distance(found.start, x, present) < 0.15:
                    return found
    raise Missing(
        f"within {_MOST_PERIODS} periods the ODE settles on no stable cycle of up to {_LONGEST}; "
        "it may be chaotic, or settle very slowly"
    )


def _first_counts(model: Table, motion: Motion) -> Array:
    if model.initial is not None:
        return np.array([float(count.xreplace(model.point)) for count in model.initial.values()])
    mean = derive_numbers(averaged(model, motion))
    if isinstance(mean.steady, Lack):
        raise Missing(
            f"there is no [initial] to start from, and with the mean rates {mean.steady.text}"
        )
    counts = np.zeros(len(model.states))
    counts[np.isin(model.states, mean.states)] = mean.steady.level.counts
    return counts


def _distance(first: Array, second: Array, present: Array) -> float:
    return float(abs(first[present] / second[present] - 1).max(initial=0))


def _closed(motion: Motion, edges: Array, x: Array, periods: int) -> Orbit | None:
    """By Newton's method from `x`. None if that fails, or the cycle is unstable or a shorter
    one."""
    present, size = x > 0, len(x)
    live = np.any([motion.rates(time, x) != 0 for time in (edges[1:] + edges[:-1]) / 2], axis=0)
    units = np.where(present, x, 1)
    moves = linalg.orth((motion.jumps[live] * present / units).T)
    directions, inverse = moves * units[:, None], moves.T / units

    def change(time: float, y: Array) -> Array:
        rates, slopes = rates_and_slopes(motion.system, y[:size], motion.values, time)
        return np.append(rates @ motion.jumps, motion.jumps.T @ slopes @ y[size:].reshape(size, -1))

    for _ in range(10):
        y, ends = np.append(x, directions), []
        floor = np.append(np.full(size, 1e-30), np.repeat(1e-12 * units, moves.shape[1]))
        for _period in range(periods):
            y = whole_way(change, edges, y, floor)[-1].y[:, -1]
            ends.append(y[:size])
        found = Orbit(x, periods, inverse @ y[size:].reshape(size, -1), directions)
        if _distance(ends[-1], x, present) < 1e-8:
            shorter = any(_distance(end, x, present) < 1e-5 for end in ends[:-1])
            return None if shorter or found.multiplier > 1 - 1e-7 else found
        gap = np.eye(moves.shape[1]) - found.monodromy
        x = x + directions @ np.linalg.lstsq(gap, inverse @ (ends[-1] - x))[0]
        if not (abs(x[present] / units[present] - 1) < 0.5).all():
            break
    return None


def cycle_of(model: Table, motion: Motion) -> Cycle:
    orbit = orbit_of(model, motion)
    length = orbit.periods * period_of(model)
    edges, times = motion.edges(0, length), np.linspace(0, length, _POINTS * orbit.periods + 1)
    job = motion.system, edges, times, orbit.start, motion.values
    kept = np.isin(model.states, flow_of(model).state_names)
    # What one round adds, and what is left of the rounds before it.
    inverse = np.linalg.pinv(orbit.directions * kept[:, None])
    added = inverse @ course(*job)[1][-1] @ inverse.T
    settled = linalg.solve_discrete_lyapunov(orbit.monodromy, added)
    means, covariances = course(*job, orbit.directions @ settled @ orbit.directions.T)
    first, last = (covariances[at][np.ix_(kept, kept)] for at in (0, -1))
    spread = np.sqrt(abs(np.diag(first))) + 1e-6
    if not (abs(last - first) <= 1e-5 * np.outer(spread, spread)).all():
        raise Missing("the covariance along it does not come back to itself")
    rows = dict(zip(model.quantities, motion.quantities(), strict=True))
    rows = {name: row for name, row in rows.items() if not row[:-1][~kept].any()}
    return Cycle(
        orbit.periods,
        orbit.multiplier,
        times,
        {name: means @ row[:-1] + row[-1] for name, row in rows.items()},
        {name: np.sqrt((row[:-1] @ covariances @ row[:-1]).clip(0)) for name, row in rows.items()},
        covariances[:, kept][:, :, kept],
    )
