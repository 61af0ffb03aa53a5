"""Each action and rule, in a case that can be worked out in the head. Flights have 100 passengers and take an hour."""

import datetime as dt

import pytest

from schedgen import Costs, InputError, recover
from schedgen.domain.clock import to_local
from schedgen.domain.disruption import Disruption
from schedgen.domain.fleet import Aircraft, AircraftType
from schedgen.domain.maintenance import Check, Counters, Limits, Station
from schedgen.domain.schedule import Schedule
from tests.builders import MONDAY
from tests.recovery.cases import airline, at, flights

OUT_AND_BACK = "F1 P A B 8:00 \n F2 P B A 10:00"
FERRY = 3000 + 70 * 60
MISSED = Costs().missed


def hit(kind, subject, start, end="999:00", value=0):
    return Disruption(kind, subject, at(start), at(end), value)


def run(instance, text, *disruptions, checks=(), **options):
    times = {name: to_local(at(options[name]), "UTC") for name in ("now", "until") if name in options}
    result = recover(instance, Schedule(flights(text), tuple(checks)), disruptions, **options | times)
    assert result.status == "optimal"
    return result


def actions(result):
    return result.summary["actions"]


def test_a_delay_is_to_the_minute_and_runs_on_only_as_far_as_it_must():
    result = run(airline(["P"]), OUT_AND_BACK, hit("delayed", "F1", "8:00", "8:00", 37))
    assert actions(result) == ["Delay F1 A-B by 37 min, to Mon 08:37", "Delay F2 B-A by 7 min, to Mon 10:07"]
    assert result.cost == result.do_nothing_cost == 4400


def test_past_the_longest_delay_flights_are_cancelled():
    result = run(airline(["P"]), OUT_AND_BACK, hit("grounded", "P", "7:00", "10:01"), max_delay=120)
    assert actions(result) == [
        "Cancel F1, at A on Mon 08:00 (100 passengers)",
        "Ferry P A-B on Mon 10:01, as XC9001",
        "Delay F2 B-A by 1 h 31, to Mon 11:31",
    ]
    assert (result.cost, result.do_nothing_cost) == (40_000 + FERRY + 9100, 80_000)


def test_what_has_left_is_frozen():
    result = run(airline(["P"]), OUT_AND_BACK, hit("closed", "B", "8:30", "10:20"))
    assert actions(result) == ["Delay F2 B-A by 20 min, to Mon 10:20"]
    assert "F1 has left" in result.summary["warnings"][0]
    assert actions(run(airline(["P"]), OUT_AND_BACK, hit("closed", "B", "8:30", "10:20"), now="7:00"))[0].startswith(
        "Delay F1"
    )


def test_a_spare_is_used_and_a_rented_one_is_paid_for():
    own, rented = (airline(["P", Aircraft("S", "T", "A", rent=rent)]) for rent in (0, 5000))
    grounded = hit("grounded", "P", "7:00", "20:00")
    assert actions(run(own, OUT_AND_BACK, grounded)) == ["S takes F1, F2 from P, at A on Mon 08:00"]
    assert run(rented, OUT_AND_BACK, grounded).cost == 5000 + 2 * 500
    off = airline(["P", Aircraft("S", "T", "A", days=frozenset({3}))])
    assert run(off, OUT_AND_BACK, grounded).cost == 80_000


def test_a_smaller_type_leaves_passengers_behind_and_one_with_no_leg_cannot_step_in():
    types = [AircraftType("T", 100), AircraftType("Small", 80)]
    instance, grounded = airline(["P", Aircraft("S", "Small", "A")], types), hit("grounded", "P", "7:00", "20:00")
    result = run(instance, OUT_AND_BACK, grounded)
    assert result.cost == 2 * (2000 + 20 * 400)
    assert result.flights[["passengers", "left_behind"]].values.tolist() == [[80, 20]] * 2
    legs = {key: leg for key, leg in instance.legs.items() if key[2] == "T"}
    assert run(airline(["P", Aircraft("S", "Small", "A")], types, legs=legs), OUT_AND_BACK, grounded).cost == 80_000


@pytest.mark.parametrize(("range_km", "cost"), [(1200, 4000), (1000, 80_000)])
def test_a_type_swap_needs_the_range(range_km, cost):
    types = [AircraftType("T", 100), AircraftType("Short", 100, range_km)]
    places = {"A": {"position": (0, 0)}, "B": {"position": (10, 0)}}
    instance = airline(["P", Aircraft("S", "Short", "A")], types, places, legs=None)
    assert run(instance, OUT_AND_BACK, hit("grounded", "P", "7:00", "20:00")).cost == cost


