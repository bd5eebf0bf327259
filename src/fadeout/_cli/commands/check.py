from pathlib import Path
from typing import Annotated

import typer

import fadeout
from fadeout._cli.app import (
    Budget,
    EquilibriumNumber,
    Infected,
    Json,
    ModelArgument,
    Order,
    Plot,
    Seed,
    Set,
    Size,
    Threads,
    Timeout,
    Tolerance,
    app,
    draw,
    open_model,
    print_json,
    public_fields,
)
from fadeout._errors import DEFAULT_SECONDS


@app.command(epilog="Example: fadeout check sir --set R0=2")
def check(
    model: ModelArgument,
    module: Annotated[
        Path | None,
        typer.Option(
            "--module", metavar="FILE.py", help="Check this generated file, not a fresh one."
        ),
    ] = None,
    tolerance: Tolerance = 0.05,
    budget: Budget = 1e10,
    settings: Set = None,
    as_json: Json = False,
    plot: Plot = None,
    seed: Seed = 0,
    threads: Threads = None,
    order: Order = 1,
    equilibrium: EquilibriumNumber = None,
    timeout: Timeout = DEFAULT_SECONDS,
    infected: Infected = None,
    size: Size = None,
) -> None:
    """Check the generated functions against exact simulation."""
    result = fadeout.check(
        open_model(model, settings, infected, size),
        module=module,
        tolerance=tolerance,
        budget=budget,
        seed=seed,
        threads=threads,
        equilibrium=equilibrium,
        timeout=timeout,
        order=order,
    )
    if as_json:
        print_json(public_fields(result))
    else:
        print(result)
    draw(plot, result.plot)
    raise typer.Exit(int(result.verdict == "disagrees"))
