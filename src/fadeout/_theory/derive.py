"""The method: equilibrium, linearise, solve, name, and confirm.

Numbers come first, and always. Closed forms follow for as long as the time budget lasts. Each is
compared with the model as written before it is kept.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import sympy

from fadeout._algebra.budget import DEFAULT_SECONDS, Budget, OverBudget
from fadeout._algebra.linear import Matrix
from fadeout._algebra.ratio import Ratio
from fadeout._model.loading import ModelSource
from fadeout._theory import confirm
from fadeout._theory.derivation import LARGE_SIZE, Derivation
from fadeout._theory.elimination import Equilibrium, solve_equilibrium
from fadeout._theory.emptying import emptied
from fadeout._theory.flow import Flow, Missing
from fadeout._theory.formula import Domain, Formula
from fadeout._theory.invasion import Invasion, Onset
from fadeout._theory.level import refine
from fadeout._theory.linearise import (
    Linear,
    covariance,
    linearise,
    parameter_domain,
    smooth,
    validity,
)
from fadeout._theory.moments import closed_form, moments
from fadeout._theory.numbers import derive_numbers, lacking
from fadeout._theory.opinion import Witness, withheld
from fadeout._theory.reproduction import initial_number, reproduction_number
from fadeout._theory.search import Choice
from fadeout._theory.written import Doubt

Derivable: TypeAlias = ModelSource | Derivation

_MOST_TERMS = 500_000
_NUMERIC = "values and generated functions come from numeric solves"


def derive(
    model: ModelSource, *, level: int | None = None, timeout: float = DEFAULT_SECONDS
) -> Derivation:
    """The ODE, equilibrium, R0, drift and noise matrices and moments of a model.

    `level` chooses among several stable levels, counted from 1 as in `result.levels`. The algebra
    stops after `timeout` seconds; what it has not finished then has values but no formula.

    >>> result = derive("sir")
    >>> result["mean_I"]
    N*(R0 - 1)/(R0*alpha)
    >>> round(result.values["var_I"], 2)
    3222.22
    """
    budget = Budget(timeout)
    return with_formulas(derive_numbers(model, level=level), budget)


def with_formulas(result: Derivation, budget: Budget) -> Derivation:
    result = _with_R_initial(_with_R0(result, budget), budget)
    return _with_level_and_moments(result, budget)


def derived(source: Derivable, level: int | None, timeout: float) -> Derivation:
    return (
        source if isinstance(source, Derivation) else derive(source, level=level, timeout=timeout)
    )


def _hints(result: Derivation) -> list[sympy.Expr]:
    """The user's definitions in the parameters: their differences are worth keeping whole."""
    states = result.model._state_symbols
    return [expr for expr in result.model.definitions.values() if not expr.has(*states)]


def _no_formula(result: Derivation, what: str, failure: Exception) -> Derivation:
    if isinstance(failure, OverBudget):
        return lacking(result, what, f"the algebra {failure}; {_NUMERIC}")
    why = withheld(failure) if isinstance(failure, Doubt) else failure
    return lacking(result, what, f"{why}; {_NUMERIC}")


def _with_R0(result: Derivation, budget: Budget) -> Derivation:
    if result._invasion is None:
        return result
    try:
        formula, levels = budget.run(_R0, result._invasion, _hints(result), share=0.25)
        confirm.require_R0(result, formula, levels)
    except (OverBudget, Missing, Doubt) as failure:
        return _no_formula(result, "R0 formula", failure)
    return _with_formula(replace(result, _disease_free=levels), formula)


def _R0(found: Invasion, hints: list[sympy.Expr]) -> tuple[Formula, list[sympy.Expr]]:
    return reproduction_number(found, parameter_domain(found.transmission.flow, hints))


def _with_R_initial(result: Derivation, budget: Budget) -> Derivation:
    if result._onset is None:
        return result
    try:
        formula = budget.run(_R_initial, result._onset, _hints(result), share=0.1)
        confirm.require_R_initial(result, formula)
    except (OverBudget, Missing, Doubt) as failure:
        return _no_formula(result, "R_initial formula", failure)
    return _with_formula(result, formula)


