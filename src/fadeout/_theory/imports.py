"""Switching off the infection that comes from outside, as R0 requires."""

from collections.abc import Set
from dataclasses import replace

import sympy

from fadeout._model.table import Table
from fadeout._theory.emptying import emptied
from fadeout._theory.flow import Flow
from fadeout._theory.lack import Missing


def without_imports(model: Table, flow: Flow) -> tuple[Flow, tuple[int, ...]]:
    """`flow` with only the infection that cases cause, and the rows in which that is a change."""
    infected = {flow.states[state] for state in flow.infected}
    rates, rows = list(flow.rates), []
    for row, (jump, rate) in enumerate(zip(flow.jumps, flow.rates, strict=True)):
        steps = [jump[state] for state in flow.infected]
        if not any(steps) or emptied(rate, infected) == 0:
            continue
        if min(steps) < 0:
            raise Missing(
                f"no disease-free state: {model.transitions[row]} goes on when nobody is infected"
            )
        rates[row] = _caused(rate, infected)
        rows.append(row)
    return replace(flow, rates=tuple(rates)), tuple(rows)


def _caused(expr: sympy.Expr, infected: Set[sympy.Symbol]) -> sympy.Expr:
    """`expr` without the terms that keep it from vanishing with the infected: I + iota is I."""
    if emptied(expr, infected) == 0:
        return expr
    if expr.free_symbols.isdisjoint(infected):
        return sympy.S.Zero
    # In 1 - exp(-k*(I + iota)), the import is inside the function.
    for function in sorted(expr.atoms(sympy.exp), key=sympy.default_sort_key):
        inner = _caused(sympy.factor_terms(function.exp), infected)
        inside = expr.xreplace({function: sympy.exp(inner)})
        if inner != 0 and emptied(inside, infected) == 0:
            return inside
    if expr.is_Add:
        return sympy.Add(*(_caused(term, infected) for term in expr.args))
    if expr.is_Pow and expr.exp.is_positive and expr.exp.free_symbols.isdisjoint(infected):
        return _caused(expr.base, infected) ** expr.exp
    if expr.is_Mul:
        # The factor N - I of the susceptibles is not the force of infection.
        forces = {factor: _caused(factor, infected) for factor in expr.args}
        forces = {old: new for old, new in forces.items() if new != 0 and not new.is_negative}
        if not forces:
            return sympy.S.Zero
        if len(forces) == 1:
            return sympy.Mul(*(forces.get(factor, factor) for factor in expr.args))
    elif expr.is_Pow and expr.exp.is_negative:
        return sympy.S.Zero
    raise Missing(
        "the imports cannot be told from the infection that cases cause; give each its own row"
    )
