"""A paper's results as LaTeX: a fragment with a macro for each, and a document."""

import ast
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import sympy

from fadeout._errors import InputError
from fadeout._export.notation.as_typed import typed_latex
from fadeout._export.notation.equations import definitions
from fadeout._export.notation.prose import Names, inline_formula, prose
from fadeout._export.notation.symbols import escaped
from fadeout._export.notation.tex import Tex
from fadeout._export.output.latex import aligned, render, table_rows
from fadeout._papers.contents import Chapter, Contents, Display, Origin, Result, findable
from fadeout._papers.documents.displays import (
    display_of,
    form_rows,
    full_note_on,
    layout_of,
    table_cells,
    table_latex,
)
from fadeout._papers.documents.ledger import cause_of, evidence, tally, uncounted
from fadeout._papers.loading import reproduced
from fadeout._papers.names import paper_names
from fadeout._papers.rows import Entry

_DIGITS = ["Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine"]
_SENTENCE_END = re.compile(r"(?<=\w\w|.\))\. (?=[A-Z])")  # and not an initial's stop


def macro_name(paper: str, result: str) -> str:
    """LaTeX's names have only letters: var_Y_beta of lindholm2007 is lindholmVarYBeta."""
    first, *words = f"{paper.rstrip('0123456789')}_{result}".split("_")
    joined = first + "".join(word[:1].upper() + word[1:] for word in words)
    return re.sub("[0-9]", lambda digit: _DIGITS[int(digit[0])], joined)


def routines_in(source: str) -> list[tuple[str, str]]:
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


@dataclass
class _Part:
    """A section of the document."""

    title: str
    rows: list[tuple[str, str, str]]  # of its transition table
    named: str  # that table's definitions
    results: list[tuple[str, str, str]] = field(default_factory=list)  # caption, macro, display
    regimes: list[tuple[str, str, str, str]] = field(default_factory=list)  # a table's rows
    places: set[str] = field(default_factory=set)  # of those rows in the paper
    where: dict[str, str] = field(default_factory=dict)  # the abbreviations given so far


def _part(chapter: Chapter, tex: Tex, has_table: bool = True) -> _Part:
    if chapter.model is None or not has_table:
        return _Part(chapter.title, [], "")
    layout = layout_of(chapter, tex)
    rows = table_rows(chapter.model, tex, layout)
    return _Part(chapter.title, rows, aligned(definitions(chapter.model, layout, tex.name), tex))


def _models(paper: Contents) -> dict[str, int]:
    """For each result, the place of the chapter that has its model."""
    places: dict[str, int] = {}
    last = 0
    for at, chapter in enumerate(paper.chapters):
        last = at if chapter.model else last
        places |= {item.name: last for item in chapter.items}
    return places


def _main_parts(paper: Contents, tex: Tex, written: Callable[[str], str]) -> dict[int, _Part]:
    """Each model with its main results, by its chapter's place, and then the other forms."""
    parts: dict[int, _Part] = {}
    rest = _Part("The paper's other formulas", [], "")
    models = _models(paper)
    citing = {item.provenance.ref: models[item.name] for item in paper.items}
    entries = {entry.ref: entry for entry in paper.ledger}
    has_main = any(form.is_main for form in paper.forms.values())
    at = 0
    for form in paper.forms.values() if paper.chapters else ():
        at = models.get(form.name, citing.get(form.refs[0], at))
        part = rest
        if form.is_main or form.regime or not has_main:
            part = parts.setdefault(at, _part(paper.chapters[at], tex))
        entry = entries[form.refs[0]]
        place = written(entry.place.partition(":")[0])
        if form.regime:
            formula = typed_latex(form.text, tex.name)
            part.regimes.append((form.latex, formula, written(form.regime), entry.label))
            part.places.add(place)
            continue
        number = re.match(r"\(\S+\)", entry.ref)
        holds = f" For {form.holds}." if form.holds else ""
        caption = (
            f"{'' if number else f'{place}: '}{written(f'{form.meaning}.{holds}')} "
            f"\\textbf{{{entry.label.capitalize()}.}} {written(full_note_on(paper, form))}"
        )
        macro = macro_name(paper.name, form.name) if form.name in models else ""
        new = {name: text for name, text in form.where.items() if part.where.get(name) != text}
        part.where |= new
        tag = escaped(number[0]) if number else ""
        part.results.append((caption, macro, form_rows(paper, replace(form, where=new), tex, tag)))
    for ref, caption in paper.tables.items() if paper.chapters else ():
        entry = entries[ref]
        text = (
            f"{written(f'{ref}. {caption}.')} \\textbf{{{entry.label.capitalize()}.}} "
            f"{written(entry.remark)}"
        )
        part = parts.setdefault(at, _part(paper.chapters[at], tex))
        part.results.append((text, "", table_latex(table_cells(paper, ref))))
    return parts | ({len(paper.chapters): rest} if rest.results else {})


def _is_trivial(item: Result | Display) -> bool:
    """Whether it only has matrices of one entry."""
    sides = item.sides.values() if isinstance(item, Display) else [None]
    return all(isinstance(side, sympy.MatrixBase) and len(side) == 1 for side in sides)


def latex_files(paper: Contents) -> dict[str, str]:
    tex = Tex(paper.latex)
    names = _names(paper, tex)
    # What a user wrote stays text, even in a paper that has the name of a bundled one.
    is_bundled = paper.name in paper_names() and paper is reproduced(paper.name)
    written: Callable[[str], str] = partial(prose, names=names) if is_bundled else escaped
    main = _main_parts(paper, tex, written)
    others = []
    macros: dict[str, tuple[str, str]] = {}
    heading = ""
    for at, chapter in enumerate(paper.chapters):
        part = _part(chapter, tex, has_table=at not in main)
        heading = chapter.title if chapter.model else heading
        for item in chapter.items:
            name = macro_name(paper.name, item.name)
            if name in macros:
                raise InputError(f"two results of {paper.name} share the LaTeX macro {name}")
            # A line break would end the comment that this stands in.
            about = " ".join(f"{item.meaning}. {item.provenance}".split())
            macros[name] = (about, display_of(paper, chapter, item))
            if item.name not in paper.forms and not _is_trivial(item):
                part.results.append((written(_caption(item, heading)), name, macros[name][1]))
        if part.rows or part.results:
            others.append(part)
    fields = {
        "paper": paper,
        "title": _title(paper),
        "written": written,
        "macros": macros,
        "main": list(main.values()),
        "others": others,
        "routines": routines_in(paper.routines),
        "tally": tally(paper.ledger),
        "ledger": [(row, cause_of(row), _evidence(row, names, written)) for row in paper.ledger],
        "uncounted": uncounted(paper),
    }
    return {
        f"latex/{paper.name}_macros.tex": render("macros.tex.j2", **fields),
        f"latex/{paper.name}.tex": render("paper.tex.j2", **fields),
    }
