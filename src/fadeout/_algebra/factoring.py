"""Irreducible factors of FLINT's multivariate polynomials."""

from collections import Counter, deque
from collections.abc import Sequence
from typing import Any, TypeAlias

import flint

from fadeout._runtime.work import charge_factoring

Polynomial: TypeAlias = Any  # a flint.fmpz_mpoly
Factors: TypeAlias = list[tuple[Polynomial, int]]

_LONG = 500  # terms, from which the shortcuts pay

# The entries of a matrix often share one long denominator.
_recent: deque[tuple[Polynomial, Factors]] = deque(maxlen=8)


def irreducible_factors(polynomial: Polynomial) -> tuple[int, Factors]:
    """The integer content and the irreducible factors, in an order that is always the same."""
    charge_factoring(polynomial)
    if len(polynomial) < _LONG:
        content, factors = _by_flint(polynomial)
        return content, in_order(factors)
    monomial = polynomial.term_content()
    if polynomial.leading_coefficient() < 0:
        monomial = -monomial
    content, factors = _by_flint(monomial)
    return content, in_order([*factors, *_long_factors(polynomial / monomial)])


def in_order(factors: Sequence[tuple[Polynomial, int]]) -> Factors:
    """By length. Only a tie is settled by the text, which is slow to make for a long factor."""
    lengths = Counter(len(factor) for factor, _ in factors)
    return sorted(factors, key=lambda f: (len(f[0]), str(f[0]) if lengths[len(f[0])] > 1 else ""))


def _long_factors(polynomial: Polynomial) -> Factors:
    """For a polynomial that leads with a positive term, and whose terms have nothing in common."""
    for earlier, factors in tuple(_recent):
        if earlier.context() is polynomial.context() and earlier == polynomial:
            return factors
    if _is_surely_irreducible(polynomial):
        return [(polynomial, 1)]
    factors = _by_flint(polynomial)[1]
    _recent.append((polynomial, factors))
    return factors


def _is_surely_irreducible(polynomial: Polynomial) -> bool:
    """A quick proof, which may fail for a polynomial that is irreducible all the same.

    Two factors that both have a generator stay two when numbers that keep its degree are put for
    the others. A factor that is free of it divides every coefficient of its powers.
    """
    degrees = polynomial.degrees()
    degree, index = min((degree, index) for index, degree in enumerate(degrees) if degree > 0)
    image = polynomial.subs({at: 2 * at + 3 for at in range(len(degrees)) if at != index})
    if image.degrees()[index] != degree or [n for _, n in _by_flint(image)[1]] != [1]:
        return False
    return bool(polynomial.gcd(polynomial.subs({index: 0})).is_one())


def _by_flint(polynomial: Polynomial) -> tuple[int, Factors]:
    try:
        content, factors = polynomial.factor()
    except OverflowError:
        # python-flint's own sorting of integer factors overflows on large coefficients.
        ring = polynomial.context()
        rationals = flint.fmpq_mpoly_ctx.get(("x", ring.nvars()), "deglex")
        content, factors = flint.fmpq_mpoly(polynomial, rationals).factor()
        factors = [(ring.from_dict({m: c.p for m, c in f.terms()}), n) for f, n in factors]
    return int(content), [(factor, int(power)) for factor, power in factors]
