"""Conditions as they are usually written: R0 > 1, and p <= 1."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations

import sympy

from fadeout._algebra.rational_functions import Ratio
from fadeout._export.notation.equations import Equation
from fadeout._export.notation.layout import Layout
from fadeout._export.readable.vocabulary import is_the_models, reproduction_numbers
from fadeout._model.expressions import symbol
from fadeout._theory.formulas.formula import Condition, Domain, as_expression, as_ratio
from fadeout._theory.results.records import Results

MOMENTS = "the moments"

_MOST_TERMS = 30
_MOST_COMPARED = 400


def labelled_conditions(
    result: Results, domains: Mapping[str, Domain], layout: Layout
) -> list[Equation]:
    """Each condition once. One that only some results need says which."""
    users: dict[tuple[sympy.Expr, sympy.Expr, bool], list[str]] = {}
    signs = [(a, b, Domain().sign_of(gap).expression) for a, b, gap in _comparisons(result) if gap]
    for name, domain in domains.items():
        for sides in _for_a_root(domain, layout):
            users.setdefault(sides, []).append(name)
        root = domain.root
        for condition in (*domain.conditions, *(root.conditions if root else ())):
            if pair := _sides(signs, condition, domain, layout):
                users.setdefault((*pair, condition.strict), []).append(name)
    lines = []
    for (larger, smaller, strict), names in users.items():
        general = len(names) == len(domains) or "R0" in names or MOMENTS in names
        listed = ", ".join(names) if len(names) < 5 else f"{', '.join(names[:3])} and others"
        lines.append(_line(larger, smaller, strict, layout, "" if general else f"for {listed}"))
    return lines


def _for_a_root(domain: Domain, layout: Layout) -> Iterator[tuple[sympy.Expr, sympy.Expr, bool]]:
    """An equilibrium that solves a polynomial must be real and positive."""
    if (root := domain.root) is None or root.state is None:
        return
    yield root.symbol, sympy.S.Zero, True
    if len(root.coefficients) == 3 and sum(map(len, root.coefficients)) < 2 * _MOST_TERMS:
        c, b, a = root.coefficients
        if b and not domain.keeps_nonnegative(-a * c):
            turned = b * (1 if b.value(domain.point) > 0 else -1)
            square, product = (
                layout.tidy(turned, domain.point) ** 2,
                layout.tidy(a * c * 4, domain.point),
            )
            above, below = square.as_powers_dict(), product.as_powers_dict()
            shared = (x for x in above if x.is_Symbol and x in below)
            common = sympy.Mul(*(x ** min(above[x], below[x]) for x in shared))
            yield square / common, product / common, False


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
) -> tuple[sympy.Expr, sympy.Expr] | None:
    """The larger side and the smaller, unless they are long. `signs` has known pairs, each with the
    sign of its gap."""
    ratio = as_ratio(condition.form)
    for larger, smaller, gap in signs if len(ratio) < _MOST_COMPARED else ():
        if not as_ratio(gap - ratio.expression):
            return larger, smaller
    if len(ratio) >= _MOST_TERMS:
        return None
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
