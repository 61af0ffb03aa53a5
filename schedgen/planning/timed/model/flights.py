"""The flights that could be flown. Each option is a leg, a type and a window of take-off.

Windows are cut wherever anything but the aircraft's own timing changes: who may board, a group's availability, or its
part in a side constraint. So a flight counts the same in every row, whenever in its window it leaves, and the earliest
possible take-off is never a loss.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import TypeAlias

import numpy as np

from schedgen.domain.clock import DAY, WEEK, Minute, Period, at_local, to_local, without
from schedgen.domain.instance import Instance
from schedgen.domain.legs import Leg
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.situation import home_zone
from schedgen.planning.constraints.protocol import SideConstraint
from schedgen.planning.data.arrays import NONE, Floats, Ints, Mask
from schedgen.planning.data.flight_option import FleetKind, FlightOption
from schedgen.planning.data.request import Request
from schedgen.planning.timed.model.cabins import Cabins
from schedgen.planning.timed.model.groups import TimedGroup
from schedgen.planning.timed.model.windows import Windows, clipped, split

TypedLegs: TypeAlias = frozenset[tuple[str, str, str]]
"""Each by its origin, destination and type."""


@dataclass(frozen=True)
class FlightOptions:
    """All options, and their fields as arrays. Airports are numbered in alphabetical order."""

    listed: Sequence[FlightOption]
    origin: Ints
    destination: Ints
    day: Ints
    first: Ints
    last: Ints
    block: Ints
    cabin: Ints
    kept: Ints
    own_time: Ints
    check_of: Ints
    cost: Floats
    busy: Ints
    """Minutes from take-off until the aircraft is ready again."""
    type: Ints
    """Its position in the instance's types."""
    daily: Mask
    kind: Ints
    """Both of those, as one number."""
    ferry: Mask

    def __len__(self) -> int:
        return len(self.listed)


def as_arrays(instance: Instance, listed: Sequence[FlightOption]) -> FlightOptions:
    """The same options, column by column."""
    airports = {code: number for number, code in enumerate(sorted(instance.airports))}
    types = {name: number for number, name in enumerate(instance.types)}
    kinds = {kind: kind_number(instance, kind) for kind in {option.kind for option in listed}}
    whole = ("day", "first", "last", "block", "cabin", "kept", "own_time", "check_of")
    turns = [0 if o.check_of != NONE else instance.turnaround(o.destination, o.kind.type) for o in listed]
    return FlightOptions(
        listed=listed,
        origin=np.array([airports[option.origin] for option in listed], dtype=int),
        destination=np.array([airports[option.destination] for option in listed], dtype=int),
        **{name: np.array([getattr(option, name) for option in listed], dtype=int) for name in whole},
        cost=np.array([option.cost for option in listed], dtype=float),
        busy=np.array([option.block + turn for option, turn in zip(listed, turns, strict=True)], dtype=int),
        type=np.array([types[option.kind.type] for option in listed], dtype=int),
        daily=np.array([option.kind.daily for option in listed], dtype=bool),
        kind=np.array([kinds[option.kind] for option in listed], dtype=int),
        ferry=np.array([option.ferry for option in listed], dtype=bool),
    )


def kind_number(instance: Instance, kind: FleetKind) -> int:
    """Each type has two."""
    return 2 * list(instance.types).index(kind.type) + kind.daily


def flight_options(
    request: Request,
    groups: Sequence[TimedGroup],
    cabins: Cabins,
    constraints: Sequence[SideConstraint],
    legs: TypedLegs | None,
) -> list[FlightOption]:
    """Every flight that a plan may have, on all legs or on some, and every check and standby of its aircraft."""
    listed: list[FlightOption] = []
    for kind in dict.fromkeys(group.kind for group in groups):
        builder = _OptionBuilder(request, [group for group in groups if group.kind == kind], cabins, constraints)
        if request.start:
            for number, flight in enumerate(request.start.schedule.flights):
                if legs is None or (flight.origin, flight.destination, kind.type) in legs:
                    listed += builder.varied(builder.kept(number, flight, request.start.retime))
        if request.start is None or request.start.new_flights:
            for origin, destination in _legs(request, kind.type):
                if legs is None or (origin, destination, kind.type) in legs:
                    listed += builder.varied(builder.new(origin, destination))
    return [*listed, *check_options(request.instance, groups), *_standby_options(request.instance, groups)]


def check_options(instance: Instance, groups: Sequence[TimedGroup]) -> Iterator[FlightOption]:
    """An aircraft may land as its check starts, so that takes it a turnaround later; at its base, if it has one."""
    for number, group in enumerate(groups):
        if group.kind.daily:
            continue
        week_ends = group.cut + group.period - 1
        for check in group.checks:
            airport = group.bases[0] if group.bases else check.airport
            taken = min(max(check.start + instance.turnaround(airport, group.kind.type), group.cut), week_ends)
            minutes = max(min(check.end, week_ends) - taken, 1)
            option = FlightOption(group.kind, airport, airport, 0, taken, taken, minutes, 0.0)
            yield option._replace(check_of=number, check=replace(check, tail=group.tails[0]))


