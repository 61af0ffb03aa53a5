"""Small weeks with a choice of days, and their optimum by brute force and by HiGHS. No code is the optimiser's."""

import math
import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.builders import MONDAY, random_instance
from tests.oracle import rotations
from tests.timed import cases as timed


def flexible_week(seed, homes=2, resorts=2, aircraft=2, days=2):
    """Most markets may move, some at a cost and some under contract. Not every aircraft flies on every day."""
    pick, instance = random.Random(seed), random_instance(seed, homes, resorts, aircraft, days)
    first = min(market.day for market in instance.markets)
    markets = [
        replace(
            market,
            day=market.day - first,
            other_days=frozenset(pick.sample(range(days), pick.choice([0, 1, 2, days]))),
            shift_cost=pick.choice([0, 10, 10, 45, 900]),
            contracted=pick.choice([0, 0, market.passengers // 2]),
        )
        for market in instance.markets
    ]
    markets[0] = replace(markets[0], other_days=frozenset(range(days)))
    fleet = {
        tail: replace(own, days=frozenset(range(days)) - {pick.randrange(3 * days)})
        for tail, own in instance.fleet.items()
    }
    settings = replace(instance.settings, week_of=MONDAY, max_round_trips=2)
    return replace(instance, settings=settings, markets=tuple(markets), fleet=fleet)


def days_of(market):
    return sorted({market.day, *market.other_days})


def spread_over_days(instance):
    """A copy of each market for each of its days."""
    return replace(instance, markets=tuple(replace(m, day=day) for m in instance.markets for day in days_of(m)))


def choices(instance):
    """For each aircraft on each day: the cost of each set of routes that it can fly."""
    widest = spread_over_days(instance)
    days = sorted({market.day for market in widest.markets})
    return [
        (own, day, rotations(widest, day, own)) for own in instance.fleet.values() for day in days if day in own.days
    ]


def penalties(instance, market):
    """For each passenger who is spilled, from the first to the last."""
    steps = instance.settings.spill_penalty
    contracted = [market.revenue * steps[n * len(steps) // market.contracted] for n in range(market.contracted)]
    return [0] * (market.passengers - market.contracted) + contracted


class Program:
    """Maximise, over columns whose entries are by the name of their row."""

    def __init__(self):
        self.columns, self.rows, self.constant = [], {}, 0

    def add_passengers(self, instance, markets):
        """They need the row (route, day, type), which counts seats taken less seats flown."""
        for number, market in enumerate(markets):
            self.rows[number] = (market.passengers, market.passengers)
            most = math.inf if market.max_spill is None else market.max_spill
            self.rows["spill", number] = (0, most)
            for penalty, count in Counter(penalties(instance, market)).items():
                self.columns.append((-penalty, count, 0, {number: 1, ("spill", number): 1, "spill": 1}))
            for day, kind in product(days_of(market), instance.types.values()):
                margin = market.revenue - market.shift_cost * (day != market.day) - 2 * kind.cost_per_passenger
                self.rows[market.route, day, kind.name] = (-math.inf, 0)
                self.columns.append((margin, math.inf, 0, {number: 1, (market.route, day, kind.name): 1}))

    def best(self):
        values, most, whole, entries = zip(*self.columns, strict=True)
        matrix = np.array([[column.get(row, 0) for column in entries] for row in self.rows])
        rows = LinearConstraint(matrix, *zip(*self.rows.values(), strict=True))
        options = {"mip_rel_gap": 0, "presolve": False}
        found = milp(-np.array(values), constraints=rows, integrality=whole, bounds=Bounds(0, most), options=options)
        return -found.fun if found.success else -math.inf


def brute_force(instance):
    """The best value of every combination of rotations, with each route's passengers placed by an LP."""

    @cache
    def earned(route, flights):
        program = Program()
        program.add_passengers(instance, [market for market in instance.markets if market.route == route])
        for (day, name), count in Counter(flights).items():
            program.rows[route, day, name] = (-math.inf, count * instance.types[name].seats)
        return program.best()

    options, best = choices(instance), -math.inf
    for chosen in product(*(costs.items() for _, _, costs in options)):
        flights = {market.route: [] for market in instance.markets}
        for (aircraft, day, _), (served, _) in zip(options, chosen, strict=True):
            for route in served:
                flights[route].append((day, aircraft.type))
        revenue = sum(earned(route, tuple(sorted(own))) for route, own in flights.items())
        best = max(best, revenue - sum(cost for _, cost in chosen))
    return best


def highs_optimum(instance):
    """The best value, with a binary for each rotation of each tail on each day."""
    program = Program()
    program.add_passengers(instance, instance.markets)
    if instance.settings.max_total_spill is not None:
        program.rows["spill"] = (0, instance.settings.max_total_spill)
    for aircraft, day, costs in choices(instance):
        program.rows[aircraft.tail, day] = (0, 1)
        for served, cost in costs.items():
            entries = {(aircraft.tail, day): 1}
            for route, times in Counter(served).items():
                entries[route, day, aircraft.type] = -times * instance.types[aircraft.type].seats
                entries["flights", route, day] = times
            program.columns.append((-cost, 1, 1, entries))
    for frequency in instance.frequencies:
        _add_weeks_allowed(program, frequency)
    return program.best()


def keeps(frequency, flights):
    """Whether a week with so many flights on each day does."""
    days = [day for day, count in enumerate(flights) for _ in range(count)]
    gaps = np.diff([*days, days[0] + 7]) if days else [math.inf]
    most = math.inf if frequency.max_flights is None else frequency.max_flights
    even = math.ceil(7 / frequency.min_flights) if frequency.min_flights else math.inf
    is_spread = frequency.min_days_apart <= min(gaps) and max(gaps) <= (frequency.max_days_apart or even)
    return frequency.min_flights <= len(days) <= most and is_spread


def _add_weeks_allowed(program, frequency):
    """A binary for each week of flights that keeps it. It must have a most, so that those are few."""
    route = frequency.origin, frequency.destination
    program.rows |= {frequency: (1, 1)} | {("flights", route, day): (0, 0) for day in range(7)}
    for flights in product(range(frequency.max_flights + 1), repeat=7):
        if sum(flights) <= frequency.max_flights and keeps(frequency, flights):
            program.columns.append(
                (0, 1, 1, {frequency: 1} | {("flights", route, d): -n for d, n in enumerate(flights)})
            )


def flexible_timed_week(seed):
    """A tiny timed week in which each market that has its route to itself may take Wednesday or Thursday."""
    pick, instance = random.Random(seed), timed.tiny_week(seed)
    routes = Counter(market.route for market in instance.markets)
    flexible = {"other_days": frozenset({2, 3}), "shift_cost": pick.choice([0, 15, 40])}
    return replace(
        instance, markets=tuple(replace(m, **flexible) if routes[m.route] == 1 else m for m in instance.markets)
    )


def timed_brute_force(instance, monkeypatch):
    """Seats are counted for a copy of each market on each day, and a market fills its own day's first."""
    copies = [(market, day) for market in instance.markets for day in days_of(market)]

    def revenue(_, seats):
        total = 0
        for market in instance.markets:
            room = Counter()
            for number, (own, day) in enumerate(copies):
                if own is market:
                    back = math.inf if market.one_way else seats[number, "back"]
                    room[day == market.day] += min(seats[number, "out"], back)
            carried = min(market.passengers, room.total())
            total += market.revenue * (carried - 0.5 * max(market.contracted - carried, 0))
            total -= market.shift_cost * max(carried - room[True], 0)
        return total

    monkeypatch.setattr(timed, "_revenue", revenue)
    return timed.brute_force(spread_over_days(instance))
