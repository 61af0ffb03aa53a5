"""Each rule changes the answer. Unless a test says otherwise a full round trip takes 290 minutes and earns 3,000."""

from dataclasses import replace

import pytest

from schedgen import InfeasibleError, InputError, solve
from schedgen.domain.airport import Daily
from schedgen.domain.clock import at_local
from schedgen.domain.demand import Market
from schedgen.domain.fleet import Aircraft, AircraftType, Handling
from schedgen.domain.legs import Leg
from schedgen.domain.maintenance import Check
from schedgen.domain.steering import Steer
from tests.builders import MONDAY, abroad, home, tiny

BUSY = [("G", "A", 300, 50)]


def case(markets, *fleet, airports=(), settings=None, **changes):
    listed = {airport.code: airport for airport in (home("G"), home("H"), abroad("A"), abroad("B"), *airports)}
    instance = tiny(listed.values(), markets, bases=["G"], **settings or {})
    legs = instance.legs | {("G", "H", "T"): Leg(40, 300)}
    return replace(instance, legs=legs, fleet={a.tail: a for a in fleet} or instance.fleet, **changes)


def stops(result):
    return sorted(
        "".join([own[0].origin, *(f.destination for f in own)]) for own in result.schedule.rotations().values()
    )


def clocks(result):
    return [text[11:16] for text in result.flights["departure"]]


def test_free_aircraft_go_where_they_earn_most_within_the_parking():
    fleet, markets = [Aircraft(tail, "T") for tail in "PQ"], [("G", "A", 200, 50), ("H", "B", 100, 40)]
    options = {"settings": {"max_round_trips": 1}}
    assert stops(solve(case(markets, *fleet, **options))) == ["GAG", "GAG"]
    assert stops(solve(case(markets, *fleet, airports=[replace(home("G"), parking=1)], **options))) == ["GAG", "HBH"]


@pytest.mark.parametrize(
    ("reposition", "closes", "profit"), [(False, 1380, 3000), (True, 1380, 5400), (True, 700, 3000)]
)
def test_ferries_between_days_pay_their_leg_keep_opening_hours_and_close_the_week(reposition, closes, profit):
    markets = [Market(0, "G", "A", 100, 50), Market(1, "H", "A", 100, 50)]
    settings = {"reposition": reposition, "max_round_trips": 1}
    airports = [home("G", 360, closes)]
    instance = case(markets, Aircraft("P", "T", days=frozenset({0, 1})), airports=airports, settings=settings)
    result = solve(instance)
    assert (result.status, result.profit, result.summary["ferries"]) == ("optimal", profit, 2 * (profit > 3000))
    assert result.flights["origin"].iloc[0] == result.flights["destination"].iloc[-1]


@pytest.mark.parametrize(
    ("terms", "profit", "flown"),
    [
        ({}, 8500, "GAGAGAG"),
        ({"available_from": 600}, 5500, "GAGAG"),
        ({"available_from": 600, "available_until": 1200}, 2500, "GAG"),
        ({"positioning": 700}, 7800, "GAGAGAG"),
        ({"pick_up": "H", "return_to": "H"}, 4900, "HGAGAGH"),
        ({"return_to": "B"}, 7500, "GAGAGAGB"),
    ],
)
def test_the_terms_of_a_rental(terms, profit, flown):
    result = solve(case(BUSY, Aircraft("R", "T", "G", frozenset({0}), 500, **terms)))
    assert (result.profit, stops(result)) == (profit, [flown])


@pytest.mark.parametrize(("positioning", "profit"), [(5000, 1000), (6001, 0)])
def test_positioning_is_paid_once_for_the_week(positioning, profit):
    markets = [Market(day, "G", "A", 100, 50) for day in (0, 3)]
    assert solve(case(markets, Aircraft("R", "T", "G", positioning=positioning))).profit == profit


