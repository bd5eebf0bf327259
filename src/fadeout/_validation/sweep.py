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

from fadeout._analysis.derivation.derive import derive
from fadeout._analysis.extinction import driver
from fadeout._analysis.extinction.methods import Options
from fadeout._errors import InputError, cause, located, quoted, unknown
from fadeout._export.output.csv_tables import csv_text
from fadeout._files import write_whole
from fadeout._model.expressions import parse
from fadeout._model.reading.tomlfile import write_toml
from fadeout._model.reading.validation import with_parameters
from fadeout._model.table import Table
from fadeout._runtime.budget import Budget
from fadeout._runtime.cluster import Cluster, cluster_at
from fadeout._runtime.workers import Workers, progress
from fadeout._theory.results.comparison import validate
from fadeout._theory.results.records import Results
from fadeout._validation import check
from fadeout._validation.generated import module_from_source
from fadeout._validation.sweep_progress import Journal
from fadeout._version import VERSION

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


def swept(
    model: Table,
    vary: Mapping[str, Sequence[float] | str],
    output: str | os.PathLike[str] | None,
    task: str,
    options: Options,
    tolerance: float,
    threads: int | None,
    scheduler: str | None,
) -> list[Row]:
    if task not in COLUMNS:
        raise unknown("task", task, COLUMNS)
    validate(tolerance, options.budget, options.seed)
    if task == "extinction":
        driver.require_infected(model)
    grid = _grid(model, vary)
    identity = (VERSION, write_toml(model), grid, task, options, tolerance)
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
    heads = {column: f"{column}_" if column in vary else column for column in COLUMNS[task]}
    table = [
        point | {head: row.get(column) for column, head in heads.items()}
        for at, point in enumerate(grid)
        for row in journal.rows[at]
    ]
    if output is not None:
        write_whole(output, csv_text(table))
    journal.discard()
    return table


def _grid(model: Table, vary: Mapping[str, Sequence[float] | str]) -> list[dict[str, float]]:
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
        with_parameters(model, {name: axes[name][0]})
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
    work: Callable[..., list[Row]], model: Table, point: dict[str, float], at: int, workers: Workers
) -> list[Row]:
    try:
        return work(with_parameters(model, point), at, workers)
    except InputError as error:
        return [{"note": cause(error, model.place)}]


def _seed(options: Options, at: int) -> int:
    """Each point's own seed, so that errors along a curve are independent."""
    return int(np.random.SeedSequence([options.seed, at]).generate_state(1)[0])


def _prepared(model: Table, timeout: float) -> tuple[Results, str]:
    result = derive(model, None, Budget(timeout))
    return result, check.source_to_check(result, timeout)


def _check_rows(
    options: Options, tolerance: float, model: Table, at: int, workers: Workers
) -> list[Row]:
    result, source = workers.one(_prepared, model, options.timeout)
    checked = check.check_module(
        result, module_from_source(source), tolerance, options.budget, _seed(options, at), workers
    )
    shared = {"in_range": checked.in_range, "note": " ".join(checked.notes)}
    return [
        {"quantity": name, **vars(comparison), **shared}
        for name, comparison in checked.quantities.items()
    ]


def _extinction_rows(options: Options, model: Table, at: int, workers: Workers) -> list[Row]:
    time = driver.extinction_time(model, replace(options, seed=_seed(options, at)), workers)
    row = {column: getattr(time, column) for column in COLUMNS["extinction"][:5]}
    return [
        row
        | {name: e.mean_time for name, e in time.approximations.items()}
        | {"note": " ".join(time.notes)}
    ]
