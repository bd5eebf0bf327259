"""Higher moments in terms of lower ones, as they are for a normal or a lognormal distribution."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import product
from math import comb, prod

import sympy

from fadeout._algebra.rational_functions import Field, Ratio
from fadeout._analysis.moment_closure.equations import Hierarchy, Powers


def below(powers: Powers) -> Iterator[tuple[Powers, Powers, int]]:
    """Each monomial that divides this one, with the rest and the number of ways to choose it."""
    for part in product(*(range(power + 1) for power in powers)):
        rest = tuple(whole - some for whole, some in zip(powers, part, strict=True))
        yield part, rest, prod(map(comb, powers, part))


def normal(equations: Hierarchy) -> dict[Powers, sympy.Expr]:
    """Every cumulant above the degree is 0."""
    field = Field.of(equations.symbols[powers] for powers in equations.derivatives)

    def from_cumulants(powers: Powers) -> Ratio:
        """The moment, less its own cumulant."""
        at = next(at for at, power in enumerate(powers) if power)
        total = field(0)
        for part, rest, ways in below((*powers[:at], powers[at] - 1, *powers[at + 1 :])):
            if any(rest) and sum(part) < equations.degree:
                total += cumulant((*part[:at], part[at] + 1, *part[at + 1 :])) * moment(rest) * ways
        return total

    @cache
    def cumulant(powers: Powers) -> Ratio:
        return moment(powers) - from_cumulants(powers)

    @cache
    def moment(powers: Powers) -> Ratio:
        if sum(powers) <= equations.degree:
            return field(equations.symbols[powers])
        return from_cumulants(powers)

    return {powers: field.expression(moment(powers).top) for powers in equations.higher}


def lognormal(equations: Hierarchy) -> dict[Powers, sympy.Expr]:
    """The logarithm of a moment is a polynomial of the degree in its powers (Singh and Hespanha,
    2011), so Newton's forward differences extend it."""
    closures = {}
    for powers in equations.higher:
        exponents = Counter[Powers]()
        for part, _, ways in below(powers):
            for node, rest, times in below(part) if sum(part) <= equations.degree else ():
                exponents[node] += (-1) ** sum(rest) * ways * times
        factors = (equations.symbols[node] ** n for node, n in exponents.items() if any(node))
        closures[powers] = sympy.Mul(*factors)
    return closures


CLOSURES = {"normal": normal, "lognormal": lognormal}
