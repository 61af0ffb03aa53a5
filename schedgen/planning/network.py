"""One day's network as arrays: legs, the minutes at which airports may be used, and the times that rotations allow."""

from typing import NamedTuple

import numpy as np

from schedgen.domain.airport import Airport
from schedgen.domain.clock import DAY, HOUR, Period, at_local, to_local
from schedgen.domain.instance import LONGEST_ROTATION
from schedgen.planning.arrays import NONE, Floats, Ints, Mask
from schedgen.planning.brief import Brief

HORIZON = 4 * DAY
"""Minutes that the network covers, from the UTC midnight before the day. It is also the time called never."""
TAKE_OFF, LANDING, FERRY = range(3)
"""Kinds of movement. A ferry need not keep holiday hours."""


class Shift(NamedTuple):
    """When an aircraft may first leave, may last leave its base, and must have landed."""

    base: int
    start: int
    last_departure: int
    end: int


class Legs(NamedTuple):
    """One type's legs by origin and destination, and its turnarounds. A leg that it may not fly takes no time."""

    block: Ints
    cost: Floats
    turnaround: Ints


class Paths(NamedTuple):
    """Padded rows of airports. Bit s marks leg s as a ferry, or passengers as staying on board after it."""

    airports: Ints
    ferries: Ints
    through: Ints


