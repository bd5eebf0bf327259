"""A check or an extinction time at every point of a grid of parameter values."""

import hashlib
import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import fadeout
from fadeout._algebra.budget import DEFAULT_SECONDS
from fadeout._analysis import check, extinction
from fadeout._analysis.cluster import Cluster, cluster_at
from fadeout._analysis.generated import module_from_source
from fadeout._analysis.journal import Journal
from fadeout._analysis.verdicts import validate
from fadeout._codegen.generate import module_source
from fadeout._errors import InputError, cause, located, quoted, unknown
from fadeout._files import write_whole
from fadeout._model.expressions import parse
from fadeout._model.loading import ModelSource, load
from fadeout._model.model import Model
from fadeout._model.tomlfile import write_toml
from fadeout._printing.tables import csv_text
from fadeout._simulation.workers import Workers, progress
from fadeout._theory.derivation import Derivation
from fadeout._theory.derive import derive
from fadeout._theory.notes import require_covariance

Row = dict[str, Any]

MAX_POINTS = 100_000
COLUMNS = {
    "check": ("quantity", "formula", "simulated", "stderr", "verdict", "in_range", "note"),
    "extinction": (
        "method",
        "mean_time",
        "error",
        "log10_mean_time",
        "lower_bound",
        "normal",
        "geometric",
        "note",
    ),
}


def sweep(
    model: ModelSource,
    vary: Mapping[str, Sequence[float] | str],
    output: str | os.PathLike[str] | None = None,
    *,
    task: str = "check",
    method: str = "auto",
    tolerance: float = 0.05,
    runs: int = extinction.RUNS,
    budget: float | None = None,
    memory: float = extinction.MEMORY,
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
    model = load(model)
    if task not in COLUMNS:
        raise unknown("task", task, COLUMNS)
    budget = (check.BUDGET if task == "check" else extinction.BUDGET) if budget is None else budget
    validate(tolerance, budget, seed)
    options = extinction.Options(method, runs, budget, memory, seed, None, timeout)
    if task == "extinction":
        extinction.require_infected(model)
    grid = _grid(model, vary)
    identity = (fadeout.__version__, write_toml(model), grid, task, options, tolerance)
    work = (
        partial(_extinction_rows, options)
        if task == "extinction"
        else partial(_check_rows, options, tolerance)
    )
    with ExitStack() as stack:
        workers = Workers(threads, quiet=True)
        workers = workers if scheduler is None else stack.enter_context(cluster_at(scheduler))
        journal = Journal(output, hashlib.sha256(repr(identity).encode()).hexdigest())
        show = stack.enter_context(progress(f"Sweeping {len(grid):,} points"))
        waiting = [at for at in range(len(grid)) if at not in journal.rows]
        for at, rows in _results(
            lambda at: _rows(work, model, grid[at], at, workers), waiting, workers
        ):
            journal.record(at, rows)
            show(len(journal.rows) / len(grid))
    # A parameter keeps its name, and a column that would share it gives way.
    heads = {column: column + "_" * (column in vary) for column in COLUMNS[task]}
    table = [
        point | {head: row.get(column) for column, head in heads.items()}
        for at, point in enumerate(grid)
        for row in journal.rows[at]
    ]
    if output is not None:
        write_whole(output, csv_text(table))
    journal.discard()
    return table


def _grid(model: Model, vary: Mapping[str, Sequence[float] | str]) -> list[dict[str, float]]:
    if not vary:
        raise InputError("a sweep needs --vary name=start:stop:count")
    axes = {}
    for name, values in vary.items():
        with located(f"--vary {name}"):
            axes[name] = (
                _range(values) if isinstance(values, str) else [float(parse(v, {})) for v in values]
            )
            if not axes[name]:
                raise InputError("there are no values")
        model.with_parameters({name: axes[name][0]})
        if min(axes[name]) < 0:
            raise InputError(f"--vary {name}: a value is negative")
    if math.prod(map(len, axes.values())) > MAX_POINTS:
        raise InputError(f"the grid has over {MAX_POINTS:,} points")
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def _range(text: str) -> list[float]:
    if text.count(":") != 2:
        raise InputError(f"expected start:stop:count, such as 2:10:5, not {quoted(text)}")
    start, stop, count = (parse(part, {}) for part in text.split(":"))
    if not (count.is_Integer and 1 <= count <= MAX_POINTS):
        raise InputError(f"the count must be a whole number from 1 to {MAX_POINTS:,}")
    return [float(start + (stop - start) * step / max(count - 1, 1)) for step in range(count)]


def _results(
    work: Callable[[int], list[Row]], points: list[int], workers: Workers
) -> Iterator[tuple[int, list[Row]]]:
    """Each point's rows as they finish. A cluster works on several points at once."""
    if not isinstance(workers, Cluster):
        yield from ((at, work(at)) for at in points)
        return
    pool = ThreadPoolExecutor(workers.count)
    try:
        futures = {pool.submit(work, at): at for at in points}
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _rows(
    work: Callable[..., list[Row]], model: Model, point: dict[str, float], at: int, workers: Workers
) -> list[Row]:
    try:
        return work(model.with_parameters(point), at, workers)
    except InputError as error:
        return [{"note": cause(error, model._place)}]


def _seed(options: extinction.Options, at: int) -> int:
    """Each point's own seed, so that errors along a curve are independent."""
    return int(np.random.SeedSequence([options.seed, at]).generate_state(1)[0])


def _prepared(model: Model, timeout: float) -> tuple[Derivation, str]:
    result = derive(model, timeout=timeout)
    require_covariance(result, "check")
    return result, module_source(result, timeout=timeout, spectra=False)


def _check_rows(
    options: extinction.Options, tolerance: float, model: Model, at: int, workers: Workers
) -> list[Row]:
    result, source = workers.one(_prepared, model, options.timeout)
    found = check.check_module(
        result, module_from_source(source), tolerance, options.budget, _seed(options, at), workers
    )
    shared = {"in_range": found.in_range, "note": " ".join(found.notes)}
    return [
        {"quantity": name, **vars(comparison), **shared}
        for name, comparison in found.quantities.items()
    ]


def _extinction_rows(
    options: extinction.Options, model: Model, at: int, workers: Workers
) -> list[Row]:
    found = extinction.extinction_time(model, replace(options, seed=_seed(options, at)), workers)
    row = {column: getattr(found, column) for column in COLUMNS["extinction"][:5]}
    return [
        row
        | {name: e.mean_time for name, e in found.approximations.items()}
        | {"note": " ".join(found.notes)}
    ]
