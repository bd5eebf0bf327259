"""The quasi-stationary distribution of a chain in any dimension, by sparse linear algebra.

A small chain is solved whole. Any other is cut to a region, and a jump out of that is lost. The
region grows round the states that carry weight, and round those that they jump to, until the mean
time has settled and what is lost is nothing beside what dies out.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph
from scipy.special import logsumexp

from fadeout._errors import InputError
from fadeout._model.rates import require_possible, spell_state
from fadeout._numerics.arrays import Array
from fadeout._numerics.tolerances import LEAST_DIVISOR
from fadeout._stochastic.chains.decay_rate import slowest_decay
from fadeout._stochastic.chains.numbering import Numbering
from fadeout._stochastic.chains.reachable import every_state
from fadeout._stochastic.chains.reduction import QuasiStationary, Reduced, TooLarge, Unreliable

Show = Callable[[float], None]  # takes the share of the work that is done

_WHOLE = 12_000
_SETTLED = 1e-6
_ROUGHLY = 1e-2
_MOST_CELLS = 100_000_000
_MOST_REGIONS = 100
_FIRST_LEAK = 1e-8  # of the flux; the region first grows where more than this leaves it
_HEAVY_LEAK = 1e-3  # the same, once memory or work is short


@dataclass(frozen=True)
class Allowance:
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


class Cut(NamedTuple):
    """A chain on some of its states."""

    points: Array
    counts: Array
    moves: sparse.csr_array
    exits: Array  # each state's rate into extinction
    leaks: Array  # and out of the region, for each row of the chain


class _Solution(NamedTuple):
    solution: QuasiStationary
    log_flux: Array  # through each state, over that into extinction
    log_leak: float  # the flux out of the region, over the same
    heaviest: Array  # the point that stands for the start's class from now on


def solve_whole(chain: Reduced, allowance: Allowance) -> QuasiStationary | None:
    """The distribution on every state that can be reached, if those are few."""
    if (reached := every_state(chain, _WHOLE)) is None:
        return None
    try:
        allowance.require(len(reached[0]), reached[1])
        cut = cut_of(chain, reached[0], chain.start[None], False)
    except (TooLarge, InputError):
        # A region may still do, if it stays clear of the states with impossible rates.
        return None
    return _solve(chain, cut, chain.start, lambda: None).solution


def solve_truncated(
    chain: Reduced,
    region: Array,
    allowance: Allowance,
    show: Show,
    rival: float | None = None,
    known: Array | None = None,
) -> QuasiStationary:
    """The slowest decay that is found by growing `region`, in which the points `known` or else
    the start are known to be reached.

    With `rival`, the logarithm of a time, the chain also ends when it falls to a smaller face, and
    a time that is clearly shorter than the rival's is found only roughly.
    """
    known = chain.start[None] if known is None else known
    anchor = chain.start
    before = np.nan
    leaked = np.inf
    last: _Solution | None = None
    threshold = _FIRST_LEAK
    done = 0.0
    lowest = np.inf
    stuck = 0
    for _ in range(_MOST_REGIONS):
        cut = cut_of(chain, region, known, rival is not None)
        solved = _solve(chain, cut, anchor, partial(show, done))
        solution = solved.solution
        leak = np.exp(min(solved.log_leak, 0))
        change = 0.0 if not cut.leaks.any() else abs(solution.log_time - before)
        beaten = rival is not None and solution.log_time < rival - 0.2
        error = change + leak
        if change < leaked < _ROUGHLY:
            # The last leak covered the last error, so this one is trusted to cover this.
            error = min(error, 2 * leak)
        if error <= (_ROUGHLY if beaten else _SETTLED):
            error += solution.relative_error
            return QuasiStationary(
                solution.log_time,
                error,
                solution.counts,
                solution.log_distribution,
                solution.states,
            )
        if not cut.exits.any():
            fewest = cut.counts[:, chain.infected].sum(axis=1).min()
            lowest, stuck = min(lowest, fewest), stuck + 1 if fewest >= lowest else 0
            if stuck > 3 and solution.log_distribution[cut.leaks.any(axis=1)].max() < -30:
                raise InputError(
                    f"{chain.model.place}: the infection does not seem to die out: from the "
                    f"state {_spelt(chain, anchor)} no way was found to under {lowest:.0f} infected"
                )
        if last is not None and not beaten:
            _require_forecast(last, solved, cut.points, allowance)
        if change < _ROUGHLY and leak < _ROUGHLY:
            threshold /= 30
        done = max(done + (1 - done) / 8, np.log(leak + LEAST_DIVISOR) / np.log(_SETTLED) * 0.8)
        done = min(done, 0.95)
        # While the distribution presses against an edge, the region moves on rather than spreads.
        pressed = _ROUGHLY < leak < 1 and leak > leaked / 2
        heavy = solved.log_flux >= np.log(_HEAVY_LEAK if pressed else threshold)
        onward = 2 * (solved.heaviest - anchor) if pressed else 0 * anchor
        region = grown(chain, cut, heavy, onward, allowance)
        known = cut.points
        anchor = solved.heaviest
        leaked = leak
        last = solved
        before = solution.log_time if cut.exits.any() else np.nan
    raise Unreliable(
        "the time did not settle as the region grew; the counts may grow without bound"
    )


def _require_forecast(last: _Solution, now: _Solution, points: Array, allowance: Allowance) -> None:
    """Refuse early if the region will not fit by the time that the leak has become small."""
    gained = last.log_leak - now.log_leak
    added = now.solution.states - last.solution.states
    if not (1 < gained < np.inf and added > 0):
        return
    # Each further decade of the leak tends to cost more states than the last, so this is low.
    states = len(points) + added * max(now.log_leak - np.log(_SETTLED), 0) / gained
    section = len(points) / (np.ptp(points, axis=0).max() + 1)
    allowance.require(states, section * (states / len(points)) ** (1 - 1 / points.shape[1]))


def _spelt(chain: Reduced, point: Array) -> str:
    counts = chain.counts(point[None])[0]
    shown = np.where(np.isin(range(len(counts)), chain.kept), counts, chain.origin)
    return spell_state(chain.model, shown.tolist())


def first_region(chain: Reduced, covariance: Array, margin: float, allowance: Allowance) -> Array:
    """The points of an ellipsoid round the start, which is `margin` deviations from extinction."""
    covariance = covariance + np.eye(len(covariance))
    radius = max(margin + 2, 5)
    reach = np.ceil(radius * np.sqrt(np.diag(covariance))).astype(np.int64)
    corner = np.maximum(chain.start - reach, 0)
    shape = chain.start + reach + 1 - corner
    squeeze = np.sqrt(np.linalg.det(covariance) / np.diag(covariance).prod())
    states = shape.prod(dtype=float) * squeeze * 0.75 ** (len(shape) - 1)
    far = chain.counts((chain.start + 2 * reach)[None])
    if margin > 2 and len(shape) > 1 and (far >= 0).all() and (chain.rates(far) >= 0).all():
        # Where nothing caps the counts, their upper tails are far longer than a normal
        # distribution's.
        allowance.require(2 * states, 1.4 * states / shape.max())
    allowance.require(states, states / shape.max())
    _require_grid(shape)
    axes = np.ix_(
        *(np.arange(n) + c - s for n, c, s in zip(shape, corner, chain.start, strict=True))
    )
    precision = np.linalg.inv(covariance)
    distance = np.zeros(shape, dtype=np.float32)
    for (i, j), weight in np.ndenumerate(precision):
        distance += weight * axes[i] * axes[j]
    return np.argwhere(distance <= radius**2) + corner


def _require_grid(shape: Array) -> None:
    if shape.prod(dtype=float) > _MOST_CELLS:
        raise TooLarge(f"a grid of {shape.prod(dtype=float):.2g} states")


def grown(chain: Reduced, cut: Cut, heavy: Array, onward: Array, allowance: Allowance) -> Array:
    """The heavy states with a border, and a wide one round where they jump out of the region and
    up to `onward` from there."""
    source, row = np.nonzero(cut.leaks * heavy[:, None])
    inner = cut.points[heavy]
    outer = cut.points[source] + chain.jumps[row]
    wide = np.maximum(np.ptp(cut.points, axis=0) // 5, 4)
    strides = int(np.ceil((abs(onward) / wide).max()))
    shifts = np.linspace(0 * onward, onward, strides + 1).round().astype(np.int64)
    outer = np.maximum(outer + shifts[:, None], 0).reshape(-1, len(wide))
    both = np.vstack([inner, outer])
    corner = np.maximum(both.min(axis=0) - wide, 0)
    shape = both.max(axis=0) + wide + 1 - corner
    _require_grid(shape)
    inside = np.zeros(shape, dtype=bool)
    # A long jump needs the states between its ends too, for the way back.
    spans = np.maximum(wide, abs(chain.jumps[row]).max(axis=0, initial=0))
    for points, reach in ((inner, np.maximum(wide // 7, 3)), (outer, spans)):
        seeds = np.zeros(shape, dtype=bool)
        seeds[tuple((points - corner).T)] = True
        inside |= ndimage.maximum_filter(seeds, size=tuple(2 * reach + 1), mode="constant")
    across = tuple(axis for axis in range(len(shape)) if axis != shape.argmax())
    allowance.require(float(inside.sum()), float(inside.sum(axis=across).max()))
    return np.argwhere(inside) + corner


def cut_of(chain: Reduced, points: Array, known: Array, confined: bool) -> Cut:
    """The chain on those of `points` that it reaches from `known`, which it is known to reach."""

    def goes_on(counts: Array) -> Array:
        alive = counts[:, chain.infected].sum(axis=1) > 0.5
        return alive & chain.keeps(counts, chain.face) if confined else alive

    counts = chain.counts(points)
    alive = (counts > -0.5).all(axis=1) & goes_on(counts)
    points = points[alive]
    counts = counts[alive]
    number = Numbering(points)
    rates = chain.rates(counts)
    exits = np.zeros(len(points))
    leaks = np.zeros((len(points), len(chain.rows)))
    # A last, extra state leads to all the known ones, so that one search covers them.
    roots = number(known)
    roots = roots[roots >= 0]
    moves = [(np.ones(len(roots)), np.full(len(roots), len(points)), roots)]
    for at, (row, jump) in enumerate(zip(chain.rows, chain.jumps, strict=True)):
        source = np.flatnonzero(rates[:, row] > 0)
        arrival = number(points[source] + jump)
        inside = source[arrival >= 0]
        out = source[arrival < 0]
        moves.append((rates[inside, row], inside, arrival[arrival >= 0]))
        lost = goes_on(counts[out] + chain.changes[at])
        leaks[out[lost], at] = rates[out[lost], row]
        exits[out[~lost]] += rates[out[~lost], row]
    rate, source, arrival = map(np.concatenate, zip(*moves, strict=True))
    matrix = sparse.csr_array((rate, (source, arrival)), shape=(len(points) + 1,) * 2)
    kept = np.sort(csgraph.breadth_first_order(matrix, len(points), return_predecessors=False))[:-1]
    require_possible(chain.model, counts[kept], rates[kept])
    return Cut(points[kept], counts[kept], matrix[kept][:, kept], exits[kept], leaks[kept])


def _solve(chain: Reduced, cut: Cut, anchor: Array, tick: Callable[[], None]) -> _Solution:
    leaks = cut.leaks.sum(axis=1)
    require_way_out(chain, cut, cut.exits + leaks)
    tilt = _tilt(cut.moves, cut.points[:, 0]) if len(chain.free) == 1 else np.zeros(len(leaks))
    watched = int(abs(cut.points - anchor).sum(axis=1).argmin())
    decay = slowest_decay(cut.moves, cut.exits + leaks, tilt, watched, tick)
    with np.errstate(divide="ignore"):
        log_exits = np.log(cut.exits)
        log_leaks = np.log(leaks)
    log_leaving = np.log(cut.moves.sum(axis=1) + cut.exits + leaks)
    log_rate = float(logsumexp(decay.log_distribution + log_exits))
    # A lost state that would have lasted longer than most counts for more.
    weight = decay.log_distribution + np.maximum(decay.log_worth, 0)
    flux, leak = _beside(weight, log_leaving, log_leaks, log_rate)
    own = np.where(decay.classes == decay.classes[watched], decay.log_class_distributions, -np.inf)
    if decay.classes[watched] != decay.slowest:
        # The start's class may only seem to be faster, because the region cuts it short.
        onward = cut.exits + cut.moves @ (decay.classes != decay.classes[watched])
        rate = float(logsumexp(own[onward > 0] + np.log(onward[onward > 0])))
        own_flux, own_leak = _beside(own, log_leaving, log_leaks, rate)
        flux = np.maximum(flux, own_flux)
        leak = max(leak, own_leak)
    solution = QuasiStationary(
        -log_rate, decay.error, cut.counts, decay.log_distribution, len(leaks)
    )
    return _Solution(solution, flux, leak, cut.points[own.argmax()])


def _beside(weight: Array, leaving: Array, leaks: Array, rate: float) -> tuple[Array, float]:
    """The flux through each state and that out of the region, over `rate`; all are logarithms."""
    if rate == -np.inf:
        return np.where(weight > -np.inf, np.inf, -np.inf), np.inf
    return weight + leaving - rate, float(logsumexp(weight + leaks)) - rate


def require_way_out(chain: Reduced, cut: Cut, losses: Array) -> None:
    steps = np.full(len(losses), np.inf)
    if losses.any():
        ends = np.flatnonzero(losses)
        steps = csgraph.dijkstra(cut.moves.T, indices=ends, unweighted=True, min_only=True)
    if np.isinf(steps).any():
        raise InputError(
            f"{chain.model.place}: the infection never dies out from the state "
            f"{_spelt(chain, cut.points[np.isinf(steps).argmax()])}, which can be reached"
        )


def _tilt(moves: sparse.csr_array, sizes: Array) -> Array:
    """For one dimension, roughly the logarithm of the distribution. Dividing it out prevents
    underflow.

    Where the distribution goes like exp(-slope*n), the flows balance: the sum over the jumps of
    rate*(exp(slope*step) - 1) is 0, with a slope that is not 0.
    """
    entries = moves.tocoo()
    steps = (sizes[entries.col] - sizes[entries.row]).astype(float)
    high = np.full(len(sizes), 20 / abs(steps).max(initial=1))
    low = -high
    for _ in range(40):
        slope = (low + high) / 2 + LEAST_DIVISOR
        flows = entries.data * np.expm1(slope[entries.row] * steps) / slope[entries.row]
        above = np.bincount(entries.row, flows, len(sizes)) > 0
        low = np.where(above, low, slope)
        high = np.where(above, slope, high)
    tilt = -np.concatenate([[0], np.cumsum((low[1:] + low[:-1]) / 2 * np.diff(sizes))])
    # Below a barrier the chain only passes through, so the distribution does not rise again there.
    floor = np.minimum.accumulate(tilt)
    tilt -= np.maximum(floor, floor[(tilt - floor).argmax()])
    return tilt - tilt.max() if np.ptp(tilt) > 400 else np.zeros(len(sizes))
