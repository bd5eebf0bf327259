"""The functions that formulas use and SymPy lacks."""

from typing import Any

import sympy
from sympy.codegen.cfunctions import expm1, log1p

from fadeout._algebra.evaluate import evaluate

__all__ = [
    "MAX_ARGUMENTS",
    "TIME",
    "LogNormalCdf",
    "LogNormalPdf",
    "NormalCdf",
    "NormalPdf",
    "Quotient",
    "RealCubeRoot",
    "Remainder",
    "Step",
    "WholeQuotient",
    "expm1",
    "log1p",
]

TIME = sympy.Symbol("t", real=True)  # a model's own t is positive, and so another symbol

MAX_ARGUMENTS = 20  # of min and max, in the model file's grammar

_KNOWN_WHOLE = 1e30  # a quotient of 60 digits then leaves 30 to the remainder


class _RealFunction(sympy.Function):
    nargs = 1

    def _eval_evalf(self, precision: int) -> Any:
        argument = self.args[0].evalf(60)
        if not argument.is_Number:
            return None
        value = evaluate(self.func(sympy.Rational(argument), evaluate=False), {})
        return sympy.Float(str(value), precision=precision)


class Quotient(sympy.Function):
    """A quotient that is 0 when its numerator is, even if its denominator is 0 too."""

    nargs = 2


class Step(_RealFunction):
    """1 from 0 on, and 0 below."""

    is_nonnegative = True

    @classmethod
    def eval(cls, argument: sympy.Expr) -> sympy.Expr | None:
        return sympy.Integer(int(evaluate(argument, {}) >= 0)) if argument.is_comparable else None

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sympy.S.Zero


class _Division(sympy.Function):
    """A part of the division of one number by another, which is above 0."""

    nargs = 2
    is_real = True

    def _eval_evalf(self, precision: int) -> Any:
        return sympy.Float(str(evaluate(self, {})), precision=precision) if self.is_number else None


class WholeQuotient(_Division):
    """The quotient, rounded down."""

    @classmethod
    def eval(cls, dividend: sympy.Expr, divisor: sympy.Expr) -> sympy.Expr | None:
        if not (dividend.is_number and divisor.is_number):
            return None
        quotient = dividend / divisor
        if quotient.is_Rational and divisor > 0:
            return sympy.floor(quotient)
        whole = evaluate(cls(dividend, divisor, evaluate=False), {})
        return sympy.Integer(int(whole)) if abs(whole) < _KNOWN_WHOLE else sympy.nan

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sympy.S.Zero


class Remainder(_Division):
    """The model file's mod: from 0 up to the divisor, also for a negative dividend."""

    is_nonnegative = True

    @classmethod
    def eval(cls, dividend: sympy.Expr, divisor: sympy.Expr) -> sympy.Expr | None:
        if not (dividend.is_number and divisor.is_number):
            return None
        return dividend - divisor * WholeQuotient(dividend, divisor)

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sympy.S.One if argindex == 1 else -WholeQuotient(*self.args)


class RealCubeRoot(_RealFunction):
    """The cube root that is real also for a negative number."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return 1 / (3 * self**2)


class NormalCdf(_RealFunction):
    """The standard normal distribution function."""

    is_positive = True

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return NormalPdf(self.args[0])


class NormalPdf(_RealFunction):
    """The standard normal density. Written out, its pi could be taken for a model's own."""

    is_positive = True

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return -self.args[0] * self


class LogNormalPdf(_RealFunction):
    """The logarithm of the standard normal density."""


class LogNormalCdf(_RealFunction):
    """The logarithm of the standard normal distribution function, accurate in both tails."""
