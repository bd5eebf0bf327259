"""What a chain can reach from its start, by transitions whose rates are above 0."""

import heapq
from collections.abc import Iterator

import numpy as np
from scipy.optimize import linprog

from fadeout._model.rates import MAX_COUNT
from fadeout._numerics.arrays import Array
from fadeout._numerics.tolerances import CANCELLED
from fadeout._stochastic.chains.present_states import Face
from fadeout._stochastic.chains.reduction import Reduced, Unreliable

_EVERY_COUNT = 500_000
_MOST_FACES = 64
_MOST_LAYERS = 1500
_MOST_STEPS = 5000
_PATIENCE = 120  # steps of a walk without getting nearer
_LOOKS = 2048  # states checked along one stride


def every_state(chain: Reduced, most: int) -> tuple[Array, int] | None:
    """All the points reached before extinction, and the widest frontier; None if over `most`."""
    seen = {tuple(chain.start.tolist())}
    frontier = chain.start[None]
    widest = 1
    for _ in range(_MOST_LAYERS):
        counts = chain.counts(frontier)
        source, row = np.nonzero(chain.rates(counts)[:, chain.rows] > 0)
        after = counts[source] + chain.changes[row]
        alive = after[:, chain.infected].any(axis=1) & (after > -0.5).all(axis=1)
        new = set(map(tuple, (frontier[source] + chain.jumps[row])[alive].tolist())) - seen
        if not new:
            return np.array(sorted(seen)), widest
        seen |= new
        if len(seen) > most:
            break
        frontier = np.array(list(new))
        widest = max(widest, len(new))
    return None


def crests(chain: Reduced) -> list[float]:
    """In one dimension, the counts below which the chain drifts up and above which it does not."""
    sizes = np.unique(np.round(np.geomspace(1, MAX_COUNT / 4, 20_000)))
    counts = chain.counts(sizes[:, None])
    rates = chain.rates(counts)[:, chain.rows]
    possible = (counts > -0.5).all(axis=1) & ((rates >= 0) & (rates < np.inf)).all(axis=1)
    rates[~possible] = 0
    # The allowance is for rounding, where births and deaths nearly cancel.
    rising = rates @ chain.jumps[:, 0] > CANCELLED * (rates @ abs(chain.jumps[:, 0]))
    blocked = ~(rates[:, chain.jumps[:, 0] > 0] > 0).any(axis=1) & (sizes >= chain.start[0])
    if chain.jumps.max() == 1:
        rising &= ~np.logical_or.accumulate(blocked)
    return sizes[rising & ~np.append(rising[1:], False)].tolist()


def climbs_back(chain: Reduced) -> bool:
    """In one dimension, whether some jump leads up from each count below the start."""
    start = int(chain.start[0])
    sizes = np.arange(1, min(start, _EVERY_COUNT))
    if start > _EVERY_COUNT:
        sizes = np.append(sizes, np.linspace(_EVERY_COUNT, start - 1, _EVERY_COUNT).round())
    rates = chain.rates(chain.counts(sizes[:, None]))[:, chain.rows[chain.jumps[:, 0] > 0]]
    return bool((rates > 0).any(axis=1).all())


def faces(chain: Reduced) -> list[Face]:
    """The chain's face and the smaller ones with some infection that it may fall to, the smallest
    first."""
    lasting = {state for state in chain.face if not (chain.changes[:, state] < 0).any()}
    lasting &= set(np.flatnonzero(chain.origin).tolist())

    def closed(states: Face) -> Face:
        return chain.presence.closure(states | lasting) & chain.face

    # A total that is not 0 keeps one of its states occupied.
    holders = [
        {state for state, weight in zip(chain.kept, total.weights, strict=True) if weight}
        for total in chain.totals
        if chain.origin[chain.kept] @ total.weights
    ]
    distinct = {chain.face}
    seen = {chain.face}
    waiting = [closed(frozenset([state])) for state in chain.infected]
    while waiting:
        if (face := waiting.pop()) in seen:
            continue
        seen.add(face)
        if lacking := next((held for held in holders if not held & face), None):
            waiting += [closed(face | {state}) for state in lacking]
        else:
            distinct.add(face)
            waiting += [closed(face | {state}) for state in chain.face - face]
        if len(distinct) > _MOST_FACES or len(seen) > _MOST_FACES**2:
            raise Unreliable(
                f"over {_MOST_FACES} sets of states can outlast the others, which is too many to "
                "find the slowest; start with fewer of them occupied"
            )
    names = chain.model.states
    return sorted(distinct, key=lambda face: (len(face), sorted(names[state] for state in face)))


