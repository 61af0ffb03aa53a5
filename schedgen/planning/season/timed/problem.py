"""A season as one timed problem, whose days count from its first Monday and whose period never turns."""

import pickle
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Self, cast

import numpy as np

from schedgen.domain.clock import at_local
from schedgen.domain.season import Season, monday_of
from schedgen.planning.data.arrays import NONE, Floats, Ints, Mask
from schedgen.planning.data.flight_option import FleetKind
from schedgen.planning.data.request import Request
from schedgen.planning.season.journeys import DatedFlights, SeasonDemand
from schedgen.planning.season.timed.groups import daily_rents, freed, season_groups
from schedgen.planning.season.timed.options import licences, season_options
from schedgen.planning.timed.model.cabins import Cabins
from schedgen.planning.timed.model.groups import TimedGroup
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import Strings


class SeasonProblem(TimedProblem):
    """Its strings are enumerated and costed as a week's are. Its passengers are `stays`, and not `demand`."""

    def __init__(self, request: Request, season: Season, *, relaxed: bool = False) -> None:
        """With `relaxed`, it is for a bound, and may allow more than the rules."""
        self.season, self.stays = season, SeasonDemand(request.instance, season)
        settings = replace(request.instance.settings, week_of=monday_of(season.first))
        instance = replace(request.instance, settings=settings, markets=licences(season), season=None)
        request, groups = replace(request, instance=instance), season_groups(instance, season)
        self.dated = season_options(request, season, groups, relaxed=relaxed)
        nobody = Cabins(Request(replace(instance, markets=())))
        super().__init__(request, groups, nobody, self.dated.listed, [*self.dated.rows, *self.dated.ground_rows])

        self.days = range(season.first.weekday(), season.first.weekday() + len(season.dates))
        self.rents = {tail: daily_rents(aircraft, season) for tail, aircraft in instance.fleet.items()}
        """By tail and day; infinite if it cannot be had."""
        dates = [settings.date(day) for day in range(7 * len(season.mondays) + 2)]
        zones = [instance.airports[code].timezone for code in self.codes]
        by_zone = {zone: [at_local(date, 0, zone) for date in dates] for zone in set(zones)}
        self.midnights = np.array([by_zone[zone] for zone in zones], dtype=int)
        self.with_bases = groups
        """The groups as they are, also where a relaxation has freed them."""
        self._number_cabins()

    @property
    def rotates(self) -> Mask:
        """Which groups' strings are whole daily rotations."""
        return self._rotates

    def availability(self, number: int) -> Mask:
        """By tail of a group and by day: whether it can be had."""
        is_there: Mask = np.isfinite(np.array([self.rents[tail] for tail in self.groups[number].tails]))
        return is_there

    def usable(self, number: int) -> Mask:
        """The options that a group may fly on their dates."""
        if number not in self._usable:
            usable = super().usable(number)
            is_there = self.availability(number).sum(axis=0) > 0
            usable &= is_there[self.options.day] | (self.options.check_of != NONE)
        return self._usable[number]

    def gains(self, plan: Strings, *, share: float = 0.5) -> Floats:
        """About what one more flight of each option would add to the plan. A direction gets that share of a round trip.

        With no plan and a share of one, no flight adds more than this to any plan.
        """
        options, flown = self.options, self.flown(plan)
        seats = np.where(options.cabin == NONE, 0, self.stays.seats[options.type])
        seated = np.bincount(options.cabin + 1, flown * seats, len(self._wanted) + 1)[1:]
        room = np.append(np.maximum(self._wanted - seated, 0), 0)
        worth = np.append(np.maximum(self._dearest[True], share * self._dearest[False]), 0)
        revenue = np.minimum(seats, room[options.cabin]) * worth[options.cabin]
        if share == 1:  # it may also carry those who stop, or keep a series going
            revenue += seats * self._most_worth * self.stays.has_stops + self.instance.settings.series_cost
        gains: Floats = revenue + self.side.rewards(flown) - self.flight_cost
        return gains

    def flights_in(self, option: Ints, departure: Ints, before: Ints | None = None) -> DatedFlights:
        """Those options at those times, as passengers see them."""
        own, before = self.options, np.full_like(option, NONE) if before is None else before
        times = departure, departure + own.block[option]
        return DatedFlights(
            own.origin[option], own.destination[option], own.day[option], *times, own.type[option], before
        )

    def with_freed(self, kinds: Sequence[FleetKind], *, by_base: bool) -> Self:
        """A relaxation, in which the aircraft of each of those kinds, or of each of its bases, are a new group."""
        if not kinds:
            return self
        together = defaultdict[tuple[FleetKind, str | None], list[TimedGroup]](list)
        for group in self.groups:
            if group.kind in kinds:
                together[group.kind, group.terms.base if by_base else None].append(group)
        groups = [replace(group, tails=()) if group.kind in kinds else group for group in self.groups]
        groups += [freed(own, len(self.groups) + n, base) for n, ((_, base), own) in enumerate(together.items())]
        return cast("Self", self.regrouped(groups, self.dated.rows))

    @cached_property
    def kept_numbers(self) -> Ints:
        """By option: the same for starting flights that have one flight number, and NONE for a new flight."""
        flights = self.request.start.schedule.flights if self.request.start else ()
        numbers = np.unique([flight.number for flight in flights], return_inverse=True)[1]
        return np.append(numbers, NONE)[self.options.kept]

    @cached_property
    def is_positioning(self) -> Mask:
        """The ferries between two home airports, and those that fetch a rental or hand it back."""
        options, is_place = self.options, self.is_home.copy()
        for group in self.groups:
            is_place[[self.index[code] for code in (group.terms.pick_up, group.terms.return_to) if code]] = True
        is_needed = any(len(group.bases) > 1 or group.terms.pick_up or group.terms.return_to for group in self.groups)
        ferries: Mask = options.ferry & is_place[options.origin] & is_place[options.destination] & is_needed
        return ferries

    def _number_cabins(self) -> None:
        """Give each option that is sold its cabin, and each cabin its passengers and the worth of its dearest."""
        stays, options = self.stays, self.options
        sold = np.flatnonzero(~options.ferry & (options.check_of == NONE))
        flights = self.flights_in(sold, options.first[sold])
        ways = stays.direct_ways(flights)
        options.cabin[:] = NONE
        options.cabin[sold] = stays.cabins(flights, ways)
        count = int(options.cabin.max(initial=NONE)) + 1
        self.demand.users = [()] * count  # enumeration tells that many cabins apart

        cabin, end = np.unique(np.stack((options.cabin[sold[ways.first]], ways.end)), axis=1)
        stay, worth = stays.journey_stay[end // 2], np.zeros(len(stays.stay_size))
        is_limited = self.instance.settings.max_total_spill is not None
        np.maximum.at(worth, stays.stay, stays.worth + 2 * stays.big_m * is_limited)
        self._wanted, self._most_worth = np.bincount(cabin, stays.stay_size[stay], count), worth.max(initial=0)
        self._dearest = {one_way: np.zeros(count) for one_way in (False, True)}
        for one_way, dearest in self._dearest.items():
            np.maximum.at(dearest, cabin, np.where(stays.stay_is_one_way[stay] == one_way, worth[stay], 0.0))


@lru_cache(maxsize=1)
def posed(question: bytes, *, relaxed: bool = False) -> SeasonProblem:
    """The problem of a pickled request and season. A process poses it once for all the jobs that it runs in a row."""
    request, season = pickle.loads(question)
    return SeasonProblem(request, season, relaxed=relaxed)
