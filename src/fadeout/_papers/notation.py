"""Between a paper's SymPy expressions and the engine's, in which every symbol is positive."""

import keyword
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy

from fadeout._algebra.text import is_differential
from fadeout._errors import InputError, quoted, unknown
from fadeout._model.expressions import symbol
from fadeout._model.table import Table

Values = dict[sympy.Symbol, sympy.Expr]


def leaves(thing: Any) -> Iterator[Any]:
    """The entries of a matrix or of nested lists, row by row."""
    if isinstance(thing, list | tuple | sympy.MatrixBase):
        for part in thing:
            yield from leaves(part)
    else:
        yield thing


def adopted(thing: Any) -> sympy.Expr:
    """An expression in the engine's symbols, with each float as the fraction that it means."""
    try:
        expr = sympy.sympify(thing, strict=True)  # which never parses text
    except sympy.SympifyError:
        expr = None
    if not isinstance(expr, sympy.Expr) or isinstance(expr, sympy.MatrixBase):
        raise InputError(f"expected a number or a SymPy expression, not {quoted(thing)}")
    changes = {x: _meant(x) for x in expr.atoms(sympy.Float)}
    for own in expr.free_symbols:
        if not (own.is_positive or is_differential(own)):
            changes[own] = symbol(own.name)
    return expr.xreplace(changes)


def _meant(number: sympy.Float) -> sympy.Rational:
    """1/3 for Python's 1 / 3, and otherwise the decimal that was typed."""
    simple = sympy.Rational(number).limit_denominator(10_000)
    return simple if float(simple) == float(number) else sympy.Rational(str(number))


def adopted_symbol(name: sympy.Symbol | str) -> sympy.Symbol:
    if not isinstance(name, sympy.Symbol | str) or not str(name).isidentifier():
        raise InputError(f"expected a symbol such as R0, not {quoted(name)}")
    return symbol(str(name))


def adopted_values(values: Mapping[Any, Any] | None) -> Values:
    return {adopted_symbol(name): adopted(value) for name, value in (values or {}).items()}


def checked_name(kind: str, name: object) -> str:
    """A name that can be that of a file, a Python function and a LaTeX macro."""
    plain = isinstance(name, str) and name.isascii() and name.isidentifier()
    if not plain or str(name).startswith("_") or keyword.iskeyword(str(name)):
        raise InputError(
            f"the {kind} name {quoted(name)} must start with a letter, have only letters, digits "
            "and underscores, and not be a Python keyword"
        )
    return str(name)


def require_text(*texts: object) -> None:
    """Refused at once, while the line that gave it is still known."""
    for text in texts:
        if not isinstance(text, str):
            raise InputError(f"expected text in quotes, not {quoted(text)}")


@dataclass
class Notation:
    """The symbols that a paper is written in, and their given values."""

    own: dict[str, sympy.Symbol]
    values: Values
    defaults: Values = field(default_factory=dict)  # from the models; the first to name one wins

    def meet(self, model: Table) -> None:
        for name, value in model.parameters.items():
            self.defaults.setdefault(symbol(name), value)
        for at, state in enumerate(model.states):
            self.defaults.setdefault(symbol(state), sympy.Integer(7 + 4 * at))

    def point(self, at: Mapping[Any, Any] | None = None) -> Values:
        return self.defaults | self.values | adopted_values(at)

    def written(self, thing: Any) -> Any:
        """An engine's expression or matrix in the paper's symbols, so that its `subs` finds them.

        A name that the paper has not used is a plain symbol if any of the paper's are.
        """
        plain = any(own == sympy.Symbol(name) for name, own in self.own.items())
        changes = {}
        for free in thing.free_symbols:
            if free.name in self.own:
                changes[free] = self.own[free.name]
            elif plain and free.is_positive:
                changes[free] = sympy.Symbol(free.name)
        return thing.xreplace({old: new for old, new in changes.items() if old != new})


def notation_of(printed: Mapping[str, Any], example: Mapping[Any, Any]) -> Notation:
    forms = [leaf for leaf in leaves([*printed.values(), *example]) if isinstance(leaf, sympy.Expr)]
    used = sorted({s for form in forms for s in form.free_symbols}, key=sympy.default_sort_key)
    return Notation({own.name: own for own in used}, adopted_values(example))


def require_values(forms: list[sympy.Expr], point: Values) -> None:
    """A misspelt symbol must be refused, and not taken for a mistake of the paper's."""
    for stray in sorted({s for form in forms for s in form.free_symbols} - point.keys(), key=str):
        if stray.name.endswith(("_star", "_root")):
            raise InputError(
                f"the derived form rests on {stray}, which has no closed form; "
                "`fadeout verify` can check such a claim in numbers"
            )
        hint = unknown("symbol", stray, map(str, point))
        raise InputError(
            f"{hint} (a symbol of the paper's own needs a value in `example`, and one that stands "
            "for a result such as R0 needs `read` to put that result in its place)"
        )
