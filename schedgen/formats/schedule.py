"""Read a schedule: a folder that schedgen wrote, or a table of dated flights with their tails."""

import os
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from schedgen.domain.clock import DAY, to_local
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.formats.dates import DateOrder, date_readings, parse_weekday
from schedgen.formats.disruptions import IN_FORCE, disruptions_in
from schedgen.formats.findings import Findings
from schedgen.formats.grid import Cell
from schedgen.formats.maintenance import CHECKS, read_checks
from schedgen.formats.moments import moment_order, parse_moment
from schedgen.formats.names import InstanceNames, instance_names
from schedgen.formats.source import Source
from schedgen.formats.table import Layout, Row

FLIGHTS = Layout(
    "flights",
    ("flight", "tail", "origin", "destination", "departure", "arrival"),
    ("day", "type", "passengers", "seats", "status", "planned_tail", "planned_departure", "left_behind"),
    numeric=("passengers",),
)
STATUSES = ("planned", "changed", "cancelled", "ferry")


def read_schedule(path: str | os.PathLike[str], instance: Instance) -> Schedule:
    """Read flights, with the checks and disruptions that a recovery wrote beside them. Raises InputError."""
    findings, names = Findings(), instance_names(instance)
    source = Source(Path(path), (FLIGHTS.name, CHECKS.name, IN_FORCE.name), findings, alone=FLIGHTS.name)
    table = source.table(FLIGHTS, required=True)
    order = (
        moment_order(table.cells("departure") + table.cells("arrival"), instance.settings.week_of) if table else None
    )
    flown: list[tuple[Flight, Row]] = []
    cancelled, first_planned = [], {}
    for row in table or ():
        status = row.read("status", _parse_status)
        if flight := _read_flight(row, instance, names, order, is_ferry=status == "ferry"):
            if status == "cancelled":
                cancelled.append(flight)
            else:
                flown.append((flight, row))
            first_planned[flight] = names.tails.read(row, "planned_tail") or flight.tail
    if not findings.problems:
        _check_lines(flown)
    if unknown := sum(row.cell("passengers") == "" and not flight.is_ferry for flight, row in flown):
        findings.notes.append(f"{source.path.name}: {unknown} flights give no passengers; they are taken to be full")

    checks, week_of = source.table(CHECKS), instance.settings.week_of
    origins = {first_planned[f]: f.origin for f in sorted(first_planned, key=lambda flight: -flight.departure)}
    flying = {flight.tail for flight, _ in flown}
    schedule = Schedule(
        flights=tuple(flight for flight, _ in flown),
        checks=read_checks(checks, instance.airports, names.codes, names.tails, week_of) if checks else instance.checks,
        cancelled=tuple(cancelled),
        parked=tuple((tail, origin) for tail, origin in origins.items() if tail not in flying),
    )
    in_force = disruptions_in(source.table(IN_FORCE), instance, schedule)
    findings.raise_problems()
    return replace(schedule, disruptions=in_force, notes=tuple(findings.notes))


def _read_flight(
    row: Row, instance: Instance, names: InstanceNames, order: DateOrder | None, *, is_ferry: bool
) -> Flight | None:
    number, tail, given_type = row.text("flight"), names.tails.read(row, "tail"), names.types.read(row, "type")
    origin, destination = names.codes.read(row, "origin"), names.codes.read(row, "destination")
    passengers, day = row.count("passengers"), row.read("day", _parse_day)
    here, there = (instance.airports[code].timezone if code else "UTC" for code in (origin, destination))
    departure = row.read("departure", lambda cell: _parse_time(cell, here, order, None))
    arrival = departure and row.read("arrival", lambda cell: _parse_time(cell, there, order, departure))
    if not (number and tail and origin and destination and departure and arrival):
        return None
    kind = instance.types[instance.fleet[tail].type]
    if given_type not in (None, kind.name):
        row.fault("type", f"'{given_type}' is not the type of {tail}, which is {kind.name}")
    if not 0 < arrival - departure <= DAY:
        row.fault("arrival", f"is {arrival - departure} minutes after the departure; check its date and offset")
    if day is None:
        day = to_local(departure - instance.settings.day_starts, here).weekday()
    if passengers is None:
        passengers = 0 if is_ferry else kind.seats
    return Flight(number, day, tail, origin, destination, departure, arrival, passengers, is_ferry=is_ferry)


def _check_lines(flown: list[tuple[Flight, Row]]) -> None:
    """Where a tail is must be clear at all times."""
    in_order = sorted(flown, key=lambda entry: (entry[0].tail, entry[0].departure))
    for (before, first), (after, row) in pairwise(in_order):
        if before.tail == after.tail and after.departure < before.arrival:
            row.fault("departure", f"{after.tail} is still flying {before.number} (row {first.number})")
        elif before.tail == after.tail and before.destination != after.origin:
            row.fault("origin", f"{after.tail} is at {before.destination} (row {first.number}); add the flight between")


def _parse_time(cell: Cell, zone: str, order: DateOrder | None, after: int | None) -> int:
    moment = parse_moment(cell, zone, order, after)
    if moment.is_date:
        raise ValueError("has no time; write it as 2027-07-10 14:30")
    return moment.minute


def _parse_day(cell: Cell) -> int | None:
    return None if date_readings(cell) else parse_weekday(cell)


def _parse_status(cell: Cell) -> str:
    status = str(cell).casefold().replace("canceled", "cancelled")
    if status not in STATUSES:
        raise ValueError(f"is not a status; write one of {', '.join(STATUSES)}")
    return status
