"""Seasons of timed flights. A solve itself raises an error if the independent rules reject its plan or its value."""

import datetime as dt
import math
from dataclasses import replace

import pytest

from schedgen import InfeasibleError, evaluate, solve_season
from schedgen.domain.clock import at_local, to_local
from schedgen.domain.fleet import Aircraft, AircraftType
from schedgen.domain.frequency import Frequency
from schedgen.domain.legs import Leg
from schedgen.domain.maintenance import Check
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.season import Season
from schedgen.domain.slots import SlotSeries
from schedgen.domain.standby import Standby
from schedgen.jobs import season as job
from schedgen.planning.data.request import Request
from schedgen.planning.season.timed import search
from schedgen.planning.season.timed.problem import SeasonProblem
from schedgen.planning.season.timed.relaxation import SeasonRound, Tightness, next_round
from schedgen.planning.tuning.season import DATED
from schedgen.solver.deadline import Deadline
from tests.builders import MONDAY, abroad, home, tiny, tune
from tests.season.cases import brute_force, random_season, shuttle, stay
from tests.season.timed_cases import timed_brute_force, tiny_season, wild_season

WEEK = dt.timedelta(7)


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    tune(monkeypatch, DATED, patience=2)


def weekly(instance, *rows, weeks=3):
    """Each row is a day of the first week and the further arguments of `stay`, and holds for that many weeks."""
    stays = [
        stay(MONDAY + dt.timedelta(day) + week * WEEK, *more, **terms)._replace(row=row)
        for row, (day, *more, terms) in enumerate(rows)
        for week in range(weeks)
    ]
    last = max(own.back for own in stays)
    return replace(instance, season=Season(MONDAY, last + dt.timedelta(6 - last.weekday()), tuple(stays)))


def long_haul(passengers):
    """Trips of 25 hours that leave on Sunday, so that each ends in the next calendar week."""
    instance = shuttle(passengers, first=MONDAY + dt.timedelta(6), block=720, cost=1000)
    return replace(instance, types={"T": AircraftType("T", 100, max_minutes_away=1800)})


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6])
def test_tiny_seasons_match_brute_force_wherever_the_week_turns(seed):
    instance = tiny_season(seed, later=seed % 7)
    result = solve_season(instance)
    assert (result.status, result.summary["value"]) == ("optimal", pytest.approx(timed_brute_force(seed)))
    assert evaluate(instance, result.schedule).summary["violations"] == []


@pytest.mark.parametrize("seed", [2, 4, 8])
def test_stays_over_weeks_and_clock_changes_match_brute_force(seed, monkeypatch):
    monkeypatch.setattr(job, "fits_untimed_days", lambda *_: False)
    monkeypatch.setattr(search, "daily_form", lambda *_: None)
    instance = random_season(seed, aircraft=1)
    result = solve_season(instance)
    assert (result.status, result.profit) == ("optimal", pytest.approx(brute_force(instance), abs=0.01))


@pytest.mark.parametrize("seed", [1, 3, 5, 9, 10, 11])
def test_the_linear_bounds_of_large_seasons_are_true(seed, monkeypatch):
    tune(monkeypatch, DATED, small_options=0)
    instance, best = tiny_season(seed, later=seed % 7), timed_brute_force(seed)
    problem = SeasonProblem(Request(instance), instance.season, relaxed=True)
    for tightness in Tightness.BY_KIND, Tightness.BY_BASE, Tightness.WHOLE_TRIPS:
        assert best <= next_round(problem, SeasonRound(tightness=tightness), Deadline(math.inf), 0).bound < math.inf


@pytest.mark.parametrize("seed", [8, 9])
def test_all_rules_at_once(seed):
    instance = wild_season(seed)
    result = solve_season(instance, workers=1)
    checked = evaluate(instance, result.schedule).summary
    assert (checked["violations"], checked["value"]) == ([], pytest.approx(result.summary["value"]))


