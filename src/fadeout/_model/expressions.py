"""The expression grammar. Model text reaches SymPy only through this parser.

sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed)*
signed  = ("+" | "-") signed | power
power   = atom (("^" | "**") signed)?
atom    = number | name | function "(" sum ("," sum)* ")" | "(" sum ")"
"""

import math
import numbers
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import sympy

from fadeout._algebra.evaluate import evaluate
from fadeout._algebra.functions import MAX_ARGUMENTS, TIME, RealCubeRoot, Remainder, Step
from fadeout._errors import InputError, quoted, unknown
from fadeout._model.spelling import normalise
from fadeout._model.syntax import END, MAX_NESTING, MODEL_TOKENS, Cursor, Token, tokens_of

MAX_EXPONENT = 200
MAX_DEGREE = 2_000
MAX_OPERATIONS = 20_000
MAX_DIGITS = 300

FUNCTIONS: dict[str, Callable[..., sympy.Expr]] = {
    "exp": sympy.exp,
    "log": sympy.log,
    "sqrt": sympy.sqrt,
    "min": sympy.Min,
    "max": sympy.Max,
    "sin": sympy.sin,
    "cos": sympy.cos,
    "tanh": sympy.tanh,
    "abs": sympy.Abs,
    "step": Step,
    "mod": Remainder,
    "sign": lambda x: Step(x) - Step(-x),
    "log1p": lambda x: sympy.log(_real(1 + x)),
    "expm1": lambda x: _real(sympy.exp(x)) - 1,
}
# Results can have these, so they are read. In a model they take constants alone.
OF_CONSTANTS = {
    "cbrt": RealCubeRoot,
    "acos": sympy.acos,
    "atan": sympy.atan,
    "erf": sympy.erf,
    "erfc": sympy.erfc,
    "harmonic": sympy.harmonic,
}
FUNCTIONS |= OF_CONSTANTS
BUILT_IN = {"t": TIME, "pi": sympy.pi, "π": sympy.pi}  # unless the model declares the name


def symbol(name: str) -> sympy.Symbol:
    """The symbol that stands for a state or a parameter."""
    return sympy.Symbol(name, positive=True)


def parse(text: object, names: Mapping[str, sympy.Expr]) -> sympy.Expr:
    """The exact value of an expression or a number, with `names` put in for its names."""
    if not isinstance(text, str):
        return _number(text)
    return _Parser(text, names).whole()


def names_in(text: object) -> list[str]:
    """The names that an expression mentions, in order."""
    tokens = tokens_of(normalise(text), MODEL_TOKENS) if isinstance(text, str) else []
    return [
        token.text
        for token, after in pairwise([*tokens, END])
        if token.kind == "name" and (token.text not in FUNCTIONS or after.text != "(")
    ]


def _number(value: object) -> sympy.Rational:
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"expected a number or an expression in quotes, not {quoted(value)}")
    if isinstance(value, numbers.Rational):
        exact = Fraction(int(value.numerator), int(value.denominator))
        if max(abs(exact.numerator), exact.denominator) > 10 ** (2 * MAX_DIGITS):
            raise InputError(f"a number is outside the range 1e-{MAX_DIGITS} to 1e{MAX_DIGITS}")
        return sympy.Rational(exact)
    return decimal_number(str(value))


def decimal_number(text: str) -> sympy.Rational:
    """The exact value of a number written in decimals."""
    try:
        value = Decimal(text)
        fits = abs(value.adjusted()) <= MAX_DIGITS and len(text) <= 2 * MAX_DIGITS
    except ArithmeticError:
        value = Decimal(0)
        fits = False
    if not value.is_finite():
        raise InputError(f"{quoted(text)} is not a finite number")
    if not fits:
        raise InputError(f"{quoted(text)} is outside the range 1e-{MAX_DIGITS} to 1e{MAX_DIGITS}")
    return sympy.Rational(Fraction(value))


class _Bulk(NamedTuple):
    """What an expression would cost if written out. A long number counts as a high degree."""

    degree: float
    operations: int
    nesting: int


@lru_cache(maxsize=4096)
def _bulk(expr: sympy.Expr) -> _Bulk:
    if expr.is_Rational:
        return _Bulk(max(abs(expr.p), expr.q).bit_length() / 16, 1, 0)
    if not expr.args:
        return _Bulk(1, 1, 0)
    degrees, operations, nestings = zip(*map(_bulk, expr.args), strict=True)
    degree = sum(degrees) if expr.is_Mul else max(degrees)
    if expr.is_Pow and expr.exp.is_Rational:
        degree = degrees[0] * max(1.0, abs(float(expr.exp)))
    return _Bulk(degree, 1 + sum(operations), 1 + max(nestings))