def _R_initial(start: Onset, hints: list[sympy.Expr]) -> Formula:
    return initial_number(start, parameter_domain(start.transmission.flow, hints))


def _with_level_and_moments(result: Derivation, budget: Budget) -> Derivation:
    if result._numbers is None:
        return result
    try:
        work = (result._flow, result._choice, _hints(result))
        equilibrium, linear, domain = budget.run(_equilibrium, *work, share=0.6)
        solved = replace(result, _equilibrium=equilibrium, _linear=linear, _domain=domain)
        witnesses = confirm.witnesses_of(solved)
        confirm.require_linearisation(solved, witnesses)
    except (OverBudget, Missing, Doubt) as failure:
        return _no_formula(result, "formulas", failure)
    result = _with_confirmed(solved, _named(solved, ()), witnesses)
    if "covariance" in result.missing:
        return result
    try:
        matrix, formulas = budget.run(_second_moments, result, share=0.9)
    except (OverBudget, Missing) as failure:
        return _no_formula(result, "covariance formulas", failure)
    result = _with_confirmed(result, formulas, witnesses)
    whole = all(formula.name in result for formula in formulas)
    return replace(result, _covariance=matrix) if whole else result


def _equilibrium(
    flow: Flow, choice: Choice, hints: list[sympy.Expr]
) -> tuple[Equilibrium, Linear, Domain]:
    assert choice.level is not None
    counts = refine(flow, choice.level)
    rates, margins = smooth(flow.rates, flow.states, flow.at(counts))
    zeros = [held for held in flow.held if held.is_Symbol]
    flow = replace(flow, rates=tuple(emptied(rate, zeros) for rate in rates))
    equilibrium = solve_equilibrium(flow, counts)
    linear = linearise(flow, equilibrium, margins)
    rank = None
    if equilibrium.root and not choice.by_flow:
        state = equilibrium.root.state
        rivals = [other.counts[state] for other in choice.stable if other.endemic]
        below = int(np.count_nonzero(np.array(rivals) < choice.level.counts[state]))
        rank = -1 if below >= len(rivals) - 1 else below
    stable = choice.level.kind == "stable"
    domain = validity(parameter_domain(flow, hints), equilibrium, linear, stable, rank)
    return equilibrium, linear, replace(domain, held=flow.held)


def _second_moments(result: Derivation) -> tuple[Matrix, list[Formula]]:
    assert result._linear is not None
    matrix = covariance(result._linear)
    if sum(len(entry) for row in matrix for entry in row) > _MOST_TERMS:
        raise Missing(f"the closed forms have over {_MOST_TERMS:,} terms")
    formulas = _named(result, matrix)
    for formula in formulas:
        assert isinstance(formula.form, Ratio) and formula.form.factors  # while on the budget
    return matrix, formulas


def _named(result: Derivation, matrix: Matrix) -> list[Formula]:
    """The means, or if `matrix` is given the variances and covariances."""
    assert result._linear is not None and result._domain is not None
    model, states, levels = result.model, result.states, result._linear.levels
    return [
        Formula(
            moment.name,
            moment.meaning,
            closed_form(model, states, moment, levels, matrix),
            result._domain,
            caveat=LARGE_SIZE,
            is_variance=len(moment.of) > len(set(moment.of)),
        )
        for moment in moments(model, states)
        if moment.name in result.values and len(moment.of) == 1 + bool(matrix)
    ]


def _with_confirmed(
    result: Derivation, formulas: Sequence[Formula], witnesses: Sequence[Witness]
) -> Derivation:
    for formula in formulas:
        try:
            confirm.require_moment(formula, witnesses)
        except Doubt as doubt:
            result = _no_formula(result, f"{formula.name} formula", doubt)
        else:
            result = _with_formula(result, formula)
    return result


def _with_formula(result: Derivation, formula: Formula) -> Derivation:
    """`result` with one more formula, whose value replaces the numeric one."""
    values = {**result.values, formula.name: float(formula.value())}
    return replace(result, values=values, _formulas={**result._formulas, formula.name: formula})
