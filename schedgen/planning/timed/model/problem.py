"""A timed week as the search sees it, and what its strings cost, offer and do to the fleet."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from schedgen.domain.clock import DAY, HOUR, SMALL_HOURS_END, at_local
from schedgen.planning.constraints.limits import OptionRow
from schedgen.planning.constraints.registry import constraints_of
from schedgen.planning.data.arrays import NONE, Floats, Ints, Mask
from schedgen.planning.data.flight_option import FlightOption, FlightRows
from schedgen.planning.data.request import Request
from schedgen.planning.timed.model.cabins import Cabins
from schedgen.planning.timed.model.demand import SeatValues
from schedgen.planning.timed.model.flights import TypedLegs, as_arrays, availability, flight_options
from schedgen.planning.timed.model.groups import TimedGroup, timed_groups
from schedgen.planning.timed.model.side_rows import OptionRows
from schedgen.planning.timed.model.strings import Strings

TIE_BREAK = 1e-6
"""What one unit of dislike weighs in a model's objective, as a part of a usual flight's cost."""
MIDDLE_OF_NIGHT, HALF_NIGHT = 5 * HOUR // 2, 9 * HOUR // 2
"""The night runs from 22:00 to 07:00."""
NIGHT_DISLIKE, SMALL_HOURS_DISLIKE = 0.2, 0.25
"""Of a take-off in the middle of the night, of which a landing has half; and further of one from 00:00 up to 05:00."""


class Ends(NamedTuple):
    """Each string as an arc of the network: where and when it takes an aircraft, and where and when it frees it."""

    origin: Ints
    leaves: Ints
    destination: Ints
    ready: Ints


class TimedProblem:
    """Groups, options, demand and side constraints. Airports are numbered by their position in `codes`."""

    def __init__(
        self,
        request: Request,
        groups: Sequence[TimedGroup],
        cabins: Cabins,
        options: Sequence[FlightOption],
        rows: Sequence[OptionRow],
    ) -> None:
        self.request, self.instance = request, request.instance
        self.codes = sorted(self.instance.airports)
        self.index = {code: number for number, code in enumerate(self.codes)}
        self._constraints = constraints_of(request)
        self.options = as_arrays(self.instance, options)
        self.demand = SeatValues(request, cabins)
        self.constant = request.change_price * request.kept.total()
        """A part of every plan's value: a starting schedule that is kept whole pays for no change."""
        self.usual_cost = float(np.median(self.options.cost)) + 1 if options else 1.0
        self.tie_break = TIE_BREAK * self.usual_cost
        self.flight_cost = self.options.cost + request.change_price * (self.options.check_of == NONE)
        zones = [self.instance.airports[code].timezone for code in self.codes]
        dates = [self.instance.settings.date(day) for day in range(9)]
        self.midnights = np.array([[at_local(date, 0, zone) for date in dates] for zone in zones], dtype=int)
        """By airport and day."""
        self.is_home = np.array([self.instance.airports[code].is_home for code in self.codes], dtype=bool)
        self._set_fleet(groups, rows)

    def usable(self, number: int) -> Mask:
        """The options that a group may fly: those of its kind, on its days, in its hours and outside its checks."""
        if number not in self._usable:
            group, options = self.groups[number], self.options
            usable = options.type == list(self.instance.types).index(group.kind.type)
            usable &= (options.daily == group.kind.daily) & np.isin(options.day % 7, list(group.terms.days))
            days, which = np.unique(options.day, return_inverse=True)
            hours = np.array([availability(self.instance, group, day) for day in days.tolist()]).reshape(-1, 2)[which]
            landing = options.last + options.block
            usable &= (options.first >= hours[:, 0]) & (landing <= hours[:, 1])
            for check in group.checks:
                usable &= (landing <= check.start) | (options.first >= check.end)
            self._usable[number] = np.where(options.check_of == NONE, usable, options.check_of == number)
        return self._usable[number]

    def ends(self, strings: Strings) -> Ends:
        """A daily rotation holds its aircraft until midnight at least, so that it flies one a day."""
        options, first, last = self.options, strings.option[:, 0], strings.last(strings.option)
        origin, destination = options.origin[first], options.destination[last]
        ready = strings.last(strings.departure) + options.busy[last]
        daily = np.flatnonzero(self._rotates[strings.group])
        base = self._only_base[strings.group]
        origin, destination = np.where(base == NONE, origin, base), np.where(base == NONE, destination, base)
        ready[daily] = np.maximum(ready[daily], self.midnights[destination[daily], options.day[first[daily]] + 1])
        return Ends(origin, strings.latest, destination, ready)

    def costs(self, strings: Strings, *, relaxed: bool = False) -> Floats:
        """Legs, changes, retiming, estimates and a daily rotation's rent. A relaxed string pays the least possible."""
        option, options = strings.option, self.options
        latest = strings.departure
        if relaxed:
            latest = np.column_stack((strings.latest, options.last[option[:, 1:]]))
        each = self.flight_cost[option] + self.retime_costs(option, strings.departure, latest)
        if not relaxed:
            each += self.estimates(option, strings.departure)
        rents = np.array([group.terms.rent for group in self.groups], dtype=float) * self._rotates
        costs: Floats = (each * strings.flown).sum(axis=1) + rents[strings.group]
        return costs

    def estimates(self, option: Ints, departure: Ints) -> Floats:
        """For rows of flights: what each is likely to cost by its place in a line. No relaxation counts that."""
        flights = self.flight_rows(option, departure)
        return np.where(flights.is_flight, sum(own.estimates(flights) for own in self._constraints), 0.0)

    def flight_rows(self, option: Ints, departure: Ints) -> FlightRows:
        """Rows of options and take-offs, as side constraints see them."""
        options = self.options
        is_flight = (option != NONE) & (options.check_of[option] == NONE)
        return FlightRows(is_flight, options.origin[option], departure, departure + options.block[option])

    def retime_costs(self, option: Ints, earliest: Ints, latest: Ints) -> Floats:
        """The least that each flight pays for moving, if it leaves between those times."""
        own, start = self.options.own_time[option], self.request.start
        minutes = np.maximum(np.maximum(earliest - own, own - latest), 0) * (self.options.kept[option] != NONE)
        costs: Floats = minutes * float(start.retime_cost if start else 0)
        return costs

    def dislikes(self, strings: Strings) -> Floats:
        """What decides between plans of equal value."""
        dislikes: Floats = (self.flight_dislikes(strings.option, strings.departure) * strings.flown).sum(axis=1)
        return dislikes

    def flight_dislikes(self, option: Ints, departure: Ints) -> Floats:
        """A kept flight should stay as it is, and any other should move in daylight.

        dislike = its option's own
                + for a kept flight that moves, 1 and a little for each minute
                + for any other or moved flight, that of moving by night
                + a little if it leaves on another date than its day
        """
        options = self.options
        is_kept, minutes = options.kept[option] != NONE, np.abs(departure - options.own_time[option])
        moved = np.where(is_kept & (minutes > 0), 1 + np.sqrt(minutes / DAY), 0.0)
        take_off = self.take_off_dislikes(options.origin[option], departure)
        landing = self.landing_dislikes(options.destination[option], departure + options.block[option])
        night = np.where(is_kept & (minutes == 0), 0.0, take_off + landing)
        date = (departure - self.midnights[options.origin[option], 0]) // DAY
        dislikes: Floats = self.option_dislikes[option] + moved + night + 0.05 * (date != options.day[option])
        return dislikes

    def take_off_dislikes(self, airport: Ints, minute: Ints) -> Floats:
        """Of taking off there and then."""
        in_small_hours = (minute - self.midnights[airport, 3]) % DAY < SMALL_HOURS_END
        dislikes: Floats = NIGHT_DISLIKE * self._night_depth(airport, minute) + SMALL_HOURS_DISLIKE * in_small_hours
        return dislikes

    def landing_dislikes(self, airport: Ints, minute: Ints) -> Floats:
        """Of landing there and then."""
        return NIGHT_DISLIKE / 2 * self._night_depth(airport, minute)

    def flights_of(self, strings: Strings) -> csr_array:
        """A matrix of options by strings: how often each string flies each option."""
        rows, steps = np.nonzero(strings.flown)
        entries = np.ones(len(rows)), (strings.option[rows, steps], rows)
        return csr_array(entries, shape=(len(self.options), strings.size))

    def flown(self, plan: Strings) -> Floats:
        """The plan's flights of each option."""
        return np.bincount(plan.option[plan.flown], minlength=len(self.options)).astype(float)

    def supply(self, plan: Strings) -> Ints:
        """The plan's flights by cabin and type."""
        supply = np.zeros((len(self.demand.users), len(self.demand.seats)), dtype=int)
        flown = plan.option[plan.flown]
        flown = flown[self.options.cabin[flown] != NONE]
        np.add.at(supply, (self.options.cabin[flown], self.options.type[flown]), 1)
        return supply

    def gains(self, plan: Strings, *, share: float = 0.5) -> Floats:
        """About what one more flight of each option would add to the plan, its cost included. See SeatValues.gains."""
        by_offer = self.demand.gains(self.supply(plan), share=share)
        revenue = np.vstack((by_offer, np.zeros(by_offer.shape[1])))[self.options.cabin, self.options.type]
        gains: Floats = revenue + self.side.rewards(self.flown(plan)) - self.flight_cost
        return gains

    def regrouped(self, groups: Sequence[TimedGroup], rows: Sequence[OptionRow]) -> "TimedProblem":
        """The same flights and demand, for other groups and under other side constraints."""
        other = copy(self)
        other._set_fleet(groups, rows)
        return other

    def _set_fleet(self, groups: Sequence[TimedGroup], rows: Sequence[OptionRow]) -> None:
        self.groups, self.side = groups, OptionRows.of(rows, len(self.options))
        self._usable: dict[int, Mask] = {}
        self._rotates = np.array([group.kind.daily and bool(group.bases) for group in groups], dtype=bool)
        """Which groups' strings are whole daily rotations."""
        self._only_base = np.array([self.index[g.bases[0]] if len(g.bases) == 1 else NONE for g in groups], dtype=int)
        """Each group's base, if it has exactly one. A rental that is picked up elsewhere counts as being there."""

    @cached_property
    def leaves_hub(self) -> Mask:
        """The options whose origin has more passengers than their destination."""
        size = np.arange(len(self.codes)) / len(self.codes)  # only decides ties
        for market in self.instance.markets:
            size[[self.index[market.origin], self.index[market.destination]]] += market.passengers
        leaves: Mask = size[self.options.origin] > size[self.options.destination]
        return leaves

    @cached_property
    def option_dislikes(self) -> Floats:
        """With a starting schedule: keeping a flight is best, on another type less so, and a new flight is worst."""
        start, fleet = self.request.start, self.instance.fleet
        dislikes = np.zeros(len(self.options))
        if start is None:
            return dislikes
        for number, option in enumerate(self.options.listed):
            if option.kept == NONE:
                dislikes[number] = 3.0
            else:
                is_own_type = option.kind.type == fleet[start.schedule.flights[option.kept].tail].type
                dislikes[number] = -3.0 if is_own_type else -2.5
        return dislikes

    def _night_depth(self, airport: Ints, minute: Ints) -> Floats:
        """From 0 by day to 1 in the middle of the night."""
        from_middle = (minute - self.midnights[airport, 3] - MIDDLE_OF_NIGHT + DAY // 2) % DAY - DAY // 2
        depth: Floats = np.maximum(1 - np.abs(from_middle) / HALF_NIGHT, 0)
        return depth


def timed_problem(request: Request, legs: TypedLegs | None = None) -> TimedProblem:
    """The problem that a request poses. With `legs`, no others are flown."""
    groups, cabins, constraints = timed_groups(request), Cabins(request), constraints_of(request)
    options = flight_options(request, groups, cabins, constraints, legs)
    rows = [row for constraint in constraints for row in constraint.option_rows(options)]
    return TimedProblem(request, groups, cabins, options, rows)
