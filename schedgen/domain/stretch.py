"""The days of a long schedule that a recovery need look at."""

import datetime as dt
from dataclasses import replace
from typing import NamedTuple

from schedgen.domain.calendar import flying_dates
from schedgen.domain.clock import DAY, WEEK, Minute, to_local
from schedgen.domain.instance import Instance
from schedgen.domain.maintenance import Limits
from schedgen.domain.schedule import Schedule
from schedgen.domain.situation import home_zone

LONG = 15 * DAY


class Stretch(NamedTuple):
    """A schedule cut in two. If flights follow the `near` part, each tail must end that where it was to."""

    near: Schedule
    far: Schedule = Schedule()
    goes_on: bool = False

    def whole(self, repaired: Schedule) -> Schedule:
        """A recovery of the near part, with the rest as planned."""
        far = self.far
        if not (far.flights or far.cancelled):
            return repaired
        flights = *repaired.flights, *(replace(flight, planned=flight) for flight in far.flights)
        return replace(
            repaired,
            flights=tuple(sorted(flights, key=lambda flight: flight.departure)),
            cancelled=repaired.cancelled + far.cancelled,
            checks=repaired.checks + far.checks,
            parties=repaired.parties + far.parties,
            parked=tuple(own for own in repaired.parked if all(own[0] != flight.tail for flight in flights)),
        )


def stretch_of(instance: Instance, schedule: Schedule, first: Minute, last: Minute) -> Stretch:
    """From two days before `first` to a week after `last`. Maintenance limits and rosters need the whole."""
    times = [flight.departure for flight in schedule.flights]
    has_limits = any(kind.limits != Limits() for kind in instance.types.values())
    if not times or max(times) - min(times) < LONG or has_limits or schedule.rosters:
        return Stretch(schedule)
    zone, start, end = home_zone(instance, schedule), first - 2 * DAY, min(last, max(times)) + WEEK
    everything, dates = (*schedule.flights, *schedule.cancelled), [to_local(at, zone).date() for at in (start, end)]
    near = {
        (flight.number, flight.departure)
        for flight, date in zip(everything, flying_dates(instance, everything), strict=True)
        if dates[0] <= date <= dates[1]
    }
    sides = [{seat.key in near for seat in party.seats} for party in schedule.parties]
    if any(len(own) > 1 for own in sides):
        return Stretch(schedule)

    def part(is_near: bool) -> Schedule:
        return replace(
            schedule,
            flights=tuple(f for f in schedule.flights if ((f.number, f.departure) in near) == is_near),
            cancelled=tuple(f for f in schedule.cancelled if ((f.number, f.departure) in near) == is_near),
            checks=tuple(check for check in schedule.checks if (start < check.end and check.start < end) == is_near),
            parties=tuple(party for party, own in zip(schedule.parties, sides, strict=True) if is_near in own),
        )

    own, far = part(True), part(False)
    idle = {tail: line for tail, line in far.lines().items() if all(tail != flight.tail for flight in own.flights)}
    places = {
        t: next((f.origin for f in line if f.departure > first), line[-1].destination) for t, line in idle.items()
    }
    goes_on = any(flight.departure > first for flight in far.flights)
    return Stretch(replace(own, parked=(*own.parked, *places.items())), far, goes_on)


def as_it_stands(instance: Instance, now: Minute) -> Instance:
    """With the availability and rents of the seven days from then, and for dated demand, its fares."""
    today = to_local(now, home_zone(instance, Schedule())).date()
    dates = [today + dt.timedelta(day) for day in range(7)]
    stays = instance.season.stays if instance.season else ()
    fares = {stay.market.route: stay.market for stay in sorted(stays, key=lambda stay: -abs(stay.out - today))}
    instance = instance.with_aircraft(own.during(dates) for own in instance.fleet.values() if own.spells)
    return replace(instance, markets=instance.markets or tuple(fares.values()))
