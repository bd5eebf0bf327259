"""A paper's results as LaTeX: a fragment with a macro for each, and a document."""

import ast
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import sympy

from fadeout._errors import InputError
from fadeout._export.notation.equations import Equation, definitions, matrix_equations
from fadeout._export.notation.layout import Layout, layout_for
from fadeout._export.notation.prose import Names, inline_formula, prose
from fadeout._export.notation.symbols import escaped
from fadeout._export.notation.tex import LINE, Tex
from fadeout._export.output.latex import aligned, render, table_rows
from fadeout._papers.contents import Chapter, Contents, Display, Origin, Result, findable
from fadeout._papers.ledger import cause_of, evidence, tally, uncounted
from fadeout._papers.loading import paper_names, reproduced
from fadeout._papers.rows import Entry
from fadeout._theory.formulas.formula import as_ratio

_DIGITS = ["Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine"]
_SENTENCE_END = re.compile(r"(?<=\w\w|.\))\. (?=[A-Z])")  # and not an initial's stop


def macro_name(paper: str, result: str) -> str:
    """LaTeX's names have only letters: var_Y_beta of lindholm2007 is lindholmVarYBeta."""
    first, *words = f"{paper.rstrip('0123456789')}_{result}".split("_")
    joined = first + "".join(word[:1].upper() + word[1:] for word in words)
    return re.sub("[0-9]", lambda digit: _DIGITS[int(digit[0])], joined)


def _layout(chapter: Chapter, tex: Tex) -> Layout:
    return layout_for(chapter.model, tex.width, LINE) if chapter.model else Layout(tex.width, LINE)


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


def _routines(source: str) -> list[tuple[str, str]]:
    """Each numeric function with its docstring, which says where it comes from."""
    functions = (node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef))
    return [
        (function.name, (ast.get_docstring(function) or "").replace("`", ""))
        for function in functions
        if not function.name.startswith("_")
    ]


def _title(paper: Contents) -> tuple[str, str]:
    """The citation's first two sentences, which as a rule are authors and title, and the rest."""
    sentences = _SENTENCE_END.split(paper.citation, maxsplit=2)
    return ". ".join(sentences[:2]).removesuffix(".") or paper.name, "".join(sentences[2:])


def _caption(item: Result | Display, heading: str) -> str:
    """The meaning and the source, less what the model's heading and the first page say."""
    meaning = item.meaning.removesuffix(".").removesuffix(
        f", in {heading[:1].lower()}{heading[1:]}"
    )
    origin, ref = item.provenance
    if origin is not Origin.DERIVED:
        return f"{meaning}. {item.provenance}"
    return f"{meaning}. Compare {findable(ref)} of the paper." if ref else f"{meaning}."


def _names(paper: Contents, tex: Tex) -> dict[str, str]:
    symbols = [*paper.notation.own, *map(str, paper.notation.point()), *paper.latex]
    results = {item.name: item.formula.latex for item in paper.results if item.formula.latex}
    return results | {name: tex.name(name) for name in symbols}


def _evidence(entry: Entry, names: Names, written: Callable[[str], str]) -> str:
    """`written` sets the author's sentences. The others are ours."""

    def sentence(text: str) -> str:
        by_author = text == entry.remark or (entry.consequence and text.endswith(entry.consequence))
        return written(text) if by_author else prose(text, names)

    return evidence(entry, sentence, partial(inline_formula, names=names))


def latex_files(paper: Contents) -> dict[str, str]:
    tex = Tex(paper.latex)
    chapters = []
    macros: dict[str, tuple[str, str]] = {}
    names = _names(paper, tex)
    heading = ""
    # What a user wrote stays text, even in a paper that has the name of a bundled one.
    is_bundled = paper.name in paper_names() and paper is reproduced(paper.name)
    written: Callable[[str], str] = partial(prose, names=names) if is_bundled else escaped
    for chapter in paper.chapters:
        results = []
        heading = chapter.title if chapter.model else heading
        for item in chapter.items:
            name = macro_name(paper.name, item.name)
            if name in macros:
                raise InputError(f"two results of {paper.name} share the LaTeX macro {name}")
            # Each has its own layout, so that its macro can stand alone.
            layout = _layout(chapter, tex)
            if isinstance(item, Display):
                equations = _display(item, layout)
            else:
                equations = _result(item, chapter, layout)
            # A line break would end the comment that this stands in.
            about = " ".join(f"{item.meaning}. {item.provenance}".split())
            macros[name] = (about, aligned(equations, tex))
            results.append((name, _caption(item, heading)))
        layout = _layout(chapter, tex)
        model = chapter.model
        rows = table_rows(model, tex, layout) if model else []
        named = aligned(definitions(model, layout, tex.name), tex) if model else ""
        if rows or results:
            chapters.append((chapter.title, rows, named, results))
    fields = {
        "paper": paper,
        "title": _title(paper),
        "written": written,
        "macros": macros,
        "chapters": chapters,
        "routines": _routines(paper.routines),
        "tally": tally(paper.ledger),
        "ledger": [(row, cause_of(row), _evidence(row, names, written)) for row in paper.ledger],
        "uncounted": uncounted(paper),
    }
    return {
        f"latex/{paper.name}_macros.tex": render("macros.tex.j2", **fields),
        f"latex/{paper.name}.tex": render("paper.tex.j2", **fields),
    }
