"""Passengers' itineraries, and what it costs to disturb them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from schedgen.domain.clock import Minute

CABINS = ("first", "business", "economy")
"""Names by cabin number; a higher number is a lower cabin."""
ECONOMY = 2


class Seat(NamedTuple):
    """A place on a flight. `planned` is that flight's departure in the schedule under repair."""

    flight: str
    origin: str
    destination: str
    departure: Minute
    arrival: Minute
    planned: Minute
    cabin: int = ECONOMY

    @property
    def key(self) -> tuple[str, Minute]:
        """The same for a flight before and after a recovery."""
        return self.flight, self.planned

    @property
    def minutes(self) -> int:
        """From departure to arrival."""
        return self.arrival - self.departure


class Party(NamedTuple):
    """Passengers with one itinerary, as it was sold to them. `fare` is for one of them."""

    name: str
    passengers: int
    fare: float
    is_return: bool
    seats: tuple[Seat, ...]

    @property
    def cabin(self) -> int:
        """The best that they booked."""
        return min(seat.cabin for seat in self.seats)


class Trip(NamedTuple):
    """What becomes of some of a party. Those who are `cancelled` keep only the flights that had left."""

    party: Party
    passengers: int
    seats: tuple[Seat, ...]
    cancelled: bool = False


class Band(NamedTuple):
    """Compensation for a passenger who arrives over `late` minutes late, or with None not at all.

    It holds for trips with that many minutes in the air or more, up to the next length that has bands.
    """

    trip_minutes: int
    late: int | None
    amount: float


class Terms(NamedTuple):
    """What one passenger of a party costs. `steps` has compensation by lateness, in rising order."""

    per_minute: float
    steps: tuple[tuple[int, float], ...]
    latest: float
    cancellation: float
    refund: float
    """With the compensation for not arriving."""

    def compensation(self, late: int) -> float:
        """For arriving that late."""
        return next((amount for over, amount in reversed(self.steps) if late > over), 0.0)


@dataclass(frozen=True, kw_only=True)
class Tariff:
    """Rates for one passenger, by booked cabin and by haul: that of a trip's longest kind of leg, by default 0.

    `abandon` stands in for `cancel` on a return, and once a trip has begun; nor does `latest` limit the lateness of
    those. `downgrade` is for each flight, by booked cabin, cabin flown and the leg's haul. With `keep_seats`, those
    booked on a single flight stay on it if it flies with room for them, and are only ever moved to another direct one.
    """

    delay: Mapping[tuple[int, int], float]
    cancel: Mapping[tuple[int, int], float]
    abandon: Mapping[tuple[int, int], float]
    downgrade: Mapping[tuple[int, int, int], float]
    refund: float = 1.0
    bands: tuple[Band, ...] = ()
    hauls: Mapping[tuple[str, str], int] = field(default_factory=dict)
    latest: Mapping[int, int] = field(default_factory=dict)
    keep_seats: bool = True

    def haul(self, origin: str, destination: str) -> int:
        """Of one leg."""
        return self.hauls.get((origin, destination), 0)

    def terms(self, party: Party, *, has_begun: bool) -> Terms:
        """The party's own rates."""
        haul = max(self.haul(seat.origin, seat.destination) for seat in party.seats)
        key, is_away = (party.cabin, haul), party.is_return or has_begun
        minutes = sum(seat.minutes for seat in party.seats)
        length = max((band.trip_minutes for band in self.bands if band.trip_minutes <= minutes), default=None)
        own = {band.late: band.amount for band in self.bands if band.trip_minutes == length}
        return Terms(
            per_minute=self.delay[key],
            steps=tuple(sorted((late, amount) for late, amount in own.items() if late is not None)),
            latest=math.inf if is_away else self.latest.get(haul, math.inf),
            cancellation=(self.abandon if is_away else self.cancel)[key],
            refund=self.refund * party.fare + own.get(None, 0.0),
        )
