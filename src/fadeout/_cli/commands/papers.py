from typing import Annotated

import typer

import fadeout
from fadeout._cli.app import Json, app, print_json


@app.command(epilog="Example: fadeout papers lindholm2007")
def papers(
    paper: Annotated[str | None, typer.Argument(help="One paper's name. Default: all.")] = None,
    as_json: Json = False,
) -> None:
    """Compare each printed result with the one derived from the paper's table."""
    from fadeout._papers.ledger import ledger_text

    entries = fadeout.papers(paper)
    if as_json:
        print_json(entries)
    else:
        print(ledger_text(entries))
