"""A plan of timed strings, and its value."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from schedgen.planning.data.arrays import NONE
from schedgen.planning.model.passenger_flow import Objective
from schedgen.planning.timed.model.lines import tailed_lines
from schedgen.planning.timed.model.network import FleetNetwork
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.spacing import crowds
from schedgen.planning.timed.model.strings import Strings
from schedgen.solver.deadline import Deadline
from schedgen.solver.scip import Scip


class Plan(NamedTuple):
    """A string for each aircraft that flies it, what they are worth, and how much they are disliked."""

    strings: Strings
    objective: Objective
    dislike: float = 0.0
    aircraft: tuple[int, ...] = ()
    """The most that each group may use."""
    estimates: float = 0.0
    """The costs in the objective that are only estimated. The rules count them in the finished schedule."""
    modelled: float = 0.0
    """Its value in the MIP, which knows strings but not the lines that they make."""


def evaluate(problem: TimedProblem, strings: Strings) -> Plan | None:
    """Those strings as a plan; or None if the fleet cannot fly them or they break a rule."""
    excess = problem.side.excess(problem.flown(strings))
    is_exceeded = excess > 0
    if np.isinf(problem.side.price[is_exceeded]).any() or next(crowds(problem, strings), None) is not None:
        return None
    with Scip(Deadline(math.inf), presolve=True) as scip:
        network = FleetNetwork(scip.model, problem, strings, [], relaxed=False)
        for count in network.aircraft:
            scip.model.setObjective((count.getObj() + problem.tie_break) * count, clear=False)
        if scip.solve() != "optimal":
            return None
        aircraft = tuple(round(scip.model.getVal(count)) for count in network.aircraft)
        hire = scip.model.getObjVal() - problem.tie_break * sum(aircraft)
    costs = hire + problem.costs(strings).sum() + problem.side.price[is_exceeded] @ excess[is_exceeded]
    flying = Objective(problem.constant - float(costs), 0, round(excess[problem.side.hard].sum()))
    modelled = flying.plus(problem.demand.value(problem.supply(strings)))
    plan = Plan(strings, modelled, float(problem.dislikes(strings).sum()), aircraft, modelled=modelled.value)
    settings = problem.instance.settings
    return _with_line_costs(problem, plan) if settings.prices_knock_on or settings.crew_away_cost else plan


def _with_line_costs(problem: TimedProblem, plan: Plan) -> Plan:
    """It pays for the knock-on of its lines. What was estimated for each string is estimated for each line instead."""
    strings = plan.strings
    lines = tailed_lines(problem, strings, plan.aircraft).values()
    by_string = float(problem.estimates(strings.option, strings.departure).sum())
    by_line = sum(float(problem.estimates(o.option[o.flown][None], o.departure[o.flown][None]).sum()) for o in lines)
    knock_on = problem.instance.settings.knock_on_cost * _inherited(problem, lines)
    return plan._replace(objective=plan.objective.plus(Objective(by_string - by_line - knock_on)), estimates=by_line)


def _inherited(problem: TimedProblem, lines: Iterable[Strings]) -> float:
    """The minutes of delay that all flights are expected to inherit."""
    options, minutes = problem.options, 0.0
    for line in lines:
        is_flight = line.flown & (options.check_of[line.option] == NONE)
        departure = line.departure[is_flight]
        ready = departure + options.busy[line.option[is_flight]]
        minutes += sum(problem.instance.settings.delays.inherited((departure[1:] - ready[:-1]).tolist()))
    return minutes
