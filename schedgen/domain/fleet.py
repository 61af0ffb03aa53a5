"""Aircraft types and the tails that the airline owns or may rent."""

from dataclasses import dataclass, field

from schedgen.domain.clock import EVERY_DAY
from schedgen.domain.maintenance import Counters, Limits


@dataclass(frozen=True)
class AircraftType:
    """A type. Speed and the costs for an hour and a departure serve only to estimate legs."""

    name: str
    seats: int
    range_km: float | None = None
    speed_kmh: float | None = None
    cost_per_hour: float | None = None
    cost_per_departure: float | None = None
    cost_per_passenger: float = 0.0
    """Paid for each passenger on each flight."""
    limits: Limits = field(default_factory=Limits)
    iata: str | None = None
    """Its three-character code in SSIM files."""
    deadhead_seats: int = 6
    first_seats: int = 0
    business_seats: int = 0
    family: str | None = None
    """In a recovery a flight stays within its planned type's family. Types with none form one family."""
    model: str | None = None
    """What types share that differ only in their cabins."""
    range_minutes: int | None = None
    transit: int | None = None
    """The least minutes on the ground between linked legs, in place of the turnaround."""

    @property
    def cabins(self) -> tuple[int, int, int]:
        """Seats in first, business and economy."""
        return self.first_seats, self.business_seats, self.seats - self.first_seats - self.business_seats


@dataclass(frozen=True)
class Aircraft:
    """One tail. `rent` is paid for each day on which it flies; Monday is day 0."""

    tail: str
    type: str
    base: str | None = None
    days: frozenset[int] = EVERY_DAY
    rent: float = 0.0
    counters: Counters = field(default_factory=Counters)
    available_from: int | None = None
    available_until: int | None = None
    """Local minutes past the midnight at which each of its days begins, at its base; the end may pass 24:00."""
    pick_up: str | None = None
    return_to: str | None = None
    """Where it is before and after a day's flying, if not at its base."""
    positioning: float = 0.0
    """Paid once in a week in which it flies."""


@dataclass(frozen=True)
class Handling:
    """What holds for one type at one airport."""

    turnaround: int | None = None
    barred: bool = False
