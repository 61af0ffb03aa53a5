"""Edits are valued and checked as `check` does it, and none is ever lost."""

import csv
import json
import random
import shutil
from contextlib import closing

import pytest

from schedgen import InputError, read_instance
from schedgen.workbench.desk import Desk
from tests.builders import STORED
from tests.cli.test_commands import run
from tests.rules.weeks import at
from tests.workbench.benches import GIVEN_PROFIT, OWN, TABLES, Bench, write_week


def rules(plan):
    return sorted(violation["rule"] for violation in plan["violations"])


def locked(bench):
    return [number for number, bar in bench.bars().items() if bar["locked"]]


def test_the_plan_opens_with_its_marks(open_bench, tmp_path):
    slots = "airport,movement,days,time\nH,departure,1,08:00\nH,departure,3,10:00\n"
    bench = open_bench(*write_week(tmp_path, slots=slots))
    plan, bars = bench.get("plan").json, bench.bars()
    assert plan["figures"]["profit"] == GIVEN_PROFIT
    assert [number for number, bar in bars.items() if bar.get("tight")] == ["X4"]
    assert bars["X1"]["trip"] == bars["X2"]["trip"] != bars["X5"]["trip"]
    assert [(slot["minute"], slot["used"]) for slot in plan["slots"]] == [
        (at("Mon 08:00"), True),
        (at("Wed 10:00"), False),
    ]
    assert [bars["X3"]["key"], "departure"] in plan["unslotted"]
    airports = bench.get("instance").json["airports"]
    assert [at("Mon 23:01"), at("Tue 05:59")] in airports["H"]["closed"]
    assert airports["A"]["closed"] == []


def test_a_move_says_what_it_breaks_and_undo_mends_it(bench):
    plan = bench.edit("move", "X1", minutes=30)
    assert plan["change"]["label"] == "Move X1 later by 30 min"
    [broken] = [plan["violations"][number] for number in plan["change"]["broken"]]
    assert (broken["rule"], [broken["key"]]) == ("turnaround", bench.keys("X2"))
    plan = bench.edit("move", "X3 X4", minutes=-200)
    assert [plan["violations"][number]["rule"] for number in plan["change"]["broken"]] == ["opening_hours"]
    assert bench.post("undo")["change"]["mended"] == 1
    assert (rules(bench.post("undo")), bench.get("plan").json["undo"]) == ([], None)
    assert rules(bench.post("redo")) == ["turnaround"]
    assert bench.edit("drop", "X5 X6")["redo"] is None


def test_another_type_brings_its_seats_costs_and_block_time(bench):
    plan = bench.edit("move", "X1 X2", tail="P3")
    assert (plan["change"]["profit"], plan["change"]["passengers"], rules(plan)) == (50 * 60 - 2 * 200, 50, [])
    assert bench.bars()["X1"]["end"] == at("Mon 09:50")


def test_a_round_trip_on_another_day_carries_that_day_s_passengers(bench):
    plan = bench.edit("move", "X3 X4", minutes=24 * 60)
    assert (plan["change"]["profit"], rules(plan)) == (90 * 70 - 80 * 50, [])


def test_swap_and_drop(bench):
    assert rules(bench.edit("swap", "X1 X2 X3 X4")) == []
    assert [bench.bars()[number]["tail"] for number in ("X1", "X3", "X5")] == ["P2", "P1", "P1"]
    assert bench.edit("drop", "X3 X4")["change"]["profit"] == 2 * 1000 - 80 * 50


