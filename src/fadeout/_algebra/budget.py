"""A time budget for algebra that holds even inside native code.

The work runs in a child process, which is killed when the time is up.
"""

import math
import multiprocessing
import os
import signal
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from enum import Enum, auto
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from fadeout._errors import InputError

DEFAULT_SECONDS = 30.0
_MEMORY = 6 * 2**30
_LONGEST = 1e6

Result = TypeVar("Result")


class OverBudget(Exception):
    """The work ran out of time or memory. The message completes "the algebra ..."."""


class _Message(Enum):
    RESULT = auto()
    FAILURE = auto()
    END = auto()


class Budget:
    """Seconds of algebra, counted from now."""

    def __init__(self, seconds: float = DEFAULT_SECONDS) -> None:
        if not seconds >= 0:
            raise InputError(f"the timeout must be 0 or more seconds, not {seconds}")
        self.seconds = seconds
        self.deadline = time.monotonic() + min(seconds, _LONGEST)

    def run(self, work: Callable[..., Result], *arguments: Any, share: float = 1.0) -> Result:
        """`work(*arguments)`, within `share` of the time that is left."""
        with closing(self.stream(_once, work, arguments, share=share)) as results:
            return next(results)

    def stream(
        self, work: Callable[..., Iterable[Result]], *arguments: Any, share: float = 1.0
    ) -> Generator[Result, None, None]:
        """What `work(*arguments)` yields within `share` of the time that is left.

        OverBudget comes after the results that were finished in time.
        """
        late = OverBudget(f"did not finish within its budget of {self.seconds:g} s (--timeout)")
        allowed = (self.deadline - time.monotonic()) * share
        if allowed <= 0:
            raise late
        end = time.monotonic() + allowed
        receiver, sender = multiprocessing.Pipe(duplex=False)
        stop = _start(sender, allowed, work, arguments)
        try:
            sender.close()
            while (left := end - time.monotonic()) > 0 and receiver.poll(left):
                message, content = receiver.recv()
                if message is _Message.END:
                    return
                if message is _Message.FAILURE:
                    raise content
                yield content
            raise late
        except EOFError:
            raise OverBudget("ran out of memory") from None
        finally:
            stop()
            receiver.close()


def _once(work: Callable[..., Result], arguments: Any) -> Iterator[Result]:
    yield work(*arguments)


def _start(*job: Any) -> Callable[[], None]:
    """Start `_serve(*job)` in a child, and return what ends that child."""
    if not hasattr(os, "fork"):
        process = multiprocessing.get_context("spawn").Process(target=_serve, args=job)
        process.start()
        return process.kill
    # A bare fork costs no imports, and works in a Dask worker, where multiprocessing refuses.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if child == 0:
        try:
            _confine(job[1])
            _serve(*job)
        finally:
            os._exit(0)

    def stop() -> None:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)

    return stop


def _confine(seconds: float) -> None:
    """Make this process end by itself if its parent is gone, and cap its memory."""
    import resource

    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(math.ceil(seconds) + 5)
    # FLINT prints when it aborts for lack of memory.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if os.path.exists("/proc/self/statm"):
        with open("/proc/self/statm") as file:
            cap = int(file.read().split()[0]) * resource.getpagesize() + _MEMORY
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or cap < soft:
            resource.setrlimit(resource.RLIMIT_AS, (cap, hard))


def _serve(sender: Connection, _: float, work: Callable[..., Any], arguments: Any) -> None:
    try:
        for result in work(*arguments):
            sender.send((_Message.RESULT, result))
        sender.send((_Message.END, None))
    except (MemoryError, RecursionError):
        sender.send((_Message.FAILURE, OverBudget("ran out of memory")))
    except Exception as error:
        sender.send((_Message.FAILURE, error))
