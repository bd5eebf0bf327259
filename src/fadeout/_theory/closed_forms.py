"""The algebra of a derivation, in the pieces that are each given a share of the time budget."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sympy

from fadeout._algebra.linear import Matrix
from fadeout._model.table import Table
from fadeout._theory.elimination import solve_equilibrium
from fadeout._theory.emptying import emptied
from fadeout._theory.flow import Flow
from fadeout._theory.formula import Domain, Formula
from fadeout._theory.invasion import Invasion, Onset
from fadeout._theory.lack import Lack, Missing
from fadeout._theory.level import refine
from fadeout._theory.linearise import covariance, linearise, parameter_domain, smooth, validity
from fadeout._theory.moments import LARGE_SIZE, Kind, Moment, closed_form, means, spreads
from fadeout._theory.records import ClosedLevel, Numbers, Steady
from fadeout._theory.reproduction import initial_number, reproduction_number

_MOST_TERMS = 500_000


def _domain(model: Table, flow: Flow) -> Domain:
    """The differences in the user's definitions are worth keeping whole."""
    hints = [expr for expr in model.definitions.values() if not expr.has(*model.state_symbols)]
    return parameter_domain(flow, hints)


def R0(model: Table, found: Invasion) -> tuple[Formula, list[sympy.Expr]]:
    return reproduction_number(found, _domain(model, found.transmission.flow))


def R_initial(model: Table, start: Onset) -> Formula:
    return initial_number(start, _domain(model, start.transmission.flow))


def level(model: Table, steady: Steady) -> ClosedLevel:
    flow, choice = steady.flow, steady.choice
    counts = refine(flow, steady.level)
    rates, margins = smooth(flow.rates, flow.states, flow.at(counts))
    zeros = [held for held in flow.held if held.is_Symbol]
    flow = replace(flow, rates=tuple(emptied(rate, zeros) for rate in rates))
    equilibrium = solve_equilibrium(flow, counts)
    linear = linearise(flow, equilibrium, margins)
    rank = None
    if equilibrium.root and not choice.by_flow:
        state = equilibrium.root.state
        rivals = [other.counts[state] for other in choice.stable if other.endemic]
        below = int(np.count_nonzero(np.array(rivals) < steady.level.counts[state]))
        rank = -1 if below >= len(rivals) - 1 else below
    stable = steady.level.kind == "stable"
    domain = validity(_domain(model, flow), equilibrium, linear, stable, rank)
    return ClosedLevel(steady, equilibrium, linear, replace(domain, held=flow.held))


def means_of(numbers: Numbers, closed: ClosedLevel) -> list[Formula]:
    if isinstance(closed.steady.means, Lack):
        return []
    return _named(numbers.model, closed, means(numbers.model, numbers.states), ())


def covariance_of(model: Table, closed: ClosedLevel) -> tuple[Matrix, list[Formula]]:
    matrix = covariance(closed.linear)
    if sum(len(entry) for row in matrix for entry in row) > _MOST_TERMS:
        raise Missing(f"the closed forms have over {_MOST_TERMS:,} terms")
    return matrix, _named(model, closed, spreads(model, closed.steady.flow.state_names), matrix)


def _named(
    model: Table, closed: ClosedLevel, wanted: Sequence[Moment], matrix: Matrix
) -> list[Formula]:
    formulas = []
    for moment in wanted:
        form = closed_form(
            model, closed.steady.flow.state_names, moment, closed.linear.levels, matrix
        )
        assert form.factors  # found now, while a variance is still on the budget
        formulas.append(
            Formula(
                moment.name,
                moment.meaning,
                form,
                closed.domain,
                caveat=LARGE_SIZE,
                is_variance=moment.kind is Kind.VARIANCE,
            )
        )
    return formulas
