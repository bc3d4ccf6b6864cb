"""Where chunks of work run: on this machine's cores, or on a Dask cluster. Results never depend on which."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from powerspec.engine.cluster import Cluster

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
        """Of threads on this machine."""
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return min(self.jobs or cores, 256)

    def map(
        self, what: str, function: Callable[[Task], Done], tasks: Sequence[Task], light: bool = False
    ) -> Iterator[Done]:
        """Results in order, with few in hand at a time. Light work is not worth a thread."""
        work = partial(_quietly, function)
        if self.client is not None:
            results = Cluster(self.client).map(work, tasks)
        elif light or len(tasks) < 2 or self.count == 1:
            results = map(work, tasks)
        else:
            results = self._spread(work, tasks)
        for done, result in enumerate(results, 1):
            if self.progress:
                self.progress(what, done, len(tasks))
            yield result

    def _spread(self, work: Callable[[Task], Done], tasks: Sequence[Task]) -> Iterator[Done]:
        # Threads are enough here, since NumPy and SciPy release the interpreter's lock.
        count = self.count
        pool = ThreadPoolExecutor(count)
        pending: deque[Future[Done]] = deque()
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
