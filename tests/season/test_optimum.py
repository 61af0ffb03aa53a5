import datetime as dt
import logging
import math
from dataclasses import replace

import numpy as np
import pytest

from schedgen import InfeasibleError, InputError, evaluate, solve_season
from schedgen.domain.clock import to_local
from schedgen.domain.fleet import Aircraft, Spell
from schedgen.domain.season import iata_season
from schedgen.domain.steering import Steer
from schedgen.planning.season.bound import weekly
from schedgen.planning.season.bound.multipliers import find_multipliers
from schedgen.planning.season.bound.weekly import relaxed_week, seat_bound, week_bound
from schedgen.planning.season.days import Days
from schedgen.planning.season.demand import DemandSegments
from schedgen.planning.tuning.season import SEASON
from schedgen.solver.deadline import Deadline
from schedgen.solver.failures import SolverError
from tests.builders import MONDAY, abroad, home, tiny, tune
from tests.season.cases import brute_force, random_season, shuttle, stay, with_stays


@pytest.fixture
def as_if_large(monkeypatch):
    tune(monkeypatch, SEASON, compact_segments=0)


@pytest.mark.parametrize("seed", range(16))
def test_small_seasons_match_brute_force(seed):
    instance = random_season(seed)
    result = solve_season(instance)
    assert result.status == "optimal"
    assert result.profit == pytest.approx(brute_force(instance), abs=0.01)
    assert evaluate(instance, result.schedule).summary["violations"] == []


@pytest.mark.parametrize("seed", range(20, 32))
def test_any_multipliers_give_a_true_bound(seed):
    instance = random_season(seed)
    days = Days(instance, instance.season)
    segments, best = DemandSegments(days, instance.season), brute_force(instance)
    for multipliers in np.random.default_rng(seed).random((2, len(segments.size))):
        weeks = [relaxed_week(days, segments, multipliers, week) for week in days.weeks]
        proved = sum(week_bound(Deadline(math.inf), week, 0.0, 0)[0] for week in weeks)
        assert best - 0.01 <= proved <= sum(seat_bound(days, week) for week in weeks) + 0.1


@pytest.mark.parametrize(("seed", "missed"), [(40, 0), (41, 0), (42, 0.02), (43, 0), (44, 0), (46, 0)])
def test_the_method_for_large_seasons_finds_the_optimum(seed, missed, as_if_large):
    """Seed 42 is a known miss: it stalls 1.8% short."""
    instance = random_season(seed)
    result, best = solve_season(instance), brute_force(instance)
    assert 0 < (1 - missed) * best - 0.01 <= result.profit <= best + 0.01 <= result.bound + 0.02


def test_the_multipliers_close_a_gap_that_an_even_split_leaves():
    instance = shuttle([190, 30], bases=("H1", "H1"), max_round_trips=1, cost=2000)
    days = Days(instance, instance.season)
    segments = DemandSegments(days, instance.season)

    def bound(multipliers):
        weeks = (relaxed_week(days, segments, multipliers, week) for week in days.weeks)
        return sum(week_bound(Deadline(math.inf), week, 0.0, 0)[0] for week in weeks)

    best = brute_force(instance)
    assert bound(np.full(2, 0.5)) == 1.5 * best
    assert bound(find_multipliers(Deadline(math.inf), days, segments)) == pytest.approx(best, rel=0.005)


def test_every_stage_is_logged_and_the_searches_within_them_are_not(as_if_large, caplog):
    with caplog.at_level(logging.INFO, "schedgen"):
        solve_season(shuttle([90, 30, 190], bases=("H1", "H1"), max_round_trips=1, series_cost=50))
    assert {record.args[0] for record in caplog.records} == {"season"}
    outcomes = {record.args[1]: record.args[2] for record in caplog.records}
    skipped = {name for name, outcome in outcomes.items() if outcome == "skipped"}
    assert skipped == {"draft", "choose bases", "solve as one MIP"}
    assert {"repeated week", "multipliers", "weekly bounds to 0.2%", "consensus 4", "fix-and-optimise"} < set(outcomes)


def test_a_failed_lp_ends_the_search_with_a_warning_and_the_plan_so_far(as_if_large, monkeypatch):
    def fail(*_):
        raise SolverError("numerical trouble")

    monkeypatch.setattr(weekly, "find_multipliers", fail)
    result = solve_season(shuttle([80, 60]))
    assert (result.status, result.profit) == ("interrupted", 8000)
    assert "numerical trouble" in result.summary["warnings"][0]


def test_a_large_season_keeps_a_dated_pin(as_if_large):
    pin = Steer("pin", 0, "H1", "A", departure=600, date=MONDAY + dt.timedelta(14))
    result = solve_season(replace(shuttle([90, 0, 0, 0, 90]), steering=(pin,)))
    assert result.profit == 18000 - 5 * 2000
    assert "2027-07-19T10:00+00:00" in set(result.flights.departure)


def test_the_first_flight_comes_back_empty_and_the_last_goes_out_empty():
    result = solve_season(shuttle([80, 60]))
    assert list(result.flights.passengers) == [80, 0, 60, 80, 0, 60]
    assert result.profit == 140 * 100 - 6 * 1000
    assert set(result.flights.flight) == {"XC100", "XC101"}
    assert list(result.series.weeks) == [3, 3]


