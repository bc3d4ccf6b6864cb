"""Runs chunks of work on a Dask cluster, and says so plainly if the cluster fails."""

import logging
import shlex
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from powerspec.errors import Place, SpecError

Task = TypeVar("Task")
Done = TypeVar("Done")

_CONNECT_SECONDS = 5
_ANSWER_SECONDS = 60
_POLL_SECONDS = 0.5
_WORKER_POLLS = 60  # time enough for a worker to be restarted


class ClusterFailed(SpecError):
    """No more work can be done there, whatever the spec."""


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._address = client.scheduler.address if client.scheduler else ""  # a closed client forgets it
        self._place = Place(f"--scheduler {self._address}".strip())

    def _failure(self, message: str) -> ClusterFailed:
        return ClusterFailed([self._place.problem(message)])

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            # What a closed client raises depends on how far its closing has got.
            if isinstance(error, OSError | futures.CancelledError) or self._client.status != "running":
                raise self._failure("The scheduler was lost. Start it again, or leave out --scheduler.") from None
            raise

    def threads(self) -> int:
        """How many the workers have. If there are none, it waits for one to start."""
        for _ in range(_WORKER_POLLS):
            with self._connected():
                if count := sum(self._client.nthreads(callback_timeout=_ANSWER_SECONDS).values()):
                    return count
            time.sleep(_POLL_SECONDS)
        command = shlex.join(["dask", "worker", self._address])
        raise self._failure(f"The scheduler has no workers. Start one with `{command}`, or leave out --scheduler.")

    def map(self, work: Callable[[Task], Done], tasks: Sequence[Task]) -> Iterator[Done]:
        """Results in order, with few in hand at a time."""
        most = 2 * self.threads()
        pending: deque[tuple[Any, futures.Future[Done]]] = deque()
        try:
            for task in tasks:
                with self._connected():
                    pending.append(self._start(work, task))
                if len(pending) > most:
                    yield self._result(*pending.popleft())
            while pending:
                yield self._result(*pending.popleft())
        finally:
            for remote, _ in pending:
                remote.release()

    def _start(self, work: Callable[[Task], Done], task: Task) -> tuple[Any, futures.Future[Done]]:
        import asyncio  # here, to spare a plain run its cost

        # Not Dask's executor, which takes a result for an error if its worker dies while it is on the way.
        remote = self._client.submit(work, task, pure=False)

        async def fetch() -> Done:
            return await self._client.gather(remote, asynchronous=True)

        return remote, asyncio.run_coroutine_threadsafe(fetch(), self._client.loop.asyncio_loop)

    def _result(self, remote: Any, arriving: futures.Future[Done]) -> Done:
        from distributed import KilledWorker

        while not futures.wait([arriving], _POLL_SECONDS).done and not arriving.cancelled():
            self.threads()  # Dask itself would wait for ever for a worker
        if remote.status == "error":
            try:
                return arriving.result()
            except KilledWorker:
                fix = "Give the workers more memory, or leave out --scheduler."
                raise self._place.error(f"One chunk of work was on several workers as they died. {fix}") from None
        with self._connected():
            return arriving.result()

    def check_versions(self) -> None:
        def versions() -> tuple[str, ...]:
            from importlib import metadata

            names = ("powerspec", "numpy", "scipy")
            found = {name: next(iter(metadata.distributions(name=name)), None) for name in names}
            return tuple(f"{name} {package.version if package else 'missing'}" for name, package in found.items())

        with self._connected():
            found = set(self._client.run(versions, on_error="ignore").values())  # a worker may die meanwhile
        for theirs in found - {versions()}:
            raise self._failure(
                f"A worker has {', '.join(theirs)}, so its numbers could differ. "
                f"Start every worker from an environment like this one, which has {', '.join(versions())}."
            )


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs tracebacks for what it recovers from, and for what is reported here in one line."""
    levels = {logger: logger.level for logger in map(logging.getLogger, ("distributed", "distributed.client"))}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


@contextmanager
def dask_client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    place = Place(f"--scheduler {address}")
    try:
        from distributed import Client
    except ImportError:
        command = shlex.join([sys.executable, "-m", "pip", "install", "distributed"])
        raise place.error(f"Dask is not installed. Run `{command}`.") from None
    with _without_logs():
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise place.error(f"No Dask scheduler answers there ({error}). Check the address.") from None
        try:
            cluster = Cluster(client)
            cluster.threads()
            cluster.check_versions()
            yield client
        finally:
            with suppress(OSError):  # the scheduler may be gone
                client.close()
