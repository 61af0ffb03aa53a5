"""How often a route is flown in a week, and how its days are spread."""

import math
from typing import NamedTuple


class Frequency(NamedTuple):
    """It counts the flights from `origin` to `destination`, but for ferries, each on its `day`. The week repeats."""

    origin: str
    destination: str
    min_flights: int = 0
    max_flights: int | None = None
    min_days_apart: int = 0
    """From one flight to the next: 1 allows one a day, and 2 leaves a day free between them."""
    max_days_apart: int | None = None
    """Likewise. With None, `min_flights` are spread evenly."""

    def __str__(self) -> str:
        return f"{self.origin}-{self.destination}"

    @property
    def longest_gap(self) -> int | None:
        """The most days from one flight to the next. None if the route need not be flown."""
        if self.max_days_apart is None and self.min_flights:
            return math.ceil(7 / self.min_flights)
        return self.max_days_apart
