"""Generated functions against exact Monte Carlo."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fadeout._analysis.generated import call_at
from fadeout._analysis.verdicts import Comparison, compare, overall
from fadeout._codegen.generate import module_source
from fadeout._errors import InputError
from fadeout._model.table import Table
from fadeout._simulation.ensemble import Ensemble
from fadeout._simulation.kernel import Kernel, kernel_for
from fadeout._simulation.paths import Floats, with_observables
from fadeout._simulation.start import near_level
from fadeout._simulation.workers import Workers
from fadeout._theory.fluctuations import out_of_range, relaxation_time, stationary
from fadeout._theory.moments import Moment, moments
from fadeout._theory.notes import about_the_level
from fadeout._theory.records import Results

BUDGET = 1e10
TOLERANCE = 0.05

# In relaxation times of the slowest mode. After five, the start's trace in a variance is e^-10.
_BURN_IN = 5
_LENGTH = 15
_SAMPLES = 120
_FIRST_RUNS = 256
_FEWEST_RUNS = 16
_MOST_RUNS = 2**17


@dataclass(frozen=True)
class Checked:
    model: Table
    verdict: str
    quantities: Mapping[str, Comparison]
    tolerance: float
    runs: int
    events: int
    burn_in: float
    length: float
    in_range: bool
    notes: tuple[str, ...]
    scales: Mapping[str, float]  # what each quantity's tolerance is a share of


def source_to_check(result: Results, timeout: float) -> str:
    stationary(result, "check")
    return module_source(result, timeout=timeout, spectra=False)


def check_module(
    result: Results, module: Any, tolerance: float, budget: float, seed: int, workers: Workers
) -> Checked:
    derived, spread = stationary(result, "check")
    model, wanted = result.model, moments(result.model, result.states)
    formulas = {
        m.name: float(call_at(model, module, m.name)) for m in wanted if hasattr(module, m.name)
    }
    if not formulas:
        raise InputError(f"{model.place}: the module has no function for this model's moments")
    kernel, start = kernel_for(model), near_level(derived.numbers)
    slow = relaxation_time(spread.steady.level)
    times = np.linspace(_BURN_IN * slow, (_BURN_IN + _LENGTH) * slow, _SAMPLES)
    cost = max(kernel.event_rate(start) * times[-1], _SAMPLES * 32)
    tally = _Tally(model, with_observables(model, start))
    found = tally.comparisons(wanted, formulas, tolerance)
    while (
        count := min(max(tally.runs, _FIRST_RUNS), int(budget / cost) - tally.runs)
    ) >= _FEWEST_RUNS:
        pieces = workers.split(tally.runs, count, 1024)
        jobs = [(kernel, start, times, seed, *piece) for piece in pieces]
        tally.parts += workers.map(_sums, jobs, f"Checking with {tally.runs + count:,} runs")
        found = tally.comparisons(wanted, formulas, tolerance)
        settled = all(comparison.verdict != "inconclusive" for comparison in found.values())
        failed = overall(found.values()) == "disagrees" and tally.runs >= 4 * _FIRST_RUNS
        if settled or failed or tally.runs >= _MOST_RUNS or tally.sampled == 0:
            break
    notes = [
        *about_the_level(derived.numbers),
        *_remarks(tally, overall(found.values()), budget, cost),
    ]
    if absent := [m.name for m in wanted if m.name not in formulas]:
        notes.append(f"The module has no {', '.join(absent)}.")
    timing = (float(times[0]), float(times[-1] - times[0]))
    in_range = out_of_range(spread) is None
    return Checked(
        model,
        overall(found.values()),
        found,
        tolerance,
        tally.runs,
        tally.events,
        *timing,
        in_range,
        tuple(notes),
        tally.scales,
    )


def _remarks(tally: _Tally, verdict: str, budget: float, cost: float) -> list[str]:
    remarks = []
    if tally.extinct:
        remarks.append(f"{tally.extinct:,} of the runs died out; each counts until it did.")
    if tally.runs == 0:
        remarks.append(
            f"One run takes about {cost:.2g} events, so the budget of {budget:.2g} allows too "
            "few; raise --budget."
        )
    elif tally.sampled < 8:
        remarks.append("Too few runs outlived the burn-in to say anything.")
    elif verdict == "inconclusive":
        remarks.append(
            "The runs ended with an interval across the edge of the tolerance; a larger "
            "--budget may decide it."
        )
    return remarks


def _pairs(model: Table) -> tuple[list[int], list[int]]:
    """The pairs of quantities whose products are summed: each with itself, then pairs of states."""
    own = list(range(len(model.quantities)))
    first, second = np.triu_indices(len(model.states), 1)
    return own + first.tolist(), own + second.tolist()


def _sums(
    kernel: Kernel, start: Floats, times: Floats, seed: int, first: int, count: int
) -> tuple[Floats, int, int]:
    """For each run: its number of samples, and its sums of deviations and of their products."""
    model, ensemble = kernel.model, Ensemble(kernel, start, seed, first, count)
    paths = ensemble.record_until_extinct(times)
    alive = np.isfinite(paths[:, :, 0]).sum(axis=1)
    deviations = np.nan_to_num(with_observables(model, paths) - with_observables(model, start))
    products = [
        (deviations[..., i] * deviations[..., j]).sum(axis=1)
        for i, j in zip(*_pairs(model), strict=True)
    ]
    sums = np.column_stack([alive, deviations.sum(axis=1), *products])
    return sums, int(ensemble.events.sum()), int(ensemble.extinct.sum())


class _Tally:
    """Estimates from independent runs. Standard errors are by the delta method, over runs."""

    def __init__(self, model: Table, centre: Floats) -> None:
        self.names, self.centre = list(model.quantities), centre
        self.scales: dict[str, float] = defaultdict(float)
        pairs = zip(*_pairs(model), strict=True)
        self.column = {pair: at for at, pair in enumerate(pairs, 1 + len(self.names))}
        self.parts: list[tuple[Floats, int, int]] = [
            (np.zeros((0, 1 + len(self.names) + len(self.column))), 0, 0)
        ]

    runs = property(lambda self: sum(len(sums) for sums, _, _ in self.parts))
    events = property(lambda self: sum(events for _, events, _ in self.parts))
    extinct = property(lambda self: sum(extinct for _, _, extinct in self.parts))
    sampled = property(lambda self: sum(np.count_nonzero(sums[:, 0]) for sums, _, _ in self.parts))

    def comparisons(
        self, wanted: list[Moment], formulas: Mapping[str, float], tolerance: float
    ) -> dict[str, Comparison]:
        sums, runs = np.concatenate([part[0] for part in self.parts]), int(self.sampled)
        if runs < 2:
            return {name: compare(value, np.nan, np.nan, 0, 0) for name, value in formulas.items()}
        means = sums.sum(axis=0) / sums[:, 0].sum()
        influence = (sums - sums[:, :1] * means) / sums[:, 0].sum()

        def covariance(i: int, j: int) -> float:
            return means[self.column[i, j]] - means[1 + i] * means[1 + j]

        found = {}
        for moment in (moment for moment in wanted if moment.name in formulas):
            i, j = (self.names.index(name) for name in (moment.of[0], moment.of[-1]))
            scale = np.sqrt(max(covariance(i, i) * covariance(j, j), 0))
            if len(moment.of) == 1:
                value, spread = self.centre[i] + means[1 + i], influence[:, 1 + i]
                scale = max(abs(value), np.sqrt(scale))
            else:
                value, spread = covariance(i, j), influence[:, self.column[i, j]]
                spread = (
                    spread - means[1 + i] * influence[:, 1 + j] - means[1 + j] * influence[:, 1 + i]
                )
            self.scales[moment.name] = scale
            stderr = np.sqrt((spread**2).sum() * runs / (runs - 1))
            found[moment.name] = compare(
                formulas[moment.name], value, stderr, runs, tolerance * scale + 1e-9
            )
        return found
