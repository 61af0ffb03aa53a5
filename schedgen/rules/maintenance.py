"""Rules of maintenance: limits between checks, and where and when a check can be done."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from schedgen.domain.clock import to_local
from schedgen.domain.maintenance import Check
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.situation import Situation
from schedgen.rules.violation import Violation


def limit_violations(situation: Situation, schedule: Schedule) -> Iterator[Violation]:
    """Flights beyond a tail's hours, cycles or days. Those that have left are past mending."""
    for tail, line in schedule.lines().items():
        aircraft = situation.instance.fleet[tail]
        limits = situation.instance.types[aircraft.type].limits
        checks = [(check.start, check.end) for check in schedule.checks if check.tail == tail]
        checks += [(d.start, d.end) for d in situation.of(tail, "maintenance")]
        for count, flight in enumerate(line, start=1):
            done = [(start, end) for start, end in checks if end <= flight.departure]
            since = [f for f in line[:count] if all(end <= f.departure for _, end in done)]
            minutes = sum(f.arrival - f.departure for f in since) + (0 if done else aircraft.counters.minutes)
            cycles = len(since) + (0 if done else aircraft.counters.cycles)
            dates = [aircraft.counters.checked, *(to_local(start, situation.zone).date() for start, _ in done)]
            due = limits.due(max(filter(None, dates), default=None), situation.zone)
            measures = (
                ("hours", minutes, limits.minutes),
                ("cycles", cycles, limits.cycles),
                ("days", flight.arrival, due),
            )
            for name, used, limit in measures:
                if limit is not None and used > limit and flight.planned not in situation.frozen:
                    yield Violation("maintenance_limit", f"passes the limit on {name} between checks", flight)


def check_violations(situation: Situation, schedule: Schedule) -> Iterator[Violation]:
    """Checks that are neither planned nor in a station's slot, or for which the aircraft is not there."""
    planned, lines = situation.schedule.checks, schedule.lines()
    handed_over = {replace(c, tail="") for c in planned if not c.fixed and c.start >= situation.until}
    if {c for c in planned if c.start < situation.now} != {c for c in schedule.checks if c.start < situation.now}:
        yield Violation("frozen", "a check that began before the recovery has changed")
    checks = sorted((c for c in schedule.checks if c.start >= situation.now), key=lambda c: (c.tail, c.start))
    taken: Counter[object] = Counter()
    for check in checks:
        name = f"{check.tail}'s check at {check.airport}"
        if not is_on_the_ground(situation, lines.get(check.tail, []), check):
            yield Violation("check", f"{name}: the aircraft is not there throughout")
        if check.station is None:
            if check not in planned and replace(check, tail="") not in handed_over:
                yield Violation("check", f"{name} is neither planned nor at a station")
        elif (slot := _slot(situation, check)) is None:
            yield Violation("station", f"{name} is not in a slot for its type within the window")
        else:
            taken[id(check.station), slot] += 1
            if check.station.capacity is not None and taken[id(check.station), slot] > check.station.capacity:
                yield Violation("station", f"{name} is one more than the slot takes")
    for before, after in pairwise(checks):
        if before.tail == after.tail and after.start < before.end:
            yield Violation("check", f"{after.tail} has two checks at once")


def is_on_the_ground(situation: Situation, line: list[Flight], check: Check) -> bool:
    """Whether an aircraft with these flights is at the check's airport throughout it."""
    landed = [flight.destination for flight in line if flight.arrival <= check.start]
    in_the_air = any(flight.departure < check.end and check.start < flight.arrival for flight in line)
    return not in_the_air and (landed[-1] if landed else situation.start_of(check.tail)) == check.airport


def _slot(situation: Situation, check: Check) -> tuple[int, int] | None:
    station, instance = check.station, situation.instance
    if station is None or station not in instance.stations or check.start >= situation.until:
        return None
    suits = station.airport == check.airport and station.type in (None, instance.fleet[check.tail].type)
    slots = station.slots(check.start, check.start, instance.airports[check.airport].timezone)
    return next(slots, None) if suits and check.end - check.start == station.minutes else None
