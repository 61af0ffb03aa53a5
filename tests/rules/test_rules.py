from dataclasses import replace

import pytest

from schedgen.domain.airport import Daily
from schedgen.domain.clock import at_local
from schedgen.domain.fleet import Aircraft, AircraftType, Handling
from schedgen.domain.legs import Leg
from schedgen.domain.maintenance import Check
from schedgen.domain.schedule import Booking, Flight, Schedule
from schedgen.domain.steering import Steer
from schedgen.rules.legality import violations
from schedgen.rules.profit import accounts
from tests.builders import MONDAY, abroad, home, tiny

INSTANCE = tiny([home("H1"), home("H2"), abroad("A")], [("H1", "A", 90, 50), ("H2", "A", 90, 50)])
SIX = at_local(MONDAY, 360, "UTC")
OUT = Flight("X1", 0, "P1", "H1", "A", SIX, SIX + 120, 80, (Booking(0, 80),))
BACK = Flight("X2", 0, "P1", "A", "H1", SIX + 170, SIX + 290, 80, (Booking(0, 80),))


def moved(flight, minutes, **changes):
    return replace(flight, departure=flight.departure + minutes, arrival=flight.arrival + minutes, **changes)


def booked(*bookings):
    return [
        replace(flight, passengers=booking.passengers, bookings=(booking,))
        for flight, booking in zip((OUT, BACK), bookings, strict=True)
    ]


EMPTY = [replace(flight, passengers=0, bookings=()) for flight in (OUT, BACK)]
ALWAYS_OPEN = {"airports": INSTANCE.airports | {"H1": home("H1", None, None)}}


def at_home(**changes):
    return {"airports": INSTANCE.airports | {"H1": replace(home("H1"), **changes)}}


def flown_by(**changes):
    return {"fleet": {"P1": replace(INSTANCE.fleet["P1"], **changes)}}


CASES = {
    "none": (set(), {}, [OUT, BACK]),
    "short turn": ({"turnaround"}, {}, [OUT, moved(BACK, -1)]),
    "before opening": ({"opening_hours"}, {}, [moved(OUT, -1), BACK]),
    "landing at closing": (set(), {}, [OUT, moved(BACK, 730)]),
    "landing after closing": ({"opening_hours"}, {}, [OUT, moved(BACK, 731)]),
    "too fast": ({"block_time"}, {}, [replace(OUT, arrival=SIX + 119), BACK]),
    "unlisted leg": ({"leg"}, {"legs": {}}, [OUT, BACK]),
    "jump": ({"continuity"}, {}, [OUT, moved(EMPTY[0], 300), moved(BACK, 300)]),
    "away at night": ({"base"}, {}, [EMPTY[0], replace(EMPTY[1], destination="H2")]),
    "other base": ({"base"}, {"fleet": {"P1": Aircraft("P1", "T", "H2")}}, [OUT, BACK]),
    "day off": ({"availability"}, {"fleet": {"P1": Aircraft("P1", "T", "H1", frozenset({1}))}}, [OUT, BACK]),
    "wrong date": ({"day"}, {}, [moved(OUT, 1440), moved(BACK, 1440)]),
    "too long": ({"day"}, ALWAYS_OPEN, [OUT, moved(BACK, 1031)]),
    "too many trips": (
        {"round_trips"},
        {"settings": replace(INSTANCE.settings, max_round_trips=1)},
        [OUT, BACK, *(moved(flight, 400) for flight in EMPTY)],
    ),
    "into next week": (
        {"turnaround"},
        ALWAYS_OPEN,
        [OUT, BACK, *(moved(f, 9770 - 170 + d, day=6) for f, d in zip(EMPTY, (0, 170), strict=True))],
    ),
    "overfull": ({"seats"}, {"types": {"T": AircraftType("T", 79)}}, [OUT, BACK]),
    "stranded": ({"return"}, {}, booked(Booking(0, 80), Booking(0, 79))),
    "invented passengers": ({"demand"}, {}, booked(Booking(0, 91), Booking(0, 91))),
    "unbooked passenger": ({"booking"}, {}, [replace(OUT, passengers=81), BACK]),
    "another market": ({"booking"}, {}, booked(Booking(1, 80), Booking(1, 80))),
    "type's turn": ({"turnaround"}, {"handling": {("A", "T"): Handling(51)}}, [OUT, BACK]),
    "barred": ({"barred"}, {"handling": {("A", "T"): Handling(barred=True)}}, [OUT, BACK]),
    "curfew": ({"opening_hours"}, at_home(curfews=(Daily(640, 650),)), [OUT, BACK]),
    "too early": ({"holiday_hours"}, at_home(earliest_departure=361), [OUT, BACK]),
    "too late": ({"holiday_hours"}, at_home(latest_arrival=649), [OUT, BACK]),
    "no slot": (
        {"slots"},
        {"airports": INSTANCE.airports | {"A": replace(abroad("A"), movements_per_hour=1)}},
        [OUT, BACK],
    ),
    "no parking": ({"parking"}, at_home(parking=0) | flown_by(base=None), [OUT, BACK]),
    "before the rental": ({"availability"}, flown_by(available_from=361), [OUT, BACK]),
    "after the rental": ({"availability"}, flown_by(available_until=649), [OUT, BACK]),
    "not picked up": ({"base"}, flown_by(pick_up="H2"), [OUT, BACK]),
    "not returned": ({"base"}, flown_by(return_to="H2"), [OUT, BACK]),
    "open week": (
        {"closure"},
        flown_by(base=None) | {"settings": replace(INSTANCE.settings, reposition=True)},
        [EMPTY[0], replace(EMPTY[1], destination="H2")],
    ),
    "abroad in its check": ({"maintenance"}, {"checks": (Check("P1", "H1", SIX + 130, SIX + 140),)}, [OUT, BACK]),
    "check after landing": (set(), {"checks": (Check("P1", "H1", SIX + 290, SIX + 400),)}, [OUT, BACK]),
    "market's spill": ({"spill"}, {"markets": (replace(INSTANCE.markets[0], max_spill=9),)}, [OUT, BACK]),
    "total spill": ({"spill"}, {"settings": replace(INSTANCE.settings, max_total_spill=99)}, [OUT, BACK]),
    "forbidden": ({"forbidden"}, {"steering": (Steer("forbid", 0, None, "A"),)}, [OUT, BACK]),
    "pin missed": ({"pinned"}, {"steering": (Steer("pin", 0, "H1", "A", departure=365),)}, [OUT, BACK]),
    "pin kept": (set(), {"steering": (Steer("pin", 0, "H1", "A", departure=360),)}, [OUT, BACK]),
}


