"""Where chunks of work run: on this machine's cores, or on a Dask cluster. Results never depend on which."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from powerspec.errors import Place

Task = TypeVar("Task")
Done = TypeVar("Done")


def _quietly(function: Callable[[Task], Done], task: Task) -> Done:
    # Out-of-range rows are expected to give NaN; their status says so.
    with np.errstate(all="ignore"):
        return function(task)


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None
    client: Any = None  # of Dask
    progress: Callable[[str, int, int], None] | None = None  # (what, done, in all)

    @property
    def count(self) -> int:
        if self.client is not None:
            return max(sum(self.client.nthreads().values()), 1)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return min(self.jobs or cores, 256)

    def map(
        self, what: str, function: Callable[[Task], Done], tasks: Sequence[Task], light: bool = False
    ) -> Iterator[Done]:
        """Results in order, with few in hand at a time. Light work is not worth a thread."""
        work = partial(_quietly, function)
        inline = self.client is None and (light or len(tasks) < 2 or self.count == 1)
        for done, result in enumerate(map(work, tasks) if inline else self._spread(work, tasks), 1):
            if self.progress:
                self.progress(what, done, len(tasks))
            yield result

    def _spread(self, work: Callable[[Task], Done], tasks: Sequence[Task]) -> Iterator[Done]:
        # Threads are enough here, since NumPy and SciPy release the interpreter's lock.
        count = self.count
        pool = self.client.get_executor(pure=False) if self.client is not None else ThreadPoolExecutor(count)
        pending: deque[Any] = deque()
        try:
            for task in tasks:
                pending.append(pool.submit(work, task))
                if len(pending) > 2 * count:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()
            pool.shutdown(wait=False)


@contextmanager
def dask_client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    place = Place(f"--scheduler {address}")
    try:
        from distributed import Client
    except ImportError:
        raise place.error('Dask is not installed. From your checkout, run `pip install ".[dask]"`.') from None
    try:
        client = Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        raise place.error(f"No Dask scheduler answers there ({error}). Check the address.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=30)
        except TimeoutError:
            raise place.error("The scheduler has no workers. Start some with `dask worker`.") from None
        _check_versions(client, place)
        yield client


def _check_versions(client: Any, place: Place) -> None:
    def versions() -> tuple[str, ...]:
        from importlib import metadata

        found = {name: next(iter(metadata.distributions(name=name)), None) for name in ("powerspec", "numpy", "scipy")}
        return tuple(f"{name} {package.version if package else 'missing'}" for name, package in found.items())

    for theirs in set(client.run(versions).values()) - {versions()}:
        ours = ", ".join(versions())
        raise place.error(
            f"A worker has {', '.join(theirs)}, so its numbers could differ. Install {ours} on every worker."
        )
