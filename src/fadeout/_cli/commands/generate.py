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
    pairs,
)
from fadeout._cli.derive_options import Along, Limit, Stationary, Terms, cautioned, limited
from fadeout._errors import DEFAULT_SECONDS


@app.command(epilog="Example: fadeout generate sir -o sir_formulas.py")
def generate(
    model: ModelArgument,
    output: Output = None,
    target: Annotated[
        str | None,
        typer.Option(
            "--target",
            metavar="numpy|numba|r|c",
            help="Default: numpy, or as FILE ends in .R or .c.",
        ),
    ] = None,
    settings: Set = None,
    limit: Limit = None,
    along: Along = None,
    terms: Terms = 1,
    stationary: Stationary = None,
    order: Order = 1,
    equilibrium: EquilibriumNumber = None,
    timeout: Timeout = DEFAULT_SECONDS,
    infected: Infected = None,
    size: Size = None,
) -> None:
    """Write a numeric function for each result, in Python, R or C."""
    wanted = pairs("--stationary", stationary, "var_I:R0", ":")
    result = cautioned(open_model(model, settings, infected, size), equilibrium, timeout, order)
    result = limited(result, limit, along, terms, timeout)
    text = fadeout.generate(result, output, target=target, stationary=wanted, timeout=timeout)
    if output is None:
        print(text, end="")
