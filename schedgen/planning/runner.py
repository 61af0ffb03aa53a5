"""Share workers and time among the parts of a round."""

import math
import time
from concurrent.futures import Future
from typing import Any

from schedgen.planning.board import Board, Round
from schedgen.planning.part import Part, Setup, Stage, advance
from schedgen.solver.deadline import Deadline
from schedgen.solver.workers import GRACE_SECONDS, Workers

SHARE = {Stage.BOUND: 0.4, Stage.WIDEN: 0.6, Stage.PROVE: 1.0}
"""Of a part's fair share of the time left, what an open-ended stage may take."""


class Runner:
    """Runs the early stages of all parts before the later stages of any."""

    def __init__(self, setup: Setup, board: Board, workers: Workers, deadline: Deadline) -> None:
        self._setup, self._board, self.workers, self._deadline = setup, board, workers, deadline
        self._over = False

    @property
    def over(self) -> bool:
        """Whether there is nothing more to do, or no time for it. Once so, always so: the workers have been stopped."""
        self._over = self._over or self._deadline.passed or self._board.settled
        return self._over

    def end_of(self, share: float) -> float:
        """When that share of the time left will have passed."""
        return min(time.monotonic() + share * self._deadline.seconds_left, self._deadline.end)

    def run(self, round_: Round, until: Stage, share: float = 1.0, beside: Future[Any] | None = None) -> None:
        """Take the parts up to a stage, within a share of the time left. A task `beside` has a worker until it ends."""
        board, workers, deadline = self._board, self.workers, Deadline(self.end_of(share), self._deadline.stop)
        waiting = [part for key in round_.keys if (part := board.parts[key]).stage < until]
        running: set[Future[Any]] = {beside} if beside else set()
        give_up = math.inf
        while time.monotonic() < give_up:
            waiting.sort(key=_urgency)
            while waiting and len(running) < workers.count and not (deadline.passed or self.over):
                end = _end_of_turn(waiting[0], deadline, math.ceil((len(waiting) + len(running)) / workers.count))
                running.add(workers.submit(advance, waiting.pop(0), self._setup, end))
            if not running:
                break
            for future in workers.finished(running):
                running.remove(future)
                if future is not beside:
                    board.replace(part := future.result())
                    waiting += [part] if part.stage < until else []
            if self.over:
                workers.stop()
                give_up = min(give_up, time.monotonic() + GRACE_SECONDS)


def _urgency(part: Part) -> tuple[int, float]:
    """Earlier stages first. Within one, the part that has had least time: what it leaves over goes to harder ones."""
    return part.stage, sum(part.statistics.seconds.values())


def _end_of_turn(part: Part, deadline: Deadline, rounds: int) -> float:
    if part.stage not in SHARE:
        return deadline.end
    share = max(SHARE[part.stage] * deadline.seconds_left / rounds, GRACE_SECONDS)
    return min(time.monotonic() + share, deadline.end)
