"""One page about a model."""

import os

from fadeout._api.derivation import Derivable, derived
from fadeout._api.model import written
from fadeout._api.record_holder import chosen, record_of
from fadeout._errors import at_least, positive
from fadeout._report.page import BUDGET, page
from fadeout._runtime.budget import DEFAULT_SECONDS
from fadeout._runtime.workers import Workers


def report(
    model: Derivable,
    output: str | os.PathLike[str] | None = None,
    *,
    budget: float = BUDGET,
    seed: int = 0,
    threads: int | None = None,
    equilibrium: int | None = None,
    timeout: float = DEFAULT_SECONDS,
    level: int | None = None,
) -> str:
    """An HTML page that works offline, also written to `output` if given.

    It has the table, the formulas with their LaTeX, plots and the check's verdicts. Each part
    that simulates uses up to about `budget` events.

    >>> "Final size" in report("closed_sir")
    True
    """
    equilibrium = chosen(equilibrium, level)
    positive("the budget", budget)
    at_least("seed", seed, 0)
    workers = Workers(threads)
    result = record_of(derived(model, equilibrium, timeout))
    return written(page(result, budget, seed, workers, equilibrium, timeout), output)
