"""The mean time to extinction from quasi-stationarity, by the best method that is feasible."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fadeout._algebra.budget import DEFAULT_SECONDS
from fadeout._algebra.evaluate import mp
from fadeout._chains.birth_death import moves_by_one, solve_birth_death
from fadeout._chains.reduction import Array, QuasiStationary, Reduced, TooLarge
from fadeout._chains.truncated import Room, solve_truncated
from fadeout._errors import InputError, at_least, counted, positive, unknown
from fadeout._model.loading import ModelSource, load
from fadeout._model.model import Model
from fadeout._printing.plain import columns, formula_text, heading, paragraph
from fadeout._simulation.start import near_level
from fadeout._simulation.workers import Workers
from fadeout._theory import persistence
from fadeout._theory.derivation import Derivation
from fadeout._theory.derive import derive
from fadeout._theory.flow import Missing
from fadeout._theory.formula import Formula
from fadeout._theory.notes import infected_moments, relaxation_time
from fadeout._theory.numbers import derive_numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHODS = ("auto", "exact", "simulate", "normal", "geometric")
RUNS = 4096
BUDGET = 2e10
MEMORY = 4.0

_QUICK_WORK = 8e10


class Estimate(NamedTuple):
    """A closed-form approximation, and its ratio to the result that it stands beside."""

    mean_time: float
    log10_mean_time: float
    ratio: float
    log10_ratio: float


@dataclass(frozen=True, repr=False, eq=False)
class Extinction:
    """The mean time to extinction, and the `method` that gave it.

    `error` is the truncation error of `exact` or the standard error of `simulate`; it is None for
    an approximation, and where `lower_bound` says that the time is only known to be longer.
    Past the range of a float `mean_time` is inf, and `log10_mean_time` still holds. `marginals`
    has each state's counts and their quasi-stationary probabilities.
    """

    model: Model
    method: str
    log10_mean_time: float
    relative_error: float | None = None
    lower_bound: bool = False
    approximations: Mapping[str, Estimate] = field(default_factory=dict)
    marginals: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    _formula: Formula | None = None

    @property
    def mean_time(self) -> float:
        return _power_of_ten(self.log10_mean_time)

    @property
    def error(self) -> float | None:
        return None if self.relative_error is None else self.relative_error * self.mean_time

    @property
    def formula(self) -> Any:
        """The SymPy expression of `normal` or `geometric`, if that was asked for and has one."""
        return self._formula and self._formula.expression

    @property
    def _rows(self) -> list[list[Any]]:
        error = (
            "approximation" * (not self.lower_bound)
            if self.relative_error is None
            else f"± {spelt(self.log10_mean_time + math.log10(self.relative_error), 2)}"
        )
        time = "over " * self.lower_bound + spelt(
            self.log10_mean_time, 7 if self.method == "exact" else 4
        )
        rows = [["method", "mean time", "error", "ratio"], [self.method, time, error, ""]]
        for name, estimate in self.approximations.items():
            if name != self.method:
                rows.append(
                    [
                        name,
                        spelt(estimate.log10_mean_time),
                        "approximation",
                        spelt(estimate.log10_ratio, 3),
                    ]
                )
        return rows

    def __repr__(self) -> str:
        blocks = [heading(self.model), columns(self._rows)]
        blocks += [formula_text(self._formula, self.model)] if self._formula else []
        return "\n\n".join([*blocks, "\n".join(paragraph(note, "") for note in self.notes)])

    def _repr_html_(self) -> str:
        from fadeout._printing.html import table_html

        return table_html(self.model.name, self._rows, self.notes)

    def plot(self, of: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw a state's quasi-stationary law, and return the axes."""
        from fadeout._report.plots import plot_marginal

        return plot_marginal(self, of, ax)


def _power_of_ten(exponent: float) -> float:
    return 10.0**exponent if exponent < 308.25 else math.inf


def spelt(log10: float, digits: int = 4) -> str:
    """A number from its logarithm, also past the range of a float."""
    if abs(log10) < 300:
        return f"{10.0**log10:.{digits}g}"
    return f"{10 ** (log10 % 1):.{min(digits, 4)}g}e{math.floor(log10):+d}"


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