def test_long_trips_pass_from_one_week_into_the_next_and_leave_nobody_behind():
    result = solve_season(long_haul([80, 60]))
    assert (result.status, result.profit) == ("optimal", 140 * 100 - 6 * 1000)
    assert list(result.flights.passengers) == [80, 0, 60, 80, 0, 60]
    assert "begin and end the season at their bases" in result.summary["covers"]


def test_a_check_that_takes_the_only_aircraft_costs_the_stays_either_side_of_it():
    begins = at_local(MONDAY + dt.timedelta(19), 0, "UTC")
    instance = replace(long_haul([90] * 4), checks=(Check("P1", "H1", begins, begins + 3 * 1440, fixed=True),))
    assert list(solve_season(instance).markets.carried) == [90, 0, 0, 90]


def test_passengers_stop_on_the_way_and_come_home_by_the_same_stop():
    instance = tiny([home("H1"), abroad("A"), abroad("B")], [], max_round_trips=1)
    instance = replace(instance, legs={**instance.legs, ("A", "B", "T"): Leg(40, 200)}, via=frozenset({("A", "B")}))
    instance = weekly(instance, (0, 7, "H1", "A", 50, 100, {}), (0, 7, "H1", "B", 40, 100, {}), weeks=2)
    result = solve_season(instance)
    assert list(result.markets.carried) == [50, 50, 40, 40]
    assert result.profit >= 180 * 100 - 3 * 2400
    assert result.passengers.via.notna().any()
    assert evaluate(instance, result.schedule).summary["violations"] == []


def test_a_choice_of_weekday_holds_for_the_whole_series():
    """Monday has room for Tuesday's passengers in the first week only, and Wednesday in the second."""
    instance = tiny([home("H1"), abroad("A")], [], max_round_trips=1, cost=2000)
    flexible = {"other_days": frozenset({0, 2}), "shift_cost": 10}
    rows = (0, 7, "H1", "A", 100, 100, {}), (1, 7, "H1", "A", 30, 90, flexible), (2, 7, "H1", "A", 100, 100, {})
    instance = weekly(instance, *rows, weeks=2)
    stays = [
        own._replace(market=replace(own.market, passengers=70)) if n in (0, 5) else own
        for n, own in enumerate(instance.season.stays)
    ]
    result = solve_season(replace(instance, season=replace(instance.season, stays=tuple(stays))))
    # Thirty move in all, and the rule's rounding lets two more. Choosing week by week would move sixty.
    assert (result.status, result.profit) == ("optimal", 340 * 100 + 32 * 80 - 6 * 4000)
    assert result.shifts.passengers.sum() == result.summary["shifted"] == 32


def test_a_limit_on_total_spill_holds_in_each_calendar_week():
    assert solve_season(shuttle([90, 110], bases=("H1", "H1"), max_round_trips=1)).summary["spilled"] == 10
    result = solve_season(shuttle([90, 110], bases=("H1", "H1"), max_round_trips=1, max_total_spill=5))
    assert (result.status, result.profit) == ("optimal", 200 * 100 - 5 * 2000)
    with pytest.raises(InfeasibleError, match="The week of 2027-07-12 spills 10 passengers, 5 more"):
        solve_season(shuttle([90, 110], max_round_trips=1, max_total_spill=5))


def test_each_period_flies_within_its_own_slots():
    turn = MONDAY + dt.timedelta(10)
    slots = (
        *(SlotSeries("H1", way, 0, time, end=turn) for way, time in (("departure", 420), ("arrival", 720))),
        *(SlotSeries("H1", way, 0, time, start=turn) for way, time in (("departure", 840), ("arrival", 1140))),
    )
    result = solve_season(replace(shuttle([90] * 3), slots={"H1": slots}))
    assert (result.status, result.profit) == ("optimal", 27000 - 8000)
    hours = [round(f.departure % 1440 / 60) for f in result.schedule.flights if f.origin == "H1"]
    assert hours == [7, 7, 14, 14]


