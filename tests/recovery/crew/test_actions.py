from dataclasses import replace

import pytest

from schedgen import Costs, Fault, StandardRules, build_rosters, evaluate, recover
from schedgen.domain.crew import DutyLimit, OtherFlight
from schedgen.domain.disruption import Disruption
from schedgen.domain.fleet import Aircraft, AircraftType
from tests.recovery.cases import airline, at, flights
from tests.recovery.crew.cases import crewed

COSTS = Costs()
CHANGE = flights("""
    F1 P1 A B 8:00 100
    F2 P1 B A 15:00 100
    F3 P2 B A 9:45 10
    F4 P2 A B 12:00 100
""")
ROUND_TRIP = flights("F1 P1 A B 8:00 \n F2 P1 B A 9:30")


def delayed(number, clock, minutes):
    return Disruption("delayed", number, at("6:00"), at(clock), minutes)


def absent(name):
    return Disruption("absent", name, at("6:00"), at("23:00"))


def told(result):
    return {
        name: " ".join("+" * (t.activity == "deadhead") + (t.flight or "standby") for t in tasks)
        for name, tasks in result.schedule.rosters.items()
    }


def delays(result):
    return {f.number: late for f in result.schedule.flights if (late := f.departure - f.planned.departure)}


def changing_crew(**more):
    return crewed(airline(["P1", "P2"]), CHANGE, {"x": "F1 F3 F4 F2", "s": "6:00 14:00"}, **more)


def test_a_ten_minute_delay_saves_a_deadhead():
    shuttle = OtherFlight("Z", "A", "B", at("8:00"), at("9:00"), fare=90)
    instance, schedule = changing_crew(others=[shuttle])
    first, both = (recover(instance, schedule, [delayed("F1", "8:00", 10)], sequential=s) for s in (True, False))
    assert (first.summary["deadheads"], delays(first)) == (2, {"F1": 10})  # one out, and one home
    assert (delays(both), both.summary["deadheads"], both.cost) == ({"F1": 10, "F3": 10}, 0, 1000 + 100)
    assert first.cost > both.cost + COSTS.deadhead


def test_only_the_integrated_method_can_crew_a_missed_connection():
    instance, schedule = changing_crew()
    first, both = (recover(instance, schedule, [delayed("F1", "8:00", 37)], sequential=s) for s in (True, False))
    assert sorted(f.number for f in first.schedule.cancelled) == ["F3", "F4"]
    assert (both.summary["cancelled"], delays(both)) == (0, {"F1": 37, "F3": 37})


def test_standby_is_called_and_the_flight_waits_to_the_minute_for_them():
    instance, schedule = crewed(airline(["P1"]), ROUND_TRIP, {"x": "F1 F2", "s": "6:00 14:00"}, call_out=73)
    result = recover(instance, schedule, [absent("x")])
    assert (told(result), delays(result)) == ({"s": "F1 F2"}, {"F1": 13, "F2": 13})  # 06:00 + 73 + 60 to report
    assert result.cost == 2 * 13 * 100 + 2 * COSTS.crew_change + COSTS.crew_call
    assert "Crew s: called from standby; operate F1 A-B on Mon 08:13, F2 B-A on Mon 09:43" in result.summary["actions"]


def test_a_free_member_needs_notice_so_the_flights_are_cancelled():
    instance, schedule = crewed(airline(["P1"]), ROUND_TRIP, {"x": "F1 F2", "free": ""})
    result = recover(instance, schedule, [absent("x")])
    assert (result.schedule.flights, result.cost) == ((), 200 * COSTS.cancel)


def test_a_relief_deadheads_on_our_own_flight_when_the_duty_would_be_too_long():
    instance, schedule = crewed(
        airline(["P1"]), flights("F1 P1 A B 9:00 \n F2 P1 B A 12:00"), {"x": "F1 F2", "s": "6:00 14:00"}
    )
    instance = replace(instance, crew=replace(instance.crew, duty_limits=(DutyLimit(0, 1, 600), DutyLimit(0, 2, 300))))
    result = recover(instance, schedule, [delayed("F2", "12:00", 30)], now="2027-07-05 07:00", max_delay=0)
    assert told(result) in ({"x": "F1 +F2", "s": "+F1 F2"}, {"x": "+F1 F2", "s": "F1 +F2"})
    assert result.cost == 3000 + COSTS.crew_change + 2 * COSTS.deadhead + COSTS.crew_call


