"""Generated functions against exact Monte Carlo."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fadeout._analysis.derivation.notes import about_the_equilibrium
from fadeout._errors import InputError, counted
from fadeout._export.codegen.generate import module_source
from fadeout._export.codegen.writer import is_large
from fadeout._model.table import Table
from fadeout._numerics.tolerances import NANOSECOND, SOLVED_ALIKE
from fadeout._runtime.cost import admit, rounded
from fadeout._runtime.missing import MissingResult
from fadeout._runtime.workers import Workers
from fadeout._stochastic.simulation.kernel.selection import kernel_for
from fadeout._stochastic.simulation.paths import with_observables
from fadeout._theory.dynamics.initial_state import near_equilibrium
from fadeout._theory.expansion.error_estimate import about_corners, next_terms
from fadeout._theory.fluctuations.diagnostics import out_of_range, relaxation_time, stationary
from fadeout._theory.formulas.moment_names import EXPANSION, Kind, Moment, moments, thirds
from fadeout._theory.results.comparison import Comparison, overall
from fadeout._theory.results.records import Results
from fadeout._validation.generated import call_at
from fadeout._validation.sample_moments import Tally, run_sums

BUDGET = 1e10
TOLERANCE = 0.05

# In relaxation times of the slowest mode. After five, the start's trace in a variance is e^-10.
_BURN_IN = 5
_LENGTH = 15
_SAMPLES = 120
_FIRST_RUNS = 256
_FEWEST_RUNS = 16
_MOST_RUNS = 2**17
_LISTED = 4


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
    derived, fluctuations = stationary(result, "check")
    model = result.model
    wanted = moments(result.model, result.states)
    wanted = [m for m in wanted if m.kind is not Kind.COVARIANCE or not is_large(model)]
    formulas = _predicted(result, module, wanted)
    if not formulas:
        raise InputError(f"{model.place}: the module has no function for this model's moments")
    kernel = kernel_for(model)
    start = near_equilibrium(derived.numbers)
    slow = relaxation_time(fluctuations.steady.equilibrium)
    times = np.linspace(_BURN_IN * slow, (_BURN_IN + _LENGTH) * slow, _SAMPLES)
    cost = max(kernel.event_rate(start) * times[-1], _SAMPLES * 32)
    tally = Tally(model, with_observables(model, start))
    comparisons = tally.comparisons(wanted, formulas, tolerance)
    while (
        count := min(max(tally.runs, _FIRST_RUNS), int(budget / cost) - tally.runs)
    ) >= _FEWEST_RUNS:
        seconds = NANOSECOND * kernel.nanoseconds * cost * count / workers.count
        work = f"the check's next {count:,} runs need about {rounded(cost * count)} events"
        if not workers.quiet:
            admit(model.place, work, seconds, np.inf, "", "; --budget sets the most")
        pieces = workers.split(tally.runs, count, 1024)
        jobs = [(kernel, start, times, seed, *piece) for piece in pieces]
        tally.parts += workers.map(run_sums, jobs, f"Checking with {tally.runs + count:,} runs")
        comparisons = tally.comparisons(wanted, formulas, tolerance)
        settled = all(comparison.verdict != "inconclusive" for comparison in comparisons.values())
        failed = overall(comparisons.values()) == "disagrees" and tally.runs >= 4 * _FIRST_RUNS
        if settled or failed or tally.runs >= _MOST_RUNS or tally.sampled == 0:
            break
    notes = [
        *about_the_equilibrium(derived.numbers),
        *about_corners(fluctuations),
        *_remarks(tally, overall(comparisons.values()), budget, cost),
        *_explanation(derived, comparisons, tally, tolerance),
        *_about_skewness(result, module, tally),
    ]
    if absent := [m.name for m in wanted if m.name not in formulas]:
        notes.append(f"The module has no {', '.join(absent)}.")
    timing = (float(times[0]), float(times[-1] - times[0]))
    in_range = out_of_range(fluctuations) is None
    return Checked(
        model,
        overall(comparisons.values()),
        comparisons,
        tolerance,
        tally.runs,
        tally.events,
        *timing,
        in_range,
        tuple(notes),
        tally.scales,
    )


def _predicted(result: Results, module: Any, wanted: Sequence[Moment]) -> dict[str, float]:
    """A large model's functions would each solve the whole model, so its matrices are asked."""
    model = result.model
    predictions = {}
    whole = is_large(model) and result.order == 1 and hasattr(module, "covariance")
    if whole and not result.groups:
        means, covariance = (call_at(model, module, name) for name in ("equilibrium", "covariance"))
        predictions = {
            f"mean_{name}": float(mean) for name, mean in zip(result.states, means, strict=True)
        }
        predictions |= {
            f"var_{name}": float(covariance[at, at]) for at, name in enumerate(result.states)
        }
    for moment in (moment for moment in wanted if moment.name not in predictions):
        name = moment.name
        if not hasattr(module, name) and result.groups:
            name = result.groups.first_like(moment) or name
        if hasattr(module, name):
            predictions[moment.name] = (
                predictions[name] if name in predictions else float(call_at(model, module, name))
            )
    return predictions


