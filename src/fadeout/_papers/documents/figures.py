"""Redrawing the papers' figures, with their numbers as CSV."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib import import_module, util
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure as Canvas
from numpy.typing import ArrayLike, NDArray

from fadeout._api.model import Model
from fadeout._api.record_holder import Holder, record_of
from fadeout._errors import InputError, at_least
from fadeout._export.output.csv_tables import csv_text
from fadeout._files import make_folder, write_whole
from fadeout._papers.loading import running
from fadeout._papers.names import PaperSource, is_a_file, paper_names
from fadeout._report.canvas import label, save
from fadeout._runtime.workers import Workers
from fadeout._stochastic.simulation.kernel.selection import kernel_for
from fadeout._stochastic.simulation.survival import survivor_times


class Series(NamedTuple):
    """A curve, or with standard errors a set of simulated points."""

    label: str
    x: ArrayLike
    y: ArrayLike
    stderr: ArrayLike | None
    style: str


class Panel(NamedTuple):
    title: str
    x: str
    y: str
    series: list[Series]
    log_x: bool


class Figure(Holder[list[Panel]]):
    """What a paper's figure function is given to draw on. `quick`, `seed` and `threads` are those
    of `figures`.

    >>> import fadeout
    >>> figure = Figure(quick=True)
    >>> model = fadeout.load("closed_sis").with_parameters(N=10)
    >>> means, errors = figure.extinction_times([(model, [5, 5])], runs=100, dropped=50)
    >>> plot = figure.panel("SIS", "N", "mean time to extinction")
    >>> plot("simulation", [10], means, stderr=errors)
    >>> bool(0 < errors[0] < means[0])
    True
    """

    def __init__(self, *, quick: bool = False, seed: int = 0, threads: int | None = None) -> None:
        self.quick = quick
        self.seed = seed
        self.threads = threads
        self._record = []

    def panel(self, title: str, x: str, y: str, *, log_x: bool = False) -> Callable[..., None]:
        """Add a panel, and return its `plot(label, x, y, style="-", stderr=None)`. That draws a
        curve in a Matplotlib style, or with standard errors simulated points."""
        panel = Panel(title, x, y, [], log_x)
        self._record.append(panel)

        def plot(
            label: str,
            x: ArrayLike,
            y: ArrayLike,
            style: str = "-",
            stderr: ArrayLike | None = None,
        ) -> None:
            panel.series.append(Series(label, x, y, stderr, style))

        return plot

    def extinction_times(
        self, starts: Sequence[tuple[Model, ArrayLike]], runs: int, dropped: int
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """For each model and its starting counts, a mean time and its standard error: once
        `dropped` of `runs` have died out, the others are timed. `quick` uses a fifth of each."""
        runs, dropped = (runs // 5, dropped // 5) if self.quick else (runs, dropped)
        at_least("the number of runs that are timed", runs - dropped, 2)
        workers = Workers(self.threads)
        samples = [
            survivor_times(
                kernel_for(record_of(model)), start, at * runs, runs, dropped, self.seed, workers
            )
            for at, (model, start) in enumerate(starts)
        ]
        errors = np.std(samples, axis=1, ddof=1) / np.sqrt(runs - dropped)
        return np.mean(samples, axis=1), errors


Drawings = Mapping[tuple[str, int], Callable[[Figure], None]]


def figures(
    paper: PaperSource | None = None,
    out: str | os.PathLike[str] = "figures",
    *,
    numbers: Sequence[int] | None = None,
    quick: bool = False,
    seed: int = 0,
    threads: int | None = None,
) -> list[Path]:
    """Write a PNG and a CSV file for each figure of one paper, or of all, and return their paths.

    `paper` is a bundled name, or a Python file with a dictionary FIGURES. `numbers` chooses
    figures. Without `quick`, simulations use the papers' own numbers of runs.

    >>> [path.name for path in figures("greenwood_gordillo", folder, numbers=[7])]
    ['greenwood_gordillo_fig7.png', 'greenwood_gordillo_fig7.csv']
    """
    at_least("seed", seed, 0)
    count = Workers(threads).count

    def write(drawings: Drawings) -> list[Path]:
        there = sorted({number for _, number in drawings})
        if not there:
            raise InputError(f"{paper} has no figures")
        for number in set(numbers or ()) - set(there):
            choices = ", ".join(map(str, there))
            raise InputError(f"there is no figure {number}; choose from {choices}")
        make_folder(out)
        written = []
        for (name, number), draw in drawings.items():
            if number in (numbers or there):
                figure = Figure(quick=quick, seed=seed, threads=count)
                draw(figure)
                written += _saved(record_of(figure), Path(out), f"{name}_fig{number}")
        return written

    if paper is None or not is_a_file(paper):
        return write(dict(_bundled(paper)))
    with running(paper) as module:
        own = getattr(module, "FIGURES", {})
        return write({(Path(paper).stem, number): draw for number, draw in own.items()})


def _bundled(paper: PaperSource | None) -> Iterator[tuple[tuple[str, int], Any]]:
    for name in paper_names(paper):
        if util.find_spec(module := f"fadeout_derivations.{name}.figures"):
            yield from (((name, n), draw) for n, draw in import_module(module).FIGURES.items())


def _saved(panels: Sequence[Panel], folder: Path, stem: str) -> list[Path]:
    if not any(panel.series for panel in panels):
        raise InputError(f"nothing was drawn for {stem}")
    picture = folder / f"{stem}.png"
    table = folder / f"{stem}.csv"
    save(_drawn(panels), picture)
    write_whole(table, csv_text(list(_rows(panels))))
    return [picture, table]


def _rows(panels: Sequence[Panel]) -> Iterator[dict[str, Any]]:
    for panel in panels:
        for series in panel.series:
            columns = np.broadcast_arrays(series.x, series.y, np.array(series.stderr))
            for x, y, stderr in zip(*(column.tolist() for column in columns), strict=True):
                yield {
                    "panel": panel.title,
                    "series": series.label,
                    "x": x,
                    "y": y,
                    "stderr": stderr,
                }


def _drawn(panels: Sequence[Panel]) -> Canvas:
    across = 1 if len(panels) == 1 else 3
    down = -(-len(panels) // across)
    figure = Canvas(figsize=(6.4, 4) if across == 1 else (14, 4 * down), layout="constrained")
    for at, panel in enumerate(panels, 1):
        ax = figure.add_subplot(down, across, at)
        for series in panel.series:
            if series.stderr is None:
                ax.plot(series.x, series.y, series.style, lw=1.3, label=series.label)
            else:
                errors = 2 * np.asarray(series.stderr)
                ax.errorbar(
                    series.x,
                    series.y,
                    errors,
                    fmt="ko",
                    ms=3,
                    capsize=2,
                    label=f"{series.label} ± 2 se",
                )
        ax.set_xscale("log" if panel.log_x else "linear")
        label(ax, panel.x, panel.y, panel.title)
    return figure
