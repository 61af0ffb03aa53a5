"""What it takes a type to fly from one airport to another, as given or as estimated."""

import math
from dataclasses import dataclass

from schedgen.domain.fleet import AircraftType

DEFAULT_SPEED_KMH = 800.0
TAXI_AND_CLIMB_MINUTES = 30
DEFAULT_HOUR_COST = (1500.0, 16.0)
"""A fixed part and a part for each seat."""
DEFAULT_DEPARTURE_COST = (500.0, 5.0)


@dataclass(frozen=True)
class Leg:
    """One direction between two airports, for one type."""

    block_minutes: int
    cost: float


def estimate_block(kind: AircraftType, km: float) -> int:
    """Cruise time plus an allowance for taxi and climb, rounded up to five minutes."""
    minutes = TAXI_AND_CLIMB_MINUTES + 60 * km / (kind.speed_kmh or DEFAULT_SPEED_KMH)
    return 5 * math.ceil(minutes / 5)


def estimate_cost(kind: AircraftType, block_minutes: int) -> float:
    """At the type's rates."""
    hourly, departure = cost_rates(kind)
    return round(hourly * block_minutes / 60 + departure, 2)


def cost_rates(kind: AircraftType) -> tuple[float, float]:
    """For an hour and a departure: the type's own where it gives any; otherwise typical ones for its size."""
    hourly, departure = kind.cost_per_hour, kind.cost_per_departure
    if hourly is None and departure is None:
        hourly, departure = (fixed + seat * kind.seats for fixed, seat in (DEFAULT_HOUR_COST, DEFAULT_DEPARTURE_COST))
    return hourly or 0.0, departure or 0.0
