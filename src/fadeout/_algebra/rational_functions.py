"""Rational functions on FLINT's multivariate polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from math import prod
from typing import Any, TypeAlias

import flint
import sympy

from fadeout._algebra.evaluate import Precise, evaluate, exact, mp, precise
from fadeout._algebra.factoring import Polynomial as Polynomial
from fadeout._algebra.factoring import in_order
from fadeout._algebra.factoring import irreducible_factors as irreducible_factors
from fadeout._runtime.work import charge_gcd, charge_product

Point: TypeAlias = Mapping[sympy.Expr, Any]

_HUGE = mp.mpf("1e5000")


class Field:
    """The rational functions of some generators.

    A generator is a symbol, or a part of an expression that is not rational, such as exp(-k*I).
    Generators are treated as independent, so an identity found here is true, but one that rests
    on a relation between them is missed.
    """

    def __init__(self, generators: tuple[sympy.Expr, ...]) -> None:
        self.generators = generators
        self.index = {generator: i for i, generator in enumerate(generators)}
        self.ring = flint.fmpz_mpoly_ctx.get(("x", len(generators)), "deglex")
        self.rationals = flint.fmpq_mpoly_ctx.get(("x", len(generators)), "deglex")

    @staticmethod
    def of(expressions: Iterable[sympy.Expr]) -> Field:
        """The smallest field that holds all of `expressions`."""
        generators: set[sympy.Expr] = set()
        for expr in expressions:
            _collect(expr, generators)
        return _field(tuple(sorted(generators, key=sympy.default_sort_key)) or (sympy.Symbol("_"),))

    def __reduce__(self) -> tuple[Any, ...]:
        return _field, (self.generators,)

    def __call__(self, expr: sympy.Expr | int) -> Ratio:
        """`expr` as an element of the field."""
        one = self.ring.constant(1)
        if isinstance(expr, int):
            return Ratio(self, one * expr, one)
        if expr in self.index:
            return Ratio(self, self.ring.gen(self.index[expr]), one)
        if expr.is_Rational:
            return Ratio(self, one * expr.p, one * expr.q)
        if expr.is_Add:
            return sum(map(self, expr.args), self(0))
        if expr.is_Mul:
            return prod(map(self, expr.args), start=self(1))
        base, exponent = _as_power(expr)
        if exponent == 1:
            raise KeyError(f"{expr} is not in this field")
        return self(base) ** exponent

    def whole(self, polynomial: Polynomial) -> Ratio:
        return Ratio(self, polynomial, self.ring.constant(1))

    def quotient(self, top: Polynomial, bottom: Polynomial) -> Ratio:
        """top/bottom in lowest terms. `bottom` must not be zero."""
        if bottom.leading_coefficient() < 0:
            top = -top
            bottom = -bottom
        return Ratio(self, *_cancelled(top, bottom))

    def adopt(self, polynomial: Polynomial, home: Field) -> Polynomial:
        """A polynomial of the field `home`, as one of this field."""
        images = [
            self.ring.gen(self.index[g]) if g in self.index else self.ring.constant(0)
            for g in home.generators
        ]
        return polynomial.compose(*images, ctx=self.ring)

    def used(self, polynomial: Polynomial) -> list[sympy.Expr]:
        """The generators that occur in `polynomial`."""
        return [g for g, d in zip(self.generators, polynomial.degrees(), strict=True) if d > 0]

    def symbols(self, polynomial: Polynomial) -> set[sympy.Symbol]:
        return {s for generator in self.used(polynomial) for s in generator.free_symbols}

    def expression(self, polynomial: Polynomial) -> sympy.Expr:
        terms = (
            sympy.Mul(int(c), *(g ** int(e) for g, e in zip(self.generators, m, strict=True) if e))
            for m, c in polynomial.terms()
        )
        return sympy.Add(*terms)

    def is_negative(self, polynomial: Polynomial, point: Point) -> bool:
        """Whether a polynomial with a subtraction is known to be negative at `point`."""
        if has_one_sign(polynomial) or not self.symbols(polynomial) <= point.keys():
            return False
        return bool(self.value(polynomial, point) < 0)

    def value(self, polynomial: Polynomial, point: Point) -> Precise:
        """The value at `point`: exact if the generators' values are rational, then rounded."""
        arguments = [flint.fmpq(0)] * len(self.generators)
        for generator in self.used(polynomial):
            number: Any = point.get(generator)
            if not hasattr(number, "numerator"):
                number = evaluate(generator, point)
                if not abs(number) < _HUGE:
                    return mp.nan
                number = exact(number) if abs(number) > 1 / _HUGE else 0
            arguments[self.index[generator]] = flint.fmpq(number.numerator, number.denominator)
        rational = flint.fmpq_mpoly(polynomial, self.rationals)
        if len(polynomial) > 200 and any(argument.q > 100 for argument in arguments):
            # A call reduces a fraction at every step, which is slow with large denominators.
            return precise(sum(rational.subs(dict(enumerate(arguments))).coeffs()))
        return precise(rational(*arguments))


