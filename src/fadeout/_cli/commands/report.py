import fadeout
from fadeout._cli.app import (
    Budget,
    EquilibriumNumber,
    Infected,
    ModelArgument,
    Output,
    Seed,
    Set,
    Size,
    Threads,
    Timeout,
    app,
    open_model,
)
from fadeout._errors import DEFAULT_SECONDS


@app.command(epilog="Example: fadeout report sir -o sir.html")
def report(
    model: ModelArgument,
    output: Output = None,
    budget: Budget = 3e9,
    settings: Set = None,
    seed: Seed = 0,
    threads: Threads = None,
    equilibrium: EquilibriumNumber = None,
    timeout: Timeout = DEFAULT_SECONDS,
    infected: Infected = None,
    size: Size = None,
) -> None:
    """Write one self-contained page with the formulas, plots and checks."""
    opened = open_model(model, settings, infected, size)
    page = fadeout.report(
        opened,
        output,
        budget=budget,
        seed=seed,
        threads=threads,
        equilibrium=equilibrium,
        timeout=timeout,
    )
    if output is None:
        print(page, end="")
