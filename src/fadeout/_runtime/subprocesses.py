"""Work in another process, which can be killed at any moment.

Where it is safe, that is a fork, which costs no importation. Otherwise it is a fresh interpreter,
which is kept for the next job. Neither needs a `__main__` guard, and both work inside a daemonic
process.
"""

import atexit
import faulthandler
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from enum import Enum, auto
from multiprocessing import Pipe
from typing import IO, Any, Protocol

from fadeout._runtime.work import OverBudget

_MEMORY = 6 * 2**30
_GRACE = 5  # seconds after which a child ends by itself, in case its parent is gone

Work = Callable[..., Iterable[Any]]


class Message(Enum):
    RESULT = auto()
    FAILURE = auto()
    END = auto()
    DIED = auto()
    LATE = auto()


class Child(Protocol):
    def receive(self, seconds: float) -> tuple[Message, Any]: ...

    def release(self, finished: bool) -> int | None:
        """End it, unless it has `finished` its job. The result is its exit status, if known."""


def start(work: Work, arguments: Any, seconds: float) -> Child:
    # On macOS, the system's libraries may crash in a forked process.
    if hasattr(os, "fork") and sys.platform != "darwin":
        with suppress(OSError):
            return _Fork(work, arguments, seconds)
    job = pickle.dumps((work, arguments, seconds))
    while True:
        try:
            child = _IDLE.pop()
        except IndexError:
            return _Interpreter().given(job)
        if child.parent == os.getpid() and child.process.poll() is None:
            return child.given(job)


def cause_of_death(status: int | None) -> str:
    """It completes "the algebra ..."."""
    if status is None or status >= 0:
        return "ended without an answer" + (f", with the exit status {status}" if status else "")
    name = next((known.name for known in signal.Signals if known == -status), f"signal {-status}")
    hint = ", as happens when memory runs out" if name in ("SIGKILL", "SIGABRT") else ""
    return f"was ended by {name}{hint}"


def _serve(send: Callable[[Any], None], work: Work, arguments: Any) -> None:
    try:
        for result in work(*arguments):
            send((Message.RESULT, result))
        send((Message.END, None))
    except MemoryError:
        send((Message.FAILURE, OverBudget("ran out of memory")))
    except RecursionError:
        send((Message.FAILURE, OverBudget("met an expression that is nested too deeply")))
    except Exception as error:
        send((Message.FAILURE, error))


def _confine() -> None:
    """Cap this process's memory, where the platform can."""
    # FLINT prints when it aborts for lack of memory.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(OSError), open("/proc/self/statm") as file:
            cap = int(file.read().split()[0]) * resource.getpagesize() + _MEMORY
            soft, hard = resource.getrlimit(resource.RLIMIT_AS)
            if soft == resource.RLIM_INFINITY or cap < soft:
                resource.setrlimit(resource.RLIMIT_AS, (cap, hard))


class _Fork:
    def __init__(self, work: Work, arguments: Any, seconds: float) -> None:
        self.receiver, sender = Pipe(duplex=False)
        self.has_ended = False
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            self.pid = os.fork()
        if self.pid == 0:
            try:
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.alarm(math.ceil(seconds) + _GRACE)
                _confine()
                _serve(sender.send, work, arguments)
            finally:
                os._exit(0)
        sender.close()

    def receive(self, seconds: float) -> tuple[Message, Any]:
        try:
            return self.receiver.recv() if self.receiver.poll(seconds) else (Message.LATE, None)
        except (EOFError, OSError):
            self.has_ended = True
            return Message.DIED, None

    def release(self, finished: bool) -> int | None:
        self.receiver.close()
        # Where SIGCHLD is ignored, a child that has ended is gone, and its number may be reused.
        with suppress(ProcessLookupError, ChildProcessError):
            if not (finished or self.has_ended):
                os.kill(self.pid, signal.SIGKILL)
            return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return None


class _Interpreter:
    def __init__(self) -> None:
        code = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import main; main()"
        command = [sys.executable, "-c", code, *map(str, sys.path)]
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        self.parent = os.getpid()
        self.messages = queue.SimpleQueue[tuple[Message, Any]]()
        threading.Thread(target=self._listen, args=[self.process.stdout], daemon=True).start()

    def _listen(self, answers: IO[bytes]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), answers:
            while True:
                self.messages.put(pickle.load(answers))
        self.messages.put((Message.DIED, None))

    def given(self, job: bytes) -> "_Interpreter":
        assert self.process.stdin is not None
        with suppress(OSError):  # `receive` reports its death
            self.process.stdin.write(job)
            self.process.stdin.flush()
        return self

    def receive(self, seconds: float) -> tuple[Message, Any]:
        # On Windows, Ctrl-C does not interrupt a wait.
        for _ in range(math.ceil(seconds / 0.1)):
            with suppress(queue.Empty):
                return self.messages.get(timeout=0.1)
        return Message.LATE, None

    def release(self, finished: bool) -> int | None:
        if finished:
            _IDLE.append(self)
            return None
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(0.05)
        self.process.kill()
        with suppress(OSError):
            self.process.stdin.close()  # type: ignore[union-attr]
        return self.process.wait()


_IDLE: list[_Interpreter] = []
atexit.register(lambda: [child.release(False) for child in _IDLE if child.parent == os.getpid()])


def main() -> None:
    """Serve jobs from standard input until it is closed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    _confine()

    def send(message: Any) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    with suppress(EOFError):
        while True:
            work, arguments, seconds = pickle.load(sys.stdin.buffer)
            faulthandler.dump_traceback_later(seconds + _GRACE, exit=True)
            _serve(send, work, arguments)
            faulthandler.cancel_dump_traceback_later()
