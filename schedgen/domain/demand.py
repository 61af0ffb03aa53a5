"""Tour operators' demand."""

from dataclasses import dataclass, replace

from schedgen.domain.clock import DAY, WEEKDAYS


@dataclass(frozen=True)
class Market:
    """Passengers who leave home on a weekday, and as many who fly back on it. `revenue` is for one round trip.

    Those of a `one_way` market fly once, between any two airports, on that local date. `revenue` is for that journey.
    Any of them will also travel on one of `other_days`, for `shift_cost` less. They then fly back on that weekday.
    """

    day: int
    origin: str
    destination: str
    passengers: int
    revenue: float
    contracted: int = 0
    max_spill: int | None = None
    penalty: float | None = None
    """What the steps of the spill penalty are multiples of; None for the revenue."""
    one_way: bool = False
    window: tuple[int, int] | None = None
    """The first and last local minute past midnight at which they may leave their origin. It may pass midnight."""
    other_days: frozenset[int] = frozenset()
    shift_cost: float = 0.0

    def __str__(self) -> str:
        return f"{WEEKDAYS[self.day]} {self.origin}-{self.destination}"

    @property
    def route(self) -> tuple[str, str]:
        """Its origin and destination. For a round trip, those are the home airport and the airport abroad."""
        return self.origin, self.destination

    @property
    def days(self) -> tuple[int, ...]:
        """The weekdays on which its passengers will travel, their own first."""
        return self.day, *sorted(self.other_days - {self.day})

    @property
    def is_flexible(self) -> bool:
        """Whether it has a choice of days."""
        return len(self.days) > 1

    @property
    def journey_revenue(self) -> float:
        """What one passenger pays for one direction, on the market's own day."""
        return self.journey_revenue_on(self.day)

    def revenue_on(self, day: int) -> float:
        """What one passenger pays who travels on that weekday."""
        return self.revenue - self.shift_cost if day in self.days[1:] else self.revenue

    def journey_revenue_on(self, day: int) -> float:
        """The same, for one direction."""
        return self.revenue_on(day) if self.one_way else self.revenue_on(day) / 2

    def on_own_day(self) -> "Market":
        """With no choice of days."""
        return replace(self, other_days=frozenset(), shift_cost=0.0)

    def scaled(self, passengers: float = 1.0, revenue: float = 1.0) -> "Market":
        """By those factors. Contracts grow with the demand."""
        counts = round(self.passengers * passengers), round(self.contracted * passengers)
        fare = self.revenue if revenue == 1 else round(self.revenue * revenue, 2)
        return replace(self, passengers=counts[0], contracted=counts[1], revenue=fare)


def in_window(window: tuple[int, int] | None, clock: int) -> bool:
    """Whether a local time of day lies in a market's departure window."""
    if window is None:
        return True
    earliest, latest = window
    return (clock - earliest) % DAY <= (latest - earliest) % DAY
