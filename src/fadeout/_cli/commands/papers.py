from typing import Annotated

import typer

import fadeout
from fadeout._cli.app import Json, app, print_json


@app.command(epilog="Example: fadeout papers lindholm2007")
def papers(
    paper: Annotated[
        str | None,
        typer.Argument(help="A bundled name, or a Python file, which is run. Default: all."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Compare each printed result with the one derived from the paper's table."""
    from fadeout._papers.documents.ledger import ledger_text
    from fadeout._papers.loading import load_papers

    if as_json:
        print_json(fadeout.papers(paper))
    else:
        print(ledger_text(load_papers(paper)))
