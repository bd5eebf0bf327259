"""What the benchmarks share."""

import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple


class Ratio(NamedTuple):
    """One row of the table: how many times faster we are than a peer in the same run."""

    what: str
    peer: str
    ours: str
    theirs: str
    ratio: float


def best_times(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """The least time of each. They take turns, so that a busy moment hits them all."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for at, work in enumerate(works):
            began = time.perf_counter()
            work()
            best[at] = min(best[at], time.perf_counter() - began)
    return best


def in_child(script: str, *arguments: object, timeout: float | None = None) -> list[float]:
    """The numbers that a benchmark prints when run in a process of its own."""
    command = [sys.executable, str(Path(__file__).with_name(script)), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, check=True)
    return [float(word) for word in done.stdout.split()]


def peak_megabytes() -> float:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    # Linux's ru_maxrss would include the parent's peak.
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**10
