"""Exact sample paths on a grid of times."""

from __future__ import annotations

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fadeout._algebra.evaluate import evaluate
from fadeout._errors import InputError, at_least, positive, unknown
from fadeout._model.table import Table
from fadeout._runtime.workers import Workers
from fadeout._stochastic.simulation.ensemble import MAX_EVENTS, Ensemble
from fadeout._stochastic.simulation.event_forecast import admit_simulation
from fadeout._stochastic.simulation.kernel.selection import Kernel, kernel_for
from fadeout._theory.dynamics.initial_state import usual_start
from fadeout._theory.formulas.moment_names import offset_of, weights_of

Floats = NDArray[np.float64]

MAX_STORED = 250_000_000
_WAVE = 4_000_000  # numbers held at a time when paths are not kept


@dataclass(frozen=True, eq=False)
class Runs:
    """Runs of a model. `mean` and `sd` have an array over `times` for each state and observable."""

    model: Table
    times: Floats
    mean: Mapping[str, Floats]
    sd: Mapping[str, Floats]
    runs: int
    events: int
    seconds: float
    paths: Floats | None  # by run, time and quantity, if they were kept

    def of(self, name: str) -> Floats:
        name = self.model.named(name)
        if name not in self.mean:
            raise unknown("state or observable", name, self.mean)
        if self.paths is None:
            raise InputError("the paths were not kept; simulate with keep_paths=True")
        return self.paths[:, :, list(self.mean).index(name)]


def simulated(
    model: Table,
    until: float,
    runs: int,
    points: int,
    seed: int,
    threads: int | None,
    max_events: int,
    keep_paths: bool,
) -> Runs:
    """The runs that a user asks for, unless they plainly cannot finish."""
    positive("until", until)
    for name, value, least in (
        ("runs", runs, 1),
        ("points", points, 2),
        ("seed", seed, 0),
        ("max_events", max_events, 1),
    ):
        at_least(name, value, least)
    size = points * len(model.quantities)
    if size * (runs if keep_paths else 1) > MAX_STORED:
        raise InputError(
            f"the paths would hold over {MAX_STORED:,} numbers; ask for fewer runs or points"
        )
    workers = Workers(threads)
    times = np.linspace(0, until, points)
    start = usual_start(model)
    kernel = kernel_for(model)
    max_events = min(max_events, 2**62)
    admit_simulation(kernel, start, times, runs, seed, workers.count, max_events)
    return sample_paths(kernel, start, times, runs, seed, workers, max_events, keep_paths)


def sample_paths(
    kernel: Kernel,
    start: Floats,
    times: Floats,
    runs: int,
    seed: int,
    workers: Workers,
    max_events: int = MAX_EVENTS,
    keep: bool = True,
) -> Runs:
    model = kernel.model
    size = len(times) * len(kernel.model.quantities)
    kernel.compiled()  # before the clock starts
    began = time.perf_counter()
    events = 0
    kept = np.empty((runs, len(times), len(model.quantities))) if keep else None
    mean = squares = np.zeros((len(times), len(model.quantities)))
    # Waves do not depend on the threads, so sums are taken in the same order at any number.
    wave = max(1, _WAVE // size)
    for done in range(0, runs, wave):
        count = min(wave, runs - done)
        jobs = [
            (kernel, start, times, seed, *piece, max_events)
            for piece in workers.split(done, count, 4096)
        ]
        label = f"Simulating runs {done + 1:,} to {done + count:,}" if runs > wave else "Simulating"
        pieces = workers.map(_run, jobs, label)
        paths = with_observables(model, np.concatenate([piece for piece, _ in pieces]))
        events += sum(fired for _, fired in pieces)
        step = paths.mean(axis=0) - mean
        squares = squares + count * paths.var(axis=0) + step**2 * (done * count / (done + count))
        mean = mean + step * (count / (done + count))
        if kept is not None:
            kept[done : done + count] = paths
    deviation = np.sqrt(squares / max(runs - 1, 1))
    means, deviations = (dict(zip(model.quantities, a.T, strict=True)) for a in (mean, deviation))
    return Runs(model, times, means, deviations, runs, events, time.perf_counter() - began, kept)


def _run(
    kernel: Kernel, start: Floats, times: Floats, seed: int, first: int, count: int, max_events: int
) -> tuple[Floats, int]:
    ensemble = Ensemble(kernel, start, seed, first, count)
    return ensemble.advance(times, record=True, max_events=max_events), int(ensemble.events.sum())


def with_observables(model: Table, counts: Floats) -> Floats:
    """`counts`, whose last axis is the states, with the observables after them."""
    columns: list[Any] = [counts]
    for name in model.observables:
        weights = [float(evaluate(w, model.point)) for w in weights_of(model, model.states, name)]
        offset = float(evaluate(offset_of(model, name), model.point))
        columns.append(
            sum(w * counts[..., [at]] for at, w in enumerate(weights) if w)
            + offset
            + 0 * counts[..., :1]
        )
    return np.concatenate(columns, axis=-1) if model.observables else counts