@pytest.mark.parametrize(("ratings", "cancelled"), [("SL", 0), ("S", 2)])
def test_another_type_needs_a_rating(ratings, cancelled):
    types = [AircraftType("S", 100), AircraftType("L", 150)]
    instance, schedule = crewed(
        airline([Aircraft("P1", "S"), Aircraft("P2", "L", "A")], types), ROUND_TRIP, {"x": "F1 F2"}
    )
    members = {"x": replace(instance.crew.members["x"], ratings=frozenset(ratings))}
    instance = replace(instance, crew=replace(instance.crew, members=members))
    assert recover(instance, schedule, [Disruption("grounded", "P1", at("6:00"))]).summary["cancelled"] == cancelled


def test_what_was_broken_before_is_reported_and_may_stay():
    planned = flights("F1 P1 A B 8:00 \n F2 P2 B A 9:20 \n F3 P2 A C 11:00 \n F4 P3 B A 15:00")
    instance, schedule = crewed(airline(["P1", "P2", "P3"]), planned, {"x": "F1 F2 F3 F4"})
    result = recover(instance, schedule, [delayed("F4", "15:00", 20)])
    assert (result.cost, result.status, told(result)) == (2000, "optimal", {"x": "F1 F2 F3 F4"})
    assert sum("allowed to stay" in warning for warning in result.summary["warnings"]) == 2
    assert sorted(evaluate(instance, schedule).violations.rule) == ["crew_connection", "crew_continuity"]


def test_a_flight_that_never_had_crew_gets_some_and_is_reported():
    instance, schedule = crewed(airline(["P1"]), ROUND_TRIP, {"s": "6:00 14:00"})
    result = recover(instance, schedule, [], now="2027-07-05 06:00")
    assert told(result) == {"s": "F1 F2"}
    assert sum("to be crewed or cancelled" in warning for warning in result.summary["warnings"]) == 2


def test_an_airline_can_supply_its_own_rules_and_they_may_look_at_names():
    class NotToB(StandardRules):
        def faults(self, roster):
            yield from super().faults(roster)
            yield from (Fault("visa", t, 1, "has no visa") for t in roster.tasks if roster.member.name == "s1")

    rosters = {"x": "F1 F2", "s1": "6:00 14:00", "s2": "6:00 14:00"}
    instance, schedule = crewed(airline(["P1"]), ROUND_TRIP, rosters)
    assert told(recover(instance, schedule, [absent("x")])) == {"s1": "F1 F2", "s2": "standby"}
    assert told(recover(instance, schedule, [absent("x")], crew_rules=NotToB(instance))) == {
        "s1": "standby",
        "s2": "F1 F2",
    }


def test_with_no_time_the_plan_is_still_legal():
    instance, schedule = changing_crew()
    result = recover(instance, schedule, [delayed("F1", "8:00", 37)], time_limit=0)
    assert (result.status, told(result)["x"], result.cost) == ("time_limit", "F1 F2", result.do_nothing_cost)


def test_built_rosters_split_a_long_day_and_bring_everyone_home():
    day = flights(
        "\n".join(f"F{n} P1 {'AB'[n % 2]} {'BA'[n % 2]} {5 + 2 * n}:00" for n in range(9)) + "\nF9 P1 B A 36:00"
    )
    instance, schedule = crewed(airline(["P1"]), day, dict.fromkeys("abcd", ""))
    built = build_rosters(instance, schedule)
    assert (built.summary["status"], len(evaluate(instance, built.schedule).violations)) == ("complete", 0)
    assert {tasks[-1].destination for tasks in built.schedule.rosters.values()} == {"A"}
    alone = build_rosters(*crewed(airline(["P1"]), day, {"a": ""}))
    assert (alone.summary["status"], set(alone.violations.rule)) == ("incomplete", {"complement"})
