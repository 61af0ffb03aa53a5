"""Via flights, in cases that can be worked out in the head. Long legs cost 1,000 and short ones 200."""

from dataclasses import replace

import pytest

from schedgen import evaluate, read_instance, read_schedule, solve
from schedgen.domain.fleet import Aircraft
from schedgen.domain.legs import Leg
from tests.builders import INSTANCES, abroad, home, tiny


def with_via(markets, *pairs, bases=("F",), drop=(), **settings):
    airports = [home("F"), home("H"), abroad("A"), abroad("B")]
    instance = tiny(airports, markets, bases=bases, **{"max_round_trips": 1} | settings)
    legs = {key: leg for key, leg in instance.legs.items() if key[:2] not in drop}
    return replace(
        instance, legs=legs | {(*pair, "T"): Leg(30, 200) for pair in ("FH", "AB")}, via=frozenset(map(tuple, pairs))
    )


def stops(result):
    return ["".join([line[0].origin, *(f.destination for f in line)]) for line in result.schedule.lines().values()]


THIN = [("F", "A", 40, 50), ("H", "A", 60, 50)]


def test_a_feeder_gathers_two_thin_markets_on_one_aircraft():
    result = solve(with_via(THIN, "FH"))
    assert (stops(result), result.profit) == (["FHAHF"], 5000 - 2400)
    assert result.flights["passengers"].tolist() == [40, 100, 100, 40]
    assert result.passengers.query("market == 1")["via"].tolist() == ["H"] * 4
    assert solve(with_via(THIN)).profit == 0


def test_only_the_first_airport_feeds_the_second():
    assert solve(with_via(THIN, "HF")).profit == 0


def test_on_a_triangle_outbound_and_returning_passengers_share_the_middle_leg():
    result = solve(with_via([("F", "A", 70, 50), ("F", "B", 50, 60)], "AB"))
    assert stops(result) in (["FABF"], ["FBAF"])
    assert result.markets["carried"].tolist() == [50, 50]
    assert result.flights["passengers"].tolist() == [100, 100, 100]
    assert result.profit == 5500 - 2200


def test_passenger_costs_are_paid_on_every_leg():
    instance = with_via(THIN, "FH")
    instance = replace(instance, types={"T": replace(instance.types["T"], cost_per_passenger=2)})
    assert solve(instance).profit == 2600 - 2 * (40 * 4 + 60 * 2)


@pytest.mark.parametrize(("longest", "profit"), [(50, 2600), (49, 0)])
def test_no_stop_lasts_longer_than_the_setting(longest, profit):
    assert solve(with_via(THIN, "FH", max_connect_minutes=longest)).profit == profit


HUB = [("F", "A", 50, 100), ("F", "B", 50, 100), ("H", "A", 50, 100), ("H", "B", 50, 100)]


def hub(**settings):
    return with_via(HUB, "FH", bases=("F", "H"), drop=[("F", "A"), ("F", "B")], **settings)


def test_passengers_change_aircraft_and_the_written_times_allow_it():
    result = solve(hub())
    assert (result.status, result.profit, result.summary["journeys_with_change"]) == ("optimal", 20_000 - 4400, 100)
    changes = [own for _, own in result.schedule.journeys() if own[0].tail != own[-1].tail]
    assert len(changes) == 2
    assert all(45 <= second.departure - first.arrival <= 180 for first, second in changes)
    assert all("07:00" <= time[11:16] <= "22:00" for time in result.flights["departure"])


@pytest.mark.parametrize("obstacle", ["setting", "connect", "hours"])
def test_no_connection_is_sold_that_cannot_be_made(obstacle):
    instance = hub(change_aircraft=obstacle != "setting")
    if obstacle == "connect":
        instance = replace(instance, airports=instance.airports | {"H": replace(home("H"), connect=181)})
    if obstacle == "hours":
        fleet = {
            "P1": Aircraft("P1", "T", "F", available_until=820),
            "P2": Aircraft("P2", "T", "H", available_from=900),
        }
        instance = replace(instance, fleet=fleet)
    result = solve(instance)
    assert (result.status, result.profit, result.summary["journeys_with_change"]) == ("optimal", 15_000 - 4400, 0)


def test_cuts_and_branching_work_on_via_flights_and_more_freedom_pays():
    instance = read_instance(INSTANCES / "thursday-via")
    small = {"DUS", "FMO", "HAJ", "BRE", "HAM", "PMI", "IBZ", "ALC"}
    instance = replace(
        instance,
        settings=replace(instance.settings, change_aircraft=False),
        markets=tuple(market for market in instance.markets if small.issuperset(market.route)),
        fleet={tail: aircraft for tail, aircraft in instance.fleet.items() if aircraft.base in small},
    )
    result = solve(instance, time_limit=600, without=["flight-branching", "aircraft-branching"])
    stages = result.summary["stages"]
    assert result.status == "optimal"
    assert result.profit > solve(replace(instance, via=frozenset())).profit
    assert stages["via_cuts"] > 0
    assert stages["branchings"]["via"] > 0


def test_the_kept_best_plan_is_legal_and_owes_its_lead_to_changes_of_aircraft():
    instance = read_instance(INSTANCES / "thursday-via")
    schedule = read_schedule(INSTANCES.parent / "reports/best/thursday-via.csv", instance)
    kept = evaluate(instance, schedule)
    assert (kept.profit, len(kept.violations)) == (903_282, 0)
    on_board = replace(instance, settings=replace(instance.settings, change_aircraft=False))
    assert evaluate(on_board, schedule).profit < 898_360
