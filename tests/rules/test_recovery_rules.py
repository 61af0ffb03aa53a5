from dataclasses import replace

import pytest

from schedgen.domain.disruption import Disruption
from schedgen.domain.fleet import Aircraft, AircraftType
from schedgen.domain.maintenance import Check, Limits, Station
from schedgen.domain.policy import Policy
from schedgen.domain.schedule import Schedule
from schedgen.domain.situation import Situation
from schedgen.rules.recovery import recovery_violations
from tests.recovery.cases import airline, at, flights

PLANNED = flights("F1 P A B 8:00 \n F2 P B A 10:00 \n F3 P A C 32:00")
F1, F2, F3 = (replace(flight, planned=flight) for flight in PLANNED)
STATION = Station("A", 60, daily=(720, 1000), capacity=1)
FLEET = ["P", Aircraft("Q", "T", "A"), Aircraft("R", "T", "B", days=frozenset({4}))]
SITUATION = Situation(airline(FLEET, stations=(STATION,)), Schedule(PLANNED), (), at("9:00"), at("20:00"))
FERRY = replace(flights("X Q A B 12:00 0")[0], is_ferry=True)


def moved(flight, minutes):
    return replace(flight, departure=flight.departure + minutes, arrival=flight.arrival + minutes)


def hit(kind, subject, start, end, value=0):
    return {"disruptions": (Disruption(kind, subject, at(start), at(end), value),)}


def check(tail, start, station=STATION):
    return Check(tail, "A", at(start), at(start) + 60, station=station)


CASES = {
    "none": (set(), {}, [F1, moved(F2, 360), F3, FERRY], []),
    "lost flight": ({"accounting"}, {}, [F1, F2], []),
    "frozen": ({"frozen"}, {}, [moved(F1, 5), F2, F3], []),
    "early": ({"departure"}, {}, [F1, moved(F2, -1), F3], []),
    "too late": ({"departure"}, {}, [F1, moved(F2, 361), F3], []),
    "late after the window": ({"departure"}, {}, [F1, F2, moved(F3, 1)], []),
    "imposed delay": ({"departure"}, hit("delayed", "F2", "9:00", "10:00", 5), [F1, F2, F3], []),
    "imposed cancellation": ({"cancelled"}, hit("cancelled", "F2", "9:00", "10:00"), [F1, F2, F3], []),
    "grounded": ({"grounded"}, hit("grounded", "P", "10:59", "12:00"), [F1, F2, F3], []),
    "closed": ({"closed"}, hit("closed", "A", "11:00", "11:01"), [F1, F2, F3], []),
    "capacity": ({"capacity"}, hit("capacity", "A", "12:00", "13:00", 1), [F1, moved(F2, 60), F3, FERRY], []),
    "curfew": (
        {"opening_hours"},
        {"instance": airline(FLEET, airports={"B": {"opens": 0, "closes": 600}})},
        [F1, moved(F2, 1), F3],
        [],
    ),
    "block time": ({"block_time"}, {}, [F1, replace(F2, arrival=F2.arrival - 1), F3], []),
    "lost passengers": ({"seats"}, {}, [F1, replace(F2, passengers=99), F3], []),
    "ferry not allowed": ({"ferry"}, {"policy": Policy(ferries=False)}, [F1, F2, F3, FERRY], []),
    "elsewhere": ({"continuity"}, {}, [F1, F2, F3, replace(FERRY, origin="C")], []),
    "short turn": ({"turnaround"}, {}, [F1, F2, F3, FERRY, moved(replace(FERRY, origin="B", destination="A"), 89)], []),
    "day off": ({"availability"}, {}, [F1, F2, F3, replace(FERRY, tail="R", origin="B", destination="C")], []),
    "another tail": ({"back_to_plan"}, {"policy": Policy(same_tail=True)}, [F1, F2, replace(F3, tail="Q")], []),
    "worn out": (
        {"maintenance_limit"},
        {"instance": airline(FLEET, [AircraftType("T", 100, limits=Limits(cycles=2))])},
        [F1, F2, F3],
        [],
    ),
    "good check": (set(), {}, [F1, F2, F3], [check("P", "12:00")]),
    "check out of its slot": ({"station"}, {}, [F1, F2, F3], [check("P", "11:59")]),
    "slot overfull": ({"station"}, {}, [F1, F2, F3], [check("P", "12:00"), check("Q", "14:00")]),
    "check elsewhere": ({"check"}, {}, [F1, F2, F3], [check("R", "12:00")]),
    "invented check": ({"check"}, {}, [F1, F2, F3], [check("P", "12:00", None)]),
}


@pytest.mark.parametrize(("broken", "changes", "flown", "checks"), CASES.values(), ids=CASES)
def test_each_rule_is_caught_and_no_other(broken, changes, flown, checks):
    found = recovery_violations(replace(SITUATION, **changes), Schedule(tuple(flown), tuple(checks)))
    assert {violation.rule for violation in found} == broken
