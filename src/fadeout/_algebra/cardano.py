"""Roots of polynomials of degree three or less, in radicals."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy

from fadeout._algebra.evaluate import evaluate
from fadeout._algebra.functions import RealCubeRoot
from fadeout._algebra.rational_functions import Point, Ratio, has_one_sign, product
from fadeout._numerics.tolerances import CANCELLED

_LONG = 200  # terms under a root, from which SymPy may take minutes to find common factors


class Depressed(NamedTuple):
    """A cubic as x^3 + slope*x + constant, where x is the variable plus `shift`."""

    shift: Ratio
    slope: Ratio
    constant: Ratio

    @property
    def discriminant(self) -> Ratio:
        """Positive for one real root, negative for three."""
        return (self.slope / 3) ** 3 + (self.constant / 2) ** 2


def depress(coefficients: Sequence[Ratio]) -> Depressed:
    d, c, b = (coefficient / coefficients[3] for coefficient in coefficients[:3])
    return Depressed(b / 3, c - b * b / 3, d - b * c / 3 + b**3 * 2 / 27)


def radical(ratio: Ratio, degree: int) -> sympy.Expr:
    """The real root of `ratio`, with whole powers taken outside where their sign allows."""
    constant, factors = ratio.factors
    outside = []
    inside = []
    for factor, power in factors:
        base = ratio.field.expression(factor)
        movable = degree % 2 or (has_one_sign(factor) and base.is_positive)
        whole = int(power / degree) if movable else 0
        outside.append(base**whole)
        inside.append(base ** (power - degree * whole))
    if degree == 3:
        rest = product(abs(constant), inside)
        return sympy.sign(constant) * sympy.Mul(*outside) * (RealCubeRoot(rest) if rest != 1 else 1)
    return sympy.Mul(*outside) * product(constant, inside) ** sympy.Rational(1, degree)


def real_roots(coefficients: Sequence[Ratio], point: Point) -> list[sympy.Expr]:
    """The roots that are real at `point`, in forms that stay real around it."""
    if len(coefficients) == 2:
        return [(-coefficients[0] / coefficients[1]).expression]
    if len(coefficients) == 3:
        c, b, a = coefficients
        if not b:
            return [] if (c / a).value(point) > 0 else [s * radical(-c / a, 2) for s in (-1, 1)]
        gap = b * b - a * c * 4
        if gap.value(point) < 0:
            return []
        if a.value(point) == 0:
            return [(-c * 2).expression / (b.expression + _sign(b, point) * radical(gap, 2))]
        turn = _sign(a, point)
        middle = (-b * turn).expression
        width = (a * 2 * turn).expression
        tops = [middle + sign * radical(gap, 2) for sign in (-1, 1)]
        return [(sympy.factor_terms(top) if len(gap) < _LONG else top) / width for top in tops]
    cubic = depress(coefficients)
    shift = cubic.shift.expression
    half = (-cubic.constant / 2).expression
    if not cubic.slope:
        return [sympy.factor_terms(radical(-cubic.constant, 3) - shift)]
    if cubic.discriminant.value(point) > 0:
        gap = radical(cubic.discriminant, 2)
        return [RealCubeRoot(half + gap) + RealCubeRoot(half - gap) - shift]
    radius = radical(-cubic.slope / 3, 2)
    angle = sympy.acos(half / radius**3)
    return [2 * radius * sympy.cos((angle + 2 * sympy.pi * k) / 3) - shift for k in (1, 2, 0)]


def _sign(ratio: Ratio, point: Point) -> int:
    return 1 if ratio.value(point) > 0 else -1


def radical_near(coefficients: Sequence[Ratio], point: Point, value: float) -> sympy.Expr | None:
    """The root that is `value` at `point`, in radicals if they are shorter than its name."""
    if sum(map(len, coefficients)) > 200:
        return None
    if not any(coefficients[1:-1]) and value > 0:
        candidates = [radical(-coefficients[0] / coefficients[-1], len(coefficients) - 1)]
    elif len(coefficients) <= 3 or (len(coefficients) == 4 and not depress(coefficients).slope):
        candidates = real_roots(coefficients, point)
    else:
        return None
    near = (
        c for c in candidates if abs(evaluate(c, point) - float(value)) <= CANCELLED * abs(value)
    )
    return next(near, None)
