"""Fix-and-optimise: plan one weekday again in a *block* of weeks, as a single day of the week's planner.

The aircraft that do the same on all of the block's days are free, and will do the same on all of them again. Seats are
worth what they add to the others' on those days, on average. The answer is only a candidate: SeasonPlan values it.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schedgen.domain.calendar import weeks_later
from schedgen.domain.clock import DAY
from schedgen.domain.demand import Market
from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.steering import Start
from schedgen.planning.constraints.registry import constraints_of
from schedgen.planning.data.arrays import Ints, queued
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.model.solution import rotations_in
from schedgen.planning.search.stages import ANNEAL, PROVE, DayStage, advance, has_reached
from schedgen.planning.search.state import Setup, initial_state
from schedgen.planning.season.curves import claims_on, mean_markets
from schedgen.planning.season.days import Day, Days
from schedgen.planning.season.demand import DemandSegments
from schedgen.planning.season.direct import direct_subproblem
from schedgen.planning.season.plan import SeasonPlan
from schedgen.planning.timetable.build import timed_flights
from schedgen.planning.tuning.season import SEASON
from schedgen.solver.cache import cache_folder
from schedgen.solver.deadline import Deadline
from schedgen.solver.tracks import unlogged
from schedgen.solver.workers import Channel


class DayRequest(NamedTuple):
    """A day for the week's planner."""

    instance: Instance
    weekday: int
    start: Start
    until: DayStage = PROVE
    """The search stops short of this stage, unless a pin is still missed."""


class DayAnswer(NamedTuple):
    """The day's flights, and how many flights they lack for a hard limit such as a pin."""

    flights: list[Flight]
    short: int


class Block(NamedTuple):
    """The request is for its first day. `tails` has, for each day, who stands in for each of the request's tails."""

    day_request: DayRequest
    tails: dict[int, dict[str, str]]
    signature: Hashable = None
    """The same for blocks that ask the same."""

    def answered(self, days: Days, plan: SeasonPlan, answer: DayAnswer) -> dict[int, Day]:
        """The block's days with the answer's flights, beside those of the aircraft that were not free."""
        first = next(iter(self.tails))
        changed = {}
        for day, tails in self.tails.items():
            free = set(tails.values())
            kept = [flight for flight in plan.days[day].flights if flight.tail not in free]
            later = (day - first) * DAY
            new = [
                replace(f, tail=tails[f.tail], departure=f.departure + later, arrival=f.arrival + later)
                for f in answer.flights
            ]
            changed[day] = days.flown(day, kept + new, answer.short)
        return changed


@unlogged()
def solve_day(deadline: Deadline, day_request: DayRequest, seed: int, seconds: float = math.inf) -> DayAnswer:
    """After a fixed amount of search, or that many seconds."""
    deadline = deadline.within(seconds)
    request, day = Request(day_request.instance, day_request.start), day_request.weekday
    setup = Setup(request, Params(gap=SEASON.block_gap, seed=seed), cache_folder())
    subproblem = direct_subproblem(request, (day,))
    state = initial_state(setup, subproblem, 0, rotations_in(day_request.start.schedule))
    while request.days and not deadline.passed:
        if has_reached(state, None if state.best.objective.short else day_request.until):
            break
        state = advance(Channel(deadline.stop, lambda _: None), state, deadline.end)
    return DayAnswer(timed_flights(request, None, state.best.rotations), state.best.objective.short)


def is_tied(instance: Instance) -> bool:
    """Whether side constraints tie a day's aircraft together, so that none can be planned without the others."""
    return bool(constraints_of(Request(instance)))


