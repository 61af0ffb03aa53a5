"""A broken rule."""

from dataclasses import dataclass

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.schedule import Flight


@dataclass(frozen=True)
class Violation:
    """`rule` is a fixed short name; `flight` is None where no single flight is at fault."""

    rule: str
    message: str
    flight: Flight | None = None

    def __str__(self) -> str:
        flight = self.flight
        return f"{WEEKDAYS[flight.day]} {flight.number} ({flight.tail}): {self.message}" if flight else self.message
