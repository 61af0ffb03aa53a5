import json
import os
from dataclasses import replace

import openpyxl
import pytest
from distributed import Client, LocalCluster

from schedgen import InputError, read_instance, read_scenarios, solve, solve_season, sweep
from schedgen.domain.scenario import Scenario
from tests.builders import write_instance
from tests.cli.test_commands import rows, run
from tests.cli.test_season import summer

HEAD = "scenario,change,subject,value,base\n"
SCENARIOS = HEAD + "more,demand,ham,+10%\nfuel,fuel,,+20%\nbig,add,B738,2,DUS\nshut,close_base,HAM\n"


def scenarios(folder, text=SCENARIOS):
    (folder / "what-if.csv").write_text(text)
    return folder / "what-if.csv"


def test_each_scenario_earns_what_the_edited_instance_does(tmp_path):
    instance = write_instance(tmp_path / "week")
    result = run("sweep", instance, scenarios(tmp_path), "--out", tmp_path / "out", "--workers", 1)
    ranking = rows(tmp_path / "out/ranking.csv")
    fleet = "tail,type,base,days,rent\nD-ÄBC,B738,DUS,,\n"
    edits = {
        "big": {"fleet": fleet + "R1,A320,HAM,6,1234.5\nX,B738,DUS,,\nY,B738,DUS,,"},
        "more": {"demand": "day,origin,destination,passengers,revenue\nSat,DUS,PMI,1234,257\nSat,HAM,PMI,165,260"},
        "as given": {},
        "fuel": {"legs": "origin,destination,type,block_minutes,cost\nDUS,PMI,B738,140,11770\nHAM,PMI,A320,160,12840"},
        "shut": {"fleet": fleet},
    }
    assert result.exit_code == 0
    assert [row["scenario"] for row in ranking] == list(edits)
    for row, edit in zip(ranking, edits.values(), strict=True):
        assert float(row["profit"]) == solve(read_instance(write_instance(tmp_path / "edited", **edit))).profit
        assert rows(tmp_path / "out" / row["folder"] / "flights.csv")


def test_own_aircraft_leave_a_closed_base(tmp_path):
    instance = read_instance(write_instance(tmp_path / "week"))
    shut = read_scenarios(scenarios(tmp_path, HEAD + "shut,close_base,DUS"), instance)[0].applied(instance)
    assert {line[0].origin for line in solve(shut).schedule.lines().values()} == {"HAM"}


def test_a_scenario_that_fails_does_not_lose_the_others(tmp_path):
    table = scenarios(tmp_path, HEAD + "tight,set,max_total_spill,0\nless,remove,R1")
    result = run("sweep", write_instance(tmp_path / "week"), table, "--out", tmp_path / "out", "--json")
    found = json.loads(result.stdout)["scenarios"]
    assert result.exit_code == 1
    assert [row["status"] for row in found] == ["optimal", "optimal", "failed"]
    assert "The week spills" in found[2]["error"]


def deadly(marker=None):
    """A scenario that kills its worker: always, or until it has left that file."""

    class Deadly(Scenario):
        def applied(self, instance):
            if marker is None or not marker.exists():
                if marker:
                    marker.touch()
                os._exit(9)
            return instance

    return Deadly("deadly")


def test_a_scenario_that_kills_its_worker_fails_alone(tmp_path):
    instance = read_instance(write_instance(tmp_path / "week"))
    ranking = sweep(instance, [deadly(), Scenario("same")], workers=2).ranking
    assert dict(zip(ranking.scenario, ranking.status, strict=True)) == {
        "as given": "optimal",
        "same": "optimal",
        "deadly": "failed",
    }


def test_a_cluster_gives_the_local_results_also_when_a_worker_is_killed(tmp_path):
    instance = read_instance(summer(tmp_path / "week"))
    variants = read_scenarios(scenarios(tmp_path), instance)
    local = sweep(instance, [*variants, Scenario("deadly")], workers=1).ranking
    given = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    priced = replace(instance, settings=replace(instance.settings, night_cost=1000))
    with (
        LocalCluster(
            **given, worker_dashboard_address=None, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}
        ) as cluster,
        Client(cluster) as client,
    ):
        before = set(client.run(os.getpid).values())
        remote = sweep(instance, [*variants, deadly(tmp_path / "killed")], cluster=cluster.scheduler_address).ranking
        season = solve_season(instance, cluster=cluster.scheduler_address)
        timed = solve_season(priced, cluster=cluster.scheduler_address)
        assert set(client.run(os.getpid).values()) != before
    assert remote.equals(local)
    assert season.schedule == solve_season(instance).schedule
    assert (timed.status, timed.profit) == ("optimal", season.profit)


def test_seasons_can_be_swept(tmp_path):
    instance = read_instance(summer(tmp_path / "week"))
    ranking = sweep(
        instance, read_scenarios(scenarios(tmp_path, HEAD + "none,demand,,-100%"), instance), season=True, workers=1
    ).ranking
    assert ranking.profit[0] == solve_season(instance).profit
    assert "nobody flies" in ranking.error[1]


def test_a_cluster_address_that_is_none_is_refused(tmp_path):
    result = run(
        "sweep",
        write_instance(tmp_path / "week"),
        scenarios(tmp_path),
        "--out",
        tmp_path / "o",
        "--cluster",
        "nonsense://",
    )
    assert (result.exit_code, "no scheduler answers" in result.stderr) == (2, True)


def test_excel_per_cent_cells_are_read_as_shown(tmp_path):
    book = openpyxl.Workbook()
    for row in ("scenario", "change", "value"), ("up", "demand", 0.1):
        book.active.append(row)
    book.active["C2"].number_format = "0%"
    book.save(tmp_path / "what-if.xlsx")
    instance = read_instance(write_instance(tmp_path / "week"))
    assert read_scenarios(tmp_path / "what-if.xlsx", instance)[0].changes[0].value == pytest.approx(1.1)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,demand,,1.1", "column value: '1.1' is not a change in per cent"),
        ("a,demnd,,+1%", "did you mean 'demand'"),
        ("a,demand,DUS-HAM,+1%", "is in no market"),
        ("a,add,A999", "is not in the types table"),
        ("a,add,B738,1,PMI", "'PMI' is not a home airport"),
        ("a,remove,B738,2", "at most 1"),
        ("a,close_base", "column subject: is blank"),
        ("a,set,week_of,2027-07-12", "is not a setting that a scenario may change"),
        ("", "has 0 scenarios"),
    ],
)
def test_faults_in_scenarios_are_named(tmp_path, row, message):
    with pytest.raises(InputError, match=message):
        read_scenarios(scenarios(tmp_path, HEAD + row), read_instance(write_instance(tmp_path / "week")))
