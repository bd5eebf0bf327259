"""Expressions as LaTeX, with an estimate of how wide they will be."""

import re
from collections.abc import Mapping
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter

from fadeout._algebra.text import fraction_parts, is_differential, positive_first
from fadeout._export.notation.symbols import name_latex

# Widths are in units of an average letter, about 5.6 pt at 10 pt. With its left side, a line of
# this many fits the 345 pt of LaTeX's article class.
LINE = 50


class Tex(LatexPrinter):
    """A printer. `symbols` has the LaTeX for names that should not follow the usual rule."""

    def __init__(self, symbols: Mapping[str, str] = {}, unicode: bool = False) -> None:
        super().__init__({"ln_notation": False, "mat_str": "pmatrix", "mat_delim": ""})
        self.symbols = dict(symbols)
        self.unicode = unicode

    def name(self, name: str) -> str:
        return self.symbols.get(name) or name_latex(name, self.unicode)

    def __call__(self, expr: sympy.Expr) -> str:
        if expr.has(sympy.pi) and any(self.name(s.name) == r"\pi" for s in expr.free_symbols):
            expr = expr.xreplace({sympy.pi: sympy.Float(sympy.pi, 10)})  # not the model's own
        return self.doprint(expr)

    def _print_Symbol(self, expr: sympy.Symbol, style: str = "plain") -> str:
        if is_differential(expr):
            return rf"\,d{name_latex(expr.name[1:])}"
        if expr.name.rstrip("_") == "frequency" and not expr.is_positive:
            return r"\mathsf{w}"  # upright, as a model may have its own w or omega
        return self.name(expr.name)

    def _as_ordered_terms(self, expr: sympy.Expr, order: Any = None) -> list[sympy.Expr]:
        return positive_first(expr)

    def _print_Mul(self, expr: sympy.Expr) -> str:
        negative, *sides = fraction_parts(expr)
        above, below = (self._product(side, bare=bool(sides[1])) for side in sides)
        size = rf"\frac{{{above}}}{{{below}}}" if sides[1] else above
        return f"- {size}" if negative else size

    def _product(self, factors: list[sympy.Expr], bare: bool) -> str:
        text = ""
        for factor in factors:
            piece = self._print(factor)
            if factor.is_Add and not (bare and len(factors) == 1):
                piece = rf"\left({piece}\right)"
            if text and piece[0].isdigit():
                text += r" \cdot"
            elif text and r"\mathit" in piece + text.split()[-1]:
                text += r"\,"  # keeps names of several letters apart
            text += f" {piece}"
        return text.strip() or "1"

    def _print_MatrixBase(self, expr: sympy.MatrixBase) -> str:
        text = super()._print_MatrixBase(expr)
        return text.replace(r"\\", r"\\[1ex] ") if r"\frac" in text and not self.unicode else text

    def _print_Pow(self, expr: sympy.Expr) -> str:
        if expr.exp.is_Rational and expr.exp < 0:
            return self._print_Mul(expr)
        if (
            expr.base.is_Symbol
            and expr.exp != sympy.S.Half
            and "^" in (base := self._print(expr.base))
        ):
            return rf"\left({base}\right)^{{{self._print(expr.exp)}}}"
        return super()._print_Pow(expr)

    def _call(self, name: str, expr: sympy.Expr, exp: str | None) -> str:
        call = rf"{name}\left({', '.join(map(self._print, expr.args))}\right)"
        return call if exp is None else rf"\left({call}\right)^{{{exp}}}"

    def _print_exp(self, expr: sympy.Expr, exp: str | None = None) -> str:
        if r"\frac" in self._print(expr.args[0]):
            return self._call(r"\exp", expr, exp)
        return super()._print_ExpBase(expr, exp)

    def _print_Step(self, expr: sympy.Expr, exp: str | None = None) -> str:
        return self._call(r"\operatorname{step}", expr, exp)

    def _print_Remainder(self, expr: sympy.Expr, exp: str | None = None) -> str:
        return self._call(r"\operatorname{mod}", expr, exp)

    def _print_WholeQuotient(self, expr: sympy.Expr, exp: str | None = None) -> str:
        return self._print_floor(sympy.floor(expr.args[0] / expr.args[1], evaluate=False), exp)

    def _print_NormalCdf(self, expr: sympy.Expr, exp: str | None = None) -> str:
        return self._call(r"\Phi", expr, exp)

    def _print_NormalPdf(self, expr: sympy.Expr, exp: str | None = None) -> str:
        return self._call(r"\varphi", expr, exp)

    def _print_LogNormalPdf(self, expr: sympy.Expr, exp: str | None = None) -> str:
        return self._call(r"\log \varphi", expr, exp)

    def _print_LogNormalCdf(self, expr: sympy.Expr, exp: str | None = None) -> str:
        return self._call(r"\log \Phi", expr, exp)

    def _print_log1p(self, expr: sympy.Expr, exp: str | None = None) -> str:
        return self._print_log(sympy.log(1 + expr.args[0]), exp)

    def _print_expm1(self, expr: sympy.Expr, exp: str | None = None) -> str:
        bracket = rf"\left({self._print(sympy.exp(expr.args[0]) - 1)}\right)"
        return bracket if exp is None else f"{bracket}^{{{exp}}}"

    def _print_harmonic(self, expr: sympy.Expr, exp: str | None = None) -> str:
        return f"H_{{{self._print(expr.args[0])}}}" + ("" if exp is None else f"^{{{exp}}}")

    def _print_RealCubeRoot(self, expr: sympy.Expr, exp: str | None = None) -> str:
        root = rf"\sqrt[3]{{{self._print(expr.args[0])}}}"
        return root if exp is None else rf"\left({root}\right)^{{{exp}}}"

    def width(self, expr: sympy.Expr) -> float:
        if isinstance(expr, sympy.MatrixBase):
            columns = (max(map(self.width, expr[:, at])) + 1.9 for at in range(expr.cols))
            return sum(columns) + 2
        if expr.is_Symbol:
            head, _, below = self._print_Symbol(expr).partition("_")
            return _letters(head) + 0.8 * _letters(below)
        if expr.is_Rational:
            return 0.9 * max(len(str(expr.p)), len(str(expr.q))) + 0.5 * (expr.q > 1)
        if expr.is_Add:
            return sum(self.width(term) + 2.2 for term in expr.args) - 1.5
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0):
            _, *sides = fraction_parts(expr)
            return max(sum(map(self._factor, side)) for side in sides) + (0.5 if sides[1] else 0)
        if expr.is_Pow:
            if expr.exp == sympy.S.Half:
                return self.width(expr.base) + 2
            return self._factor(expr.base) + 0.8 * self.width(expr.exp)
        return 6 + sum(self.width(part) + 1 for part in expr.args) if expr.args else 2

    def _factor(self, expr: sympy.Expr) -> float:
        return 0 if expr in (1, -1) else self.width(expr) + 2.6 * expr.is_Add

    def lines(self, expr: sympy.Expr) -> list[str]:
        """`expr` in pieces that each fit a line. All but the first start with their sign."""
        if not getattr(expr, "is_Add", False) or self.width(expr) <= LINE:
            return [self(expr)]
        lines = [""]
        used = 0.0
        for term in positive_first(expr):
            negative = term.as_coeff_Mul()[0] < 0
            size = -term if negative else term
            text = rf"\left({self(size)}\right)" if size.is_Add else self(size)
            if lines[-1] and used + self.width(term) > LINE:
                lines = [*lines, ""]
                used = 0.0
            sign = "- " if negative else "+ " if lines[0] else ""
            lines[-1] = f"{lines[-1]} {sign}{text}".strip()
            used += self.width(term) + 2.2
        return lines


def _letters(latex: str) -> float:
    plain = re.sub(r"\\(mathit|mathrm|mathsf|text|hat|tilde)|[{}^]", "", latex)
    return sum(1.45 if c.isupper() else 1.05 for c in re.sub(r"\\[A-Za-z]+", "x", plain))


def number_latex(value: float) -> str:
    mantissa, _, exponent = f"{value:.6g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
