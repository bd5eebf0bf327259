"""One self-contained page about a model."""

import base64
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fadeout._algebra.budget import DEFAULT_SECONDS
from fadeout._analysis.check import check
from fadeout._analysis.extinction import extinction
from fadeout._analysis.final_size import solved
from fadeout._analysis.spectrum import main_quantity, spectrum
from fadeout._chains.outbreak import outbreak_of
from fadeout._errors import InputError, at_least, cause, positive
from fadeout._files import write_whole
from fadeout._printing.html import TEMPLATES, formulas_section, sections_of, table_fields
from fadeout._printing.outline import Section
from fadeout._report import plots
from fadeout._report.canvas import new_axes, picture
from fadeout._report.diagram import MOST_STATES, diagram
from fadeout._simulation.cost import TooLong
from fadeout._simulation.ensemble import Ensemble
from fadeout._simulation.kernel import Kernel, kernel_for
from fadeout._simulation.paths import sample_paths, with_observables
from fadeout._simulation.start import near_level, usual_start
from fadeout._simulation.workers import Workers
from fadeout._theory.derivation import Derivation
from fadeout._theory.derive import Derivable, derived
from fadeout._theory.notes import relaxation_time, require_covariance

BUDGET = 3e9

_MOST_OUTCOMES = 12
_LONGEST_FINAL_SIZE = 20.0  # seconds


@dataclass(frozen=True)
class Panel:
    """A part of the page that comes from computing, or the reason why it does not apply."""

    notes: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    image: str = ""
    formulas: Section | None = None
    absent: str = ""


def report(
    model: Derivable,
    output: str | os.PathLike[str] | None = None,
    *,
    budget: float = BUDGET,
    seed: int = 0,
    threads: int | None = None,
    level: int | None = None,
    timeout: float = DEFAULT_SECONDS,
) -> str:
    """An HTML page that works offline, also written to `output` if given.

    It has the table, the formulas with their LaTeX, plots and the check's verdicts. Each part
    that simulates uses up to about `budget` events.

    >>> "Final size" in report("closed_sir")
    True
    """
    positive("the budget", budget)
    at_least("seed", seed, 0)
    workers, result = Workers(threads), derived(model, level, timeout)
    maker = _Panels(result, budget, seed, workers, level, timeout)
    makers = {
        "Sample paths": maker.paths,
        "Simulated law": maker.law,
        "Check by simulation": maker.check,
        "Spectrum": maker.spectrum,
        "Time to extinction": maker.extinction,
        "Final size": maker.final_size,
    }
    page = TEMPLATES.get_template("report.html.j2").render(
        **table_fields(result.model),
        diagram=diagram(result.model) if len(result.model.states) <= MOST_STATES else None,
        sections=sections_of(result, full=True),
        panels={title: maker.attempt(make) for title, make in makers.items()},
        seed=seed,
    )
    if output is not None:
        write_whole(output, page)
    return page


def _image(ax: Any) -> str:
    ax.set_title("")
    return "data:image/svg+xml;base64," + base64.b64encode(picture(ax.figure, "svg")).decode()


