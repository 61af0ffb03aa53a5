"""`check` and `solve` agree on what is legal, in weeks with every rule."""

import json
from dataclasses import replace

import pytest

import schedgen
from tests.builders import write_instance
from tests.cli.test_commands import run
from tests.timed.test_start import TABLES
from tests.timed.wild import wild_week

COLOGNE = {
    "airports": "airport,role\nCGN,home\nPMI,abroad\nAYT,abroad\n",
    "types": "type,seats,cost_per_hour,cost_per_departure\nA320,180,4300,1400\n",
    "fleet": "tail,type,base\nT1,A320,CGN\n",
    "legs": None,
}
DEMAND = "day,origin,destination,passengers,revenue"


def summary_of(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


def solve(tmp_path, *options, **tables):
    instance = write_instance(tmp_path / "in", **tables)
    return summary_of("solve", instance, "--out", tmp_path / "plan", "--workers", 1, *options)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 9])
def test_a_plan_reads_back_legal_with_or_without_its_tails(tmp_path, seed):
    instance = wild_week(seed)
    instance = replace(instance, settings=replace(instance.settings, max_total_spill=None))
    result = schedgen.solve(instance, workers=1, gap=0.5, time_limit=10)
    result.flights.to_csv(tmp_path / "tails.csv", index=False)
    result.flights.drop(columns="tail").to_csv(tmp_path / "none.csv", index=False)
    with_tails, without = (schedgen.read_schedule(tmp_path / name, instance) for name in ("tails.csv", "none.csv"))
    checked = schedgen.evaluate(instance, with_tails)
    assert len(result.flights) > 0
    assert (checked.profit, checked.summary["violations"]) == (pytest.approx(result.profit), [])
    assert not without.missing


@pytest.mark.parametrize(
    ("tables", "profit"),
    [
        ({}, 20_000 + 20_000 - 3000),
        ({"steering": "rule,day,origin,destination,departure\npin,Sat,H,B,09:15\n"}, 40_000 - 3000 - 2000),
        ({"steering": "rule,day,origin,destination,type\nforbid,Thu,A,H,L\nforbid,Wed,H,A,L\n"}, 40_000 - 6 * 1000),
        ({"demand": f"{DEMAND},one_way,earliest,latest\nWed,H,A,300,100,yes,08:00,08:30\n"}, 30_000 - 5000),
    ],
    ids=["free", "pin", "forbid", "window"],
)
def test_each_rule_changes_a_one_way_week(tmp_path, tables, profit):
    one_way = {"demand": f"{DEMAND},one_way\nWed,H,A,200,100,yes\nThu,A,H,200,100,yes\n"}
    summary = solve(tmp_path, **TABLES | one_way | tables)
    assert (summary["status"], summary["profit"]) == ("optimal", profit)


@pytest.mark.parametrize(("stands", "profit"), [(0, 40_000 - 6000), (1, 40_000 - 3000)])
def test_an_aircraft_stays_the_night_only_where_it_has_a_stand(tmp_path, stands, profit):
    airports = f"airport,role,timezone,turnaround,parking\nH,home,UTC,60,\nA,abroad,UTC,60,{stands}\nB,abroad,UTC,60,\n"
    demand = f"{DEMAND},one_way\nWed,H,A,200,100,yes\nSat,A,H,200,100,yes\n"
    assert solve(tmp_path, **TABLES | {"airports": airports, "demand": demand})["profit"] == profit


def test_an_hourly_limit_keeps_one_of_two_aircraft_out_of_a_short_window(tmp_path):
    airports = (
        "airport,role,timezone,turnaround,movements_per_hour\nH,home,UTC,60,1\nA,abroad,UTC,60,\nB,abroad,UTC,60,\n"
    )
    demand = f"{DEMAND},one_way,earliest,latest\nWed,H,A,300,100,yes,08:00,08:30\n"
    assert solve(tmp_path, **TABLES | {"airports": airports, "demand": demand})["profit"] == 20_000 - 3000


def test_the_nearest_plan_is_written_on_request_and_marked(tmp_path):
    demand = f"{DEMAND},one_way,earliest,latest,max_spill\nWed,H,A,350,100,yes,08:00,08:30,0\n"
    assert solve(tmp_path, **TABLES | {"demand": demand})["conflicts"][0]["short"] == 50
    assert not (tmp_path / "plan/flights.csv").exists()
    result = run("solve", tmp_path / "in", "--out", tmp_path / "plan", "--nearest")
    summary = json.loads((tmp_path / "plan/summary.json").read_text())
    assert (result.exit_code, summary["status"], summary["bound"], summary["spilled"]) == (1, "infeasible", None, 50)
    assert "optimal" not in result.stdout
    assert "hard limits" in (tmp_path / "plan/report.html").read_text()


def test_a_rotation_through_the_night_gets_the_aircraft_that_stands_idle(tmp_path):
    instance = write_instance(tmp_path / "in", **COLOGNE, demand=None)
    flights = "flight,origin,destination,days,departure,arrival\nXC1,CGN,AYT,6,22:00,02:30\nXC2,AYT,CGN,7,03:30,06:10\n"
    (tmp_path / "s.csv").write_text(flights)
    assert summary_of("check", instance, tmp_path / "s.csv")["violations"] == []


def test_a_legal_start_that_daily_rotations_cannot_fly_is_not_lost(tmp_path):
    tables = COLOGNE | {"demand": f"{DEMAND}\nSat,CGN,PMI,360,300\n"}
    tables["checks"] = "tail,airport,start,end\nT1,CGN,2027-07-10 00:00,2027-07-10 16:00\n"
    alone = solve(tmp_path, **tables)
    assert "03:00 (day_starts)" in alone["covers"]
    (tmp_path / "s.csv").write_text(
        "flight,tail,origin,destination,departure,arrival\n"
        "XC1,T1,CGN,PMI,2027-07-10 16:00,18:10\nXC2,T1,PMI,CGN,2027-07-10 18:55,21:05\n"
        "XC3,T1,CGN,PMI,2027-07-10 21:50,00:00\nXC4,T1,PMI,CGN,2027-07-11 00:45,02:55\n"
    )
    start = summary_of("check", tmp_path / "in", tmp_path / "s.csv")
    assert (start["violations"], start["profit"]) == ([], pytest.approx(2 * alone["profit"]))
    assert solve(tmp_path, "--start", tmp_path / "s.csv", **tables)["profit"] == start["profit"]
