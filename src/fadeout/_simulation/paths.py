"""Exact sample paths on a grid of times."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fadeout._algebra.evaluate import evaluate
from fadeout._errors import InputError, at_least, counted, positive, unknown
from fadeout._files import write_whole
from fadeout._model.loading import ModelSource, load
from fadeout._model.model import Model
from fadeout._printing.plain import columns, heading
from fadeout._simulation.ensemble import MAX_EVENTS, Ensemble
from fadeout._simulation.forecast import admit_simulation
from fadeout._simulation.kernel import Kernel, kernel_for
from fadeout._simulation.start import usual_start
from fadeout._simulation.workers import Workers
from fadeout._theory.moments import offset_of, weights_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Floats = NDArray[np.float64]

MAX_STORED = 250_000_000
_WAVE = 4_000_000  # numbers held at a time when paths are not kept


@dataclass(frozen=True, repr=False, eq=False)
class Simulation:
    """Runs of a model. `result["I"]` is an array with a row for each run and a column for each
    time.

    `mean` and `sd` have an array over `times` for each state and observable. `seconds` leaves
    out compilation.
    """

    model: Model
    times: Floats
    mean: Mapping[str, Floats]
    sd: Mapping[str, Floats]
    runs: int
    events: int
    seconds: float
    _paths: Floats | None

    def __getitem__(self, name: str) -> Floats:
        name = self.model._named(name)
        if name not in self.mean:
            raise unknown("state or observable", name, self.mean)
        if self._paths is None:
            raise InputError("the paths were not kept; simulate with keep_paths=True")
        return self._paths[:, :, list(self.mean).index(name)]

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write a row for each run and time."""

        def lines() -> Iterator[str]:
            # A state may itself be called run or time.
            heads = [name + "_" * (name in self.mean) for name in ("run", "time")]
            yield ",".join([*heads, *self.mean]) + "\n"
            series = [self[name] for name in self.mean]
            for run in range(self.runs):
                rows = np.column_stack([self.times, *(column[run] for column in series)]).tolist()
                yield "".join(f"{run + 1},{','.join(f'{v:.16g}' for v in row)}\n" for row in rows)

        write_whole(path, lines())

    def plot(self, of: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw sample paths of `of`, or every quantity's mean, and return the axes."""
        from fadeout._report.plots import plot_simulation

        return plot_simulation(self, of and self.model._named(of), ax)

    def __str__(self) -> str:
        heads = ["time", *(f"{kind}_{name}" for name in self.mean for kind in ("mean", "sd"))]
        series = [self.times, *(part[name] for name in self.mean for part in (self.mean, self.sd))]
        table = columns([heads, *np.column_stack(series).tolist()])
        return (
            f"{heading(self.model)}\n\n{table}\n\n{counted(self.runs, 'run')}, "
            f"{counted(self.events, 'event')}, {self.seconds:.2g} s."
        )

    def __repr__(self) -> str:
        return f"<Simulation of {self.model.name!r}: {self.runs} runs to time {self.times[-1]:g}>"


def simulate(
    model: ModelSource,
    *,
    until: float,
    runs: int = 100,
    points: int = 101,
    seed: int = 0,
    threads: int | None = None,
    max_events: int = MAX_EVENTS,
    keep_paths: bool = True,
) -> Simulation:
    """Exact sample paths, by Gillespie's method, at `points` times from 0 to `until`.

    A seed gives the same result at any number of threads. A run that passes `max_events` stops
    the simulation. Without `keep_paths`, runs are summed in batches, so memory is bounded.
    A request that plainly cannot finish is refused before it starts.

    >>> simulate("sir", until=2, runs=10, points=5)["I"].shape
    (10, 5)
    """
    model = load(model)
    positive("until", until)
    for name, value, least in (
        ("runs", runs, 1),
        ("points", points, 2),
        ("seed", seed, 0),
        ("max_events", max_events, 1),
    ):
        at_least(name, value, least)
    size = points * len(model._quantities)
    if size * (runs if keep_paths else 1) > MAX_STORED:
        raise InputError(
            f"the paths would hold over {MAX_STORED:,} numbers; ask for fewer runs or points"
        )
    workers, times = Workers(threads), np.linspace(0, until, points)
    start, kernel = usual_start(model), kernel_for(model)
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
) -> Simulation:
    model, size = kernel.model, len(times) * len(kernel.model._quantities)
    assert callable(kernel.advance)  # compiled before the clock starts
    began, events = time.perf_counter(), 0
    kept = np.empty((runs, len(times), len(model._quantities))) if keep else None
    mean = squares = np.zeros((len(times), len(model._quantities)))
    # Waves do not depend on the threads, so sums are taken in the same order at any number.
    wave = max(1, _WAVE // size)
    for done in range(0, runs, wave):
        count = min(wave, runs - done)
        jobs = [
            (kernel, start, times, seed, *piece, max_events)
            for piece in workers.split(done, count, 4096)
        ]
        label = "Simulating" + f" runs {done + 1:,} to {done + count:,}" * (runs > wave)
        pieces = workers.map(_run, jobs, label)
        paths = with_observables(model, np.concatenate([piece for piece, _ in pieces]))
        events += sum(fired for _, fired in pieces)
        step = paths.mean(axis=0) - mean
        squares = squares + count * paths.var(axis=0) + step**2 * (done * count / (done + count))
        mean = mean + step * (count / (done + count))
        if kept is not None:
            kept[done : done + count] = paths
    deviation = np.sqrt(squares / max(runs - 1, 1))
    means, deviations = (dict(zip(model._quantities, a.T, strict=True)) for a in (mean, deviation))
    return Simulation(
        model, times, means, deviations, runs, events, time.perf_counter() - began, kept
    )


def _run(
    kernel: Kernel, start: Floats, times: Floats, seed: int, first: int, count: int, max_events: int
) -> tuple[Floats, int]:
    ensemble = Ensemble(kernel, start, seed, first, count)
    return ensemble.advance(times, record=True, max_events=max_events), int(ensemble.events.sum())


def with_observables(model: Model, counts: Floats) -> Floats:
    """`counts`, whose last axis is the states, with the observables after them."""
    columns: list[Any] = [counts]
    for name in model.observables:
        weights = [float(evaluate(w, model._point)) for w in weights_of(model, model.states, name)]
        offset = float(evaluate(offset_of(model, name), model._point))
        columns.append(
            sum(w * counts[..., [at]] for at, w in enumerate(weights) if w)
            + offset
            + 0 * counts[..., :1]
        )
    return np.concatenate(columns, axis=-1) if model.observables else counts
