"""Where a disease-free state is stable while nobody is infected, in closed form."""

from collections.abc import Sequence
from dataclasses import replace

import sympy

from fadeout._algebra.linear import Matrix, irreducible_blocks
from fadeout._algebra.rational_functions import Field, Ratio
from fadeout._model.empty_states import emptied
from fadeout._theory.equilibrium.linearise import routh_column
from fadeout._theory.equilibrium.mean_field import MeanField
from fadeout._theory.formulas.formula import Condition, Domain


def where_stable(ode: MeanField, counts: Sequence[sympy.Expr], domain: Domain) -> Domain:
    """The part of `domain` where the equilibrium `counts` is stable. If the conditions for that
    are too long, the domain is not complete."""
    if not ode.free:
        return domain
    drift = _drift(ode, counts)
    if drift is None:
        return replace(domain, complete=False)
    present = [state for state in range(len(drift)) if state not in ode.absent]
    if _is_compartmental(_block(drift, present), domain):
        return domain
    reduced = _block(drift, ode.free)
    for total in ode.totals:
        own = total.weights[total.dependent]
        for row, state in zip(reduced, ode.free, strict=True):
            for at, other in enumerate(ode.free):
                row[at] -= drift[state][total.dependent] * total.weights[other] / own
    for states in irreducible_blocks(reduced):
        if not _is_compartmental(block := _block(reduced, states), domain):
            column = routh_column(block)
            domain = domain.requiring(map(Condition, column or []))
            domain = replace(domain, complete=domain.complete and column is not None)
    return domain


def _drift(ode: MeanField, counts: Sequence[sympy.Expr]) -> Matrix | None:
    """The Jacobian, or None if a rate has no derivative there."""
    there = dict(zip(ode.states, counts, strict=True))
    empty = [state for state, count in there.items() if count == 0]
    slopes = {
        (row, column): emptied(rate.diff(state), empty).xreplace(there)
        for row, rate in enumerate(ode.rates)
        for column, state in enumerate(ode.states)
        if rate.has(state) and column not in ode.absent
    }
    if any(slope.has(sympy.nan, sympy.zoo) for slope in slopes.values()):
        return None
    field = Field.of(slopes.values())
    drift = [[field(0)] * len(counts) for _ in counts]
    for (row, column), slope in slopes.items():
        entry = field(slope)
        for state, step in enumerate(ode.jumps[row]):
            if step:
                drift[state][column] += entry * step
    return drift


def _block(matrix: Matrix, among: Sequence[int]) -> list[list[Ratio]]:
    return [[matrix[i][j] for j in among] for i in among]


def _is_compartmental(drift: Matrix, domain: Domain) -> bool:
    """Whether a disturbance only moves between states or leaves them. Then it never grows or
    oscillates for ever, by Gershgorin's theorem."""
    size = range(len(drift))
    moves = (drift[i][j] for i in size for j in size if i != j)
    losses = (-sum((drift[i][j] for i in size), drift[0][0].field(0)) for j in size)
    return all(map(domain.keeps_nonnegative, moves)) and all(map(domain.keeps_nonnegative, losses))
