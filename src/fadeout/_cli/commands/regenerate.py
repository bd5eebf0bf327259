from pathlib import Path
from typing import Annotated

import typer

import fadeout
from fadeout._cli.app import app


@app.command(epilog="Example: fadeout regenerate --check")
def regenerate(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[PAPER]",
            help="A bundled name, or a Python file, which is run. Default: all.",
        ),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing, and say what is stale.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Default: the checkout's generated/."),
    ] = None,
    paper: Annotated[str | None, typer.Option("--paper", help="The same as PAPER.")] = None,
) -> None:
    """Rewrite the papers' functions, LaTeX and ledger from their transition tables."""
    if source is not None and paper is not None:
        raise fadeout.InputError("give PAPER or --paper, not both")
    changed = fadeout.regenerate(out, check=check, paper=paper if source is None else source)
    for path in changed:
        print(f"{'stale' if check else 'wrote'} {path}")
    if not changed:
        print("Everything is up to date.")
    raise typer.Exit(int(check and bool(changed)))
