"""Stretches of like weeks, and the one week that stands for each. The week's own planner then plans that."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schedgen.domain.calendar import by_date
from schedgen.domain.clock import WEEK, at_local, to_local
from schedgen.domain.demand import Market
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.season import Season, Stay, monday_of
from schedgen.domain.slots import slots_between
from schedgen.planning.constraints.registry import needs_timed_flights
from schedgen.planning.data.arrays import Floats, queued
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.search.state import Setup
from schedgen.planning.season.curves import curve_steps
from schedgen.planning.season.demand import StaySegments
from schedgen.planning.timed.solve import plan_timed
from schedgen.planning.tuning.season import DATED
from schedgen.planning.week.solve import plan_week
from schedgen.solver.cache import cache_folder
from schedgen.solver.deadline import Deadline
from schedgen.solver.failures import SolverError
from schedgen.solver.tracks import unlogged


class PlannedWeek(NamedTuple):
    """A week that repeats, for the season's calendar weeks from `first` up to `stop`."""

    first: int
    stop: int
    flights: tuple[Flight, ...]
    is_final: bool
    """Whether more time would not improve it."""


def stretches_by_level(request: Request, season: Season) -> Iterator[list[range]]:
    """The season cut in two where its weeks differ most, then each part again, for as long as they differ enough."""
    whole = [week for week, dates in enumerate(season.weeks) if len(dates) == 7]
    traits = _traits(request, season)
    level = [range(len(season.mondays))]
    while level := [part for weeks in level for part in _halves(weeks, [w for w in whole if w in weeks], traits)]:
        yield level


def _halves(weeks: range, whole: list[int], traits: Sequence[Floats]) -> list[range]:
    """None if they are alike. Only whole weeks are compared."""
    best, cut = 0.0, None
    for count in range(DATED.shortest_stretch, len(whole) - DATED.shortest_stretch + 1):
        before, after = ([own[part].mean(axis=0) for own in traits] for part in (whole[:count], whole[count:]))
        difference = sum(np.abs(a - b).sum() / max(a.sum(), b.sum(), 1) for a, b in zip(before, after, strict=True))
        weight = difference**2 * count * (len(whole) - count)
        if difference > DATED.unlike and weight > best:
            best, cut = weight, whole[count]
    return [] if cut is None else [range(weeks.start, cut), range(cut, weeks.stop)]