def test_a_cancelled_flight_is_replaced_by_a_ferry_if_ferries_are_allowed():
    cancelled = hit("cancelled", "F1", "8:00", "8:00")
    assert run(airline(["P"]), OUT_AND_BACK, cancelled).cost == 40_000 + FERRY
    assert run(airline(["P"]), OUT_AND_BACK, cancelled, ferries=False).cost == 80_000


def test_hourly_capacity_holds_back_the_emptier_flight():
    result = run(airline(["P", "Q"]), "F1 P A B 8:00 10 \n F2 Q A C 8:20 90", hit("capacity", "A", "8:00", "12:00", 1))
    assert actions(result) == ["Delay F1 A-B by 1 h 00, to Mon 09:00"]
    assert (result.cost, result.do_nothing_cost) == (600, 40 * 90)


def test_a_flight_that_would_land_in_the_curfew_waits_for_the_morning():
    instance = airline(["P"], airports={"B": {"opens": 120, "closes": 1380}})
    result = run(instance, "F1 P A B 21:30", hit("delayed", "F1", "21:30", "21:30", 45))
    assert actions(result) == ["Delay F1 A-B by 3 h 30, to Tue 01:00"]


def test_a_short_turn_in_the_plan_may_stay_but_not_shrink():
    result = run(airline(["P"]), "F1 P A B 8:00 \n F2 P B A 9:10", hit("delayed", "F1", "8:00", "8:00", 5))
    assert result.summary["delay_minutes"] == 10
    assert "allowed to stay" in result.summary["warnings"][0]


CROSSING = "F1 P A B 8:00 \n F2 Q A C 10:00 \n F3 P B A 32:00 \n F4 Q C A 32:00"


def test_lines_are_exchanged_after_the_window_unless_the_same_tail_is_demanded():
    grounded = hit("grounded", "P", "7:00", "10:00")
    assert run(airline(["P", "Q"]), CROSSING, grounded, until="20:00").cost == 4 * 500
    assert run(airline(["P", "Q"]), CROSSING, grounded, until="20:00", same_tail=True).cost == 120 * 100


def test_a_position_that_cannot_be_reached_is_named_and_the_line_is_joined_later():
    text = "F1 P A B 8:00 \n F2 P B A 32:00 \n F3 P A C 36:00"
    result = run(airline(["P"]), text, hit("grounded", "P", "7:00", "33:00"), until="20:00")
    assert [miss["text"] for miss in result.summary["missed"]] == ["no T is ready at B by Tue 08:00 in place of P"]
    assert result.flights["status"].tolist() == ["cancelled", "cancelled", "planned"]
    assert result.cost == MISSED + 80_000


def test_a_window_that_ends_before_a_disrupted_flight_is_refused():
    with pytest.raises(InputError, match="give 2027-07-05 10:01 or later"):
        run(airline(["P"]), OUT_AND_BACK, hit("closed", "B", "7:00", "10:30"), until="9:00")


def worn(limits, counters, *others, **more):
    return airline([Aircraft("P", "T", counters=counters), *others], [AircraftType("T", 100, limits=limits)], **more)


@pytest.mark.parametrize(
    ("limits", "counters"),
    [
        (Limits(minutes=600), Counters(minutes=500)),
        (Limits(cycles=9), Counters(cycles=8)),
        (Limits(days=2), Counters(checked=MONDAY - dt.timedelta(2))),
    ],
)
def test_each_limit_calls_for_a_check(limits, counters):
    text = "F1 P A B 20:00 \n F2 P B A 30:00"
    result = run(worn(limits, counters, stations=(Station("B", 120, 700),)), text)
    assert ([text[:12] for text in actions(result)], result.cost) == (["Check P at B"], 1700)
    assert run(worn(limits, counters), text).summary["cancelled"] > 0


def test_a_check_waits_for_its_slot_and_a_full_slot_takes_no_more():
    station = Station("B", 60, daily=(600, 690), capacity=1)
    fleet = [Aircraft("Q", "T", counters=Counters(cycles=8))]
    instance = worn(Limits(cycles=9), Counters(cycles=8), *fleet, stations=(station,))
    assert actions(run(instance, OUT_AND_BACK)) == [
        "Check P at B from Mon 10:00 to Mon 11:00",
        "Delay F2 B-A by 1 h 00, to Mon 11:00",
    ]
    both = run(
        instance, OUT_AND_BACK + "\n F3 Q A B 8:00 \n F4 Q B A 12:00", until="14:00", ferries=False, max_delay=120
    )
    assert (both.summary["checks"], both.summary["cancelled"]) == (1, 2)


