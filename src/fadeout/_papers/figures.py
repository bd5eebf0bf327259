"""Redrawing the papers' figures, with their numbers as CSV."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module, util
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from fadeout._errors import InputError, at_least
from fadeout._files import make_folder, write_whole
from fadeout._model.model import Model
from fadeout._papers.paper import paper_names
from fadeout._printing.tables import csv_text
from fadeout._report.canvas import label, save
from fadeout._simulation.kernel import kernel_for
from fadeout._simulation.survival import survivor_times
from fadeout._simulation.workers import Workers


class Series(NamedTuple):
    """A curve, or with standard errors a set of simulated points."""

    label: str
    x: ArrayLike
    y: ArrayLike
    stderr: ArrayLike | None = None
    style: str = "-"


class Panel(NamedTuple):
    title: str
    x: str
    y: str
    series: Sequence[Series]
    log_x: bool = False


@dataclass(frozen=True)
class Effort:
    """How hard to work on a figure."""

    quick: bool
    seed: int
    workers: Workers

    def extinction_times(
        self, x: ArrayLike, starts: Sequence[tuple[Model, ArrayLike]], runs: int, dropped: int
    ) -> Series:
        """The papers' estimate: once `dropped` of `runs` have died out, time the others."""
        runs, dropped = (runs // 5, dropped // 5) if self.quick else (runs, dropped)
        samples = [
            survivor_times(
                kernel_for(model), start, at * runs, runs, dropped, self.seed, self.workers
            )
            for at, (model, start) in enumerate(starts)
        ]
        errors = np.std(samples, axis=1, ddof=1) / np.sqrt(runs - dropped)
        return Series("simulation", x, np.mean(samples, axis=1), errors)


Drawing = Callable[[Effort], Sequence[Panel]]


def figures(
    paper: str | None = None,
    out: str | os.PathLike[str] = "figures",
    *,
    numbers: Sequence[int] | None = None,
    quick: bool = False,
    seed: int = 0,
    threads: int | None = None,
) -> list[Path]:
    """Write a PNG and a CSV file for each figure of one paper, or of all, and return their paths.

    `numbers` chooses figures. Without `quick`, simulations use the papers' own numbers of runs.

    >>> [path.name for path in figures("greenwood_gordillo", folder, numbers=[7])]
    ['greenwood_gordillo_fig7.png', 'greenwood_gordillo_fig7.csv']
    """
    at_least("seed", seed, 0)
    effort, drawings = Effort(quick, seed, Workers(threads)), dict(_drawings(paper))
    there = sorted({number for _, number in drawings})
    if not there:
        raise InputError(f"{paper} has no figures")
    for number in set(numbers or ()) - set(there):
        raise InputError(f"there is no figure {number}; choose from {', '.join(map(str, there))}")
    make_folder(out)
    written = []
    for (name, number), draw in drawings.items():
        if number in (numbers or there):
            panels, stem = draw(effort), Path(out, f"{name}_fig{number}")
            written += [stem.with_suffix(".png"), stem.with_suffix(".csv")]
            save(_drawn(panels), written[-2])
            write_whole(written[-1], csv_text(list(_rows(panels))))
    return written


def _drawings(paper: str | None) -> Iterator[tuple[tuple[str, int], Drawing]]:
    for name in paper_names(paper):
        if util.find_spec(module := f"fadeout_derivations.figures.{name}"):
            yield from (((name, n), draw) for n, draw in import_module(module).FIGURES.items())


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


def _drawn(panels: Sequence[Panel]) -> Figure:
    across = 1 if len(panels) == 1 else 3
    down = -(-len(panels) // across)
    figure = Figure(figsize=(6.4, 4) if across == 1 else (14, 4 * down), layout="constrained")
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
