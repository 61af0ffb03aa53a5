import dataclasses
import os
import signal

import pytest

from schedgen import InputError, read_instance, solve
from schedgen.domain.demand import Market
from schedgen.domain.schedule import Schedule
from schedgen.planning.cuts import separator
from schedgen.planning.search.stages import finish
from schedgen.planning.week import scheduler
from schedgen.planning.week.solve import plan_week
from tests.builders import INSTANCES, abroad, home, random_instance, tiny, write_instance
from tests.oracle import brute_force


def test_worker_processes_give_the_same_plan_as_one():
    instance = random_instance(7, days=2)
    alone, shared = solve(instance, workers=1), solve(instance, workers=2)
    assert shared.schedule == alone.schedule
    assert shared.profit == pytest.approx(brute_force(instance))


@pytest.mark.parametrize("seconds", [0, 0.05, 0.3, 0.6])
def test_any_time_limit_leaves_a_legal_plan_and_a_true_bound(seconds):
    result = solve(read_instance(INSTANCES / "saturday"), time_limit=seconds)
    assert 0 <= result.profit <= 1_591_522 <= result.bound
    assert result.status == ("optimal" if result.gap == 0 else "time_limit")


def test_ctrl_c_returns_the_best_plan_so_far_and_restores_the_handler():
    before = signal.getsignal(signal.SIGINT)

    def interrupt(progress):
        if progress.profit:
            signal.raise_signal(signal.SIGINT)

    result = solve(read_instance(INSTANCES / "monday"), progress=interrupt)
    assert result.status == "interrupted"
    assert 0 < result.profit < 714_451 < result.bound
    assert signal.getsignal(signal.SIGINT) is before


def die_on_tuesday(channel, state, *rest):
    if state.subproblem.days == (1,):
        os._exit(1)
    finish(state)
    return state


def test_a_dead_worker_ends_the_solve_with_a_warning(monkeypatch):
    monkeypatch.setattr(scheduler, "advance", die_on_tuesday)
    result = solve(tiny([home("H1"), abroad("A")], [Market(day, "H1", "A", 100, 50) for day in (0, 1)]), workers=2)
    assert result.status == "interrupted"
    assert "worker process died" in result.summary["warnings"][-1]


def test_an_exception_in_a_scip_callback_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(separator, "violated_facet", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve(read_instance(INSTANCES / "monday"))


def test_a_plan_that_the_rules_reject_is_never_returned(monkeypatch):
    def drop_a_flight(*arguments):
        planned = plan_week(*arguments)
        return dataclasses.replace(planned, schedule=Schedule(planned.schedule.flights[1:]))

    monkeypatch.setattr("schedgen.jobs.week_forms.plan_week", drop_a_flight)
    with pytest.raises(RuntimeError, match="not at the base"):
        solve(read_instance(INSTANCES / "paper-example"))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"types": "type,seats,range_km\nB738,189,1500\nA320,174,1500\n"}, "km are beyond the range"),
        ({"legs": "origin,destination,type,block_minutes,cost\nDUS,PMI,B738,140,11000\n"}, "does not list it"),
        ({"airports": "airport,role,opens,closes\nDUS,home,,\nHAM,home,06:00,07:00\nPMI,abroad,,\n"}, "opening hours"),
        (
            {"demand": "day,origin,destination,passengers,revenue\nSat,HAM,PMI,9,9\n", "fleet": "tail,type\n"},
            "no aircraft is",
        ),
    ],
)
def test_a_market_out_of_reach_is_left_out_with_the_reason(tmp_path, changes, reason):
    result = solve(read_instance(write_instance(tmp_path, **changes)))
    (warning,) = result.summary["warnings"]
    assert warning.startswith("Sat HAM-PMI is left out")
    assert reason in warning
    assert result.status == "optimal"


def test_a_market_that_only_fails_to_pay_gets_no_warning():
    result = solve(tiny([home("H1"), abroad("A")], [("H1", "A", 10, 50)]))
    assert (result.profit, result.summary["spilled"], result.summary["warnings"]) == (0, 10, [])
    assert result.flights.empty


def test_an_instance_with_no_demand_is_refused(tmp_path):
    with pytest.raises(InputError, match="demand: no markets"):
        solve(read_instance(write_instance(tmp_path, demand=None)))


@pytest.mark.parametrize(
    "bad", [{"gap": 1}, {"workers": 0}, {"time_limit": float("nan")}, {"without": ["luck"]}, {"seed": -1}]
)
def test_bad_options_are_input_errors(bad):
    with pytest.raises(InputError):
        solve(random_instance(0), **bad)