def extinction(
    model: ModelSource,
    *,
    method: str = "auto",
    runs: int = RUNS,
    budget: float = BUDGET,
    memory: float = MEMORY,
    seed: int = 0,
    threads: int | None = None,
    level: int | None = None,
    timeout: float = DEFAULT_SECONDS,
) -> Extinction:
    """The mean time until no one is infected, from the quasi-stationary law.

    `exact` solves the chain within `memory` gigabytes, `simulate` uses up to `runs` runs and about
    `budget` events, `normal` and `geometric` are the papers' approximations, and `auto` takes the
    first of those that is feasible.

    >>> print(f"{extinction('closed_sis').mean_time:.4g}")
    2.164e+16
    """
    options = Options(method, runs, budget, memory, seed, level, timeout)
    return extinction_time(load(model), options, Workers(threads))


def require_infected(model: Model) -> None:
    if not model.infected:
        raise InputError(
            f"{model._place}: extinction needs `infected`, the states whose emptying ends the "
            "infection"
        )


def extinction_time(model: Model, options: Options, workers: Workers) -> Extinction:
    require_infected(model)
    if options.method in ("normal", "geometric"):
        return _approximate(
            derive(model, level=options.level, timeout=options.timeout), options.method
        )
    result = workers.one(_numbers, model, options.level)
    _require_recurrence(result)
    try:
        found = (
            _simulated(result, options, workers)
            if options.method == "simulate"
            else workers.one(_exact, result, options)
        )
    except TooLarge as need:
        if options.method != "auto":
            other = (
                "--method simulate, or more --memory"
                if options.method == "exact"
                else "a larger --budget"
            )
            raise InputError(
                f"{model._place}: the method {options.method} would need {need}; try {other}"
            ) from None
        found = _fallback(result, options, workers, f"The exact method would need {need}.")
    return _beside_approximations(found, result)


def _numbers(model: Model, level: int | None) -> Derivation:
    return derive_numbers(model, level=level)


def _require_recurrence(result: Derivation) -> None:
    found, model = result._invasion, result.model
    spare = (
        len(found.state.flow.totals) - len(found.transmission.flow.totals) - len(model.infected)
        if found
        else 0
    )
    if spare > 0 and result._numbers is None:
        raise InputError(
            f"{model._place}: the susceptibles are never replaced, so an outbreak burns out "
            "and has no "
            "quasi-stationary state; `fadeout final-size` gives its mean duration"
        )
    if not (model._changes[:, model._infected_at].sum(axis=1) < 0).any():
        raise InputError(f"{model._place}: the infection never dies out: no transition lowers it")
    if model.infected and "without bound" in result.missing.get("equilibrium", ""):
        raise InputError(
            f"{model._place}: there is no quasi-stationary state: {result.missing['equilibrium']}"
        )


def _start(result: Derivation) -> Array:
    """Near the endemic level; without one, the initial or the disease-free state with a case."""
    model, found = result.model, result._invasion
    if result._numbers is None and found is not None and (found.R0 <= 1 or model.initial is None):
        level = found.state.level.counts.copy()
        level[found.transmission.flow.infected[0]] = 1
        return near_level(result, level)
    start = near_level(result)
    if not start[model._infected_at].any():
        raise InputError(f"{model._place}, [initial]: nobody is infected")
    return start


def _exact(result: Derivation, options: Options) -> Extinction:
    model = result.model
    chain = Reduced(model, _start(result))
    solved: QuasiStationary
    if moves_by_one(chain):
        levels = [level[model.states[chain.free[0]]] for level in result.levels]
        solved = solve_birth_death(chain, max([chain.start[0], *levels]))
    else:
        covariance, margin = np.diag(chain.start + 1.0), 0.0
        if (
            (moments := infected_moments(result))
            and result._numbers
            and result._numbers.covariance is not None
        ):
            at = [result.states.index(model.states[state]) for state in chain.free]
            covariance = result._numbers.covariance[np.ix_(at, at)]
            margin = moments[0] / math.sqrt(moments[1] + 1)
        room = Room(options.memory * 2**30, _QUICK_WORK if options.method == "auto" else np.inf)
        solved = solve_truncated(chain, covariance, margin, room)
    note = (
        f"Solved from the chain itself, on {counted(solved.states, 'state')}. The error is how far "
        "the time still moved when the solve was last refined."
    )
    error = max(float(solved.relative_error), 1e-15)
    return Extinction(
        model,
        "exact",
        solved.log_time / math.log(10),
        error,
        marginals=solved.marginals,
        notes=(note,),
    )


