"""A batch of replicates, each with its own random stream."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fadeout._errors import InputError
from fadeout._model.rates import fault, spell_state
from fadeout._runtime.workers import checkpoint
from fadeout._stochastic.simulation.kernel.plan import Status
from fadeout._stochastic.simulation.kernel.random_numbers import streams
from fadeout._stochastic.simulation.kernel.selection import Kernel

MAX_EVENTS = 1_000_000_000

_QUOTA = 3e7  # nanoseconds between two looks at Ctrl-C


class Ensemble:
    """Replicates `first` to `first + count`. What happens to one depends only on its number."""

    def __init__(self, kernel: Kernel, start: ArrayLike, seed: int, first: int, count: int) -> None:
        self.kernel = kernel
        self.counts = np.tile(np.asarray(start, dtype=float), (count, 1))
        self.clocks = np.zeros(count)
        self.streams = streams(seed, first, count)
        self.events = np.zeros(count, dtype=np.int64)
        self.extinct = np.zeros(count, dtype=bool)

    def advance(
        self,
        times: ArrayLike,
        *,
        record: bool = False,
        stop_when_extinct: bool = False,
        max_events: int = MAX_EVENTS,
        report: Callable[[float], None] = checkpoint,
    ) -> NDArray[np.float64]:
        """Run to the last of `times`, and with `record` return the counts at each.

        A replicate that is stopped when extinct keeps the time of that in `clocks`, and has NaN
        for its later counts.
        """
        times = np.array(times, dtype=float, ndmin=1)
        count, states = self.counts.shape
        paths = np.full((count * record, len(times), states), np.nan)
        reached = np.zeros(count, dtype=np.int64)
        status = np.where(self.extinct, Status.EXTINCT, Status.RUNNING).astype(np.int64)
        quota = int(_QUOTA / self.kernel.nanoseconds)
        rows: tuple[Any, ...] = (
            self.counts,
            self.clocks,
            self.streams,
            reached,
            self.events,
            status,
        )
        begun = self.clocks[~self.extinct].min(initial=times[-1])
        constants = self.kernel.constants_between(float(begun), float(times[-1]))
        usual = 1000 * (self.counts.max() + 1)
        suspect = None
        while (running := status == Status.RUNNING).any():
            # The first replicate that seems to explode runs alone, and so meets its limit sooner.
            largest = self.counts[running].max(axis=1)
            if suspect is None and largest.max() > usual:
                suspect = int(np.flatnonzero(running)[largest.argmax()])
            part = slice(int(running.argmax()), None)
            if suspect is not None and running[suspect]:
                part = slice(suspect, suspect + 1)
            arrays = (*(row[part] for row in rows), times, paths[part])
            self.kernel.advance(constants, *arrays, float(stop_when_extinct), max_events, quota)
            if status.max() >= Status.FAULT:
                raise self._error(int((status >= Status.FAULT).argmax()), status, max_events)
            ahead = np.minimum(self.clocks / times[-1], 1) if times[-1] else 0
            report(float(np.where(status == Status.RUNNING, ahead, 1).mean()))
        self.extinct = status == Status.EXTINCT
        return paths

    def record_until_extinct(self, times: ArrayLike) -> NDArray[np.float64]:
        """The counts at `times`, and NaN after extinction. The caller's budget limits the
        events."""
        return self.advance(times, record=True, stop_when_extinct=True, max_events=2**62)

    def _error(self, run: int, status: NDArray[np.int64], max_events: int) -> InputError:
        model = self.kernel.model
        counts = self.counts[run].tolist()
        if status[run] == Status.FAULT:
            return fault(model, counts, float(self.clocks[run]))
        return InputError(
            f"{model.place}: a run reached the limit of {max_events:,} events at time "
            f"{self.clocks[run]:.6g}, in the state {spell_state(model, counts)}; the model may "
            "be exploding. Simulate for less time, or raise --max-events"
        )
