"""The rules and the accounts of a season.

Each date is held to the rules of a day, and each calendar week to the weekly limits. Aircraft and passengers tie them
together, in dated_lines.py and stays.py.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from schedgen.domain.calendar import by_date, home_time
from schedgen.domain.demand import Market
from schedgen.domain.errors import Conflict
from schedgen.domain.instance import Instance
from schedgen.domain.lines import base_of
from schedgen.domain.schedule import Schedule
from schedgen.domain.season import Season, Stay, monday_of
from schedgen.rules.charter import base_violations, missing_aircraft, rotation_violations
from schedgen.rules.dated_lines import dated_parking_violations, ground_conflicts, trip_violations
from schedgen.rules.flying import flying_violations
from schedgen.rules.frequencies import frequency_conflicts, frequency_violations
from schedgen.rules.limits import (
    airport_violations,
    forbidden_flights,
    missed_pins,
    night_violations,
    spacing_violations,
)
from schedgen.rules.lines import day_violations
from schedgen.rules.profit import Accounts, accounts, carried
from schedgen.rules.slots import slot_violations
from schedgen.rules.stays import shifted_stays, spill_conflicts, stay_violations
from schedgen.rules.violation import Violation


class Dated(NamedTuple):
    """One date's flights, and the instance as it stands then, with the season's stays as its markets."""

    date: dt.date
    instance: Instance
    schedule: Schedule


def dated_parts(instance: Instance, season: Season, schedule: Schedule) -> list[Dated]:
    """A base that was left open is the one that its tail flies from. Positioning is spread over a week's days."""
    flights, fleet = by_date(instance, schedule.flights), dict(instance.fleet)
    flown = Counter((monday_of(date), tail) for date, own in flights.items() for tail in {f.tail for f in own})
    for tail, line in schedule.lines().items():
        if not instance.flies_daily(aircraft := fleet[tail]):
            fleet[tail] = replace(aircraft, base=base_of(instance, aircraft, line))
        elif not (aircraft.base or instance.settings.reposition):
            fleet[tail] = replace(aircraft, base=line[0].origin)
    whole, parts = replace(instance, fleet=fleet, markets=tuple(map(_weekly_market, season.stays))), []
    for date in season.dates:
        day = whole.during([date])
        spread = {
            tail: replace(own, positioning=own.positioning / max(flown[monday_of(date), tail], 1))
            for tail, own in day.fleet.items()
            if own.positioning
        }
        own_flights = Schedule(tuple(flights.get(date, ())), missing=schedule.missing)
        parts.append(Dated(date, day.with_aircraft(spread.values()), own_flights))
    return parts


def season_accounts(instance: Instance, season: Season, schedule: Schedule, parts: list[Dated]) -> Accounts:
    """`carried` and `penalties` have an entry for each stay."""
    hired = [day.fleet[tail] for _, day, own in parts for tail in own.lines()]
    books = accounts(_of_stays(instance, season), schedule)
    shifts = shifted_stays(instance, season, schedule).items()
    shift_costs = sum(season.stays[number].market.shift_cost * count for (number, _), count in shifts)
    return replace(
        books,
        revenue=books.revenue - shift_costs,
        shift_costs=shift_costs,
        rent=sum(own.rent for own in hired),
        positioning=sum(own.positioning for own in hired),
    )


def weeks_of(parts: list[Dated]) -> dict[dt.date, Schedule]:
    """The flights of each calendar week, by its Monday."""
    return {
        monday: Schedule(tuple(flight for part in own for flight in part.schedule.flights))
        for monday, own in groupby(parts, key=lambda part: monday_of(part.date))
    }


def new_series(parts: list[Dated]) -> dict[dt.date, int]:
    """By date from the second week on: the flights that did not fly a week before with that number and time at home."""
    flown = [
        Counter((f.number, f.origin, f.destination, home_time(day, f)) for f in own.flights if not f.is_ferry)
        for _, day, own in parts
    ]
    return {part.date: (now - before).total() for part, before, now in zip(parts[7:], flown, flown[7:], strict=False)}


