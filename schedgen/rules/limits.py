"""Limits that a planner sets on a whole plan: slots, holiday hours, spill, and pinned or forbidden flights."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from schedgen.domain.clock import WEEK, local_clock, to_local
from schedgen.domain.errors import Conflict
from schedgen.domain.instance import Instance
from schedgen.domain.lines import checks_in_week
from schedgen.domain.maintenance import Check
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.steering import Steer
from schedgen.rules.frequencies import frequency_conflicts
from schedgen.rules.lines import missed_checks
from schedgen.rules.operations import night_movements
from schedgen.rules.profit import carried
from schedgen.rules.standby import missed_standby
from schedgen.rules.violation import Violation


def airport_violations(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """Movements at unfriendly hours, and beyond an hour's limit."""
    used: Counter[tuple[str, int]] = Counter()
    for flight in schedule.flights:
        origin, destination = instance.airports[flight.origin], instance.airports[flight.destination]
        for airport, minute, unfriendly, verb in (
            (origin, flight.departure, origin.too_early, "leaves"),
            (destination, flight.arrival, destination.too_late, "reaches"),
        ):
            local = to_local(minute, airport.timezone)
            if unfriendly and not flight.is_ferry and unfriendly.holds(minute, airport.timezone):
                yield Violation("holiday_hours", f"{verb} {airport.code} at {local:%H:%M}", flight)
            hour = airport.code, movement_hour(instance, airport.code, minute)
            used[hour] += 1
            if (most := airport.movements_per_hour) is not None and used[hour] > most:
                text = f"is movement {used[hour]} at {airport.code} in the hour from {local:%H}:00; the most is {most}"
                yield Violation("slots", text, flight)


def movement_hour(instance: Instance, airport: str, minute: int) -> int:
    """The start of the local clock hour that a movement counts in."""
    starts = minute - to_local(minute, instance.airports[airport].timezone).minute
    repeats = instance.is_timed and bool(instance.markets)  # Sunday's last flights meet Monday's first
    return starts % WEEK if repeats else starts


def night_violations(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """Airports whose weekly quota of night movements is passed."""
    for code, count in sorted(night_movements(instance, schedule.flights).items()):
        if (most := instance.airports[code].night_movements) is not None and count > most:
            yield Violation("night_quota", f"{code} has {count} movements by night in the week; the most is {most}")


def spacing_violations(instance: Instance, schedule: Schedule, *, dated: bool = False) -> Iterator[Violation]:
    """Departures that follow another on their leg too soon. In a week that repeats, the first follows the last."""

    def leaves(flight: Flight) -> int:
        return flight.departure if dated else flight.departure % WEEK

    on_leg = defaultdict(list)
    for flight in sorted(schedule.flights, key=leaves):
        on_leg[flight.origin, flight.destination].append(flight)
    for flights in on_leg.values():
        gaps = [(before, after, leaves(after) - leaves(before)) for before, after in pairwise(flights)]
        if len(flights) > 1 and not dated:
            gaps.insert(0, (flights[-1], flights[0], leaves(flights[0]) + WEEK - leaves(flights[-1])))
        for before, after, minutes in gaps:
            if minutes < instance.settings.spacing:
                text = f"leaves {minutes} minutes after {before.number}; the least is {instance.settings.spacing}"
                yield Violation("spacing", text, after)


def request_violations(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """Forbidden flights, and hard limits that are missed."""
    yield from forbidden_flights(instance, schedule)
    yield from (Violation(rule, conflict.text) for rule, conflict in conflicts(instance, schedule))


def forbidden_flights(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """Those that the steering table bans."""
    for steer in instance.steering:
        if steer.rule == "forbid":
            yield from (Violation("forbidden", "is forbidden", f) for f in _steered(instance, schedule, steer))


def conflicts(instance: Instance, schedule: Schedule) -> Iterator[tuple[str, Conflict]]:
    """Each limit on spill, pin, least frequency, planned check and standby that is missed, under its rule's name."""
    spills = [m.passengers - count for m, count in zip(instance.markets, carried(instance, schedule), strict=True)]
    limits = [(str(m), spill, m.max_spill) for m, spill in zip(instance.markets, spills, strict=True)]
    for subject, spill, most in (*limits, ("The week", sum(spills), instance.settings.max_total_spill)):
        if most is not None and spill > most:
            text = f"{subject} spills {spill:,} passengers, {spill - most:,} more than its limit of {most:,}"
            yield "spill", Conflict(subject, spill - most, text)
    yield from (("pinned", conflict) for conflict in missed_pins(instance, schedule))
    yield from (("least_frequency", conflict) for conflict in frequency_conflicts(instance, schedule))
    for check in missed_checks(instance, schedule, checks_in_week(instance)):
        yield "maintenance", check_conflict(check)
    yield from standby_conflicts(instance, schedule)


def missed_pins(instance: Instance, schedule: Schedule) -> Iterator[Conflict]:
    """Each pin that has too few flights."""
    for steer in instance.steering:
        if steer.rule == "pin" and (flown := len(_steered(instance, schedule, steer))) < steer.flights:
            text = f"{steer} is pinned, and has {flown} of its {steer.flights} flights"
            yield Conflict(str(steer), steer.flights - flown, text)


def check_conflict(check: Check) -> Conflict:
    """That of a planned check which is missed."""
    return Conflict(check.tail, 1, f"{check.tail} is not at {check.airport} for its planned check")


def standby_conflicts(instance: Instance, schedule: Schedule) -> Iterator[tuple[str, Conflict]]:
    """Each standby that is missed."""
    for standby, short in missed_standby(instance, schedule):
        yield "standby", Conflict(str(standby), short, f"{standby} lacks {short} of its {standby.aircraft} aircraft")


def _steered(instance: Instance, schedule: Schedule, steer: Steer) -> list[Flight]:
    return [
        f
        for f in schedule.flights
        if steer.covers(f.day, f.origin, f.destination, instance.fleet[f.tail].type)
        and (steer.rule == "forbid" or not f.is_ferry)
        and steer.departure in (None, local_clock(f.departure, instance.airports[f.origin].timezone))
    ]
