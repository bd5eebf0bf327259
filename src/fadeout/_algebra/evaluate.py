"""Evaluating an expression to 60 digits."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import mpmath
import sympy

# A context of our own: the precision of mpmath's shared one belongs to the user.
mp = mpmath.MPContext()
mp.dps = 60

Precise: TypeAlias = Any  # an mpf of `mp`

_LARGEST_EXPONENT = 1e15
_ROUNDING = mp.mpf("1e-55")  # relative; a quotient this near a whole number is that number


def _exp(x: Precise) -> Precise:
    if abs(x) > _LARGEST_EXPONENT:
        return mp.inf if x > 0 else mp.zero
    return mp.exp(x)


def _power(base: Precise, exponent: Precise) -> Precise:
    if base == 0 and exponent < 0:
        return mp.inf
    if abs(exponent) > _LARGEST_EXPONENT:
        return _exp(exponent * mp.log(base)) if base > 0 else mp.nan
    return base**exponent


def _whole_quotient(dividend: Precise, divisor: Precise) -> Precise:
    if divisor <= 0:
        return mp.nan
    quotient = dividend / divisor
    return mp.floor(quotient + _ROUNDING * abs(quotient))


def _remainder(dividend: Precise, divisor: Precise) -> Precise:
    remainder = dividend - divisor * _whole_quotient(dividend, divisor)
    return mp.zero if remainder <= _ROUNDING * abs(dividend) else remainder


def _log_normal_cdf(x: Precise) -> Precise:
    return mp.log1p(-mp.ncdf(-x)) if x > 0 else mp.log(mp.ncdf(x))


_FUNCTIONS: dict[str, Callable[..., Precise]] = {
    "Add": lambda *terms: mp.fsum(terms),
    "Mul": lambda *factors: mp.fprod(factors),
    "Pow": _power,
    "exp": _exp,
    "expm1": mp.expm1,
    "log": mp.log,
    "log1p": mp.log1p,
    "Min": min,
    "Max": max,
    "Abs": abs,
    "sign": mp.sign,
    "Heaviside": lambda x, tie: tie if x == 0 else mp.mpf(int(x > 0)),
    "Step": lambda x: mp.mpf(int(x >= 0)),
    "WholeQuotient": _whole_quotient,
    "Remainder": _remainder,
    "tanh": mp.tanh,
    "cos": mp.cos,
    "sin": mp.sin,
    "acos": mp.acos,
    "atan": mp.atan,
    "erf": mp.erf,
    "erfc": lambda x: mp.erfc(x) if x * x < _LARGEST_EXPONENT else 1 - mp.sign(x),
    "harmonic": mp.harmonic,
    "RealCubeRoot": lambda x: mp.sign(x) * mp.cbrt(abs(x)),
    "Quotient": lambda top, bottom: top and top * _power(bottom, -1),
    "NormalPdf": mp.npdf,
    "LogNormalPdf": lambda x: -(x * x + mp.log(2 * mp.pi)) / 2,
    "NormalCdf": mp.ncdf,
    "LogNormalCdf": _log_normal_cdf,
}


def precise(value: Any) -> Precise:
    """A number, or a constant such as log(2)/5, to 60 digits."""
    if hasattr(value, "numerator"):
        return mp.mpf(int(value.numerator)) / int(value.denominator)
    if isinstance(value, sympy.Expr) and not value.is_Number:
        return evaluate(value, {})
    return mp.mpf(value)


def exact(value: Precise) -> sympy.Rational:
    """A finite 60-digit number as the rational that it is."""
    scale = max(0, -value.exp)
    return sympy.Rational(int(mp.ldexp(value, scale)), 2**scale)


def evaluate(expr: sympy.Expr, point: Mapping[sympy.Expr, Any]) -> Precise:
    """The value of `expr` at `point`, or NaN where it is not real."""
    known: dict[sympy.Expr, Precise] = {}

    def visit(node: sympy.Expr) -> Precise:
        if node not in known:
            if node in point:
                value = precise(point[node])
            elif node.is_Rational:
                value = precise(node)
            elif node.is_Symbol:
                raise KeyError(f"no value for {node}")
            elif isinstance(node, sympy.Integral):
                x, *ends = node.limits[0]
                with mp.workdps(30):
                    value = mp.quad(
                        lambda at: evaluate(node.function, {**point, x: at}), list(map(visit, ends))
                    )
            elif not node.args:
                value = mp.mpf(str(node.evalf(mp.dps))) if node.is_real else mp.nan
            else:
                arguments = [visit(argument) for argument in node.args]
                undefined = any(mp.isnan(argument) for argument in arguments)
                value = mp.nan if undefined else _FUNCTIONS[type(node).__name__](*arguments)
            known[node] = mp.nan if isinstance(value, mp.mpc) else value
        return known[node]

    return visit(sympy.S(expr) if isinstance(expr, int) else expr)