def season_violations(instance: Instance, season: Season, schedule: Schedule, parts: list[Dated]) -> list[Violation]:
    """Every rule that a booked season breaks."""
    dates = {flight: part.date for part in parts for flight in part.schedule.flights}
    # A rental that goes back to another airport than it came from is its owner's to move between its days.
    handed = {
        line[0]
        for _, day, own in parts
        for tail, line in own.lines().items()
        if day.fleet[tail].pick_up != day.fleet[tail].return_to
    }
    broken = [v for v in flying_violations(instance, schedule) if v.rule != "continuity" or v.flight not in handed]
    broken += airport_violations(replace(instance, markets=()), schedule)
    broken += slot_violations(instance, schedule, dated=True)
    broken += spacing_violations(instance, schedule, dated=True)
    legs = _with_one_market_a_route(instance, season).markets
    for date, day, own in parts:
        rules = replace(day, markets=legs)
        found = *missing_aircraft(own), *rotation_violations(rules, own), *base_violations(rules, own)
        found += *day_violations(rules, own), *forbidden_flights(rules, own)
        broken += [replace(violation, date=date) for violation in found if violation.rule != "closure"]
    for monday, week in weeks_of(parts).items():
        broken += (replace(violation, date=monday) for violation in night_violations(instance, week))
        if _is_whole(season, monday):
            broken += (replace(violation, date=monday) for violation in frequency_violations(instance, week))
    lines = schedule.lines()
    broken += trip_violations(instance, season, lines)
    broken += dated_parking_violations(instance, season, lines, {own.tail: own for own in schedule.missing})
    broken += stay_violations(instance, season, schedule)
    broken += (
        Violation(rule, conflict.text, date=date)
        for rule, date, conflict in _conflicts(instance, season, schedule, parts)
    )
    return [replace(own, date=dates.get(own.flight)) if own.flight else own for own in broken]


def season_conflicts(instance: Instance, season: Season, schedule: Schedule, parts: list[Dated]) -> Iterator[Conflict]:
    """Each limit on spill, pin, least frequency, planned check and standby that is missed, with its date."""
    for _, date, conflict in _conflicts(instance, season, schedule, parts):
        subject, short, text = conflict
        yield Conflict(f"{date} {subject}", short, f"{date} {text}") if date else conflict


def _conflicts(
    instance: Instance, season: Season, schedule: Schedule, parts: list[Dated]
) -> Iterator[tuple[str, dt.date | None, Conflict]]:
    """Each with its rule, and with its date unless it names that itself."""
    for conflict in spill_conflicts(instance, season, carried(_of_stays(instance, season), schedule)):
        yield "spill", None, conflict
    for date, day, own in parts:
        yield from (("pinned", date, conflict) for conflict in missed_pins(day, own))
    for monday, week in weeks_of(parts).items():
        if _is_whole(season, monday):
            yield from (("least_frequency", monday, conflict) for conflict in frequency_conflicts(instance, week))
    yield from ground_conflicts(_with_one_market_a_route(instance, season), season, schedule)


def _is_whole(season: Season, monday: dt.date) -> bool:
    """A route's frequency is not asked of a week that the season's start or end cuts short."""
    return monday in season and monday + dt.timedelta(6) in season


def _weekly_market(stay: Stay) -> Market:
    """A week's rules can tell the day of a journey back only if that is the weekday of the journey out."""
    is_readable = stay.out.weekday() == stay.back.weekday()
    return stay.market if is_readable or not stay.market.other_days else stay.market.on_own_day()


def _of_stays(instance: Instance, season: Season) -> Instance:
    markets = (stay.market.on_own_day() if stay.market.other_days else stay.market for stay in season.stays)
    return replace(instance, markets=tuple(markets))


def _with_one_market_a_route(instance: Instance, season: Season) -> Instance:
    """For the rules that only ask which legs have demand, and of what kind."""
    markets = {(stay.market.route, stay.market.one_way): stay.market for stay in season.stays}
    return replace(instance, markets=tuple(markets.values()))
