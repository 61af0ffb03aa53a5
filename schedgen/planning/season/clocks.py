"""Local times for whole arrays of moments in a season."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial

import numpy as np

from schedgen.domain.clock import DAY, WEEK, Minute, at_local, to_local
from schedgen.domain.instance import Instance
from schedgen.domain.season import Season, monday_of
from schedgen.planning.data.arrays import Ints
from schedgen.planning.timed.model.points import SPAN


class LocalClocks:
    """Airports are numbered in alphabetical order."""

    def __init__(self, instance: Instance, season: Season) -> None:
        self._monday = at_local(monday_of(season.first), 0, "UTC")
        span = range(self._monday - WEEK, at_local(season.last, 2 * WEEK, "UTC"), DAY)
        zones = [instance.airports[code].timezone for code in sorted(instance.airports)]
        changes = {zone: list(_offsets(zone, span)) for zone in set(zones)}
        rows = [(number * SPAN + since, offset) for number, zone in enumerate(zones) for since, offset in changes[zone]]
        self._keys, self._offsets = np.array(rows, dtype=int).reshape(-1, 2).T

    def local(self, airport: Ints, minute: Ints) -> Ints:
        """What the clocks there show, in minutes from the midnight that begins the season's first calendar week."""
        offset = self._offsets[np.searchsorted(self._keys, airport * SPAN + minute, side="right") - 1]
        local: Ints = minute + offset - self._monday
        return local


def _offsets(zone: str, days: range) -> Iterator[tuple[Minute, int]]:
    """Each of the zone's offsets from UTC, with the minute from which it holds."""
    current = _offset(zone, days[0])
    yield 0, current
    for end in days[1:]:
        if _offset(zone, end) != current:
            current, minutes = _offset(zone, end), range(end - DAY, end + 1)
            yield minutes[bisect_left(minutes, True, key=partial(_has_offset, zone, current))], current


def _offset(zone: str, minute: Minute) -> int:
    return (to_local(minute, zone).utcoffset() or dt.timedelta()) // dt.timedelta(minutes=1)


def _has_offset(zone: str, offset: int, minute: Minute) -> bool:
    return _offset(zone, minute) == offset
