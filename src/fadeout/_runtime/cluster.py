"""Running jobs on a Dask cluster in place of local threads."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from fadeout._errors import InputError
from fadeout._runtime.workers import Workers

Result = TypeVar("Result")


class Cluster(Workers):
    """A job's result depends only on its arguments, so Dask may run it again if a worker dies."""

    def __init__(self, client: Any) -> None:
        super().__init__(max(sum(client.nthreads().values()), 1), quiet=True)
        self.client = client

    def one(self, work: Callable[..., Result], *job: Any) -> Result:
        return self.map(work, [job], "")[0]

    def map(
        self, work: Callable[..., Result], jobs: Sequence[tuple[Any, ...]], label: str
    ) -> list[Result]:
        return self.client.gather([self.client.submit(_Job(work, job), pure=False) for job in jobs])


class _Job:
    """A call that Dask does not look inside: it would rebuild our records and walk our arrays."""

    def __init__(self, work: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.work = work
        self.arguments = arguments
        self.__name__ = work.__name__.strip("_")

    def __call__(self) -> Any:
        return self.work(*self.arguments)


@contextmanager
def cluster_at(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask; install fadeout with the extra "dask"') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: cannot reach a Dask scheduler there: {error}"
        ) from None
    with client:
        if not client.nthreads():
            print(
                f"note: the scheduler at {address} has no workers, so this waits for one; start it "
                f"with `dask worker {address}`, or stop with Ctrl-C",
                file=sys.stderr,
                flush=True,
            )
            client.wait_for_workers(1)
        yield Cluster(client)
