"""Results as text for a terminal."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import groupby

import sympy

from fadeout._algebra.text import as_text, positive_first
from fadeout._export.notation.equations import Equation, Section, formula_equation
from fadeout._export.notation.layout import layout_for
from fadeout._export.output.outline import excerpt, named_equilibrium, outline
from fadeout._model.expressions import BUILT_IN, parse
from fadeout._model.table import Table
from fadeout._theory.formulas.formula import Formula
from fadeout._theory.formulas.stationary_points import StationaryPoint
from fadeout._theory.results.records import Results

_PAGE = 100
LINE = 78


def readable(expr: sympy.Expr, model: Table | None = None) -> str:
    """`expr` as text, in which no name that `model` declares stands for the constant pi."""
    text = as_text(expr).replace("**", "^")
    if model and (model.declares("pi") or model.declares("π")):
        return model.with_pi(text)
    return text.replace("acos(-1)", "π")


def printable(text: str) -> str:
    """A user's text without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


@lru_cache(maxsize=8192)
def width(expr: sympy.Expr) -> int:
    """The length of `readable(expr)`, or a little more, without the cost of printing it."""
    if isinstance(expr, sympy.MatrixBase):
        return len(_grid(expr)[0])
    if expr.is_Add:
        return sum(width(term) + 3 for term in expr.args) - 3
    if expr.is_Mul or expr.is_Pow:
        return sum(width(part) + 1 + 2 * part.is_Add for part in expr.args) - 1
    return len(expr.name if expr.is_Symbol else readable(expr))


def _grid(matrix: sympy.Matrix, model: Table | None = None) -> list[str]:
    cells = [[readable(entry, model) for entry in row] for row in matrix.tolist()]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["[ " + "   ".join(map(str.ljust, row, widths)) + " ]" for row in cells]


def _wrapped(head: str, expr: sympy.Expr, model: Table) -> list[str]:
    indent = " " * len(head)
    if isinstance(expr, sympy.MatrixBase):
        return [(indent if at else head) + row for at, row in enumerate(_grid(expr, model))]
    if not expr.is_Add or len(head) + width(expr) <= _PAGE:
        return [head + readable(expr, model)]
    first, *rest = (readable(term, model) for term in positive_first(expr))
    lines = [head + first]
    for term in rest:
        signed = f"- {term[1:]}" if term.startswith("-") else f"+ {term}"
        if len(lines[-1]) + len(signed) >= _PAGE:
            lines.append(indent[:-3])
        lines[-1] += f" {signed}"
    return lines


def equation_lines(equation: Equation, model: Table) -> Iterator[str]:
    left = equation.name if equation.left is None else readable(equation.left, model)
    head = f"  {left} {equation.relation} "
    value = "" if equation.value is None else f"{equation.value:.6g}"
    lines = [head + value] if equation.expr is None else _wrapped(head, equation.expr, model)
    after = [f"= {value}"] if value and equation.expr is not None else []
    after += [f"({equation.remark})"] if equation.remark else []
    for piece in after:
        if len(lines[-1]) + len(piece) + 2 > _PAGE:
            lines.append(" " * (len(head) - 4))
        lines[-1] += f"  {piece}"
    yield from lines
    for at, (name, expr) in enumerate(equation.where):
        yield from _wrapped(f"    {'     ' if at else 'where'} {name} = ", expr, model)


def paragraph(text: str, indent: str = "  ") -> str:
    return textwrap.fill(
        text,
        _PAGE,
        initial_indent=indent,
        subsequent_indent=f"{indent}  " if indent else "",
        break_on_hyphens=False,
    )


def _section_lines(equations: Iterable[Equation], model: Table) -> Iterator[str]:
    """Several values in a row share their lines."""
    for bare, run in groupby(equations, lambda e: e.expr is None and not e.remark):
        lines = [line for equation in run for line in equation_lines(equation, model)]
        if bare and len(lines) > 2:
            widest = max(map(len, lines)) + 2
            across = max(1, _PAGE // widest)
            rows = (lines[at : at + across] for at in range(0, len(lines), across))
            lines = ["".join(line.ljust(widest) for line in row).rstrip() for row in rows]
        yield from lines


def sections_text(sections: Iterable[Section], model: Table) -> str:
    blocks = []
    for section in sections:
        lines = _section_lines(section.equations, model)
        blocks.append("\n".join([section.title, *lines, *map(paragraph, section.remarks)]))
    return "\n\n".join(blocks)


def formulas_text(formulas: Iterable[Formula], model: Table, counts: Results | None = None) -> str:
    """Formulas that share their abbreviations, and then the named counts of a derivation."""
    layout = layout_for(model, width, LINE)
    equations = [formula_equation(formula, layout) for formula in formulas]
    equations += named_equilibrium(counts, layout) if counts else []
    return "\n".join(line for equation in equations for line in equation_lines(equation, model))


def values_text(model: Table) -> str:
    def shown(name: str, given: object) -> str:
        if name not in model.arrays:
            return f"{float(model.parameters[name]):.10g}"
        if math.prod(model.arrays[name]) > 16:
            return f"({' by '.join(map(str, model.arrays[name]))} values)"
        return listed(given)

    def listed(given: object) -> str:
        if isinstance(given, list):
            return f"[{', '.join(map(listed, given))}]"
        return f"{float(parse(given, BUILT_IN)):.10g}"

    return ", ".join(f"{name}={shown(name, x)}" for name, x in model.source["parameters"].items())


def heading(model: Table) -> str:
    values = values_text(model)
    return printable(model.name) + (
        "\n" + paragraph(f"Values are at {values}.", "") if values else ""
    )


def cell(entry: object) -> str:
    return "-" if entry is None else f"{entry:.6g}" if isinstance(entry, float) else str(entry)


def columns(rows: Sequence[Sequence[object]]) -> str:
    """An aligned table. Floats get six digits, and None is a dash."""
    cells = [list(map(cell, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


Stationary = Mapping[tuple[str, str], Sequence[StationaryPoint]]  # by result and parameter


def derivation_text(
    result: Results,
    full: bool = False,
    stationary: Stationary | None = None,
    only: Sequence[str] = (),
) -> str:
    layout = layout_for(result.model, width, LINE)
    sections = excerpt(result, layout, only) if only else outline(result, layout, full=full)
    for (name, parameter), points in (stationary or {}).items():
        point = result.formula(name).domain.point
        equations = []
        for of_one in points:
            remark = of_one.kind if of_one.inside else f"{of_one.kind}, outside the formula's range"
            closed = of_one.expression is not None
            expr, where = (
                layout.fit(layout.tidy(of_one.expression, point)) if closed else (None, [])
            )
            equations.append(Equation(parameter, "", expr, where, of_one.value, remark))
        remarks = [] if points else ["There are none at these values."]
        sections.append(Section(f"Stationary points of {name} in {parameter}", equations, remarks))
    return f"{heading(result.model)}\n\n{sections_text(sections, result.model)}"
