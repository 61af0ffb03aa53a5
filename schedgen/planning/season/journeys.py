"""Who may board which flights of a season.

A *journey* is a stay on one choice of dates: its own, or those of one of its market's other days. It has an *end* for
the way out, numbered 2 * journey, and one for the way back, which is the next. A *way* takes an end direct, or with a
stop.
"""

from typing import NamedTuple

import numpy as np

from schedgen.domain.clock import DAY
from schedgen.domain.demand import Market
from schedgen.domain.instance import Instance
from schedgen.domain.season import Season, monday_of
from schedgen.planning.data.arrays import NONE, Ints, Mask, hashed, ranges
from schedgen.planning.season.clocks import LocalClocks
from schedgen.planning.season.demand import StaySegments


class DatedFlights(NamedTuple):
    """Flights with seats for sale. Days count from the season's first Monday. Airports are in alphabetical order."""

    origin: Ints
    destination: Ints
    day: Ints
    departure: Ints
    arrival: Ints
    type: Ints
    before: Ints
    """The position of the flight that its aircraft flies just before it, or NONE."""


class Ways(NamedTuple):
    """Each one's end, and the positions of its flights. `second` is NONE if it is direct."""

    end: Ints
    first: Ints
    second: Ints

    def take(self, rows: Ints | Mask) -> "Ways":
        """Some of them."""
        return Ways._make(column[rows] for column in self)


class _Boarding(NamedTuple):
    """The legs on which ends may start, in order of `key`. `final` is the destination if that is a further flight."""

    key: Ints
    end: Ints
    final: Ints
    opens: Ints
    minutes: Ints
    """The window of take-off, on the local clock."""


