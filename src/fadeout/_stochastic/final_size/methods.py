"""The distribution of the state in which an outbreak ends."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np
import sympy

from fadeout._algebra.evaluate import evaluate
from fadeout._algebra.rational_functions import Ratio
from fadeout._errors import InputError, at_least, cause, located, unknown
from fadeout._model.expressions import names_in, parse, symbol
from fadeout._model.table import Table
from fadeout._model.time_dependence import varying_rate
from fadeout._numerics.arrays import Array
from fadeout._runtime.budget import DEFAULT_SECONDS, Budget, OverBudget
from fadeout._runtime.cost import TooLong
from fadeout._runtime.missing import Missing, MissingResult
from fadeout._runtime.workers import occasional_lines
from fadeout._stochastic.final_size.acyclic import sweep_layers
from fadeout._stochastic.final_size.closed_population import is_closed
from fadeout._stochastic.final_size.cyclic import solve_finite
from fadeout._stochastic.final_size.normal import CAVEAT, normal_final_size
from fadeout._stochastic.final_size.normal_symbolic import closed_final_size_of
from fadeout._stochastic.final_size.outbreak import (
    LONGEST,
    Outbreak,
    Outcomes,
    Unbounded,
    outbreak_of,
)
from fadeout._stochastic.final_size.rational import admit_exact, solve_exactly
from fadeout._theory.dynamics.minor_outbreak import major_outbreak_from
from fadeout._theory.results.time_records import ClosedFinalSize

METHODS = ("auto", "exact", "normal")
ARITHMETICS = ("float", "exact", "symbolic")


@dataclass(frozen=True, eq=False)
class FinalSizeResult:
    """How an outbreak ends. Numbers are floats, or SymPy's rationals or expressions."""

    model: Table
    states: tuple[str, ...]
    counts: Array
    probabilities: Array
    mean_duration: Any = None
    reached: Any = None
    major_outbreak: float | None = None
    transforms: Mapping[tuple[int, ...], Any] = field(default_factory=dict)
    visited: int = 0
    method: str = "exact"
    # These are the normal approximation's, given a major outbreak.
    mean: Mapping[str, float] = field(default_factory=dict)
    sd: Mapping[str, float] = field(default_factory=dict)
    closed_final_size: ClosedFinalSize | None = None
    notes: tuple[str, ...] = ()

    def marginal(self, state: str) -> tuple[Array, Array]:
        """The counts that one state can end at, and their probabilities."""
        if self.method == "normal":
            raise InputError("the normal approximation has a `mean` and an `sd`, and no outcomes")
        state = self.model.named(state)
        if state not in self.states:
            raise unknown("state", state, self.states)
        counts, where = np.unique(self.counts[:, self.states.index(state)], return_inverse=True)
        distribution = np.zeros(len(counts), dtype=self.probabilities.dtype)
        np.add.at(distribution, where, self.probabilities)
        return counts, distribution

    def number(self, value: Any) -> float:
        """A result at the given values; NaN if it has a symbol that has none."""
        if isinstance(value, float):
            return value
        known = sympy.S(value).free_symbols <= self.model.point.keys()
        return float(evaluate(sympy.S(value), self.model.point)) if known else np.nan


def final_size_of(
    model: Table,
    method: str,
    arithmetic: str,
    laplace: float | str | None,
    reach: int | None,
    vaccination: float | None,
    timeout: float,
) -> FinalSizeResult:
    if arithmetic not in ARITHMETICS:
        raise unknown("arithmetic", arithmetic, ARITHMETICS)
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    if (arithmetic, laplace, reach, vaccination) == ("float", None, None, None):
        return by_method(model, method, timeout)
    if method == "normal":
        raise InputError(
            "--exact, --symbolic, --laplace, --reach and --vaccination need the exact method"
        )
    if reach is not None:
        at_least("reach", reach, 1)
    outbreak = outbreak_of(model, reach)
    if vaccination is not None:
        if arithmetic != "float" or laplace is not None or reach is not None:
            raise InputError("--vaccination works in floats, without --laplace or --reach")
        return _vaccinated(model, vaccination)
    at = None if laplace is None else _transform_point(model, laplace, arithmetic)
    return solved(outbreak, arithmetic, at, timeout)