def test_a_spilled_market_is_offered_the_aircraft_that_are_free(bench):
    spilled = bench.get("spill").json
    assert [(row["day"], row["destination"], row["spilled"]) for row in spilled] == [("Tue", "B", 90), ("Mon", "A", 50)]
    openings = bench.get(f"openings/{spilled[0]['market']}").json
    assert [(own["tail"], own["departure"]) for own in openings] == [("P1", at("Tue 13:50")), ("P2", at("Tue 08:00"))]
    for opening in openings:
        plan = bench.post("edit", **opening)
        assert (plan["change"]["profit"], rules(plan)) == (90 * 70 - 2 * 1000, [])
        assert len(bench.bars()) == 8
        bench.post("undo")


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        ({"edit": "move", "keys": [1], "minutes": 5}, "Unlock X1 first"),
        ({"edit": "drop", "keys": [1, 2]}, "Unlock X1 first"),
        ({"edit": "move", "keys": [2], "minutes": 9 * 24 * 60}, "outside the week"),
        ({"edit": "move", "keys": [2], "tail": "P9"}, "P9 is not in the fleet"),
        ({"edit": "move", "keys": [99], "minutes": 5}, "no longer in the plan"),
        ({"edit": "move", "keys": [2], "minutes": "soon"}, "minutes: "),
        ({"edit": "swap", "keys": [3, 4]}, "exactly two aircraft"),
        ({"edit": "add", "tail": "P3", "origin": "H", "destination": "B", "departure": at("Wed 08:00")}, "not a leg"),
        ({"edit": "add", "tail": "P1", "origin": "H", "destination": "B", "departure": 10**12}, "departure: "),
        ({"edit": "fly"}, "request: "),
    ],
)
def test_an_edit_that_makes_no_sense_is_refused_and_changes_nothing(bench, edit, said):
    before = bench.edit("lock", "X1")
    assert said in bench.post("edit", 422, **edit)["problems"][0]
    assert bench.get("plan").json == before


def test_an_edit_from_a_window_that_is_behind_is_refused(bench):
    seen = bench.get("plan").json["revision"]
    bench.edit("drop", "X5 X6")
    assert bench.client.post(f"/work/{bench.key}/undo", headers=OWN | {"X-Revision": seen}).status_code == 409
    assert len(bench.bars()) == 4


@pytest.mark.parametrize("base", ["H", "none"])
def test_after_any_edits_the_page_agrees_with_check_of_the_saved_version(open_bench, tmp_path, base):
    instance, schedule = write_week(tmp_path, fleet=TABLES["fleet"].replace(",H\n", f",{base}\n"))
    bench, pick, seen = open_bench(instance, schedule), random.Random(1), set()
    for step in range(12):
        numbers = " ".join(pick.sample(sorted(bench.bars()), 2))
        bench.edit("move", numbers, minutes=pick.randrange(5, 600, 5), tail=pick.choice([None, "P1", "P2", "P3"]))
        plan, name = bench.get("plan").json, f"v{step}"
        bench.post("versions", name=name)
        checked = json.loads(run("check", instance, bench.desk.versions.path(name), "--json").stdout)
        assert plan["figures"] == {key: checked[key] for key in plan["figures"]}
        assert sorted(own["text"] for own in plan["violations"]) == sorted(own["text"] for own in checked["violations"])
        seen |= set(rules(plan))
    assert len(seen) > 3


def test_a_new_start_has_the_edits_the_locks_and_both_ways_through_them(open_bench, week):
    bench = open_bench(*week)
    bench.edit("lock", "X5")
    bench.edit("move", "X1 X2", tail="P3")
    bench.edit("drop", "X3 X4")
    before = bench.post("undo")
    bench = open_bench(*week)
    after = bench.get("plan").json
    assert [after[key] for key in ("bars", "undo", "redo")] == [before[key] for key in ("bars", "undo", "redo")]
    assert (after["given_profit"], len(bench.post("redo")["bars"])) == (GIVEN_PROFIT, 4)


def test_inputs_that_change_between_starts(open_bench, week, tmp_path):
    open_bench(*week).edit("move", "X1 X2", tail="P3")
    write_week(tmp_path, flights=TABLES["flights"].replace("X5", "X7"), fleet=TABLES["fleet"].replace("P3,L,H\n", ""))
    bench = open_bench(*week)
    assert "X7" in bench.bars()
    assert "mine.csv has changed" in bench.get("plan").json["notes"][0]
    assert rules(bench.post("undo")) == ["fleet"]
    assert rules(bench.edit("move", "X1 X2", tail="P1")) == []
    write_week(tmp_path, **{name: text.replace("B,", "C,") for name, text in TABLES.items()})
    bench = open_bench(*week)
    assert "uses B, which the instance no longer has" in bench.post("undo", 422)["problems"][0]


