from dataclasses import replace

import pytest

from schedgen.domain.clock import at_local
from schedgen.domain.fleet import Aircraft, AircraftType
from schedgen.domain.schedule import Booking, Flight, Schedule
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
