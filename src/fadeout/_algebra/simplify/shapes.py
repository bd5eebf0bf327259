"""The shortest way found to write one rational function: nested, or as a sum of a few fractions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import sympy

from fadeout._algebra.rational_functions import (
    Field,
    Point,
    Polynomial,
    Ratio,
    coefficients,
    has_one_sign,
    product,
)
from fadeout._algebra.simplify.horner import nest
from fadeout._algebra.simplify.signs import safe_factors

Factors = Sequence[tuple[Polynomial, int]]

# Lengths are in names and numbers, which are one more than the operations between them.
_POWER = 0.9
_BRACKET = 0.3
_MINUS = 1.2  # but not in R0 - 1 or 1 - p
_FRACTION_INSIDE = 1.2
_FRACTION_BELOW = 0.4  # or beside a 1

_EVERY_NESTING = 8  # terms up to which every variable is tried outermost
_MOST_TO_SPLIT = 40
_SHORT_ENOUGH = 14  # for a sum that has fractions to stand in brackets
_SPLITS_FOLLOWED = 2
_MOST_SPLITS = 2


class Term(NamedTuple):
    """A constant times powers of generators, by their index, and of sums."""

    constant: sympy.Rational
    factors: tuple[tuple[int | Sum, int], ...]
    length: float


class Sum(NamedTuple):
    terms: tuple[Term, ...]
    length: float

    @property
    def has_fraction(self) -> bool:
        return any(power < 0 for term in self.terms for _, power in term.factors)


def _beside_one(terms: Sequence[Term]) -> bool:
    """Whether a sum is like R0 - 1 or 1 + a/b, which are read at a glance."""
    return len(terms) == 2 and any(not term.factors and abs(term.constant) == 1 for term in terms)


def _sum(terms: Iterable[Term]) -> Sum:
    terms = tuple(terms)
    negative = sum(term.constant.p < 0 for term in terms)
    minus = 0 if _beside_one(terms) else _MINUS * min(negative, len(terms) - negative)
    return Sum(terms, sum(term.length for term in terms) + minus)


class Shaper:
    """Arranges elements of one field. `lengths` has the generators that count as more than 1."""

    def __init__(self, field: Field, point: Point, lengths: Mapping[sympy.Expr, float]) -> None:
        self.field = field
        self.point = point
        self.lengths = np.array([lengths.get(generator, 1.0) for generator in field.generators])
        self.aliases: dict[str, Polynomial] = {}  # shorter names for some factors
        self.leaders: list[Polynomial] = []  # generators that read best by themselves, as R0 does
        self._factors: dict[str, tuple[int, Factors]] = {}
        self._nested: dict[str, Sum] = {}
        self._bulks: dict[str, float] = {}

    def factored(self, polynomial: Polynomial) -> tuple[int, Factors]:
        if (key := str(polynomial)) not in self._factors:
            content, factors = safe_factors(polynomial)
            turned = []
            for factor, power in factors:
                if self.field.is_negative(factor, self.point):
                    content = content * (-1) ** power
                    factor = -factor
                turned.append((self.aliases.get(str(factor), factor), power))
            self._factors[key] = content, turned
        return self._factors[key]

    def parts(self, ratio: Ratio) -> tuple[sympy.Rational, Factors]:
        (above, top) = self.factored(ratio.top)
        (below, bottom) = self.factored(ratio.bottom)
        return sympy.Rational(above, below), [*top, *((f, -power) for f, power in bottom)]

    def bulk(self, factors: Factors) -> float:
        """A quick estimate of the length. Nesting will save more of a longer sum."""
        total = 0.0
        for factor, power in factors:
            if (key := str(factor)) not in self._bulks:
                powers = np.array(factor.monoms(), dtype=int)
                signs = factor.coeffs()
                flat = ((powers > 0) @ self.lengths).sum() + _POWER * (powers > 1).sum()
                flat += sum(abs(c) != 1 for c in signs) + (not powers[-1].any())
                if len(factor) > 2 or powers[-1].any():
                    flat += _MINUS * sum(c < 0 for c in signs)
                self._bulks[key] = flat * len(factor) ** -0.12 + _BRACKET * (len(factor) > 1)
            total += self._bulks[key] + _POWER * (abs(power) > 1)
        return total

    def shortest(self, ratio: Ratio, hints: Sequence[Ratio] = (), depth: int = 0) -> Sum:
        """`hints` are worth splitting off, as the mean is off a variance."""
        best = _sum(self._fraction(*self.parts(ratio)))
        if depth == _MOST_SPLITS or len(ratio) <= 2:
            return best
        whole = self.bulk(self.parts(ratio)[1])
        options = {}
        for part in (*hints, *(self._splits(ratio) if len(ratio) <= _MOST_TO_SPLIT else ())):
            if part and (rest := ratio - part) and self._adds_no_pole(part, ratio):
                bulk = self.bulk(self.parts(part)[1]) + self.bulk(self.parts(rest)[1])
                options[round(bulk, 6)] = part, rest
        for bulk in sorted(options)[: 1 if depth else _SPLITS_FOLLOWED]:
            if bulk < 1.2 * whole + 2:
                best = min(best, *self._in_two(*options[bulk], depth), key=lambda s: s.length)
        return best

    def _in_two(self, first: Ratio, second: Ratio, depth: int) -> Iterator[Sum]:
        def added(*ratios: Ratio) -> Sum:
            return _sum(t for ratio in ratios for t in self.shortest(ratio, (), depth + 1).terms)

        yield added(first, second)
        common = Ratio(self.field, first.top.gcd(second.top), first.bottom.gcd(second.bottom))
        constant, factors = self.parts(common)
        common = common / self.field(constant)
        constant = sympy.S.One
        if self.bulk(factors) > 1.5:
            inner = added(first / common, second / common)
            if inner.length <= _SHORT_ENOUGH:
                yield _sum([self._term(constant, [*self._bases(factors), (inner, 1)])])

    def _splits(self, ratio: Ratio) -> Iterator[Ratio]:
        """The lowest and the highest power of each generator, and the residue at simple poles."""
        whole = self.field.whole
        for generator in self.field.used(ratio.top):
            index = self.field.index[generator]
            top, bottom = (coefficients(side, index) for side in (ratio.top, ratio.bottom))
            x = self.field(generator)
            above, below = ([k for k, c in enumerate(side) if c != 0] for side in (top, bottom))
            for end in (0, -1):
                term = whole(top[above[end]]) * x ** above[end]
                yield term / whole(ratio.bottom)
                if len(below) > 1:
                    yield term / (whole(bottom[below[end]]) * x ** below[end])
        for factor, power in self.factored(ratio.bottom)[1]:
            for index, degree in enumerate(factor.degrees() if 1 < len(factor) <= 4 else ()):
                if degree == 1:
                    rest, slope = map(whole, coefficients(factor, index))
                    pole = whole(factor) ** power
                    yield (ratio * pole).substitute(
                        self.field.generators[index], -rest / slope
                    ) / pole

    def _adds_no_pole(self, part: Ratio, ratio: Ratio) -> bool:
        return (part.bottom / part.bottom.gcd(ratio.bottom)).is_constant()

    def _fraction(self, constant: sympy.Rational, factors: Factors) -> Sequence[Term]:
        """One fraction, or the terms of a lone sum."""
        turned = (
            at for at, (f, power) in enumerate(factors) if power == 1 and 1 - f in self.leaders
        )
        if constant < 0 and (at := next(turned, None)) is not None:
            # Below the threshold too, it is R0 - 1 and not -(1 - R0).
            constant = -constant
            factors = [*factors[:at], (-factors[at][0], 1), *factors[at + 1 :]]
        bases = self._bases(factors)
        lone = bases[0][0] if len(bases) == 1 and bases[0][1] == 1 == abs(constant) else None
        if isinstance(lone, Sum):
            return [term._replace(constant=constant * term.constant) for term in lone.terms]
        options = [self._term(constant, bases)]
        # g/(R*g + a) is shorter as 1/(R + a/g).
        for at, (factor, power) in enumerate(factors if len(factors) < 6 else ()):
            for other, (single, times) in enumerate(factors if power == -1 else ()):
                if len(factor) == 2 and len(single) == times == 1 and self._frees(single, factor):
                    rest = [base for k, base in enumerate(bases) if k not in (at, other)]
                    terms = (self.field.ring.from_dict(dict([term])) for term in factor.terms())
                    shares = (self.field.whole(t) / self.field.whole(single) for t in terms)
                    below = _sum(t for share in shares for t in self._fraction(*self.parts(share)))
                    options.append(self._term(constant, [*rest, (below, -1)]))
        return [min(options, key=lambda term: term.length)]

    def _frees(self, single: Polynomial, factor: Polynomial) -> bool:
        """Whether dividing `factor` by the generator `single` leaves a leader as a term."""
        terms = (self.field.ring.from_dict(dict([term])) for term in factor.terms())
        return any(term == single * leader for term in terms for leader in self.leaders)

    def _bases(self, factors: Factors) -> list[tuple[int | Sum, int]]:
        return [
            (factor.degrees().index(1) if len(factor) == 1 else self._polynomial(factor), power)
            for factor, power in factors
        ]

    def _term(self, constant: sympy.Rational, bases: Sequence[tuple[int | Sum, int]]) -> Term:
        length = float(abs(constant.p) != 1 or all(power < 0 for _, power in bases))
        length += constant.q != 1
        for base, power in bases:
            length += _POWER * (abs(power) > 1)
            if isinstance(base, Sum):
                awkward = power > 0 and not _beside_one(base.terms)
                inside = _FRACTION_INSIDE if awkward else _FRACTION_BELOW
                length += base.length + _BRACKET + inside * base.has_fraction
            else:
                length += self.lengths[base]
        return Term(constant, tuple(bases), length)

    def _polynomial(self, polynomial: Polynomial) -> Sum:
        if (key := str(polynomial)) not in self._nested:
            shared = [
                index
                for index, powers in enumerate(zip(*polynomial.monoms(), strict=True))
                if max(powers) and (len(polynomial) > 2 or sum(map(bool, powers)) == 1)
            ]
            if len(polynomial) > _EVERY_NESTING:
                shared = [nest(polynomial)[0]]
            options = (
                _sum(t for group in groups if group != 0 for t in self._fraction(*self._of(group)))
                for index in shared[: 1 if len(polynomial) == 2 else None] or [-1]
                for groups in self._groupings(polynomial, index)
            )
            self._nested[key] = min(options, key=lambda option: option.length)
        return self._nested[key]

    def _of(self, polynomial: Polynomial) -> tuple[sympy.Rational, Factors]:
        content, factors = self.factored(polynomial)
        return sympy.Integer(content), factors

    def _groupings(self, polynomial: Polynomial, index: int) -> Iterator[list[Polynomial]]:
        ring = self.field.ring
        if len(polynomial) <= 2:
            yield [ring.from_dict(dict([term])) for term in polynomial.terms()]
            return
        x = ring.gen(index)
        groups = [c * x**power for power, c in enumerate(coefficients(polynomial, index)) if c != 0]
        yield groups
        if len(groups) > 2 and len(polynomial) <= _EVERY_NESTING and has_one_sign(polynomial):
            yield [groups[0], polynomial - groups[0]]

    def expression(self, shape: Sum, names: Sequence[sympy.Expr]) -> sympy.Expr:
        """`shape` with `names` for the generators."""
        terms = []
        for term in shape.terms:
            powers = [
                (self.expression(base, names) if isinstance(base, Sum) else names[base]) ** power
                for base, power in term.factors
            ]
            terms.append(product(term.constant, powers))
        return sympy.Add(*terms)
