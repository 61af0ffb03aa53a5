"""Route passengers over particular flights, with at most one stop each way."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

from pyscipopt import quicksum

from schedgen.domain.clock import to_local
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Booking, Flight
from schedgen.planning.data.demand import Itinerary, Route, routes_of, stopovers
from schedgen.planning.data.money import money_unit, request_in_units
from schedgen.planning.data.request import Request
from schedgen.planning.model.passenger_flow import PassengerFlow
from schedgen.solver.deadline import Deadline
from schedgen.solver.scip import Scip

STOP_COST = 1e-5
"""Only decides ties: nobody makes a stop, or travels on another day, for nothing."""
NODES = 2000


def add_seating(
    model: Any,
    request: Request,
    routes: Sequence[Route],
    flights: Sequence[Flight],
    connects: Callable[[int, int], Any],
) -> PassengerFlow:
    """Each flight is a cabin. `connects` says if passengers can take one, then another: no, yes, or a binary."""
    instance, on_leg = request.instance, defaultdict[tuple[str, str], list[int]](list)
    for number, flight in enumerate(flights):
        if not flight.is_ferry:
            on_leg[flight.origin, flight.destination].append(number)
    leaves = [to_local(flight.departure, instance.airports[flight.origin].timezone) for flight in flights]

    def first_flights(route: Route, homeward: bool, leg: tuple[str, str]) -> list[int]:
        return [number for number in on_leg[leg] if route.admits(homeward, flights[number].day, leaves[number])]

    ways, connections = list[Itinerary](), dict[tuple[int, ...], Any]()
    for number, route in enumerate(routes):
        for homeward, start, end in route.directions:
            direct = first_flights(route, homeward, (start, end))
            ways += [Itinerary(number, (flight,), 1, homeward) for flight in direct]
            for stop in stopovers(request, route):
                onward = [flight for flight in on_leg[stop, end] if flights[flight].day == route.day]
                for pair in product(first_flights(route, homeward, (start, stop)), onward):
                    if pair not in connections:
                        connections[pair] = connects(*pair)
                    if connections[pair] is not False:
                        ways.append(Itinerary(number, pair, 1, homeward))
    kinds = [instance.types[instance.fleet[flight.tail].type] for flight in flights]
    seats = {number: {2.0 * kind.cost_per_passenger: kind.seats} for number, kind in enumerate(kinds)}
    passengers = PassengerFlow(model, dict(enumerate(routes)), ways, seats, both_ways=True, whole=True)
    for way, flow in passengers.flows.items():
        if len(way.cabins) > 1 and connections[way.cabins] is not True:
            most = min(routes[way.route].demand, *(kinds[flight].seats for flight in way.cabins))
            model.addCons(flow <= most * connections[way.cabins])
    return passengers


def wait_limits(instance: Instance, airport: str, *, on_board: bool) -> tuple[int, int] | None:
    """The shortest and longest stop for passengers, or None if they may not make it."""
    if not on_board and not instance.settings.change_aircraft:
        return None
    return 0 if on_board else instance.airports[airport].connect, instance.settings.max_connect_minutes


def book(request: Request, flights: Sequence[Flight], deadline: Deadline) -> list[Flight]:
    """The flights with the passengers that make them worth most, at their real times."""
    request = request_in_units(request, money_unit(request.instance))
    instance, routes = request.instance, routes_of(request, range(7))
    in_order = sorted(range(len(flights)), key=lambda number: (flights[number].tail, flights[number].departure))
    follow_ons = {(a, b) for a, b in pairwise(in_order) if flights[a].tail == flights[b].tail}

    def connects(first: int, second: int) -> bool:
        limits = wait_limits(instance, flights[second].origin, on_board=(first, second) in follow_ons)
        return limits is not None and limits[0] <= flights[second].departure - flights[first].arrival <= limits[1]

    with Scip(deadline, presolve=True) as scip:
        model = scip.model
        passengers = add_seating(model, request, routes, flights, connects)
        passengers.limit_spill(instance.settings.max_total_spill, request.big_m)
        tie_breakers = [flow for way, flow in passengers.flows.items() if len(way.cabins) > 1]
        tie_breakers += [spill / 2 if fare.is_shifted else spill for fare, spill in passengers.by_fare()]
        model.setObjective(model.getObjective() + STOP_COST * quicksum(tie_breakers))
        model.setParam("limits/nodes", NODES)
        scip.solve()
        bookings: list[list[Booking]] = [[] for _ in flights]
        for journey, (way, market, count) in enumerate(_sold(model, routes, passengers)):
            for flight in way.cabins:
                bookings[flight].append(Booking(market, count, journey if len(way.cabins) > 1 else None))
    return [
        replace(flight, passengers=sum(booking.passengers for booking in own), bookings=tuple(own))
        for flight, own in zip(flights, bookings, strict=True)
    ]


def _sold(model: Any, routes: Sequence[Route], passengers: PassengerFlow) -> Iterator[tuple[Itinerary, int, int]]:
    """Each market's passengers on each itinerary. Dearer fares get the direct flights."""
    waiting: dict[tuple[int, bool], dict[int, int]] = {}
    for way, flow in passengers.flows.items():
        if (way.route, way.homeward) not in waiting:
            carried = waiting[way.route, way.homeward] = defaultdict(int)
            for fare, spill in zip(routes[way.route].fares, passengers.spills[way.route], strict=True):
                carried[fare.market] += fare.passengers - round(model.getVal(spill))
        seats, queue = round(model.getVal(flow)), waiting[way.route, way.homeward]
        for market in queue:
            if boarding := min(seats, queue[market]):
                yield way, market, boarding
                queue[market], seats = queue[market] - boarding, seats - boarding
