"""Expansions of formulas with roots in them, by arithmetic on truncated power series.

Coefficients are exact, so what cancels is seen to cancel. The root of a square takes the sign
that it has at a given point.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy

from fadeout._algebra.rational_functions import (
    Field,
    Point,
    Polynomial,
    Ratio,
    coefficients,
    has_one_sign,
)

_MOST_SPARE_TERMS = 12
_ROOTS = (1, 2, 3, 4, 6, 12)  # of the small quantity, in whose powers a series may run


class Expansion(NamedTuple):
    terms: list[sympy.Expr]
    positive: list[sympy.Expr]  # what was taken to be positive, as it is at the point


class NotAlgebraic(Exception):
    """The variable is inside something other than a root."""


class _NeedsRoot(Exception):
    """The series is not in whole powers of the small quantity."""


class _TooShort(Exception):
    """All the known terms of a series have cancelled."""


def radical_terms(
    ratio: Ratio,
    named: Mapping[sympy.Symbol, sympy.Expr],
    variable: sympy.Symbol,
    target: sympy.Expr,
    side: int,
    count: int,
    point: Point,
) -> Expansion:
    """The first `count` terms that are not zero, as `variable` comes to `target` from `side`.

    The symbols in `named` stand for expressions.
    """
    small = sympy.Dummy(positive=True)
    for root in _ROOTS:
        there = small**-root if target == sympy.oo else target + side * small**root
        gap = 1 / variable if target == sympy.oo else side * (variable - target)
        terms: list[sympy.Expr] = []
        try:
            for depth in range(count, count + _MOST_SPARE_TERMS):
                work = _Expander({**named, variable: there}, small, depth, point)
                try:
                    series = work.ratio(ratio)
                except _TooShort:
                    continue
                powers = enumerate(series.terms, series.order)
                terms = [c.tidy(point) * gap ** sympy.Rational(k, root) for k, c in powers if c]
                if len(terms) >= count:
                    break
        except _NeedsRoot:
            continue
        return Expansion(terms[:count] or [sympy.S.Zero], work.positive)
    raise NotAlgebraic


@dataclass(frozen=True)
class _Series:
    """small^order * (terms[0] + terms[1]*small + ...), known for as far as `terms` go."""

    order: int
    terms: tuple[Ratio, ...]  # in one field, and the first is not 0

    @staticmethod
    def of(order: int, terms: Sequence[Ratio]) -> _Series:
        terms = [_reduced(term) for term in terms]
        zeros = next((at for at, term in enumerate(terms) if term), len(terms))
        return _Series(order + zeros, tuple(_together(terms[zeros:])))

    def __add__(self, other: _Series) -> _Series:
        low = min(self.order, other.order)
        high = min(series.order + len(series.terms) for series in (self, other))
        powers = [*range(self.order, self.order + len(self.terms))]
        powers += range(other.order, other.order + len(other.terms))
        terms = _together([*self.terms, *other.terms])
        sums = []
        for power in range(low, high):
            first, *rest = [t for k, t in zip(powers, terms, strict=True) if k == power]
            sums.append(sum(rest, first))
        return _Series.of(low, sums)

    def __mul__(self, other: _Series) -> _Series:
        known = min(len(self.terms), len(other.terms))
        both = _together([*self.terms[:known], *other.terms[:known]])
        left = both[:known]
        right = both[known:]
        products = [
            sum((left[k] * right[n - k] for k in range(n)), left[n] * right[0])
            for n in range(known)
        ]
        return _Series.of(self.order + other.order, products)

    def power(self, exponent: sympy.Rational, lead: Ratio) -> _Series:
        """By J. C. P. Miller's recurrence. `lead` is that power of the first term."""
        if not (self.order * exponent).is_Integer:
            raise _NeedsRoot
        lead, *given = _together([lead, *(term / self.terms[0] for term in self.terms)])
        number = lead.field
        terms = [lead]
        for n in range(1, len(given)):
            parts = (
                number(exponent * k - n + k) * given[k] * terms[n - k] for k in range(1, n + 1)
            )
            terms.append(sum(parts, number(0)) / n)
        return _Series.of(int(self.order * exponent), terms)


