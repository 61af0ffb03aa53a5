"""Other days as a planner meets them: the columns, the rules, the list of moves, and what an aircraft more is worth."""

import json
from dataclasses import replace

import pytest
from click.testing import CliRunner

import schedgen
from schedgen.cli.main import main
from schedgen.domain.demand import Market
from schedgen.domain.fleet import Aircraft
from schedgen.domain.schedule import Booking, Schedule
from schedgen.domain.slots import SlotSeries
from schedgen.rules.legality import violations
from tests.builders import abroad, home, tiny, write_instance
from tests.days.cases import flexible_week, highs_optimum

HEADER = "day,origin,destination,passengers,revenue,other_days,shift_cost\n"


def saturday_rush(**changes):
    """One aircraft takes 100 a day, at a cost of 2,000. Of 260 who want Saturday, any will take Friday for 5 less."""
    market = Market(5, "H1", "A", 260, 50, other_days=frozenset({4}), shift_cost=5)
    return tiny([home("H1"), abroad("A")], [replace(market, **changes)], max_round_trips=1)


@pytest.mark.parametrize(
    ("cell", "days"),
    [("567", {4, 6}), ("daily", {0, 1, 2, 3, 4, 6}), ("Fri/Sun", {4, 6}), ("1.3....", {0, 2}), ("7.0", {6})]
    + [(word, set()) for word in ("", "none", "-", "6")],
)
def test_other_days_are_read_as_days_of_operation_are(tmp_path, cell, days):
    (market,) = schedgen.read_instance(
        write_instance(tmp_path, demand=f"{HEADER}Sat,DUS,PMI,9,250,{cell},7.5\n")
    ).markets
    assert (market.other_days, market.shift_cost) == (days, 7.5)


@pytest.mark.parametrize(("cells", "column"), [("58,", "other_days"), ("soon,", "other_days"), ("5,-3", "shift_cost")])
def test_a_faulty_cell_is_named(tmp_path, cells, column):
    with pytest.raises(schedgen.InputError, match=f"row 2.*{column}"):
        schedgen.read_instance(write_instance(tmp_path, demand=f"{HEADER}Sat,DUS,PMI,9,250,{cells}\n"))


def test_the_list_says_who_moved_and_what_that_gained():
    result = schedgen.solve(saturday_rush(), workers=1)
    (row,) = result.shifts.to_dict("records")
    friday = result.flights[result.flights.day == "Fri"].flight.tolist()
    assert (row["day"], row["new_day"], row["passengers"], row["shift_costs"]) == ("Sat", "Fri", 100, 500)
    assert [row["flights"], row["return_flights"]] == friday
    assert (result.profit, row["revenue"], row["gain"]) == (5500, 4500, 2500)
    own_days = result.summary["own_days"]
    assert (own_days["value"], own_days["gain"], own_days["is_estimate"]) == (3000, 2500, False)
    days = {name: (day["passengers"], day["spilled"], day["profit"]) for name, day in result.summary["days"].items()}
    assert days == {"Fri": (100, 0, 2500), "Sat": (100, 60, 3000)}


def test_nobody_moves_for_nothing():
    result = schedgen.solve(saturday_rush(passengers=90, shift_cost=0, other_days=frozenset(range(7))), workers=1)
    assert (result.summary["shifted"], set(result.flights.day)) == (0, {"Sat"})


def test_passengers_must_come_home_on_the_weekday_on_which_they_left():
    instance = saturday_rush()
    flights = schedgen.solve(instance, workers=1).schedule.flights

    def broken(*loads, rules=instance):
        loaded = (replace(f, passengers=n, bookings=(Booking(0, n),)) for f, n in zip(flights, loads, strict=True))
        return [(found.rule, found.message) for found in violations(rules, Schedule(tuple(loaded)))]

    assert broken(70, 70, 90, 90) == []
    assert broken(70, 90, 90, 70)[1] == ("return", "Sat H1-A: 70 passengers fly out on Fri and 90 back")
    assert [rule for rule, _ in broken(70, 70, 90, 90, rules=saturday_rush(passengers=150))] == ["demand"]
    assert [rule for rule, _ in broken(70, 70, 90, 90, rules=instance.on_own_days())] == ["booking", "booking"]


@pytest.mark.parametrize("seed", [1])
def test_a_worth_that_is_no_estimate_is_what_highs_gains_with_that_aircraft(seed):
    instance = flexible_week(seed)
    instance = instance.with_aircraft(replace(own, rent=0, days=frozenset({0, 1})) for own in instance.fleet.values())
    rows = schedgen.solve(instance, workers=1, worth=30).worth.to_dict("records")
    assert rows
    for row in rows:
        more = instance.with_aircraft([Aircraft("new", row["type"], row["airport"])])
        assert (row["worth"], row["estimate"]) == (pytest.approx(highs_optimum(more) - highs_optimum(instance)), "no")


@pytest.mark.parametrize(("window", "method"), [(None, "shadow price"), ((0, 1400), "spilled passengers")])
def test_an_estimate_is_called_one_and_is_right_where_passengers_abound(window, method):
    instance = saturday_rush(passengers=1000, window=window)
    airports = instance.airports | {"H1": home("H1", 360, 700)}
    (row,) = schedgen.solve(replace(instance, airports=airports), workers=1).worth.to_dict("records")
    assert (row["worth"], row["estimate"], row["method"]) == (pytest.approx(5500, rel=0.03), "yes", method)


def test_a_pair_of_slots_is_worth_the_trip_that_lacks_them():
    instance = saturday_rush(other_days=frozenset())
    held = [SlotSeries("A", way, 5, minute) for way, minute in (("arrival", 600), ("departure", 660))]
    instance = replace(instance, slots={"A": tuple(held)}).with_aircraft([Aircraft("P2", "T", "H1")])
    worth = schedgen.solve(instance, workers=1, worth=0).worth.set_index("one_more").worth
    assert (worth["slot pair"], worth["aircraft"]) == (pytest.approx(3000), 0)


def test_a_written_plan_is_checked_and_repaired_with_its_passengers_where_they_are(tmp_path):
    instance = write_instance(tmp_path / "in", demand=f"{HEADER}Sat,DUS,PMI,700,257,5,20\n")
    solved = CliRunner().invoke(main, ["solve", str(instance), "--out", str(tmp_path / "plan"), "--workers", "1"])
    summary = json.loads((tmp_path / "plan" / "summary.json").read_text())
    assert f"Passengers on another day: {summary['shifted']}, for EUR" in solved.output
    assert {"shifts.csv", "worth.csv"} <= set(summary["files"])
    page = (tmp_path / "plan" / "report.html").read_text()
    assert 'id="shifts"' in page
    assert "Estimate (shadow price)" in page

    week = schedgen.read_instance(instance)
    plan = schedgen.read_schedule(tmp_path / "plan", week)
    checked = schedgen.evaluate(week, plan)
    assert (checked.profit, checked.summary["violations"]) == (summary["profit"], [])
    assert checked.shifts.passengers.sum() == summary["shifted"] > 0
    assert sum(party.passengers * party.fare for party in plan.parties) == pytest.approx(summary["revenue"])
