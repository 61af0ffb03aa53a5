"""One run of simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on the lines of a timed week.

The MIP sees strings. The annealing sees whole lines, so it also knows what depends on the order of the flights: their
knock-on delay and their changes of crew. It proves nothing, and its plan counts only once `evaluate` has passed it.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from schedgen.planning.heuristics.incumbent import HALF_CENT
from schedgen.planning.timed.annealing.cutting import Cutter
from schedgen.planning.timed.annealing.cycles import cycles_of
from schedgen.planning.timed.annealing.metropolis import Metropolis
from schedgen.planning.timed.model.plan import Plan, evaluate
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.tuning.timed import LINE_ANNEALING, Cooling
from schedgen.solver.deadline import Deadline

DAYS_APART = 3
"""Between the day on which the week is cut open and the next. It has no factor in common with seven."""


class LineRun(NamedTuple):
    """What to anneal, and how."""

    plan: Plan
    cooling: Cooling
    moves: int
    seed: int


class Annealed(NamedTuple):
    """A run's best plan, if that is legal; and whether the clock made it cool faster."""

    plan: Plan | None
    was_hurried: bool


def anneal(problem: TimedProblem, run: LineRun, deadline: Deadline) -> Annealed:
    """Heat the run's plan, and let it cool over the run's moves, or by the deadline if that comes sooner."""
    plan, cooling, moves, seed = run
    random, seconds = np.random.default_rng(seed), LINE_ANNEALING.haste * deadline.seconds_left
    began, metropolis = time.monotonic(), Metropolis(problem, random, cooling.calms)
    cutter = Cutter(problem, metropolis, random)
    steps = int(np.clip(moves // (LINE_ANNEALING.step_moves * size_of(problem)), *LINE_ANNEALING.steps_range))

    cycles = best = cycles_of(problem, plan.strings)
    best_value, step, progress = -math.inf, 0, 0.0
    while progress < 1 and not deadline.passed:
        week = cutter.cut_open(cycles, step * DAYS_APART % 7)
        if week is None or not week.lines:
            break
        progress = min(max(step / steps, (time.monotonic() - began) / seconds), 1)
        temperature = problem.usual_cost * _temperature(cooling, progress)
        dislike = max(LINE_ANNEALING.dislike * temperature, problem.usual_cost * cooling.dislike)
        value = metropolis.run(week.lines, week.held, moves // steps, temperature, dislike)
        cycles = cutter.closed(week)
        if value > best_value - HALF_CENT:  # of equals the later, which is less disliked
            best, best_value = cycles, max(value, best_value)
        step += 1
    return Annealed(evaluate(problem, best.strings), was_hurried=step <= steps)


def _temperature(cooling: Cooling, progress: float) -> float:
    """Its logarithm falls in two straight lines."""
    logarithms = np.log([cooling.hot, cooling.cold, cooling.frozen])
    return math.exp(np.interp(progress, [0, LINE_ANNEALING.freezes_at, 1], logarithms))


def size_of(problem: TimedProblem) -> int:
    """About how many flights its plans have: those that all its passengers would fill, and one for each aircraft."""
    seats = sum(route.demand * len(route.directions) for route in problem.demand.routes)
    return seats // int(problem.demand.seats.mean()) + len(problem.instance.fleet)
