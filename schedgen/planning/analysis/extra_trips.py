"""What further trips would earn from the passengers whom a week spills, if nothing else in it changed."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from schedgen.domain.clock import DAY
from schedgen.domain.demand import Market
from schedgen.domain.fleet import Aircraft
from schedgen.domain.schedule import Schedule
from schedgen.planning.analysis.spare_slots import SpareSlots
from schedgen.planning.analysis.timed_spill import can_serve, spilled_worths
from schedgen.planning.data.request import Request


class _Trip(NamedTuple):
    """A flight for a market on one of its days, and the flight back."""

    market: int
    day: int
    minutes: int
    cost: float


class ExtraTrips:
    """Estimates only: no trip is timed, and no flight of the week is moved to make room for one."""

    def __init__(self, request: Request, schedule: Schedule, carried: Sequence[int]) -> None:
        self._instance, self._schedule = request.instance, schedule
        self._markets = request.instance.markets
        spilling = [number for number, market in enumerate(self._markets) if carried[number] < market.passengers]
        self._worths = {number: spilled_worths(request, number, carried[number]).tolist() for number in spilling}
        self._on_route = defaultdict[tuple[tuple[str, str], bool], list[int]](list)
        for number in spilling:
            self._on_route[self._markets[number].route, self._markets[number].one_way].append(number)

    def of_aircraft(self, aircraft: Aircraft) -> float:
        """What one more like it would earn. It takes the trips that pay most for each minute, until its week is full.

        A full week is that of the plan's busiest aircraft. A day takes trips for as long as it has any minutes left.
        """
        week_left, busy = self._busiest_week(), Counter[int]()
        boarded, earned = Counter[int](), 0.0
        trips = self._trips(aircraft, self._worths, SpareSlots(self._instance, self._schedule))
        queue = [(-self._gain(trip, aircraft, Counter()) / trip.minutes, trip) for trip in trips]
        heapq.heapify(queue)
        while queue and queue[0][0] < 0:
            _, trip = heapq.heappop(queue)
            fits_day = not busy[trip.day] or busy[trip.day] + trip.minutes <= self._day_length(aircraft)
            if trip.minutes > week_left or not fits_day:
                continue
            after = boarded.copy()
            gain = self._gain(trip, aircraft, after)
            if gain > 0 and (not queue or -gain / trip.minutes <= queue[0][0]):  # no other has come to pay more
                boarded, earned, week_left = after, earned + gain, week_left - trip.minutes
                busy[trip.day] += trip.minutes
            heapq.heappush(queue, (-gain / trip.minutes, trip))
        return earned

    def of_slots(self, airport: str, markets: Collection[int]) -> float:
        """The most that one trip for those markets would earn, with slots at that airport and an aircraft to spare."""
        elsewhere = {code: held for code, held in self._instance.slots.items() if code != airport}
        spare = SpareSlots(replace(self._instance, slots=elsewhere), self._schedule)
        fleet = dict.fromkeys(aircraft.terms for aircraft in self._instance.fleet.values())
        gains = (self._gain(trip, own, Counter()) for own in fleet for trip in self._trips(own, markets, spare))
        return max((0.0, *gains))

    def _trips(self, aircraft: Aircraft, markets: Collection[int], spare: SpareSlots) -> list[_Trip]:
        """Those from its base, or from anywhere if it has none. Their cost includes any new slots."""
        instance, trips = self._instance, []
        for number in markets:
            market = self._markets[number]
            legs = [instance.leg(*ends, aircraft.type) for ends in (market.route, market.route[::-1])]
            if not (legs[0] and legs[1] and aircraft.base in (None, *market.route)):
                continue
            minutes = legs[0].block_minutes + legs[1].block_minutes
            minutes += sum(instance.turnaround(code, aircraft.type) for code in market.route)
            for day in market.days:
                that_day = replace(market.on_own_day(), day=day)
                if can_serve(instance, aircraft, that_day):
                    cost = legs[0].cost + legs[1].cost + aircraft.rent + spare.cost_of_trip(that_day, aircraft.type)
                    trips.append(_Trip(number, day, minutes, cost))
        return trips

    def _gain(self, trip: _Trip, aircraft: Aircraft, boarded: Counter[int]) -> float:
        """Seat the dearest who are left, and count them in `boarded`. A one-way flight's way back has its own."""
        market, kind = self._markets[trip.market], self._instance.types[aircraft.type]
        passenger_cost = kind.cost_per_passenger * (1 if market.one_way else 2)
        gain = -trip.cost
        for route in (market.route, market.route[::-1]) if market.one_way else (market.route,):
            waiting = [
                (worth - _shift_cost(self._markets[number], trip.day) - passenger_cost, number)
                for number in self._on_route[route, market.one_way]
                if trip.day in self._markets[number].days
                for worth in self._worths[number][boarded[number] : boarded[number] + kind.seats]
            ]
            for margin, number in sorted(waiting, reverse=True)[: kind.seats]:
                if margin > 0:
                    gain += margin
                    boarded[number] += 1
        return gain

    def _busiest_week(self) -> int:
        """In minutes of flying and turning. With few flights in the plan, half of all the minutes that there are."""
        instance, busy = self._instance, Counter[str]()
        for f in self._schedule.flights:
            busy[f.tail] += f.arrival - f.departure + instance.turnaround(f.destination, instance.fleet[f.tail].type)
        return max((7 * DAY // 2, *busy.values()))

    def _day_length(self, aircraft: Aircraft) -> int:
        base = self._instance.airports[aircraft.base] if aircraft.base else None
        if base is None or base.opens is None or base.closes is None:
            return DAY
        return (base.closes - base.opens) % DAY + base.turnaround or DAY


def _shift_cost(market: Market, day: int) -> float:
    return market.revenue - market.revenue_on(day)
