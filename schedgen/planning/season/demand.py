"""A season's demand as arrays. A demand *segment* is the passengers of one stay who are all worth the same.

A *cell* is one route, day and direction. Each segment needs a seat in two of them.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from schedgen.domain.demand import Market
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight
from schedgen.domain.season import Season
from schedgen.planning.data.arrays import Floats, Ints, Mask
from schedgen.planning.data.demand import fares_of
from schedgen.planning.data.request import Request
from schedgen.planning.season.days import Days

Index = TypeVar("Index", int, Ints)


class StaySegments:
    """Arrays by segment, in order of stay.

    `worth` is what flying one passenger adds: the revenue, and the penalty that is saved. `forfeit` is the whole
    segment's penalty, which every plan's value starts by paying.
    """

    def __init__(self, instance: Instance, season: Season) -> None:
        request = Request(replace(instance, markets=tuple(stay.market for stay in season.stays)))
        fares = [fare for n, stay in enumerate(season.stays) for fare in fares_of(request, n, stay.market, 0.0)]
        self.big_m = request.big_m
        self.stay: Ints = np.array([fare.market for fare in fares], dtype=int)
        self.size: Ints = np.array([fare.passengers for fare in fares], dtype=int)
        self.required = np.array([fare.required for fare in fares], dtype=bool)
        # A stay needs two days' flights, so a hard limit has twice the big-M penalty that it has in a week.
        penalty = np.array([fare.penalty for fare in fares], dtype=float) + np.where(self.required, self.big_m, 0.0)
        self.worth: Floats = np.array([fare.revenue for fare in fares], dtype=float) + penalty
        self.forfeit: Floats = penalty * self.size


class DemandSegments(StaySegments):
    """Those of round trips on their own days. `day` and `cell` have a row for the way out, and one for the way back."""

    def __init__(self, days: Days, season: Season) -> None:
        super().__init__(days.instance, season)
        stays = [season.stays[number] for number in self.stay.tolist()]
        self.span = 7 * len(days.weeks)
        self.routes = sorted({stay.market.route for stay in season.stays})
        self.route_number = {route: number for number, route in enumerate(self.routes)}
        self.route: Ints = np.array([self.route_number[stay.market.route] for stay in stays], dtype=int)
        self.day: Ints = np.array([[days.number(s.out), days.number(s.back)] for s in stays], int).reshape(-1, 2).T
        self.cell: Ints = self._cell(self.route, self.day, np.arange(2)[:, None])
        self.cells = 2 * self.span * len(self.routes)

        sold = {(date.weekday(), stay.market.route) for stay in stays for date in (stay.out, stay.back)}
        self.licences = (
            ()
            if days.instance.settings.empty_legs
            else tuple(Market(day, a, b, 1, 0.0) for day, (a, b) in sorted(sold))
        )
        """Without empty legs a route needs a market, and one of no worth lets it be flown on its weekday all season."""
        self._types = {tail: days.instance.types[own.type] for tail, own in days.instance.fleet.items()}
        self.passenger_costs: Floats = np.unique([kind.cost_per_passenger for kind in self._types.values()] or [0.0])

    def _cell(self, route: Index, day: Index, way: Index) -> Index:
        return (route * self.span + day) * 2 + way

    def cell_at(self, route: tuple[str, str], day: int, way: int) -> int:
        """The way is 0 out and 1 back."""
        return self._cell(self.route_number[route], day, way)

    def on_days(self, days: Iterable[int]) -> Mask:
        """By day: whether it is one of those."""
        return np.isin(np.arange(self.span), list(days))

    def cell_of(self, day: int, flight: Flight) -> int | None:
        """None if the flight is of no use to anyone."""
        for way, route in enumerate(((flight.origin, flight.destination), (flight.destination, flight.origin))):
            if route in self.route_number and not flight.is_ferry:
                return self.cell_at(route, day, way)
        return None

    def by_cell(self, passengers: Ints) -> Ints:
        """Each segment's passengers, added up in both of its cells."""
        return np.bincount(self.cell.ravel(), np.tile(passengers, 2), self.cells).astype(int)

    def route_and_day(self, cells: Ints) -> tuple[Ints, Ints]:
        """Of each cell."""
        return cells // 2 // self.span, cells // 2 % self.span

    def seats(self, flights: Iterable[tuple[int, Flight]]) -> Ints:
        """By cell and passenger cost, for flights with their days."""
        costs = self.passenger_costs.tolist()
        seats = np.zeros((self.cells, len(costs)), dtype=int)
        for day, flight in flights:
            if (cell := self.cell_of(day, flight)) is not None:
                kind = self._types[flight.tail]
                seats[cell, costs.index(kind.cost_per_passenger)] += kind.seats
        return seats