@cache
def _field(generators: tuple[sympy.Expr, ...]) -> Field:
    return Field(generators)


def _as_power(expr: sympy.Expr) -> tuple[sympy.Expr, int]:
    """`expr` as a whole power of something: x^(3/2) is sqrt(x) cubed."""
    if expr.is_Pow and expr.exp.is_Rational and (expr.exp.q == 1 or abs(expr.exp.p) <= 20):
        return expr.base ** sympy.Rational(1, expr.exp.q), expr.exp.p
    return expr, 1


def _collect(expr: sympy.Expr, generators: set[sympy.Expr]) -> None:
    if expr.is_Add or expr.is_Mul:
        for argument in expr.args:
            _collect(argument, generators)
    elif not expr.is_Rational:
        base, exponent = _as_power(expr)
        if exponent == 1:
            generators.add(expr)
        else:
            _collect(base, generators)


def times(first: Polynomial, second: Polynomial) -> Polynomial:
    """The product, as counted work."""
    charge_product(first, second)
    return first * second


def gcd(first: Polynomial, second: Polynomial) -> Polynomial:
    """The greatest common divisor, as counted work."""
    charge_gcd(first, second)
    return first.gcd(second)


def _power(base: Polynomial, exponent: int) -> Polynomial:
    if len(base) == 1 or exponent < 2:
        return base**exponent
    return reduce(times, [base] * exponent)


def coefficients(polynomial: Polynomial, index: int) -> list[Polynomial]:
    """The coefficients of the powers of generator number `index`, lowest first."""
    generator = polynomial.context().gen(index)
    by_power = []
    while not polynomial.is_zero():
        by_power.append(polynomial.subs({index: 0}))
        polynomial = (polynomial - by_power[-1]) / generator
    return by_power


def has_one_sign(polynomial: Polynomial) -> bool:
    """Whether all coefficients have the same sign, so that no term cancels another."""
    signs = polynomial.coeffs()
    return not signs or min(signs) > 0 or max(signs) < 0


def reduce_modulo(polynomial: Polynomial, modulus: Polynomial, index: int) -> Polynomial:
    """The remainder in generator number `index`, up to a factor that is free of it."""
    lead = coefficients(modulus, index)[-1]
    degree = modulus.degrees()[index]
    generator = polynomial.context().gen(index)
    while (excess := polynomial.degrees()[index] - degree) >= 0:
        top = coefficients(polynomial, index)[-1]
        common = gcd(top, lead)
        multiple = times(modulus, top / common) * generator**excess
        polynomial = times(polynomial, lead / common) - multiple
    return polynomial


def _cancelled(top: Polynomial, bottom: Polynomial) -> tuple[Polynomial, Polynomial]:
    if bottom.is_one() or (common := gcd(top, bottom)).is_one():
        return top, bottom
    return top / common, bottom / common


