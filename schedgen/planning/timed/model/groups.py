"""The groups of aircraft that flow through the time-space network, each as one commodity."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from schedgen.domain.clock import WEEK, Minute, at_local
from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import Instance
from schedgen.domain.lines import checks_in_week, like_lines
from schedgen.domain.maintenance import Check
from schedgen.domain.schedule import Schedule
from schedgen.domain.situation import home_zone
from schedgen.planning.data.flight_option import FleetKind
from schedgen.planning.data.request import Request


@dataclass(frozen=True)
class TimedGroup:
    """Tails that can stand in for each other all week, at one choice of base.

    Tails whose base is to be chosen have a group at each candidate, and those groups share the tails. Groups of one
    `pool` may take over each other's lines as the week turns, which it does at `cut` and again `period` minutes later.
    """

    terms: Aircraft
    tails: tuple[str, ...]
    kind: FleetKind
    bases: tuple[str, ...]
    """Where its strings begin and end: nowhere in particular, one airport, or any of the homes if it repositions."""
    longest_away: int
    checks: tuple[Check, ...]
    pool: int
    cut: Minute
    period: int

    @property
    def size(self) -> int:
        """The most aircraft that it can have."""
        return len(self.tails)

    @property
    def chooses_base(self) -> bool:
        """Whether its one base is the optimiser's choice."""
        return self.terms.base is None and len(self.bases) == 1


def timed_groups(request: Request) -> list[TimedGroup]:
    """All groups of the fleet."""
    instance, cut = request.instance, week_turns(request)
    pools: dict[object, int] = {}
    groups = []
    for (terms, checks, _), tails in _subfleets(instance).items():
        daily = instance.flies_daily(terms)
        for bases in choices_of_base(instance, terms, checks):
            pool = pools.setdefault((terms, bases, checks if daily else ()), len(pools))
            kind, longest = FleetKind(terms.type, daily), instance.longest_away(terms)
            group = TimedGroup(terms, tuple(sorted(tails)), kind, bases, longest, checks, pool, cut, WEEK)
            groups.append(_by_local_week(instance, group) if daily else group)
    return groups


def week_turns(request: Request) -> Minute:
    """When Monday's flying day starts; or the nearest time to that which leaves a starting schedule's week whole."""
    instance = request.instance
    monday = at_local(instance.settings.week_of, instance.settings.day_starts, home_zone(instance, Schedule()))
    if request.start is None:
        return monday
    departures = [
        flight.departure
        for terms, lines in like_lines(instance, request.start.schedule).items()
        for line in lines
        for flight in line
        if terms.base in (None, flight.origin)
    ]
    if not departures or max(departures) - min(departures) >= WEEK:
        return monday
    earliest, latest = max(departures) + 1 - WEEK, min(departures)
    return min(max(monday, earliest), latest)


def _subfleets(instance: Instance) -> dict[tuple[Aircraft, tuple[Check, ...], str], list[str]]:
    """Like tails with the same checks. A flow cannot tell on which days one of several aircraft flies, so a rental
    that is not bound to days is a subfleet of its own. So is such a tail with a check, which only it can go to.
    """
    subfleets = defaultdict(list)
    for tail, aircraft in instance.fleet.items():
        daily = instance.flies_daily(aircraft)
        planned = instance.checks if daily else checks_in_week(instance)
        checks = tuple(replace(check, tail="") for check in planned if check.tail == tail)
        is_alone = not daily and (aircraft.rent > 0 or bool(checks))
        subfleets[aircraft.terms, checks, tail if is_alone else ""].append(tail)
    return subfleets


def choices_of_base(instance: Instance, terms: Aircraft, checks: tuple[Check, ...]) -> Iterator[tuple[str, ...]]:
    """The `bases` of each group that aircraft on those terms, with those checks, could belong to."""
    homes = sorted(code for code, airport in instance.airports.items() if airport.is_home and airport.may_be_base)
    hangars = [home for home in homes if any(check.airport == home for check in checks)]
    if terms.baseless:
        yield ()
    elif terms.base:
        yield (terms.base,)
    elif instance.settings.reposition and instance.flies_daily(terms) and not checks:
        yield tuple(homes)
    else:
        yield from ((home,) for home in hangars or homes)


def _by_local_week(instance: Instance, group: TimedGroup) -> TimedGroup:
    """Daily rotations repeat at the same local times, so their week is an hour off when clocks change."""
    mondays = [
        [at_local(instance.settings.date(day), 0, instance.airports[base].timezone) for base in group.bases]
        for day in (0, 7)
    ]
    return replace(group, cut=min(mondays[0]), period=min(mondays[1]) - min(mondays[0]))
