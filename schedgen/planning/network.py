"""One day's network of home airports and airports abroad, as arrays: legs, opening hours and earliest times."""

from typing import NamedTuple

import numpy as np

from schedgen.domain.clock import DAY, at_local
from schedgen.domain.instance import LONGEST_ROTATION, Instance
from schedgen.planning.arrays import Floats, Ints, Mask

HORIZON = 4 * DAY
"""Minutes that the network covers, from the UTC midnight before the day. It is also the time called never."""


class FlyingDay(NamedTuple):
    """When a base's aircraft may first leave it, may last leave it, and must be back."""

    base: int
    start: int
    last_departure: int
    end: int


class Legs(NamedTuple):
    """One type's legs by origin and destination. The block time is zero unless it can fly both ways."""

    block: Ints
    cost: Floats


class Network:
    """Airports are numbered by position in `codes`; times are minutes since `zero`."""

    def __init__(self, instance: Instance, day: int) -> None:
        self.instance, self.day = instance, day
        self.codes = sorted(instance.airports)
        self.index = {code: number for number, code in enumerate(self.codes)}
        self.airports = [instance.airports[code] for code in self.codes]
        self.zero = at_local(instance.settings.date(day - 1), 0, "UTC")
        self.turnaround = np.array([airport.turnaround for airport in self.airports])
        self.is_open = np.zeros((len(self.codes), HORIZON + 1), dtype=bool)
        for number, airport in enumerate(self.airports):
            for first, last in airport.open_periods(self.zero, self.zero + HORIZON):
                self.is_open[number, first - self.zero : last - self.zero + 1] = True
        open_minutes = np.where(self.is_open, np.arange(HORIZON + 1), HORIZON)
        self._next_open = np.minimum.accumulate(open_minutes[:, ::-1], axis=1)[:, ::-1].astype(np.int32)
        self._legs: dict[str, Legs] = {}

    def legs(self, type_name: str) -> Legs:
        """The type's legs between home and abroad."""
        if type_name not in self._legs:
            shape = len(self.codes), len(self.codes)
            block, cost = np.zeros(shape, dtype=np.int32), np.zeros(shape)
            is_home = np.array([airport.is_home for airport in self.airports])
            for a, b in np.argwhere(is_home[:, None] != is_home).tolist():
                if leg := self.instance.leg(self.codes[a], self.codes[b], type_name):
                    block[a, b], cost[a, b] = leg.block_minutes, leg.cost
            self._legs[type_name] = Legs(np.where(block.T > 0, block, 0), cost)
        return self._legs[type_name]

    def flying_day(self, base: str) -> FlyingDay:
        """The base's day. It ends a turnaround before the next one starts, which makes days independent."""
        airport, settings = self.instance.airports[base], self.instance.settings
        opens, closes = airport.hours or (settings.day_starts, settings.day_starts + DAY)
        start, midnight, end, tomorrow = (
            at_local(settings.date(self.day), clock, airport.timezone) - self.zero
            for clock in (opens, DAY, closes, opens + DAY)
        )
        return FlyingDay(self.index[base], start, midnight - 1, min(end, tomorrow - airport.turnaround))

    def earliest_landing(self, origin: Ints, destination: Ints, block: Ints, ready: Ints, day: FlyingDay) -> Ints:
        """For each leg, the first landing with both airports open; HORIZON if the flying day has none."""
        departure = np.minimum(ready, HORIZON)
        while True:
            departure = self._next_open[origin, departure]
            landing = self._next_open[destination, np.minimum(departure + block, HORIZON)]
            late = (landing > day.end) | ((origin == day.base) & (departure > day.last_departure))
            if np.all(late | (landing == departure + block)):
                return np.where(late, HORIZON, landing)
            departure = np.where(late, HORIZON, landing - block)

    def earliest_landings(self, paths: Ints, legs: Legs, day: FlyingDay) -> tuple[Ints, Mask]:
        """The earliest legal timing of whole rotations of one length, and which of them have one.

        A rotation that lasts too long may only be waiting for an airport to open, so it is tried with a later start.
        """
        landings = np.zeros((len(paths), paths.shape[1] - 1), dtype=np.int32)
        retry, ready = np.arange(len(paths)), np.full(len(paths), day.start)
        while len(retry):
            for step in range(landings.shape[1]):
                origin, destination = paths[retry, step], paths[retry, step + 1]
                landed = self.earliest_landing(origin, destination, legs.block[origin, destination], ready, day)
                landings[retry, step], ready = landed, landed + self.turnaround[destination]
            first, last = landings[retry, 0] - legs.block[paths[retry, 0], paths[retry, 1]], landings[retry, -1]
            too_long = (last < HORIZON) & (last - first > LONGEST_ROTATION)
            retry, ready = retry[too_long], last[too_long] - LONGEST_ROTATION
        return landings, landings[:, -1] < HORIZON
