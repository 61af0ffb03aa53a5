"""A season's flight options and side constraints: those of a timed week, for each calendar week on its own dates."""

import datetime as dt
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, permutations, product
from typing import NamedTuple

from schedgen.domain.calendar import flying_dates
from schedgen.domain.clock import DAY, WEEK, Minute, at_local, to_local
from schedgen.domain.demand import Market
from schedgen.domain.instance import Instance
from schedgen.domain.lines import checks_in_season
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.season import Season, monday_of
from schedgen.domain.slots import slots_between
from schedgen.planning.constraints.hourly_limits import HourlyLimits
from schedgen.planning.constraints.kept_flights import NoStandIns
from schedgen.planning.constraints.limits import OptionRow
from schedgen.planning.constraints.planned_checks import PlannedChecks
from schedgen.planning.constraints.protocol import SideConstraint
from schedgen.planning.constraints.registry import constraints_of
from schedgen.planning.constraints.slots import DatedSlots, SlotsHeld
from schedgen.planning.data.arrays import NONE
from schedgen.planning.data.flight_option import FlightOption
from schedgen.planning.data.request import Request
from schedgen.planning.season.timed.groups import MARGIN
from schedgen.planning.timed.model.cabins import Cabins
from schedgen.planning.timed.model.flights import TypedLegs, check_options, flight_options
from schedgen.planning.timed.model.groups import TimedGroup
from schedgen.planning.tuning.season import DATED

ACROSS_WEEKS = (SlotsHeld, HourlyLimits, PlannedChecks)
"""These count movements by the clock, so the flights of two calendar weeks may meet in one of their rows."""


class SeasonOptions(NamedTuple):
    """Their days count from the season's first Monday, and they have no cabins yet."""

    listed: list[FlightOption]
    rows: list[OptionRow]
    ground_rows: list[OptionRow]
    """Those that ask for time on the ground, which only some tails can give."""
    constraints: list[SideConstraint]
    """Those that hold across weeks."""
    has_all_legs: bool
    """If not, the season was too large for ferries on legs that nothing asks for."""


def licences(season: Season) -> tuple[Market, ...]:
    """A market for each weekday on which a route has passengers at some time, at their highest revenue."""
    revenues = defaultdict[tuple[int, tuple[str, str], bool, tuple[int, int] | None], float](float)
    for stay in season.stays:
        market = stay.market
        for shift in season.shifts(stay):
            for date, window in (stay.out, market.window), (stay.back, market.window if market.one_way else None):
                key = (date.weekday() + shift) % 7, market.route, market.one_way, window
                revenues[key] = max(revenues[key], market.revenue)
    return tuple(
        Market(day, route[0], route[1], 1, revenue, one_way=one_way, window=window)
        for (day, route, one_way, window), revenue in revenues.items()
    )


def season_options(request: Request, season: Season, groups: Sequence[TimedGroup], *, relaxed: bool) -> SeasonOptions:
    """The request's markets are the licences. With `relaxed`, they may allow more than the rules."""
    instance, across = request.instance, _across_weeks(request, season, relaxed=relaxed)
    sold = (*instance.markets, *_via_licences(instance))
    cabins, legs = (
        Cabins(Request(replace(instance, markets=sold))),
        _affordable_legs(request, season, sold, relaxed=relaxed),
    )
    starting = request.start.schedule.flights if request.start else ()
    numbers_in = defaultdict[dt.date, list[int]](list)
    for number, date in enumerate(flying_dates(instance, starting)):
        numbers_in[monday_of(date)].append(number)

    listed, rows, ground_rows = list[FlightOption](), list[OptionRow](), list[OptionRow]()
    hourly = [constraint for constraint in across if isinstance(constraint, HourlyLimits)]
    built: dict[Hashable, tuple[Minute, list[FlightOption]]] = {}  # like weeks have the same options, whole weeks apart
    for week, dates in enumerate(season.weeks):
        numbers = numbers_in[monday_of(dates[0])]
        own = _week_request(request, dates, [starting[number] for number in numbers])
        left_out = (*ACROSS_WEEKS, NoStandIns) if relaxed else ACROSS_WEEKS
        within = [constraint for constraint in constraints_of(own) if not isinstance(constraint, left_out)]
        monday = at_local(own.instance.settings.week_of, 0, "UTC")
        if (likeness := _likeness(own, dates)) not in built:
            found = flight_options(own, _week_groups(groups, own.instance), cabins, [*within, *hourly], legs)
            built[likeness] = monday, list(_on_own_dates(own, dates, found))
        built_for, alike = built[likeness]
        options = [_later(option, monday - built_for) for option in alike]
        for slots in (constraint for constraint in across if isinstance(constraint, SlotsHeld)):
            options = [variant for o in options for variant in (slots.variants(o) if o.is_flight else [o])]
        for constraint in within:
            for row in constraint.option_rows(options):
                terms = {len(listed) + option: weight for option, weight in row.terms.items()}
                (ground_rows if constraint.needs_own_groups else rows).append(row._replace(terms=terms))
        numbers.append(NONE)  # which NONE itself then stands for
        listed += (option._replace(day=option.day + 7 * week, kept=numbers[option.kept]) for option in options)
    due = checks_in_season(instance, season)
    listed += (option for option in check_options(instance, groups) if option.check in due)
    for constraint in across:
        (ground_rows if constraint.needs_own_groups else rows).extend(constraint.option_rows(listed))
    return SeasonOptions(listed, rows, ground_rows, across, legs is None)


