"""Rewriting polynomials without subtraction, given quantities that are known to be positive.

With R0 - 1 or 1 - pi kept as one symbol, most formulas have only positive coefficients. That
proves their sign, and it lets floating point evaluate them without cancellation. Each rewriting
is an identity, so it stays true where a known quantity is not positive after all.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, islice, product
from typing import NamedTuple

import numpy as np
import sympy

from fadeout._algebra.rational_functions import (
    Field,
    Polynomial,
    Ratio,
    coefficients,
    has_one_sign,
    irreducible_factors,
)

_MOST_SUBSETS = 64
_MOST_TERMS = 5_000
_MOST_ELEVATION = 4
_MOST_WEIGHTS = 8


class Factored(NamedTuple):
    """A constant times powers of polynomials."""

    field: Field
    constant: sympy.Rational
    factors: tuple[tuple[Polynomial, int], ...]


class _Shift(NamedTuple):
    """A known quantity a*p - b, which is used as p = (known + b)/a."""

    variable: sympy.Expr
    value: Ratio


class _Share(NamedTuple):
    """A known quantity 1 - (a sum of variables), which is used as 1 = known + that sum."""

    variables: tuple[int, ...]
    one: Polynomial


class Rewriter:
    """Rewrites elements of `home` in a field that also has the `known` quantities as generators."""

    def __init__(self, home: Field, known: Iterable[sympy.Expr]) -> None:
        decays = (g for g in home.generators if isinstance(g, sympy.exp) and g.exp.is_negative)
        candidates = dict.fromkeys([*known, *(1 - decay for decay in decays)])
        sums = [k for k in candidates if k.is_Add and k not in home.index]
        self.base = Field.of([*home.generators, *sums])
        self.field = Field((*self.base.generators, *sums))
        self.equals: list[tuple[Polynomial, Polynomial]] = []
        self.shares: list[_Share] = []
        shifts: list[_Shift] = []
        for quantity in sums:
            written = self.base(quantity).moved(self.field)
            if written.bottom.is_one() and not has_one_sign(written.top):
                self._learn(written.top, self.field(quantity).top, shifts)
        # A shift goes before those whose variables it brings in.
        self.shifts: list[_Shift] = []
        while shifts:
            free = [s for s in shifts if not any(self._brings(t, s) for t in shifts)]
            self.shifts.append((free or shifts)[0])
            shifts = [s for s in shifts if s is not self.shifts[-1]]

    def is_one(self, polynomial: Polynomial) -> bool:
        """Whether this is a sum such as pi + (1 - pi)."""
        return any(polynomial == share.one for share in self.shares)

    def _brings(self, first: _Shift, second: _Shift) -> bool:
        return second.variable in self.field.used(first.value.top * first.value.bottom)

    def _learn(self, written: Polynomial, name: Polynomial, shifts: list[_Shift]) -> None:
        self.equals.append((written, name))
        ring = self.field.ring
        taken = ring.from_dict({m: -c for m, c in written.terms() if c < 0})
        given = written + taken
        if given.is_one() and taken.total_degree() == 1:
            variables = tuple(i for i, degree in enumerate(taken.degrees()) if degree)
            self.shares.append(_Share(variables, name + taken))
            return
        for index, variable in enumerate(self.field.generators):
            parts = coefficients(given, index)
            if len(parts) == 2 and parts[0].is_zero() and taken.degrees()[index] == 0:
                value = self.field.whole(name + taken) / self.field.whole(parts[1])
                shifts.append(_Shift(variable, value))

    def rewrite(self, ratio: Ratio) -> Factored:
        """`ratio`, with each factor free of subtraction where that can be done."""
        constant, factors = ratio.factors
        powers: dict[str, tuple[Polynomial, int]] = {}
        for factor, power in factors:
            better = self._factor(self.field.adopt(factor, ratio.field))
            content, parts = _parts(better)
            constant *= content**power
            for part, times in parts:
                before = powers.get(str(part), (part, 0))[1]
                powers[str(part)] = (part, before + times * power)
        return Factored(self.field, constant, tuple(p for p in powers.values() if p[1]))

    def _factor(self, polynomial: Polynomial) -> Ratio:
        whole = self.field.whole(polynomial)
        for written, name in self.equals:
            if polynomial in (written, -written):
                return self.field.whole(name if polynomial == written else -name)
        if has_one_sign(polynomial) or len(polynomial) > _MOST_TERMS:
            return whole
        subsets = (s for n in range(len(self.shifts) + 1) for s in combinations(self.shifts, n))
        best = None
        for shifts in [*islice(subsets, _MOST_SUBSETS), tuple(self.shifts)]:
            tried = self._apply(whole, shifts)
            if has_one_sign(tried.top) and (best is None or len(tried) < len(best)):
                best = tried
        return best or (tried if len(tried) <= 4 * len(whole) else whole)

    def _apply(self, ratio: Ratio, shifts: Sequence[_Shift]) -> Ratio:
        for shift in shifts:
            if len(ratio) <= _MOST_TERMS:
                ratio = ratio.substitute(shift.variable, shift.value)
        return Ratio(self.field, self._bernstein(ratio.top), ratio.bottom)

    def _bernstein(self, polynomial: Polynomial) -> Polynomial:
        """Each coefficient that depends on shares such as pi, in Bernstein's basis."""
        if not self.shares or has_one_sign(polynomial):
            return polynomial
        ring = self.field.ring
        shared = {index for share in self.shares for index in share.variables}
        terms: dict[tuple[int, ...], dict[tuple[int, ...], int]] = defaultdict(dict)
        for monomial, coefficient in polynomial.terms():
            rest = tuple(0 if i in shared else int(e) for i, e in enumerate(monomial))
            terms[rest][monomial] = coefficient
        groups = {rest: ring.from_dict(group) for rest, group in terms.items()}
        shares = [s for s in self.shares if any(polynomial.degrees()[i] for i in s.variables)]
        lowest: Polynomial = sum(_lowest_form(group, shares) for group in groups.values())
        if len(shares) == 1 and (degrees := _natural_degrees(groups, shares[0])):
            natural: Polynomial = sum(
                _homogeneous(groups[rest], shares[0], degrees[rest]) for rest in groups
            )
            if has_one_sign(natural) and len(natural) <= 1.5 * len(lowest):
                return natural
        return lowest


