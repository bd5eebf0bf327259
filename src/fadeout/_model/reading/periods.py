"""Testing that a rate repeats with the period that its model states."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy

from fadeout._algebra.evaluate import evaluate
from fadeout._algebra.functions import TIME, Remainder, Step
from fadeout._algebra.programs.numpy_printer import numeric_function
from fadeout._errors import InputError
from fadeout._model.table import Transition

_TIMES = 4000
_AT_STEPS = 1e-5  # of the sampled times; so many may fall on either side of a step
_REPEATS = 1e-6  # relative, for each period; a period given to seven digits passes
_LATER = (1, 7, 100)  # periods


def require_repeating(
    row: Transition, point: Mapping[sympy.Symbol, Any], period: sympy.Expr
) -> None:
    """Time must be inside a wave, unless the given values remove it. That the waves fit the
    period is tried at many times."""
    there = row.rate.xreplace({symbol: sympy.S(value) for symbol, value in point.items()})
    waves = there.atoms(sympy.sin, sympy.cos, Remainder)
    if there.xreplace({wave: sympy.Dummy() for wave in waves}).has(TIME):
        raise InputError(f"the rate of {row} has t outside sin, cos and mod, so it does not repeat")
    symbols = sorted(row.rate.free_symbols - {TIME}, key=str)
    rate = numeric_function([TIME, *symbols], [row.rate])
    length = float(evaluate(period, point))
    values = [np.float64(evaluate(symbol, point)) for symbol in symbols]
    times = length * (np.arange(_TIMES) + 0.5**0.5) / _TIMES
    with np.errstate(all="ignore"):
        now = rate(times, *values)[0]
        for later in _LATER:
            gaps = abs(rate(times + later * length, *values)[0] - now)
            # A period may be given to a few digits only, and a step then moves a little.
            allowed = _AT_STEPS * later if row.rate.has(Step, Remainder) else 0
            if (gaps > _REPEATS * later * abs(now).max()).mean() > allowed:
                raise InputError(
                    f"the rate of {row} does not repeat: it differs between t = "
                    f"{times[gaps.argmax()]:.6g} and {later} x {length:.6g} later"
                )
