"""check, compare and export, as a planner runs them."""

import csv
import json

import pytest

from tests.builders import write_instance
from tests.cli.test_commands import rows, run

FLIGHTS = (
    "flight,tail,origin,destination,departure,arrival,passengers\n"
    "X1,D-ÄBC,DUS,PMI,2027-07-10 06:00,08:20,1\nX2,D-ÄBC,PMI,DUS,2027-07-10 09:05,11:25,1\n"
)
PROFIT = 189 * 257 - 22_000


@pytest.fixture
def week(tmp_path):
    return write_instance(tmp_path / "week")


def mine(tmp_path, text=FLIGHTS):
    (tmp_path / "mine.csv").write_text(text)
    return tmp_path / "mine.csv"


def test_check_routes_passengers_at_best_whatever_the_file_says(tmp_path, week):
    result = run("check", week, mine(tmp_path), "--json")
    assert (result.exit_code, json.loads(result.stdout)["profit"], json.loads(result.stdout)["violations"]) == (
        0,
        PROFIT,
        [],
    )


@pytest.mark.parametrize(
    ("old", "new", "rule", "flight"),
    [
        ("09:05,11:25", "09:00,11:20", "turnaround", "X2"),
        ("09:05,11:25", "08:00,10:20", "turnaround", "X2"),
        ("06:00,08:20", "05:55,08:15", "opening_hours", "X1"),
        ("06:00,08:20", "06:00,08:15", "block_time", "X1"),
        ("08:20,1", "08:20,190", "seats", "X1"),
        ("PMI,DUS,", "PMI,HAM,", "leg", "X2"),
        ("X2,D-ÄBC,PMI", "X2,D-ÄBC,HAM", "continuity", "X2"),
        ("X2,D-ÄBC", "X2,R1", "base", "X1"),
    ],
)
def test_a_broken_rule_is_named_with_its_flight_and_row_and_the_schedule_is_still_valued(
    tmp_path, week, old, new, rule, flight
):
    result = run("check", week, mine(tmp_path, FLIGHTS.replace(old, new)), "--json")
    found = json.loads(result.stdout)
    assert result.exit_code == 1
    assert (rule, flight, f"mine.csv, row {int(flight[1]) + 1}") in [
        (v["rule"], v["flight"], v["place"]) for v in found["violations"]
    ]
    assert found["profit"] == PROFIT if rule not in ("leg", "continuity", "base") else found["leg_costs"] > 11_000


def test_compare_explains_the_whole_difference_largest_first(tmp_path, week):
    run("solve", week, "--out", tmp_path / "plan")
    result = run("compare", week, mine(tmp_path), tmp_path / "plan", "--out", tmp_path / "out")
    gain = json.loads((tmp_path / "plan/summary.json").read_text())["profit"] - PROFIT
    assert result.exit_code == 0
    assert f"plan earns EUR {gain:,.0f} more than mine" in result.stdout
    for table in "market_differences", "flight_differences":
        differences = [float(row["difference"]) for row in rows(tmp_path / f"out/{table}.csv")]
        assert sum(differences) == pytest.approx(gain, abs=0.05)
        assert differences == sorted(differences, key=abs, reverse=True)
    assert rows(tmp_path / "out/comparison.csv")[0] == {
        "figure": "profit",
        "mine": str(PROFIT),
        "plan": f"{PROFIT + gain:g}",
    }


def test_compare_needs_two_schedules_and_spares_its_input(tmp_path, week):
    run("solve", week, "--out", tmp_path / "plan")
    assert run("compare", week, mine(tmp_path), "--out", tmp_path / "out").exit_code == 2
    assert run("compare", week, mine(tmp_path), tmp_path / "plan", "--out", tmp_path / "plan").exit_code == 2
    assert run("export", week, mine(tmp_path), "--to", tmp_path / "mine.csv").exit_code == 2
    assert run("export", week, mine(tmp_path), "--to", tmp_path / "mine.pdf").exit_code == 2


@pytest.mark.parametrize("name", ["week", "week.xlsx"])
def test_the_examples_baseline_is_legal_and_says_what_it_is(tmp_path, name):
    run("example", tmp_path / name)
    baseline = tmp_path / ("week/baseline.csv" if name == "week" else name)
    found = json.loads(run("check", tmp_path / name, baseline, "--json").stdout)
    assert (found["violations"], found["flights"] > 100) == ([], True)
    if name == "week":
        assert "rule of thumb" in next(csv.reader(baseline.read_text().splitlines()))[0]


def test_limits_that_cannot_be_met_exit_1_and_write_nothing(tmp_path):
    week = write_instance(
        tmp_path / "w", demand="day,origin,destination,passengers,revenue,max_spill\nSat,DUS,PMI,700,257,0\n"
    )
    result = run("solve", week, "--out", tmp_path / "plan", "--json")
    assert (result.exit_code, (tmp_path / "plan").exists()) == (1, False)
    assert [(c["subject"], c["short"]) for c in json.loads(result.stdout)["conflicts"]] == [
        ("Sat DUS-PMI", 700 - 2 * 189)
    ]


def test_solve_starts_from_a_plan_in_its_own_folder(tmp_path, week):
    run("solve", week, "--out", tmp_path / "plan")
    before = (tmp_path / "plan/flights.csv").read_text()
    result = run(
        "solve", week, "--out", tmp_path / "plan", "--start", tmp_path / "plan/plan.xlsx", "--change-cost", 100
    )
    assert "dropped from it: 0" in result.stdout
    assert (tmp_path / "plan/flights.csv").read_text() == before
