"""Time inside the product: whole minutes since 1970-01-01 00:00 UTC."""

import datetime as dt
from functools import cache, lru_cache
from typing import TypeAlias
from zoneinfo import ZoneInfo

Minute: TypeAlias = int
Period: TypeAlias = tuple[Minute, Minute]
"""A stretch of time, both ends included."""

HOUR = 60
DAY = 24 * HOUR
WEEK = 7 * DAY
SMALL_HOURS_END = 5 * HOUR
"""A night departure leaves from midnight up to this local time."""
NIGHT = 23 * HOUR, 6 * HOUR
"""A night movement is a take-off or landing from the first local time up to the second."""
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
"""Names by weekday number; Monday is 0."""
EVERY_DAY = frozenset(range(7))
_zone = cache(ZoneInfo)
"""ZoneInfo itself keeps only the last eight, and reads the others from disk again."""


def to_minute(moment: dt.datetime) -> Minute:
    """The minute in which an offset-aware moment falls."""
    return int(moment.timestamp() // 60)


@lru_cache(maxsize=1 << 16)
def to_local(minute: Minute, zone: str) -> dt.datetime:
    """What clocks in the zone show at that minute."""
    return dt.datetime.fromtimestamp(minute * 60, _zone(zone))


@lru_cache(maxsize=1 << 14)
def at_local(date: dt.date, clock: int, zone: str) -> Minute:
    """When clocks in the zone show `clock` minutes past the date's midnight.

    A time that a clock change repeats means its first occurrence. One that it skips means the change itself.
    """
    wall = dt.datetime.combine(date, dt.time()) + dt.timedelta(minutes=clock)
    minute = to_minute(wall.replace(tzinfo=_zone(zone)))
    while to_local(minute - 1, zone).replace(tzinfo=None) >= wall:
        minute -= 1
    return minute


def local_clock(minute: Minute, zone: str) -> int:
    """The minutes past midnight that clocks in the zone show at that minute."""
    local = to_local(minute, zone)
    return local.hour * HOUR + local.minute


def cyclic_gap(first: Minute, second: Minute) -> int:
    """The minutes from one time to another, the shorter way round the week. It is negative if the second is earlier."""
    return (second - first + WEEK // 2) % WEEK - WEEK // 2


def clock_text(clock: int) -> str:
    """Minutes past midnight as HH:MM."""
    return f"{clock // HOUR:02d}:{clock % HOUR:02d}"


def day_and_time(minute: Minute, zone: str) -> str:
    """Such as Sat 06:30."""
    local = to_local(minute, zone)
    return f"{WEEKDAYS[local.weekday()]} {local:%H:%M}"


def without(periods: list[Period], gap: Period) -> list[Period]:
    """What is left of the periods outside the gap."""
    parts = (part for low, high in periods for part in ((low, min(high, gap[0] - 1)), (max(low, gap[1] + 1), high)))
    return [(low, high) for low, high in parts if low <= high]


def is_at_night(minute: Minute, zone: str) -> bool:
    """Whether a take-off or landing then is a night movement."""
    begins, ends = NIGHT
    return not ends <= local_clock(minute, zone) < begins
