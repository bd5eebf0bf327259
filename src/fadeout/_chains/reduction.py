"""The part of a chain that decides when the infection dies out."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fadeout._model.model import Model
from fadeout._model.rates import rate_function
from fadeout._model.totals import conserved_totals

Array = NDArray[Any]

# What stands in for a state that is left out. No rate that matters reads it.
_PLENTY = 10**7


class TooLarge(Exception):
    """The chain does not fit. The message says what it would need."""


@dataclass(frozen=True)
class QuasiStationary:
    """The quasi-stationary law, and the mean time to extinction from it."""

    log_time: float
    relative_error: float
    marginals: dict[str, tuple[Array, Array]]  # each state's counts and their probabilities
    states: int


class Reduced:
    """The chain in its free coordinates: without the states that affect nothing, and without
    those that conserved totals fix."""

    def __init__(self, model: Model, start: Array) -> None:
        self.model, changes = model, model._changes
        kept = set(model._infected_at)
        while True:
            self.rows = np.flatnonzero(changes[:, sorted(kept)].any(axis=1))
            used = set().union(*(model.transitions[row].rate.free_symbols for row in self.rows))
            reads = {at for at, state in enumerate(model._state_symbols) if state in used}
            if reads <= kept:
                break
            kept |= reads
        self.kept = sorted(kept)
        order = sorted(range(len(kept)), key=lambda at: self.kept[at] not in model._infected_at)
        self.totals = conserved_totals(changes[self.rows][:, self.kept].tolist(), order)
        fixed = {total.dependent for total in self.totals}
        self.free = [state for at, state in enumerate(self.kept) if at not in fixed]
        self.jumps = changes[self.rows][:, self.free]
        self.base = np.where(np.isin(range(len(start)), self.kept), start, _PLENTY)
        self.start = start[self.free].astype(np.int64)
        self._rates = rate_function(model)

    def counts(self, points: Array) -> Array:
        """Every state's count at each of `points`."""
        counts = np.tile(self.base.astype(float), (len(points), 1))
        counts[:, self.free] = points
        moved = (counts - self.base)[:, self.kept]
        for total in self.totals:
            own = total.weights[total.dependent]
            counts[:, self.kept[total.dependent]] -= moved @ total.weights / own
        return counts

    def rates(self, counts: Array) -> Array:
        """Each transition's rate, with 0 for those that change nothing that matters."""
        rates = self._rates(counts)
        rates[:, np.setdiff1d(range(rates.shape[1]), self.rows)] = 0
        return rates

    def marginals(self, counts: Array, law: Array) -> dict[str, tuple[Array, Array]]:
        found, present = {}, law > 1e-30
        for state in self.kept:
            values, where = np.unique(np.rint(counts[present, state]), return_inverse=True)
            found[self.model.states[state]] = (
                values.astype(np.int64),
                np.bincount(where, law[present]),
            )
        return found
