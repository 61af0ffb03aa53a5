"""Passengers in a SCIP model: how many take each itinerary, and how many are spilled."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from pyscipopt import quicksum

from schedgen.planning.data.demand import Fare, Itinerary, Route, clusters_of

Seats: TypeAlias = Mapping[int, Mapping[float, Any]]
"""By cabin, and by the cost of a passenger on two flights: a number of seats, or an expression for it."""


class Objective(NamedTuple):
    """A value, the passengers that it spills, and the passengers or flights by which it misses hard limits."""

    value: float = 0.0
    spilled: int = 0
    short: int = 0

    def plus(self, other: "Objective") -> "Objective":
        """Both together."""
        return Objective(self.value + other.value, self.spilled + other.spilled, self.short + other.short)


class PassengerFlow:
    """Adds to the objective the routes' penalties and passenger costs, less their revenue.

    `spills` has the passengers of each fare whom its route does not carry. Those of a fare with copies may fly on
    another day, so `left` has, by market and segment, those who fly on none. All copies must be among the routes.
    """

    def __init__(
        self,
        model: Any,
        routes: Mapping[int, Route],
        itineraries: Sequence[Itinerary],
        seats: Seats,
        *,
        both_ways: bool,
        whole: bool = False,
    ) -> None:
        """With `both_ways`, round trips need an itinerary out and another back."""
        self._model, self._routes = model, routes
        self._excess: list[Any] = []
        self._limits: list[Any] = []
        kind = "I" if whole else "C"
        self.flows = {way: model.addVar(vtype=kind, obj=_known_cost(way, seats)) for way in itineraries}
        self.spills = {
            number: [model.addVar(vtype=kind, ub=fare.passengers, obj=fare.worth) for fare in route.fares]
            for number, route in routes.items()
        }
        fares = [fare for route in routes.values() for fare in route.fares]
        add_constant(model, -sum(fare.passengers * (fare.worth if fare.is_shifted else fare.revenue) for fare in fares))
        self.left = self._add_choice_of_days()
        carried, loads = defaultdict(list), defaultdict[int, dict[int, list[Any]]](dict)
        for way, flow in self.flows.items():
            carried[way.route, way.homeward].append(flow)
            for cabin in way.cabins:
                loads[cabin].setdefault(way.flights, []).append(flow)
        for number, route in routes.items():
            directions = route.directions if both_ways else route.directions[:1]
            for homeward, _, _ in directions:
                model.addCons(quicksum(carried[number, homeward] + self.spills[number]) == route.demand)
        for cabin, by_flights in loads.items():
            self._add_cabin(seats[cabin], by_flights)

    def limit_spill(self, most: int | None, big_m: float) -> None:
        """Charge the big-M penalty for each passenger spilled beyond that many in all."""
        if most is not None:
            self._excess = [self._model.addVar(obj=big_m)]
            spills = quicksum(spill for _, spill in self._never_flown())
            self._limits = [self._model.addCons(spills - self._excess[0] <= most)]

    def spill_price(self) -> float:
        """What the LP would pay to spill one more passenger in all."""
        return max([0.0, *(-self._model.getDualsolLinear(self._model.getTransformedCons(row)) for row in self._limits)])

    def objective(self) -> Objective:
        """Those of SCIP's best solution, in a model whose objective has nothing else."""
        required = (spill for fare, spill in self._never_flown() if fare.required)
        spilled = self._total(spill for _, spill in self._never_flown())
        return Objective(-self._model.getObjVal(), spilled, self._total((*required, *self._excess)))

    def by_fare(self) -> Iterator[tuple[Fare, Any]]:
        """Each fare of each route, with its entry in `spills`."""
        for number, route in self._routes.items():
            yield from zip(route.fares, self.spills[number], strict=True)

    def confined(self) -> Iterator[tuple[list[int], list[tuple[Fare, Any]]]]:
        """Routes of several days, each set with the fares that can take no other, and their passengers who never fly.

        The sets are each flexible market's days, and each whole cluster. Their seats and that spill cover those fares.
        """
        routes_of = defaultdict[int, set[int]](set)
        for number, route in self._routes.items():
            for fare in route.fares:
                routes_of[fare.market].add(number)
        on_own_day = defaultdict[int, list[tuple[Fare, Any]]](list)
        for fare, spill in self._never_flown():
            on_own_day[fare.market].append((fare, spill))
        numbers = list(self._routes)
        clusters = ({numbers[n] for n in cluster} for cluster in clusters_of(list(self._routes.values())))
        for routes in dict.fromkeys(frozenset(own) for own in (*routes_of.values(), *clusters) if len(own) > 1):
            markets = sorted({fare.market for number in routes for fare in self._routes[number].fares})
            yield (
                sorted(routes),
                [entry for market in markets if routes_of[market] <= routes for entry in on_own_day[market]],
            )

    def _never_flown(self) -> Iterator[tuple[Fare, Any]]:
        """Each fare once, with its passengers who are spilled on every day."""
        for fare, spill in self.by_fare():
            if not fare.is_shifted:
                yield fare, spill if fare.segment is None else self.left[fare.market, fare.segment]

    def _add_choice_of_days(self) -> dict[tuple[int, int], Any]:
        """For each fare with copies: sum over its days of (passengers - spill) + left = passengers."""
        copies = defaultdict[tuple[int, int, int], list[Any]](list)
        for fare, spill in self.by_fare():
            if fare.segment is not None:
                copies[fare.market, fare.segment, fare.passengers].append(spill)
        left = {}
        for (market, segment, passengers), spills in copies.items():
            left[market, segment] = self._model.addVar()
            self._model.addCons(quicksum(spills) - left[market, segment] == passengers * (len(spills) - 1))
        return left

    def _total(self, variables: Iterable[Any]) -> int:
        return round(sum(float(self._model.getVal(variable)) for variable in variables))

    def _add_cabin(self, seats: Mapping[float, Any], by_flights: Mapping[int, list[Any]]) -> None:
        model = self._model
        if len(seats) == 1:
            model.addCons(quicksum(flow for flows in by_flights.values() for flow in flows) <= sum(seats.values()))
            return
        seated = {(flights, cost): model.addVar(obj=flights * cost / 2) for flights in by_flights for cost in seats}
        for flights, flows in by_flights.items():
            model.addCons(quicksum(flows) == quicksum(seated[flights, cost] for cost in seats))
        for cost, count in seats.items():
            model.addCons(quicksum(seated[flights, cost] for flights in by_flights) <= count)


def add_constant(model: Any, cost: float) -> None:
    """As a fixed variable, since the LP's value leaves out SCIP's own offset."""
    if cost:
        model.addVar(lb=1, ub=1, obj=cost)


def _known_cost(way: Itinerary, seats: Seats) -> float:
    """The passenger costs in those of its cabins whose seats all cost the same."""
    return sum(way.flights * min(seats[cabin]) / 2 for cabin in way.cabins if len(seats[cabin]) == 1)