def _simulated(result: Derivation, options: Options, workers: Workers) -> Extinction:
    from fadeout._simulation.kernel import kernel_for
    from fadeout._simulation.survival import TooCostly, simulate_survival

    model, relaxation = result.model, relaxation_time(result) if infected_moments(result) else None
    try:
        found = simulate_survival(
            kernel_for(model),
            _start(result),
            relaxation,
            options.runs,
            options.budget,
            options.seed,
            workers,
        )
    except TooCostly as cost:
        raise TooLarge(f"at least {cost} events") from None
    notes = [
        f"{found.deaths:,} of {found.runs:,} runs died out, after a burn-in of {found.burn_in:.3g} "
        f"with resampling ({found.events:.2g} events)."
    ]
    if found.stderr is None:
        notes.append(
            "That is too few for an estimate, so this is a lower bound at 95% confidence; a "
            "larger --budget raises it."
        )
    elif found.exponential_p is not None:
        looks = "look" if found.exponential_p >= 0.001 else "do not look"
        notes.append(
            f"The error is one standard error. The times {looks} exponential "
            f"(Kolmogorov-Smirnov p = {found.exponential_p:.2g})."
        )
        notes += ["So the runs may not have reached quasi-stationarity."] * (
            found.exponential_p < 0.001
        )
    marginals = {}
    for name in result.states:
        counts, seen = np.unique(found.sample[:, model.states.index(name)], return_counts=True)
        marginals[name] = counts.astype(np.int64), seen / found.runs
    error = found.stderr and found.stderr / found.mean_time
    return Extinction(
        model,
        "simulate",
        math.log10(found.mean_time),
        error,
        found.stderr is None,
        {},
        marginals,
        tuple(notes),
    )


def _fallback(result: Derivation, options: Options, workers: Workers, why: str) -> Extinction:
    """Simulation, or where too few runs die out the normal approximation."""
    estimates = _estimates(result)
    if "normal" in estimates:
        # A time of more than 10^16 events is out of reach even if the estimate is 10^6 too high.
        events = estimates["normal"] + math.log10(float(np.trace(result._numbers.noise)))  # type: ignore[union-attr]
        options = replace(options, budget=options.budget / 20) if events > 16 else options
    try:
        found = _simulated(result, options, workers)
    except TooLarge as need:
        if "normal" not in estimates:
            raise InputError(
                f"{result.model._place}: no method is feasible. {why} Simulation would need "
                f"{need}; raise --budget"
            ) from None
        bound = f"Simulation would need {need}."
    else:
        if not found.lower_bound or estimates.get("normal", -math.inf) < found.log10_mean_time:
            return replace(found, notes=(why, *found.notes))
        bound = f"Simulation shows only that the time is over {spelt(found.log10_mean_time, 3)}."
    notes = (why, bound, f"Only an approximation is feasible. {persistence.NORMAL}")
    return Extinction(result.model, "normal", estimates["normal"], notes=notes)


def _formulas(result: Derivation) -> dict[str, Formula]:
    mean, variance, ending = persistence.ingredients(result)
    chance = persistence.log_chance_of_one(mean, variance)
    normal = persistence.exponentiated(persistence.log_normal_time(chance, ending))
    return {"normal": normal, "geometric": persistence.geometric_time(mean, ending)}


def _estimates(result: Derivation) -> dict[str, float]:
    """Each approximation's logarithm to base ten; none without an endemic level."""
    try:
        formulas = _formulas(result)
    except Missing:
        return {}
    normal, geometric = formulas["normal"].where[0].value(), mp.log(formulas["geometric"].value())
    return {"normal": float(normal / mp.ln10), "geometric": float(geometric / mp.ln10)}


def _approximate(result: Derivation, method: str) -> Extinction:
    try:
        formula = _formulas(result)[method]
    except Missing as reason:
        raise InputError(
            f"{result.model._place}: there is no {method} approximation: {reason}"
        ) from None
    note = persistence.NORMAL if method == "normal" else persistence.GEOMETRIC
    shown = formula if result._covariance else None
    return _beside_approximations(
        Extinction(result.model, method, _estimates(result)[method], notes=(note,), _formula=shown),
        result,
    )


def _beside_approximations(found: Extinction, result: Derivation) -> Extinction:
    estimates = {
        name: Estimate(
            _power_of_ten(log),
            log,
            _power_of_ten(log - found.log10_mean_time),
            log - found.log10_mean_time,
        )
        for name, log in _estimates(result).items()
    }
    return replace(found, approximations=estimates)
