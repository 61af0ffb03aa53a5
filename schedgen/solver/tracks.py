"""Feed independent lines of work to workers, local or on a cluster."""

import math
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeAlias

from schedgen.solver.deadline import Deadline
from schedgen.solver.workers import GRACE_SECONDS, Channel


class Pool(Protocol):
    """Workers, or a Cluster."""

    count: int

    def submit(self, task: Callable[..., Any], *arguments: object) -> Future[Any]:
        """Start a task, whose first argument is a Channel."""

    def finished(self, futures: Collection[Future[Any]]) -> set[Future[Any]]:
        """Wait a moment, and return the tasks that are done."""

    def stop(self) -> None:
        """Ask the tasks to stop."""

    def restart(self) -> None:
        """Go on after a worker has died."""


def _raise(error: BaseException) -> None:
    raise error


@dataclass(eq=False)
class Job:
    """`task` gets a Deadline and then the arguments, and its result goes to `done`.

    It has its fair part of its batch's `share` of the time that is left. Time that it leaves over goes to later jobs.
    """

    task: Callable[..., Any]
    arguments: tuple[object, ...]
    done: Callable[[Any], None]
    share: float = 1.0
    failed: Callable[[BaseException], None] = _raise
    future: Future[Any] | None = None
    lost: bool = False
    """A worker died while it ran. It runs once more, alone, so that the job to blame is known."""


Track: TypeAlias = Iterator[Sequence[Job]]
"""Batches. A batch is made when the one before it is done, and its results are handed over in order."""


@dataclass(eq=False)
class _Line:
    track: Track
    waiting: deque[Job] = field(default_factory=deque)
    due: deque[Job] = field(default_factory=deque)
    seconds: float = 0.0


def run_tracks(pool: Pool, tracks: Sequence[Track], deadline: Deadline, enough: Callable[[], bool] = bool) -> None:
    """Until all tracks end, time is up, or it is enough. Tracks share workers and time evenly."""
    lines, running, give_up = (
        [_Line(track) for track in tracks],
        dict[Future[Any], tuple[_Line, Job, float]](),
        math.inf,
    )
    while time.monotonic() < give_up:
        if deadline.passed or enough():
            pool.stop()
            give_up = min(give_up, time.monotonic() + 2 * GRACE_SECONDS)
        elif len(running) < pool.count and (line := _next_line(lines, list(running.values()))):
            job, start = line.waiting.popleft(), time.monotonic()
            turns = math.ceil((len(line.waiting) + 1) * sum(bool(own.due) for own in lines) / pool.count)
            seconds = min(max(job.share * deadline.seconds_left / turns, GRACE_SECONDS), deadline.seconds_left)
            running[pool.submit(_run, job.task, seconds, job.arguments)] = line, job, start
            if len(running) < pool.count:
                continue
        if not running:
            break
        _collect(pool, running)
    for job in (job for line in lines for job in line.due if job.future):
        _hand_over(job)


def _next_line(lines: list[_Line], running: list[tuple[_Line, Job, float]]) -> _Line | None:
    for line in lines:
        while not line.due and (batch := next(line.track, None)) is not None:
            line.waiting, line.due = deque(batch), deque(batch)
    ready = [line for line in lines if line.waiting]
    if any(job.lost for _, job, _ in running) or (running and any(line.waiting[0].lost for line in ready)):
        return None
    return min(ready, key=lambda line: (sum(own is line for own, _, _ in running), line.seconds), default=None)


def _collect(pool: Pool, running: dict[Future[Any], tuple[_Line, Job, float]]) -> None:
    finished = pool.finished(running)
    if broken := any(isinstance(future.exception(), BrokenExecutor) for future in finished):
        pool.restart()
    for future in list(running) if broken else finished:
        line, job, start = running.pop(future)
        line.seconds += time.monotonic() - start
        if job.lost or (future in finished and not isinstance(future.exception(), BrokenExecutor)):
            job.future = future
        else:
            job.lost = True
            line.waiting.appendleft(job)
        while line.due and line.due[0].future:
            _hand_over(line.due.popleft())


def _hand_over(job: Job) -> None:
    if job.future and (error := job.future.exception()):
        job.failed(error)
    elif job.future:
        job.done(job.future.result())


def _run(channel: Channel, task: Callable[..., Any], seconds: float, arguments: tuple[object, ...]) -> Any:
    return task(Deadline(time.monotonic() + seconds, channel.stop), *arguments)