def test_an_unplanned_check_resets_the_counters_and_a_grounding_does_not():
    instance = worn(Limits(cycles=9), Counters(cycles=9))
    assert run(instance, OUT_AND_BACK, hit("maintenance", "P", "5:00", "8:00")).cost == 0
    assert run(instance, OUT_AND_BACK, hit("grounded", "P", "5:00", "8:00")).cost == 80_000


def test_the_rest_of_the_schedule_must_have_enough_hours_left():
    instance = worn(Limits(minutes=600), Counters(minutes=500), stations=(Station("A", 60),))
    assert actions(run(instance, "F1 P A B 32:00 \n F2 P B A 34:00", now="8:00", until="20:00"))[0].startswith(
        "Check P at A"
    )


def test_a_fixed_check_is_kept_at_any_cost_and_a_movable_one_is_moved():
    instance, late = airline(["P"], stations=(Station("A", 120),)), hit("delayed", "F1", "8:00", "8:00", 120)
    fixed, movable = (
        run(instance, OUT_AND_BACK, late, checks=[Check("P", "A", at("11:00"), at("13:00"), flag)], ferries=False)
        for flag in (True, False)
    )
    assert fixed.schedule.checks == (Check("P", "A", at("11:00"), at("13:00"), True),)
    assert fixed.cost == 100 * (300 + 270)
    assert movable.cost == 100 * (120 + 90) + 1000
    assert [text for text in actions(movable) if "heck" in text] == [
        "Check P at A from Mon 08:00 to Mon 10:00",
        "Drop the check of P at A on Mon 11:00",
    ]


def test_a_fixed_check_out_of_reach_is_named():
    result = run(
        airline(["P"]),
        OUT_AND_BACK,
        hit("grounded", "P", "9:00", "12:00"),
        checks=[Check("P", "A", at("11:00"), at("13:00"), True)],
    )
    assert [miss["text"] for miss in result.summary["missed"]] == ["P misses its check at A on Mon 11:00"]


def test_weights_change_the_answer():
    late = hit("grounded", "P", "7:00", "9:00")
    instance = airline(["P", Aircraft("S", "T", "A")])
    assert run(instance, OUT_AND_BACK, late).summary["swaps"] == 2
    assert run(instance, OUT_AND_BACK, late, costs=Costs(swap=9000)).summary["delay_minutes"] == 90


def test_alternatives_are_best_at_their_own_measure_and_valued_at_the_usual_weights():
    text = "F1 P A B 8:00 \n F2 P B A 10:00 \n F3 Q A C 10:00 \n F4 Q C A 12:00"
    result = run(
        airline(["P", "Q"]), text, hit("grounded", "P", "7:00", "13:00"), alternatives=True, costs=Costs(cancel=200)
    )
    rows = {row["name"]: row for row in result.summary["alternatives"]}
    assert (
        rows["fewest-cancellations"]["cancelled"],
        rows["fewest-swaps"]["swaps"],
        rows["least-delay"]["delay_minutes"],
    ) == (0, 0, 0)
    assert [row["same_as"] for row in rows.values()] == ["cheapest", None, "fewest-swaps"]
    assert all(other.cost > result.cost for other in result.alternatives.values())
    assert rows["least-delay"]["cost"] == 2 * 100 * 200


def test_the_frontier_falls_as_the_window_grows():
    text = OUT_AND_BACK + "\n F3 P A C 11:30 \n F4 P C A 13:00"
    costs = run(airline(["P"]), text, hit("grounded", "P", "7:00", "9:00"), frontier=True).frontier["cost"].tolist()
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1] == 100 * (60 + 3 * 30)


def test_no_time_at_all_gives_doing_nothing():
    instance, schedule = airline(["P", Aircraft("S", "T", "A")]), Schedule(flights(OUT_AND_BACK))
    result = recover(instance, schedule, [hit("grounded", "P", "7:00", "9:00")], time_limit=0)
    assert (result.status, result.cost, result.bound) == ("time_limit", result.do_nothing_cost, 0)
