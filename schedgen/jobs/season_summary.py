"""A season's figures, in all and by week. They all come from the rules."""

import datetime as dt
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from schedgen.domain.calendar import by_date
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.season import Season, monday_of
from schedgen.domain.steering import Start
from schedgen.formats.output.plan import PlanTable
from schedgen.formats.output.season_plan import season_tables
from schedgen.rules.changes import changes_from, charged_changes
from schedgen.rules.crew_needs import crew_figures
from schedgen.rules.operating_costs import operating_costs
from schedgen.rules.operations import fleet_usage, night_figures, turn_figures, usage_figures
from schedgen.rules.profit import Accounts, leg_cost
from schedgen.rules.season import Dated, dated_parts, new_series, season_accounts, weeks_of
from schedgen.rules.slots import missing_slots
from schedgen.rules.stays import shifted_stays, travelled

_MONEY = ("revenue", "leg_costs", "rent", "positioning", "passenger_costs")
_CHANGES = ("changes", "change_costs", "retimed", "retimed_minutes", "retime_costs")


class Valued(NamedTuple):
    """A booked season."""

    instance: Instance
    season: Season
    schedule: Schedule
    parts: list[Dated]
    books: Accounts
    figures: dict[str, Any]

    def tables(self) -> dict[str, PlanTable]:
        """As they are written."""
        weeks = self.figures["weeks"]
        by_week = PlanTable(tuple(weeks[0]), [tuple(week.values()) for week in weeks])
        return season_tables(self.instance, self.season, self.schedule, self.books) | {"weeks": by_week}


def value_season(instance: Instance, season: Season, schedule: Schedule, start: Start | None = None) -> Valued:
    """In a week's figures, each way earns half of a round trip's revenue. `start` is on the season's own dates."""
    parts = dated_parts(instance, season, schedule)
    books, started = season_accounts(instance, season, schedule, parts), new_series(parts)
    travel, changes = _travel(instance, season, schedule), _changes(instance, start, parts) if start else {}
    stays, wanted = list(zip(season.stays, books.carried, strict=True)), Counter[object]()
    for stay in season.stays:
        wanted[monday_of(stay.out)] += stay.market.passengers
    weeks, totals = [], Counter[str]()
    for monday, days in groupby(parts, key=lambda part: monday_of(part.date)):
        week = travel[monday]
        for part in days:
            week.update(_counts(part) | {"new_series": started.get(part.date, 0)})
        totals.update(week)
        head = {"week_of": str(monday), "profit": round(_profit(week), 2), "revenue": round(week["revenue"], 2)}
        carried = {"passengers": week["out"], "passengers_back": week["back"], "spilled": wanted[monday] - week["out"]}
        weeks.append(head | carried | _flying(week) | changes.get(monday, {}))
    penalties, series_costs = sum(books.penalties), instance.settings.series_cost * totals["new_series"]
    busy_dates = {date for stay in season.stays for date in (stay.out, stay.back)}
    busy = [part for part in parts if part.schedule.flights or part.date in busy_dates]
    charges = operating_costs(instance, schedule, dated=True)
    changed = {name: round(sum(own[name] for own in changes.values()), 2) for name in _CHANGES} if start else {}
    charged = charges["operating_costs"] + changed.get("change_costs", 0) + changed.get("retime_costs", 0)
    figures = {
        "profit": round(float(books.profit), 2),
        "value": round(float(books.profit - penalties - series_costs - charged), 2),
        "penalties": round(float(penalties), 2),
        "series_costs": round(float(series_costs), 2),
        "passengers": sum(books.carried),
        "spilled": wanted.total() - sum(books.carried),
        "contracted_spilled": sum(max(stay.market.contracted - count, 0) for stay, count in stays),
        "aircraft_used": len({flight.tail for flight in schedule.flights}),
        **_flying(totals),
        **{name: round(getattr(books, name), 2) for name in _MONEY},
        **night_figures(instance, schedule.flights),
        **turn_figures(instance, schedule),
        **charges,
        **changed,
        "shift_costs": round(float(books.shift_costs), 2),
        "shifted": shifted_stays(instance, season, schedule).total(),
        **crew_figures(instance, schedule, dated=True),
        "missing_slots": missing_slots(instance, schedule, dated=True),
        **usage_figures(fleet_usage(day, own.flights, [date.weekday()]) for date, day, own in busy),
        "season": instance.settings.season,
        "first": str(season.first),
        "last": str(season.last),
        "weeks": weeks,
    }
    return Valued(instance, season, schedule, parts, books, figures)


