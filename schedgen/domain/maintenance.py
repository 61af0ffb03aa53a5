"""Maintenance: limits between checks, checks, and the stations that do them."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field

from schedgen.domain.clock import DAY, Minute, Period, at_local, to_local


@dataclass(frozen=True)
class Limits:
    """The most that a type may fly between two checks. None is no limit."""

    minutes: int | None = None
    cycles: int | None = None
    days: int | None = None

    def due(self, checked: dt.date | None, zone: str) -> Minute | None:
        """The last landing allowed after a check that began on that date: the end of the last of its days."""
        return None if self.days is None or checked is None else at_local(checked, (self.days + 1) * DAY, zone)


@dataclass(frozen=True)
class Counters:
    """A tail's use since its last check, as the schedule begins."""

    minutes: int = 0
    cycles: int = 0
    checked: dt.date | None = None


@dataclass(frozen=True)
class Check:
    """A tail in the hangar. It resets all counters. One that is not `fixed` may be moved."""

    tail: str
    airport: str
    start: Minute
    end: Minute
    fixed: bool = False
    station: "Station | None" = field(default=None, compare=False)
    """In a recovery, the station at which it is added; None if it was planned."""


@dataclass(frozen=True)
class Station:
    """Where further checks can be done, within a daily slot, within a dated one, or else at any time."""

    airport: str
    minutes: int
    cost: float = 0.0
    type: str | None = None
    daily: tuple[int, int] | None = None
    """Local minutes past midnight; the end may pass 24:00."""
    dated: Period | None = None
    capacity: int | None = None
    """Checks in one slot, beyond those planned. With no slots, it is the checks that start on one local day."""

    def slots(self, start: Minute, end: Minute, zone: str) -> Iterator[Period]:
        """The first and last minute at which a check may begin, for each slot in which one can between those times."""
        if self.dated:
            slots = [(self.dated[0], self.dated[1] - self.minutes)]
        else:
            first = to_local(start, zone).date()
            dates = (first + dt.timedelta(days=n) for n in range(-1, (end - start) // DAY + 2))
            opens, closes = self.daily or (0, DAY)
            short = self.minutes if self.daily else 1
            slots = [(at_local(date, opens, zone), at_local(date, closes, zone) - short) for date in dates]
        return (slot for slot in slots if max(slot[0], start) <= min(slot[1], end))
