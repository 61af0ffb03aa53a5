"""One day's solve, as stages that any worker can take up in turn."""

from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from facets.store import FacetStore
from schedgen.domain.instance import Instance
from schedgen.planning.arrays import Floats
from schedgen.planning.context import Context
from schedgen.planning.groups import group_aircraft
from schedgen.planning.incumbent import Incumbent
from schedgen.planning.itineraries import day_routes
from schedgen.planning.network import Network
from schedgen.planning.options import Options
from schedgen.planning.prices import Prices
from schedgen.planning.problem import Plan, Problem, build_problem
from schedgen.planning.reach import unreachable
from schedgen.planning.root import solve_root
from schedgen.planning.rotations import enumerate_rotations
from schedgen.planning.search import improve, prove
from schedgen.planning.statistics import Statistics
from schedgen.planning.timetable import Line
from schedgen.solver.deadline import Deadline, OutOfTime
from schedgen.solver.workers import Channel


class Stage(IntEnum):
    """What a day needs next."""

    ENUMERATE = 0
    ROOT = 1
    IMPROVE = 2
    PROVE = 3
    SETTLED = 4


class Standing(NamedTuple):
    """A day's best plan and bound so far: all that is needed to write a schedule."""

    day: int
    profit: float
    bound: float
    lines: tuple[Line, ...] = ()


@dataclass
class DayState:
    """What one stage hands to the next."""

    standing: Standing
    stage: Stage = Stage.ENUMERATE
    problem: Problem | None = None
    plan: Plan = ()
    offer_prices: Floats | None = None
    statistics: Statistics = field(default_factory=Statistics)
    warnings: list[str] = field(default_factory=list)


def new_day(instance: Instance, day: int) -> DayState:
    """With nothing known, the plan is to stay on the ground and the bound is all the revenue there is."""
    return DayState(Standing(day, 0.0, sum(m.passengers * m.revenue for m in instance.markets if m.day == day)))


def advance(
    channel: Channel, state: DayState, instance: Instance, options: Options, end: float, cache: Path | None
) -> DayState:
    """Do the day's next stage, sending its standing whenever that changes."""
    context = Context(options, Deadline(end, channel.stop), FacetStore(cache), state.statistics)
    with suppress(OutOfTime):
        problem = state.problem = state.problem or _enumerate(state, instance, context)
        codes = sorted(instance.airports)

        def changed(source: str | None) -> None:
            lines = _lines(problem, best.plan, codes) if source else state.standing.lines
            state.plan, state.standing = best.plan, Standing(state.standing.day, best.profit, best.bound, lines)
            state.statistics.plans_found.update([source] if source else [])
            channel.send(state.standing)

        best = Incumbent(problem, state.plan, state.standing.bound, options.gap, changed)
        _do_stage(state, best, context)
        state.stage = Stage.SETTLED if best.settled else Stage(min(state.stage + 1, Stage.PROVE))
    state.statistics.polyhedra_computed += context.store.computed
    return state


def _enumerate(state: DayState, instance: Instance, context: Context) -> Problem:
    day = state.standing.day
    with state.statistics.timing("enumerate"):
        network, groups, routes = Network(instance, day), group_aircraft(instance, day), day_routes(instance, day)
        rotations = enumerate_rotations(network, groups, routes, context.deadline)
        problem = build_problem(groups, routes, rotations, reduce=context.options.uses("coefficient-reduction"))
        with suppress(OutOfTime):
            state.warnings = list(unreachable(network, problem, context.deadline))
    state.statistics.rotations = len(problem.rotations)
    for route, offers in zip(routes, problem.offers_of, strict=True):
        state.statistics.itineraries += len(route.itineraries(problem.offers[o].passenger_cost for o in offers))
    return problem


def _do_stage(state: DayState, best: Incumbent, context: Context) -> None:
    if not len(best.problem.rotations):
        state.statistics.bound_before_cuts = state.statistics.bound_after_cuts = 0.0
        best.prove(0.0)
    elif state.stage == Stage.ENUMERATE:
        best.offer((), "greedy")
    elif state.offer_prices is None:
        with state.statistics.timing("root"):
            state.offer_prices = solve_root(best, context).offer_prices
    else:
        (improve if state.stage == Stage.IMPROVE else prove)(best, Prices(best.problem, state.offer_prices), context)


def _lines(problem: Problem, plan: Plan, codes: list[str]) -> tuple[Line, ...]:
    tails = [iter(group.tails) for group in problem.groups]
    return tuple(
        Line(next(tails[problem.rotations.group[rotation]]), tuple(codes[a] for a in problem.rotations.stops(rotation)))
        for rotation in plan
    )
