"""Synthetic recovery cases of the sizes in the two papers. Times are UTC, and airports are points on a plane."""

import datetime as dt
import math
import random
from dataclasses import replace
from itertools import permutations

from schedgen.domain.airport import Airport
from schedgen.domain.clock import DAY, HOUR, at_local
from schedgen.domain.disruption import Disruption
from schedgen.domain.fleet import Aircraft, AircraftType
from schedgen.domain.instance import Instance, Settings
from schedgen.domain.legs import Leg
from schedgen.domain.maintenance import Counters, Limits, Station
from schedgen.domain.policy import Policy
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.situation import Situation

MONDAY = dt.date(2027, 7, 5)
ZERO = at_local(MONDAY, 0, "UTC")


def domestic_day(seed: int, *, breakdown: bool) -> Situation:
    """30 aircraft of 5 types, 215 short flights and 32 airports, with delays of up to an hour and no ferries.

    Either one aircraft is grounded for six hours, or four flights are delayed by 15 to 40 minutes.
    """
    pick = random.Random(seed)
    types = [AircraftType(f"T{seats}", seats) for seats in (34, 50, 72, 112, 150)]
    instance = airline(pick, types, aircraft=30, airports=32, hubs=3, blocks=(15, 125), turnaround=10)
    schedule = shuttles(pick, instance, flights=215, days=1, ground=(10, 70))
    if breakdown:
        struck = pick.choice([f for f in schedule.flights if 8 * HOUR <= f.departure - ZERO <= 10 * HOUR])
        disruptions = [Disruption("grounded", struck.tail, struck.departure, struck.departure + 6 * HOUR)]
    else:
        late = pick.sample([f for f in schedule.flights if 7 * HOUR <= f.departure - ZERO <= 12 * HOUR], 4)
        disruptions = [Disruption("delayed", f.number, ZERO, f.departure, pick.randint(15, 40)) for f in late]
    return Situation(
        instance,
        schedule,
        tuple(disruptions),
        ZERO + 5 * HOUR,
        ZERO + DAY + 3 * HOUR,
        Policy(max_delay=60, ferries=False),
    )


def maintenance_week(seed: int) -> Situation:
    """16 aircraft and 242 flights over 7 days, with no checks planned and no ferries. Two are grounded on Monday."""
    pick = random.Random(seed)
    kind = AircraftType("T", 180, limits=Limits(minutes=45 * HOUR, cycles=20))
    instance = airline(pick, [kind], aircraft=16, airports=16, hubs=3, blocks=(90, 260), turnaround=45)
    fleet = {}
    for tail, aircraft in instance.fleet.items():
        worn = pick.uniform(0.1, 0.85)
        fleet[tail] = replace(aircraft, counters=Counters(round(worn * 45 * HOUR), round(worn * pick.uniform(14, 20))))
    stations = tuple(Station(f"A{hub}", 8 * HOUR, pick.randrange(2000, 4001, 500)) for hub in range(2))
    instance = replace(instance, fleet=fleet, stations=stations)
    schedule = shuttles(pick, instance, flights=242, days=7, ground=(45, 120))
    grounded = tuple(Disruption("grounded", tail, ZERO, ZERO + 14 * HOUR) for tail in pick.sample(sorted(fleet), 2))
    return Situation(
        instance, schedule, grounded, ZERO, ZERO + 7 * DAY + 3 * HOUR, Policy(max_delay=180, ferries=False)
    )


def airline(  # noqa: PLR0913
    pick: random.Random,
    types: list[AircraftType],
    *,
    aircraft: int,
    airports: int,
    hubs: int,
    blocks: tuple[int, int],
    turnaround: int,
) -> Instance:
    """The first airports are hubs, and the bases of all aircraft."""
    points = {f"A{n}": (pick.random(), pick.random()) for n in range(airports)}
    legs: dict[tuple[str, str, str], Leg] = {}
    for a, b in permutations(points, 2):
        block = blocks[0] + (blocks[1] - blocks[0]) * min(math.dist(points[a], points[b]), 1)
        legs |= {(a, b, kind.name): Leg(5 * round(block / 5), 0) for kind in types}
    bases = pick.choices(list(points)[:hubs], range(hubs, 0, -1), k=aircraft)
    return Instance(
        Settings(MONDAY),
        {code: Airport(code, n < hubs, "UTC", turnaround=turnaround) for n, code in enumerate(points)},
        {kind.name: kind for kind in types},
        {f"P{n}": Aircraft(f"P{n}", types[n % len(types)].name, base) for n, base in enumerate(bases)},
        legs=legs,
    )


def shuttles(pick: random.Random, instance: Instance, *, flights: int, days: int, ground: tuple[int, int]) -> Schedule:
    """Each aircraft shuttles between hubs and other airports, mostly returning to the hub that it left."""
    hubs = [code for code, airport in instance.airports.items() if airport.is_home]
    spokes = [code for code in instance.airports if code not in hubs]
    shifts = [(tail, day) for tail in instance.fleet for day in range(days)]
    counts = dict.fromkeys(shifts, 2 * (flights // len(shifts) // 2))
    rest = flights - sum(counts.values())
    for number, shift in enumerate(pick.sample(shifts, math.ceil(rest / 2))):
        counts[shift] += min(2, rest - 2 * number)
    planned: list[Flight] = []
    for tail, aircraft in instance.fleet.items():
        place = hub = aircraft.base or ""
        time, seats = 0, instance.types[aircraft.type].seats
        for day in range(days):
            time = max(time, ZERO + day * DAY + pick.randrange(330, 480, 5))
            for _ in range(counts[tail, day]):
                hub = pick.choice(hubs) if place in spokes and pick.random() < 0.25 else hub
                there = pick.choice(spokes) if place in hubs else hub
                landing = time + (instance.legs or {})[place, there, aircraft.type].block_minutes
                load = round(seats * pick.uniform(0.4, 0.95))
                planned.append(Flight(f"F{len(planned)}", day, tail, place, there, time, landing, load))
                place, time = there, landing + pick.randrange(ground[0], ground[1] + 1, 5)
    return Schedule(tuple(planned))
