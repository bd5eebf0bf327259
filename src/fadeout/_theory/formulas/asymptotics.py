"""Asymptotic forms of formulas."""

from dataclasses import replace

import sympy

from fadeout._runtime.missing import Missing, Reason
from fadeout._theory.formulas.formula import (
    Condition,
    Formula,
    as_expression,
    as_ratio,
    value_of,
)
from fadeout._theory.formulas.limit import Limit
from fadeout._theory.formulas.limit_path import Approach, approach


def unstable_in(limit: Limit) -> str:
    return f"as {limit}, the equilibrium stops being positive and stable"


def on_the_way(formula: Formula, limit: Limit) -> tuple[Formula, Approach]:
    """The formula on the path of the limit, with its root among the conditions."""
    if formula.shown is not None:
        formula = replace(formula, form=formula.expression, where=(), shown=None)
    domain = formula.domain
    root = formula.domain.root
    named = {}
    if domain.solved or (root and root.radical is None):
        raise Missing("the equilibrium has no closed form to expand")
    if formula.where:
        form = formula.ratio if formula.is_staged else formula.expression
        formula = replace(formula, form=form, where=(), is_staged=False)
    if root and root.radical is not None:
        named[root.symbol] = root.radical.xreplace(dict(limit.along))
        domain = replace(domain, root=None, conditions=(*domain.conditions, *root.conditions))
        formula = replace(formula, domain=domain)
    if limit.along:
        formula = formula.specialised(dict(limit.along), _point_on_path(formula, limit))
    # A symbol's being positive goes without saying, but that of its radicals does not.
    conditions = (*formula.domain.conditions, *(Condition(as_ratio(symbol)) for symbol in named))
    point = {symbol: value for symbol, value in formula.domain.point.items() if symbol not in named}
    domain = replace(formula.domain, point=point, conditions=conditions)
    return replace(formula, domain=domain), approach(limit, domain, named)


def asymptotic(formula: Formula, limit: Limit) -> Formula:
    """The asymptotic form of a formula, which holds where the formula does near the limit.

    It is compared with the formula itself, far along the way to the limit.
    """
    formula, way = on_the_way(formula, limit)
    if not way.keeps(formula.domain):
        raise Missing(unstable_in(limit), Reason.LEAVES_BRANCH)
    if not way.generic(formula.domain.held).keeps(formula.domain):
        formula, way = _at_its_zeros(formula, way)
    way = way.generic(formula.domain.held)
    terms, conditions = way.expand(formula.form, limit.terms)
    way.confirm(formula.form, terms)
    for condition in formula.domain.conditions:
        (leading,), signs = way.expand(condition.form, 1)
        conditions += [replace(condition, form=leading), *signs]
    domain = replace(formula.domain, conditions=()).requiring(conditions)
    form = terms[0] if len(terms) == 1 else sympy.Add(*map(as_expression, terms))
    return replace(formula, form=form, domain=domain, caveat=f"{formula.caveat} {limit.caveat}")


def _at_its_zeros(formula: Formula, way: Approach) -> tuple[Formula, Approach]:
    """For a formula that lasts to the limit only because some parameters are 0."""
    moved = {variable for variable, _ in way.limit.steps}
    zeros = {p: value for p, value in way.point.items() if value == 0 and p not in moved}
    special = formula.specialised(zeros, {})
    held = tuple(dict.fromkeys([*formula.domain.held, *zeros]))
    domain = replace(special.domain, point=formula.domain.point, held=held)
    named = {symbol: radical.xreplace(zeros) for symbol, radical in way.named.items()}
    return replace(special, domain=domain), replace(way, named=named)


def _point_on_path(formula: Formula, limit: Limit) -> dict[sympy.Expr, sympy.Expr]:
    """The given values, with those of the path's new parameters that put it through them."""
    point = dict(formula.domain.point)
    for variable, path in limit.along:
        for new in sorted(path.free_symbols - point.keys(), key=str):
            slope = path.diff(new)
            point[new] = sympy.S.One
            if not slope.has(new) and path.free_symbols <= point.keys() and value_of(slope, point):
                point[new] += (point[variable] - path.xreplace(point)) / slope.xreplace(point)
    return point
