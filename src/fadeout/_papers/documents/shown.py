"""A paper's results as plain data, which `show` prints and `regenerate` stores."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy

from fadeout._algebra.text import as_text, named_pi
from fadeout._export.notation.as_typed import tidied, unmarked
from fadeout._export.notation.layout import Layout
from fadeout._export.notation.tex import Tex
from fadeout._export.output.plain import width
from fadeout._model.expressions import names_in
from fadeout._papers.authors_forms import AuthorsForm, in_order_of_use
from fadeout._papers.contents import Contents, Display, Origin, Result, findable, place_of
from fadeout._papers.documents.displays import (
    caveat_of,
    display_of,
    form_rows,
    full_note_on,
    table_cells,
    table_latex,
)
from fadeout._papers.documents.typeset import routines_in
from fadeout._papers.rows import Entry
from fadeout._theory.formulas.formula import as_ratio
from fadeout._theory.formulas.validity import in_words

_LINE = 90  # characters

Fields = dict[str, Any]


def shown_data(paper: Contents) -> Fields:
    """The author's forms in the paper's order, its tables, and then all other results."""
    rows = {entry.ref: entry for entry in paper.ledger}
    results = [_of_form(paper, form, rows) for form in paper.forms.values()]
    results += [_of_table(paper, rows[ref], caption) for ref, caption in paper.tables.items()]
    for chapter in paper.chapters:
        for item in (item for item in chapter.items if item.name not in paper.forms):
            own = _of_display(item) if isinstance(item, Display) else _of_result(paper, item)
            latex = display_of(paper, chapter, item)
            results.append(_fields(item.name, item.meaning, latex) | own | _source(item, rows))
            if isinstance(item, Result):
                results[-1]["note"] = f"{results[-1]['note']} {caveat_of(item)}".strip()
    results += [_of_routine(name, about) for name, about in routines_in(paper.routines)]
    return {
        "name": paper.name,
        "citation": paper.citation,
        "results": results,
        "ledger": {entry.ref: f"{entry.what}: {entry.label}" for entry in rows.values()},
    }


def _fields(name: str, meaning: str, latex: str) -> Fields:
    blank = dict.fromkeys(("ref", "formula", "where", "parameters", "value", "verdict", "label"))
    return {
        "name": name,
        **blank,
        "where": {},
        "parameters": {},
        "place": "",
        "meaning": meaning,
        "holds": "",
        "note": "",
        "is_function": False,
        "is_main": False,
        "latex": latex,
        "lines": [],
        "where_lines": [],
    }


def _judged(entry: Entry) -> Fields:
    return {"ref": entry.ref, "verdict": entry.verdict, "label": entry.label, "place": entry.place}


def _of_form(paper: Contents, form: AuthorsForm, rows: Mapping[str, Entry]) -> Fields:
    latex = form_rows(paper, form, Tex(paper.latex))
    cells = [[tidied(cell) for cell in row] for row in form.cells]
    size = len(cells[0])
    matrix = [list(form.values[at : at + size]) for at in range(0, len(form.values), size)]
    return {
        **_fields(form.name, form.meaning, latex),
        **_judged(rows[form.refs[0]]),
        "formula": None if form.is_matrix else unmarked(form.text),
        "where": {name: unmarked(text) for name, text in in_order_of_use(form.where).items()},
        "parameters": {symbol.name: float(value) for symbol, value in form.point.items()},
        "value": matrix if form.is_matrix else form.values[0],
        "holds": ", ".join(filter(None, (form.regime, form.holds))),
        "note": full_note_on(paper, form),
        "is_function": any(result.name == form.name for result in paper.results),
        "is_main": form.is_main,
        "lines": _aligned(cells) if form.is_matrix else cells[0],
        "where_lines": [f"{name} = {tidied(text)}" for name, text in form.where.items()],
    }


def _of_table(paper: Contents, entry: Entry, caption: str) -> Fields:
    cells = table_cells(paper, entry.ref)
    return {
        **_fields(entry.ref, caption, table_latex(cells)),
        **_judged(entry),
        "value": [[float(unmarked(cell)) for cell in row] for row in cells],
        "note": f"A star marks a cell that the paper has otherwise. {entry.remark}"
        if entry.remark
        else "",
        "is_main": True,
        "lines": [" ".join(unmarked(c) + " *"["{" in c] for c in row).rstrip() for row in cells],
    }


def _of_routine(name: str, about: str) -> Fields:
    meaning, _, note = about.partition("\n\n")
    number = re.search(r"\(\d+\)", about)
    label = "a numeric function"
    return _fields(name, " ".join(meaning.split()).removesuffix("."), "") | {
        "ref": number[0] if number else "",
        "place": number[0] if number else "",
        "verdict": label,
        "label": label,
        "note": " ".join(note.split()),
        "is_function": True,
    }


def _source(item: Result | Display, rows: Mapping[str, Entry]) -> Fields:
    """A result that is only derived has the verdict of the one row that it is compared with."""
    origin, ref = item.provenance
    if origin is Origin.DERIVED and ref in rows:
        return _judged(rows[ref]) | {"note": rows[ref].remark if rows[ref].cause else ""}
    label = str(origin) if ref else "beyond the paper"
    return {"ref": ref, "verdict": label, "label": label, "place": findable(place_of(ref))}


def _text(expr: sympy.Expr, names: Sequence[str]) -> str:
    text = as_text(expr).replace("**", "^")
    return text if "pi" in names else named_pi(text)


def _of_result(paper: Contents, result: Result) -> Fields:
    formula = result.formula
    needs = in_words([part.domain for part in formula.parts()])
    if (root := formula.domain.root) and root.radical is not None:
        formula = replace(formula, form=formula.expression, where=())
    point = paper.notation.point() | dict(formula.domain.point)
    point |= {symbol: point.get(symbol, sympy.S.One) for symbol in result.positional}
    names = [symbol.name for symbol in point]
    # A part may be a special case of the result that it is named after.
    whole = {r.name: r.formula.expression for r in paper.results if r.name in paper.forms}
    known = {part.name for part in formula.parts() if whole.get(part.name) == part.expression}
    expr, parts = Layout(width, _LINE, taken=names).formula(formula, known)
    text = _text(expr, names)
    where = {part.name: _text(meaning, names) for part, meaning in parts}
    for part in (*formula.parts(known)[:-1], formula):
        for form in (paper.forms[p.name] for p in part.where if p.name in known):
            where |= {n: unmarked(t) for n, t in {form.name: form.text, **form.where}.items()}
    used = {name for line in (text, *where.values()) for name in names_in(line)} - where.keys()
    value = float(formula.value(point))
    return {
        "formula": text,
        "where": in_order_of_use(where),
        "parameters": {s.name: float(given) for s, given in point.items() if s.name in used},
        "value": value if abs(value) < float("inf") else None,
        "holds": needs.replace("**", "^"),
        "is_function": True,
        "lines": [text],
        "where_lines": [f"{name} = {meaning}" for name, meaning in where.items()],
    }


def _of_display(display: Display) -> Fields:
    return {"lines": [line for form in display.sides.values() for line in _grid(form, display)]}


def _aligned(cells: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [f"[ {'   '.join(map(str.ljust, row, widths))} ]" for row in cells]


def _grid(form: sympy.Expr | sympy.Matrix, display: Display) -> Iterator[str]:
    layout = Layout(width, _LINE)
    names = [symbol.name for symbol in display.point]
    if not isinstance(form, sympy.MatrixBase):
        yield _text(form, names)
        return
    cells = [
        [_text(layout.tidy(as_ratio(entry), display.point), names) for entry in row]
        for row in form.tolist()
    ]
    if len((lines := _aligned(cells))[0]) <= _LINE:
        yield from lines
        return
    for i, row in enumerate(cells, 1):
        yield from (f"[{i}, {j}] = {cell}" for j, cell in enumerate(row, 1) if cell != "0")