def _across_weeks(request: Request, season: Season, *, relaxed: bool) -> list[SideConstraint]:
    instance, hourly = request.instance, HourlyLimits(request)
    hourly.repeats = False
    margin = dt.timedelta(minutes=MARGIN)
    held = slots_between(instance.slots, season.first - margin, season.last + margin, instance.settings.slot_tolerance)
    slots = DatedSlots(request, held, in_banks=relaxed and len(held) > DATED.most_slots)
    return [*(constraint for constraint in (hourly, slots) if constraint.applies), PlannedChecks(request)]


def _week_request(request: Request, dates: Sequence[dt.date], starting: Sequence[Flight]) -> Request:
    weekdays = {date.weekday() for date in dates}
    standby = tuple(own for own in request.instance.standby if own.day in weekdays)
    start = request.start and replace(request.start, schedule=Schedule(tuple(starting)))
    first, last = at_local(dates[0], -MARGIN, "UTC"), at_local(dates[-1], MARGIN, "UTC")
    checks = tuple(check for check in request.instance.checks if check.start < last and first < check.end)
    return Request(replace(request.instance.during(dates), standby=standby, checks=checks, slots={}), start)


def _likeness(week: Request, dates: Sequence[dt.date]) -> Hashable:
    """All that a week's options depend on and that may change from week to week, with times from its Monday."""
    instance = week.instance
    monday = at_local(instance.settings.week_of, 0, "UTC")
    zones = sorted({airport.timezone for airport in instance.airports.values()})
    days = range(monday - MARGIN, monday + WEEK + MARGIN + 1, DAY)
    clocks = tuple(frozenset(to_local(minute, zone).utcoffset() for minute in days) for zone in zones)
    starting = week.start.schedule.flights if week.start else ()
    return (
        tuple(date.weekday() for date in dates),
        clocks if all(len(own) == 1 for own in clocks) else monday,  # a week in which clocks change is like no other
        tuple(aircraft.terms for aircraft in instance.fleet.values()),
        instance.steering,
        tuple((f.day, f.origin, f.destination, f.departure - monday, f.arrival - monday, f.is_ferry) for f in starting),
        instance.checks,
    )


def _later(option: FlightOption, minutes: int) -> FlightOption:
    own_time = option.own_time + minutes if option.kept != NONE else 0
    return option._replace(first=option.first + minutes, last=option.last + minutes, own_time=own_time)


def _week_groups(groups: Sequence[TimedGroup], week: Instance) -> list[TimedGroup]:
    """The same groups on that week's terms, with a horizon that cuts none of its flights."""
    cut = at_local(week.settings.week_of, -MARGIN, "UTC")
    near = {replace(check, tail="") for check in week.checks}
    return [
        replace(
            group,
            terms=week.fleet[group.tails[0]].terms,
            checks=tuple(check for check in group.checks if check in near),
            cut=cut,
            period=WEEK + 2 * MARGIN,
        )
        for group in groups
    ]


def _on_own_dates(week: Request, dates: Sequence[dt.date], options: Sequence[FlightOption]) -> Iterator[FlightOption]:
    """A week's options recur in the weeks beside it. Those have their own, so the copies are left out."""
    days, starting = {date.weekday() for date in dates}, week.start.schedule.flights if week.start else ()
    for option in options:
        is_copy = option.kept != NONE and option.own_time != starting[option.kept].departure
        if option.standby:
            begins = week.instance.period_of(option.standby)[0]
            yield option._replace(first=begins, last=begins)
        elif option.is_flight and option.day in days and not is_copy:
            yield option


def _via_licences(instance: Instance) -> Iterator[Market]:
    """They let flights be sold on the legs of a journey with a stop."""
    for market in instance.markets:
        for stop in instance.stops_of(market):
            for origin, destination in pairwise((market.origin, stop, market.destination)):
                yield Market(market.day, origin, destination, 1, 0.0)


def _affordable_legs(request: Request, season: Season, sold: Sequence[Market], *, relaxed: bool) -> TypedLegs | None:
    """None if the season has room for options on all legs. Otherwise those that something asks for."""
    instance = request.instance
    types = {aircraft.type for aircraft in instance.fleet.values()}
    legs = len(instance.airports) ** 2 * len(types) if instance.legs is None else len(instance.legs)
    needs_ferries = relaxed or not (
        instance.settings.symmetric and all(map(instance.flies_daily, instance.fleet.values()))
    )
    if legs * len(season.dates) <= (DATED.most_leg_days if needs_ferries else DATED.most_daily_leg_days):
        return None
    wanted: set[tuple[str | None, str | None]] = {market.route for market in sold}
    wanted |= {(pin.origin, pin.destination) for pin in request.pins}
    wanted |= {(f.origin, f.destination) for f in (request.start.schedule.flights if request.start else ())}
    homes = [code for code, airport in instance.airports.items() if airport.is_home]
    if instance.settings.reposition:
        wanted |= set(permutations(homes, 2))
    for aircraft in instance.fleet.values():
        wanted |= set(product((aircraft.pick_up, aircraft.return_to), [aircraft.base] if aircraft.base else homes))
    return frozenset((*way, name) for a, b in wanted if a and b for way in ((a, b), (b, a)) for name in types)
