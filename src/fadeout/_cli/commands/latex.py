from typing import Annotated

import typer

import fadeout
from fadeout._cli.app import (
    EquilibriumNumber,
    Infected,
    ModelArgument,
    Order,
    Output,
    Set,
    Size,
    Timeout,
    app,
    open_model,
)
from fadeout._cli.derive_options import Along, Limit, Terms, cautioned, limited
from fadeout._errors import DEFAULT_SECONDS


@app.command(epilog="Example: fadeout latex sir -o sir.tex")
def latex(
    model: ModelArgument,
    output: Output = None,
    fragment: Annotated[
        bool, typer.Option("--fragment", help="Only the equations, to include.")
    ] = False,
    settings: Set = None,
    limit: Limit = None,
    along: Along = None,
    terms: Terms = 1,
    order: Order = 1,
    equilibrium: EquilibriumNumber = None,
    timeout: Timeout = DEFAULT_SECONDS,
    infected: Infected = None,
    size: Size = None,
) -> None:
    """Write the closed forms as a LaTeX document."""
    result = cautioned(open_model(model, settings, infected, size), equilibrium, timeout, order)
    text = fadeout.latex(limited(result, limit, along, terms, timeout), output, fragment=fragment)
    if output is None:
        print(text, end="")
