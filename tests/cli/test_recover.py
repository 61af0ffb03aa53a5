import json
import shutil

import pytest

from tests.builders import INSTANCES, write_sample
from tests.cli.test_commands import rows, run

TWO = INSTANCES / "two-aircraft"
HEADER = "kind,subject,start,end,value\n"


def recover(out, *options, instance=TWO, schedule=TWO / "flights.csv", disruptions=TWO / "disruptions.csv"):
    if isinstance(disruptions, str):
        (path := out.with_suffix(".csv")).write_text(HEADER + disruptions)
        disruptions = path
    return run("recover", instance, schedule, disruptions, "--out", out, *options)


@pytest.mark.parametrize("method", ["exact", "lagrangian"])
def test_the_papers_two_aircraft_swap_at_amsterdam(tmp_path, method):
    summary = json.loads(recover(tmp_path / "out", "--json", "--method", method).stdout)
    tails = {row["flight"]: (row["tail"], row["status"]) for row in rows(tmp_path / "out/flights.csv")}
    assert tails == {"F1": ("P1", "planned"), "F5": ("P2", "planned"), "F6": ("P1", "changed")} | dict.fromkeys(
        ["F2", "F3", "F4"], ("P2", "changed")
    )
    expected = {"cost": 2000, "cancelled": 0, "delay_minutes": 0, "swaps": 4, "ferries": 0}
    assert summary.items() >= expected.items()
    assert summary["do_nothing_cost"] == 120 * (65 + 65 + 60)
    assert 1980 <= summary["bound"] <= 2000


def test_the_terminal_has_the_actions_and_the_saving(tmp_path):
    text = recover(tmp_path / "out").stdout
    assert "this saves 20,800" in text
    assert "1. P2 takes F2, F3, F4 from P1, at AMS on Mon 10:00" in text


def test_a_second_disruption_follows_the_first_which_stays_in_force(tmp_path):
    first = "grounded,P1,2027-07-05 09:05,2027-07-05 15:00,\ncancelled,F6,2027-07-05,,\n"
    assert recover(tmp_path / "first", disruptions=first).exit_code == 0
    before = rows(tmp_path / "first/flights.csv")
    assert {row["status"] for row in before} == {"planned", "changed", "cancelled", "ferry"}

    recover(tmp_path / "same", schedule=tmp_path / "first", disruptions="")
    unchanged = ("flight", "tail", "departure")
    assert [[r[key] for key in unchanged] for r in rows(tmp_path / "same/flights.csv")] == [
        [r[key] for key in unchanged] for r in before
    ]

    recover(
        tmp_path / "second", schedule=tmp_path / "first", disruptions="grounded,P2,2027-07-05 09:30,2027-07-05 11:00,\n"
    )
    after = {row["flight"]: row for row in rows(tmp_path / "second/flights.csv")}
    assert (after["F2"]["tail"], after["F2"]["departure"], after["F6"]["status"]) == (
        "P2",
        "2027-07-05T11:00+00:00",
        "cancelled",
    )


def test_alternatives_are_schedules_and_go_when_the_folder_is_written_again(tmp_path):
    assert "fewest-swaps" in recover(tmp_path / "out", "--alternatives", "--frontier", "--workers", 2).stdout
    assert recover(tmp_path / "next", schedule=tmp_path / "out/fewest-swaps", disruptions="").exit_code == 0
    (tmp_path / "out/notes.txt").write_text("mine")
    recover(tmp_path / "out")
    kept = {"summary.json", "flights.csv", "actions.csv", "checks.csv", "in_force.csv", "report.html", "notes.txt"}
    assert {path.name for path in (tmp_path / "out").iterdir()} == kept


def test_the_schedule_under_repair_is_never_overwritten(tmp_path):
    recover(tmp_path / "out")
    assert recover(tmp_path / "out", schedule=tmp_path / "out").exit_code == 2
    assert recover(shutil.copytree(TWO, tmp_path / "mine")).exit_code == 2


def test_a_weight_can_be_changed(tmp_path):
    assert json.loads(recover(tmp_path / "out", "--json", "--cost", "swap=9000").stdout)["swaps"] == 0


@pytest.mark.parametrize(
    "options",
    [
        ("--cost", "swop=1"),
        ("--cost", "swap=-1"),
        ("--now", "noon"),
        ("--until", "2027-07-05 08:00"),
        ("--max-delay", -1),
        ("--time-limit", -1),
    ],
)
def test_bad_options_exit_2(tmp_path, options):
    assert recover(tmp_path / "out", *options).exit_code == 2


def test_a_solved_plan_is_stressed_and_recovered(tmp_path):
    write_sample(tmp_path / "week")
    stress = json.loads(run("solve", tmp_path / "week", "--out", tmp_path / "plan", "--stress", 6, "--json").stdout)[
        "stress"
    ]
    tried = rows(tmp_path / "plan/stress.csv")
    assert stress["disruptions"] == stress["proved"] == len(tried) == 6
    assert stress["expected_cost"] == pytest.approx(sum(float(row["cost"]) for row in tried) / 6, abs=0.01)
    assert stress["fragile"][0]["mean_cost"] >= stress["expected_cost"] > 0

    on_saturday = [row["tail"] for row in rows(tmp_path / "plan/flights.csv") if row["day"] == "Sat"]
    busiest = max(on_saturday, key=on_saturday.count)
    closure = f"closed,PMI,2027-07-10 09:00,12:00,\ngrounded,{busiest},2027-07-10 06:00,12:00,\n"
    result = recover(
        tmp_path / "out", "--json", instance=tmp_path / "week", schedule=tmp_path / "plan", disruptions=closure
    )
    summary = json.loads(result.stdout)
    assert (summary["status"], summary["missed"]) == ("optimal", [])
    assert 0 < summary["cost"] < summary["do_nothing_cost"]
