"""Make a finished plan calmer for nothing: the same value, with more daylight and buffers and fewer crew changes."""

from schedgen.planning.heuristics.incumbent import HALF_CENT
from schedgen.planning.timed.annealing.run import LineRun, anneal
from schedgen.planning.timed.model.plan import Plan
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.tuning.timed import LINE_ANNEALING
from schedgen.solver.deadline import Deadline


def calmed(problem: TimedProblem, plan: Plan, seed: int, deadline: Deadline) -> Plan:
    """The plan after a run that holds its value; or as it is, if the exact value would not be held."""
    moves = LINE_ANNEALING.calming_moves * int(plan.strings.flown.sum())
    calm = anneal(problem, LineRun(plan, LINE_ANNEALING.calming, moves, seed), deadline).plan
    return calm if calm and abs(calm.objective.value - plan.objective.value) < HALF_CENT else plan
