"""Writing the papers' generated files, or finding those that are stale."""

import os
from importlib import resources
from pathlib import Path

from fadeout._codegen.generate import USAGE
from fadeout._codegen.module import Module
from fadeout._errors import InputError
from fadeout._files import make_folder, write_whole
from fadeout._papers.ledger import ledger_markdown
from fadeout._papers.paper import Paper, paper_names, reproduced
from fadeout._papers.typeset import latex_files

_PACKAGE = '"""Numeric functions for the papers\' results. Written by `fadeout regenerate`."""\n'


def regenerate(
    out: str | os.PathLike[str] | None = None, *, check: bool = False, paper: str | None = None
) -> list[Path]:
    """Write the papers' functions and LaTeX under `out`, and return the files that changed.

    By default `out` is the checkout's generated/, and docs/ledger.md is written too. With
    `check`, nothing is written.

    >>> regenerate(check=True, paper="lindholm2007")
    []
    """
    folder = _checkout() / "generated" if out is None else Path(out)
    texts = {"fadeout_formulas/__init__.py": _PACKAGE, "fadeout_formulas/py.typed": ""}
    for name in paper_names(paper):
        texts |= latex_files(reproduced(name))
        texts[f"fadeout_formulas/{name}.py"] = _module(reproduced(name))
    files = {folder / name: text for name, text in texts.items()}
    if out is None and paper is None:
        files[folder.parent / "docs" / "ledger.md"] = ledger_markdown()
    changed = [
        path
        for path, text in files.items()
        if not path.is_file() or path.read_bytes() != text.encode()
    ]
    for path in () if check else changed:
        make_folder(path.parent)
        write_whole(path, files[path])
    return changed


def _checkout() -> Path:
    installed = Path(str(resources.files("fadeout_formulas"))).parent.parent
    for root in (Path(), installed):
        if (root / "generated" / "fadeout_formulas").is_dir() and (root / "derivations").is_dir():
            return root
    raise InputError("this is not a checkout of fadeout; say where to write with --out DIR")


def _module(paper: Paper) -> str:
    module = Module()
    for result in (result for chapter in paper.chapters for result in chapter.results):
        if result.accepts is not None:
            module.add_formula(result.formula, result.accepts, result.positional)
    origin = "Derived from the transition tables by `fadeout regenerate`; do not edit."
    return module.source([paper.citation, origin, USAGE], [paper.routines])
