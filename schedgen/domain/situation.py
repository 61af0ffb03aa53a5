"""A recovery problem: a schedule, what has gone wrong, and the window in which it may be changed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from schedgen.domain.clock import DAY, HOUR, Minute, Period, at_local, to_local
from schedgen.domain.crew import Task
from schedgen.domain.disruption import OF_FLIGHTS, Disruption
from schedgen.domain.instance import Instance
from schedgen.domain.policy import Policy
from schedgen.domain.schedule import Flight, Schedule


class HourLimit(NamedTuple):
    """At most that many take-offs and landings at an airport, from `start` up to, but not at, `end`."""

    airport: str
    start: Minute
    end: Minute
    movements: int
    standing: bool
    """It is the airport's usual limit, not a disruption."""


@dataclass(frozen=True)
class Situation:
    """Flights that left before `now` are frozen. Those from `until` on keep their times."""

    instance: Instance
    schedule: Schedule
    disruptions: tuple[Disruption, ...]
    now: Minute
    until: Minute
    policy: Policy = field(default_factory=Policy)

    @cached_property
    def zone(self) -> str:
        """The time zone of the airline's home."""
        return home_zone(self.instance, self.schedule)

    @cached_property
    def lines(self) -> dict[str, list[Flight]]:
        """Each tail's planned flights."""
        return self.schedule.lines()

    @cached_property
    def frozen(self) -> frozenset[Flight]:
        """What has left. A flight that is cancelled or delayed until now has not, nor have those behind it."""
        frozen = set()
        for line in self.lines.values():
            for flight in line:
                if self.is_cancelled(flight) or flight.departure + self.imposed_delay(flight) >= self.now:
                    break
                frozen.add(flight)
        return frozenset(frozen)

    def is_open(self, flight: Flight) -> bool:
        """Whether the flight may be changed freely."""
        return flight.departure < self.until and flight not in self.frozen

    def has_left(self, task: Task) -> bool:
        """Whether a planned task is on a flight that has left."""
        return task.activity != "standby" and task.start < self.now and task.key not in self._waiting

    def of(self, subject: str, *kinds: str) -> list[Disruption]:
        """The disruptions of those kinds to one tail, airport or crew member."""
        return [d for d in self.disruptions if d.subject == subject and d.kind in kinds]

    def is_cancelled(self, flight: Flight) -> bool:
        """Whether a disruption cancels the flight."""
        return ("cancelled", flight.number, flight.departure) in self._flight_disruptions

    def imposed_delay(self, flight: Flight) -> int:
        """The least delay that disruptions give the flight."""
        return self._flight_disruptions.get(("delayed", flight.number, flight.departure), 0)

    def departure_range(self, flight: Flight) -> Period:
        """When an open flight may leave. An imposed delay is allowed even if it passes the longest delay."""
        imposed = self.imposed_delay(flight)
        return max(flight.departure + imposed, self.now), flight.departure + max(self.policy.max_delay, imposed)

    def start_of(self, tail: str) -> str | None:
        """Where a tail is as the schedule begins, if that is known."""
        if tail in self.lines:
            return self.lines[tail][0].origin
        return dict(self.schedule.parked).get(tail) or self.instance.fleet[tail].base

    def block(self, flight: Flight, type_name: str) -> int | None:
        """The flight's block time on a type, or None if that type cannot fly it."""
        instance = self.instance
        if type_name == instance.fleet[flight.tail].type:
            return flight.arrival - flight.departure
        if instance.legs is not None:
            leg = instance.leg(flight.origin, flight.destination, type_name)
            return leg.block_minutes if leg else None
        allowed = instance.may_fly(flight.origin, flight.destination, type_name)
        return flight.arrival - flight.departure if allowed else None

    def ferry_block(self, origin: str, destination: str, type_name: str) -> int | None:
        """A ferry's block time. With no legs table, the schedule's own time for the pair goes before an estimate."""
        flown = self._flown.get((origin, destination)) or self._flown.get((destination, origin))
        if self.instance.legs is None and flown:
            return flown if self.instance.may_fly(origin, destination, type_name) else None
        leg = self.instance.leg(origin, destination, type_name)
        return leg.block_minutes if leg else None

    def flying_day(self, minute: Minute) -> Period:
        """The start of the airline's day in which a minute falls, and of the next."""
        starts = self.instance.settings.day_starts
        date = to_local(minute, self.zone).date()
        starts -= DAY if minute < at_local(date, starts, self.zone) else 0
        return at_local(date, starts, self.zone), at_local(date, starts + DAY, self.zone)

    def hour_limits(self, end: Minute) -> Iterator[HourLimit]:
        """The limit of each local clock hour that has one, from now to the end."""
        for code, airport in self.instance.airports.items():
            limits = [(d.start, d.end, d.value, False) for d in self.of(code, "capacity")]
            if airport.movements_per_hour is not None:
                limits.append((self.now - HOUR, end + HOUR, airport.movements_per_hour, True))
            for first, last, movements, standing in limits:
                begin = max(first, self.now)
                for hour in range(begin - to_local(begin, airport.timezone).minute, min(last, end + 1), HOUR):
                    yield HourLimit(code, max(hour, first), min(hour + HOUR, last), movements, standing)

    @cached_property
    def _flight_disruptions(self) -> dict[tuple[str, str, Minute], int]:
        ascending = sorted(self.disruptions, key=lambda d: d.value)
        return {(d.kind, d.subject, d.end): d.value for d in ascending if d.kind in OF_FLIGHTS}

    @cached_property
    def _waiting(self) -> set[tuple[str, Minute]]:
        return {(flight.number, flight.departure) for flight in self.schedule.flights if flight not in self.frozen}

    @cached_property
    def _flown(self) -> dict[tuple[str, str], int]:
        longest_last = sorted(self.schedule.flights, key=lambda f: f.arrival - f.departure)
        return {(f.origin, f.destination): f.arrival - f.departure for f in longest_last}


def home_zone(instance: Instance, schedule: Schedule) -> str:
    """The commonest zone among home airports; with none, among bases; with none, among take-offs."""
    homes = [code for code, airport in instance.airports.items() if airport.is_home]
    bases = [aircraft.base for aircraft in instance.fleet.values() if aircraft.base]
    codes = homes or bases or [flight.origin for flight in schedule.flights]
    return Counter(instance.airports[code].timezone for code in codes).most_common(1)[0][0] if codes else "UTC"
