"""Horner's scheme in several variables, with factored coefficients.

The same nesting makes a polynomial short to read and cheap to evaluate.
"""

from typing import NamedTuple

from fadeout._algebra.rational_functions import Polynomial, coefficients
from fadeout._algebra.simplify.signs import safe_factors


class Coefficient(NamedTuple):
    """The coefficient of one power: an integer times powers of polynomials."""

    power: int
    content: int
    factors: list[tuple[Polynomial, int]]


def nest(polynomial: Polynomial) -> tuple[int, list[Coefficient]]:
    """The generator in which `polynomial` is shortest, and its coefficients, lowest first."""
    options = []
    for index, degree in enumerate(polynomial.degrees()):
        if degree > 0:
            parts = [
                Coefficient(power, *safe_factors(coefficient))
                for power, coefficient in enumerate(coefficients(polynomial, index))
                if not coefficient.is_zero()
            ]
            options.append((_length(parts), index, parts))
    _, index, parts = min(options, key=lambda option: option[:2])
    return index, parts


def _length(parts: list[Coefficient]) -> float:
    """An estimate of the operations needed. A repeated factor counts once."""
    sums = {str(f): f for part in parts for f, _ in part.factors if len(f) > 1}
    uses = sum(len(part.factors) for part in parts)
    return uses + sum(len(f) * (1 + 0.15 * int(f.total_degree())) for f in sums.values())