def test_the_penalty_is_convex_so_spill_is_shared_and_it_is_reported_apart():
    markets = [Market(0, "G", "A", 80, 50, contracted=80), Market(0, "G", "A", 80, 51, contracted=80)]
    result = solve(case([*markets, Market(0, "G", "A", 50, 70)], settings={"max_round_trips": 1}))
    assert result.markets["carried"].tolist() == [40, 60, 0]
    assert result.profit == 40 * 50 + 60 * 51 - 2000
    assert result.summary["penalties"] == 50 * (20 * 0.5 + 20 * 1) + 51 * 20 * 0.5
    assert result.bound == result.profit - result.summary["penalties"]


def test_a_limit_on_spill_is_met_at_a_loss():
    assert solve(case([Market(0, "G", "A", 101, 50, max_spill=1)])).profit == 3000
    assert solve(case([Market(0, "G", "A", 101, 50, max_spill=0)])).profit == 1050


def test_a_limit_on_total_spill_is_met_on_the_day_where_that_costs_least():
    markets = [Market(0, "G", "A", 110, 50), Market(1, "G", "A", 130, 50)]
    result = solve(case(markets, settings={"max_total_spill": 35}))
    assert (result.status, result.markets["spilled"].tolist()) == ("optimal", [10, 0])


def test_limits_that_cannot_be_met_are_named_with_their_rivals_and_the_least_shortfall():
    markets = [Market(0, "G", "A", 200, 50, max_spill=0), Market(0, "G", "B", 130, 90, max_spill=10)]
    with pytest.raises(InfeasibleError) as caught:
        solve(case(markets))
    assert caught.value.proved
    assert [(conflict.subject, conflict.short) for conflict in caught.value.conflicts] == [("Mon G-B", 20)]
    assert "competes for aircraft with Mon G-A" in str(caught.value)


def test_limits_are_not_called_impossible_for_lack_of_time():
    """With no time, each aircraft gets one round trip at most. These passengers need two."""
    instance = case([Market(0, "G", "A", 200, 50, max_spill=0)])
    with pytest.raises(InfeasibleError, match="No plan was found") as caught:
        solve(instance, time_limit=0)
    assert not caught.value.proved
    assert solve(instance).summary["spilled"] == 0


@pytest.mark.parametrize(
    ("changes", "profit"),
    [
        ({}, 9000),
        ({"handling": {("A", "T"): Handling(70)}}, 6000),
        ({"handling": {("A", "T"): Handling(barred=True)}}, 0),
        ({"airports": [replace(abroad("A"), curfews=(Daily(470, 599),))]}, 6000),
        ({"airports": [replace(abroad("A"), curfews=(Daily(470, 599), Daily(900, 1229)))]}, 3000),
        ({"airports": [replace(abroad("A"), curfews=(Daily(470, 599, frozenset({1})),))]}, 9000),
        ({"airports": [replace(home("G"), earliest_departure=420)]}, 6000),
        ({"airports": [replace(home("G"), latest_arrival=1320)]}, 6000),
        ({"checks": (Check("P1", "G", at_local(MONDAY, 1000, "UTC"), at_local(MONDAY, 2000, "UTC")),)}, 6000),
        ({"steering": (Steer("forbid", 0, "A", None),)}, 0),
        ({"steering": (Steer("forbid", 1, "A", None),)}, 9000),
        ({"steering": (Steer("pin", 0, "G", "B"),)}, 4000),
        ({"steering": (Steer("pin", 0, "G", "A", departure=543),)}, 6000),
    ],
)
def test_each_limit_on_the_day_takes_flights_away(changes, profit):
    result = solve(case(BUSY, **changes))
    assert (result.status, result.profit) == ("optimal", profit)


def test_slots_spread_the_departures_and_can_ground_an_aircraft():
    def planned(closes):
        airports = [replace(home("G", 360, closes), movements_per_hour=1)]
        fleet = [Aircraft(tail, "T", "G") for tail in "PQR"]
        return solve(case(BUSY, *fleet, airports=airports, settings={"max_round_trips": 1}))

    assert sorted(time[:2] for time in clocks(planned(779))[::2]) == ["06", "07", "08"]
    assert (planned(719).status, planned(719).profit) == ("optimal", 6000)


