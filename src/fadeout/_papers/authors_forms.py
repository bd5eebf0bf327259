"""A derived result as its author arranges it. Such a form is kept only once it is proved equal."""

import graphlib
import random
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy

from fadeout._algebra.evaluate import evaluate
from fadeout._errors import InputError, located, quoted
from fadeout._export.notation.as_typed import typed_latex, unmarked
from fadeout._model.expressions import BUILT_IN, names_in, parse
from fadeout._model.reading.subscripts import COMPARISONS
from fadeout._numerics.tolerances import PRECISE_ROUNDING
from fadeout._papers.notation import Values, adopted, checked_name, leaves, require_values
from fadeout._papers.rows import Row, Verdict
from fadeout._theory.formulas.formula import Formula, as_ratio, symbols_of, value_of
from fadeout._theory.formulas.validity import in_words

_POINTS = 24
_MOST_DRAWS = 5_000


@dataclass(frozen=True)
class AuthorsForm:
    """The texts of `cells` and of `where` have braces around each correction."""

    name: str
    latex: str  # the left side
    meaning: str
    cells: Sequence[Sequence[str]]  # a matrix, or else one entry
    where: Mapping[str, str]  # in the author's order
    refs: Sequence[str]  # its row of the ledger, and then those of its abbreviations
    holds: str
    regime: str
    is_main: bool
    is_simplified: bool  # beyond what the paper prints
    point: Values = field(default_factory=dict)
    values: Sequence[float] = ()  # of the entries, at that point

    @property
    def is_matrix(self) -> bool:
        return len(self.cells) * len(self.cells[0]) > 1

    @property
    def text(self) -> str:
        return ", ".join(cell for row in self.cells for cell in row)


def in_order_of_use(where: Mapping[str, str]) -> dict[str, str]:
    """Each abbreviation after those that it uses, and otherwise in the order given."""
    uses = {
        name: [n for n in names_in(unmarked(text)) if n in where] for name, text in where.items()
    }
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as circle:
        raise InputError(f"{quoted(circle.args[1][0])} is defined by itself") from None
    ordered: dict[str, str] = {}

    def place(name: str) -> None:
        for used in uses[name] if name not in ordered else ():
            place(used)
        ordered.setdefault(name, where[name])

    for name in where:
        place(name)
    return ordered


def used_by(text: str, where: Mapping[str, str]) -> dict[str, str]:
    """The abbreviations that `text` needs, in the order given."""
    needed = set(names_in(unmarked(text)))
    for name, meaning in reversed(in_order_of_use(where).items()):
        if name in needed:
            needed.update(names_in(unmarked(meaning)))
    return {name: meaning for name, meaning in where.items() if name in needed}


def _expression(text: str, where: Mapping[str, str], point: Values, brackets: str) -> sympy.Expr:
    """What is written, with `brackets` in place of the braces."""
    marks = str.maketrans("{}", brackets)
    names = {"pi": BUILT_IN["pi"], "π": BUILT_IN["π"], **{symbol.name: symbol for symbol in point}}
    for name, meaning in in_order_of_use(where).items():
        with located(checked_name("abbreviation's", name)):
            names[name] = parse(meaning.translate(marks), names)
    return parse(text.translate(marks), names)


def points_where(holds: str, point: Values) -> list[Values]:
    """Points near `point` and far from it that meet `holds`: comparisons such as 0 <= x < 1, with
    commas between them."""
    comparisons: list[tuple[sympy.Expr, str, sympy.Expr]] = []
    for chain in filter(str.strip, holds.split(",")):
        first, *rest = re.split("([<>!]=|[<>])", chain)
        if not rest:
            raise InputError(f"`holds` has comparisons such as R0 > 1, not {quoted(chain.strip())}")
        sides = [_expression(side.strip(), {}, point, "  ") for side in (first, *rest[1::2])]
        comparisons += zip(sides, rest[::2], sides[1:], strict=False)
    draw = random.Random(0)
    points = []
    for attempt in range(_MOST_DRAWS):
        decades = 2 * draw.random() if attempt else 0
        there = {
            symbol: value * sympy.Rational(f"{10 ** draw.uniform(-decades, decades):.3g}")
            for symbol, value in sorted(point.items(), key=str)
        }
        if all(
            COMPARISONS[is_](evaluate(a, there), evaluate(b, there)) for a, is_, b in comparisons
        ):
            points.append(there)
        if len(points) == _POINTS:
            return points
    raise InputError(f"too few points near the given values meet {quoted(holds)}")


