"""The mean time to extinction from quasi-stationarity, by the best method that is feasible."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fadeout._algebra.budget import DEFAULT_SECONDS
from fadeout._analysis.extinction_exact import exact_time
from fadeout._analysis.extinction_forms import approximate, beside_approximations, log_estimates
from fadeout._analysis.extinction_simulated import simulated_time
from fadeout._analysis.extinction_starts import Setting, occupied, setting_of
from fadeout._analysis.mean_time import MeanTime, spelt
from fadeout._chains.presence import has_strains, imports
from fadeout._chains.reach import faces
from fadeout._chains.reduction import TooLarge, Unreliable
from fadeout._chains.truncated import Allowance
from fadeout._errors import InputError, at_least, positive, unknown
from fadeout._model.rates import spell_state
from fadeout._model.table import Table
from fadeout._simulation.workers import Workers
from fadeout._theory import persistence
from fadeout._theory.derive import derive
from fadeout._theory.records import Steady

METHODS = ("auto", "exact", "simulate", "normal", "geometric")
RUNS = 4096
BUDGET = 2e10
MEMORY = 4.0

# Floating-point operations in one factorisation: some seconds, and about a quarter of an hour.
_QUICK_WORK = 8e10
_MOST_WORK = 1e13

_FROM_QUASI_STATIONARITY = (
    "The time is from quasi-stationarity: it is what remains for an infection that has already "
    "lasted long, and not the time from the initial state."
)


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    runs: int = RUNS
    budget: float = BUDGET
    memory: float = MEMORY
    seed: int = 0
    level: int | None = None
    timeout: float = DEFAULT_SECONDS

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise unknown("method", self.method, METHODS)
        at_least("runs", self.runs, 32)
        at_least("seed", self.seed, 0)
        positive("the budget", self.budget)
        positive("the memory", self.memory)


def require_infected(model: Table) -> None:
    if not model.infected:
        raise InputError(
            f"{model.place}: extinction needs `infected`, the states whose emptying ends the "
            "infection"
        )


def extinction_time(model: Table, options: Options, workers: Workers) -> MeanTime:
    require_infected(model)
    if options.method in ("normal", "geometric"):
        result = derive(model, options.level, options.timeout)
        found = approximate(result, options.method)
        return replace(found, notes=(*found.notes, *_about_forms(model)))
    setting = workers.one(setting_of, model, options.level)
    try:
        found = _by_method(setting, options, workers)
    except Unreliable as doubt:
        raise InputError(f"{model.place}: the time is withheld: {doubt}") from None
    found = replace(found, notes=(*found.notes, *_meaning(setting), *_survivors(setting, found)))
    if found.method == "normal":
        return found
    return beside_approximations(found, setting.hints_for(found.marginals))


def _by_method(setting: Setting, options: Options, workers: Workers) -> MeanTime:
    try:
        if options.method == "simulate":
            return simulated_time(setting, options.runs, options.budget, options.seed, workers)
        allowance = Allowance(
            options.memory * 2**30, _QUICK_WORK if options.method == "auto" else _MOST_WORK
        )
        return workers.one(exact_time, setting, allowance, workers.quiet)
    except TooLarge as need:
        if options.method == "auto":
            return _fallback(setting, options, workers, f"The exact method would need {need}.")
        other = "a larger --budget"
        if options.method == "exact":
            other = "--method simulate, or more --memory"
        raise InputError(
            f"{setting.model.place}: the method {options.method} would need {need}; try {other}"
        ) from None
    except Unreliable as doubt:
        if options.method != "auto":
            raise
        return _fallback(setting, options, workers, f"The exact time is withheld: {doubt}.")


def _fallback(setting: Setting, options: Options, workers: Workers, why: str) -> MeanTime:
    """Simulation, or where too few runs die out the normal approximation."""
    hints = max(
        (start.hints for start in setting.starts),
        key=lambda hints: log_estimates(hints).get("normal", -math.inf),
    )
    normal, budget = log_estimates(hints).get("normal"), options.budget
    # A time of more than 10^16 events is out of reach even if the estimate is 10^6 too high.
    steady = hints.steady
    if normal and isinstance(steady, Steady) and normal + math.log10(np.trace(steady.noise)) > 16:
        budget /= 20
    try:
        found = simulated_time(setting, options.runs, budget, options.seed, workers)
    except Unreliable as doubt:
        raise InputError(
            f"{setting.model.place}: no method is feasible. {why} The simulated time is "
            f"withheld: {doubt}"
        ) from None
    except TooLarge as need:
        if normal is None:
            raise InputError(
                f"{setting.model.place}: no method is feasible. {why} Simulation would need "
                f"{need}; raise --budget"
            ) from None
        bound = f"Simulation would need {need}."
    else:
        if not found.lower_bound or normal is None or normal < found.log10_mean_time:
            return replace(found, notes=(why, *found.notes))
        bound = f"Simulation shows only that the time is over {spelt(found.log10_mean_time, 3)}."
    notes = (why, bound, f"Only an approximation is feasible. {persistence.NORMAL}")
    return beside_approximations(MeanTime(setting.model, "normal", normal, notes=notes), hints)


def _meaning(setting: Setting) -> Iterator[str]:
    model = setting.model
    yield _FROM_QUASI_STATIONARITY
    yield from _about_imports(model)
    if model.initial is None and (setting.chain.totals or len(faces(setting.chain)) > 1):
        yield (
            "The time depends on the start, and the model has no [initial], so that is taken to "
            f"be {spell_state(model, setting.chain.origin.tolist())}."
        )


def _about_forms(model: Table) -> Iterator[str]:
    yield _FROM_QUASI_STATIONARITY
    yield from _about_imports(model)
    if has_strains(model):
        yield (
            "It describes the ODE's level alone. Some of the infected states can outlast the "
            "others, and may last far longer than this; the other methods allow for that."
        )


def _about_imports(model: Table) -> Iterator[str]:
    if rows := imports(model):
        yield (
            f"The infection can return, by {model.transitions[rows[0]]}. So this is the time "
            "until nobody is infected for a moment, and not until it is gone for good."
        )


def _survivors(setting: Setting, found: MeanTime) -> Iterator[str]:
    """A note if the infected states that last longest are not those at the ODE's level."""
    steady = setting.hints.steady
    if not found.marginals or not isinstance(steady, Steady):
        return
    level = dict(zip(setting.hints.states, steady.level.counts, strict=True))
    winners = [name for name in setting.model.infected if level.get(name, 0) > 0]
    lasting = occupied(setting.model, found.marginals)
    if winners and set(winners) != set(lasting) and len(faces(setting.chain)) > 1:
        yield (
            f"The infection lasts longest as {', '.join(lasting)}, and this is the time of that. "
            f"The ODE leads to {', '.join(winners)} instead, so most outbreaks may end sooner."
        )
