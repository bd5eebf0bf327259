"""A paper's results as LaTeX: a fragment with a macro for each, and a document."""

import re
from dataclasses import replace

import sympy

from fadeout._papers.ledger import evidence, tally
from fadeout._papers.paper import Chapter, Paper
from fadeout._printing.document import aligned, render, table_rows
from fadeout._printing.layout import Layout
from fadeout._printing.outline import Equation, definitions, layout_for, matrix_equations
from fadeout._printing.tex import LINE, Tex
from fadeout._theory.formula import Formula, as_ratio

_DIGITS = ["Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine"]


def macro_name(paper: str, result: str) -> str:
    """LaTeX's names have only letters: var_Y_beta of lindholm2007 is lindholmVarYBeta."""
    first, *words = f"{paper.rstrip('0123456789')}_{result}".split("_")
    joined = first + "".join(word[:1].upper() + word[1:] for word in words)
    return re.sub("[0-9]", lambda digit: _DIGITS[int(digit[0])], joined)


def _layout(chapter: Chapter, tex: Tex) -> Layout:
    return layout_for(chapter.model, tex.width, LINE) if chapter.model else Layout(tex.width, LINE)


def _display(formula: Formula, chapter: Chapter, tex: Tex) -> str:
    """One result. It has its own layout, so that its macro can stand alone."""
    layout, latex = _layout(chapter, tex), formula.latex or ""
    if isinstance(formula.form, sympy.MatrixBase | list):
        rows = formula.form if isinstance(formula.form, list) else formula.form.tolist()
        tidy = [
            [layout.tidy(as_ratio(entry), formula.domain.point) for entry in row] for row in rows
        ]
        numbers = [str(at + 1) for at in range(len(rows))]
        return aligned(matrix_equations("", latex, sympy.Matrix(tidy), numbers, layout), tex)
    if isinstance(formula.form, dict):
        return aligned(
            [Equation("", left, *layout.fit(e)) for left, e in formula.form.items()], tex
        )
    if (root := formula.domain.root) and root.radical is not None:
        formula = replace(formula, form=formula.expression, where=())
    # A part that is a result of its own is defined by its own macro.
    others = {result.formula.name for result in chapter.results}
    names = {part.name: part.latex for part in formula.parts() if part.latex}
    relation = "~" if "asymptotic" in formula.name else "="
    return aligned(
        [Equation("", latex, *layout.formula(formula, others), relation=relation, symbols=names)],
        tex,
    )


def latex_files(paper: Paper) -> dict[str, str]:
    tex, chapters, macros = Tex(paper.symbols), [], dict[str, tuple[str, str]]()
    for chapter in paper.chapters:
        results = []
        for formula in (result.formula for result in chapter.results):
            name = macro_name(paper.name, formula.name)
            assert name not in macros, f"two results share the macro {name}"
            macros[name] = (formula.meaning, _display(formula, chapter, tex))
            results.append((name, formula.meaning))
        layout, model = _layout(chapter, tex), chapter.model
        rows = table_rows(model, tex, layout) if model else []
        named = aligned(definitions(model, layout, tex.name), tex) if model else ""
        chapters.append((chapter.title, rows, named, results))
    fields = {"paper": paper, "macros": macros, "chapters": chapters, "tally": tally(paper.ledger)}
    fields["ledger"] = [(entry, evidence(entry)) for entry in paper.ledger]
    return {
        f"latex/{paper.name}_macros.tex": render("macros.tex.j2", **fields),
        f"latex/{paper.name}.tex": render("paper.tex.j2", **fields),
    }
