"""Share a schedule's profit out among its flights and its markets, so that each set of shares adds up to it."""

from collections import Counter, defaultdict

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Booking, Flight, Schedule
from schedgen.rules.profit import leg_cost


def flight_profits(instance: Instance, schedule: Schedule) -> dict[Flight, float]:
    """A journey's revenue is shared between its flights by block time."""
    profits = {flight: -cost for flight, cost in _costs(instance, schedule).items()}
    for booking, flights in schedule.journeys():
        revenue = _revenue(instance, booking, flights[0])
        for flight in flights:
            profits[flight] += revenue * _block(flight) / sum(map(_block, flights))
    return profits


def market_profits(instance: Instance, schedule: Schedule) -> dict[int | None, float]:
    """A flight's costs fall on its passengers equally. Those of empty flights are under None."""
    profits = defaultdict[int | None, float](float)
    for flight, cost in _costs(instance, schedule).items():
        if not flight.passengers:
            profits[None] -= cost
        for booking in flight.bookings:
            profits[booking.market] -= cost * booking.passengers / flight.passengers
    for booking, flights in schedule.journeys():
        profits[booking.market] += _revenue(instance, booking, flights[0])
    return dict(profits)


def _revenue(instance: Instance, booking: Booking, first: Flight) -> float:
    market = instance.markets[booking.market]
    return booking.passengers * market.journey_revenue_on(instance.travel_day(market, first))


def _costs(instance: Instance, schedule: Schedule) -> dict[Flight, float]:
    """Rent and positioning are shared by block time."""
    day, week = Counter[tuple[str, int]](), Counter[str]()
    for flight in schedule.flights:
        day[flight.tail, flight.day] += _block(flight)
        week[flight.tail] += _block(flight)
    costs = defaultdict[Flight, float](float)
    for flight in schedule.flights:
        aircraft = instance.fleet[flight.tail]
        hire = aircraft.rent / day[flight.tail, flight.day] + aircraft.positioning / week[flight.tail]
        passengers = instance.types[aircraft.type].cost_per_passenger * flight.passengers
        costs[flight] += leg_cost(instance, flight) + passengers + hire * _block(flight)
    return costs


def _block(flight: Flight) -> int:
    return flight.arrival - flight.departure
