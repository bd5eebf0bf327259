"""LaTeX for a formula in the model file's grammar, in the order in which it was typed.

A fraction takes the factors before its slash, back to a `*` that has a space before it. So
`n * a*b/c` is n times the fraction ab over c. Braces mark a part, which is set in a box.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from fadeout._errors import quoted
from fadeout._model.syntax import Cursor

_AROUND = {
    "sqrt": (r"\sqrt{", "}"),
    "cbrt": (r"\sqrt[3]{", "}"),
    "abs": (r"\left\lvert ", r"\right\rvert"),
    "harmonic": (r"\sum_{i=1}^{", r"}\frac{1}{i}"),
}


class _Piece(NamedTuple):
    latex: str
    bare: str  # without its outer brackets


def typed_latex(text: str, name: Callable[[str], str]) -> str:
    setter = _Setter(text, name)
    latex = setter.sum()
    setter.expect("")
    return latex


def unmarked(text: str) -> str:
    """The formula without its marks, and with its spaces as everywhere else."""
    return re.sub(r"[{}]", "", tidied(text))


def tidied(text: str) -> str:
    return re.sub(r" ?([*/]) ?", r"\1", " ".join(text.split()))


def _bracketed(latex: str) -> str:
    """Square brackets go around round ones."""
    opening, closing = "[]" if "(" in latex and r"\frac" not in latex else "()"
    if r"\frac" in latex or r"\sum" in latex:
        return rf"\left{opening}{latex}\right{closing}"
    return f"{opening}{latex}{closing}"


def _side_by_side(factors: list[str]) -> str:
    latex = factors[0]
    for factor in factors[1:]:
        latex += rf" \cdot {factor}" if factor[0].isdigit() else f" {factor}"
    return latex


def _side(factors: list[_Piece]) -> str:
    return factors[0].bare if len(factors) == 1 else _side_by_side([f.latex for f in factors])


class _Setter(Cursor):
    def __init__(self, text: str, name: Callable[[str], str]) -> None:
        super().__init__(text)
        self.name = name

    def sum(self) -> str:
        latex = f"{self.take('+', '-') or ''}{self.product()}"
        while sign := self.take("+", "-"):
            latex += f" {sign} {self.product()}"
        return latex

    def product(self) -> str:
        blocks = [self.fraction()]
        while self.take("*"):
            blocks.append(self.fraction())
        return r"\,".join(
            rf"\cdot {block}" if at and block[0].isdigit() else block
            for at, block in enumerate(blocks)
        )

    def fraction(self) -> str:
        above = [self.power()]
        while not self.peek().gap and self.take("*"):
            above.append(self.power())
        below = []
        while self.take("/"):
            below.append(self.power())
        if not below:
            return _side_by_side([factor.latex for factor in above])
        return rf"\frac{{{_side(above)}}}{{{_side(below)}}}"

    def power(self) -> _Piece:
        base = self.nested(self.atom)
        if not self.take("^", "**"):
            return base
        sign = self.take("-") or ""
        exponent = re.sub(r"^\\frac\{(\d+)\}\{(\d+)\}$", r"\1/\2", self.nested(self.power).bare)
        has_script = "^" in base.latex and base.latex == base.bare
        head = rf"\left({base.latex}\right)" if has_script else base.latex
        latex = f"{head}^{{{sign}{exponent}}}"
        return _Piece(latex, latex)

    def atom(self) -> _Piece:
        kind, text, _ = self.next()
        if text == "(":
            inner = self.sum()
            self.expect(")")
            return _Piece(_bracketed(inner), inner)
        if text == "{":
            latex = rf"\boxed{{{self.sum()}}}"
            self.expect("}")
        elif text == "-":
            latex = _bracketed(f"-{self.nested(self.power).latex}")
        elif kind == "number":
            latex = re.sub(r"(.+)[eE]\+?(.+)", r"(\1 \\times 10^{\2})", text)
        elif kind != "name":
            raise self.error(f"unexpected {quoted(text)}")
        elif self.take("("):
            inner = ", ".join(self.listed(self.sum, ")"))
            before, after = _AROUND.get(text, (rf"\operatorname{{{text}}}\left(", r"\right)"))
            latex = before + inner + after
            if text == "harmonic":
                return _Piece(_bracketed(latex) if self.peek().text in ("*", "^") else latex, latex)
        else:
            latex = self.name(text)
        return _Piece(latex, latex)
