"""A broken rule."""

import datetime as dt
from dataclasses import dataclass

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.schedule import Flight


@dataclass(frozen=True)
class Violation:
    """`rule` is a fixed short name; `flight` is None where no single flight is at fault."""

    rule: str
    message: str
    flight: Flight | None = None
    date: dt.date | None = None
    """In a season."""

    def __str__(self) -> str:
        flight, date = self.flight, f"{self.date} " if self.date else ""
        return date + (f"{WEEKDAYS[flight.day]} {flight.number} ({flight.tail}): " if flight else "") + self.message
