"""Tiny random instances with mixed rules. Every time is a whole hour, so that brute force can try them all."""

import random
from dataclasses import replace

from schedgen.domain.airport import Airport, Daily
from schedgen.domain.clock import at_local
from schedgen.domain.demand import Market
from schedgen.domain.fleet import Aircraft, AircraftType, Handling
from schedgen.domain.instance import Instance, Settings
from schedgen.domain.legs import Leg
from schedgen.domain.maintenance import Check
from schedgen.domain.steering import Steer
from tests.builders import MONDAY

RULES = (
    "via",
    "bases",
    "reposition",
    "rental",
    "contracts",
    "limits",
    "airports",
    "slots",
    "checks",
    "steering",
    "open",
)
HOMES, RESORTS = ("G", "H"), ("A", "B")


def mixed_instance(seed, rules):
    """Two home airports, two abroad and two aircraft, with the named rules in force."""
    pick = random.Random(seed)
    days = (0, 1) if {"bases", "reposition", "limits", "open"} & set(rules) else (0,)
    airports = {c: Airport(c, True, "UTC", 60 * pick.choice([6, 7]), 60 * pick.choice([17, 18]), 60, 60) for c in HOMES}
    airports |= {code: Airport(code, False, "UTC", turnaround=60, connect=60) for code in RESORTS}
    types = {"S": AircraftType("S", 100), "L": AircraftType("L", 160, cost_per_passenger=pick.choice([0, 0, 3]))}
    blocks = {(home, resort): pick.choice([2, 2, 3]) for home in HOMES for resort in RESORTS}
    legs = {
        (*pair, name): Leg(60 * hours, hours * (600 + 8 * kind.seats) + pick.randrange(200))
        for pair, hours in (blocks | {HOMES: 1, RESORTS: 1}).items()
        for name, kind in types.items()
    }
    markets = [
        Market(day, *pair, pick.randint(20, 200), hours * pick.randint(30, 70))
        for day in days
        for pair, hours in blocks.items()
        if pick.random() < 0.85
    ]
    fleet = {tail: Aircraft(tail, pick.choice("SL"), pick.choice(HOMES), frozenset({0, 1, 2})) for tail in "PQ"}
    settings = Settings(MONDAY, max_round_trips=2, empty_legs=pick.random() < 0.5, max_connect_minutes=120)
    instance = Instance(settings, airports, types, fleet, tuple(markets) or (Market(0, "G", "A", 90, 120),), legs)
    for rule in rules:
        instance = globals()[f"_with_{rule}"](instance, pick)
    return instance


def _airport(instance, code, **changes):
    return replace(instance, airports=instance.airports | {code: replace(instance.airports[code], **changes)})


def _aircraft(instance, tail, **changes):
    return replace(instance, fleet=instance.fleet | {tail: replace(instance.fleet[tail], **changes)})


def _with_via(instance, pick):
    via = pick.choice([{HOMES}, {HOMES[::-1]}, {RESORTS}, {HOMES, RESORTS}])
    markets = tuple(replace(market, passengers=market.passengers * 2 // 3) for market in instance.markets)
    settings = replace(instance.settings, change_aircraft=pick.random() < 0.75)
    return replace(instance, via=frozenset(via), markets=markets, settings=settings)


def _with_bases(instance, pick):
    instance = _aircraft(_aircraft(instance, "P", base=None), "Q", base=pick.choice([None, "G"]))
    return _airport(instance, pick.choice(HOMES), parking=1)


def _with_reposition(instance, pick):
    markets = [m for m in instance.markets if (m.origin == "G") == (m.day == 0) or pick.random() < 0.2]
    markets = tuple(replace(m, passengers=pick.randint(90, 200), revenue=m.revenue * 3 // 2) for m in markets)
    settings = replace(instance.settings, reposition=True, max_round_trips=pick.choice([1, 1, 2]))
    return _aircraft(replace(instance, settings=settings, markets=markets or instance.markets), "P", base=None)


def _with_rental(instance, pick):
    base = instance.fleet["Q"].base or "G"
    other = "H" if base == "G" else "G"
    return _aircraft(
        instance,
        "Q",
        base=base,
        days=frozenset({0}),
        rent=pick.choice([500, 2000]),
        positioning=pick.choice([0, 1500]),
        available_from=pick.choice([None, 480]),
        available_until=pick.choice([None, 960]),
        pick_up=pick.choice([None, other]),
        return_to=pick.choice([None, other]),
    )


def _with_contracts(instance, pick):
    markets = [
        replace(m, contracted=pick.randint(0, m.passengers), penalty=pick.choice([None, 30])) for m in instance.markets
    ]
    return replace(instance, markets=tuple(markets))


def _with_limits(instance, pick):
    markets = [
        replace(m, max_spill=pick.randint(0, m.passengers) if pick.random() < 0.3 else None) for m in instance.markets
    ]
    total = round(sum(market.passengers for market in markets) * pick.uniform(0.15, 0.6))
    settings = replace(instance.settings, max_total_spill=pick.choice([None, total, total]))
    return replace(instance, markets=tuple(markets), settings=settings)


def _with_airports(instance, pick):
    starts = pick.sample(range(8, 16), 2)
    curfews = tuple(Daily(60 * hour - 59, 60 * hour + 119) for hour in starts)
    instance = _airport(instance, pick.choice(HOMES + RESORTS), curfews=curfews)
    instance = _airport(instance, pick.choice(HOMES), earliest_departure=480, latest_arrival=pick.choice([None, 960]))
    handling = {
        (pick.choice(HOMES + RESORTS), "L"): Handling(120),
        (pick.choice(RESORTS), "S"): Handling(None, pick.random() < 0.5),
    }
    return replace(instance, handling=handling)


def _with_slots(instance, pick):
    instance = _aircraft(
        instance, "Q", base=instance.fleet["Q"].base if instance.fleet["Q"].rent else instance.fleet["P"].base
    )
    for code in pick.sample(HOMES + RESORTS, 3):
        instance = _airport(instance, code, movements_per_hour=1)
    return instance


def _with_checks(instance, pick):
    start = at_local(MONDAY, 60 * pick.choice([5, 11, 12, 15]), "UTC")
    return replace(instance, checks=(Check("P", instance.fleet["P"].base or "H", start, start + 120, True),))


def _with_steering(instance, pick):
    pinned, forbidden = pick.sample([(home, resort) for home in HOMES for resort in RESORTS], 2)
    pin = Steer("pin", 0, *pinned[:: pick.choice([1, -1])], departure=pick.choice([None, 660, 720]))
    return replace(instance, steering=(pin, Steer("forbid", 0, *forbidden, pick.choice([None, "S", "L"]))))


def _with_open(instance, pick):
    """One home airport is open so briefly that an aircraft can hardly leave it and be back."""
    instance = _airport(instance, "G", opens=600, closes=pick.choice([720, 840, 900]))
    for tail in (tail for tail, aircraft in instance.fleet.items() if not aircraft.rent):
        instance = _aircraft(instance, tail, base=None)
    trips = 1 if instance.via or instance.settings.max_total_spill else pick.choice([1, 1, 2])
    return replace(
        instance, settings=replace(instance.settings, symmetric=False, reposition=True, max_round_trips=trips)
    )
