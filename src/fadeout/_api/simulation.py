"""Exact sample paths."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fadeout._api.model import Model, ModelSource, load
from fadeout._api.record_holder import Holder, hold, record_of
from fadeout._files import write_whole
from fadeout._report import summaries
from fadeout._stochastic.simulation.ensemble import MAX_EVENTS
from fadeout._stochastic.simulation.paths import Floats, Runs, simulated

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Holder[Runs]):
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

    def __getitem__(self, name: str) -> Floats:
        return self._record.of(name)

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write a row for each run and time."""
        write_whole(path, summaries.simulation_csv(self._record))

    def plot(self, of: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw sample paths of `of`, or every quantity's mean, and return the axes."""
        from fadeout._report.plots import plot_simulation

        return plot_simulation(self._record, of, ax)

    def __str__(self) -> str:
        return summaries.simulation_text(self._record)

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
    simulation = simulated(
        record_of(model), until, runs, points, seed, threads, max_events, keep_paths
    )
    return hold(Simulation, simulation, model=model)
