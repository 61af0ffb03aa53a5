"""The arcs of the layered network: each trip as one type can fly it, from either end."""

from typing import NamedTuple

import numpy as np

from schedgen.domain.fleet import AircraftType
from schedgen.planning.arrays import NONE, Floats, Ints, Mask, padded
from schedgen.planning.brief import Brief
from schedgen.planning.network import Network
from schedgen.planning.trips import Travel, Trip


class Arcs(NamedTuple):
    """One row for each way to fly from an airport to a target and back. `leaving` has each airport's rows."""

    trip: Ints
    origin: Ints
    stop_out: Ints
    target: Ints
    stop_back: Ints
    cost: Floats
    gain: Floats
    """The most that it can add to a plan's value."""
    minutes_out: Ints
    minutes_back: Ints
    """From landing at the target to landing at the origin."""
    leaving: Ints
    leg_cost: Floats
    leg_gain: Floats
    """By origin and destination: what a flight costs, and the most that it adds, passengers apart."""

    @property
    def is_via(self) -> Mask:
        """Which have a stop."""
        via: Mask = self.stop_out != NONE
        return via

    @property
    def is_triangle(self) -> Mask:
        """Which have passengers on board at the target, and so must fly straight on."""
        triangle: Mask = self.stop_out != self.stop_back
        return triangle


def build_arcs(brief: Brief, network: Network, travel: Travel, kind: AircraftType, bonus: float) -> Arcs:
    """The day's arcs for one type. `bonus` is the most that a passenger is worth beyond the fare and its penalty."""
    legs, index = network.legs(kind.name), network.index
    leg_cost = legs.cost + brief.change_price
    leg_gain = -leg_cost
    for day, start, end, name in brief.kept:
        leg_gain[index[start], index[end]] += 2 * brief.change_price * ((day, name) == (network.day, kind.name))
    for pin in brief.pins:
        if pin.origin and pin.destination and pin.covers(network.day, pin.origin, pin.destination, kind.name):
            leg_gain[index[pin.origin], index[pin.destination]] += brief.stake

    numbers = [number for number, trip in enumerate(travel.trips) if trip.day == network.day]
    ways = [
        (number, *(NONE if airport is None else index[airport] for airport in way))
        for number in numbers
        for way in _ways(travel.trips[number])
    ]
    trip, origin, stop_out, target, stop_back = np.array(ways, dtype=np.int32).reshape(-1, 5).T

    def along(values: Ints | Floats, first: Ints, stop: Ints, last: Ints) -> Floats:
        return np.where(stop == NONE, values[first, last], np.add(values[first, stop], values[stop, last]))

    def both_ways(values: Ints | Floats) -> Floats:
        return along(values, origin, stop_out, target) + along(values, target, stop_back, origin)

    most = np.zeros(len(travel.cabins_of) + 1)
    for service in np.setdiff1d(travel.services_of[numbers], [NONE]).tolist():
        most[service] = travel.most(service, kind.seats, 2 * kind.cost_per_passenger, bonus)
    minutes = legs.turnaround[:, None] + legs.block
    leaving = [np.flatnonzero((origin == a) & (both_ways((legs.block == 0).astype(int)) == 0)) for a in index.values()]
    return Arcs(
        trip,
        origin,
        stop_out,
        target,
        stop_back,
        cost=both_ways(leg_cost),
        gain=both_ways(leg_gain) + most[travel.services_of[trip]].sum(axis=1),
        minutes_out=along(minutes, origin, stop_out, target).astype(np.int32) - legs.turnaround[origin],
        minutes_back=along(minutes, target, stop_back, origin).astype(np.int32),
        leaving=padded([rows.tolist() for rows in leaving]),
        leg_cost=leg_cost,
        leg_gain=leg_gain,
    )


def _ways(trip: Trip) -> list[tuple[str, str | None, str, str | None]]:
    """A triangle is flown only from home: from elsewhere its passengers would arrive before they leave."""
    from_home = trip.home, trip.stop_out, trip.abroad, trip.stop_back
    from_abroad = trip.abroad, trip.stop_back, trip.home, trip.stop_out
    return [from_home, from_abroad] if trip.stop_out == trip.stop_back else [from_home]
