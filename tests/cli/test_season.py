import datetime as dt
import json
import subprocess
import sys

import pytest

from schedgen import InputError, read_instance, solve_season
from tests.builders import write_instance
from tests.cli.test_commands import rows, run

DEMAND = "day,origin,destination,passengers,revenue\nSat,DUS,PMI,180,400\nSat,HAM,PMI,150,420\n"
SETTINGS = 'season_start = 2027-03-13\nseason_end = 2027-04-17\ncurrency = "EUR"\n'


def summer(folder, **changes):
    return write_instance(folder, **{"demand": DEMAND, "settings": SETTINGS} | changes)


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("season")
    instance = summer(folder / "instance", factors="week,origin,factor\n2027-03-22,DUS,200%\n13,DUS,2\n")
    result = run("season", instance, "--out", folder / "plan")
    assert result.exit_code == 0
    assert "more than repeating one week" in result.stdout
    return instance, folder / "plan", json.loads((folder / "plan/summary.json").read_text())


def test_a_season_is_written_whole_and_its_weeks_add_up(planned):
    _, plan, summary = planned
    assert sorted(path.name for path in plan.iterdir()) == sorted(summary["files"])
    assert (summary["status"], summary["warnings"]) == ("optimal", [])
    assert sum(float(week["profit"]) for week in rows(plan / "weeks.csv")) == pytest.approx(summary["profit"])
    assert [int(row["demand"]) for row in rows(plan / "markets.csv")][:5] == [180, 180, 360, 360, 180]


@pytest.mark.parametrize("name", ["", "flights.csv", "season.ssim"])
def test_check_agrees_with_the_plan(planned, name):
    instance, plan, summary = planned
    checked = json.loads(run("check", instance, plan / name, "--json").stdout)
    assert (checked["profit"], checked["violations"], checked["flights"]) == (summary["profit"], [], summary["flights"])


def test_ssim_folds_weeks_into_periods(planned):
    _, plan, summary = planned
    assert 0 < sum(line[0] == "3" for line in (plan / "season.ssim").read_text().splitlines()) <= summary["flights"] / 2


def test_check_finds_passengers_with_no_seat_home(planned, tmp_path):
    instance, plan, _ = planned
    lines = [line for line in (plan / "flights.csv").read_text().splitlines() if "2027-04-17" not in line]
    (tmp_path / "cut.csv").write_text("\n".join(lines))
    result = run("check", instance, tmp_path / "cut.csv", "--json")
    found = [(own["rule"], own["date"], own["message"][:26]) for own in json.loads(result.stdout)["violations"]]
    assert result.exit_code == 1
    assert sorted(found) == [
        ("stranded", "2027-04-10", f"{n} passengers fly {a}-PMI") for n, a in ((150, "HAM"), (180, "DUS"))
    ]


def test_a_season_without_tails_gets_them(planned, tmp_path):
    instance, plan, summary = planned
    columns = "flight", "type", "origin", "destination", "departure", "arrival"
    lines = [columns, *([row[name] for name in columns] for row in rows(plan / "flights.csv"))]
    (tmp_path / "bare.csv").write_text("\n".join(map(",".join, lines)))
    checked = json.loads(run("check", instance, tmp_path / "bare.csv", "--json").stdout)
    assert (checked["profit"], checked["violations"]) == (summary["profit"], [])


def test_compare_repeats_a_single_week(planned, tmp_path):
    instance, plan, summary = planned
    run("solve", instance, "--out", tmp_path / "week")
    compared = json.loads(run("compare", instance, tmp_path / "week", plan, "--out", tmp_path / "c", "--json").stdout)
    gain = compared["schedules"][1]["gain"]
    assert gain >= summary["gain"] > 0  # the season's own repeated week is made for its mean demand
    for name in "market", "flight":
        assert sum(float(row["difference"]) for row in rows(tmp_path / f"c/{name}_differences.csv")) == pytest.approx(
            gain
        )


