from typing import Annotated

import typer

import fadeout
from fadeout._cli.app import (
    EquilibriumNumber,
    Infected,
    Json,
    ModelArgument,
    Order,
    Set,
    Size,
    Timeout,
    app,
    open_model,
    print_json,
    public_fields,
)
from fadeout._cli.derive_options import Along, Limit, limit_and_path
from fadeout._errors import DEFAULT_SECONDS


@app.command(epilog='Example: fadeout verify sir "var_I = N*(R0 - 1)/R0^2" --limit alpha=oo')
def verify(
    model: ModelArgument,
    claim: Annotated[str, typer.Argument(metavar="CLAIM", help='Such as "mean_S = N/R0".')],
    limit: Limit = None,
    along: Along = None,
    settings: Set = None,
    as_json: Json = False,
    order: Order = 1,
    equilibrium: EquilibriumNumber = None,
    timeout: Timeout = DEFAULT_SECONDS,
    infected: Infected = None,
    size: Size = None,
) -> None:
    """Say whether a formula is exact, holds to leading order, or is wrong."""
    steps, path = limit_and_path(limit, along)
    opened = open_model(model, settings, infected, size)
    result = fadeout.verify(
        opened,
        claim,
        limit=steps,
        along=path,
        equilibrium=equilibrium,
        timeout=timeout,
        order=order,
    )
    if as_json:
        print_json(public_fields(result))
    else:
        print(result)
    raise typer.Exit(int(result.verdict == "wrong"))
