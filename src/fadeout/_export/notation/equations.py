"""The lines that text, LaTeX and HTML print: equations, in sections."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf

import sympy

from fadeout._algebra.simplify.size import factored_terms
from fadeout._export.notation.layout import Layout
from fadeout._model.expressions import symbol
from fadeout._model.table import Table
from fadeout._theory.formulas.formula import Formula
from fadeout._theory.formulas.moment_names import Kind, Moment

Namer = Callable[[str], str]  # a name as LaTeX

PRINTABLE = 3_000  # terms


@dataclass(frozen=True)
class Equation:
    name: str
    latex: str
    expr: sympy.Expr | None  # None where there is only a value; it may be a matrix
    where: Sequence[tuple[sympy.Symbol, sympy.Expr]] = ()
    value: float | None = None
    remark: str = ""
    relation: str = "="
    symbols: Mapping[str, str] = field(default_factory=dict)  # LaTeX for the names of its parts
    left: sympy.Expr | None = None  # the left side, if it is more than a name


@dataclass(frozen=True)
class Section:
    title: str
    equations: Sequence[Equation] = ()
    remarks: Sequence[str] = field(default_factory=tuple)


def lines_in(section: Section) -> int:
    """About how many lines it takes as text. Bare values share theirs."""
    bare = sum(e.expr is None and not e.remark for e in section.equations)
    rows = (getattr(e.expr, "rows", 1) + len(e.where) for e in section.equations)
    lines = sum(rows) - 2 * bare // 3 + sum(1 + len(text) // 95 for text in section.remarks)
    return lines and lines + 2


def definitions(model: Table, layout: Layout, name: Namer) -> list[Equation]:
    for defined in model.written:
        layout.glossary.mark(symbol(defined))
    return [Equation(n, name(n), *layout.fit(expr)) for n, expr in model.written.items()]


def moment_latex(moment: Moment, name: Namer) -> str:
    operator = {Kind.MEAN: "{E}", Kind.VARIANCE: "{Var}", Kind.COVARIANCE: "{Cov}"}
    term = "" if moment.term is None else f"^{{({moment.term})}}"
    of = ", ".join(map(name, dict.fromkeys(moment.of)))
    return rf"\operatorname{operator.get(moment.kind, '{Cum}_3')}{term}({of})"


def matrix_equations(
    title: str,
    latex: str,
    matrix: sympy.Matrix,
    labels: Sequence[str],
    layout: Layout,
    name: Namer = str,
) -> list[Equation]:
    """A matrix as one, with names for wide entries. If it does not fit even so, its entries that
    are not zero or mirror images."""
    if (fitting := layout.squeezed(sympy.ImmutableMatrix(matrix))) is not None:
        order = f"in the order {', '.join(labels)}" if len(labels) > 1 else ""
        return [Equation(title, latex, *layout.fit(fitting), remark=order)]
    symmetric = matrix == matrix.T
    return [
        Equation(
            f"{title}[{row}, {column}]",
            f"{{{latex}}}_{{{name(row)}, {name(column)}}}",
            *layout.fit(matrix[i, j]),
            remark="symmetric" if symmetric and i < j else "",
        )
        for i, row in enumerate(labels)
        for j, column in enumerate(labels)
        if matrix[i, j] != 0 and (i <= j or not symmetric)
    ]


def formula_equation(
    formula: Formula, layout: Layout, name: Namer = str, shown: Sequence[Formula] = ()
) -> Equation:
    """One formula, with its value if it has one at the given values. Parts that are `shown` have
    lines of their own."""
    known = formula.parameters <= formula.domain.point.keys()
    value = float(formula.value()) if known else None
    latex = formula.latex or name(formula.name)
    if sum(factored_terms(part.form) for part in formula.parts()) > PRINTABLE:
        return Equation(formula.name, latex, None, value=value, remark="--json shows its formula")
    names = {part.name: part.latex for part in formula.parts() if part.latex}
    arranged = layout.formula(formula, [other.name for other in shown])
    return Equation(formula.name, latex, *arranged, None if value == inf else value, symbols=names)
