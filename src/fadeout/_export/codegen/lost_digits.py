"""Whether formulas in a named count can be trusted in floating point."""

import numpy as np

from fadeout._algebra.rational_functions import has_one_sign
from fadeout._numerics.equilibria import stable_equilibrium
from fadeout._theory.results.records import ClosedEquilibrium, Steady

_MOST_DEGREE = 3  # above it, small roots come with the rounding of the large ones


def keeps_its_digits(closed: ClosedEquilibrium) -> bool:
    """Whether the other counts follow from the named ones without loss, wherever there is an
    equilibrium.

    A named count has rounding in it. A subtraction can magnify that without limit, as when
    elimination has divided by a weak coupling, though the model itself is well conditioned.
    """
    solution = closed.solution
    if not solution.named:
        return True
    if solution.root and len(solution.root.coefficients) > _MOST_DEGREE + 1:
        return False
    divisors = set()
    for coordinate in filter(None, solution.coordinates):
        for factor, power in coordinate.factors[1]:
            symbols = coordinate.field.symbols(factor)
            if not has_one_sign(factor) and not symbols.isdisjoint(solution.named):
                return False
            if power < 0 and symbols.isdisjoint(solution.named):
                if not has_one_sign(factor):
                    return False
                divisors.add(frozenset(symbols))
    return not any(_has_an_equilibrium_without(closed.steady, symbols) for symbols in divisors)


def _has_an_equilibrium_without(steady: Steady, zeros: frozenset[object]) -> bool:
    """Whether there is still a stable equilibrium when the parameters `zeros` are 0."""
    ode = steady.ode
    near = steady.equilibrium.counts[None]
    p = ode.numbers(ode.point) * [symbol not in zeros for symbol in ode.point]
    with np.errstate(all="ignore"):
        equilibrium = stable_equilibrium(ode.system, p, ode.numbers(ode.amounts), near)
    return bool(np.isfinite(equilibrium).all())
