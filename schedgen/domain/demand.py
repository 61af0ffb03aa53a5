"""Tour operators' demand."""

from dataclasses import dataclass, replace

from schedgen.domain.clock import WEEKDAYS


@dataclass(frozen=True)
class Market:
    """Passengers who leave home on a weekday, and as many who fly back on it. `revenue` is for one round trip."""

    day: int
    origin: str
    destination: str
    passengers: int
    revenue: float
    contracted: int = 0
    max_spill: int | None = None
    penalty: float | None = None
    """What the steps of the spill penalty are multiples of; None for the revenue."""

    def __str__(self) -> str:
        return f"{WEEKDAYS[self.day]} {self.origin}-{self.destination}"

    @property
    def route(self) -> tuple[str, str]:
        """The home airport and the airport abroad."""
        return self.origin, self.destination

    def scaled(self, passengers: float = 1.0, revenue: float = 1.0) -> "Market":
        """By those factors. Contracts grow with the demand."""
        counts = round(self.passengers * passengers), round(self.contracted * passengers)
        fare = self.revenue if revenue == 1 else round(self.revenue * revenue, 2)
        return replace(self, passengers=counts[0], contracted=counts[1], revenue=fare)
