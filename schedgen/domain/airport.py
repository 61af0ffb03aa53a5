"""Airports, their opening hours and the distances between them."""

import datetime as dt
import math
from dataclasses import dataclass

from schedgen.domain.clock import DAY, HOUR, Minute, Period, to_local

EARTH_RADIUS_KM = 6371.0


@dataclass(frozen=True)
class Airport:
    """An airport. `opens` and `closes` are local minutes past midnight, both included; None is open all day."""

    code: str
    is_home: bool
    timezone: str
    opens: int | None = None
    closes: int | None = None
    turnaround: int = 45
    connect: int = 45
    parking: int | None = None
    movements_per_hour: int | None = None
    position: tuple[float, float] | None = None
    """Latitude and longitude in degrees."""
    other_codes: tuple[str, ...] = ()

    @property
    def hours(self) -> tuple[int, int] | None:
        """Opening and closing from one local midnight, so that closing may pass 24:00. None if always open."""
        if self.opens is None or self.closes is None or (self.closes - self.opens) % DAY == 0:
            return None
        opens = self.opens % DAY
        return opens, opens + (self.closes - opens) % DAY

    def is_open(self, minute: Minute) -> bool:
        """Whether an aircraft may take off or land at that minute."""
        if self.hours is None:
            return True
        opens, closes = self.hours
        now = to_local(minute, self.timezone)
        return (now.hour * HOUR + now.minute - opens) % DAY <= closes - opens

    def open_periods(self, start: Minute, end: Minute) -> list[Period]:
        """The stretches between start and end in which the airport is open."""
        if self.hours is None:
            return [(start, end)]
        opens, closes = self.hours
        periods: list[Period] = []
        for first, last, offset in _steady_offsets(start, end, self.timezone):
            for midnight in range((first + offset) // DAY * DAY - DAY - offset, last + 1, DAY):
                low, high = max(first, midnight + opens), min(last, midnight + closes)
                if low <= high:
                    joins = periods and periods[-1][1] + 1 == low
                    periods.append((periods.pop()[0] if joins else low, high))
        return periods


def distance_km(first: Airport, second: Airport) -> float | None:
    """The great-circle distance, or None if a position is unknown."""
    if first.position is None or second.position is None:
        return None
    lat1, lon1, lat2, lon2 = map(math.radians, (*first.position, *second.position))
    chord = math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(chord, 1.0)))


def _steady_offsets(start: Minute, end: Minute, zone: str) -> list[tuple[Minute, Minute, int]]:
    """Cut a stretch of time at clock changes, into pieces with their offset from UTC in minutes."""

    def offset(minute: Minute) -> int:
        return (to_local(minute, zone).utcoffset() or dt.timedelta()) // dt.timedelta(minutes=1)

    if offset(start) == offset(end) and end - start <= 7 * DAY:
        return [(start, end, offset(start))]
    middle = (start + end) // 2
    return _steady_offsets(start, middle, zone) + _steady_offsets(middle + 1, end, zone)
