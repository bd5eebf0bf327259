"""Checks and extinction times over a grid."""

import os
from collections.abc import Mapping, Sequence

from fadeout._analysis.extinction import methods
from fadeout._api.model import ModelSource, load
from fadeout._api.record_holder import record_of
from fadeout._runtime.budget import DEFAULT_SECONDS
from fadeout._validation import check
from fadeout._validation.sweep import Row, swept


def sweep(
    model: ModelSource,
    vary: Mapping[str, Sequence[float] | str],
    output: str | os.PathLike[str] | None = None,
    *,
    task: str = "check",
    method: str = "auto",
    tolerance: float = check.TOLERANCE,
    runs: int = methods.RUNS,
    budget: float | None = None,
    memory: float = methods.MEMORY,
    seed: int = 0,
    threads: int | None = None,
    scheduler: str | None = None,
    timeout: float = DEFAULT_SECONDS,
) -> list[Row]:
    """Run `task` (check or extinction) on the grid of `vary`, and return the rows of its table.

    `vary` gives each parameter its values, or "start:stop:count". With `output`, the table is
    written as CSV, and an interrupted sweep resumes from the file beside it. A point without a
    result gets its reason as a note. With `scheduler`, the work runs on that Dask cluster and
    gives the same numbers.

    >>> rows = sweep("closed_sis", {"N": "20:40:3"}, task="extinction")
    >>> [(row["N"], round(row["mean_time"])) for row in rows]
    [(20.0, 66), (30.0, 356), (40.0, 2038)]
    """
    table = record_of(load(model))
    if budget is None:
        budget = check.BUDGET if task == "check" else methods.BUDGET
    options = methods.Options(method, runs, budget, memory, seed, None, timeout)
    return swept(table, vary, output, task, options, tolerance, threads, scheduler)