def season_profits(instance: Instance, season: Season, schedule: Schedule) -> list[float]:
    """Only each calendar week's profit."""
    weeks = _travel(instance, season, schedule)
    for part in dated_parts(instance, season, schedule):
        weeks[monday_of(part.date)].update(_counts(part))
    return [_profit(weeks[monday]) for monday in season.mondays]


def _profit(week: Counter[str]) -> float:
    return week["revenue"] - sum(week[name] for name in _MONEY[1:])


def _travel(instance: Instance, season: Season, schedule: Schedule) -> defaultdict[dt.date, Counter[Any]]:
    """By Monday: the passengers who fly out and back, and their revenue. They count in the week of their own dates."""
    weeks = defaultdict[dt.date, Counter[Any]](Counter)
    for booking, _, is_out, shift in travelled(instance, season, schedule):
        market, out, back, _ = season.stays[booking.market]
        week = weeks[monday_of(out if is_out else back)]
        week["out" if is_out else "back"] += booking.passengers
        week.update({"revenue": booking.passengers * market.journey_revenue_on((market.day + shift) % 7)})
    return weeks


def _changes(instance: Instance, start: Start, parts: list[Dated]) -> dict[dt.date, dict[str, Any]]:
    """By Monday: how the week's flights differ from those that it starts from, and what that is charged."""
    before, found = defaultdict[dt.date, list[Flight]](list), {}
    for date, flights in by_date(instance, start.schedule.flights).items():
        before[monday_of(date)] += flights
    for monday, week in weeks_of(parts).items():
        own = replace(start, schedule=Schedule(tuple(before[monday])))
        count, moves = charged_changes(instance, own, week).total(), changes_from(own, week)
        minutes = moves.minutes_moved
        figures = (
            count,
            round(start.price * count, 2),
            len(moves.retimed),
            minutes,
            round(start.retime_cost * minutes, 2),
        )
        found[monday] = dict(zip(_CHANGES, figures, strict=True))
    return found


def _counts(part: Dated) -> Counter[str]:
    instance, counts = part.instance, Counter[Any]()
    for flight in part.schedule.flights:
        kind = instance.types[instance.fleet[flight.tail].type]
        counts["flights"] += 1
        counts["ferries"] += flight.is_ferry
        counts["empty_flights"] += not (flight.passengers or flight.is_ferry)
        counts["seats"] += kind.seats * (not flight.is_ferry)
        counts["minutes"] += flight.arrival - flight.departure
        counts["on_board"] += flight.passengers
        paid = {"leg_costs": leg_cost(instance, flight), "passenger_costs": kind.cost_per_passenger * flight.passengers}
        counts.update(paid)
    for aircraft in map(instance.fleet.__getitem__, part.schedule.lines()):
        hire = {"rent": aircraft.rent, "positioning": aircraft.positioning}
        counts.update({"aircraft_days": 1, "rented_days": int(aircraft.rent > 0), **hire})
    return counts


def _flying(counts: Counter[str]) -> dict[str, Any]:
    names = "flights", "empty_flights", "ferries", "new_series", "aircraft_days", "rented_days"
    load = round(counts["on_board"] / max(counts["seats"], 1), 4)
    return {name: counts[name] for name in names} | {
        "block_hours": round(counts["minutes"] / 60, 2),
        "load_factor": load,
    }
