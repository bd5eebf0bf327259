"""The layers of a chain that cannot return, with the probability that has flowed into them."""

import numpy as np

from fadeout._model.table import Table
from fadeout._numerics.arrays import Array

SMALLEST = 1e-300  # A flow below this is dropped.
WIDEST = 20_000_000  # states in one layer, times transitions


def seconds_for(model: Table, states: float, layers: float) -> float:
    """The time to sweep so many, fitted to models with one to eight transitions."""
    rows = len(model.transitions)
    return states * 1e-8 * (5 + rows * len(model.states)) + layers * 1e-5 * (3 + 2 * rows)


class Waiting:
    """The layers that probability has reached, and has not yet left."""

    def __init__(self, start: Array, heights: Array) -> None:
        self.heights = heights
        self.arrivals = {int(start @ heights): [(start[None], np.ones(1))]}

    def __bool__(self) -> bool:
        return bool(self.arrivals)

    def pop(self) -> tuple[int, Array, Array]:
        """The highest layer, each of its states once, and their inflows."""
        layer = max(self.arrivals)
        counts, flows = map(np.concatenate, zip(*self.arrivals.pop(layer), strict=True))
        keys = _row_keys(counts)
        # The lists come sorted, so merging is linear.
        order = keys.argsort(kind="stable")
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        return layer, counts.take(order[firsts], axis=0), np.add.reduceat(flows[order], firsts)

    def spread(
        self, layer: int, counts: Array, stay: Array, rates: Array, changes: Array, smallest: float
    ) -> None:
        """Pass on what leaves a layer, given the mean time spent in each of its states."""
        for change, rate in zip(changes, rates.T, strict=True):
            flow = stay * rate
            if len(moving := np.flatnonzero(flow > smallest)):
                arrivals = (counts.take(moving, axis=0) + change, flow[moving])
                self.arrivals.setdefault(layer + int(change @ self.heights), []).append(arrivals)


def _row_keys(counts: Array) -> Array:
    """A whole number for each row, equal just for equal rows."""
    keys = np.zeros(len(counts), dtype=np.int64)
    span = 1
    for column in counts.T:
        low = int(column.min())
        high = int(column.max())
        if (span := span * (high - low + 1)) >= 2**62:
            return np.unique(counts, axis=0, return_inverse=True)[1].ravel()
        keys = keys * (high - low + 1) + (column - low)
    return keys
