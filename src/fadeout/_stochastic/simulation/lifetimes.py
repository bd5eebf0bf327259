"""Runs from one state, followed in stages until they die out."""

import copy

import numpy as np

from fadeout._model.table import Table
from fadeout._runtime.workers import Workers
from fadeout._stochastic.simulation.ensemble import Ensemble
from fadeout._stochastic.simulation.fleming_viot import GROUPS, limited
from fadeout._stochastic.simulation.kernel.selection import kernel_for
from fadeout._stochastic.simulation.paths import Floats


class Lifetimes:
    """`clocks` has the time at which each run died out, or else the time that it has reached."""

    def __init__(
        self, model: Table, start: Floats, runs: int, seed: int, first: int, workers: Workers
    ) -> None:
        kernel = kernel_for(model)
        self.workers = workers
        ends = [runs * group // GROUPS for group in range(GROUPS + 1)]
        pieces = zip(ends, np.diff(ends).tolist(), strict=False)
        self._groups = [Ensemble(kernel, start, seed, first + at, count) for at, count in pieces]

    clocks = property(lambda self: np.concatenate([group.clocks for group in self._groups]))
    counts = property(lambda self: np.vstack([group.counts for group in self._groups]))
    alive = property(lambda self: ~np.concatenate([group.extinct for group in self._groups]))
    events = property(lambda self: sum(int(group.events.sum()) for group in self._groups))

    def advance(self, until: float, most: float) -> None:
        """Raises TooCostly at about `most` events in all."""
        jobs = [(group, until, 2 * most / GROUPS) for group in self._groups]
        self._groups = self.workers.map(_advanced, jobs, "Simulating extinction")


def _advanced(group: Ensemble, until: float, most: float) -> Ensemble:
    group = copy.deepcopy(group, {id(group.kernel): group.kernel})  # a cluster may run a job again
    group.advance(
        until, stop_when_extinct=True, max_events=2**62, report=lambda d: limited(group, most, d)
    )
    return group
