"""Formulas in layers: each named quantity is short, and is written in earlier ones."""

from collections import Counter
from collections.abc import Iterable, Mapping
from enum import Enum
from functools import lru_cache

import sympy

from fadeout._algebra.evaluate import Precise, evaluate
from fadeout._algebra.rational_functions import Point
from fadeout._algebra.simplify.size import length
from fadeout._runtime.work import charge_steps

LONGEST = 600  # characters in a layer
_STEPS_PER_TERM = 8


class Role(Enum):
    """What a layer is, with the letters that it may have and a word for when they are taken."""

    DRIFT = "JAM", "drift"
    NOISE = "GLV", "noise"
    CHARACTERISTIC = "apze", "coefficient"
    NUMERATOR = "bfg", "numerator"
    ROUTH = "rlo", "routh"
    PART = "uvy", "part"
    PIECE = "TXYZ", "piece"


class Layers:
    """Named expressions, each after those that it uses. Their letters differ from those taken."""

    def __init__(self, taken: Iterable[str]) -> None:
        used = {name.split("_")[0].rstrip("0123456789") for name in taken}
        self.stems: dict[Role, str] = {}
        for role in Role:
            letters, word = role.value
            spelt = (word + "x" * more for more in range(len(used) + 1))
            self.stems[role] = next(stem for stem in (*letters, *spelt) if stem not in used)
        self.meanings: dict[sympy.Symbol, sympy.Expr] = {}
        self._names: dict[sympy.Expr, sympy.Expr] = {}
        self._counts = Counter[Role]()

    def named(self, role: Role, expr: sympy.Expr, label: str = "", inline: int = 1) -> sympy.Expr:
        """A name for `expr`, unless it has no more than `inline` names and numbers. Without a
        `label` it gets the next number."""
        if expr in self._names:
            return self._names[expr]
        if len(expr.args) <= inline + 1 and length(expr) <= inline:
            return expr
        if -expr in self._names:
            return -self._names[-expr]
        meaning = self.bounded(expr)
        self._counts[role] += not label
        name = sympy.Symbol(f"{self.stems[role]}{label or self._counts[role]}", real=True)
        while name in self.meanings:
            name = sympy.Symbol(f"{name}_", real=True)
        self.meanings[name] = meaning
        self._names[expr] = name
        return name

    def total(
        self, terms: Iterable[sympy.Expr], role: Role = Role.PART, label: str = "", inline: int = 3
    ) -> sympy.Expr:
        """The sum of `terms` under a name, unless it is short."""
        listed = list(terms)
        charge_steps(_STEPS_PER_TERM * len(listed))
        return self.named(role, sympy.Add(*listed), label, inline)

    def bounded(self, expr: sympy.Expr) -> sympy.Expr:
        """`expr` with pieces of it named, until it is no longer than a layer may be."""
        while characters(expr) > LONGEST and expr.args and not isinstance(expr, sympy.Integral):
            parts = sorted(expr.args, key=lambda part: (characters(part), str(part)))
            if inner := _longest_sum(expr):
                expr = expr.xreplace({inner: self.named(Role.PIECE, inner)})
                continue
            if characters(parts[-1]) > LONGEST / 2:
                pieces = parts[-1:]
            else:
                sizes = [characters(part) + 3 for part in parts]
                count = max(n for n in range(len(parts)) if sum(sizes[:n]) < LONGEST - 10)
                pieces = parts[:count]
            whole = expr.func(*pieces) if pieces[1:] else pieces[0]
            if (name := self.named(Role.PIECE, whole)) == whole:
                break
            if pieces[1:]:
                expr = expr.func(name, *parts[len(pieces) :])
            else:
                expr = expr.func(*(name if part == whole else part for part in expr.args))
        return expr


def _longest_sum(expr: sympy.Expr) -> sympy.Expr | None:
    """The longest sum inside `expr`, if it is worth a name."""
    inner = () if expr.has(sympy.Integral) else expr.atoms(sympy.Add) - {expr}
    long = [part for part in inner if characters(part) > LONGEST / 4]
    return max(long, key=lambda part: (characters(part), str(part)), default=None)


@lru_cache(maxsize=65_536)
def characters(expr: sympy.Expr) -> int:
    """The length of `expr` as text, or somewhat more."""
    if not expr.args:
        return len(expr.name) if expr.is_Symbol else len(str(expr)) + 6 * (not expr.is_Number)
    inside = sum(map(characters, expr.args))
    if expr.is_Add:
        return inside + 3 * len(expr.args) - 1
    return inside + (len(expr.args) + 1 if expr.is_Mul else 4 if expr.is_Pow else 16)


def needed(
    expressions: Iterable[sympy.Expr], meanings: Mapping[sympy.Symbol, sympy.Expr]
) -> list[sympy.Symbol]:
    """The names that `expressions` rest on, in the order of `meanings`."""
    seen: set[sympy.Symbol] = set()
    waiting = list(expressions)
    for expr in waiting:  # which grows
        new = [s for s in expr.free_symbols if s in meanings and s not in seen]
        seen.update(new)
        waiting += [meanings[name] for name in new]
    return [name for name in meanings if name in seen]


class Evaluation:
    """The values of layers at one point, to 60 digits, each found once."""

    def __init__(self, layers: Layers, point: Point) -> None:
        self.layers = layers
        self.values = dict(point)
        self.done = 0

    def __call__(self, expr: sympy.Expr) -> Precise:
        if self.done < len(self.layers.meanings):
            for name, meaning in list(self.layers.meanings.items())[self.done :]:
                self.values[name] = evaluate(meaning, self.values)
            self.done = len(self.layers.meanings)
        return evaluate(expr, self.values)
