"""Night flying, knock-on, spacing and crews. Each right value is worked out by hand, or by simulation."""

import math
import random
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import pytest

import schedgen
from schedgen.domain.clock import local_clock
from schedgen.domain.crew import Crew, CrewMember
from schedgen.domain.delays import Delays
from schedgen.domain.demand import Market
from schedgen.domain.fleet import Aircraft
from tests.builders import abroad, home, tiny, write_instance


def shuttle(passengers, *, window=None, aircraft=1, **settings):
    """Each round trip takes 340 minutes with its turns, costs 2,000 and earns up to 5,000."""
    instance = tiny(
        [home("H1", None, None), abroad("A")], [Market(2, "H1", "A", passengers, 50, window=window)], **settings
    )
    return replace(instance, fleet={f"P{n}": Aircraft(f"P{n}", "T", baseless=True) for n in range(aircraft)})


def broken(instance, schedule):
    return list(schedgen.evaluate(instance, schedule).violations.rule)


def test_knock_on_is_that_of_a_simulation():
    delays, buffers, draw, runs = Delays(0.3, 45), [0, 20, 5, 90, 0, 600, 10], random.Random(0), 40_000
    simulated = [0.0] * len(buffers)
    for _ in range(runs):
        late = 0
        for turn, buffer in enumerate(buffers):
            late = max(late + (draw.expovariate(1 / 45) if draw.random() < 0.3 else 0) - buffer, 0)
            simulated[turn] += late / runs
    assert delays.inherited(buffers) == pytest.approx(simulated, abs=0.5)
    assert Delays().inherited([30]) == [pytest.approx(12 / math.e)]


@pytest.mark.parametrize(("price", "profit", "value"), [(0, 3000, 3000), (2500, 3000, 500), (3500, 0, 0)])
def test_a_flight_that_must_leave_at_night_is_flown_only_if_it_pays_for_that(price, profit, value):
    result = schedgen.solve(shuttle(100, window=(60, 240), night_cost=price))
    assert (result.status, result.profit, result.summary["value"]) == ("optimal", profit, value)


def test_a_ferry_may_leave_at_night_for_nothing():
    """Only the aircraft's own day is open, so it must be ferried out in the night for those who fly home at 07:00."""
    instance = shuttle(0, night_cost=10_000)
    markets = (Market(2, "A", "H1", 100, 50, one_way=True, window=(420, 420)), Market(2, "H1", "A", 1, 1, one_way=True))
    fleet = {"P": Aircraft("P", "T", "H1", days=frozenset({2}))}
    assert schedgen.solve(replace(instance, markets=markets, fleet=fleet)).summary["value"] == 3000


@pytest.mark.parametrize(("spacing", "profit"), [(30, 9000), (60, 6000), (61, 3000)])
def test_spacing_limits_the_flights_in_a_window(spacing, profit):
    instance = shuttle(300, window=(600, 660), aircraft=3, spacing=spacing)
    result = schedgen.solve(instance)
    assert (result.status, result.profit) == ("optimal", profit)
    wider = replace(instance, settings=replace(instance.settings, spacing=61))
    assert ("spacing" in broken(wider, result.schedule)) == (spacing < 61)


@pytest.mark.parametrize(("quota", "profit"), [(2, 6000), (1, 3000)])
def test_a_night_quota_holds_for_the_whole_week(quota, profit):
    instance = shuttle(100, window=(60, 240))
    instance = replace(instance, markets=(*instance.markets, replace(instance.markets[0], day=5)))
    limited = replace(
        instance, airports=instance.airports | {"H1": replace(instance.airports["H1"], night_movements=quota)}
    )
    result = schedgen.solve(limited)
    assert (result.status, result.profit) == ("optimal", profit)
    assert broken(limited, schedgen.solve(instance).schedule) == ([] if quota == 2 else ["night_quota"])


@pytest.mark.parametrize(("price", "flights"), [(1, 6), (100, 4)])
def test_a_price_on_knock_on_drops_the_trip_that_leaves_no_buffer(price, flights):
    """Three round trips fill the day to the minute. They inherit about 180 minutes, and two with buffers under ten."""
    result = schedgen.solve(tiny([home("H1", 360, 1330), abroad("A")], [("H1", "A", 300, 50)], knock_on_cost=price))
    summary = result.summary
    assert summary["flights"] == flights
    assert summary["knock_on_costs"] == pytest.approx(
        price * flights * summary["knock_on"], abs=price * flights * 0.006
    )
    assert summary["value"] == pytest.approx(result.profit - summary["knock_on_costs"])
    assert summary["value"] <= result.bound


