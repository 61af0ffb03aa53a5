"""Read a schedule as planners keep it."""

import datetime as dt
import os
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

from schedgen.domain.calendar import flying_dates, in_planning_week, is_seasonal, weeks_later, with_days
from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import Instance
from schedgen.domain.recurrence import moved_note, weeks_to
from schedgen.domain.schedule import UNKNOWN, Flight, Listed, Schedule
from schedgen.domain.season import monday_of
from schedgen.formats.schedules.reading import read_listing
from schedgen.planning.analysis.queueing import Fleeted


def read_schedule(path: str | os.PathLike[str], instance: Instance, *, one_week: bool = False) -> Schedule:
    """Read an output folder, a table or an SSIM file, and give tails to flights that have none. Raises InputError.

    With `one_week`, only the planning week is read; if that has no flights, another week is moved there.
    """
    return _completed(Path(path), instance, *read_listing(Path(path), instance), one_week=one_week)


def read_for_valuing(path: Path, instance: Instance) -> Schedule:
    """Only as much as `evaluate` looks at, so that other weeks neither need aircraft nor take them."""
    listed, rest = read_listing(path, instance)
    whole = not instance.markets or is_seasonal(
        instance, replace(rest, flights=tuple(entry.flight for entry in listed))
    )
    return _completed(path, instance, listed, rest, one_week=not whole)


def read_for_season(path: Path, instance: Instance) -> Schedule:
    """A season of any year, or one week. Another year's is moved to the instance's dates before it is given tails."""
    listed, rest = read_listing(path, instance)
    flights = [entry.flight for entry in listed]
    if instance.season and (weeks := weeks_to(instance, instance.season, flights)):
        flights = [weeks_later(instance, flight, weeks) for flight in flights]
        departures = {(e.flight.number, e.flight.departure): f.departure for e, f in zip(listed, flights, strict=True)}
        listed = [_moved(entry, flight, departures) for entry, flight in zip(listed, flights, strict=True)]
        rest = Schedule(is_season=True, notes=(*rest.notes, f"{path.name}: {moved_note(weeks)}"))
    is_whole = is_seasonal(instance, replace(rest, flights=tuple(flights)))
    return _completed(path, instance, listed, rest, one_week=not is_whole)


def _completed(path: Path, instance: Instance, listed: list[Listed], rest: Schedule, *, one_week: bool) -> Schedule:
    flights, notes, missing = with_days(instance, [entry.flight for entry in listed]), list[str](), list(rest.missing)
    chosen, week_notes = in_planning_week(instance, flights, dated=not all(entry.is_weekly for entry in listed))
    in_week = one_week or not (week_notes or rest.is_season)
    if in_week:
        moved = {(flights[n].number, flights[n].departure): flight.departure for n, flight in chosen.items()}
        listed = [_moved(listed[number], flight, moved) for number, flight in chosen.items()]
        flights, notes = list(chosen.values()), week_notes
        rest = replace(rest, rosters={}, parties=()) if week_notes else rest
    if untailed := sum(not flight.tail for flight in flights):
        pairs = zip(listed, flights, strict=True)
        days = [replace(entry, flight=replace(entry.flight, day=flight.day)) for entry, flight in pairs]
        tailed, missing = (
            _tails_by_week(instance, days)
            if instance.routes and not (in_week or instance.is_timed)
            else _give_tails(instance, days, in_week=in_week)
        )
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
        notes=(*rest.notes, *(f"{path.name}: {note}" for note in notes)),
    )


def _give_tails(instance: Instance, listed: list[Listed], *, in_week: bool) -> Fleeted:
    from schedgen.planning.analysis.fleeting import give_tails  # noqa: PLC0415  it loads the timed model

    return give_tails(instance, listed, in_week=in_week)


def _tails_by_week(instance: Instance, listed: list[Listed]) -> Fleeted:
    """Each week of a charter schedule gets daily rotations of its own, from the bases that earlier weeks chose."""
    flights, weeks, missing = [entry.flight for entry in listed], defaultdict(list), dict[str, Aircraft]()
    for number, date in enumerate(flying_dates(instance, flights)):
        weeks[monday_of(date)].append(number)
    for monday, numbers in sorted(weeks.items()):
        week = instance.during([monday + dt.timedelta(day) for day in range(7)])
        tailed, lacking = _give_tails(week, [listed[number] for number in numbers], in_week=True)
        names = {own.tail: f"{own.tail} {own.type} {own.base or ''}".strip() for own in lacking}
        missing |= {names[own.tail]: replace(own, tail=names[own.tail]) for own in lacking}
        for number, flight in zip(numbers, tailed, strict=True):
            flights[number] = replace(flight, tail=names.get(flight.tail, flight.tail))
        first = {tail: line[0].origin for tail, line in Schedule(tuple(tailed)).lines().items()}
        free = (own for own in instance.fleet.values() if own.base is None and not instance.settings.reposition)
        instance = instance.with_aircraft(replace(own, base=first.get(own.tail)) for own in free)
    return Fleeted(flights, list(missing.values()))


def _moved(entry: Listed, flight: Flight, departures: dict[tuple[str, int], int]) -> Listed:
    onward = (entry.onward[0], departures[entry.onward]) if entry.onward in departures and entry.onward else None
    return replace(entry, flight=flight, onward=onward)


def _loaded(instance: Instance, flight: Flight) -> Flight:
    """A flight that gives no passengers is taken to be full."""
    full = 0 if flight.is_ferry else instance.types[instance.fleet[flight.tail].type].seats
    return replace(flight, passengers=full) if flight.passengers == UNKNOWN else flight