@dataclass
class _Expander:
    moving: Mapping[sympy.Symbol, sympy.Expr]  # symbols that depend on `small`
    small: sympy.Symbol
    depth: int
    point: Point
    positive: list[sympy.Expr] = field(default_factory=list)
    _known: dict[sympy.Expr, _Series] = field(default_factory=dict)

    def ratio(self, ratio: Ratio) -> _Series:
        top, bottom = (self._polynomial(ratio.field, side) for side in (ratio.top, ratio.bottom))
        if not bottom.terms:
            raise _TooShort
        return top * bottom.power(sympy.S.NegativeOne, bottom.terms[0] ** -1)

    def _polynomial(self, home: Field, polynomial: Polynomial) -> _Series:
        """By Horner's scheme in each generator that moves."""
        moving = [g for g in home.used(polynomial) if g.has(self.small, *self.moving)]
        if not moving:
            return _Series.of(0, [home.whole(polynomial)] + [home(0)] * (self.depth - 1))
        # The other generators go first, so that the bulk is sorted by powers of a plain symbol.
        generator = max(moving, key=lambda g: sympy.count_ops(self.moving.get(g, g)))
        series = self._generator(generator)
        total = None
        for part in reversed(coefficients(polynomial, home.index[generator])):
            if total is not None:
                total *= series
            if not part.is_zero():
                term = self._polynomial(home, part)
                total = term if total is None else total + term
        assert total is not None
        return total

    def _generator(self, generator: sympy.Expr) -> _Series:
        if generator not in self._known:
            self._known[generator] = self._expanded(generator)
        return self._known[generator]

    def _expanded(self, generator: sympy.Expr) -> _Series:
        if generator == self.small:
            number = Field.of([])
            return _Series(1, (number(1), *[number(0)] * (self.depth - 1)))
        if generator in self.moving:
            return self.ratio(Field.of([self.moving[generator]])(self.moving[generator]))
        if not (generator.is_Pow and generator.exp.is_Rational):
            raise NotAlgebraic
        base = self.ratio(Field.of([generator.base])(generator.base))
        if not base.terms:
            raise _TooShort
        lead = _signed_power(base.terms[0], generator.exp, self.point, self.positive)
        return base.power(generator.exp, Field.of([lead])(lead))


def _together(ratios: Sequence[Ratio]) -> list[Ratio]:
    """The same functions, all in one field."""
    fields = {ratio.field for ratio in ratios}
    if len(fields) <= 1:
        return list(ratios)
    common = Field.of(generator for home in fields for generator in home.generators)
    return [ratio if ratio.field is common else ratio.moved(common) for ratio in ratios]


def _signed_power(
    ratio: Ratio, exponent: sympy.Rational, point: Point, positive: list[sympy.Expr]
) -> sympy.Expr:
    """`ratio` to a fractional power, with whole powers of its factors taken outside the root."""
    constant, factors = ratio.oriented(point)
    if constant < 0:
        raise NotAlgebraic
    outside = []
    inside = []
    for factor, power in factors:
        base = ratio.field.expression(factor)
        whole = int(power * exponent)
        outside.append(base**whole)
        inside.append(base ** (power - whole / exponent))
        if whole and not has_one_sign(factor):
            positive.append(base)
    return constant**exponent * sympy.Mul(*outside) * sympy.Mul(*inside) ** exponent


def _reduced(ratio: Ratio) -> Ratio:
    """`ratio` with the square of each square root multiplied out, and likewise other roots."""
    roots = [
        g
        for g, above, below in zip(
            ratio.field.generators, ratio.top.degrees(), ratio.bottom.degrees(), strict=True
        )
        if g.is_Pow and g.exp.is_Rational and g.exp.p == 1 and max(above, below) >= g.exp.q
    ]
    if not roots:
        return ratio
    field = Field.of([*ratio.field.generators, *(root.base for root in roots)])
    ratio = ratio.moved(field)
    for root in sorted(roots, key=sympy.count_ops, reverse=True):
        degree = root.exp.q
        base = field(root.base)
        sides = []
        for polynomial in (ratio.top, ratio.bottom):
            terms = enumerate(coefficients(polynomial, field.index[root]))
            parts = (
                field.whole(c) * base ** (k // degree) * field(root) ** (k % degree)
                for k, c in terms
            )
            sides.append(sum(parts, field(0)))
        ratio = sides[0] / sides[1]
    return ratio
