"""The map that takes the counts of a periodic ODE one period on, and the cycle that it leads to."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from fadeout._numerics.arrays import Array
from fadeout._numerics.equilibria import System
from fadeout._numerics.newton import newton
from fadeout._numerics.trajectories import Work, rates_in
from fadeout._runtime.missing import Missing
from fadeout._theory.dynamics.ode import LEAST_COUNT, path_pieces, whole_way

CLOSED = 1e-8  # the relative gap after a period that the solver's own error can leave
NEUTRAL = 1e-7  # a multiplier cannot be told from 1 more finely

_MOST_LEAPS = 150
_MOST_DOUBLINGS = 30

# These are shares of one individual, or of the whole population if that is less.
_TRACE = 1e-4  # too few to affect the other states
_GONE = 1e-12  # a state that declines below it has died out
_LEAST = 1e-18  # what is kept of such a state, to see whether it could come back
_SLOPE_FLOOR = 1e-12  # absolute error of a step in a disturbance, in units of its count
_SAME_PLACE = 1e-5  # relative: a path that returns so near has a shorter cycle
_LAST_LEAP = 1e-3  # of the leap so far; a doubling that adds less is the last


class PeriodMap(NamedTuple):
    system: System
    values: Array  # of the parameters
    edges: Array  # from 0 to the period
    work: Work

    def after(self, x: Array) -> Array:
        pieces = path_pieces(self.system, self.values, self.edges, x, self.work)
        return np.asarray(pieces[-1].y[:, -1])

    def linearised(self, x: Array, directions: Array, units: Array) -> tuple[Array, Array]:
        """The counts after a period, and what has become of each column of `directions`."""
        size = len(x)
        jumps = self.system.jumps.T
        step = 2.0**-200
        if not directions.size:
            return self.after(x), directions

        def change(time: float, y: Array) -> Array:
            moved = y[:size, None] + 1j * step * y[size:].reshape(size, -1)
            changes = jumps @ rates_in(self.system, moved, self.values, time)
            return np.concatenate([changes[:, 0].real, changes.imag.ravel() / step])

        floor = np.append(
            np.full(size, LEAST_COUNT), np.repeat(_SLOPE_FLOOR * units, directions.shape[1])
        )
        end = whole_way(change, self.edges, np.append(x, directions), floor, self.work)[-1].y[:, -1]
        return end[:size], end[size:].reshape(size, -1)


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


def distance(first: Array, second: Array, present: Array) -> float:
    return float(abs(first[present] / second[present] - 1).max(initial=0))


def orbit_near(period_map: PeriodMap, start: Array, periods: int) -> Orbit | None:
    """By Newton's method. None if that fails, or the cycle is unstable or a shorter one."""
    system = period_map.system
    present = start > 0
    middles = (period_map.edges[1:] + period_map.edges[:-1]) / 2
    with np.errstate(all="ignore"):
        live = np.any([rates_in(system, start, period_map.values, t) != 0 for t in middles], axis=0)
    units = np.where(present, start, 1)
    moves = linalg.orth((system.jumps[live] * present / units).T)
    directions = moves * start[:, None]
    inverse = moves.T / units

    def improve(x: Array) -> tuple[Array | Orbit | None, bool]:
        ends = [x]
        moved = directions
        for _ in range(periods):
            end, moved = period_map.linearised(ends[-1], moved, units)
            ends.append(end)
        orbit = Orbit(x, periods, inverse @ moved, directions)
        if distance(ends[-1], x, present) < CLOSED:
            shorter = any(distance(end, x, present) < _SAME_PLACE for end in ends[1:-1])
            return None if shorter or orbit.multiplier > 1 + NEUTRAL else orbit, True
        x = x + directions @ _newton_step(orbit.monodromy, inverse @ (ends[-1] - x))
        return x if distance(x, units, present) < 0.5 else None, False

    orbit, has_converged = newton(improve, start, 10)
    return orbit if has_converged else None


def cycle_from(period_map: PeriodMap, start: Array) -> Array:
    """The counts at t = 0 on the cycle of one period that `start` leads to.

    It leaps over many periods at once with the linearised map. Unlike Newton's method, that moves
    away from an unstable cycle as the ODE does, and it keeps whatever the ODE conserves.
    """
    x = start.astype(float)
    individual = min(x.max(), 1) or 1
    for _ in range(_MOST_LEAPS):
        present = x > 0
        directions = np.diag(x)[:, present]
        end, moved = period_map.linearised(x, directions, np.where(present, x, 1))
        end = np.where(present, np.maximum(end, _LEAST * individual), end)
        if end.max() > 1e15 * max(start.max(), 1):
            raise Missing("the population grows without bound")
        if end[~present].any():
            x = end.clip(0)
            continue
        counts = x[present]
        gap = end[present] / counts - 1
        monodromy = moved[present] / counts[:, None]
        gone = (counts < _GONE * individual) & (gap <= 0)
        if (abs(gap[~gone]) < CLOSED).all():
            if abs(np.linalg.eigvals(monodromy)).max(initial=0) > 1 + NEUTRAL:
                raise Missing("the population starts on a cycle that is unstable")
            x[present] = np.where(gone, 0, counts * (1 + _newton_step(monodromy, gap * ~gone)))
            return x
        leap = _leap(monodromy, gap, _TRACE * individual / counts, ~gone)
        x[present] = np.maximum(counts * (1 + leap), _LEAST * individual)
    raise Missing("the population settles on no cycle of one period")


def _newton_step(monodromy: Array, gap: Array) -> Array:
    """Towards a fixed point of the map. It keeps whatever that map conserves."""
    slopes = np.eye(len(gap)) - monodromy
    left, sizes, _ = linalg.svd(slopes)
    moves = left[:, sizes > NEUTRAL]
    return np.asarray(moves @ np.linalg.lstsq(slopes @ moves, gap)[0])


def _leap(monodromy: Array, gap: Array, trace: Array, watched: Array) -> Array:
    """The relative change over 1, 2, 4, ... periods: as many as leave each count between a
    quarter and twice what it is, give or take a `trace`."""
    leap = gap
    power = monodromy
    for _ in range(_MOST_DOUBLINGS):
        more = power @ leap
        longer = leap + more
        if not ((longer > -0.75 - trace) & (longer < 1 + trace)).all():
            break
        leap = longer
        if (
            abs(more[watched]).max() < _LAST_LEAP * abs(leap[watched]).max()
            or abs(power).max() > 1e100
        ):
            break
        power = power @ power
    return leap
