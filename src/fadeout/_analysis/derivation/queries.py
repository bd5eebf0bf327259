"""Questions that a user asks of a finished derivation."""

from dataclasses import replace
from typing import Any

import numpy as np
import sympy

from fadeout._algebra.linear import Matrix
from fadeout._errors import InputError, located
from fadeout._model.table import Transition
from fadeout._numerics.arrays import Array
from fadeout._runtime.budget import Budget, OverBudget
from fadeout._runtime.missing import Missing, MissingResult
from fadeout._theory.equilibrium.bifurcation import backward_margin
from fadeout._theory.equilibrium.elimination import balance_equations
from fadeout._theory.fluctuations.layered import counts_of, is_unsolved
from fadeout._theory.formulas.formula import Formula
from fadeout._theory.formulas.moment_names import covariance_names
from fadeout._theory.formulas.stationary_points import StationaryPoint, stationary_points
from fadeout._theory.results.records import ClosedEquilibrium, Results
from fadeout._theory.results.stage_checks import is_stable_at
from fadeout._theory.results.time_records import ClosedFinalSize

Entries = list[list[Formula]] | Array | None  # closed forms, or else numbers, or else nothing


def closed_equilibrium(result: Results) -> ClosedEquilibrium | None:
    """None in a limit, and where the equilibrium has no closed form."""
    return None if isinstance(result.equilibrium, MissingResult) else result.equilibrium


def matrices(result: Results) -> dict[str, Entries]:
    """The equilibrium as a row, and the drift, noise and covariance matrices."""
    by_name: dict[str, Entries] = dict.fromkeys(("equilibrium", "drift", "noise", "covariance"))
    steady = result.numbers.steady
    closed = result.equilibrium
    if not isinstance(steady, MissingResult):
        by_name |= {
            "equilibrium": steady.equilibrium.counts[None],
            "drift": steady.drift,
            "noise": steady.noise,
        }
    names = covariance_names(result.model, result.states)
    if not isinstance(result.numbers.fluctuations, MissingResult):
        by_name["covariance"] = np.array([[result.values[name] for name in row] for row in names])
    if isinstance(closed, MissingResult):
        return by_name
    linear = closed.linear
    forms: dict[str, Matrix] = {
        "equilibrium": [linear.coordinates],
        "drift": linear.drift,
        "noise": linear.noise,
    }
    if all(name in result.formulas for row in names for name in row):
        by_name["covariance"] = [[result.formulas[name] for name in row] for row in names]
    for name, rows in forms.items():
        by_name[name] = [
            [Formula(name, name, entry, closed.domain) for entry in row] for row in rows
        ]
    return by_name


def next_generation(result: Results) -> tuple[list[str], dict[str, Entries]]:
    """The infected states, and F, V and K = F V^-1 in the disease-free state, if there is one."""
    if isinstance(invasion := result.numbers.thresholds.invasion, MissingResult):
        return [], {}
    transmission = invasion.transmission
    squares: dict[str, Entries] = dict(
        transmission.matrices(transmission.case_rates(invasion.numbers))
    )
    closed = {} if isinstance(result.next_generation, MissingResult) else result.next_generation
    for name, rows in closed.items():
        domain = replace(result.formulas["R0"].domain, root=None)
        squares[name] = [[Formula(name, name, entry, domain) for entry in row] for row in rows]
    return [result.states[state] for state in transmission.ode.infected], squares


def roots(result: Results) -> dict[sympy.Symbol, float]:
    """The named counts that formulas use, with their values."""
    values: dict[sympy.Symbol, float] = {}
    for domain in (formula.domain for formula in result.formulas.values()):
        symbols = [symbol for symbol, _ in domain.solved]
        if domain.root:
            symbols.append(domain.root.symbol)
        values |= {symbol: float(domain.point[symbol]) for symbol in symbols}
    if is_unsolved(result) and not isinstance(steady := result.numbers.steady, MissingResult):
        values |= zip(counts_of(result), steady.equilibrium.counts.tolist(), strict=True)
    return values


def equations(result: Results) -> list[sympy.Expr]:
    """Expressions that the named counts make zero."""
    named = {f.domain.root.symbol: f.domain.root for f in result.formulas.values() if f.domain.root}
    zeros = [root.polynomial for root in named.values()]
    if (closed := closed_equilibrium(result)) and closed.domain.solved:
        zeros += [equation.expression for equation in closed.solution.equations]
    if is_unsolved(result):
        counts = dict(zip(result.ode.states, counts_of(result), strict=True))
        zeros += [balance.xreplace(counts) for balance in balance_equations(result.ode)]
    if isinstance(result.closed_final_size, ClosedFinalSize):
        zeros.append(result.closed_final_size.equation)
    return zeros


def stable_equilibria(result: Results) -> list[dict[str, float]]:
    stable = result.numbers.stable
    return [
        dict(zip(result.states, equilibrium.counts.tolist(), strict=True)) for equilibrium in stable
    ]


def stationary_in(
    result: Results, name: str, parameter: str, budget: Budget
) -> list[StationaryPoint]:
    with located(result.model.place):
        formula = result.formula(name)
        variable = result.parameter(parameter)
        try:
            points = budget.run(stationary_points, formula, variable)
        except Missing as reason:
            raise InputError(f"no stationary points: {reason}") from None
        except OverBudget as late:
            raise InputError(f"the algebra for the stationary points {late}") from None
    closed = closed_equilibrium(result)
    if formula.domain.complete or closed is None:
        return points
    return [
        replace(p, inside=p.inside and is_stable_at(result.model, closed, variable, p.value))
        for p in points
    ]


def bifurcation_in(result: Results, parameter: str) -> sympy.Expr:
    with located(result.model.place):
        R0 = result.formula("R0")
        variable = result.parameter(parameter)
        try:
            if (closed := closed_equilibrium(result)) is None:
                raise Missing("there is no closed form for an endemic equilibrium at these values")
            margin = backward_margin(R0, closed.solution, result.ode.infected, variable)
        except Missing as reason:
            raise InputError(f"the direction of the bifurcation was not found: {reason}") from None
    return margin.tidy(R0.domain.point)


def major_outbreak(result: Results) -> dict[str, float]:
    """For one case in each infected state; with seasons, one that arrives at t = 0."""
    if isinstance(result.season, MissingResult):
        return result.numbers.thresholds.major_outbreak()
    probabilities = result.season.probabilities
    return (
        {}
        if isinstance(probabilities, MissingResult)
        else {n: float(c[0]) for n, c in probabilities.items()}
    )


def new_infections(result: Results) -> list[Transition]:
    if isinstance(result.season, MissingResult):
        return result.numbers.thresholds.new_infections(result.model)
    return result.season.new_infections


def outbreak_by_time(result: Results) -> dict[str, Any] | None:
    season = result.season
    if isinstance(season, MissingResult) or isinstance(season.probabilities, MissingResult):
        return None
    return {"times": season.times, "chance": season.probabilities}


def cycle(result: Results) -> dict[str, Any] | None:
    return None if isinstance(result.cycle, MissingResult) else dict(vars(result.cycle))
