"""Asymptotic forms of formulas."""

from dataclasses import replace

import sympy

from fadeout._theory.approach import approach
from fadeout._theory.flow import Missing
from fadeout._theory.formula import Formula, as_expression, substituted, value_of
from fadeout._theory.limit import Limit


class LeavesBranch(Missing):
    """On the way to the limit, the conditions of a formula fail."""


def written_out(formula: Formula, limit: Limit) -> Formula:
    """The formula in the parameters alone, on the path of the limit."""
    domain, root = formula.domain, formula.domain.root
    if domain.solved or (root and root.radical is None):
        raise Missing("the level has no closed form to expand")
    if root or formula.where:
        conditions = [
            replace(c, form=substituted(c.form, formula.replacements))
            for c in (*domain.conditions, *(root.conditions if root else ()))
        ]
        point = {s: v for s, v in domain.point.items() if root is None or s != root.symbol}
        domain = replace(domain, point=point, root=None, conditions=tuple(conditions))
        formula = replace(formula, form=formula.expression, where=(), domain=domain)
    if limit.along:
        return formula.specialised(dict(limit.along), _point_on_path(formula, limit))
    return formula


def asymptotic(formula: Formula, limit: Limit) -> Formula:
    """The asymptotic form of a formula, which holds where the formula does near the limit.

    It is compared with the formula itself, far along the way to the limit.
    """
    formula = written_out(formula, limit)
    way = approach(limit, formula.domain)
    if not way.keeps(formula.domain):
        raise LeavesBranch(f"as {limit}, the level stops being positive and stable")
    way = way.generic(formula.domain.held)
    terms, conditions = way.expand(formula.form, limit.terms)
    way.confirm(formula.form, terms)
    for condition in formula.domain.conditions:
        (leading,), signs = way.expand(condition.form, 1)
        conditions += [replace(condition, form=leading), *signs]
    domain = replace(formula.domain, conditions=()).requiring(conditions)
    form = terms[0] if len(terms) == 1 else sympy.Add(*map(as_expression, terms))
    return replace(formula, form=form, domain=domain, caveat=f"{formula.caveat} {limit.caveat}")


def _point_on_path(formula: Formula, limit: Limit) -> dict[sympy.Expr, sympy.Expr]:
    """The example values, with those of the path's new parameters that put it through them."""
    point = dict(formula.domain.point)
    for variable, path in limit.along:
        for new in sorted(path.free_symbols - point.keys(), key=str):
            slope = path.diff(new)
            point[new] = sympy.S.One
            if not slope.has(new) and path.free_symbols <= point.keys() and value_of(slope, point):
                point[new] += (point[variable] - path.xreplace(point)) / slope.xreplace(point)
    return point
