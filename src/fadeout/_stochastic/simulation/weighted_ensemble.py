"""The rate of a rare loss, by weighted ensembles (Huber and Kim, 1996) in independent groups.

After each short interval, runs that have come nearer to the loss are split and the others are
thinned, with weights that keep the distribution as it is. The weight that is lost per unit time is
the rate.
"""

from dataclasses import dataclass
from importlib import resources
from typing import NamedTuple

import numpy as np
from scipy import special

from fadeout._model.rates import fault
from fadeout._numerics.tolerances import UNLIKELY
from fadeout._runtime.cache import compiled
from fadeout._runtime.workers import Workers, checkpoint
from fadeout._stochastic.simulation.kernel.plan import Status
from fadeout._stochastic.simulation.kernel.random_numbers import streams
from fadeout._stochastic.simulation.kernel.selection import Kernel
from fadeout._stochastic.simulation.paths import Floats
from fadeout._stochastic.simulation.reaction_coordinate import OVERHEAD, ReactionCoordinate

_BIN = 0.5
_BLOCKS = 4  # in a burn-in
_QUOTA = 20_000_000


@dataclass(frozen=True)
class Flux:
    rate: float
    relative_error: float
    groups: int
    runs: int  # in each
    burn_in: float
    length: float
    events: int
    sample: Floats  # rows of counts, each with its weight last
    doubt: str | None


class _Group(NamedTuple):
    counts: Floats
    weights: Floats
    hazards: Floats  # the loss per unit time, in each block of the last round
    events: int
    sample: Floats


def rare_flux(
    kernel: Kernel,
    coordinate: ReactionCoordinate,
    budget: float,
    precision: float,
    seed: int,
    workers: Workers,
) -> Flux:
    """The rate to `precision`, or as near as `budget` allows. That must cover the least cost."""
    return _Ensembles(kernel, coordinate, budget, seed, workers).flux(precision)


class _Ensembles:
    def __init__(
        self,
        kernel: Kernel,
        coordinate: ReactionCoordinate,
        budget: float,
        seed: int,
        workers: Workers,
    ) -> None:
        self.kernel = kernel
        self.coordinate = coordinate
        self.seed = seed
        self.workers = workers
        at_ease = coordinate.least_cost(at_ease=True) <= budget
        count, share = (16, 0.5) if at_ease else (8, 1)
        affordable = int(share * budget / coordinate.cost(count, 2 * coordinate.burn_in))
        runs = min(affordable, int(40 * coordinate.action) + 400)
        start = np.tile(coordinate.start, (runs, 1))
        self.groups = [_Group(start, np.full(runs, 1 / runs), np.zeros(0), 0, start[:0])] * count
        self.block = coordinate.burn_in / _BLOCKS
        self.steps = int(self.block / coordinate.interval) + 1
        self.hazards = np.zeros((count, 0))
        self.left = budget
        self.events = 0
        self.streams = 0

    @property
    def runs(self) -> int:
        return len(self.groups[0].weights)

    @property
    def affordable(self) -> int:
        """How many more blocks the budget allows."""
        each = self.coordinate.event_rate * self.block + OVERHEAD * self.steps
        return int(self.left / (each * self.runs * len(self.groups)))

    def run(self, blocks: int) -> None:
        runs = self.runs
        interval = self.block / self.steps
        jobs = [
            (
                self.kernel,
                self.coordinate,
                group[:2],
                interval,
                self.steps,
                blocks,
                self.seed,
                first,
            )
            for group, first in zip(self.groups, range(self.streams, 2**62, runs), strict=False)
        ]
        label = "Splitting runs towards extinction"
        self.groups = self.workers.map(_advance, jobs, label)
        self.hazards = np.hstack([self.hazards, [group.hazards for group in self.groups]])
        events = sum(group.events for group in self.groups)
        self.streams = self.streams + runs * len(jobs)
        self.events = self.events + events
        self.left -= events + OVERHEAD * runs * len(jobs) * self.steps * blocks

    def refine(self) -> None:
        """Twice the runs, resampled twice as often."""
        self.steps *= 2
        self.groups = [
            g._replace(counts=np.repeat(g.counts, 2, 0), weights=np.repeat(g.weights, 2) / 2)
            for g in self.groups
        ]

    def flux(self, precision: float) -> Flux:
        discarded = _BLOCKS
        doubt = None
        self.run(2 * _BLOCKS)
        while True:
            kept = self.hazards[:, discarded:]
            rates = kept.mean(axis=1)
            error = _relative_error(kept)
            doubt = None
            blocks = min(
                int(kept.shape[1] * np.clip((error / precision) ** 2 - 1, 0.5, 3)), self.affordable
            )
            if not rates.all() or error > 0.3:
                doubt = "too little of it reached extinction"
                if self.affordable >= 8 * _BLOCKS:
                    self.refine()
                    discarded = self.hazards.shape[1] + _BLOCKS
                    blocks = 2 * _BLOCKS
                elif rates.all() and error <= 0.5:
                    doubt = None
            elif _drifts(kept):
                doubt = "its flux into extinction had not settled"
                blocks = kept.shape[1]
                if (blocks := min(blocks, self.affordable)) >= 2:
                    discarded += kept.shape[1] // 2
            elif error <= precision:
                break
            if blocks < 2:
                break
            self.run(blocks)
        sample = np.vstack([group.sample for group in self.groups])
        times = discarded * self.block, kept.shape[1] * self.block
        rate = float(rates.mean())
        groups = len(self.groups)
        return Flux(rate, error, groups, self.runs, *times, self.events, sample, doubt)