def _within_limits(expr: sympy.Expr) -> sympy.Expr:
    bulk = _bulk(expr)
    if bulk.nesting > 2 * MAX_NESTING:
        raise InputError("with its definitions written out, the expression is nested too deeply")
    if bulk.operations > MAX_OPERATIONS:
        raise InputError(f"written out, the expression has over {MAX_OPERATIONS:,} operations")
    if bulk.degree > MAX_DEGREE:
        raise InputError("the expression has a power or a number that is too large")
    return expr


def _real(expr: sympy.Expr) -> sympy.Expr:
    if expr.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
        raise InputError("the expression divides by zero or takes the logarithm of zero")
    if expr.has(sympy.I) or (expr.is_Pow and expr.base.is_negative and not expr.exp.is_Integer):
        raise InputError("the expression takes a root or a logarithm of a negative number")
    if expr.is_number and not math.isfinite(float(evaluate(expr, {}))):
        raise InputError("the expression has a number that is too large or not real")
    return _within_limits(expr)


def _check_exponent(base: sympy.Expr, exponent: sympy.Expr) -> None:
    # SymPy works out the numeric part of a power at once, however long that takes.
    for part in sympy.Add.make_args(exponent):
        constant = part.as_independent(*part.free_symbols, as_Add=False)[0]
        if part.is_number and abs(evaluate(part, {})) > MAX_EXPONENT:
            raise InputError(f"an exponent is over the limit of {MAX_EXPONENT}")
        degree = _bulk(base.as_coeff_Mul()[0]).degree
    if constant.is_Rational and constant.q > 100_000 / degree:
        raise InputError("an exponent has too many digits; make it a parameter")
    if exponent.is_Rational and _bulk(base).degree * abs(float(exponent)) > MAX_DEGREE:
        raise InputError("the expression has a power or a number that is too large")


class _Parser(Cursor):
    def __init__(self, text: str, names: Mapping[str, sympy.Expr]) -> None:
        super().__init__(text)
        self.names = names

    def whole(self) -> sympy.Expr:
        if not self.text:
            raise InputError("the expression is empty")
        value = self.sum()
        self.expect("")
        return value

    def stray(self, token: Token) -> str:
        before = self.tokens[self.at - 1].text
        if token.text == "," and before[-1].isdigit():
            return 'unexpected ","; write numbers as 1000.5, without commas'
        if token.text == "(" or token.text[0].isalnum():
            return f'a "*" is needed between {quoted(before)} and {quoted(token.text)}'
        return super().stray(token)

    def sum(self) -> sympy.Expr:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return _real(sympy.Add(*terms))

    def product(self) -> sympy.Expr:
        factors = [self.signed()]
        while operator := self.take("*", "/"):
            factors.append(self.signed() if operator == "*" else _real(1 / self.signed()))
        if sum(_bulk(factor).degree for factor in factors) > MAX_DEGREE:
            raise InputError("the expression has a power or a number that is too large")
        return sympy.Mul(*factors)

    def signed(self) -> sympy.Expr:
        return self.nested(self.power)

    def power(self) -> sympy.Expr:
        if sign := self.take("+", "-"):
            return self.signed() if sign == "+" else -self.signed()
        base = self.atom()
        if not self.take("^", "**"):
            return base
        exponent = self.signed()
        _check_exponent(base, exponent)
        return _real(base**exponent)

    def atom(self) -> sympy.Expr:
        kind, text, _ = self.next()
        if text == "(":
            value = self.sum()
            self.expect(")")
            return value
        if kind == "number":
            return decimal_number(text)
        if kind != "name":
            raise self.error(
                f"unexpected {quoted(text)}" if text else "something is missing at the end"
            )
        if (text in FUNCTIONS or text not in self.names) and self.take("("):
            return self.call(text)
        if text not in self.names:
            raise unknown("name", text, self.names)
        return self.names[text]

    def call(self, name: str) -> sympy.Expr:
        if name not in FUNCTIONS:
            raise unknown("function", name, FUNCTIONS)
        arguments = self.listed(self.sum, ")")
        if name in ("min", "max"):
            if not 2 <= len(arguments) <= MAX_ARGUMENTS:
                raise self.error(f"{name} takes 2 to {MAX_ARGUMENTS} arguments")
        elif name == "mod":
            if len(arguments) != 2:
                raise self.error("mod takes two arguments, as mod(t, 365) has,")
            if arguments[1].is_nonpositive:
                raise self.error("the second argument of mod must be above 0")
        elif len(arguments) != 1:
            raise self.error(f"{name} takes one argument")
        if name in ("exp", "expm1"):
            # exp(c*log(x)) is the power x^c.
            for term in sympy.Add.make_args(arguments[0]):
                for logarithm in term.atoms(sympy.log):
                    _check_exponent(logarithm.args[0], term / logarithm)
        try:
            return _real(FUNCTIONS[name](*arguments))
        except InputError:
            raise
        except (ValueError, TypeError):
            raise self.error(f"{name} has an argument that is not real") from None
