"""The quasi-stationary law of a chain in any dimension, by sparse linear algebra.

The chain is cut to a region, and a jump out of it returns to the equilibrium. (Suppressing such
jumps would leave pockets at the edge that trap the chain.) The region grows round the states that
carry weight until the mean time has settled.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from fadeout._chains.reduction import Array, QuasiStationary, Reduced, TooLarge
from fadeout._errors import InputError
from fadeout._model.rates import require_possible

_SETTLED = 1e-6
_MOST_CELLS = 100_000_000


@dataclass(frozen=True)
class Room:
    """What a solve may use."""

    memory: float  # bytes
    work: float = np.inf  # floating-point operations in one factorisation

    def require(self, states: float, section: float) -> None:
        """`section` is the number of states in the widest cut across the region."""
        # Fitted to SuperLU with minimum-degree ordering, on chains in two and three dimensions.
        fill = 12 * states * np.log2(section + 2) + 20 * section**2
        needed = 12 * fill + 700 * states
        if needed > self.memory:
            raise TooLarge(
                f"about {states:.2g} states and {needed / 2**30:.2g} GB, over the limit of "
                f"{self.memory / 2**30:.3g} GB"
            )
        if 100 * states * section + 20 * section**3 > self.work:
            raise TooLarge(f"about {states:.2g} states, which would be slow")


@dataclass(frozen=True)
class _Region:
    corner: Array
    inside: Array  # booleans on a grid from `corner`

    @property
    def points(self) -> Array:
        return np.argwhere(self.inside) + self.corner


class _Solution(NamedTuple):
    points: Array
    counts: Array
    on_edge: Array  # whether a jump from the state leaves the region
    log_law: Array
    log_time: float
    error: float


def solve_truncated(
    chain: Reduced, covariance: Array, margin: float, room: Room
) -> QuasiStationary:
    """`covariance` shapes the first region, and the infected mean is `margin` deviations from 0."""
    region, before = _ellipsoid(chain, covariance, max(margin + 2, 5), room), np.nan
    threshold = 1e-8
    for _ in range(60):
        found = _solve(chain, region)
        change = abs(found.log_time - before)
        if change <= _SETTLED:
            marginals = chain.marginals(found.counts, np.exp(found.log_law))
            return QuasiStationary(
                found.log_time, change + found.error, marginals, len(found.points)
            )
        # What matters is weight beside that of the way out, which may itself be tiny.
        threshold /= 30 if change < 1e-2 else 1
        infected = found.counts[:, chain.model._infected_at].sum(axis=1)
        heavy = found.log_law >= found.log_law[infected == infected.min()].max() + np.log(threshold)
        region, before = _grown(found.points, heavy, found.on_edge, room), found.log_time
    raise InputError(
        f"{chain.model._place}: the infection does not die out in any region that was tried"
    )


def _ellipsoid(chain: Reduced, covariance: Array, radius: float, room: Room) -> _Region:
    covariance = covariance + np.eye(len(covariance))
    reach = np.ceil(radius * np.sqrt(np.diag(covariance))).astype(np.int64)
    corner = np.maximum(chain.start - reach, 0)
    shape = chain.start + reach + 1 - corner
    squeeze = np.sqrt(np.linalg.det(covariance) / np.diag(covariance).prod())
    states = shape.prod(dtype=float) * squeeze * 0.75 ** (len(shape) - 1)
    room.require(states, states / shape.max())
    _require_grid(shape)
    axes = np.ix_(
        *(np.arange(n) + c - s for n, c, s in zip(shape, corner, chain.start, strict=True))
    )
    precision, distance = np.linalg.inv(covariance), np.zeros(shape, dtype=np.float32)
    for (i, j), weight in np.ndenumerate(precision):
        distance += weight * axes[i] * axes[j]
    return _Region(corner, distance <= radius**2)


def _require_grid(shape: Array) -> None:
    if shape.prod(dtype=float) > _MOST_CELLS:
        raise TooLarge(f"a grid of {shape.prod(dtype=float):.2g} states")


def _grown(points: Array, heavy: Array, on_edge: Array, room: Room) -> _Region:
    """The heavy states with a border, which is wide where they touch the old edge."""
    wide = np.maximum(np.ptp(points, axis=0) // 5, 4)
    corner = np.maximum(points[heavy].min(axis=0) - wide, 0)
    shape = points[heavy].max(axis=0) + wide + 1 - corner
    _require_grid(shape)
    inside = np.zeros(shape, dtype=bool)
    for chosen, reach in ((heavy, np.maximum(wide // 7, 3)), (heavy & on_edge, wide)):
        seeds = np.zeros(shape, dtype=bool)
        seeds[tuple((points[chosen] - corner).T)] = True
        inside |= ndimage.maximum_filter(seeds, size=tuple(2 * reach + 1), mode="constant")
    across = tuple(axis for axis in range(len(shape)) if axis != shape.argmax())
    room.require(float(inside.sum()), float(inside.sum(axis=across).max()))
    return _Region(corner, inside)


def _generator(
    chain: Reduced, region: _Region
) -> tuple[Array, Array, sparse.csr_array, Array, int]:
    """The states that the start reaches, the rates between them and into extinction, and the
    start."""
    points = region.points
    counts, infected = chain.counts(points), chain.model._infected_at
    alive = (counts > -0.5).all(axis=1) & (counts[:, infected].sum(axis=1) > 0.5)
    points, counts = points[alive], counts[alive]
    number = np.full(region.inside.shape, -1, dtype=np.int32)
    number[tuple((points - region.corner).T)] = np.arange(len(points))
    rates, exits, moves = chain.rates(counts), np.zeros(len(points)), []
    for row, jump in zip(chain.rows, chain.jumps, strict=True):
        rate, target = np.nan_to_num(rates[:, row]), points + jump - region.corner
        ends = counts[:, infected].sum(axis=1) + chain.model._changes[row, infected].sum() < 0.5
        exits += np.where(ends, rate, 0)
        source = np.flatnonzero((rate > 0) & ((target >= 0) & (target < number.shape)).all(axis=1))
        arrival = number[tuple(target[source].T)]
        source, arrival = source[arrival >= 0], arrival[arrival >= 0]
        moves.append((rate[source], source, arrival))
    rate, source, arrival = map(np.concatenate, zip(*moves, strict=True))
    matrix = sparse.csr_array((rate, (source, arrival)), shape=(len(points),) * 2)
    start = int(abs(points - chain.start).sum(axis=1).argmin())
    kept = np.sort(csgraph.breadth_first_order(matrix, start, return_predecessors=False))
    require_possible(chain.model, counts[kept], rates[kept])
    return (
        points[kept],
        counts[kept],
        matrix[kept][:, kept],
        exits[kept],
        int(np.searchsorted(kept, start)),
    )


def _solve(chain: Reduced, region: _Region) -> _Solution:
    """Inverse iteration, with one factorisation."""
    points, counts, moves, exits, start = _generator(chain, region)
    leaving = chain.rates(counts).sum(axis=1)
    lost = leaving - moves.sum(axis=1) - exits
    lost[lost < 1e-12 * leaving] = 0
    if not exits.any():
        return _Solution(points, counts, lost > 0, np.zeros(len(points)), np.inf, 0)
    tilt = _tilt(moves, points[:, 0], start) if len(chain.free) == 1 else np.zeros(len(points))
    weight, entries = np.exp(tilt), moves.tocoo()
    tilted = entries.data * np.exp(tilt[entries.row] - tilt[entries.col])
    inflows = sparse.csc_array((tilted, (entries.col, entries.row)), shape=moves.shape)
    # A small shift keeps every pivot far above rounding, however long the mean time is. With
    # pivots on the diagonal the solves only add, so the law's far tail keeps its digits.
    shift, options = 1e-8 * leaving[start], {"SymmetricMode": True, "Equil": False}
    matrix = (sparse.diags_array(leaving + shift) - inflows).tocsc()
    factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
    # The returns to the start would fill the factors, so they are added by Sherman and Morrison.
    law = factors.solve((np.arange(len(points)) == start) / weight[start])
    returning = law / (law @ ((exits + shift) * weight))
    out = np.flatnonzero(exits)
    far, log_time, change, error = tilt[out].max(), np.inf, np.inf, np.inf
    for _ in range(5000):
        law = factors.solve(law)
        law += returning * (law @ (lost * weight))
        law /= law @ weight
        # The flux into extinction stays accurate when the eigenvalue is too small to be.
        flux = law[out] @ (exits[out] * np.exp(tilt[out] - far))
        if not flux > 1e-290:
            raise TooLarge("numbers below the range of a float")
        before, last, log_time = log_time, change, float(-np.log(flux) - far)
        change = abs(log_time - before)
        error = change / (1 - change / last) if change < last < np.inf else np.inf
        if error < 1e-9 or change < 1e-13 * max(1, abs(log_time)):
            break
    with np.errstate(divide="ignore"):
        log_law = np.log(np.maximum(law, 0)) + tilt
    return _Solution(points, counts, lost > 0, log_law, log_time, min(error, 1e4 * change))


def _tilt(moves: sparse.csr_array, sizes: Array, start: int) -> Array:
    """For one dimension, roughly the logarithm of the law. Dividing it out prevents underflow.

    Where the law goes like exp(-slope*n), the flows balance: the sum over the jumps of
    rate*(exp(slope*step) - 1) is 0, with a slope that is not 0.
    """
    entries = moves.tocoo()
    steps = (sizes[entries.col] - sizes[entries.row]).astype(float)
    high = np.full(len(sizes), 20 / abs(steps).max(initial=1))
    low = -high
    for _ in range(40):
        slope = (low + high) / 2 + 1e-300
        flows = entries.data * np.expm1(slope[entries.row] * steps) / slope[entries.row]
        above = np.bincount(entries.row, flows, len(sizes)) > 0
        low, high = np.where(above, low, slope), np.where(above, slope, high)
    tilt = -np.concatenate([[0], np.cumsum((low[1:] + low[:-1]) / 2 * np.diff(sizes))])
    return tilt - max(tilt[start], tilt.max() - 300)
