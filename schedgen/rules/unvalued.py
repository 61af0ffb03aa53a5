"""Flights that a schedule gives passengers, but that the instance has no demand for, so that they are valued as empty.

Their revenue is unknown, not zero, so dropping them is no gain. A ferry, a flight that its schedule gives no
passengers and one flight too many for a market's demand are true costs, and are not among them.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from schedgen.domain.clock import to_local
from schedgen.domain.demand import Market
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight
from schedgen.domain.season import Season

LegDay = tuple[int, str, str]


class Unvalued(NamedTuple):
    """A booked flight. With `no_return` it has round-trip demand, but no flight takes that the other way."""

    flight: Flight
    reason: Literal["no_demand", "no_return"]
    markets: tuple[int, ...] = ()
    """The positions of those round-trip markets."""


def unvalued_flights(instance: Instance, given: Sequence[Flight], booked: Sequence[Flight]) -> list[Unvalued]:
    """`given` has the schedule's own loads, and `booked` the same flights with passengers routed at best."""
    one_way = {(day, *market.route) for market in instance.markets if market.one_way for day in market.days}
    round_trips = _round_trip_markets(instance)
    loads = {flight: own.passengers for own, flight in zip(given, booked, strict=True)}
    on_leg = defaultdict[LegDay, list[Flight]](list)
    for flight in booked:
        if not flight.is_ferry:
            on_leg[flight.day, flight.origin, flight.destination].append(flight)
    found = list[Unvalued]()
    for (day, origin, destination), flights in on_leg.items():
        loaded = [flight for flight in flights if loads[flight]]
        empty = [f for f in loaded if not f.passengers and _dated_leg(instance, f) not in one_way]
        if not empty or sum(loads[f] for f in flights) <= sum(f.passengers for f in flights):
            continue
        markets = tuple(round_trips.get((day, origin, destination), ()))
        if markets:
            returns = on_leg.get((day, destination, origin), [])
            seats = sum(instance.types[instance.fleet[flight.tail].type].seats for flight in returns)
            unmatched = max(len(loaded) - len(returns), 0)
            if sum(instance.markets[index].passengers for index in markets) > seats:
                found += (Unvalued(flight, "no_return", markets) for flight in empty[:unmatched])
        elif not any(_may_stop_on(instance, market, empty[0]) for market in instance.markets):
            found += (Unvalued(flight, "no_demand") for flight in empty)
    return sorted(found, key=lambda own: own.flight.departure)


def unvalued_in_season(season: Season, given: Sequence[Flight], booked: Sequence[Flight]) -> Iterator[Unvalued]:
    """Those whose leg has no demand on their weekday in any week. Empty legs at a series' ends are true costs."""
    wanted = set[LegDay]()
    for stay in season.stays:
        for shift in season.shifts(stay):
            wanted.add(((stay.out.weekday() + shift) % 7, *stay.market.route))
            if not stay.market.one_way:
                wanted.add(((stay.back.weekday() + shift) % 7, *stay.market.route[::-1]))
    wanted |= {(flight.day, flight.origin, flight.destination) for flight in booked if flight.passengers}
    for own, flight in zip(given, booked, strict=True):
        if own.passengers and not own.is_ferry and (flight.day, flight.origin, flight.destination) not in wanted:
            yield Unvalued(flight, "no_demand")


def _round_trip_markets(instance: Instance) -> dict[LegDay, list[int]]:
    markets = defaultdict[LegDay, list[int]](list)
    for index, market in enumerate(instance.markets):
        if not market.one_way:
            for day in market.days:
                markets[day, market.origin, market.destination].append(index)
                markets[day, market.destination, market.origin].append(index)
    return markets


def _dated_leg(instance: Instance, flight: Flight) -> LegDay:
    """One-way demand goes by the local date of take-off."""
    leaves = to_local(flight.departure, instance.airports[flight.origin].timezone)
    return leaves.weekday(), flight.origin, flight.destination


def _may_stop_on(instance: Instance, market: Market, flight: Flight) -> bool:
    """Whether the flight joins one end of the market to an airport where its passengers may stop."""
    stops = {flight.origin, flight.destination} - set(market.route)
    if market.one_way or flight.day not in market.days or len(stops) != 1:
        return False
    return instance.may_stop(market, stops.pop())
