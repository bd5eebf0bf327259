"""Bringing runs to the quasi-stationary distribution, by Fleming-Viot resampling.

Runs are kept in independent groups. One that dies out is replaced by a copy of a survivor of its
group. That reaches the distribution only after a long time and in large groups, and both are
tested.
"""

from typing import NamedTuple

import numpy as np

from fadeout._numerics.tolerances import LEAST_DIVISOR
from fadeout._runtime.workers import Workers, checkpoint
from fadeout._stochastic.simulation.ensemble import Ensemble
from fadeout._stochastic.simulation.kernel.selection import Kernel
from fadeout._stochastic.simulation.paths import Floats

GROUPS = 16

_MOST_STAGES = 8000
_LARGEST_GROUP = 4096
_WORST_BIAS = 0.1


class TooCostly(Exception):
    """Even a burn-in costs too many events."""

    def __init__(self, events: float) -> None:
        super().__init__(events)
        self.events = events


class Group:
    """Runs from `counts`, which take the streams of random numbers from `first` on."""

    def __init__(self, kernel: Kernel, counts: Floats, seed: int, first: int) -> None:
        self.ensemble = Ensemble(kernel, counts[0], seed, first, len(counts))
        self.ensemble.counts[:] = counts
        self._random = np.random.default_rng([seed, first])

    def resample(self) -> int:
        """Replace the runs that died out, if any is left to copy. Returns their number."""
        ensemble = self.ensemble
        alive = np.flatnonzero(~ensemble.extinct)
        dead = np.flatnonzero(ensemble.extinct)
        if len(alive):
            # Each survivor is copied as evenly as possible, which adds the least noise.
            copied = np.resize(self._random.permutation(alive), len(dead))
            ensemble.counts[dead] = ensemble.counts[copied]
        ensemble.extinct[:] = False
        return len(dead)


class _Round(NamedTuple):
    """A group after a stretch of burn-in, and what was seen in each quarter of that."""

    counts: Floats
    stage: float  # the time between two resamplings
    events: int
    means: Floats
    hazards: Floats  # minus the logarithm of the share that survived


