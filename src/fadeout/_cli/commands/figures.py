from pathlib import Path
from typing import Annotated

import typer

import fadeout
from fadeout._cli.app import Seed, Threads, app


@app.command(epilog="Example: fadeout figures lindholm2007 --figure 3 --quick --out figures")
def figures(
    paper: Annotated[
        str | None,
        typer.Argument(help="A bundled name, or a Python file, which is run. Default: all."),
    ] = None,
    figure: Annotated[
        list[int] | None, typer.Option("--figure", help="Only this number. Repeatable.")
    ] = None,
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="Where the PNG and CSV files go.")
    ] = Path("figures"),
    quick: Annotated[
        bool, typer.Option("--quick", help="Fewer runs and points than the papers used.")
    ] = False,
    seed: Seed = 0,
    threads: Threads = None,
) -> None:
    """Redraw the papers' figures, formulas beside simulation, with their numbers as CSV."""
    for path in fadeout.figures(
        paper, out, numbers=figure, quick=quick, seed=seed, threads=threads
    ):
        print(f"wrote {path}")