def _degree(polynomial: Polynomial, share: _Share) -> int:
    return int(max(sum(m[i] for i in share.variables) for m in polynomial.monoms()))


def _homogeneous(polynomial: Polynomial, share: _Share, degree: int) -> Polynomial:
    ring = polynomial.context()
    by_degree: dict[int, dict[tuple[int, ...], int]] = defaultdict(dict)
    for monomial, coefficient in polynomial.terms():
        by_degree[sum(monomial[i] for i in share.variables)][monomial] = coefficient
    return sum(ring.from_dict(t) * share.one ** (degree - own) for own, t in by_degree.items())


def _lowest_form(group: Polynomial, shares: Sequence[_Share]) -> Polynomial:
    """The Bernstein form of the lowest degree that has one sign, or else of the lowest degree."""
    if has_one_sign(group):
        return group
    shares = [share for share in shares if _degree(group, share)]
    for share in shares:
        group = _homogeneous(group, share, _degree(group, share))
    raised = group
    for share in list(shares) * _MOST_ELEVATION:
        raised = raised if has_one_sign(raised) else raised * share.one
    return raised if has_one_sign(raised) else group


def _natural_degrees(
    groups: Mapping[tuple[int, ...], Polynomial], share: _Share
) -> dict[tuple[int, ...], int] | None:
    """Degrees that follow the other variables' powers, as when pi always comes with an alpha.

    A form with such degrees keeps factors like alpha1*(1 - pi) + alpha2*pi in sight.
    """
    powers = np.array(list(groups))
    powers = powers[:, np.ptp(powers, axis=0) > 0]
    if not 0 < powers.shape[1] <= _MOST_WEIGHTS:
        return None
    least = np.array([_degree(group, share) for group in groups.values()])
    degrees = np.array(list(product((0, 1, -1), repeat=powers.shape[1]))) @ powers.T
    degrees += (least - degrees).max(axis=1, keepdims=True)
    return dict(zip(groups, degrees[degrees.sum(axis=1).argmin()].tolist(), strict=True))


def _parts(ratio: Ratio) -> tuple[sympy.Rational, list[tuple[Polynomial, int]]]:
    above, top = safe_factors(ratio.top)
    below, bottom = safe_factors(ratio.bottom)
    return sympy.Rational(above, below), [*top, *((factor, -power) for factor, power in bottom)]


def safe_factors(polynomial: Polynomial) -> tuple[int, list[tuple[Polynomial, int]]]:
    """Factors that bring in no subtraction: x^3 + y^3 stays whole."""
    content, factors = irreducible_factors(polynomial)
    if has_one_sign(polynomial) and not all(has_one_sign(factor) for factor, _ in factors):
        simple = [(factor, power) for factor, power in factors if len(factor) == 1]
        rest = polynomial / content
        for factor, power in simple:
            rest /= factor**power
        return content, [*simple, (rest, 1)]
    return content, factors


def proven_sign(ratio: Ratio, known: Iterable[sympy.Expr]) -> int | None:
    """The sign of `ratio` wherever all symbols and `known` are positive, if that can be shown."""
    if not ratio:
        return 0
    field, constant, factors = Rewriter(ratio.field, known).rewrite(ratio)
    for factor, power in factors:
        positive = all(g.is_Add or g.is_nonnegative for g in field.used(factor))
        if power % 2 and not (has_one_sign(factor) and positive):
            return None
    return 1 if constant > 0 else -1
