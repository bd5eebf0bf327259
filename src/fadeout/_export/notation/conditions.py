"""Conditions as they are usually written: R0 > 1, and p <= 1."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations

import sympy

from fadeout._algebra.rational_functions import Ratio
from fadeout._export.notation.equations import Equation
from fadeout._export.notation.layout import Layout
from fadeout._export.notation.vocabulary import is_the_models, reproduction_numbers
from fadeout._model.expressions import symbol
from fadeout._theory.formulas.formula import Condition, Domain, as_expression, as_ratio
from fadeout._theory.results.records import Results

MOMENTS = "the moments"

_MOST_TERMS = 30


def labelled_conditions(
    result: Results, domains: Mapping[str, Domain], layout: Layout
) -> list[Equation]:
    """Each condition once. One that only some results need says which."""
    users: dict[tuple[sympy.Expr, sympy.Expr, bool], list[str]] = {}
    signs = [(a, b, Domain().sign_of(gap).expression) for a, b, gap in _comparisons(result) if gap]
    for name, domain in domains.items():
        for condition in domain.conditions:
            if len(as_ratio(condition.form)) < _MOST_TERMS:
                sides = _sides(signs, condition, domain, layout)
                users.setdefault((*sides, condition.strict), []).append(name)
    lines = []
    for (larger, smaller, strict), names in users.items():
        general = len(names) == len(domains) or "R0" in names or MOMENTS in names
        listed = ", ".join(names) if len(names) < 5 else f"{', '.join(names[:3])} and others"
        lines.append(_line(larger, smaller, strict, layout, "" if general else f"for {listed}"))
    return lines


def _line(
    larger: sympy.Expr, smaller: sympy.Expr, strict: bool, layout: Layout, remark: str
) -> Equation:
    """The left side is a short one, and not a number if that can be helped."""
    options = [(larger, ">", smaller), (smaller, "<", larger)]
    options = [o for o in options if layout.width(o[0]) <= layout.line / 3]
    left, relation, right = min(
        [*options, (sympy.S.Zero, "<", larger - smaller)], key=lambda o: bool(o[0].is_number)
    )
    first = layout.fit(left)
    second = layout.fit(right)
    where = [*first.where, *second.where]
    relation = relation + "=" * (not strict)
    return Equation("", "", second.expr, where, None, remark, relation, left=first.expr)


def _sides(
    signs: Sequence[tuple[sympy.Expr, sympy.Expr, sympy.Expr]],
    condition: Condition,
    domain: Domain,
    layout: Layout,
) -> tuple[sympy.Expr, sympy.Expr]:
    """The larger side and the smaller. `signs` has known pairs, each with the sign of its gap."""
    ratio = as_ratio(condition.form)
    for larger, smaller, gap in signs:
        if not as_ratio(gap - ratio.expression):
            return larger, smaller
    if not ratio.bottom.is_constant():
        return ratio.tidy(domain.point), sympy.S.Zero
    ring = ratio.field.ring
    terms = list(ratio.top.terms())
    first, second = (
        ratio.field.whole(ring.from_dict({m: sign * c for m, c in terms if sign * c > 0}))
        for sign in (1, -1)
    )
    if len(terms) == 2:
        return first.expression, second.expression
    return layout.tidy(first, domain.point), layout.tidy(second, domain.point)


def _comparisons(result: Results) -> Iterator[tuple[sympy.Expr, sympy.Expr, Ratio]]:
    """Each reproduction number against 1 and against each other, with their difference."""
    numbers = {name: ratio.expression for name, ratio in reproduction_numbers(result).items()}
    for name, formula in result.threshold_formulas.items():
        if not is_the_models(result.model, name) and not formula.domain.root:
            yield symbol(name), sympy.S.One, as_ratio(as_expression(formula.form) - 1)
    for (larger, above), (smaller, below) in permutations([*numbers.items(), (sympy.S.One, 1)], 2):
        yield _plainest(result, larger), _plainest(result, smaller), as_ratio(above - below)


def _plainest(result: Results, number: sympy.Expr) -> sympy.Expr:
    """R0 for a type reproduction number that is above 1 just when R0 is."""
    if number.is_number or is_the_models(result.model, "R0"):
        return number
    own = result.formulas[number.name]
    R0 = result.formulas["R0"]
    alike = len(own.domain.conditions) == len(R0.domain.conditions)
    return symbol("R0") if alike and not as_expression(R0.form).has(sympy.Max) else number
