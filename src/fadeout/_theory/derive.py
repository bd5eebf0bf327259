"""The method: limit, equilibrium, linearise, solve, name.

Numbers come first, and always. Closed forms follow for as long as the time budget lasts.
"""

from dataclasses import replace
from typing import TypeAlias

import numpy as np
import sympy

from fadeout._algebra.budget import DEFAULT_SECONDS, Budget, OverBudget
from fadeout._algebra.evaluate import mp
from fadeout._algebra.linear import Matrix
from fadeout._algebra.ratio import Ratio
from fadeout._errors import located
from fadeout._model.loading import ModelSource, load
from fadeout._numerics.levels import _rates_at, _slopes
from fadeout._numerics.moments import _covariance
from fadeout._theory import notes
from fadeout._theory.derivation import LARGE_SIZE, Derivation, Numbers
from fadeout._theory.elimination import Equilibrium, solve_equilibrium
from fadeout._theory.formula import Domain, Formula
from fadeout._theory.linearise import (
    Linear,
    covariance,
    linearise,
    parameter_domain,
    smooth,
    validity,
)
from fadeout._theory.moments import closed_form, moments, offset_of, weights_of
from fadeout._theory.reproduction import Invasion, invasion, reproduction_number
from fadeout._theory.scaling import Flow, Missing, large_size_limit
from fadeout._theory.search import Choice, Level, choose_level, refine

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
    result = derive_numbers(model, level=level, budget=budget)
    return _with_moments(_with_equilibrium(_with_R0(result, budget), budget), budget)


def derived(source: Derivable, level: int | None, timeout: float) -> Derivation:
    return (
        source if isinstance(source, Derivation) else derive(source, level=level, timeout=timeout)
    )


def derive_numbers(
    source: ModelSource, *, level: int | None = None, budget: Budget | None = None
) -> Derivation:
    """A derivation with values, and no formulas."""
    model = load(source)
    try:
        flow = large_size_limit(model, budget or Budget())
    except Missing as reason:
        missing = dict.fromkeys(["equilibrium", "covariance", "R0"], str(reason))
        return Derivation(model, missing=missing)
    result = Derivation(model, _flow=flow)
    try:
        found = invasion(model, flow)
        result = replace(result, values={"R0": found.R0}, _invasion=found)
    except Missing as reason:
        result = _lacking(result, "R0", str(reason))
    free = result._invasion.level.counts if result._invasion else None
    try:
        with located(model._place):
            choice = choose_level(flow, level, result.values.get("R0"), free)
    except Missing as reason:
        choice = Choice((), None, str(reason))
    result = replace(result, _choice=choice)
    if choice.level is None:
        result = _lacking(result, "equilibrium", choice.reason)
        result = _lacking(result, "covariance", "there is no stable level to fluctuate around")
    else:
        result = _with_numbers(result, flow, choice, choice.level)
    for state in model.states:
        if state not in result.states:
            why = f"no rate depends on {state}, so it grows without bound and has no level"
            result = _lacking(result, state, why)
    return replace(result, notes=tuple(notes.notes(result)))


def _lacking(result: Derivation, what: str, why: str) -> Derivation:
    return replace(result, missing={**result.missing, what: why})


def _with_numbers(result: Derivation, flow: Flow, choice: Choice, level: Level) -> Derivation:
    model, system = result.model, flow.system
    x, p = level.counts[None], flow.numbers(flow.point)
    with np.errstate(all="ignore"):
        rates = _rates_at(system, x, p)[0]
        drift = system.jumps.T @ _slopes(system, x, p)[0]
        if rates.min() < -1e-12 * abs(rates).max():
            why = f"{model.transitions[rates.argmin()]} has a negative rate at the level"
            return _lacking(_lacking(result, "equilibrium", why), "covariance", why)
        result = _lacking_for(result, flow, choice, level)
        spread = None if "covariance" in result.missing else _covariance(system, x, p)[0]
    values = dict(result.values)
    for moment in moments(model, result.states) if "means" not in result.missing else ():
        weights = [flow.numbers(weights_of(model, result.states, name))[0] for name in moment.of]
        if len(weights) == 1:
            offset = flow.numbers([offset_of(model, moment.of[0])])[0, 0]
            values[moment.name] = float(weights[0] @ level.counts + offset)
        elif spread is not None:
            values[moment.name] = float(weights[0] @ spread @ weights[1])
    noise = (system.jumps.T * rates) @ system.jumps
    numbers = Numbers(level.counts, drift, noise, None if spread is None else spread.astype(float))
    return replace(result, values=values, _numbers=numbers)


