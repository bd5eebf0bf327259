from typing import Annotated

import typer

import fadeout
from fadeout._cli.app import Infected, ModelArgument, Output, Set, Size, app, open_model


@app.command(epilog="Example: fadeout convert model.xml --infected E,I -o model.toml")
def convert(
    model: ModelArgument,
    output: Output = None,
    expand: Annotated[bool, typer.Option("--expand", help="Write out indices and arrays.")] = False,
    settings: Set = None,
    infected: Infected = None,
    size: Size = None,
) -> None:
    """Write a model, such as one in SBML, as a TOML model file."""
    text = fadeout.convert(open_model(model, settings, infected, size), output, expand=expand)
    if output is None:
        print(text, end="")