def _remarks(tally: Tally, verdict: str, budget: float, cost: float) -> list[str]:
    remarks = []
    if tally.extinct:
        remarks.append(f"{tally.extinct:,} of the runs died out; each counts until it did.")
    if tally.runs == 0:
        remarks.append(
            f"One run takes about {cost:.2g} events, so the budget of {budget:.2g} allows too "
            f"few; raise --budget to {_FIRST_RUNS * cost:.1g} or more."
        )
    elif tally.sampled < 8:
        remarks.append("Too few runs outlived the burn-in to say anything.")
    elif verdict == "inconclusive":
        remarks.append(
            "The runs ended with an interval across the edge of the tolerance; a larger "
            "--budget may decide it."
        )
    return remarks


def _about_skewness(result: Results, module: Any, tally: Tally) -> Iterator[str]:
    wanted = [m for m in thirds(result.model, result.states) if hasattr(module, m.name)]
    formulas = {m.name: float(call_at(result.model, module, m.name)) for m in wanted}
    if formulas and tally.sampled > 1:
        listed = "; ".join(
            f"{name} = {c.formula:.4g}, simulated {c.simulated:.4g} ± {c.stderr:.2g}"
            for name, c in tally.comparisons(wanted, formulas, 0).items()
        )
        yield (
            "Third cumulants have one term fewer than the other moments, and are no part of the "
            f"verdict: {listed}."
        )


def _explanation(
    result: Results, comparisons: Mapping[str, Comparison], tally: Tally, tolerance: float
) -> Iterator[str]:
    """Whether the next term accounts for what disagrees."""
    wrong = {name: c for name, c in comparisons.items() if c.verdict == "disagrees"}
    for name, comparison in list(wrong.items()):
        if (
            not abs(comparison.formula - result.values.get(name, np.inf))
            <= SOLVED_ALIKE * tally.scales[name]
        ):
            del wrong[name]
            if name in result.values and np.isfinite(comparison.formula):
                yield (
                    f"The module's {name} is not this model's at order {result.order}, which is "
                    f"{result.values[name]:.6g}."
                )
    if not wrong or isinstance(further := next_terms(result), MissingResult):
        return
    moved = {name: c.formula + further[name] for name, c in wrong.items()}
    near = [
        n for n, c in wrong.items() if abs(moved[n] - c.simulated) <= tolerance * tally.scales[n]
    ]

    def listed(names: Sequence[str]) -> str:
        more = f", and {len(names) - _LISTED} more" if names[_LISTED:] else ""
        return ", ".join(f"{name} = {moved[name]:.6g}" for name in names[:_LISTED]) + more

    if near:
        yield (
            f"The next term explains the disagreement in {counted(len(near), 'moment')}: it gives "
            f"{listed(near)}, within the tolerance. Use --order {result.order + 1}."
        )
    if far := [name for name in wrong if name not in near]:
        yield f"With the next term, {listed(far)} would still be outside the tolerance. {EXPANSION}"