def test_two_workbenches_cannot_share_one_piece_of_work(bench, week, tmp_path):
    with pytest.raises(InputError, match="is open in another workbench"):
        Bench(tmp_path / "work", *week)


def test_a_version_is_an_ordinary_schedule_and_its_locks_ordinary_steering(open_bench, week, tmp_path):
    bench, (instance, _) = open_bench(*write_week(tmp_path, steering="rule,destination,type\nforbid,B,L\n")), week
    bench.edit("lock", "X3 X4")
    bench.post("versions", name="Locked")
    folder, own = bench.desk.versions.path("Locked"), read_instance(instance).steering
    assert "already" in bench.post("versions", 422, name="locked ")["problems"][0]
    bench.edit("unlock", "X3 X4")
    bench.edit("move", "X3 X4", minutes=10)
    bench.post("versions", name="Later")
    later = bench.desk.versions.path("Later")

    compared = bench.get("comparison", first="Locked", second="").json
    assert [(bar["number"], bar["moved"]) for bar in compared["bars"] if bar["kind"] == "Retimed"] == [
        ("X3", 10),
        ("X4", 10),
    ]
    bench.post("open", name="Locked")
    assert locked(bench) == ["X3", "X4"]
    assert locked(open_bench(instance, folder)) == ["X3", "X4"]

    (instance / "steering.csv").write_bytes((folder / "steering.csv").read_bytes())
    assert read_instance(instance).steering[:-2] == own
    assert run("check", instance, folder).exit_code == 0
    assert "Mon H-B at 09:00 on the S is pinned" in run("check", instance, later).stdout


@pytest.mark.parametrize(("form", "options"), [("csv", ()), ("ssim", ()), ("local.ssim", ("--local",))])
def test_an_export_is_what_the_command_writes(open_bench, tmp_path, form, options):
    named = {
        name: text.replace("H,", "DUS,").replace(",H\n", ",DUS\n").replace("X", "XC1") for name, text in TABLES.items()
    }
    named = {name: text.replace("A,", "PMI,").replace("B,", "AYT,") for name, text in named.items()}
    instance, schedule = write_week(tmp_path, **named | {"airports": named["airports"].replace("UTC", "Europe/Berlin")})
    bench = open_bench(instance, schedule)
    bench.edit("move", "XC11 XC12", tail="P3")
    bench.post("versions", name="Large")
    run("export", instance, bench.desk.versions.path("Large"), "--to", tmp_path / f"out.{form}", *options)
    assert bench.get(f"export/{form}").data == (tmp_path / f"out.{form}").read_bytes()
    assert bench.get(f"export/{form}", version="Large").data == (tmp_path / f"out.{form}").read_bytes()


def test_an_instance_with_no_demand_is_edited_with_its_loads(open_bench, tmp_path):
    bench = open_bench(*write_week(tmp_path, demand=None))
    assert rules(bench.edit("move", "X1", minutes=30)) == ["turnaround"]
    assert {
        row["passengers"] for row in csv.DictReader(bench.get("export/csv").text.lstrip("\ufeff").splitlines())
    } == {"100"}
    assert "no demand" in bench.post("search", 422, search="solve")["problems"][0]


def test_work_that_format_version_1_stored_opens_whole(tmp_path):
    shutil.copytree(STORED / "workbench", tmp_path / "work")
    with closing(Desk("stored", read_instance(STORED / "instance"), STORED / "plan", tmp_path / "work", 1)) as desk:
        plan = desk.view()
        assert (plan["undo"][:4], plan["redo"][:4], len(desk.assessed.draft.locked)) == ("Lock", "Move", 1)
        assert len(desk.version("Kept").draft.locked) == 1
