"""Interval arithmetic, as formulas: bounds on an expression from bounds on some of its symbols."""

from collections.abc import Iterable, Mapping
from functools import cache, reduce
from itertools import product
from typing import TypeAlias

import sympy

from fadeout._algebra.functions import Quotient, Remainder, Step, WholeQuotient

Bounds: TypeAlias = tuple[sympy.Expr, sympy.Expr]  # the lower and the upper

_RISING = (sympy.Add, sympy.Min, sympy.Max, sympy.exp, sympy.log, sympy.tanh, Step)


def _greatest(*parts: sympy.Expr) -> sympy.Expr:
    return sympy.Max(*dict.fromkeys(parts), evaluate=False)


def _least(*parts: sympy.Expr) -> sympy.Expr:
    return sympy.Min(*dict.fromkeys(parts), evaluate=False)


def _hull(corners: Iterable[sympy.Expr]) -> Bounds:
    corners = list(corners)
    return _least(*corners), _greatest(*corners)


def enclosure(expr: sympy.Expr, ranges: Mapping[sympy.Symbol, Bounds]) -> Bounds:
    """Bounds that hold for all values in `ranges`. A divisor that may be 0 makes one infinite."""
    zero = sympy.S.Zero
    one = sympy.S.One

    @cache
    def visit(node: sympy.Expr) -> Bounds:
        if node in ranges:
            return ranges[node]
        if node.free_symbols.isdisjoint(ranges):
            return node, node
        parts = [visit(part) for part in node.args]
        if isinstance(node, _RISING):
            low, high = (
                node.func(*ends, evaluate=node.is_Add) for ends in zip(*parts, strict=True)
            )
            return low, high
        if node.is_Mul:
            fixed = sympy.Mul(*(low for low, high in parts if low == high))
            varying = (part for part in parts if part[0] != part[1])
            return reduce(_times, varying, (fixed, fixed))
        if isinstance(node, Quotient):
            top, bottom = parts
            if bottom[0] == bottom[1]:
                return _hull(Quotient(end, bottom[0]) for end in top)
            return _hull(Quotient(a, b) for a, b in product(top, _away_from_zero(bottom)))
        if node.is_Pow:
            return _power(*parts)
        if isinstance(node, Remainder | WholeQuotient):
            return _divided(node, *parts[0])
        ((low, high),) = parts
        middle = (low + high) / 2
        radius = (high - low) / 2
        other = sympy.cos if isinstance(node, sympy.sin) else sympy.sin
        slope = other(middle, evaluate=False)
        reach = radius * _greatest(slope, -slope) + radius**2 / 2
        centre = node.func(middle, evaluate=False)
        return _greatest(centre - reach, -one), _least(centre + reach, one)

    def _away_from_zero(bounds: Bounds) -> Bounds:
        """A divisor's ends, with 0 for the nearer if it can change its sign."""
        low, high = bounds
        return low * Step(low * high), high * Step(low * high)

    def _power(base: Bounds, exponent: Bounds) -> Bounds:
        (low, high) = base
        power = exponent[0]
        if power != exponent[1] or not power.is_Integer:
            ends = base if low == high else (_greatest(low, zero), _greatest(high, zero))
            return _hull(b**e for b, e in product(ends, exponent))
        if power < 0:
            low, high = _hull(1 / end for end in _away_from_zero(base))
        if power % 2:
            return low ** abs(power), high ** abs(power)
        return _greatest(low, -high, zero) ** abs(power), _greatest(-low, high) ** abs(power)

    return visit(expr)


def _divided(node: Remainder | WholeQuotient, low: sympy.Expr, high: sympy.Expr) -> Bounds:
    """`low` and `high` bound the dividend, and the divisor is constant."""
    divisor = node.args[1]
    first = WholeQuotient(low, divisor)
    last = WholeQuotient(high, divisor)
    if isinstance(node, WholeQuotient):
        return first, last
    unbroken = Step(first - last)
    return (
        unbroken * Remainder(low, divisor),
        _greatest(Remainder(high, divisor), (1 - unbroken) * divisor),
    )


def _times(first: Bounds, second: Bounds) -> Bounds:
    if first[0] == first[1] and first[0].is_nonnegative:
        return first[0] * second[0], first[0] * second[1]
    return _hull(a * b for a, b in product(first, second))
