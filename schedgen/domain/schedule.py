"""A timed schedule: what planning hands to everything after it."""

from collections import defaultdict
from dataclasses import dataclass

from schedgen.domain.clock import Minute


@dataclass(frozen=True)
class Booking:
    """Passengers of one market on one flight. `market` is a position in the instance's markets."""

    market: int
    passengers: int


@dataclass(frozen=True)
class Flight:
    """One take-off and landing. `day` is the weekday on which its rotation starts; Monday is 0."""

    number: str
    day: int
    tail: str
    origin: str
    destination: str
    departure: Minute
    arrival: Minute
    bookings: tuple[Booking, ...] = ()

    @property
    def passengers(self) -> int:
        """Everyone on board."""
        return sum(booking.passengers for booking in self.bookings)


@dataclass(frozen=True)
class Schedule:
    """Flights with their tails and passengers."""

    flights: tuple[Flight, ...] = ()

    def lines(self) -> dict[str, list[Flight]]:
        """Each tail's flights in order of departure."""
        lines = defaultdict(list)
        for flight in sorted(self.flights, key=lambda flight: flight.departure):
            lines[flight.tail].append(flight)
        return dict(lines)

    def rotations(self) -> dict[tuple[str, int], list[Flight]]:
        """Each tail's flights of each day, in order of departure."""
        rotations = defaultdict(list)
        for tail, line in self.lines().items():
            for flight in line:
                rotations[tail, flight.day].append(flight)
        return dict(rotations)