def by_method(
    model: Table, method: str, timeout: float, longest: float = LONGEST
) -> FinalSizeResult:
    """`auto` is exact, unless that would take over `longest` seconds, or does not apply."""
    why = varying_rate(model, "the exact distribution") if method == "auto" else None
    if method != "normal" and not why:
        try:
            return solved(outbreak_of(model, None, longest))
        except TooLong as refusal:
            if method == "exact":
                raise
            why = cause(refusal, model.place)
        except Unbounded:
            if method == "exact" or not is_closed(model):
                raise
            why = "the chain is not finite, as some states are born without limit"
    try:
        final_size = normal_final_size(model)
    except Missing as reason:
        first = f"{why}. And " if why else ""
        raise InputError(f"{model.place}: {first}there is no normal final size: {reason}") from None
    notes = [f"The exact distribution is out of reach: {why.partition(';')[0]}."] if why else []
    closed = closed_final_size_of(model, final_size, Budget(timeout))
    notes += [CAVEAT, *final_size.notes]
    notes += (
        [f"There is no closed form: {closed.text}."] if isinstance(closed, MissingResult) else []
    )
    return FinalSizeResult(
        model,
        model.states,
        np.zeros((0, len(model.states)), dtype=int),
        np.zeros(0),
        major_outbreak=final_size.major_outbreak,
        method="normal",
        mean=final_size.mean,
        sd={name: variance**0.5 for name, variance in final_size.variance.items()},
        closed_final_size=None if isinstance(closed, MissingResult) else closed,
        notes=tuple(notes),
    )


def solved(
    outbreak: Outbreak,
    arithmetic: str = "float",
    at: sympy.Expr | None = None,
    timeout: float = DEFAULT_SECONDS,
) -> FinalSizeResult:
    """The final size of an outbreak, with its transforms `at` a point if one is given."""
    model = outbreak.model
    if arithmetic == "float":
        solve = solve_finite if outbreak.heights is None else sweep_layers
        # Transforms have the tighter limit, so they come first.
        transforms = {} if at is None else solve(outbreak, float(at)).transforms
        distribution = solve(outbreak)._replace(transforms=transforms)
    else:
        admit_exact(outbreak, timeout)
        try:
            distribution = Budget(timeout).run(_in_closed_form, outbreak, arithmetic, at)
        except OverBudget as late:
            raise InputError(
                f"{model.place}: the {arithmetic} distribution {late}; use floats or a smaller "
                "population"
            ) from None
    order = np.lexsort(-distribution.states.T[::-1])
    probabilities = np.array(
        distribution.probabilities, dtype=float if arithmetic == "float" else object
    )[order]
    final_sizes = FinalSizeResult(
        model,
        model.states,
        distribution.states[order],
        probabilities,
        distribution.mean_duration,
        transforms=distribution.transforms,
        visited=distribution.visited,
    )
    if outbreak.reach is not None:
        stopped = final_sizes.counts[:, model.infected_at].sum(axis=1) >= outbreak.reach
        return replace(
            final_sizes, reached=sum(probabilities[stopped].tolist(), 0 * probabilities.tolist()[0])
        )
    return replace(final_sizes, major_outbreak=major_outbreak_from(model, outbreak.start))


def _transform_point(model: Table, text: float | str, arithmetic: str) -> sympy.Expr:
    with located("--laplace"):
        new = {name: symbol(name) for name in names_in(text) if name not in model.symbols}
        if new and arithmetic != "symbolic":
            raise InputError("a name needs --symbolic; otherwise give a number")
        point = parse(text, new)
        if not point.is_nonnegative:
            raise InputError("transforms are taken at 0 or more")
        return point


def _in_closed_form(outbreak: Outbreak, arithmetic: str, at: sympy.Expr | None) -> Outcomes:
    model = outbreak.model
    values = outbreak.model.point
    if arithmetic == "symbolic":
        assert model.initial is not None
        fixed = set().union(*(start.free_symbols for start in model.initial.values()))
        values = {s: value for s, value in values.items() if s in fixed or s.name == model.size}
    # Lines, not a bar: this process may be killed, and would leave a bar drawn.
    say = occasional_lines()
    distribution = solve_exactly(outbreak, values, say=say)
    transforms = {} if at is None else solve_exactly(outbreak, values, at, say).transforms
    total = len(distribution.probabilities) + 1 + len(transforms)
    done = count()

    def written(ratio: Ratio) -> sympy.Expr:
        say(f"Simplifying: {next(done):,} of {total:,} results")
        return ratio.tidy(model.point)

    return Outcomes(
        distribution.states,
        list(map(written, distribution.probabilities)),
        written(distribution.mean_duration),
        distribution.visited,
        {state: written(value) for state, value in transforms.items()},
    )


def _vaccinated(model: Table, theta: float) -> FinalSizeResult:
    from fadeout._stochastic.final_size.vaccination import vaccinated_distribution

    if not 0 <= theta < np.inf:
        raise InputError(f"--vaccination is a number of 0 or more, not {theta}")
    distribution = vaccinated_distribution(model, float(theta))
    return FinalSizeResult(model, ("cases",), np.arange(len(distribution))[:, None], distribution)