def test_a_price_on_night_flying_steers_the_season_and_is_part_of_its_value():
    instance = tiny([home("H1", None, None), abroad("A")], [], night_cost=2500)
    night = {"one_way": True, "window": (60, 120)}
    instance = weekly(instance, (0, 0, "H1", "A", 100, 50, night), (1, 0, "H1", "A", 100, 40, night), weeks=2)
    summary = solve_season(instance).summary
    assert (summary["status"], summary["night_departures"], summary["value"]) == ("optimal", 2, 2 * (3000 - 2500))


def test_standby_and_a_least_frequency_hold_in_every_week():
    instance = weekly(tiny([home("H1"), abroad("A")], []), (0, 7, "H1", "A", 90, 100, {}), weeks=2)
    instance = replace(instance, standby=(Standby("H1", 0, 360, 840),), frequencies=(Frequency("H1", "A", 2),))
    result = solve_season(instance)
    assert result.profit == 18000 - 6 * 2000
    assert all(f.departure % 1440 >= 840 for f in result.schedule.flights if f.day == 0)


def one_week(*times, day=0):
    """Round trips of P1 that leave H1 at those times."""
    midnight, flights = at_local(MONDAY, day * 1440, "UTC"), []
    for number, time in enumerate(times):
        flights.append(Flight(f"XC{2 * number}", day, "P1", "H1", "A", midnight + time, midnight + time + 120))
        flights.append(
            Flight(f"XC{2 * number + 1}", day, "P1", "A", "H1", midnight + time + 170, midnight + time + 290)
        )
    return Schedule(tuple(flights))


@pytest.mark.parametrize(("price", "changes"), [(100, 6), (1500, 0)])
def test_a_starting_week_is_flown_throughout_and_changed_where_that_beats_the_price(price, changes):
    instance = shuttle([90] * 2)
    instance = replace(instance, markets=(instance.season.stays[0].market,))
    result = solve_season(instance, start=one_week(420, 840), retime=0, change_cost=price)
    summary = result.summary
    assert (summary["status"], summary["start_profit"], summary["changes"]) == ("optimal", 18000 - 12000, changes)
    assert summary["value"] == 6000 + changes * (1000 - price)
    assert set(result.flights.flight) <= {"XC0", "XC1", "XC2", "XC3"}


@pytest.mark.parametrize(("retime", "carried"), [(20, 0), (30, 180)])
def test_kept_flights_move_no_further_than_they_may(retime, carried):
    instance = weekly(tiny([home("H1"), abroad("A")], []), (0, 7, "H1", "A", 90, 100, {"window": (450, 600)}), weeks=2)
    instance = replace(instance, markets=(instance.season.stays[0].market,))
    summary = solve_season(instance, start=one_week(420), retime=retime, retime_cost=1, new_flights=False).summary
    # The last flight out is empty, and need not move.
    assert (summary["passengers"], summary["retime_costs"]) == (carried, 4 * 30 * bool(carried))


def broken(instance, flights):
    return {own["rule"] for own in evaluate(instance, Schedule(tuple(flights), is_season=True)).summary["violations"]}


def test_the_rules_follow_an_aircraft_through_the_whole_season():
    instance = long_haul([80, 60])
    out, back, *others = sorted(solve_season(instance).schedule.flights, key=lambda flight: flight.departure)
    assert broken(instance, [out, back, *others]) == set()
    late = replace(back, departure=back.departure + 1440, arrival=back.arrival + 1440)
    assert "hours_away" in broken(instance, [out, late, *others])
    assert broken(instance, [out, back, *others[:2]]) == {"stranded"}

    roaming = replace(instance, fleet={"P1": Aircraft("P1", "T", baseless=True)})
    assert broken(roaming, [replace(out, passengers=0)]) == set()
    no_stands = replace(roaming, airports={**roaming.airports, "A": replace(roaming.airports["A"], parking=0)})
    assert broken(no_stands, [replace(out, passengers=0)]) == {"parking"}
    assert to_local(back.arrival, "UTC").weekday() == 0
