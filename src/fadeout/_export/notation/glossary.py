"""Abbreviations, each numbered and defined where it is first read."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import sympy

from fadeout._algebra.simplify import size
from fadeout._algebra.text import as_text

_STEMS = {"k": "kcqwh", "D": "DCHW", "P": "PQUWK"}


class Blank(sympy.Symbol):
    """An abbreviation that has no number yet: k for a sum of parameters, D for a sum that recurs
    and P for a part that does not fit a line."""

    @classmethod
    def of(cls, kind: str, serial: int) -> "Blank":
        return cls(f"{kind}_{serial}", real=True)


class Arranged(NamedTuple):
    expr: sympy.Expr
    where: list[tuple[sympy.Symbol, sympy.Expr]]


class Glossary:
    """The abbreviations of one document. Their letters differ from those of `taken`."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        used = {name.rstrip("0123456789").rstrip("_") for name in taken}
        self.stems: dict[str, str] = {}
        for kind, options in _STEMS.items():
            free = (stem for stem in options if stem not in used | set(self.stems.values()))
            self.stems[kind] = next(free, f"{kind}part")
        self.meanings: dict[sympy.Symbol, sympy.Expr] = {}
        self.introduced: dict[sympy.Symbol, sympy.Symbol] = {}
        self.layers: dict[sympy.Symbol, int] = {}  # the place of each, from the bottom
        self._counts = Counter[str]()

    def offer(self, meanings: Mapping[sympy.Symbol, sympy.Expr]) -> None:
        self.meanings |= meanings

    def mark(self, name: sympy.Symbol) -> None:
        """`name` has had a line of its own."""
        self.introduced[name] = name

    def new_in(self, expr: sympy.Expr) -> list[sympy.Symbol]:
        """Numbers the abbreviations that `expr` is the first to use, and returns them."""
        new = [s for s in expr.free_symbols if s in self.meanings and s not in self.introduced]
        new.sort(key=str)
        if not any(isinstance(name, Blank) for name in new):
            self.introduced |= {name: name for name in new}
            return new
        before = self._counts.copy()
        # Terms are printed in the order of their names, so new numbers can move them once more.
        for _ in range(4):
            self._counts = before.copy()
            self.introduced |= {name: self._numbered(name) for name in new}
            words = re.findall(r"\w+", _text(expr.xreplace(self.introduced))) if new[1:] else []
            read = sorted(new, key=lambda s: words.index(self.introduced[s].name) if words else 0)
            if read == new:
                break
            new = read
        return new

    def _numbered(self, name: sympy.Symbol) -> sympy.Symbol:
        if not isinstance(name, Blank):
            return name
        stem = self.stems[name.name[0]]
        self._counts[stem] += 1
        return sympy.Symbol(f"{stem}{self._counts[stem]}", real=True)

    def lines(self, expr: sympy.Expr) -> list[sympy.Expr]:
        """`expr`, and the meanings of the abbreviations that it would bring in."""
        waiting = [expr]
        seen = set(self.introduced)
        for line in waiting:  # which grows
            new = {name for name in line.free_symbols if name in self.meanings} - seen
            waiting += [self.meanings[name] for name in new]
            seen |= new
        return waiting

    def length(self, expr: sympy.Expr) -> int:
        """The names and numbers in those lines."""
        return sum(map(size.length, self.lines(expr)))

    def written(self, expr: sympy.Expr) -> sympy.Expr:
        """`expr` with the numbers that its abbreviations have."""
        return expr.xreplace(self.introduced)


def numbering(
    forms: Iterable[sympy.Expr], meanings: Mapping[sympy.Symbol, sympy.Expr], taken: Iterable[str]
) -> dict[sympy.Symbol, sympy.Symbol]:
    """The final name of each abbreviation, in the order in which `forms` first use them."""
    glossary = Glossary(taken)
    glossary.offer(meanings)
    for form in forms:
        names = glossary.new_in(form)
        for name in names:  # which grows
            names += glossary.new_in(meanings[name])
    return glossary.introduced


def _text(expr: sympy.Expr) -> str:
    return " ".join(map(as_text, expr)) if isinstance(expr, sympy.MatrixBase) else as_text(expr)