def prove(
    text: str, where: Mapping[str, str], derived: sympy.Expr, points: Sequence[Values]
) -> sympy.Expr:
    """What is written, if that is `derived`.

    Rational functions, and their square roots, are compared exactly. Any other form must agree to
    40 digits at all of `points`.
    """
    for line in (text, *where.values()):
        typed_latex(line, str)
    written, bracketed = (_expression(text, where, points[0], pair) for pair in ("  ", "()"))
    if _first_difference(written, bracketed, points):
        raise InputError("braces must go around a whole term or factor")
    if evidence := _first_difference(written, derived, points):
        raise InputError(f"it is not the derived formula: {evidence}")
    for power in (1, 2):
        excess = as_ratio(written**power - derived**power)
        if excess and all(generator.is_Symbol for generator in excess.field.generators):
            raise InputError("it is not the derived formula, though it is very near")
    return written


def _first_difference(written: sympy.Expr, derived: sympy.Expr, points: Sequence[Values]) -> str:
    for there in points:
        said, right = (evaluate(form.xreplace(there), {}) for form in (written, derived))
        if not abs(said - right) <= PRECISE_ROUNDING * abs(right):
            used = sorted(written.free_symbols | derived.free_symbols, key=str)
            at = ", ".join(f"{symbol} = {float(there[symbol]):.6g}" for symbol in used)
            return f"at {at} it gives {float(said):.9g}, and the derivation {float(right):.9g}"
    return ""


def require_inside(formula: Formula, points: Sequence[Values]) -> None:
    """Refuse conditions that let in a point where the derived formula does not hold."""
    domains = [part.domain for part in formula.parts()]
    for condition in (condition for domain in domains for condition in domain.conditions):
        for there in points if symbols_of(condition.form) <= points[0].keys() else ():
            if value_of(condition.form, there) < 0:
                raise InputError(f"`holds` must imply {in_words(domains)}")


def checked_form(form: AuthorsForm, source: Any, point: Values) -> AuthorsForm:
    """`form` with its values, once it is proved equal to a formula, an expression or a matrix."""
    derived = [adopted(leaf) for leaf in leaves(getattr(source, "expression", source))]
    require_values(derived, point)
    texts = [cell for row in form.cells for cell in row]
    if len(texts) != len(derived):
        raise InputError(f"{len(texts)} entries are written and {len(derived)} derived")
    where = used_by(" ".join(texts), form.where)
    named = set(names_in(unmarked(" ".join([*texts, *where.values(), form.holds]))))
    named |= {symbol.name for expr in derived for symbol in expr.free_symbols}
    point = {symbol: value for symbol, value in point.items() if symbol.name in named}
    points = points_where(form.holds, point)
    written = [prove(text, where, expr, points) for text, expr in zip(texts, derived, strict=True)]
    if isinstance(source, Formula):
        require_inside(source, points)
    values = [float(evaluate(expr, point)) for expr in written]
    return replace(form, where=where, point=point, values=values)


def require_marks(form: AuthorsForm, rows: Sequence[Row]) -> None:
    """A correction is marked just where the ledger has one."""
    is_marked = any(re.search("[{]", text) for text in (form.text, *form.where.values()))
    if is_marked and all(row.agrees for row in rows):
        raise InputError("a part is marked as corrected, but the printed form is right")
    is_corrected = rows[0].entry("").verdict == Verdict.CORRECTED
    if is_corrected and not is_marked and not form.is_simplified:
        raise InputError(f"{rows[0].ref} is corrected; put braces around the correction")
