"""Conditions as they are usually written: R0 > 1, and p <= 1."""

from collections.abc import Iterator
from itertools import permutations

import sympy

from fadeout._algebra.ratio import Ratio
from fadeout._model.expressions import symbol
from fadeout._printing.equations import Equation
from fadeout._printing.layout import Layout
from fadeout._printing.vocabulary import is_the_models, reproduction_numbers
from fadeout._theory.formula import Condition, Domain, as_expression, as_ratio
from fadeout._theory.records import Results

_MOST_TERMS = 30


def condition_lines(result: Results, domain: Domain, layout: Layout) -> list[Equation]:
    lines = []
    for condition in domain.conditions:
        if len(as_ratio(condition.form)) >= _MOST_TERMS:
            continue
        larger, smaller = _sides(result, condition, domain, layout)
        relation = ">" if condition.strict else ">="
        if larger.is_number:
            larger, smaller, relation = smaller, larger, relation.replace(">", "<")
        if layout.width(larger) > layout.line / 3:
            larger, smaller, relation = smaller, larger, relation.translate({60: ">", 62: "<"})
        if layout.width(larger) > layout.line / 3:
            whole = layout.tidy(condition.form, domain.point)
            lines.append(
                Equation("0", "0", *layout.fit(whole), relation="<" if condition.strict else "<=")
            )
            continue
        left, right = layout.fit(larger), layout.fit(smaller)
        where = [*left.where, *right.where]
        lines.append(Equation("", "", right.expr, where, relation=relation, left=left.expr))
    return lines


def _sides(
    result: Results, condition: Condition, domain: Domain, layout: Layout
) -> tuple[sympy.Expr, sympy.Expr]:
    """The larger side and the smaller."""
    ratio = as_ratio(condition.form)
    for larger, smaller, gap in _comparisons(result):
        if gap and not as_ratio(Domain().sign_of(gap).expression - ratio.expression):
            return larger, smaller
    if not ratio.bottom.is_constant():
        return ratio.tidy(domain.point), sympy.S.Zero
    ring, terms = ratio.field.ring, list(ratio.top.terms())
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
    for (larger, above), (smaller, below) in permutations([*numbers.items(), (sympy.S.One, 1)], 2):
        yield _plainest(result, larger), _plainest(result, smaller), as_ratio(above - below)


def _plainest(result: Results, number: sympy.Expr) -> sympy.Expr:
    """R0 for a type reproduction number that is above 1 just when R0 is."""
    if number.is_number or is_the_models(result.model, "R0"):
        return number
    own, R0 = result.formulas[number.name], result.formulas["R0"]
    alike = len(own.domain.conditions) == len(R0.domain.conditions)
    return symbol("R0") if alike and not as_expression(R0.form).has(sympy.Max) else number