@pytest.mark.parametrize("timed", [False, True])
def test_spare_time_goes_into_turns_for_nothing(timed):
    instance = shuttle(200) if timed else tiny([home("H1"), abroad("A")], [("H1", "A", 200, 50)])
    result = schedgen.solve(instance)
    assert (result.profit, result.summary["tight_turns"], result.summary["night_movements"]) == (6000, 0, 0)
    assert result.summary["knock_on"] < 4
    assert all(local_clock(flight.departure, "UTC") % 5 == 0 for flight in result.schedule.flights)


def test_a_week_of_daily_rotations_is_calmed_for_nothing():
    """Its flights and its proof stay, and each rotation still flies back every leg that it flies out."""
    instance = schedgen.read_instance(Path(__file__).parents[2] / "instances" / "monday")
    calm = schedgen.solve(instance, gap=0.01, workers=1, time_limit=600)
    with patch("schedgen.jobs.week_forms._may_be_calmed", return_value=False):
        plain = schedgen.solve(instance, gap=0.01, workers=1, time_limit=600)
    assert (calm.profit, calm.bound, calm.status) == (plain.profit, plain.bound, plain.status)
    assert calm.summary["knock_on"] < 0.8 * plain.summary["knock_on"]
    assert all(calm.summary[key] <= plain.summary[key] for key in ("night_departures", "crew_changes_away"))
    for flights in calm.schedule.rotations().values():
        assert sorted((f.origin, f.destination) for f in flights) == sorted((f.destination, f.origin) for f in flights)


def test_an_idle_twin_takes_its_share():
    assert set(schedgen.solve(shuttle(300, aircraft=2)).flights["tail"]) == {"P0", "P1"}


@pytest.mark.parametrize(("rent", "flights"), [(0, [2, 2, 2]), (100, [6])])
def test_daily_twins_share_the_day_unless_that_costs_rent(rent, flights):
    instance = tiny([home("H1", 300), abroad("A")], [("H1", "A", 300, 50)], bases=["H1"] * 3)
    result = schedgen.solve(instance.with_aircraft(replace(own, rent=rent) for own in instance.fleet.values()))
    assert (result.profit, list(result.flights["tail"].value_counts())) == (9000 - rent, flights)


@pytest.mark.parametrize(("price", "profit", "changes"), [(500, 3000, 1), (4000, 0, 0)])
def test_a_trip_that_no_one_crew_can_fly_pays_for_the_second(price, profit, changes):
    """Out and back take over 14 hours on duty, and the airport closes before the crew could have rested."""
    instance = tiny([home("H1"), abroad("A")], [("H1", "A", 100, 50)], block=380, crew_away_cost=price)
    summary = schedgen.solve(instance).summary
    assert (summary["profit"], summary["crew_changes_away"]) == (profit, changes)
    assert summary["value"] == profit - price * changes


@pytest.mark.parametrize(("price", "profit", "changes"), [(0, 6000, 1), (1000, 6000, 1), (5000, 3000, 0)])
def test_a_price_on_crews_drops_the_day_that_never_passes_a_crew_base(price, profit, changes):
    """Only a W pattern serves both homes. Its four legs take 13.5 hours on duty, and there are crews at H1 alone."""
    markets = [("H1", "A", 100, 50), ("H2", "A", 100, 50)]
    instance = tiny([home("H1"), home("H2"), abroad("A")], markets, block=150, crew_away_cost=price)
    crew = Crew({"C": CrewMember("C", "captain", "H1", frozenset({"T"}))}, {})
    summary = schedgen.solve(replace(instance, crew=crew)).summary
    assert (summary["profit"], summary["crew_changes_away"]) == (profit, changes)
    assert summary["crew_away_costs"] == price * changes


def test_spare_time_is_not_spread_where_it_would_cost_a_crew():
    """With turns of 50 minutes the duty takes 12:50, and 13 hours are allowed."""
    instance = tiny([home("H1"), abroad("A")], [("H1", "A", 100, 50)], block=330, crew_away_cost=1000)
    summary = schedgen.solve(instance).summary
    assert (summary["value"], summary["crew_changes_away"]) == (3000, 0)


def test_the_settings_are_read(tmp_path):
    text = 'week_of = 2027-07-05\nnight_cost = 3000\nknock_on_cost = 100\nspacing = "1:30"\ndelay_chance = "25%"\n'
    settings = schedgen.read_instance(write_instance(tmp_path, settings=text)).settings
    assert (settings.night_cost, settings.knock_on_cost, settings.spacing, settings.delays) == (
        3000,
        100,
        90,
        (0.25, 30),
    )
