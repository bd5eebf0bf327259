"""What a model's moment equations say: as text, as LaTeX and in a notebook."""

from typing import Any

from fadeout._analysis.moment_closure.system import MomentSystem
from fadeout._export.notation import tex
from fadeout._export.notation.equations import Section
from fadeout._export.notation.layout import Layout, layout_for
from fadeout._export.output import plain
from fadeout._export.output.latex import aligned, render
from fadeout._export.output.moment_text import moment_sections


def _sections(result: MomentSystem, layout: Layout) -> list[Section]:
    return moment_sections(result.hierarchy, result.replacements, layout)


def _rows(result: MomentSystem) -> list[list[Any]]:
    title = f"{result.closure} closure" if result.closure else "exact"
    columns = {title: result.values} | {f"order {n}": row for n, row in result.expansion.items()}
    names = dict.fromkeys(name for column in columns.values() for name in column)
    rows = [[name, *(column.get(name) for column in columns.values())] for name in names]
    return [["stationary", *columns], *rows] if rows else []


def _notes(result: MomentSystem) -> list[str]:
    return [*result.notes, *(f"Missing {what}: {why}." for what, why in result.missing.items())]


def text(result: MomentSystem) -> str:
    system = result.hierarchy
    last = [*system.symbols][-1:]
    key = [
        f"{system.symbols[p]} is the mean of {plain.readable(system.monomial(p))}." for p in last
    ]
    sections = _sections(result, layout_for(result.model, plain.width, plain.LINE))
    blocks = [
        plain.heading(result.model),
        plain.sections_text(sections, result.model),
        plain.columns(rows) if (rows := _rows(result)) else "",
        "\n".join(plain.paragraph(note, "") for note in (*key, *_notes(result))),
    ]
    return "\n\n".join(filter(None, blocks))


def latex(result: MomentSystem) -> str:
    printer = tex.Tex()
    sections = _sections(result, layout_for(result.model, printer.width, tex.LINE))
    displays = [(section, aligned(section.equations, printer)) for section in sections]
    displays.append((Section("Notes", (), _notes(result)), ""))
    return render("fragment.tex.j2", title=result.model.name, sections=displays)


def html(result: MomentSystem) -> str:
    from fadeout._export.output.html import notebook

    sections = _sections(result, layout_for(result.model, tex.Tex().width, tex.LINE))
    return notebook(
        title=result.model.name, sections=sections, rows=_rows(result), notes=_notes(result)
    )
