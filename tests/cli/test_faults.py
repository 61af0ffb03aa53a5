"""Kills, crashes and repeats."""

import json
import os
import subprocess
import sys
import threading
import time
import traceback
from multiprocessing.connection import Connection

import psutil
import pytest

from schedgen import read_instance, read_schedule
from schedgen.formats.output.folder import check_output, replace_results
from schedgen.solver.failures import failure_text
from schedgen.solver.workers import Workers
from tests.builders import INSTANCES, STORED, write_sample
from tests.cli.test_commands import PAPER, run

posix = pytest.mark.skipif(os.name != "posix", reason="signals processes")
KILLED_AT_STEP = """
import os, sys, pathlib, json
from schedgen.formats.output.folder import replace_results
steps = iter(range(int(sys.argv[2]), -1, -1))
events = "open", "os.rename", "os.remove", "os.mkdir", "os.rmdir"
sys.addaudithook(lambda event, _: event in events and (next(steps) or os._exit(9)))
summary = json.dumps({"format_version": 1, "files": ["summary.json", "a.csv", "new/b.csv"]}).encode()
replace_results(pathlib.Path(sys.argv[1]), {"summary.json": summary, "a.csv": b"new", "new/b.csv": b"new"})
os._exit(0)
"""


def visible(folder):
    paths = (path.relative_to(folder) for path in folder.rglob("*.csv"))
    return {path.as_posix(): (folder / path).read_text() for path in paths if not path.parts[0].startswith(".")}


def test_a_kill_at_any_step_of_writing_leaves_the_old_result_or_the_new(tmp_path):
    old = json.dumps({"format_version": 1, "files": ["summary.json", "a.csv", "gone.csv"]}).encode()
    results = (
        {"a.csv": "old", "gone.csv": "old", "mine.csv": "mine"},
        {"a.csv": "new", "new/b.csv": "new", "mine.csv": "mine"},
    )
    seen = []
    for step in range(100):
        replace_results(folder := tmp_path / str(step), {"summary.json": old, "a.csv": b"old", "gone.csv": b"old"})
        (folder / "mine.csv").write_text("mine")
        status = subprocess.run(
            [sys.executable, "-S", "-c", KILLED_AT_STEP, folder, str(step)], cwd=INSTANCES.parent, check=False
        ).returncode
        check_output(folder, ["a.csv"])
        seen.append((status, results.index(visible(folder))))
        if status != 9:
            break
    assert seen[-1] == (0, 1)
    assert {(9, 0), (9, 1)} < set(seen)


def test_an_unwritable_folder_is_reported_before_the_input_is_even_read(tmp_path):
    (tmp_path / "file").touch()
    for command, inputs in (
        ("solve", 1),
        ("season", 1),
        ("sweep", 2),
        ("crew", 2),
        ("recover", 3),
        ("compare", 3),
        ("roadef", 1),
    ):
        result = run(command, *["missing"] * inputs, "--out", tmp_path / "file/plan")
        assert (result.exit_code, "is a file" in result.stderr) == (2, True), command


def parallel_solve(out):
    command = [sys.executable, "-m", "schedgen", "solve", INSTANCES / "week", "--out", out, "--workers", "2"]
    process = psutil.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
    next(line for line in process.stderr if "profit" in line)
    return process, process.children(recursive=True)


@posix
def test_a_killed_solve_leaves_no_process_and_the_earlier_plan(tmp_path):
    run("solve", PAPER, "--out", tmp_path)
    before = read_schedule(tmp_path, read_instance(PAPER))
    process, children = parallel_solve(tmp_path)
    process.kill()
    process.communicate(timeout=60)  # the pipe ends only when every child has let go of it
    assert len(children) >= 2
    assert read_schedule(tmp_path, read_instance(PAPER)) == before


@posix
def test_a_crashed_worker_leaves_the_best_plan_so_far(tmp_path):
    process, children = parallel_solve(tmp_path)
    next(child for child in children if "LokyProcess" in " ".join(child.cmdline())).kill()
    assert "a worker process died" in process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert run("check", INSTANCES / "week", tmp_path).exit_code == 0


@posix
@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.parametrize("kind", ["result", "message"])
def test_a_worker_that_dies_in_the_middle_of_writing_hangs_nothing(kind, monkeypatch):
    def close_and_pause(connection):
        """As on a busy machine: the reader that is set free runs on before the thread that freed it."""
        os.close(connection._handle)
        if "_free_readers_after_a_crash" in threading.current_thread().name:
            time.sleep(0.5)

    monkeypatch.setattr(Connection, "_close", close_and_pause)

    def die_while_writing(channel):
        frames = (frame.f_locals for frame, _ in traceback.walk_stack(sys._getframe()))
        results = next(own["result_queue"] for own in frames if "result_queue" in own)
        queue = results if kind == "result" else channel.send.__self__
        os.write(queue._writer.fileno(), (10**6).to_bytes(4) + b"the first of a million bytes")
        os._exit(9)

    with Workers(2, threading.Event()) as workers:
        future = workers.submit(die_while_writing)
        while not workers.finished([future]):
            pass
    assert "a worker process died" in failure_text(future.exception())


ALL_JOBS = """
import dataclasses, multiprocessing, sys, schedgen as s
from schedgen.planning.tuning.season import SEASON
multiprocessing.set_start_method("spawn")
vars(SEASON)["compact_segments"] = 0
workers, stored = int(sys.argv[1]), s.read_instance(sys.argv[3])
week = s.solve(s.read_instance(sys.argv[2]), workers=workers)
crewed = s.build_rosters(stored, s.solve(stored).schedule)
disruptions = s.read_disruptions(sys.argv[3] + "/disruptions.csv", stored, crewed.schedule)
repair = s.recover(stored, crewed.schedule, disruptions, sequential=True)
season = s.solve_season(dataclasses.replace(stored, via=frozenset()), workers=workers)  # as untimed days
print(week.status, week.flights.to_csv(), crewed.rosters.to_csv(), repair.actions.to_csv(), season.flights.to_csv())
"""


def test_the_same_input_gives_the_same_plans_in_any_process_and_with_spawned_workers(tmp_path):
    write_sample(tmp_path / "week")
    (tmp_path / "script.py").write_text(ALL_JOBS)  # with no __main__ guard, as users write them
    command = sys.executable, tmp_path / "script.py"
    first, second = (
        subprocess.check_output(
            [*command, n, tmp_path / "week", STORED / "instance"], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    )
    assert first.startswith(b"optimal")
    assert first == second
