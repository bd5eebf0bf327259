"""The part of a chain that decides when the infection dies out."""

from dataclasses import dataclass

import numpy as np

from fadeout._model.conservation import conserved_totals
from fadeout._model.rates import rate_function
from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._stochastic.chains.present_states import Face, Presence

# What stands in for a state that is left out. No rate that matters reads it.
_PLENTY = 10**7

_UNSEEN = 1e-30  # a probability that is left out of the marginal distributions


class TooLarge(Exception):
    """The chain does not fit. The message says what it would need."""


class Unreliable(Exception):
    """A time was found or sought, and cannot be trusted. The message says why."""


@dataclass(frozen=True)
class QuasiStationary:
    """The quasi-stationary distribution, and the mean time to extinction from it."""

    log_time: float
    relative_error: float
    counts: Array  # a row for each state that the distribution gives weight to
    log_distribution: Array
    states: int  # how many were solved for
    listed: int | None = None  # if the later rows are only a sample, how many come before them
    reflects: bool = False  # whether a jump out of the states is suppressed, and not lost


class Reduced:
    """The chain from `start`, in its free coordinates: without the transitions that can never
    happen, the states that affect nothing, and those that conserved totals fix."""

    def __init__(self, model: Table, start: Array) -> None:
        self.model = model
        self.presence = Presence(model)
        changes = model.changes
        present = self.presence.face_of(start)
        possible = np.array(self.presence.rows(present), dtype=np.int64)
        kept = set(model.infected_at)
        while True:
            self.rows = possible[changes[possible][:, sorted(kept)].any(axis=1)]
            reads = set().union(*(self.presence.reads[row] for row in self.rows))
            if reads <= kept:
                break
            kept |= reads
        self.kept = sorted(kept)
        self.face = present & kept
        self.infected = [state for state in model.infected_at if state in present]
        order = sorted(range(len(kept)), key=lambda at: self.kept[at] not in model.infected_at)
        self.totals = conserved_totals(changes[self.rows][:, self.kept].tolist(), order)
        fixed = {total.dependent for total in self.totals}
        self.free = [state for at, state in enumerate(self.kept) if at not in fixed]
        self.changes = changes[self.rows] * np.isin(range(len(start)), self.kept)
        self.jumps = self.changes[:, self.free]
        self.origin = start.astype(float)
        left_out = np.isin(range(len(start)), list(present - kept))
        self.base = np.where(left_out, _PLENTY, start)
        self.start = start[self.free].astype(np.int64)
        self._rates = rate_function(model)
        self._idle = np.setdiff1d(range(len(changes)), self.rows)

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
        rates[:, self._idle] = 0
        return rates

    def keeps(self, counts: Array, face: Face) -> Array:
        """For each row of `counts`, whether every state of `face` is occupied or can be again."""
        occupied = counts[:, self.kept] > 0.5
        keeps = np.asarray(occupied[:, np.isin(self.kept, list(face))].all(axis=1))
        doubtful = np.flatnonzero(~keeps)
        while len(doubtful):
            same = (occupied[doubtful] == occupied[doubtful[0]]).all(axis=1)
            keeps[doubtful[same]] = face <= self.presence.face_of(counts[doubtful[0]])
            doubtful = doubtful[~same]
        return keeps

    def marginals(self, solution: QuasiStationary) -> dict[str, tuple[Array, Array]]:
        """Each state's counts and their probabilities."""
        marginals = {}
        present = solution.log_distribution > np.log(_UNSEEN)
        for state in self.kept:
            values, where = np.unique(np.rint(solution.counts[present, state]), return_inverse=True)
            marginals[self.model.states[state]] = (
                values.astype(np.int64),
                np.bincount(where, np.exp(solution.log_distribution[present])),
            )
        return marginals