def _lacking_for(result: Derivation, flow: Flow, choice: Choice, level: Level) -> Derivation:
    """`result`, with what this kind of level does not have."""
    if level.kind == "unstable":
        result = _lacking(result, "means", choice.reason)
        return _lacking(result, "covariance", "the equilibrium is unstable")
    if level.kind == "centre":
        frequency = abs(max(level.eigenvalues, key=lambda value: value.real).imag)
        why = (
            f"the equilibrium is a centre: its drift matrix has purely imaginary eigenvalues "
            f"(±{frequency:.6g}i), so nothing damps the fluctuations"
        )
        return _lacking(result, "covariance", why)
    try:
        smooth(flow.rates, flow.states, flow.at(level.counts))
    except Missing as reason:
        return _lacking(result, "covariance", str(reason))
    return result


def _hints(result: Derivation) -> list[sympy.Expr]:
    """The user's definitions in the parameters: their differences are worth keeping whole."""
    states = result.model._state_symbols
    return [expr for expr in result.model.definitions.values() if not expr.has(*states)]


def _with_R0(result: Derivation, budget: Budget) -> Derivation:
    if result._invasion is None:
        return result
    try:
        formula, levels = budget.run(_R0, result._invasion, _hints(result), share=0.25)
    except OverBudget as late:
        return _lacking(result, "R0 formula", f"the algebra {late}; {_NUMERIC}")
    except Missing as reason:
        return _lacking(result, "R0 formula", f"{reason}; {_NUMERIC}")
    return _with_formulas(replace(result, _disease_free=levels), [formula])


def _R0(found: Invasion, hints: list[sympy.Expr]) -> tuple[Formula, list[sympy.Expr]]:
    return reproduction_number(found, parameter_domain(found.flow, hints))


def _with_equilibrium(result: Derivation, budget: Budget) -> Derivation:
    if result._numbers is None:
        return result
    try:
        work = (result._flow, result._choice, _hints(result))
        equilibrium, linear, domain = budget.run(_equilibrium, *work, share=0.6)
    except OverBudget as late:
        return _lacking(result, "formulas", f"the algebra {late}; {_NUMERIC}")
    except Missing as reason:
        return _lacking(result, "formulas", f"{reason}; {_NUMERIC}")
    result = replace(result, _equilibrium=equilibrium, _linear=linear, _domain=domain)
    return _with_formulas(result, _named(result, ()))


def _equilibrium(
    flow: Flow, choice: Choice, hints: list[sympy.Expr]
) -> tuple[Equilibrium, Linear, Domain]:
    assert choice.level is not None
    counts = refine(flow, choice.level)
    rates, margins = smooth(flow.rates, flow.states, flow.at(counts))
    flow = replace(flow, rates=tuple(rates))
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
    return equilibrium, linear, domain


def _with_moments(result: Derivation, budget: Budget) -> Derivation:
    if result._linear is None or "covariance" in result.missing:
        return result
    try:
        matrix, forms = budget.run(_second_moments, result, share=0.9)
    except OverBudget as late:
        return _lacking(result, "covariance formulas", f"the algebra {late}; {_NUMERIC}")
    except Missing as reason:
        return _lacking(result, "covariance formulas", f"{reason}; {_NUMERIC}")
    return _with_formulas(replace(result, _covariance=matrix), forms)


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


def _with_formulas(result: Derivation, formulas: list[Formula]) -> Derivation:
    """`result` with more formulas. Their values replace the numeric ones, which must agree."""
    values, kept = dict(result.values), dict(result._formulas)
    for formula in formulas:
        value, numeric = formula.value(), result.values[formula.name]
        kind = formula.name.partition("_")[0].replace("cov", "var")
        scale = max(abs(v) for name, v in result.values.items() if name.startswith(kind))
        if mp.isfinite(value) and abs(value - numeric) > 1e-5 * scale + 1e-300:
            why = f"its closed form gives {float(value):.9g} and a numeric solve {numeric:.9g}"
            result = _lacking(result, f"{formula.name} formula", why)
            continue
        kept[formula.name] = formula
        values[formula.name] = float(value) if mp.isfinite(value) else numeric
    return replace(result, values=values, _formulas=kept)
