"""Turn a plan's strings into a schedule: lines, tails, flight numbers and passengers."""

import math
from collections.abc import Iterator
from dataclasses import replace

from schedgen.domain.schedule import Flight, Schedule
from schedgen.planning.data.arrays import NONE
from schedgen.planning.model.passenger_flow import Objective
from schedgen.planning.timed.model.lines import tailed_lines
from schedgen.planning.timed.model.plan import Plan, evaluate
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import Strings, joined
from schedgen.planning.timed.spreading import spread
from schedgen.planning.timetable.booking import book
from schedgen.planning.timetable.numbers import numbered
from schedgen.planning.tuning.timed import SPREADING
from schedgen.solver.deadline import Deadline


def timed_schedule(problem: TimedProblem, plan: Plan) -> tuple[Schedule, Objective]:
    """The numbered and booked schedule, and its value with no estimates in it.

    That has the true knock-on of its lines. Crew changes are left for the rules to count.
    A new flight that nobody boards and no pin asks for is a ferry.
    """
    request = problem.request
    plan = _spread_out(problem, plan)
    lines = tailed_lines(problem, plan.strings, plan.aircraft)
    unbooked = [flight for tail, line in lines.items() for flight in _flights(problem, line, tail)]
    flights = book(request, unbooked, Deadline(math.inf))
    for position, f in enumerate(flights):
        aircraft = problem.instance.fleet[f.tail]
        is_pinned = any(pin.covers(f.day, f.origin, f.destination, aircraft.type) for pin in request.asked_for)
        if not (f.passengers or f.number or is_pinned):
            flights[position] = replace(f, is_ferry=True)
    in_order = sorted(numbered(request, flights), key=lambda flight: (flight.day, flight.tail, flight.departure))
    return Schedule(tuple(in_order), problem.instance.checks), plan.objective.plus(Objective(plan.estimates))


def _spread_out(problem: TimedProblem, plan: Plan) -> Plan:
    """The plan with its spare time spread over its turns, as far as it then stays legal."""
    for _ in range(SPREADING.rounds):
        lines = tailed_lines(problem, plan.strings, plan.aircraft)
        spread_plan = evaluate(problem, joined(spread(problem, list(lines.values()))))
        if spread_plan is None:
            break
        plan = spread_plan
    return plan


def _flights(problem: TimedProblem, line: Strings, tail: str) -> Iterator[Flight]:
    start = problem.request.start
    for number, departure in zip(line.option[line.flown].tolist(), line.departure[line.flown].tolist(), strict=True):
        option = problem.options.listed[number]
        if option.is_flight:
            name = start.schedule.flights[option.kept].number if start and option.kept != NONE else ""
            leg, times = (option.origin, option.destination), (departure, departure + option.block)
            yield Flight(name, option.day % 7, tail, *leg, *times, is_ferry=option.ferry)
