"""Expansions of formulas with roots in them.

Each root is replaced by the start of its own series, which leaves a rational function whose
cancellations are exact. The root of a square takes the sign that it has at a given point.
"""

from typing import NamedTuple

import sympy

from fadeout._algebra.ratio import Field, Point, Ratio, coefficients, has_one_sign
from fadeout._algebra.series import is_rational_in, rational_terms

_MOST_DEPTH = 16
_ROOTS = (1, 2, 3, 4, 6, 12)  # of the small quantity, in whose powers a series may run


class Expansion(NamedTuple):
    terms: list[sympy.Expr]
    positive: list[sympy.Expr]  # what was taken to be positive, as it is at the point


class NotAlgebraic(Exception):
    """The variable is inside something other than a root."""


class _NeedsRoot(Exception):
    """The series is not in whole powers of the small quantity."""


def radical_terms(
    expr: sympy.Expr,
    variable: sympy.Symbol,
    target: sympy.Expr,
    side: int,
    count: int,
    point: Point,
) -> Expansion:
    """The first `count` terms that are not zero, as `variable` comes to `target` from `side`."""
    small, gap = sympy.Dummy(positive=True), side * (variable - target)
    for root in _ROOTS:
        there = small**-root if target == sympy.oo else target + side * small**root
        try:
            terms, positive = _settled(expr.xreplace({variable: there}), small, count, point)
        except _NeedsRoot:
            continue
        back = (1 / variable if target == sympy.oo else gap) ** sympy.Rational(1, root)
        return Expansion([term.tidy(point).xreplace({small: back}) for term in terms], positive)
    raise NotAlgebraic


def _settled(
    expr: sympy.Expr, small: sympy.Symbol, count: int, point: Point
) -> tuple[list[Ratio], list[sympy.Expr]]:
    """The terms, once longer series for the roots no longer change them."""
    before: list[sympy.Expr] = []
    for depth in range(count + 1, count + _MOST_DEPTH, 2):
        positive: list[sympy.Expr] = []
        try:
            ratio = _truncated(expr, small, depth, point, positive)
        except ZeroDivisionError:
            continue
        found = map(_reduced, rational_terms(ratio, small, sympy.S.Zero, count + 2 * (count > 1)))
        terms = [term for term in found if term][:count]
        if terms and [term.expression for term in terms] == before:
            return terms, positive
        before = [term.expression for term in terms]
    return terms or [ratio.field(0)], positive


def _truncated(
    expr: sympy.Expr, small: sympy.Symbol, depth: int, point: Point, positive: list[sympy.Expr]
) -> Ratio:
    """`expr` as a rational function of `small`, with `depth` terms for each root."""
    ratio = _reduced(Field.of([expr, small])(expr))
    for generator in ratio.field.generators:
        if generator == small or not generator.has(small):
            continue
        if not (generator.is_Pow and generator.exp.is_Rational):
            raise NotAlgebraic
        base = _truncated(generator.base, small, depth, point, positive)
        series = _power(base, generator.exp, small, depth, point, positive)
        field = Field.of([*ratio.field.generators, *series.field.generators])
        ratio = ratio.moved(field).substitute(generator, series.moved(field))
    assert is_rational_in(ratio, small)
    return _reduced(ratio)


def _power(
    base: Ratio,
    exponent: sympy.Rational,
    small: sympy.Symbol,
    depth: int,
    point: Point,
    positive: list[sympy.Expr],
) -> Ratio:
    """The start of the series of a power, by J. C. P. Miller's recurrence."""
    if not base:
        return base
    order, given = _power_series(base, small, depth)
    if not (order * exponent).is_Integer:
        raise _NeedsRoot
    lead = _signed_power(given[0], exponent, point, positive)
    field = Field.of([*base.field.generators, lead])
    given, found = [_reduced(term / given[0]).moved(field) for term in given], [field(1)]
    for n in range(1, depth):
        parts = (field(exponent * k - n + k) * given[k] * found[n - k] for k in range(1, n + 1))
        found.append(sum(parts, field(0)) / n)
    series = sum((term * field(small) ** n for n, term in enumerate(found)), field(0))
    return field(lead) * field(small) ** int(order * exponent) * series


def _power_series(ratio: Ratio, small: sympy.Symbol, depth: int) -> tuple[int, list[Ratio]]:
    """The lowest power of `small`, and `depth` coefficients from there."""
    field, order, sides = ratio.field, 0, []
    for sign, polynomial in ((1, ratio.top), (-1, ratio.bottom)):
        terms = [field.whole(c) for c in coefficients(polynomial, field.index[small])]
        lowest = next(power for power, term in enumerate(terms) if term)
        order += sign * lowest
        sides.append(terms[lowest:] + [field(0)] * depth)
    top, bottom = sides
    found: list[Ratio] = []
    for n in range(depth):
        known = sum((bottom[k] * found[n - k] for k in range(1, n + 1)), field(0))
        found.append((top[n] - known) / bottom[0])
    return order, found


def _signed_power(
    ratio: Ratio, exponent: sympy.Rational, point: Point, positive: list[sympy.Expr]
) -> sympy.Expr:
    """`ratio` to a fractional power, with whole powers of its factors taken outside the root."""
    constant, factors = ratio.oriented(point)
    if constant < 0:
        raise NotAlgebraic
    outside, inside = [], []
    for factor, power in factors:
        base, whole = ratio.field.expression(factor), int(power * exponent)
        outside.append(base**whole)
        inside.append(base ** (power - whole / exponent))
        if whole and not has_one_sign(factor):
            positive.append(base)
    return constant**exponent * sympy.Mul(*outside) * sympy.Mul(*inside) ** exponent


def _reduced(ratio: Ratio) -> Ratio:
    """`ratio` with the square of each square root multiplied out, and likewise other roots."""
    roots = [g for g in ratio.field.generators if g.is_Pow and g.exp.is_Rational and g.exp.p == 1]
    if not roots:
        return ratio
    field = Field.of([*ratio.field.generators, *(root.base for root in roots)])
    ratio = ratio.moved(field)
    for root in sorted(roots, key=sympy.count_ops, reverse=True):
        degree, base, sides = root.exp.q, field(root.base), []
        for polynomial in (ratio.top, ratio.bottom):
            terms = enumerate(coefficients(polynomial, field.index[root]))
            parts = (
                field.whole(c) * base ** (k // degree) * field(root) ** (k % degree)
                for k, c in terms
            )
            sides.append(sum(parts, field(0)))
        ratio = sides[0] / sides[1]
    return ratio
