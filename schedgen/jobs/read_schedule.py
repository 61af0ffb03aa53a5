"""Read a schedule as planners keep it."""

import os
from collections import Counter
from dataclasses import replace
from pathlib import Path

from schedgen.domain.calendar import flying_dates, in_planning_week, with_days
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import UNKNOWN, Flight, Listed, Schedule
from schedgen.formats.schedule import read_listing
from schedgen.planning.fleeting import give_tails


def read_schedule(path: str | os.PathLike[str], instance: Instance, *, one_week: bool = False) -> Schedule:
    """Read an output folder, a table or an SSIM file, and give tails to flights that have none. Raises InputError.

    With `one_week`, only the planning week is read; if that has no flights, another week is moved there.
    """
    listed, rest = read_listing(Path(path), instance)
    flights, notes, missing = with_days(instance, [entry.flight for entry in listed]), list[str](), list(rest.missing)
    chosen, week_notes = in_planning_week(instance, flights)
    if one_week or not week_notes:
        moved = {(flights[n].number, flights[n].departure): flight.departure for n, flight in chosen.items()}
        listed = [_moved(listed[number], flight, moved) for number, flight in chosen.items()]
        flights, notes = list(chosen.values()), week_notes
        rest = replace(rest, rosters={}, parties=()) if week_notes else rest
    if untailed := sum(not flight.tail for flight in flights):
        dated = zip(listed, flying_dates(instance, flights), strict=True)
        days = [replace(entry, flight=replace(entry.flight, day=date.weekday())) for entry, date in dated]
        tailed, missing = give_tails(instance, days, in_week=one_week or not week_notes)
        flights = [replace(flight, tail=own.tail) for flight, own in zip(flights, tailed, strict=True)]
        lacking = f"; the fleet lacks {len(missing)} aircraft for them" if missing else ""
        notes.append(f"{untailed:,} flights had no tail, and are given one{lacking}")
    instance, booked = instance.with_aircraft(missing), Counter[object]()
    for party in rest.parties:
        booked.update({seat.key: party.passengers for seat in party.seats})
    flights = [
        replace(f, passengers=booked[f.number, f.departure]) if booked and f.passengers == UNKNOWN else f
        for f in flights
    ]
    return replace(
        rest,
        flights=tuple(_loaded(instance, flight) for flight in with_days(instance, flights)),
        cancelled=tuple(_loaded(instance, flight) for flight in with_days(instance, rest.cancelled)),
        missing=tuple(missing),
        unloaded=sum(flight.passengers == UNKNOWN and not flight.is_ferry for flight in flights),
        notes=(*rest.notes, *(f"{Path(path).name}: {note}" for note in notes)),
    )


def _moved(entry: Listed, flight: Flight, departures: dict[tuple[str, int], int]) -> Listed:
    onward = (entry.onward[0], departures[entry.onward]) if entry.onward in departures and entry.onward else None
    return Listed(flight, entry.type, onward)


def _loaded(instance: Instance, flight: Flight) -> Flight:
    """A flight that gives no passengers is taken to be full."""
    full = 0 if flight.is_ferry else instance.types[instance.fleet[flight.tail].type].seats
    return replace(flight, passengers=full) if flight.passengers == UNKNOWN else flight
