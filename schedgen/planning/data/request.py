"""What planning is asked, and what it makes of hard limits.

It maximises the *value* of a plan: profit less penalties, the price of changes, and a big-M penalty for each
passenger or flight by which a hard limit is missed. So every plan has a value, every relaxation is feasible, and a
bound on the value holds for the plans that meet the limits, whatever the size of M.
"""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations

import numpy as np

from schedgen.domain.clock import DAY
from schedgen.domain.instance import Instance
from schedgen.domain.steering import Start, Steer
from schedgen.planning.data.arrays import Floats, Ints


@dataclass(frozen=True)
class Request:
    """With `strict`, `big_m` is larger than all the money in the week, which is safe but hard on the LP solver."""

    instance: Instance
    start: Start | None = None
    strict: bool = False

    @cached_property
    def pins(self) -> list[Steer]:
        """The flights that must be flown."""
        return [steer for steer in self.instance.steering if steer.rule == "pin"]

    @cached_property
    def asked_for(self) -> list[Steer]:
        """The flights that may have to be flown with nobody on board: pins, and any that a least frequency counts."""
        legs = [(own.origin, own.destination) for own in self.instance.frequencies if own.longest_gap]
        return [
            *self.pins,
            *(Steer("pin", day, origin, destination) for origin, destination in legs for day in range(7)),
        ]

    @property
    def is_timed(self) -> bool:
        """Whether it is planned as timed flights, and not as daily rotations."""
        return self.instance.is_timed or bool(self.start and self.start.is_timed)

    @property
    def change_price(self) -> float:
        """For each flight that is dropped or added."""
        return self.start.price if self.start else 0.0

    @cached_property
    def kept(self) -> Counter[tuple[int, str, str, str]]:
        """The flights that it costs something to drop, by day, origin, destination and type."""
        flights = self.start.schedule.flights if self.start and self.start.price else ()
        return Counter((f.day, f.origin, f.destination, self.instance.fleet[f.tail].type) for f in flights)

    @cached_property
    def days(self) -> tuple[int, ...]:
        """The days on which anything may be worth flying."""
        instance = self.instance
        has_free_base = any(aircraft.base is None for aircraft in instance.fleet.values())
        if self.is_timed or (instance.settings.reposition and has_free_base):
            return tuple(range(7))
        wanted = {day for market in instance.markets for day in market.days} | {pin.day for pin in self.asked_for}
        return tuple(sorted(wanted | {day for day, *_ in self.kept}))

    def with_round_trips(self, most: int) -> "Request":
        """The same with at most so many to a rotation. It shares the tables of legs, which are slow to make."""
        instance = replace(self.instance, settings=replace(self.instance.settings, max_round_trips=most))
        narrowed = replace(self, instance=instance)
        narrowed._legs.update(self._legs)
        return narrowed

    def legs(self, type_name: str) -> tuple[Ints, Floats]:
        """A type's block times and costs, by the alphabetical positions of origin and destination. Zero for no leg."""
        if type_name not in self._legs:
            instance, index = self.instance, {code: n for n, code in enumerate(sorted(self.instance.airports))}
            block, cost = np.zeros((len(index), len(index)), dtype=np.int32), np.zeros((len(index), len(index)))
            listed = (way for a, b, name in instance.legs or () if name == type_name for way in ((a, b), (b, a)))
            for origin, destination in permutations(index, 2) if instance.legs is None else listed:
                if leg := instance.leg(origin, destination, type_name):
                    at = index[origin], index[destination]
                    block[at], cost[at] = leg.block_minutes, leg.cost
            self._legs[type_name] = block, cost
        return self._legs[type_name]

    @cached_property
    def floor(self) -> float:
        """No plan that meets the hard limits has a lower value."""
        steps = self.instance.settings.spill_penalty
        penalties = sum(m.contracted * max(m.revenue, m.penalty or 0) * steps[-1] for m in self.instance.markets)
        penalties += sum(m.passengers * max(m.shift_cost - m.revenue, 0) for m in self.instance.markets)
        flying = sum(len(aircraft.days & set(self.days)) for aircraft in self.instance.fleet.values())
        return -(penalties + flying * self._dearest_day + self.change_price * self.kept.total())

    @cached_property
    def big_m(self) -> float:
        """The penalty for each passenger or flight by which a hard limit is missed."""
        markets = self.instance.markets
        if self.strict:
            return 2 * (sum(market.passengers * market.revenue for market in markets) - self.floor) + 1
        seats = max((kind.seats for kind in self.instance.types.values()), default=0)
        fare = max((market.revenue for market in markets), default=0)
        return self._dearest_day + self.instance.settings.max_round_trips * seats * fare + 1

    @cached_property
    def _dearest_day(self) -> float:
        """More than one aircraft can cost in a day: its round trips, a pair of via flights and two ferries."""
        instance = self.instance
        dearest = max((float(self.legs(name)[1].max(initial=0)) for name in instance.types), default=0)
        full = max((kind.seats * kind.cost_per_passenger for kind in instance.types.values()), default=0)
        rent = max((aircraft.rent + aircraft.positioning for aircraft in instance.fleet.values()), default=0)
        flights, moving = 2 * instance.settings.max_round_trips + 4, 0.0
        if self.is_timed:  # as many as fit into a day, each moved as far as it may be
            blocks = (self.legs(name)[0] for name in instance.types)
            shortest = min((int(block[block > 0].min(initial=DAY)) for block in blocks), default=DAY)
            turnaround = min(instance.turnaround(code, name) for code in instance.airports for name in instance.types)
            flights = max(flights, DAY // max(shortest - instance.settings.block_tolerance + turnaround, 1) + 1)
            if self.start:
                moving = self.start.retime_cost * (2 * DAY if self.start.retime is None else self.start.retime)
        settings = instance.settings
        prices = self.change_price + settings.night_cost + settings.crew_away_cost + 2 * (settings.new_slot_cost or 0)
        prices += settings.knock_on_cost * settings.delay_chance * settings.delay_minutes * flights
        return flights * (dearest + full + prices + moving) + rent

    @cached_property
    def _legs(self) -> dict[str, tuple[Ints, Floats]]:
        return {}