@pytest.mark.parametrize(("broken", "changes", "flights"), CASES.values(), ids=CASES)
def test_each_rule_is_caught_and_no_other(broken, changes, flights):
    found = violations(replace(INSTANCE, **changes), Schedule(tuple(flights)))
    assert {violation.rule for violation in found} == broken


def test_profit_is_revenue_less_legs_rent_and_passenger_costs():
    types, fleet = {"T": AircraftType("T", 100, cost_per_passenger=2)}, {"P1": Aircraft("P1", "T", "H1", rent=300)}
    books = accounts(replace(INSTANCE, types=types, fleet=fleet), Schedule((OUT, BACK)))
    assert books.carried == (80, 0)
    assert books.profit == 80 * 50 - 2 * 1000 - 300 - 160 * 2


@pytest.mark.parametrize(
    ("wait", "via", "settings", "broken"),
    [
        (45, ("H2", "H1"), {}, set()),
        (180, ("H2", "H1"), {}, set()),
        (44, ("H2", "H1"), {}, {"connection"}),
        (181, ("H2", "H1"), {}, {"connection"}),
        (60, ("H2", "H1"), {"change_aircraft": False}, {"connection"}),
        (60, ("H1", "H2"), {}, {"booking"}),
    ],
)
def test_a_change_of_aircraft(wait, via, settings, broken):
    out, back = (Booking(1, 80, journey) for journey in (1, 2))
    trunk = [moved(flight, 300, bookings=(booking,)) for flight, booking in ((OUT, out), (BACK, back))]
    feeders = [
        Flight("F1", 0, "P2", "H2", "H1", SIX + 270 - wait, SIX + 300 - wait, 80, (out,)),
        Flight("F2", 0, "P2", "H1", "H2", SIX + 650, SIX + 680, 80, (back,)),
    ]
    instance = replace(
        INSTANCE,
        settings=replace(INSTANCE.settings, **settings),
        fleet=INSTANCE.fleet | {"P2": Aircraft("P2", "T", "H2")},
        legs=INSTANCE.legs | {("H1", "H2", "T"): Leg(30, 100)},
        via=frozenset([via]),
    )
    assert {violation.rule for violation in violations(instance, Schedule((*trunk, *feeders)))} == broken