def _standby_options(instance: Instance, groups: Sequence[TimedGroup]) -> Iterator[FlightOption]:
    """For each group that suits and may be based there. It holds one aircraft for the whole period."""
    for standby in instance.standby:
        start, end = instance.period_of(standby)
        for number, group in enumerate(groups):
            is_in_check = any(check.start < end and start < check.end for check in group.checks)
            if standby.suits(group.terms) and standby.base in (group.bases or [standby.base]) and not is_in_check:
                taken = start if group.kind.daily else group.cut + (start - group.cut) % WEEK
                option = FlightOption(group.kind, standby.base, standby.base, standby.day, taken, taken, end - start)
                yield option._replace(check_of=number, standby=standby)


def availability(instance: Instance, group: TimedGroup, day: int) -> Period:
    """The group's first take-off and last landing of a day."""
    zone = instance.airports[group.bases[0]].timezone if group.bases else home_zone(instance, Schedule())
    date, first, last = instance.settings.date(day), group.terms.available_from, group.terms.available_until
    return at_local(date, -WEEK if first is None else first, zone), at_local(date, last or WEEK, zone)


def _legs(request: Request, type_name: str) -> list[tuple[str, str]]:
    """Those of the legs table. With none, a flight to an airport that nothing else names would only be a detour."""
    instance = request.instance
    if instance.legs is not None:
        return sorted({way for a, b, name in instance.legs if name == type_name for way in ((a, b), (b, a))})
    named: set[str | None] = {code for market in instance.markets for code in market.route}
    named |= {code for a in instance.fleet.values() for code in (a.base, a.pick_up, a.return_to)}
    named |= {code for pin in request.asked_for for code in (pin.origin, pin.destination)}
    named |= {check.airport for check in instance.checks} | {standby.base for standby in instance.standby}
    named |= {code for code, airport in instance.airports.items() if airport.is_home or airport.parking is not None}
    if request.start:
        named |= {flight.origin for flight in request.start.schedule.flights}
    return list(permutations(sorted(filter(None, named)), 2))


