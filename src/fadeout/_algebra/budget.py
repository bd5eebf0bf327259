"""A time budget for algebra that holds even inside native code.

The work runs in a child process, which is killed when the time is up.
"""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, TypeVar

from fadeout._algebra.children import Message, cause_of_death, start
from fadeout._errors import InputError

DEFAULT_SECONDS = 30.0
_LONGEST = 1e6

Result = TypeVar("Result")


class OverBudget(Exception):
    """The work ran out of time or memory, or its process died. The message completes "the algebra
    ..."."""


class Budget:
    """Seconds of algebra, counted from now."""

    def __init__(self, seconds: float = DEFAULT_SECONDS) -> None:
        if not seconds >= 0:
            raise InputError(f"the timeout must be 0 or more seconds, not {seconds}")
        self.seconds = seconds
        self.deadline = time.monotonic() + min(seconds, _LONGEST)

    def overrun(self) -> float:
        return time.monotonic() - self.deadline

    def late(self) -> OverBudget:
        return OverBudget(f"did not finish within its budget of {self.seconds:g} s (--timeout)")

    def run(self, work: Callable[..., Result], *arguments: Any, share: float = 1.0) -> Result:
        """`work(*arguments)`, within `share` of the time that is left."""
        (result,) = self.stream(_once, work, arguments, share=share)
        return result

    def stream(
        self, work: Callable[..., Iterable[Result]], *arguments: Any, share: float = 1.0
    ) -> Generator[Result, None, None]:
        """What `work(*arguments)` yields within `share` of the time that is left.

        OverBudget comes after the results that were finished in time.
        """
        late, allowed = self.late(), -self.overrun() * share
        if allowed <= 0:
            raise late
        end = time.monotonic() + allowed
        child, message = start(work, arguments, allowed), Message.LATE
        try:
            while (left := end - time.monotonic()) > 0:
                message, content = child.receive(left)
                if message is not Message.RESULT:
                    break
                yield content
        finally:
            status = child.release(finished=message in (Message.END, Message.FAILURE))
        if message is Message.FAILURE:
            raise content
        if message is Message.DIED:
            raise OverBudget(cause_of_death(status))
        if message is not Message.END:
            raise OverBudget("ran out of memory") if message is Message.NO_MEMORY else late


def _once(work: Callable[..., Result], arguments: Any) -> Iterator[Result]:
    yield work(*arguments)