class Network:
    """Airports are numbered by position in `codes`; times are minutes since `zero`."""

    def __init__(self, brief: Brief, day: int) -> None:
        self._brief, self.instance, self.day = brief, (instance := brief.instance), day
        self.codes = sorted(instance.airports)
        self.index = {code: number for number, code in enumerate(self.codes)}
        self.airports = [instance.airports[code] for code in self.codes]
        self.zero = at_local(instance.settings.date(day - 1), 0, "UTC")
        self.is_open = np.stack([self._open_minutes(airport) for airport in self.airports], axis=1)
        """By kind of movement, airport and minute."""
        minutes = np.arange(HORIZON + 1, dtype=np.int16)
        self._next = np.minimum.accumulate(np.where(self.is_open, minutes, HORIZON)[..., ::-1], axis=2)[..., ::-1]
        self._last = np.maximum.accumulate(np.where(self.is_open, minutes, 0), axis=2)
        self._past_the_hour = np.array([to_local(self.zero, airport.timezone).minute for airport in self.airports])
        self._legs: dict[str, Legs] = {}

    def legs(self, type_name: str) -> Legs:
        """The legs that the type may fly on this day."""
        if type_name not in self._legs:
            instance, (block, cost) = self.instance, self._brief.legs(type_name)
            block = block.copy()
            for steer in instance.steering:
                if steer.rule == "forbid" and steer.day == self.day and steer.type in (None, type_name):
                    rows, columns = (self.index[a] if a else slice(None) for a in (steer.origin, steer.destination))
                    block[rows, columns] = 0
            turnaround = np.array([instance.turnaround(code, type_name) for code in self.codes])
            self._legs[type_name] = Legs(block, cost, turnaround)
        return self._legs[type_name]

    def shift(self, base: str, window: Period) -> Shift:
        """A window of an aircraft at that base."""
        midnight = at_local(self.instance.settings.date(self.day), DAY, self.instance.airports[base].timezone)
        return Shift(self.index[base], window[0] - self.zero, midnight - 1 - self.zero, window[1] - self.zero)

    def hour(self, airport: Ints | int, minutes: Ints) -> Ints:
        """A number for the local clock hour in which each minute falls."""
        hours: Ints = (self.zero + minutes.astype(int) + self._past_the_hour[airport]) // HOUR
        return hours

    def earliest_landing(
        self, origin: Ints, destination: Ints, legs: Legs, ready: Ints, shift: Shift, ferry: Mask | bool = False
    ) -> Ints:
        """For each leg, the first landing with both airports open; HORIZON if the shift has none."""
        leaving, arriving = np.where(ferry, FERRY, TAKE_OFF), np.where(ferry, FERRY, LANDING)
        departure, block = np.minimum(ready, HORIZON), legs.block[origin, destination]
        while True:
            departure = self._next[leaving, origin, departure]
            landing = self._next[arriving, destination, np.minimum(departure + block, HORIZON)]
            late = (landing > shift.end) | ((origin == shift.base) & (departure > shift.last_departure)) | (block == 0)
            if np.all(late | (landing == departure + block)):
                return np.where(late, HORIZON, landing).astype(np.int32)
            departure = np.where(late, HORIZON, landing - block)

    def earliest(self, paths: Paths, legs: Legs, shift: Shift, not_before: Ints | int = 0) -> tuple[Ints, Mask]:
        """The earliest legal take-offs of whole rotations, and which of them have any.

        A stop or a rotation that lasts too long may only be waiting for an airport, so it is tried with a later start.
        """
        count, steps = paths.airports.shape[0], paths.airports.shape[1] - 1
        departures, landings = np.full((2, count, steps), shift.start, dtype=np.int32)
        np.maximum(departures, not_before, out=departures)
        last, retry = (paths.airports != NONE).sum(axis=1) - 2, np.arange(count)
        longest_stop = self.instance.settings.max_connect_minutes
        while len(retry):
            for step in range(steps):
                rows = retry[last[retry] >= step]
                origin, destination = paths.airports[rows, step], paths.airports[rows, step + 1]
                ready = departures[rows, step]
                if step:
                    ready = np.maximum(ready, landings[rows, step - 1] + legs.turnaround[origin])
                ferry = paths.ferries[rows] >> step & 1 > 0
                landings[rows, step] = self.earliest_landing(origin, destination, legs, ready, shift, ferry)
                departures[rows, step] = landings[rows, step] - legs.block[origin, destination]
            retry = retry[landings[retry, last[retry]] < HORIZON]
            excess = np.zeros((len(retry), steps), dtype=np.int32)
            stays = paths.through[retry, None] >> np.arange(steps - 1) & 1
            excess[:, :-1] = stays * np.maximum(departures[retry, 1:] - landings[retry, :-1] - longest_stop, 0)
            overtime = landings[retry, last[retry]] - departures[retry, 0] - LONGEST_ROTATION
            excess[:, 0] = np.maximum(excess[:, 0], overtime)
            departures[retry] += excess
            retry = retry[excess.any(axis=1)]
        return departures, landings[np.arange(count), last] < HORIZON

    def latest(self, paths: Paths, legs: Legs, shift: Shift) -> Ints:
        """For legal rotations, a time after which each leg cannot take off."""
        count, steps = paths.airports.shape[0], paths.airports.shape[1] - 1
        departures, due = np.zeros((count, steps), dtype=np.int32), np.full(count, shift.end)
        for step in reversed(range(steps)):
            rows = np.flatnonzero(paths.airports[:, step + 1] != NONE)
            origin, destination = paths.airports[rows, step], paths.airports[rows, step + 1]
            ferry, block = paths.ferries[rows] >> step & 1 > 0, legs.block[origin, destination]
            leaving, arriving = np.where(ferry, FERRY, TAKE_OFF), np.where(ferry, FERRY, LANDING)
            departure = np.minimum(due[rows] - block, np.where(origin == shift.base, shift.last_departure, HORIZON))
            while True:
                landing = self._last[arriving, destination, departure + block]
                earlier = self._last[leaving, origin, np.maximum(landing - block, 0)]
                if np.array_equal(earlier, departure):
                    break
                departure = earlier
            departures[rows, step], due[rows] = departure, departure - legs.turnaround[origin]
        return departures

    def _open_minutes(self, airport: Airport) -> Mask:
        is_open, start, end = np.zeros((3, HORIZON + 1), dtype=bool), self.zero, self.zero + HORIZON
        if airport.movements_per_hour is not None:  # each hour of its slots belongs to one day alone
            date, hour = self.instance.settings.date(self.day), self.instance.settings.day_starts // HOUR * HOUR
            start, end = at_local(date, hour, airport.timezone), at_local(date, hour + DAY, airport.timezone) - 1
        for first, last in airport.open_periods(start, end):
            is_open[:, first - self.zero : last - self.zero + 1] = True
        for kind, unfriendly in (TAKE_OFF, airport.too_early), (LANDING, airport.too_late):
            for first, last in unfriendly.periods(start, end, airport.timezone) if unfriendly else ():
                is_open[kind, first - self.zero : last - self.zero + 1] = False
        return is_open
