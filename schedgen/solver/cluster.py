"""Run tasks on a Dask cluster, as Workers does in local processes. Dask repeats a task whose worker dies."""

import threading
import uuid
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from typing import Any, Self, TypeAlias

from schedgen.domain.errors import InputError
from schedgen.solver.workers import POLL_SECONDS, Channel, Workers, usable_cores

PATIENCE_SECONDS = 10


class Cluster:
    """Tasks carry all that they need, so no disk is shared."""

    def __init__(self, address: str, most: int | None) -> None:
        try:
            import distributed  # noqa: PLC0415  an optional extra
        except ImportError as error:
            raise InputError("cluster: Dask is not installed; install schedgen[cluster]") from error
        try:
            self._client: Any = distributed.Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"cluster: no scheduler answers at '{address}'; give one such as tcp://HOST:8786"
            ) from error
        try:
            self._client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
            theirs = set(self._client.run(version, "schedgen").values())
        except (TimeoutError, ImportError):
            theirs = set()
        if theirs != {version("schedgen")}:
            self._client.close()
            raise InputError(f"cluster: {address} needs workers, each with schedgen {version('schedgen')} installed")
        threads = sum(self._client.nthreads().values())
        self.count = min(most or threads, threads)
        self._name, self._stopped = f"schedgen-{uuid.uuid4()}", False
        self._stop: Any = distributed.Event(self._name, self._client)
        self._executor = self._client.get_executor(pure=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._executor.shutdown(wait=False)
        self._client.close()

    def submit(self, task: Callable[..., Any], *arguments: object) -> Future[Any]:
        """Start a task. Its arguments are bound first, or Dask would search them for tasks of its own."""
        future: Future[Any] = self._executor.submit(partial(_run, self._name, task, arguments))
        return future

    def finished(self, futures: Collection[Future[Any]]) -> set[Future[Any]]:
        """Wait a moment, and return the tasks that are done."""
        done = wait(futures, POLL_SECONDS, FIRST_COMPLETED).done
        if self._client.status != "running" or any(future.cancelled() for future in done):
            raise InputError("cluster: the scheduler has gone away; start it and run again")
        return done

    def stop(self) -> None:
        """Ask the tasks to stop."""
        if not self._stopped and self._client.status == "running":
            self._stopped = True
            self._stop.set()

    def restart(self) -> None:
        """Dask needs no help."""


PoolOpener: TypeAlias = Callable[[], Cluster | Workers]


def open_pool(cluster: str | None, workers: int | None, stop: threading.Event, most: int) -> Cluster | Workers:
    """The cluster at that address, or else local processes. No more than `most` could be kept busy."""
    return Cluster(cluster, workers) if cluster else Workers(min(workers or usable_cores(), most), stop)


def _run(name: str, task: Callable[..., Any], arguments: tuple[object, ...]) -> Any:
    import distributed  # noqa: PLC0415

    channel, over = Channel(threading.Event(), lambda _: None), threading.Event()
    asked: Any = distributed.Event(name, distributed.get_client())

    def watch() -> None:
        with suppress(Exception):  # a scheduler that has gone is a reason to stop too
            while not over.is_set() and not asked.wait(timeout=1):
                pass
        channel.stop.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return task(channel, *arguments)
    finally:
        over.set()