def test_a_pin_that_cannot_be_flown_is_named():
    with pytest.raises(InfeasibleError, match="Mon G-A at 22:00 is pinned, and has 0 of its 1"):
        solve(case(BUSY, steering=(Steer("pin", 0, "G", "A", departure=1320),)))


def test_a_small_change_of_demand_gives_a_small_change_of_plan_at_a_price():
    fleet, once = [Aircraft(tail, "T", "G") for tail in "PQ"], {"max_round_trips": 1}
    before = solve(case([("G", "A", 100, 50), ("G", "B", 100, 50)], *fleet, settings=once)).schedule
    swap = {"P": "Q", "Q": "P"}
    flights = (
        replace(f, number=f"Z{n}", tail=swap[f.tail], departure=f.departure + 7, arrival=f.arrival + 7)
        for n, f in enumerate(before.flights)
    )
    before = replace(before, flights=tuple(flights))
    later = case([("G", "A", 200, 55), ("G", "B", 100, 50)], *fleet, settings=once)
    free, steady = (solve(later, start=before, change_cost=price) for price in (100, 200))
    assert (stops(free), free.summary["changes"], free.summary["value"]) == (["GAG", "GAG"], 4, 7000 - 400)
    assert {(f.number, f.tail, f.departure) for f in steady.schedule.flights} == {
        (f.number, f.tail, f.departure) for f in before.flights
    }
    assert not free.flights["flight"].duplicated().any()


def test_a_price_on_changes_needs_a_schedule():
    with pytest.raises(InputError, match="schedule to start from"):
        solve(case(BUSY), change_cost=5)


def test_each_reason_for_spill():
    markets = [("G", "A", 400, 50), ("G", "B", 10, 50), ("H", "B", 100, 45), ("H", "C", 100, 50)]
    instance = case(markets, airports=[abroad("C", 0, 60)])
    assert solve(instance).markets["reason"].tolist() == [
        "no time left in the day",
        "not worth its cost",
        "no aircraft free",
        "out of reach",
    ]
    fleet, airports = [Aircraft(tail, "T", "G") for tail in "PQR"], [replace(home("G", 360, 719), movements_per_hour=1)]
    assert solve(case(BUSY, *fleet, airports=airports)).markets["reason"].tolist() == ["no slot free"]


def test_a_dearer_passenger_cost_gives_the_market_to_another_type():
    types = {"T": AircraftType("T", 100, cost_per_passenger=6), "U": AircraftType("U", 100, cost_per_passenger=1)}
    instance = case([("G", "A", 100, 50)], Aircraft("P", "T", "G"), Aircraft("Q", "U", "G"), types=types)
    result = solve(replace(instance, legs=instance.legs | {("G", "A", "U"): Leg(120, 1400)}))
    assert (set(result.flights["type"]), result.profit) == ({"U"}, 5000 - 2800 - 200)


@pytest.mark.parametrize(("symmetric", "flown"), [(True, ["HAH"] * 2), (False, ["GAH", "GAH", "HAG", "HAG"])])
def test_rotations_that_are_not_symmetric_may_end_at_another_home(symmetric, flown):
    """No aircraft can leave G and be back while it is open, but one can leave it and another come."""
    markets = [Market(day, origin, "A", 100, 50) for day in (0, 1) for origin in "GH"]
    fleet = [Aircraft(tail, "T", days=frozenset({0, 1})) for tail in "PQ"]
    settings = {"reposition": True, "symmetric": symmetric, "max_round_trips": 1}
    result = solve(case(markets, *fleet, airports=[home("G", 600, 700)], settings=settings))
    assert (result.status, stops(result), result.profit) == ("optimal", flown, 3000 * len(flown))


def test_with_no_time_to_search_the_starting_schedule_is_the_plan():
    before = solve(case(BUSY)).schedule
    result = solve(case(BUSY), start=before, time_limit=0)
    assert (result.status, result.schedule) == ("time_limit", before)
