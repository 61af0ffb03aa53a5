"""The tables of a plan, as they are written and as pandas gets them."""

from typing import NamedTuple

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.formats.moments import moment_text
from schedgen.rules.profit import Accounts

FORMAT_VERSION = 1


class PlanTable(NamedTuple):
    """Column names, and rows under them."""

    columns: tuple[str, ...]
    rows: list[tuple[object, ...]]


def flights_table(instance: Instance, schedule: Schedule) -> PlanTable:
    """A row for each flight, with local times."""

    def local(minute: int, airport: str) -> str:
        return moment_text(minute, instance.airports[airport].timezone)

    rows: list[tuple[object, ...]] = []
    for f in schedule.flights:
        kind = instance.types[instance.fleet[f.tail].type]
        times = local(f.departure, f.origin), local(f.arrival, f.destination)
        rows.append(
            (f.number, WEEKDAYS[f.day], f.tail, kind.name, f.origin, f.destination, *times, f.passengers, kind.seats)
        )
    columns = "flight", "day", "tail", "type", "origin", "destination", "departure", "arrival", "passengers", "seats"
    return PlanTable(columns, rows)


def passengers_table(instance: Instance, schedule: Schedule) -> PlanTable:
    """A row for each market on each flight."""
    rows: list[tuple[object, ...]] = []
    for f in schedule.flights:
        for booking in f.bookings:
            market = instance.markets[booking.market]
            flight = f.number, WEEKDAYS[f.day], f.tail, f.origin, f.destination
            direction = "out" if f.origin == market.origin else "back"
            rows.append((*flight, booking.market + 1, direction, booking.passengers))
    return PlanTable(("flight", "day", "tail", "origin", "destination", "market", "direction", "passengers"), rows)


def markets_table(instance: Instance, accounts: Accounts) -> PlanTable:
    """A row for each row of demand, with what is carried and what is spilled."""
    rows: list[tuple[object, ...]] = [
        (number, WEEKDAYS[m.day], m.origin, m.destination, m.revenue, m.passengers, carried, m.passengers - carried)
        for number, (m, carried) in enumerate(zip(instance.markets, accounts.carried, strict=True), start=1)
    ]
    return PlanTable(("market", "day", "origin", "destination", "revenue", "demand", "carried", "spilled"), rows)
