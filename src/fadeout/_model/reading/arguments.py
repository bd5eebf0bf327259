"""What the functions of a model may be applied to."""

from collections.abc import Mapping

import sympy

from fadeout._algebra.evaluate import evaluate
from fadeout._algebra.functions import TIME, Remainder
from fadeout._errors import InputError
from fadeout._model.expressions import OF_CONSTANTS


def require_computable(expr: sympy.Expr) -> None:
    """For what is computed in floats, with NumPy alone."""
    if expr.has(sympy.erf, sympy.erfc):
        raise InputError("it cannot use erf or erfc; make that part a parameter")


def require_arguments(expr: sympy.Expr, point: Mapping[sympy.Symbol, sympy.Expr]) -> None:
    """Refuse a call that the ODE or the simulator could not follow. `point` has the parameters."""
    calls = sorted(expr.atoms(Remainder, *OF_CONSTANTS.values()), key=sympy.default_sort_key)
    for call in calls:
        varying = call.free_symbols - point.keys()
        if not isinstance(call, Remainder):
            if varying:
                name = next(name for name, kind in OF_CONSTANTS.items() if isinstance(call, kind))
                raise InputError(f"{name} may use parameters, but not states or t")
            continue
        divisor = call.args[1]
        if varying - {TIME}:
            raise InputError("mod may use t and parameters, but not states")
        if divisor.has(TIME):
            raise InputError("the second argument of mod may use parameters, but not t")
        length = evaluate(divisor, point)
        if not length > 0:
            raise InputError(
                f"the second argument of mod is {float(length):g}, and must be above 0"
            )