def reversible_rows(chain: Reduced) -> Array:
    """For each of the chain's rows, whether some mixture of rows undoes it."""
    count = len(chain.rows)
    # The unknowns are a circulation, and for each row the part of its flow that is at most 1.
    solution = linprog(
        np.repeat([0, -1], count),
        np.hstack([-np.eye(count), np.eye(count)]),
        np.zeros(count),
        np.hstack([chain.jumps.T, 0 * chain.jumps.T]),
        np.zeros(len(chain.free)),
        [(0, None)] * count + [(0, 1)] * count,
    )
    return solution.x[count:] > 0.5


def enter(chain: Reduced, face: Face) -> Array | None:
    """Counts that the chain can reach and whose face is `face`, or None if there are none."""
    leaving = np.isin(range(len(chain.origin)), list(chain.face - face))
    lowering = np.asarray((chain.changes[:, leaving] < 0).any(axis=1))
    # Where the way in decides a total, the way that keeps the most individuals lasts longest.
    gains = chain.changes[:, list(face)].sum(axis=1)
    best = np.zeros_like(lowering)
    for lowers in (chain.changes[:, leaving] < 0).T:
        best |= lowers & (gains == gains[lowers].max(initial=gains.min()))
    for rows in (best, lowering, np.ones_like(lowering)):
        counts, complete = _walk(chain, 0 * chain.origin, leaving, face, rows, 0)
        if not counts[leaving].any():
            return counts
    if complete:
        return None
    names = ", ".join(chain.model.states[state] for state in np.flatnonzero(leaving))
    raise Unreliable(f"it could not be decided whether the infection can outlast {names}")


def approach(
    chain: Reduced, target: Array, rows: Array | None = None, only: list[int] | None = None
) -> Array:
    """Counts that the chain can reach without leaving its face, by `rows` or by any, and that are
    near `target` in the states `only` or in all."""
    rows = np.ones(len(chain.rows), dtype=bool) if rows is None else rows
    counted = np.isin(range(len(target)), only or chain.kept)
    return _walk(chain, np.round(target), counted, chain.face, rows, 0 if only else 1)[0]


def _walk(
    chain: Reduced, target: Array, counted: Array, face: Face, rows: Array, near: float
) -> tuple[Array, bool]:
    """A best-first search. It returns the nearest counts, and whether it tried every way."""

    def distance(counts: Array) -> float:
        return float(np.square((counts - target)[counted]).sum())

    start = chain.base.astype(float)
    best = start
    waiting = [(distance(start), tuple(start))]
    stalled = 0
    seen = {tuple(start)}
    for _ in range(_MOST_STEPS):
        if not waiting:
            break
        gap, state = heapq.heappop(waiting)
        counts = np.array(state)
        best, stalled = (counts, 0) if gap < distance(best) else (best, stalled + 1)
        if (gap <= near and counts[chain.infected].any()) or stalled > _PATIENCE:
            waiting.append((gap, state))
            break
        for after in _strides(chain, counts, (target - counts) * counted, counted, face, rows):
            if tuple(after) not in seen:
                seen.add(tuple(after))
                heapq.heappush(waiting, (distance(after), tuple(after)))
    return np.where(np.isin(range(len(best)), chain.kept), best, chain.origin), not waiting


def _strides(
    chain: Reduced, counts: Array, way: Array, counted: Array, face: Face, rows: Array
) -> Iterator[Array]:
    """Where each row leads when taken once, and when repeated for as long as that helps."""
    changes = chain.changes[rows]
    lengths = np.round(changes @ way / np.maximum(np.square(changes * counted).sum(axis=1), 1))
    repeats = [_repeats(max(length, 1)) for length in lengths]
    if not repeats:
        return
    which = np.repeat(range(len(changes)), [len(some) for some in repeats])
    after = counts + np.concatenate(repeats)[:, None] * changes[which]
    rates = chain.rates(after - changes[which])[np.arange(len(which)), chain.rows[rows][which]]
    allowed = (rates > 0) & (after > -0.5).all(axis=1)
    if counts[chain.infected].any():
        allowed &= after[:, chain.infected].any(axis=1)
    allowed &= chain.keeps(after, face)
    for row in range(len(changes)):
        path = after[which == row][np.logical_and.accumulate(allowed[which == row])]
        if len(path):
            yield from (path[0], path[-1])


def _repeats(length: float) -> Array:
    if length <= _LOOKS:
        return np.arange(1, length + 1)
    # Rates vanish near the ends of a stride if anywhere, so those are looked at most closely.
    half = np.round(np.geomspace(1, length / 2, _LOOKS // 2))
    return np.unique(np.concatenate([half, length + 1 - half]))
