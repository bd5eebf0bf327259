"""Each of a paper's results as one LaTeX display."""

from dataclasses import replace

import sympy

from fadeout._export.notation.as_typed import typed_latex
from fadeout._export.notation.equations import Equation, matrix_equations
from fadeout._export.notation.layout import Layout, layout_for
from fadeout._export.notation.tex import LINE, Tex
from fadeout._export.output.latex import aligned
from fadeout._papers.authors_forms import AuthorsForm
from fadeout._papers.contents import Chapter, Contents, Display, Origin, Result, findable
from fadeout._papers.rows import Digits
from fadeout._theory.formulas.formula import as_ratio
from fadeout._theory.formulas.moment_names import LARGE_SIZE


def layout_of(chapter: Chapter, tex: Tex) -> Layout:
    return layout_for(chapter.model, tex.width, LINE) if chapter.model else Layout(tex.width, LINE)


def display_of(paper: Contents, chapter: Chapter, item: Result | Display) -> str:
    """In the author's form if it has one. Each has its own layout, so that it can stand alone."""
    tex = Tex(paper.latex)
    if item.name in paper.forms:
        return form_rows(paper, paper.forms[item.name], tex)
    layout = layout_of(chapter, tex)
    if isinstance(item, Display):
        return aligned(_display(item, layout), tex)
    return aligned(_result(item, chapter, layout), tex)


def form_rows(paper: Contents, form: AuthorsForm, tex: Tex, tag: str = "") -> str:
    """`tag` is the first line's number."""
    is_asymptotic = any(r.name == form.name and r.is_asymptotic for r in paper.results)
    relation = r"\sim" if is_asymptotic else "="
    number = rf" \tag*{{{tag}}}" if tag else ""
    right = r" \\[1.5ex] ".join(
        " & ".join(typed_latex(cell, tex.name) for cell in row) for row in form.cells
    )
    if form.is_matrix:
        right = rf"\begin{{pmatrix}}{right}\end{{pmatrix}}"
    rows = [f"{form.latex} &{relation} {right}{number}"]
    for at, (name, text) in enumerate(form.where.items()):
        lead = "" if at else r"\text{where } "
        rows.append(f"{lead}{tex.name(name)} &= {typed_latex(text, tex.name)}")
    body = " \\\\\n".join(f"  {row}" for row in rows)
    return f"\\begin{{align*}}\n{body}\n\\end{{align*}}"


def note_on(paper: Contents, form: AuthorsForm) -> str:
    """What was corrected in a form, or simplified."""
    notes = ["This form is ours, simplified from the paper's."] if form.is_simplified else []
    for at, ref in enumerate(form.refs):
        if why := paper.rows[ref].explanation:
            notes.append(f"On the printed {findable(ref) if at else 'form'}: {why.remark}")
    return " ".join(notes)


def full_note_on(paper: Contents, form: AuthorsForm) -> str:
    """The note, and where the result comes from if it is not derived, and where it is good."""
    sources = (item.provenance for item in paper.items if item.name == form.name)
    others = (str(source) for source in sources if source.origin is not Origin.DERIVED)
    caveats = (caveat_of(result) for result in paper.results if result.name == form.name)
    return " ".join(filter(None, [note_on(paper, form), *others, *caveats]))


def caveat_of(result: Result) -> str:
    """Less what holds for every moment."""
    return result.formula.caveat.replace(LARGE_SIZE, "").strip()


def table_cells(paper: Contents, ref: str) -> list[list[str]]:
    """The recomputed table, with braces around each cell that the paper has otherwise."""
    row = paper.rows[ref]
    assert isinstance(row.claim, Digits)
    pairs = zip(row.judged.derived.split(), row.judged.printed.split(), strict=True)
    cells = [ours if ours == printed else f"{{{ours}}}" for ours, printed in pairs]
    return [cells[at : at + row.claim.width] for at in range(0, len(cells), row.claim.width)]


def table_latex(cells: list[list[str]]) -> str:
    """Rows and columns are numbered from 0."""
    columns = range(len(cells[0]))
    rows = (
        " & ".join([str(at), *(cell.replace("{", r"\boxed{") for cell in row)])
        for at, row in enumerate(cells)
    )
    head = " & ".join(["", *map(str, columns)])
    body = " \\\\\n  ".join(rows)
    return (
        f"\\[\\begin{{array}}{{c|{'c' * len(columns)}}}\n  {head} \\\\ \\hline\n  {body}\n"
        "\\end{array}\\]"
    )


def _display(display: Display, layout: Layout) -> list[Equation]:
    equations = []
    for left, form in display.sides.items():
        if isinstance(form, sympy.MatrixBase):
            tidy = [
                [layout.tidy(as_ratio(entry), display.point) for entry in row]
                for row in form.tolist()
            ]
            numbers = [str(at + 1) for at in range(max(form.shape))]
            equations += matrix_equations("", left, sympy.Matrix(tidy), numbers, layout)
        else:
            equations.append(Equation("", left, *layout.fit(form)))
    return equations


def _result(result: Result, chapter: Chapter, layout: Layout) -> list[Equation]:
    formula = result.formula
    if (root := formula.domain.root) and root.radical is not None:
        formula = replace(formula, form=formula.expression, where=())
    # A part that is a result of its own is defined by its own macro.
    others = {item.name for item in chapter.items}
    names = {part.name: part.latex for part in formula.parts() if part.latex}
    relation = "~" if result.is_asymptotic else "="
    sides = layout.formula(formula, others)
    return [Equation("", formula.latex or "", *sides, relation=relation, symbols=names)]