class Population:
    """Groups of runs. `bias` is the share by which they are thought to die out too fast, `slack`
    is how far off that may be, and `doubt` says why they cannot be trusted, if so."""

    def __init__(
        self, kernel: Kernel, start: Floats, size: int, budget: float, seed: int, workers: Workers
    ) -> None:
        self._kernel = kernel
        self._budget = budget
        self._seed = seed
        self._workers = workers
        self.groups = [np.tile(start, (size, 1))] * GROUPS
        self.time = 0.0
        self.events = 0
        self.streams = 0
        self.event_rate = 0.0
        self.bias = 0.0
        self.slack = 0.0
        self.doubt: str | None = None
        self._rounds: list[_Round] = []

    def settle(self, length: float, stage: float, watched: list[int]) -> None:
        """Resample every `stage`, for `length` and then until the states `watched` stop
        drifting."""
        self._stages = [stage] * GROUPS
        self._run(length)
        while self._drifts(watched):
            length = self.time
            slow = length / np.median(self._stages) > _MOST_STAGES
            # Fewer runs that are quasi-stationary are worth more than many that are not.
            while not slow and not self._affords(length) and len(self.groups[0]) >= 4:
                self.groups = [counts[::2] for counts in self.groups]
            if slow or not self._affords(length):
                self.doubt = (
                    f"the runs were still drifting after a burn-in of {self.time:.3g}, so they are "
                    "not quasi-stationary; try --method exact"
                ) + ("" if slow else ", or a larger --budget")
                return
            self._run(length)
        self._enlarge(length)

    def _enlarge(self, length: float) -> None:
        """Where some runs of a group are far likelier to last than others, a small group misses
        the best, and dies out too fast. Four times the runs about halve that bias, so the change
        that they make is also the bias that remains."""
        hazards = self._hazards()
        if hazards.mean() < 2:
            return
        noise = 1 / np.sqrt(GROUPS * len(self.groups[0]))
        # A group's surviving share is unbiased, so its logarithm is low by half its variance.
        # That sees only a part of the bias, but it tells when there is little.
        self.slack = 1.5 * hazards.var(ddof=1) / hazards.mean()
        tolerated = 0.75 * noise
        while self.slack > tolerated and len(self.groups[0]) < max(_LARGEST_GROUP, 1 / noise**2):
            if not self._affords(4 * length):
                break
            self.groups = [np.tile(counts, (4, 1)) for counts in self.groups]
            before = hazards
            self._run(length)
            hazards = self._hazards()
            change = before.mean() / hazards.mean() - 1
            self.bias = max(change, 0)
            self.slack = abs(change)
            tolerated = min(2 * noise, 0.05)
        if self.slack > _WORST_BIAS:
            self.doubt = (
                f"with groups of {len(self.groups[0]):,} runs, resampling may still be off by "
                f"{self.slack:.0%}; try --method exact, or a larger --budget and more --runs"
            )

    def _run(self, length: float) -> None:
        size = len(self.groups[0])
        most = 2 * self._budget / GROUPS
        jobs = [
            (self._kernel, counts, self._seed, self.streams + g * size, length, stage, most)
            for g, (counts, stage) in enumerate(zip(self.groups, self._stages, strict=True))
        ]
        self._rounds = self._workers.map(_burn, jobs, "Reaching quasi-stationarity")
        self.groups = [last.counts for last in self._rounds]
        self._stages = [last.stage for last in self._rounds]
        spent = sum(last.events for last in self._rounds)
        self.time += length
        self.events += spent
        self.streams += GROUPS * size
        self.event_rate = max(spent / (GROUPS * size * length), LEAST_DIVISOR)

    def _affords(self, length: float) -> bool:
        cost = GROUPS * len(self.groups[0]) * self.event_rate * length
        return self.events + cost <= 0.8 * self._budget

    def _hazards(self) -> Floats:
        return np.array([last.hazards[2:].sum() for last in self._rounds])

    def _drifts(self, watched: list[int]) -> bool:
        """Whether some mean clearly moved between the last two quarters of the last round."""
        moved = np.array([last.means[3] - last.means[2] for last in self._rounds])[:, watched]
        deviation = np.vstack(self.groups)[:, watched].std(axis=0)
        return is_clear(moved, 3, 0.02 * deviation)


def is_clear(changes: Floats, errors: float, least: Floats) -> bool:
    """Whether a column's mean over the groups is beyond `least` and so many standard errors."""
    noise = changes.std(axis=0, ddof=1) / np.sqrt(GROUPS)
    return bool((abs(changes.mean(axis=0)) > np.maximum(errors * noise, least)).any())


def limited(ensemble: Ensemble, most: float, done: float) -> None:
    """Report progress, and stop runs whose rates have outgrown the estimate of their cost."""
    checkpoint(done)
    if ensemble.events.sum() > most:
        raise TooCostly(GROUPS * float(ensemble.events.sum()))


def _burn(
    kernel: Kernel, counts: Floats, seed: int, first: int, length: float, stage: float, most: float
) -> _Round:
    size = len(counts)
    group = Group(kernel, counts, seed, first)
    ensemble = group.ensemble
    means = np.zeros((4, counts.shape[1]))
    hazards = np.zeros(4)
    now = 0.0

    def report(_: float) -> None:
        limited(ensemble, most, now / length)

    for quarter, limit in enumerate(np.linspace(0, length, 5)[1:]):
        while now < limit:
            before = ensemble.counts.copy()
            end = min(now + min(stage, length / 8), limit)
            ensemble.advance(end, stop_when_extinct=True, max_events=2**62, report=report)
            deaths = group.resample()
            if deaths < size:
                means[quarter] += ensemble.counts.mean(axis=0) * (end - now) * 4 / length
                hazards[quarter] -= np.log((size - deaths) / size)
                now = end
            else:
                ensemble.counts[:] = before
            if deaths > 0.5 * size:
                stage = min(stage, length / 8) / 2
            elif deaths < 0.3 * size:
                stage *= 1.1
            ensemble.clocks[:] = now
    return _Round(ensemble.counts, stage, int(ensemble.events.sum()), means, hazards)
