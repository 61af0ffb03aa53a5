"""Solving again and repairing. Most run here, since each process of its own takes seconds to start."""

import io
import os
import zipfile

import pytest

from schedgen.workbench.background import BackgroundSearch
from schedgen.workbench.proposals import Bench, Outage, RepairWish, SolveWish
from schedgen.workbench.selection import with_own_tails
from tests.rules.weeks import FREE, airline, at, flown
from tests.workbench.benches import GIVEN_PROFIT

LARGER, TUESDAY_TO_B = 50 * 60 - 2 * 200, 90 * 70 - 2 * 1000
"""What the two improvements of the given week earn."""


def proposed(bench, wish):
    desk = bench.desk
    return wish.run(Bench(desk.instance, desk.assessed, desk.folder, 1), lambda _: None)


def gain(proposal):
    label, before, after, _ = proposal.view["figures"][0]
    assert (label, before) == ("Profit", f"{GIVEN_PROFIT:,}")
    return int(after.replace(",", "")) - GIVEN_PROFIT


def changes(proposal):
    return sorted((bar["weekdays"][0], bar["kind"]) for bar in proposal.view["bars"] if bar["kind"] != "Unchanged")


def test_solving_again_changes_only_what_is_not_locked(bench):
    assert gain(proposed(bench, SolveWish("solve"))) == LARGER + TUESDAY_TO_B
    bench.edit("lock", "X1 X2")
    proposal = proposed(bench, SolveWish("solve"))
    assert (gain(proposal), proposal.view["alerts"]) == (TUESDAY_TO_B + 50 * 60 - 2 * 1000, [])
    assert proposal.draft.locked == set(bench.keys("X1 X2"))
    assert "with 2 flights held" in proposal.view["lines"][-1]


def test_solving_a_selection_leaves_the_other_days_alone(bench):
    proposal = proposed(bench, SolveWish("solve", keys=bench.keys("X1 X2")))
    assert (gain(proposal), changes(proposal)) == (LARGER, [("Mon", "Other type")] * 2)


def test_a_lock_that_no_legal_plan_can_keep_is_named(bench):
    bench.edit("move", "X3 X4", minutes=-240)
    bench.edit("lock", "X3")
    alerts = proposed(bench, SolveWish("solve", time_limit=5)).view["alerts"]
    assert "Mon H-B at 05:00 on the S is pinned" in alerts[0]
    assert "1 locked flight" in alerts[1]


def test_like_aircraft_change_back_to_their_own_lines_where_they_meet():
    texts = "H-A Mon 08:00", "A-H Mon 12:00", "H-B Mon 09:00", "B-H Mon 13:00", "H-A Tue 08:00", "A-H Tue 12:00"

    def on(tails):
        return flown(*(f"P{tail} {text}" for tail, text in zip(tails, texts, strict=True)))

    assert with_own_tails(airline(FREE, FREE), on("112211"), on("112222")) == on("112211")
    assert with_own_tails(airline(FREE, FREE), on("121211"), on("112211")) == on("112211")


def test_a_forbidden_action_is_not_taken(bench):
    outages = [Outage("grounded", "P1", at("Tue 06:00"), at("Tue 20:00"))]

    def keys(proposal):
        return [action["key"] for group in proposal.view["actions"] for action in group["actions"]]

    first = proposed(bench, RepairWish("repair", outages))
    [key] = keys(first)
    second = proposed(bench, RepairWish("repair", outages, {key: ""}))
    tails = [{bar["tail"] for bar in own.view["bars"] if bar["kind"] == "Swapped"} for own in (first, second)]
    assert sorted(map(sorted, tails)) == [["P2"], ["P3"]]
    assert {"actions.csv", "report.html"} < set(zipfile.ZipFile(io.BytesIO(second.files)).namelist())


@pytest.mark.parametrize(
    ("wish", "said"),
    [
        ({"search": "repair", "outages": [{"kind": "closed", "subject": "P1", "start": 1, "end": 2}]}, "not among"),
        ({"search": "repair", "outages": [{"kind": "closed", "subject": "H", "start": 2, "end": 2}]}, "must end after"),
        ({"search": "solve", "time_limit": -1}, "time limit: "),
    ],
)
def test_a_search_that_makes_no_sense_is_not_started(bench, wish, said):
    assert said in bench.post("search", 422, **wish)["problems"][0]
    assert bench.get("search").json is None


def test_a_search_shows_its_progress_stops_when_asked_and_holds_edits_back(open_bench):
    bench = open_bench()
    bench.key = bench.workspace.add_example()
    before = bench.get("plan").json
    bench.post("search", search="solve", time_limit=3600)
    assert "stop the search" in bench.post("edit", 422, edit="drop", keys=[1])["problems"][0]
    assert bench.search_until(lambda search: "progress" in search or not search["running"])["running"]
    bench.post("stop")
    proposal = bench.search_until(lambda search: not search["running"])["proposal"]
    assert proposal["lines"][-1].startswith("Interrupted")
    bench.post("reject")
    assert (bench.get("plan").json, bench.get("search").json) == (before, None)


def die(_):
    os._exit(1)


def test_a_search_whose_process_dies_says_so():
    search = BackgroundSearch(die)
    search._listener.join()
    assert (search.result, "ended unexpectedly" in search.problems[0]) == (None, True)