def test_recover_takes_a_season_and_keeps_all_its_flights(planned, tmp_path):
    instance, plan, summary = planned
    first = next(row for row in rows(plan / "flights.csv") if row["departure"].startswith("2027-04-03"))
    (tmp_path / "late.csv").write_text(f"kind,subject,start,value\ndelayed,{first['flight']},2027-04-03,20\n")
    repair = json.loads(run("recover", instance, plan, tmp_path / "late.csv", "--out", tmp_path / "r", "--json").stdout)
    assert (repair["status"], repair["cancelled"], repair["warnings"]) == ("optimal", 0, [])
    assert repair["delay_minutes"] >= 20
    assert len(rows(tmp_path / "r/flights.csv")) == summary["flights"]
    assert run("check", instance, tmp_path / "r").exit_code == 0


KILLED = """
import os, sys, schedgen
die = lambda step: step.profit > 0 and os._exit(9)
schedgen.solve_season(schedgen.read_instance(sys.argv[1]), save_in=sys.argv[2], progress=die)
"""


@pytest.mark.parametrize("changed", [False, True])
def test_a_killed_run_resumes_unless_its_input_has_changed(tmp_path, changed):
    instance, out = summer(tmp_path / "instance"), tmp_path / "plan"
    assert subprocess.run([sys.executable, "-c", KILLED, instance, out], check=False).returncode == 9
    summer(instance, demand=DEMAND.replace("180", "170" if changed else "180").replace(",", ";"))
    summary = json.loads(run("season", instance, "--out", out, "--json").stdout)
    assert (summary["resumed"], len(summary["warnings"])) == (not changed, changed)
    assert summary["profit"] == solve_season(read_instance(instance)).profit
    assert not (out / "unfinished.sqlite").exists()


def test_a_foreign_file_of_that_name_is_left_alone(tmp_path):
    (tmp_path / "unfinished.sqlite").write_text("mine")
    assert run("season", summer(tmp_path / "instance"), "--out", tmp_path).exit_code == 2
    assert (tmp_path / "unfinished.sqlite").read_text() == "mine"


def test_dated_rows_are_read_with_their_nights_in_the_order_that_the_season_settles(tmp_path):
    demand = (
        "date,origin,destination,nights,passengers,revenue\n03/04/2027,DUS,PMI,10,90,400\n10/04/2027,DUS,PMI,21,5,9"
    )
    instance = read_instance(summer(tmp_path, demand=demand))
    assert [own[1:3] for own in instance.season.stays] == [(dt.date(2027, 4, 3), dt.date(2027, 4, 13))]
    assert "row 3: 2027-04-10 to 2027-05-01 is not within the season" in instance.notes[0]
    assert "no standard week" in run("solve", tmp_path, "--out", tmp_path / "plan").stderr


def test_availability_holds_for_a_week_too(tmp_path):
    table = "tail,start,end,rent\nR1,2027-07-01,2027-07-31,99\nD-ÄBC,2027-07-08,2027-07-09,\n"
    fleet = read_instance(write_instance(tmp_path, availability=table)).fleet
    assert (fleet["R1"].rent, fleet["R1"].days, fleet["D-ÄBC"].days) == (99, {5}, {3, 4})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"settings": "season_start = 2027-03-13"}, "give both"),
        ({"settings": "season_start = 2027-03-13\nseason_end = 2029-01-01"}, "from 1 to 400 days"),
        ({"factors": "start,factor\n2027-03-20,+10%"}, "row 2, column factor: '\\+10%' is a change"),
        ({"factors": "week,factor\n30,1.1"}, "not a calendar week of the season"),
        ({"factors": "start,end,factor\n2027-03-20,2027-03-19,1"}, "column end: is before the start"),
        ({"availability": "tail,start,end\nR1,2027-03-01,2027-03-20\nR1,2027-03-20,2027-04-01"}, "overlaps row 2"),
        (
            {"settings": "", "demand": DEMAND.replace("Sat", "2027-03-20,7").replace("day", "day,nights")},
            "needs a season",
        ),
    ],
)
def test_faults_in_a_season_are_named(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        read_instance(summer(tmp_path, **changes))
