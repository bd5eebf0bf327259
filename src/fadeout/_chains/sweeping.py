"""The final state of a chain that cannot return, one level of states at a time.

Probability only flows downhill, so a level is complete when it is reached. Nothing is
subtracted, and only the levels within one jump of the current one are in memory. The same pass
gives Laplace transforms: P(v) = inflow/(v + rate of leaving).
"""

import numpy as np

from fadeout._chains.outbreak import Law, Outbreak
from fadeout._chains.reduction import Array
from fadeout._errors import InputError
from fadeout._model.rates import rate_function, require_possible
from fadeout._simulation.workers import progress

_SMALLEST = 1e-300
_WIDEST = 20_000_000  # states in one level
_MOST_TRANSFORMS = 2_000_000


def sweep_levels(outbreak: Outbreak, transform_at: float | None = None) -> Law:
    """With `transform_at`, the probabilities are weighted by exp(-transform_at * duration)."""
    model, heights = outbreak.model, outbreak.heights
    assert heights is not None
    rates_at, changes, top = rate_function(model), model._changes, int(outbreak.start @ heights)
    waiting = {top: [(outbreak.start[None], np.ones(1))]}
    ends, duration, visited, transforms = [], 0.0, 0, dict[tuple[int, ...], float]()
    with progress("Following the outbreak") as show:
        while waiting:
            level = max(waiting)
            counts, inflow = _merged(waiting.pop(level))
            if len(counts) * len(changes) > _WIDEST:
                raise InputError(
                    f"{model._place}: one level of the chain has {len(counts):,} states, "
                    "which is too many; use a smaller population, or `fadeout simulate`"
                )
            rates, over = rates_at(counts), outbreak.is_over(counts)
            rates[over] = 0
            require_possible(model, counts, rates)
            leaving = rates.sum(axis=1)
            over = leaving == 0
            ends.append((counts[over], inflow[over]))
            with np.errstate(divide="ignore"):
                stay = inflow / (leaving + (transform_at or 0))
            if transform_at is not None:
                if len(transforms) > _MOST_TRANSFORMS:
                    raise InputError(
                        f"{model._place}: there are over {_MOST_TRANSFORMS:,} states to list "
                        "transforms for"
                    )
                transforms.update(zip(map(tuple, counts.tolist()), stay.tolist(), strict=True))
            stay[over] = 0
            duration, visited = duration + float(stay.sum()), visited + len(counts)
            for change, rate in zip(changes, rates.T, strict=True):
                flow = stay * rate
                if len(moving := np.flatnonzero(flow > _SMALLEST)):
                    arrivals = (counts.take(moving, axis=0) + change, flow[moving])
                    waiting.setdefault(level + int(change @ heights), []).append(arrivals)
            show(1 - level / max(top, 1))
    states, probabilities = map(np.concatenate, zip(*ends, strict=True))
    return Law(states, probabilities, duration, visited, transforms)


def row_keys(counts: Array) -> Array:
    """A whole number for each row, equal just for equal rows."""
    keys, span = np.zeros(len(counts), dtype=np.int64), 1
    for column in counts.T:
        low, high = int(column.min()), int(column.max())
        if (span := span * (high - low + 1)) >= 2**62:
            return np.unique(counts, axis=0, return_inverse=True)[1].ravel()
        keys = keys * (high - low + 1) + (column - low)
    return keys


def _merged(arrivals: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Each state once, with its inflows added. The lists come sorted, so merging is linear."""
    counts, flows = map(np.concatenate, zip(*arrivals, strict=True))
    keys = row_keys(counts)
    order = keys.argsort(kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return counts.take(order[firsts], axis=0), np.add.reduceat(flows[order], firsts)