def _relative_error(hazards: Floats) -> float:
    """The standard error from the groups, widened so that twice it holds the truth 95% of the time.

    The groups are few, and their rates are skewed: one that missed the rare large values is too
    low, and seems too precise as well.
    """
    rates = hazards.mean(axis=1)
    count = len(hazards)
    if not rates.any():
        return np.inf
    deviation = float((rates / rates.mean()).std(ddof=1))
    widening = special.stdtrit(count - 1, 0.975) / 1.96 * (1 + 2 * deviation / np.sqrt(count))
    return float(deviation / np.sqrt(count) * widening)


def _drifts(hazards: Floats) -> bool:
    """Whether the flux clearly differs between the two halves of the time."""
    half = hazards.shape[1] // 2
    scaled = hazards / hazards.mean()
    moved = scaled[:, half:].mean(axis=1) - scaled[:, :half].mean(axis=1)
    noise = moved.std(ddof=1) / np.sqrt(len(moved))
    return bool(abs(moved.mean()) > max(special.stdtrit(len(moved) - 1, 0.998) * noise, 0.05))


def _advance(
    kernel: Kernel,
    coordinate: ReactionCoordinate,
    state: tuple[Floats, Floats],
    interval: float,
    steps: int,
    blocks: int,
    seed: int,
    first: int,
) -> _Group:
    source = resources.files(__package__).joinpath("weighted_ensemble_step.py").read_text("utf-8")
    resampled = compiled(source).resampled
    advance = kernel.advance
    counts = state[0].copy()
    weights = state[1]
    runs = len(counts)
    draw = np.random.default_rng([seed, first])
    # A bin needs a few runs, or splitting has nothing to choose among.
    bins = (coordinate.heights / max(_BIN, 4 * coordinate.heights[-1] / runs)).astype(np.int64)
    planes = (
        coordinate.exits,
        coordinate.slopes,
        coordinate.intercepts,
        np.exp(coordinate.heights),
        bins,
    )
    bits = streams(seed, first, runs)
    events = np.zeros(runs, np.int64)
    clocks = np.zeros(runs)
    reached, status = np.zeros((2, runs), np.int64)
    ends = np.array([interval]), np.zeros((0, 1, counts.shape[1])), 1.0, 2**62, _QUOTA
    hazards = np.zeros(blocks)
    sample = []
    for block in range(blocks):
        for step in range(steps):
            clocks[:] = 0
            reached[:] = 0
            status[:] = Status.RUNNING
            while not status.all():
                advance(kernel.constants, counts, clocks, bits, reached, events, status, *ends)
                checkpoint((block + step / steps) / blocks)
                if status.max() >= Status.FAULT:
                    raise fault(kernel.model, counts[status.argmax()].tolist())
            after, later, lost = resampled(counts, weights, *planes, draw.random(bins[-1] + 1))
            if not later.any():
                return _Group(counts, weights, 0 * hazards, int(events.sum()), counts[:0])
            counts = after
            weights = later
            hazards[block] -= np.log1p(-lost) / (interval * steps)
            if block >= blocks - 2 and step % max(steps // 8, 1) == 0:
                sample.append(np.column_stack([counts, weights])[weights > UNLIKELY])
    return _Group(counts, weights, hazards, int(events.sum()), np.vstack(sample))