@dataclass
class _Panels:
    result: Derivation
    budget: float
    seed: int
    workers: Workers
    level: int | None
    timeout: float

    def attempt(self, make: Callable[[], Panel]) -> Panel:
        try:
            return make()
        except InputError as error:
            reason = cause(error, self.result.model._place)
            return Panel(absent=f"{reason[:1].upper()}{reason[1:]}.")

    @cached_property
    def kernel(self) -> Kernel:
        return kernel_for(self.result.model)

    @cached_property
    def of(self) -> str:
        return main_quantity(self.result)

    @property
    def normal(self) -> plots.Normal | None:
        values = self.result.values
        variance = values.get(f"var_{self.of}", 0)
        return (values[f"mean_{self.of}"], variance**0.5) if variance > 0 else None

    def paths(self) -> Panel:
        model, kernel = self.result.model, self.kernel
        start = near_level(self.result) if self.normal else usual_start(model)
        rate = max(kernel.event_rate(start), 1e-300)
        until = 15 * relaxation_time(self.result) if self.normal else self.natural_span(start, rate)
        times = np.linspace(0, min(until, self.budget / 50 / rate), 400)
        runs = sample_paths(
            kernel, start, times, 12, self.seed, self.workers, int(max(self.budget / 10, 1e6))
        )
        origin = "the equilibrium" if self.normal or not model.initial else "the initial state"
        band = " The band is the predicted mean and two standard deviations." * bool(self.normal)
        image = _image(plots.plot_simulation(runs, self.of, new_axes(), self.normal))
        return Panel([f"Exact paths of {self.of}, started at {origin}.{band}"], image=image)

    def natural_span(self, start: Any, rate: float) -> float:
        """Without a stable level: ten turns of a cycle, or long enough for everything to move."""
        model, choice = self.result.model, self.result._choice
        if choice and choice.level and (turn := abs(choice.level.eigenvalues.imag).max()):
            return float(20 * np.pi / turn)
        span = 10 * max(start.sum(), 1) / rate
        if not model.infected:
            return float(span)
        trial = Ensemble(self.kernel, start, self.seed, 0, 12)
        trial.advance(
            min(span, self.budget / 50 / rate),
            stop_when_extinct=True,
            max_events=int(max(self.budget / 10, 1e6)),
        )
        return float(1.1 * trial.clocks.max() or span)

    def law(self) -> Panel:
        require_covariance(self.result, "compare with")
        if (normal := self.normal) is None:
            raise InputError(f"{self.of} does not fluctuate")
        model, kernel, start = self.result.model, self.kernel, near_level(self.result)
        times = relaxation_time(self.result) * np.linspace(5, 45, 81)
        if (runs := min(256, int(self.budget / 4 / kernel.event_rate(start) / times[-1]))) < 4:
            raise InputError("the budget of events allows too few runs; raise --budget")
        paths = Ensemble(kernel, start, self.seed, 0, runs).record_until_extinct(times)
        sample = with_observables(model, paths)[..., list(model._quantities).index(self.of)]
        if len(sample := sample[np.isfinite(sample)]) < 50:
            raise InputError("nearly every run dies out before it has settled")
        note = (
            f"The law of {self.of} in {runs} runs, after a burn-in and while the infection lasts."
        )
        return Panel([note], image=_image(plots.plot_law(sample, normal, self.of, new_axes())))

    def check(self) -> Panel:
        found = check(
            self.result,
            budget=self.budget,
            seed=self.seed,
            threads=self.workers.count,
            timeout=self.timeout,
        )
        return Panel([found._summary, *found.notes], found._rows)

    def spectrum(self) -> Panel:
        found = spectrum(self.result, self.of, timeout=self.timeout)
        formulas = formulas_section("", found._formulas.values(), found.model)
        return Panel(
            [found._summary, *found.notes[:1], *found.notes[2:]],
            image=_image(found.plot(new_axes())),
            formulas=formulas,
        )

    def extinction(self) -> Panel:
        options: dict[str, Any] = {
            "budget": self.budget,
            "seed": self.seed,
            "threads": self.workers.count,
        }
        found = extinction(self.result.model, memory=0.5, level=self.level, **options)
        return Panel(found.notes, found._rows)

    def final_size(self) -> Panel:
        try:
            found = solved(outbreak_of(self.result.model, None, _LONGEST_FINAL_SIZE))
        except TooLong:
            raise InputError(
                "the population is too large for this page; `fadeout final-size` may manage it, "
                "or say what size would do"
            ) from None
        rows = found._rows if len(found.counts) <= _MOST_OUTCOMES else ()
        notes = [note for note in found._notes if "likeliest" not in note]
        return Panel(notes, rows, _image(found.plot(ax=new_axes())))