def _traits(request: Request, season: Season) -> list[Floats]:
    """Demand, aircraft, slots and starting flights: a table for each, with a row for each week."""
    instance, monday = request.instance, monday_of(season.first)
    out, back, fleet, slots, starting = (Counter[tuple[dt.date, Hashable]]() for _ in range(5))
    for market, leaves, returns, _ in season.stays:
        out[leaves, market.route] += round(market.passengers * market.revenue)
        back[returns, market.route] += round(market.passengers * market.revenue)
    for date in season.dates:
        fleet.update((date, own.type) for own in instance.fleet.values() if own.is_available(date))
    for series, date, *_ in slots_between(instance.slots, season.first, season.last, 0):
        slots[date, (series.airport, series.direction, series.time)] += 1
    for date, flights in by_date(instance, request.start.schedule.flights if request.start else ()).items():
        starting.update((date, (flight.origin, flight.destination)) for flight in flights)

    tables = []
    for counts in out | back, fleet, slots, starting:
        columns = {key: n for n, key in enumerate(dict.fromkeys((date.weekday(), what) for date, what in counts))}
        tables.append(np.zeros((len(season.mondays), len(columns))))
        for (date, what), count in counts.items():
            tables[-1][(date - monday).days // 7, columns[date.weekday(), what]] = count
    return tables


def usual_week(request: Request, season: Season, weeks: range) -> Request:
    """The commonest of those weeks, with no checks or dated pins, and with their mean demand."""
    instance, own = request.instance, season.weeks[weeks.start : weeks.stop]
    dates = [date for week in own for date in week]
    alike = defaultdict[Hashable, list[list[dt.date]]](list)
    for week in (week for week in own if len(week) == 7):
        alike[_terms(instance, week)].append(week)
    commonest = max(alike.values(), key=len, default=[dates])
    chosen = commonest[len(commonest) // 2]
    week_instance = replace(
        instance.during(chosen),
        markets=mean_markets(instance, season, dates),
        steering=tuple(steer for steer in instance.steering if steer.date is None),
        checks=(),
        season=None,
    )
    if request.start is None:
        return Request(week_instance)
    flights = by_date(instance, request.start.schedule.flights)
    in_week = (date for date in chosen if monday_of(date) == week_instance.settings.week_of)
    starting = Schedule(tuple(flight for date in in_week for flight in flights.get(date, ())))
    return Request(week_instance, replace(request.start, schedule=starting))


def _terms(instance: Instance, dates: Sequence[dt.date]) -> Hashable:
    """Equal for weeks with the same fleet, clocks and slots."""
    week = instance.during(dates)
    zones = sorted({airport.timezone for airport in instance.airports.values()})
    ends = (at_local(dates[0], minutes, "UTC") for minutes in (0, WEEK))
    clocks = tuple(to_local(minute, zone).utcoffset() for minute in ends for zone in zones)
    return tuple(own.terms for own in week.fleet.values()), clocks, frozenset(own.series for own in week.slots_of_week)


def mean_markets(instance: Instance, season: Season, dates: Sequence[dt.date]) -> tuple[Market, ...]:
    """What seats are worth on average if they are flown in each of those dates' weeks.

    Each direction of a round trip earns half. A seat that only some weeks fill is worth less, so a route's markets are
    the steps of a falling curve, as in curves.py.
    """
    segments, counts = StaySegments(instance, season), Counter(date.weekday() for date in dates)
    cost = float(np.mean([kind.cost_per_passenger for kind in instance.types.values()]))
    claims = defaultdict[Market, list[tuple[int, int]]](list)  # by a market of nobody: cells and segments
    blanks: dict[tuple[int, int], Market] = {}
    for segment, number in enumerate(segments.stay.tolist()):
        stay = season.stays[number]
        for way, date in enumerate([stay.out] if stay.market.one_way else [stay.out, stay.back]):
            if dates[0] <= date <= dates[-1]:
                if (stay.row, way) not in blanks or blanks[stay.row, way].route != stay.market.route:
                    blanks[stay.row, way] = _blank(stay, way)
                claims[replace(blanks[stay.row, way], day=date.weekday())].append((2 * date.toordinal() + way, segment))
    markets = []
    for blank, own in claims.items():
        (cell, segment_of), flights = np.array(own).T, 1 if blank.one_way else 2
        size, worth = segments.size[segment_of], segments.worth[segment_of] / flights
        ahead, margin = queued(cell, size, worth), np.maximum(worth - cost, 0) / counts[blank.day]
        steps = list(curve_steps(ahead, ahead + size, margin, exact=True))
        if len(steps) > DATED.curve_steps:
            steps = list(curve_steps(ahead, ahead + size, margin, exact=False))
        markets += [
            replace(blank, passengers=seats, revenue=round(height + flights * cost, 2)) for seats, height in steps
        ]
    return tuple(markets)


def _blank(stay: Stay, way: int) -> Market:
    """A week knows only round trips that return on the weekday of leaving. Of any other, the way back has no terms."""
    market = replace(stay.market, passengers=0, revenue=0.0, contracted=0, max_spill=None, penalty=None)
    if stay.out.weekday() == stay.back.weekday():
        return market
    return replace(market.on_own_day(), window=None if way else market.window)


@unlogged()
def planned_week(
    deadline: Deadline, request: Request, weeks: range, seeds: Sequence[Schedule], params: Params, seconds: float
) -> PlannedWeek:
    """By whichever of the week's planners fits the request, in at most that many seconds."""
    if not request.instance.markets:
        return PlannedWeek(weeks.start, weeks.stop, (), is_final=True)
    setup, deadline = Setup(request, params, cache_folder()), deadline.within(seconds)
    if needs_timed_flights(request):
        week = plan_timed(setup, deadline, lambda _: None, seeds)
    else:
        week = plan_week(setup, deadline, lambda _: None, seeds)
    if week.failure:
        raise SolverError(week.failure)
    flights = tuple(replace(flight, passengers=0, bookings=()) for flight in week.schedule.flights)
    return PlannedWeek(weeks.start, weeks.stop, flights, is_final=week.settled or not week.timed_out)
