"""The tables of a season."""

import datetime as dt
from collections import defaultdict
from operator import itemgetter

from schedgen.domain.calendar import by_date, flying_dates
from schedgen.domain.clock import WEEKDAYS, to_local
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.domain.season import Season
from schedgen.formats.output.plan import PlanTable, flights_table
from schedgen.rules.profit import Accounts
from schedgen.rules.stays import Travelled, travelled


def season_tables(instance: Instance, season: Season, schedule: Schedule, books: Accounts) -> dict[str, PlanTable]:
    """For a schedule whose bookings are of the season's stays."""
    journeys = travelled(instance, season, schedule)
    markets: list[tuple[object, ...]] = []
    for number, ((m, out, back, _), carried) in enumerate(zip(season.stays, books.carried, strict=True)):
        stay_ = (
            number + 1,
            str(out),
            WEEKDAYS[m.day],
            m.origin,
            m.destination,
            None if m.one_way else (back - out).days,
            m.revenue,
            m.passengers,
        )
        spill = m.passengers - carried, max(m.contracted - carried, 0), round(books.penalties[number], 2)
        markets.append((*stay_, carried, *spill))
    sold = "market", "date", "day", "origin", "destination", "nights", "revenue", "demand", "carried", "spilled"
    return {
        "flights": flights_table(instance, schedule),
        "passengers": _passengers_table(instance, season, journeys),
        "markets": PlanTable((*sold, "contracted_spilled", "penalty"), markets),
        "series": _series_table(instance, schedule),
        **({"shifts": _shifts_table(season, journeys)} if any(s.market.is_flexible for s in season.stays) else {}),
    }


def _passengers_table(instance: Instance, season: Season, journeys: list[Travelled]) -> PlanTable:
    """`out` and `back` are the dates on which they do fly. Those who stop have a row on each of their flights."""
    rows: list[tuple[object, ...]] = []
    dates = flying_dates(instance, [own.flights[0] for own in journeys])
    for date, (booking, flights, is_out, shift) in sorted(zip(dates, journeys, strict=True), key=itemgetter(0)):
        market, out, back, _ = season.stays[booking.market]
        stay = str(out + dt.timedelta(shift)), None if market.one_way else str(back + dt.timedelta(shift))
        who = booking.market + 1, "out" if is_out else "back", booking.passengers
        via = flights[0].destination if len(flights) > 1 else None
        rows += ((f.number, str(date), f.tail, f.origin, f.destination, *who, *stay, via) for f in flights)
    flight = "flight", "date", "tail", "origin", "destination"
    return PlanTable((*flight, "market", "direction", "passengers", "out", "back", "via"), rows)


def _shifts_table(season: Season, journeys: list[Travelled]) -> PlanTable:
    """A row for each row of demand and each other weekday that some of it takes, over all the dates that it does."""
    moved = defaultdict[tuple[int, int], list[Travelled]](list)
    for journey in journeys:
        if journey.is_out and journey.shift:
            moved[season.stays[journey.booking.market].row, journey.shift].append(journey)
    rows: list[tuple[object, ...]] = []
    for (row, shift), own in sorted(moved.items()):
        stays = [season.stays[number] for number in sorted({journey.booking.market for journey in own})]
        market, dates = stays[0].market, sorted(stay.out + dt.timedelta(shift) for stay in stays)
        count, demand = sum(j.booking.passengers for j in own), sum(stay.market.passengers for stay in stays)
        days = WEEKDAYS[market.day], WEEKDAYS[dates[0].weekday()], str(dates[0]), str(dates[-1]), len(dates)
        numbers = " ".join(sorted({"+".join(flight.number for flight in journey.flights) for journey in own}))
        rows.append((row + 1, *market.route, *days, count, demand, numbers, round(count * market.shift_cost, 2)))
    when = "day", "new_day", "first", "last", "weeks"
    return PlanTable(("row", "origin", "destination", *when, "passengers", "demand", "flights", "shift_costs"), rows)


def _series_table(instance: Instance, schedule: Schedule) -> PlanTable:
    """A row for each run of weeks in which a flight has the same local times and type."""
    runs = defaultdict[tuple[object, ...], list[list[tuple[int, object, int]]]](list)
    for date, flights in by_date(instance, schedule.flights).items():
        for f in (flight for flight in flights if not flight.is_ferry):
            ends = (f.departure, f.origin), (f.arrival, f.destination)
            times = (f"{to_local(minute, instance.airports[code].timezone):%H:%M}" for minute, code in ends)
            own = runs[f.number, WEEKDAYS[f.day], f.origin, f.destination, *times, instance.fleet[f.tail].type]
            if not own or own[-1][-1][0] != date.toordinal() - 7:
                own.append([])
            own[-1].append((date.toordinal(), str(date), f.passengers))
    rows = [
        (*key, run[0][1], run[-1][1], len(run), sum(n for *_, n in run)) for key, own in runs.items() for run in own
    ]
    rows.sort(key=lambda row: (len(str(row[0])), row[0], WEEKDAYS.index(str(row[1])), row[7]))
    flight = "flight", "day", "origin", "destination", "departure", "arrival", "type"
    return PlanTable((*flight, "first", "last", "weeks", "passengers"), rows)
