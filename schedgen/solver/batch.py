"""Share the time that is left among independent tasks."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any, TypeVar

from schedgen.solver.deadline import Deadline
from schedgen.solver.workers import GRACE_SECONDS, Channel, Workers

T = TypeVar("T")


def run_batch(
    task: Callable[[Any, Deadline], T], inputs: Sequence[Any], workers: int, deadline: Deadline
) -> list[T | None]:
    """Each input's result, or None if its turn never came. Time that one task leaves over goes to the later ones."""
    results: list[T | None] = [None] * len(inputs)
    running: dict[Future[T], int] = {}
    started, give_up = 0, math.inf
    with Workers(min(workers, len(inputs)), deadline.stop, lambda _: None) as pool:
        while (running or (started < len(inputs) and not deadline.passed)) and time.monotonic() < give_up:
            while started < len(inputs) and len(running) < pool.count and not deadline.passed:
                share = deadline.seconds_left / math.ceil((len(inputs) - started) / pool.count)
                running[pool.submit(_run, task, inputs[started], share, deadline.end)] = started
                started += 1
            for future in pool.finished(running):
                results[running.pop(future)] = future.result()
            if deadline.passed:
                give_up = min(give_up, time.monotonic() + GRACE_SECONDS)
    return results


def _run(channel: Channel, task: Callable[[Any, Deadline], T], given: object, share: float, end: float) -> T:
    return task(given, Deadline(min(time.monotonic() + share, end), channel.stop))