class SeasonDemand(StaySegments):
    """Arrays named `journey_...` are by journey, and those named `stay_...` by stay."""

    def __init__(self, instance: Instance, season: Season) -> None:
        super().__init__(instance, season)
        self.instance, self.clocks = instance, LocalClocks(instance, season)
        self.index = {code: number for number, code in enumerate(sorted(instance.airports))}
        self.seats = np.array([kind.seats for kind in instance.types.values()], dtype=int)
        self.passenger_cost = np.array([kind.cost_per_passenger for kind in instance.types.values()], dtype=float)
        self._connect = np.array([instance.airports[code].connect for code in self.index], dtype=int)
        monday, stays = monday_of(season.first), season.stays
        self.stay_size = np.array([stay.market.passengers for stay in stays], dtype=int)
        days = [[(stay.out - monday).days, (stay.back - monday).days] for stay in stays]
        self.stay_days = np.array(days, dtype=int).reshape(-1, 2).T
        """A row for the way out, and one for the way back."""
        self.stay_week = self.stay_days[0] // 7
        self.stay_row = np.array([stay.row if stay.market.is_flexible else NONE for stay in stays], dtype=int)
        """Its row of demand, if that has a choice of days."""
        self.stay_is_one_way = np.array([stay.market.one_way for stay in stays], dtype=bool)

        journeys = [
            (n, shift) for n, stay in enumerate(stays) if stay.market.passengers for shift in season.shifts(stay)
        ]
        self.journey_stay, self.journey_shift = np.array(journeys, dtype=int).reshape(-1, 2).T
        shift_costs = np.array([stay.market.shift_cost for stay in stays], dtype=float)
        self.journey_cost = np.where(self.journey_shift == 0, 0.0, shift_costs[self.journey_stay])

        self._stops: dict[tuple[str, str], list[int]] = {}
        rows = []
        for journey, (number, shift) in enumerate(journeys):
            market, out, back, _ = stays[number]
            start, end = (self.index[code] for code in market.route)
            rows += self._legs(market, 2 * journey, start, end, (out - monday).days + shift)
            if not market.one_way:
                rows += self._legs(market, 2 * journey + 1, end, start, (back - monday).days + shift)
        origin, destination, day, is_one_way, *others = np.array(rows, dtype=int).reshape(-1, 8).T
        key = hashed(origin, destination, day, is_one_way)
        self._boarding = _Boarding._make(column[np.argsort(key, kind="stable")] for column in (key, *others))
        self.has_stops = bool((self._boarding.final != NONE).any())

    def direct_ways(self, flights: DatedFlights) -> Ways:
        """Those with no stop."""
        flight, row, is_in_window = self._first_flights(flights)
        ways = Ways(self._boarding.end[row], flight, np.full_like(flight, NONE))
        return ways.take(is_in_window & (self._boarding.final[row] == NONE))

    def ways(self, flights: DatedFlights, *, timed: bool = True) -> Ways:
        """All of them. Unless `timed`, any two flights of one day connect."""
        direct = self.direct_ways(flights)
        if not self.has_stops:
            return direct
        first, row, is_in_window = self._first_flights(flights)
        stops = (self._boarding.final[row] != NONE) & (is_in_window | (not timed))
        first, row = first[stops], row[stops]
        onward = hashed(flights.destination[first], self._boarding.final[row], flights.day[first])
        which, second = _matches(onward, hashed(flights.origin, flights.destination, flights.day))
        via = Ways(self._boarding.end[row[which]], first[which], second)
        if timed:
            settings, wait = self.instance.settings, flights.departure[via.second] - flights.arrival[via.first]
            may_change = settings.change_aircraft & (wait >= self._connect[flights.origin[via.second]])
            stays_on_board = flights.before[via.second] == via.first
            via = via.take((may_change | stays_on_board) & (wait >= 0) & (wait <= settings.max_connect_minutes))
        return Ways._make(np.append(own, other) for own, other in zip(direct, via, strict=True))

    def cabins(self, flights: DatedFlights, direct: Ways) -> Ints:
        """A number for each flight. Those of one leg and day share it if the same ends may fly direct on them."""
        users = np.zeros(len(flights.day), dtype=np.int64)
        np.add.at(users, direct.first, scattered(direct.end))
        return np.unique(hashed(flights.origin, flights.destination, flights.day, users), return_inverse=True)[1]

    def _first_flights(self, flights: DatedFlights) -> tuple[Ints, Ints, Mask]:
        """Each flight and row of boarding with the same leg and day, and whether it leaves in that row's window.

        A round trip goes by its flights' day, and a one-way market by the local date of take-off.
        """
        date, clock = np.divmod(self.clocks.local(flights.origin, flights.departure), DAY)
        keys = [
            hashed(flights.origin, flights.destination, day, np.full_like(day, is_one_way))
            for is_one_way, day in enumerate((flights.day, date))
        ]
        position, row = _matches(np.concatenate(keys), self._boarding.key)
        flight = position % max(len(date), 1)
        return flight, row, (clock[flight] - self._boarding.opens[row]) % DAY <= self._boarding.minutes[row]

    def _legs(self, market: Market, end: int, origin: int, destination: int, day: int) -> list[tuple[int, ...]]:
        """For each leg that the end may start on: its airports, day and kind, and then the fields of _Boarding."""
        first, last = market.window if market.window and end % 2 == 0 else (0, DAY - 1)
        window = first, (last - first) % DAY
        legs: list[tuple[int, ...]] = [(origin, destination, day, market.one_way, end, NONE, *window)]
        if self.instance.via and not market.one_way:
            if market.route not in self._stops:
                self._stops[market.route] = [self.index[code] for code in self.instance.stops_of(market)]
            legs += [(origin, stop, day, False, end, destination, *window) for stop in self._stops[market.route]]
        return legs


def scattered(*columns: Ints) -> Ints:
    """A hash whose sum over a set tells that set from any other."""
    nothing = np.zeros_like(columns[0])
    return hashed(nothing + 1, *columns, nothing, nothing, nothing)


def _matches(wanted: Ints, keys: Ints) -> tuple[Ints, Ints]:
    """The positions of each pair of equal entries."""
    order = np.argsort(keys, kind="stable")
    low, high = (np.searchsorted(keys[order], wanted, side=side) for side in ("left", "right"))
    position, step = ranges(high - low)
    return position, order[low[position] + step]
