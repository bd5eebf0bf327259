"""Writing the papers' generated files, or finding those that are stale."""

import json
import os
from dataclasses import replace
from importlib import resources
from pathlib import Path

from fadeout._errors import InputError, located
from fadeout._export.codegen.generate import USAGE
from fadeout._export.codegen.module import Module, formula_paragraphs
from fadeout._export.notation.as_typed import unmarked
from fadeout._files import make_folder, write_whole
from fadeout._papers.contents import Contents, Result
from fadeout._papers.documents.displays import note_on
from fadeout._papers.documents.ledger import ledger_markdown, paper_markdown
from fadeout._papers.documents.shown import shown_data
from fadeout._papers.documents.typeset import latex_files
from fadeout._papers.loading import load_papers
from fadeout._papers.names import PaperSource, is_a_file

_PACKAGE = '"""Numeric functions for the papers\' results. Written by `fadeout regenerate`."""\n'


def regenerate(
    out: str | os.PathLike[str] | None = None,
    *,
    check: bool = False,
    paper: PaperSource | None = None,
) -> list[Path]:
    """Write the papers' functions and LaTeX under `out`, and return the files that changed.

    By default `out` is the checkout's generated/, and docs/ledger.md is written too. With
    `check`, nothing is written. `paper` is a bundled name or a file, as for `papers`; a file needs
    `out`, and gets NAME_formulas.py, NAME_ledger.md and latex/ there.

    >>> regenerate(check=True, paper="lindholm2007")
    []
    """
    if paper is not None and is_a_file(paper):
        files = _own_files(paper, out)
    else:
        files = _bundled_files(paper, out)
    changed = [
        path
        for path, text in files.items()
        if not path.is_file() or path.read_bytes() != text.encode()
    ]
    for path in () if check else changed:
        make_folder(path.parent)
        write_whole(path, files[path])
    return changed


def _bundled_files(only: PaperSource | None, out: str | os.PathLike[str] | None) -> dict[Path, str]:
    folder = _checkout() / "generated" if out is None else Path(out)
    texts = {"fadeout_formulas/__init__.py": _PACKAGE, "fadeout_formulas/py.typed": ""}
    papers = load_papers(only)
    for paper in papers:
        texts |= latex_files(paper)
        texts[f"fadeout_formulas/{paper.name}.py"] = _module(paper)
        shown = json.dumps(shown_data(paper), indent=1, ensure_ascii=False)
        texts[f"fadeout_formulas/{paper.name}.json"] = f"{shown}\n"
    files = {folder / name: text for name, text in texts.items()}
    if out is None and only is None:
        files[folder.parent / "docs" / "ledger.md"] = ledger_markdown(papers)
    return files


def _own_files(source: PaperSource, out: str | os.PathLike[str] | None) -> dict[Path, str]:
    """Not a package fadeout_formulas, which would hide the installed one."""
    if out is None:
        raise InputError(f"{os.fspath(source)}: say where to write with --out DIR")
    (paper,) = load_papers(source)
    with located(os.fspath(source)):
        code = _module(paper)
        texts = latex_files(paper)
    texts[f"{paper.name}_formulas.py"] = code
    texts[f"{paper.name}_ledger.md"] = paper_markdown(paper, "#")
    files = {Path(out, name): text for name, text in texts.items()}
    if Path(source).resolve() in map(Path.resolve, files):
        raise InputError(f"{os.fspath(source)}: it would be overwritten; choose another --out")
    return files


def _checkout() -> Path:
    installed = Path(str(resources.files("fadeout_formulas"))).parent.parent
    for root in (Path(), installed):
        if (root / "generated" / "fadeout_formulas").is_dir() and (root / "derivations").is_dir():
            return root
    raise InputError("this is not a checkout of fadeout; say where to write with --out DIR")


def _about(paper: Contents, result: Result, caveat: str) -> list[str] | None:
    """The docstring of a result that has an author's form."""
    if (form := paper.forms.get(result.name)) is None:
        return None
    lines = [unmarked(form.text), *(f"{n} = {unmarked(t)}" for n, t in form.where.items())]
    holds = f"It holds for {form.holds}." if form.holds else ""
    remarks = " ".join(filter(None, (holds, caveat, note_on(paper, form))))
    return [f"{result.meaning}.", *formula_paragraphs(lines), remarks]


def _module(paper: Contents) -> str:
    module = Module()
    for result in paper.results:
        caveat = f"{result.provenance} {result.formula.caveat}".strip()
        formula = replace(result.formula, caveat=caveat)
        try:
            about = _about(paper, result, caveat)
            module.add_formula(formula, result.arguments, result.positional, about=about)
        except KeyError as function:
            raise InputError(
                f'result "{result.name}": generated code cannot compute {function}'
            ) from None
    origin = "Written by `fadeout regenerate`; do not edit. Each function says where it comes from."
    return module.source([paper.citation, origin, USAGE], [paper.routines])