def test_a_route_that_pays_in_one_week_but_not_for_its_empty_legs_is_not_flown():
    assert solve_season(shuttle([30])).flights.empty
    assert solve_season(shuttle([30] * 3)).profit == 3 * 3000 - 4 * 2000


def test_a_peak_gets_a_second_aircraft_and_beats_the_repeated_week(as_if_large):
    summary = solve_season(
        shuttle([90] * 4 + [190] * 3 + [90] * 4, bases=("H1", "H1"), max_round_trips=1, cost=2000)
    ).summary
    assert [week["flights"] for week in summary["weeks"]] == [2] * 4 + [4] * 4 + [2] * 4
    assert summary["profit"] == 100 * (8 * 90 + 3 * 190) - 32 * 2000
    assert summary["gain"] == summary["profit"] - summary["repeated_profit"] > 0
    assert summary["gap"] < 0.02


@pytest.mark.parametrize(("price", "flights"), [(0, 12), (100, 12), (2000, 16)])
def test_a_price_on_series_keeps_a_thin_flight_going(price, flights, as_if_large):
    summary = solve_season(shuttle([90, 90, 0, 0, 0, 90, 90], series_cost=price, cost=500)).summary
    assert (summary["flights"], summary["series_costs"]) == (flights, 2 * price * (flights < 16))


def test_times_at_home_stay_when_only_its_clocks_change():
    airports = [home("H1", zone="Europe/Berlin"), abroad("A", zone="Europe/Istanbul")]
    result = solve_season(shuttle([90] * 3, first=dt.date(2027, 3, 16), airports=airports))
    out = [flight for flight in result.schedule.flights if flight.origin == "H1"]
    assert len({to_local(flight.departure, "Europe/Berlin").time() for flight in out}) == 1
    assert len({to_local(flight.arrival, "Europe/Istanbul").time() for flight in out}) == 2
    assert result.summary["new_series"] == 0


def test_nobody_is_flown_out_whose_return_falls_when_the_aircraft_is_gone():
    instance = shuttle([90] * 4)
    spell = Spell(MONDAY, MONDAY + dt.timedelta(20), frozenset(range(7)), 300)
    result = solve_season(instance.with_aircraft([replace(instance.fleet["P1"], spells=(spell,))]))
    assert list(result.markets.carried) == [90, 90, 0, 0]
    assert result.summary["rent"] == 900


@pytest.mark.parametrize("large", [False, True])
def test_ten_and_eleven_nights_share_their_flights(large, request):
    if large:
        request.getfixturevalue("as_if_large")
    dates = [(MONDAY + dt.timedelta(7 * week + day), nights) for week in range(4) for day, nights in ((0, 10), (3, 11))]
    instance = with_stays(tiny([home("H1"), abroad("A")], []), [stay(*own, "H1", "A", 90, 100) for own in dates])
    assert solve_season(instance).profit == 8 * 9000 - 11 * 2000


def test_a_free_aircraft_gets_one_base_and_pays_its_positioning_each_week():
    instance = shuttle([90] * 3, airports=[home("H0"), home("H1"), abroad("A")])
    result = solve_season(instance.with_aircraft([Aircraft("P1", "T", positioning=50)]))
    assert result.profit == 27000 - 8000 - 4 * 50 <= result.bound
    assert set(result.flights.origin) == {"H1", "A"}


def test_a_dated_pin_holds_on_its_date_alone_and_slots_hold_throughout():
    airports = [replace(home("H1"), movements_per_hour=1), abroad("A")]
    instance = shuttle([190] * 3, airports=airports, bases=("H1", "H1"))
    pin = Steer("pin", 2, "H1", "A", departure=600, date=MONDAY + dt.timedelta(9))
    flights = solve_season(replace(instance, steering=(pin,))).flights
    assert list(flights.query("day == 'Wed' and origin == 'H1'").departure) == ["2027-07-14T10:00+00:00"]
    assert len(flights) == 18


def test_contracts_are_flown_at_a_loss_and_a_limit_that_cannot_be_met_is_named():
    instance = tiny([home("H1"), abroad("A")], [], max_round_trips=1)
    assert solve_season(with_stays(instance, [stay(MONDAY, 7, "H1", "A", 20, 100, contracted=20)])).profit == -2000
    assert solve_season(with_stays(instance, [stay(MONDAY, 7, "H1", "A", 5, 100, max_spill=0)])).profit == -3500
    with pytest.raises(InfeasibleError, match="2027-07-05 H1-A, back on 2027-07-12, spills 50"):
        solve_season(with_stays(instance, [stay(MONDAY, 7, "H1", "A", 150, 100, max_spill=0)]))


def test_no_time_gives_an_empty_plan_and_still_a_true_bound():
    result = solve_season(shuttle([80, 60]), time_limit=0)
    assert (result.status, result.profit) == ("time_limit", 0)
    assert result.bound >= 8000


def test_an_instance_without_a_season_is_refused():
    with pytest.raises(InputError, match="no season is given"):
        solve_season(replace(shuttle([80]), season=None))


@pytest.mark.parametrize(
    ("code", "first", "last"),
    [("S27", "2027-03-28", "2027-10-30"), ("W27", "2027-10-31", "2028-03-25"), ("S24", "2024-03-31", "2024-10-26")],
)
def test_iata_seasons(code, first, last):
    assert (str(iata_season(code).first), str(iata_season(code).last)) == (first, last)
