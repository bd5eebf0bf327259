"""Whether formulas in a named level can be trusted in floating point."""

import numpy as np

from fadeout._algebra.rational_functions import has_one_sign
from fadeout._numerics.equilibria import stable_level
from fadeout._theory.results.records import ClosedLevel, Steady

_MOST_DEGREE = 3  # above it, small roots come with the rounding of the large ones


def keeps_its_digits(closed: ClosedLevel) -> bool:
    """Whether the other levels follow from the named ones without loss, wherever there is a level.

    A named level has rounding in it. A subtraction can magnify that without limit, as when
    elimination has divided by a weak coupling, though the model itself is well conditioned.
    """
    equilibrium = closed.equilibrium
    if not equilibrium.named:
        return True
    if equilibrium.root and len(equilibrium.root.coefficients) > _MOST_DEGREE + 1:
        return False
    divisors = set()
    for level in filter(None, equilibrium.levels):
        for factor, power in level.factors[1]:
            symbols = level.field.symbols(factor)
            if not has_one_sign(factor) and not symbols.isdisjoint(equilibrium.named):
                return False
            if power < 0 and symbols.isdisjoint(equilibrium.named):
                if not has_one_sign(factor):
                    return False
                divisors.add(frozenset(symbols))
    return not any(_has_a_level_without(closed.steady, symbols) for symbols in divisors)


def _has_a_level_without(steady: Steady, zeros: frozenset[object]) -> bool:
    """Whether there is still a stable level when the parameters `zeros` are 0."""
    flow = steady.flow
    near = steady.level.counts[None]
    p = flow.numbers(flow.point) * [symbol not in zeros for symbol in flow.point]
    with np.errstate(all="ignore"):
        level = stable_level(flow.system, p, flow.numbers(flow.amounts), near)
    return bool(np.isfinite(level).all())
