"""Share the time that is left among independent tasks."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from schedgen.solver.deadline import Deadline
from schedgen.solver.tracks import Job, run_tracks
from schedgen.solver.workers import Workers

T = TypeVar("T")


def run_batch(
    task: Callable[[Any, Deadline], T], inputs: Sequence[Any], workers: int, deadline: Deadline
) -> list[T | None]:
    """Each input's result, or None if its turn never came."""
    results: list[T | None] = [None] * len(inputs)
    jobs = [Job(_run, (task, given), partial(results.__setitem__, n)) for n, given in enumerate(inputs)]
    with Workers(min(workers, len(inputs)), deadline.stop) as pool:
        run_tracks(pool, [iter([jobs])], deadline)
    return results


def _run(deadline: Deadline, task: Callable[[Any, Deadline], T], given: object) -> T:
    return task(given, deadline)