@dataclass(frozen=True, eq=False)
class Ratio:
    """A rational function in lowest terms."""

    field: Field
    top: Polynomial
    bottom: Polynomial

    def _lift(self, other: Ratio | int) -> Ratio:
        return self.field(other) if isinstance(other, int) else other

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __len__(self) -> int:
        return len(self.top) + len(self.bottom)

    def __neg__(self) -> Ratio:
        return Ratio(self.field, -self.top, self.bottom)

    def __add__(self, other: Ratio | int) -> Ratio:
        other = self._lift(other)
        if not self or not other:
            return self or other
        if self.bottom == other.bottom:
            return self.field.quotient(self.top + other.top, self.bottom)
        shared = gcd(self.bottom, other.bottom)
        mine = self.bottom / shared
        theirs = other.bottom / shared
        top = times(self.top, theirs) + times(other.top, mine)
        if top.is_zero():
            return self.field(0)
        common = gcd(top, shared)
        return Ratio(self.field, top / common, times(mine, other.bottom / common))

    def __sub__(self, other: Ratio | int) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio | int) -> Ratio:
        other = self._lift(other)
        if not self or not other:
            return self.field(0)
        top, other_bottom = _cancelled(self.top, other.bottom)
        other_top, bottom = _cancelled(other.top, self.bottom)
        return Ratio(self.field, times(top, other_top), times(bottom, other_bottom))

    def __truediv__(self, other: Ratio | int) -> Ratio:
        return self * self._lift(other) ** -1

    def __pow__(self, exponent: int) -> Ratio:
        if exponent >= 0:
            return Ratio(self.field, _power(self.top, exponent), _power(self.bottom, exponent))
        if not self:
            raise ZeroDivisionError("division by a rational function that is zero")
        sign = 1 if self.top.leading_coefficient() > 0 else -1
        inverse = Ratio(self.field, self.bottom * sign, self.top * sign)
        return inverse if exponent == -1 else inverse**-exponent

    def __reduce__(self) -> tuple[Any, ...]:
        if "factors" not in vars(self):
            return _unpack, (self.field, str(self.top), str(self.bottom))
        # Factors that are known travel instead, so that factoring can be done on a time budget.
        constant, factors = self.factors
        return _unpack_factors, (self.field, constant, [(str(f), n) for f, n in factors])

    def moved(self, field: Field) -> Ratio:
        """The same function in another field that has its generators."""
        if field is self.field:
            return self
        return Ratio(field, field.adopt(self.top, self.field), field.adopt(self.bottom, self.field))

    def renamed(self, permutation: Sequence[int]) -> Ratio:
        """Generator number k replaced by number `permutation[k]`. Known factors stay known."""
        images = [self.field.ring.gen(at) for at in permutation]
        if "factors" not in vars(self):
            return self.field.quotient(self.top.compose(*images), self.bottom.compose(*images))
        constant = self.factors[0]
        turned = []
        for factor, power in self.factors[1]:
            image = factor.compose(*images)
            if image.leading_coefficient() < 0:
                constant = constant * (-1) ** abs(power)
                image = -image
            turned.append((image, power))
        above = [f for f in turned if f[1] > 0]
        below = [f for f in turned if f[1] < 0]
        return _from_factors(self.field, constant, [*in_order(above), *in_order(below)])

    def substitute(self, generator: sympy.Expr, value: Ratio) -> Ratio:
        index = self.field.index[generator]
        if not self or self.top.degrees()[index] == self.bottom.degrees()[index] == 0:
            return self

        def put(polynomial: Polynomial) -> tuple[Polynomial, int]:
            """The polynomial at `value`, times the returned power of its denominator."""
            *lower, total = coefficients(polynomial, index)
            for power, part in enumerate(reversed(lower), 1):
                total = times(total, value.top) + times(part, _power(value.bottom, power))
            return total, len(lower)

        (top, above) = put(self.top)
        (bottom, below) = put(self.bottom)
        if bottom.is_zero():
            raise ZeroDivisionError("division by a rational function that is zero")
        if above < below:
            return self.field.quotient(times(top, _power(value.bottom, below - above)), bottom)
        return self.field.quotient(top, times(bottom, _power(value.bottom, above - below)))

    def derivative(self, generator: sympy.Expr) -> Ratio:
        index = self.field.index[generator]
        slope = self.bottom.derivative(index)
        # Cancelling first keeps the factors that are free of the generator out of the products.
        shared = gcd(self.bottom, slope)
        moving = self.bottom / shared
        top = times(self.top.derivative(index), moving) - times(self.top, slope / shared)
        return self.field.quotient(top, times(self.bottom, moving))

    def value(self, point: Point) -> Precise:
        """The value at `point`, or NaN at a pole."""
        if len(self) > 1_000 and "factors" in vars(self):  # they have far fewer terms
            constant, factors = self.factors
            values = [(self.field.value(factor, point), power) for factor, power in factors]
            if any(value == 0 and power < 0 for value, power in values):
                return mp.nan
            return precise(constant) * mp.fprod(value**power for value, power in values)
        bottom = self.field.value(self.bottom, point)
        return self.field.value(self.top, point) / bottom if bottom != 0 else mp.nan

    @cached_property
    def symbols(self) -> frozenset[sympy.Symbol]:
        return frozenset(self.field.symbols(self.top) | self.field.symbols(self.bottom))

    @cached_property
    def factors(self) -> tuple[sympy.Rational, tuple[tuple[Polynomial, int], ...]]:
        """A constant, and irreducible factors with their powers (negative below the line)."""
        above, top = irreducible_factors(self.top)
        below, bottom = irreducible_factors(self.bottom)
        return sympy.Rational(above, below), (*top, *((f, -power) for f, power in bottom))

    @cached_property
    def expression(self) -> sympy.Expr:
        """The factored SymPy expression."""
        return self.tidy({})

    def oriented(self, point: Point) -> tuple[sympy.Rational, list[tuple[Polynomial, int]]]:
        """The factors, each turned to be positive at `point` if that has values for it."""
        constant = self.factors[0]
        turned = []
        for factor, power in self.factors[1]:
            if self.field.is_negative(factor, point):
                constant = constant * (-1) ** abs(power)
                factor = -factor
            turned.append((factor, power))
        return constant, turned

    def tidy(self, point: Point) -> sympy.Expr:
        """The factored SymPy expression, with 1 - pi and not pi - 1 if pi is small at `point`."""
        constant, factors = self.oriented(point)
        return product(constant, [self.field.expression(f) ** power for f, power in factors])


def product(constant: sympy.Expr, factors: Sequence[sympy.Expr]) -> sympy.Expr:
    """A product whose constant is not multiplied into a lone sum."""
    rest = sympy.Mul(*factors)
    if rest.is_Add and constant not in (0, 1):
        return sympy.Mul(constant, rest, evaluate=False)
    return constant * rest


def _from_factors(
    field: Field, constant: sympy.Rational, factors: Sequence[tuple[Polynomial, int]]
) -> Ratio:
    top = prod((f**n for f, n in factors if n > 0), start=field.ring.constant(constant.p))
    bottom = prod((f**-n for f, n in factors if n < 0), start=field.ring.constant(constant.q))
    ratio = Ratio(field, top, bottom)
    vars(ratio)["factors"] = (constant, tuple(factors))
    return ratio


def _unpack(field: Field, top: str, bottom: str) -> Ratio:
    return Ratio(field, flint.fmpz_mpoly(top, field.ring), flint.fmpz_mpoly(bottom, field.ring))


def _unpack_factors(field: Field, constant: sympy.Rational, texts: list[tuple[str, int]]) -> Ratio:
    factors = [(flint.fmpz_mpoly(text, field.ring), power) for text, power in texts]
    return _from_factors(field, constant, factors)
