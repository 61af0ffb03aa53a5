"""A schedule's flights as strings, so that the search can start from them."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from schedgen.domain.clock import WEEK
from schedgen.domain.lines import like_lines, moved, whole_trips
from schedgen.domain.schedule import Flight, Schedule
from schedgen.planning.constraints.registry import constraints_of
from schedgen.planning.data.arrays import NONE, Mask
from schedgen.planning.data.flight_option import FlightOption
from schedgen.planning.timed.model.groups import TimedGroup
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import Strings, joined


def strings_in(problem: TimedProblem, schedule: Schedule) -> Strings:
    """Its rotations, trips and single flights, each for its own tail's group. Those that break a rule are left out."""
    alike = defaultdict[tuple[object, ...], list[int]](list)
    for number, option in enumerate(problem.options.listed):
        alike[option.kind, option.origin, option.destination, option.block, frozenset(option.claims)].append(number)
    parts, claims = [], _claims(problem, schedule)
    for flights in _runs(problem, schedule):
        for number, group in enumerate(problem.groups):
            if flights[0].tail not in group.tails:
                continue
            weeks = 0 if group.kind.daily else (flights[0].departure - group.cut) // WEEK
            in_week = [moved(flight, -weeks * WEEK) for flight in flights]
            if not is_whole(problem, group, in_week):
                continue
            options = []
            for f in in_week:
                own = frozenset(claims[_in_any_week(f)])
                fitting = alike[group.kind, f.origin, f.destination, f.arrival - f.departure, own]
                options.append(_option_of(problem, number, f, fitting))
            if NONE not in options:
                departures = np.array([[flight.departure for flight in in_week]])
                parts.append(Strings(np.array([number]), np.array([options]), departures, departures[:, 0]))
    return joined(parts)


def with_own_claims(problem: TimedProblem, options: Mask) -> Mask:
    """Of those options, without any that give a starting flight other claims, such as slots, than it starts with."""
    schedule = problem.request.start.schedule if problem.request.start else Schedule()
    claims, stays = _claims(problem, schedule), options.copy()
    for number in np.flatnonzero(options & (problem.options.kept != NONE)).tolist():
        option = problem.options.listed[number]
        stays[number] = set(option.claims) == set(claims[_in_any_week(schedule.flights[option.kept])])
    return stays


def _claims(problem: TimedProblem, schedule: Schedule) -> defaultdict[tuple[str, int], list[Hashable]]:
    """What each flight claims of the side constraints, such as its slots."""
    claims = defaultdict[tuple[str, int], list[Hashable]](list)
    for constraint in constraints_of(problem.request):
        for flight, own in constraint.claims_of(schedule.flights).items():
            claims[_in_any_week(flight)] += own
    return claims


def _in_any_week(flight: Flight) -> tuple[str, int]:
    """What tells a flight from all others, and stays the same when it is moved by whole weeks."""
    return flight.tail, flight.departure % WEEK


def _runs(problem: TimedProblem, schedule: Schedule) -> Iterator[Sequence[Flight]]:
    """The flights that would make one string each."""
    instance = problem.instance
    for (tail, _), flights in schedule.rotations().items():
        if instance.flies_daily(instance.fleet[tail]):
            yield flights
    for terms, lines in like_lines(instance, schedule).items():
        if terms.base:
            yield from whole_trips(instance, terms, lines)
        else:
            yield from ([flight] for line in lines for flight in line)


def is_whole(problem: TimedProblem, group: TimedGroup, flights: Sequence[Flight]) -> bool:
    """Whether one aircraft of the group can fly them as a string."""
    instance, first, last = problem.instance, flights[0], flights[-1]
    if not group.bases:
        return True
    starts, ends = ([place] if place else group.bases for place in (group.terms.pick_up, group.terms.return_to))
    if (
        first.origin not in starts
        or last.destination not in ends
        or last.arrival - first.departure > group.longest_away
    ):
        return False
    for before, after in pairwise(flights):
        ready = before.arrival + instance.turnaround(before.destination, group.kind.type)
        has_check = any(before.arrival <= check.start and check.end <= after.departure for check in group.checks)
        if (
            before.destination != after.origin
            or after.departure < ready
            or (has_check and after.origin != first.origin)
        ):
            return False
    if not group.kind.daily:
        return True
    midnights = problem.midnights[problem.index[group.terms.base or first.origin]]
    is_home = {code: airport.is_home for code, airport in instance.airports.items()}
    trips = sum(is_home[f.origin] and not is_home[f.destination] and not f.is_ferry for f in flights)
    on_its_date = midnights[first.day] <= first.departure < midnights[first.day + 1]
    return bool(on_its_date and trips <= instance.settings.max_round_trips)


def _option_of(problem: TimedProblem, group: int, flight: Flight, alike: Sequence[int]) -> int:
    """The option that holds the flight; if several do, the one that stands for it in the starting schedule."""
    listed, usable, start = problem.options.listed, problem.usable(group), problem.request.start

    def is_kept(option: FlightOption) -> bool:
        return bool(start and option.kept != NONE and start.schedule.flights[option.kept].number == flight.number)

    fitting = [
        number
        for number in alike
        if usable[number]
        and listed[number].first <= flight.departure <= listed[number].last
        and (listed[number].kept == NONE or is_kept(listed[number]))
        and (listed[number].day % 7 == flight.day or not listed[number].kind.daily)
    ]

    def unlikeness(number: int) -> tuple[bool, bool, bool, int]:
        option = listed[number]
        other_day, other_use = option.day % 7 != flight.day, option.ferry != flight.is_ferry
        return not is_kept(option), other_day, other_use, abs(option.own_time - flight.departure)

    return min(fitting, key=unlikeness, default=NONE)