def afresh(days: Days, some: Sequence[int], markets: tuple[Market, ...], like: tuple[int, Day] | None) -> Block:
    """A block of all aircraft for that demand. Another day's flights are only mended, and not searched from."""
    instance = days.on(some[0])
    flights = [weeks_later(instance, f, (some[0] - like[0]) // 7) for f in like[1].flights] if like else []
    day_request = DayRequest(replace(instance, markets=markets), some[0] % 7, Start(Schedule(tuple(flights))))
    day_request = day_request._replace(until=ANNEAL) if like else day_request
    return Block(day_request, {day: {tail: tail for tail in instance.fleet} for day in some})


def block_of(
    days: Days, segments: DemandSegments, plan: SeasonPlan, some: Sequence[int], hoped: Collection[int] = ()
) -> Block:
    """`hoped` are days of other weekdays that are planned at the same time, and may be expected to follow suit."""
    first = some[0]
    instance = days.on(first)
    if is_tied(instance):
        tails = {day: {tail: tail for tail in instance.fleet} for day in some}
    else:
        tails = _free_tails(days, plan, some)
    free = {day: set(own.values()) for day, own in tails.items()}

    fixed = [(day, flight) for day in some for flight in plan.days[day].flights if flight.tail not in free[day]]
    markets = _markets(segments, plan, some, hoped, segments.seats(fixed).sum(axis=1))
    fleet = _fleet(instance, free[first], _hired(plan, first))
    flights = tuple(flight for flight in plan.days[first].flights if flight.tail in free[first])
    start = Start(Schedule(flights), _change_price(instance, plan.days[first], len(some)))
    day_request = DayRequest(replace(instance, fleet=fleet, markets=markets), first % 7, start)

    legs = tuple((flight.tail, flight.origin, flight.destination) for flight in flights)
    terms = tuple((days.terms(first, tail), own.rent) for tail, own in fleet.items())
    signature = hash((days.clocks(first), instance.steering, first % 7, markets, legs, terms, start.price))
    return Block(day_request, tails, signature)


def _change_price(instance: Instance, flown: Day, weeks: int) -> float:
    """A changed flight starts one new series, whose price the block's weeks share. Zero if it hardly matters."""
    price = instance.settings.series_cost / weeks
    return price if price * len(flown.flights) >= SEASON.series_matter * flown.cost else 0.0


def _fleet(instance: Instance, free: set[str], hired: set[str]) -> dict[str, Aircraft]:
    """The free aircraft. One that is not `hired` for the week anyway pays its positioning with this day's rent."""
    fleet = {}
    for tail, aircraft in instance.fleet.items():
        if tail in free:
            rent = aircraft.rent if tail in hired else aircraft.rent + aircraft.positioning
            fleet[tail] = replace(aircraft, rent=rent, positioning=0.0)
    return fleet


def _hired(plan: SeasonPlan, day: int) -> set[str]:
    """The tails that fly on another day of that week."""
    monday = day - day % 7
    others = (other for other in range(monday, monday + 7) if other != day and other in plan.days)
    return {flight.tail for other in others for flight in plan.days[other].flights}


def _free_tails(days: Days, plan: SeasonPlan, some: Sequence[int]) -> dict[int, dict[str, str]]:
    """As in `Block.tails`. Of each kind of work, as many aircraft are free as do it on every one of the days."""
    by_work = {day: _by_work(days, day, plan.days[day]) for day in some}
    tails: dict[int, dict[str, str]] = {day: {} for day in some}
    for work, on_first_day in by_work[some[0]].items():
        doing = {day: by_work[day].get(work, []) for day in some}
        days_done = Counter(tail for own in doing.values() for tail in own)
        steadiest_first = sorted(on_first_day, key=days_done.__getitem__, reverse=True)
        chosen = steadiest_first[: min(map(len, doing.values()))]
        for day, own in doing.items():
            stand_ins = (tail for tail in own if tail not in chosen)
            tails[day] |= {tail: tail if tail in own else next(stand_ins) for tail in chosen}
    return tails


def _by_work(days: Days, day: int, flown: Day) -> dict[Hashable, list[str]]:
    """The day's tails, by their terms and the stops that they fly."""
    stops = defaultdict(list)
    for flight in flown.flights:
        stops[flight.tail].append(flight.destination)
    tails = defaultdict[Hashable, list[str]](list)
    for tail in days.instance.fleet:
        if (terms := days.terms(day, tail)) is not None:
            tails[terms, tuple(stops[tail])].append(tail)
    return tails


def _markets(
    segments: DemandSegments, plan: SeasonPlan, some: Sequence[int], hoped: Collection[int], taken: Ints
) -> tuple[Market, ...]:
    """What seats add on those days, beyond the seats `taken` in each cell by aircraft that are not free."""
    inside = segments.on_days(some)
    end_is_inside = inside[segments.day]  # by direction and segment
    is_shared = (inside | segments.on_days(hoped))[segments.day].all(axis=0)
    passenger_cost = segments.passenger_costs.mean()

    # A segment whose other end stays as it is brings all that it pays, less the passenger cost over there. But only
    # those can come who fly already, or who would get one of the spare seats at that end.
    edge = np.flatnonzero(end_is_inside.any(axis=0) & ~is_shared)
    far_cell = np.where(end_is_inside[0, edge], segments.cell[1, edge], segments.cell[0, edge])
    spare = plan.seats - segments.by_cell(plan.loads)
    spilled = (segments.size - plan.loads)[edge]
    size = segments.size.copy()
    size[edge] = plan.loads[edge] + np.clip(
        spare[far_cell] - queued(far_cell, spilled, segments.worth[edge]), 0, spilled
    )
    edge_worth = segments.worth - passenger_cost

    # Any other segment is shared out. Within the block it all goes to the end that has fewer seats, since only that
    # one holds it back. The cost of a passenger is charged at both ends, so it must be earned at both.
    has_fewer = np.sign(taken[segments.cell[::-1]] - taken[segments.cell])
    share = np.where(end_is_inside.all(axis=0), 0.5 + 0.5 * has_fewer, 0.5)
    shared_worth = share * segments.worth + (1 - 2 * share) * passenger_cost

    worth = np.where(is_shared, shared_worth, edge_worth)
    return mean_markets(segments, claims_on(segments, inside, worth, size), len(some), taken)
