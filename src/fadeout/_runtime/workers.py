"""Spreading jobs over threads, with a progress bar and a prompt stop."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, TypeVar

from fadeout._errors import at_least

Result = TypeVar("Result")

_job = threading.local()

_FIRST_LINE = 5.0  # seconds
_LONGEST_SILENCE = 120.0


class Stopped(Exception):
    """Raised inside a job when another has failed or the user has pressed Ctrl-C."""


def checkpoint(done: float) -> None:
    """Called by a job every few hundredths of a second, with the share of it that is done."""
    if getattr(_job, "stop", None) is not None:
        _job.shares[_job.number] = done
        if _job.stop.is_set():
            raise Stopped


class Workers:
    """Local threads. The kernels release the interpreter's lock, so these run in parallel."""

    def __init__(self, threads: int | None = None, quiet: bool = False) -> None:
        if threads is not None:
            at_least("threads", threads, 1)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self.count = min(threads or cores or 1, 256)
        self.quiet = quiet

    def split(self, first: int, count: int, most: int) -> list[tuple[int, int]]:
        """Replicates as (first, count) pieces of at most `most`, evenly among the workers."""
        pieces = min(count, -(-count // (most * self.count)) * self.count)
        ends = [first + count * piece // pieces for piece in range(pieces + 1)]
        return [(start, end - start) for start, end in pairwise(ends)]

    def one(self, work: Callable[..., Result], *job: Any) -> Result:
        """`work(*job)` for a job that cannot be split. Here it stays open to Ctrl-C."""
        return work(*job)

    def map(
        self, work: Callable[..., Result], jobs: Sequence[tuple[Any, ...]], label: str
    ) -> list[Result]:
        """`work(*job)` for each job, in order."""
        stop = threading.Event()
        shares = [0.0] * len(jobs)

        def run(number: int) -> Result:
            _job.stop = stop
            _job.shares = shares
            _job.number = number
            checkpoint(0)
            result = work(*jobs[number])
            shares[number] = 1.0
            return result

        with ThreadPoolExecutor(self.count) as pool, progress(label, self.quiet) as show:
            try:
                futures = [pool.submit(run, number) for number in range(len(jobs))]
                while True:
                    done, pending = wait(futures, 0.1, FIRST_EXCEPTION)
                    for future in (f for f in futures if f in done and f.exception()):
                        future.result()
                    if not pending:
                        return [future.result() for future in futures]
                    show(sum(shares) / len(jobs))
            finally:
                stop.set()


@contextmanager
def progress(label: str, quiet: bool = False) -> Iterator[Callable[[float], None]]:
    """A bar on standard error, if that is a terminal. It takes the share that is done."""
    if quiet or not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=1)
        yield lambda share: bar.update(task, completed=share)


@contextmanager
def logged_progress(label: str) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal, and otherwise an occasional line."""
    if sys.stderr.isatty():
        with progress(label) as show:
            yield show
    else:
        say = occasional_lines()
        yield lambda share: say(f"{label}: {share:.0%}")


def occasional_lines() -> Callable[[str], None]:
    """What takes a report of progress, and now and then writes it to standard error."""
    began = time.monotonic()
    due = _FIRST_LINE

    def say(report: str) -> None:
        nonlocal due
        if (spent := time.monotonic() - began) >= due:
            due = min(2 * spent, spent + _LONGEST_SILENCE)
            print(f"{report} after {spent:.0f} s", file=sys.stderr, flush=True)

    return say
