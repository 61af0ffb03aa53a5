"""Make parties of a schedule's passengers."""

from collections import Counter
from dataclasses import replace

from schedgen.domain.clock import to_local
from schedgen.domain.crew import OtherFlight
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.travel import ECONOMY, Party, Seat, named_apart


def seat_on(flight: Flight | OtherFlight, cabin: int = ECONOMY) -> Seat:
    """A seat on a flight as it stands."""
    return Seat(
        flight.number, flight.origin, flight.destination, flight.departure, flight.arrival, flight.departure, cabin
    )


def with_parties(instance: Instance, schedule: Schedule) -> Schedule:
    """Bookings become parties, at their journey's revenue. So do any other passengers, flight by flight."""
    parties, fares = list(schedule.parties), {frozenset(m.route): m.journey_revenue for m in instance.markets}
    one_way_fares = {(day, *m.route): m.revenue_on(day) for m in instance.markets if m.one_way for day in m.days[1:]}
    one_way_fares |= {(m.day, *m.route): m.revenue for m in instance.markets if m.one_way}
    fares |= {frozenset(m.route): m.journey_revenue for m in instance.markets if not m.one_way}
    for booking, flights in () if parties else schedule.journeys():
        market, seats = instance.markets[booking.market], tuple(map(seat_on, flights))
        name = f"{'+'.join(flight.number for flight in flights)}/{booking.market + 1}"
        is_return = is_homeward(instance, flights[0]) if market.one_way else flights[0].origin != market.origin
        fare = market.journey_revenue_on(instance.travel_day(market, flights[0]))
        parties.append(Party(name, booking.passengers, fare, is_return, seats))
    booked = Counter[object]()
    for party in parties:
        booked.update({seat.key: party.passengers for seat in party.seats})
    for f in schedule.flights:
        if (others := f.passengers - booked[f.number, f.departure]) > 0:
            weekday = to_local(f.departure, instance.airports[f.origin].timezone).weekday()
            route_fare = fares.get(frozenset((f.origin, f.destination)), 0.0)
            fare = one_way_fares.get((weekday, f.origin, f.destination), route_fare)
            parties.append(Party(f.number, others, fare, is_homeward(instance, f), (seat_on(f),)))
    return replace(schedule, parties=named_apart(party for party in parties if party.passengers))


def is_homeward(instance: Instance, flight: Flight) -> bool:
    """Whether it comes from abroad to a home airport."""
    return instance.airports[flight.destination].is_home and not instance.airports[flight.origin].is_home
