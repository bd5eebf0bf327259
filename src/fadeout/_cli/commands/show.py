from dataclasses import asdict
from typing import Annotated

import typer

import fadeout
from fadeout._cli.app import Json, app, print_json


@app.command(epilog="Example: fadeout show lindholm2007 var_Y_beta")
def show(
    paper: Annotated[str, typer.Argument(help="A bundled name, or a Python file, which is run.")],
    results: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[RESULT ...]",
            help="A function's name, or the paper's own number. Default: the main results.",
        ),
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every result.")] = False,
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX.")] = False,
    as_json: Json = False,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Derive and prove them now, from the table.")
    ] = False,
) -> None:
    """Print a paper's results as its author arranges them, each with its verdict."""
    if latex and as_json:
        raise fadeout.InputError("give --latex or --json, not both")
    shown = fadeout.show(paper, *(results or ()), all=everything, fresh=fresh)
    if as_json:
        listed = (asdict(result) for result in shown if result.formula is not None or results)
        print_json([{key: row[key] for key in row if key[0] != "_"} for row in listed])
    else:
        print(shown.latex if latex else shown)