class _OptionBuilder:
    """The options of one kind of aircraft."""

    def __init__(
        self, request: Request, groups: Sequence[TimedGroup], cabins: Cabins, constraints: Sequence[SideConstraint]
    ) -> None:
        self._instance, self._groups, self._cabins = request.instance, groups, cabins
        self._constraints = constraints
        self._kind = groups[0].kind
        overhang = max(group.longest_away if group.bases else 0 for group in groups)
        week_ends = max(group.cut + group.period for group in groups)
        self._horizon = min(group.cut for group in groups), week_ends + overhang - 1
        self._days = range(7) if self._kind.daily else range(-3, 9 + overhang // DAY + 1)
        self._windows = Windows(self._instance, self._horizon)
        steering = dict.fromkeys((*self._instance.steering, *request.asked_for))
        self._steering = [steer for steer in steering if steer.type in (None, self._kind.type)]
        self._positioning = {leg for group in groups for leg in _positioning_legs(group)}
        self._edges = self._availability_edges()

    def new(self, origin: str, destination: str) -> Iterator[FlightOption]:
        """Flights with passengers wherever some may board or a pin asks for one, and ferries at all other times."""
        leg = self._instance.leg(origin, destination, self._kind.type)
        if leg is None:
            return
        windows, block = self._windows, leg.block_minutes
        holiday_hours, all_hours = (windows.open(origin, destination, block, ferry=ferry) for ferry in (False, True))
        is_positioning = (origin, destination) in self._positioning
        for day in self._days:
            window = windows.of_day(self._kind, origin, destination, day)
            blank = FlightOption(self._kind, origin, destination, day, 0, 0, block, leg.cost)
            empty = clipped(all_hours, window) if self._instance.settings.empty_legs or is_positioning else []
            is_pinned = self._is_steered("pin", blank)
            if is_pinned or self._cabins.has_demand(origin, destination):
                for option in self._cut(blank, clipped(holiday_hours, window)):
                    if is_pinned or option.cabin != NONE:
                        yield option
                        if not (is_positioning or self._is_dearer_than_ferry(option)):  # and it may carry someone
                            empty = without(empty, (option.first, option.last))
            yield from self._cut(blank._replace(ferry=True), empty)

    def kept(self, number: int, flight: Flight, retime: int | None) -> Iterator[FlightOption]:
        """A flight of the starting schedule at its own block time, wherever in the horizon it recurs."""
        block = flight.arrival - flight.departure
        leg = self._instance.leg(flight.origin, flight.destination, self._kind.type)
        if leg is None or not self._instance.allows_block(leg, block):
            return
        hours = self._windows.open(flight.origin, flight.destination, block, ferry=flight.is_ferry)
        for own_day in self._days[(flight.day - self._days.start) % 7 :: 7]:
            weeks = round((self._windows.at(flight.origin, own_day) - flight.departure) / WEEK)
            own_time = flight.departure + weeks * WEEK
            blank = _kept(self._kind, flight, leg)._replace(kept=number, own_time=own_time)
            for day, window in self._kept_windows(blank, own_day, retime):
                yield from self._cut(blank._replace(day=day), clipped(hours, window))

    def varied(self, options: Iterable[FlightOption]) -> list[FlightOption]:
        """Each of them in all the variants that the side constraints give it."""
        varied = list(options)
        for constraint in self._constraints:
            varied = [variant for option in varied for variant in constraint.variants(option)]
        return varied

    def _is_dearer_than_ferry(self, option: FlightOption) -> bool:
        if not self._constraints:
            return False
        full, empty = (sum(own.cost for own in self.varied([option._replace(ferry=ferry)])) for ferry in (False, True))
        return full > empty

    def _kept_windows(self, option: FlightOption, day: int, retime: int | None) -> Iterator[tuple[int, Period]]:
        """It keeps its day, unless that is just its date and it moves across midnight."""
        origin, own_time = option.origin, option.own_time
        first, last = self._windows.of_day(self._kind, origin, option.destination, day)
        own_window = min(first, own_time), max(last, own_time)
        if retime is None:
            yield day, own_window
            return
        reach = own_time - retime, own_time + retime
        if self._kind.daily:
            windows = [(day, own_window)]
        elif (origin, option.destination) in self._instance.round_trip_legs or not first <= own_time <= last:
            windows = [(day, self._windows.allowed(origin, day))]
        else:
            days = range(day - retime // DAY - 1, day + retime // DAY + 2)
            windows = [(other, self._windows.of_day(self._kind, origin, option.destination, other)) for other in days]
        for other, window in windows:
            yield from ((other, part) for part in clipped([window], reach))

    def _cut(self, blank: FlightOption, periods: Sequence[Period]) -> Iterator[FlightOption]:
        """An option for each piece of the periods, with its cabin."""
        periods = clipped(periods, self._horizon)
        if not periods or self._is_steered("forbid", blank):
            return
        zone = self._instance.airports[blank.origin].timezone
        for first, last in split(periods, self._breaks(blank, periods[0][0], periods[-1][1])):
            option = blank._replace(first=first, last=last)
            if not blank.ferry:
                cabin = self._cabins.number(blank.origin, blank.destination, blank.day % 7, to_local(first, zone))
                option = option._replace(cabin=cabin)
            yield option

    def _breaks(self, option: FlightOption, first: Minute, last: Minute) -> Iterator[Minute]:
        """The take-offs at which something changes for the option."""
        yield option.own_time
        yield from self._edges[option.day][0]
        yield from (landing + 1 - option.block for landing in self._edges[option.day][1])
        if not option.ferry:
            for clock in set(self._cabins.clock_breaks(option.origin, option.destination)):
                yield from (
                    self._windows.at(option.origin, day, clock) for day in range(option.day - 1, option.day + 3)
                )
        for constraint in self._constraints:
            yield from constraint.breaks(option._replace(first=first, last=last))

    def _is_steered(self, rule: str, option: FlightOption) -> bool:
        flight = option.day % 7, option.origin, option.destination, self._kind.type
        return any(steer.rule == rule and steer.covers(*flight) for steer in self._steering)

    def _availability_edges(self) -> defaultdict[int, tuple[set[Minute], set[Minute]]]:
        """By day: take-offs from which, and landings up to which, some group is available."""
        edges = defaultdict[int, tuple[set[Minute], set[Minute]]](lambda: (set(), set()))
        for day in range(self._days.start - 1, self._days.stop + 1):
            for group in self._groups:
                first, last = availability(self._instance, group, day)
                edges[day][0].update([first], (check.end for check in group.checks))
                edges[day][1].update([last], (check.start for check in group.checks))
        return edges


def _kept(kind: FleetKind, flight: Flight, leg: Leg) -> FlightOption:
    block = flight.arrival - flight.departure
    return FlightOption(
        kind, flight.origin, flight.destination, flight.day, 0, 0, block, leg.cost, ferry=flight.is_ferry
    )


def _positioning_legs(group: TimedGroup) -> Iterator[tuple[str, str]]:
    """The ferries that its terms ask for or allow, whatever `empty_legs` says."""
    yield from permutations(group.bases, 2)
    if group.terms.pick_up:
        yield group.terms.pick_up, group.bases[0]
    if group.terms.return_to:
        yield group.bases[0], group.terms.return_to
