"""What a search has early on: the bounds by legs, directions and splits, and a plan however short the time."""

import math
import random
import threading
from dataclasses import replace

import pytest

from schedgen import read_instance, solve
from schedgen.planning.data.itineraries import Level
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.data.subproblem import levels_of
from schedgen.planning.heuristics.annealing import anneal
from schedgen.planning.lagrangian.bound import bound_at
from schedgen.planning.lagrangian.directions import duals_by_direction
from schedgen.planning.lagrangian.leg_bound import leg_bound
from schedgen.planning.lagrangian.smoothed import smoothed_dual
from schedgen.planning.lagrangian.split_bound import split_bound
from schedgen.planning.lagrangian.surrogate import surrogate_of
from schedgen.planning.search.state import Setup
from schedgen.planning.timetable.evaluation import untimed_value
from schedgen.planning.tuning.annealing import ANNEALING, AnnealingRun
from schedgen.planning.tuning.day import COLUMNS, ROOT
from schedgen.planning.week.base_bounds import week_by_legs
from schedgen.planning.week.solve import plan_week
from schedgen.solver.deadline import Deadline
from schedgen.solver.workers import Channel
from schedgen.views.terminal import proof_on_board
from tests.builders import INSTANCES, tune
from tests.planning.exhaustive import Exhaustive
from tests.planning.mixed import RULES, mixed_instance
from tests.planning.posed import posed, subproblem_of
from tests.planning.test_mixed import assert_best, mixed
from tests.planning.test_via import hub


def by_legs(instance):
    request = Request(instance)
    whole = subproblem_of(instance, request.days, levels_of(instance)[-1])
    return leg_bound(whole, Setup(request, Params(), None).context(whole, Deadline(math.inf), Statistics()))


@pytest.mark.parametrize("rule", RULES)
def test_the_bound_by_legs_holds_under_each_rule(rule):
    for seed in range(4):
        instance = mixed_instance(seed, [rule])
        assert by_legs(instance) >= Exhaustive(instance).best_value() - 0.01


@pytest.mark.parametrize("seed", range(15))
def test_it_holds_under_mixed_rules_however_coarse_the_graph(seed, monkeypatch):
    tune(monkeypatch, COLUMNS, merged_minutes=random.Random(seed).choice([1, 15, 200]))
    instance = mixed(seed, 3 + seed % 3)
    assert by_legs(instance) >= Exhaustive(instance).best_value() - 0.01


def test_it_is_close_where_only_symmetry_is_relaxed():
    instances = [mixed_instance(seed, []) for seed in range(10)]
    assert sum(map(by_legs, instances)) < 1.1 * sum(Exhaustive(instance).best_value() for instance in instances)


@pytest.mark.parametrize("rules", [["open"], ["via"], ["reposition"], ["via", "bases"]])
def test_a_search_that_begins_with_it_still_proves_the_optimum(rules, monkeypatch):
    tune(monkeypatch, ROOT, legs_from=0)
    for seed in range(2):
        assert_best(mixed_instance(seed, rules))


@pytest.mark.parametrize("rules", [[], ["rental"], ["steering", "contracts"]])
def test_days_with_their_own_bases_bound_a_week_with_ferries(rules):
    for seed in range(4):
        instance = mixed_instance(seed, ["reposition", *rules])
        request, channel = Request(instance), Channel(threading.Event(), lambda _: None)
        bound = week_by_legs(channel, subproblem_of(instance, request.days), Setup(request, Params(), None), math.inf)
        assert Exhaustive(instance).best_value() - 0.01 <= bound < math.inf


def asymmetric(seed, rules):
    instance = mixed_instance(seed, rules)
    return replace(instance, settings=replace(instance.settings, symmetric=False))


@pytest.mark.parametrize("rules", [[], ["contracts"], ["airports"], ["rental"]])
@pytest.mark.parametrize("without", [[], ["enumeration"]])
def test_prices_and_annealing_by_direction_keep_the_optimum(rules, without, monkeypatch):
    tune(monkeypatch, ROOT, smooth_early_from=0)
    tune(monkeypatch, ANNEALING, from_rotations=0)
    for seed in range(2):
        instance, seen = asymmetric(seed, rules), []
        best = assert_best(instance, without=without, progress=seen.append)
        assert all(step.bound >= best - 0.02 for step in seen)


def test_annealing_by_direction_never_trades_its_plan_for_seats_one_way():
    instance = read_instance(INSTANCES / "monday")
    problem, context = posed(replace(instance, settings=replace(instance.settings, symmetric=False)), Level.CHANGES)
    surrogate = surrogate_of(problem)
    lagrangian, plan, values = bound_at(surrogate, smoothed_dual(surrogate, context.deadline).cool()), (), []
    for _ in range(8):
        plan = anneal(lagrangian, plan, AnnealingRun(20, 500), context, 2 * len(problem.routes))
        values.append(round(untimed_value(problem, plan, context).value))
    assert values == sorted(values)
    assert 0.97 * 714_451 < values[-1] <= duals_by_direction(problem, context.deadline).bound


def on_board(instance):
    return replace(instance, settings=replace(instance.settings, change_aircraft=False))


def via_instance(seed, rules):
    """With no passenger costs, under which a narrower level holds every plan with no change of aircraft."""
    instance = mixed_instance(seed, ["via", *rules])
    return replace(instance, types={name: replace(kind, cost_per_passenger=0) for name, kind in instance.types.items()})


@pytest.mark.parametrize("rules", [[], ["bases"], ["rental", "contracts"], ["airports", "steering"], ["limits"]])
def test_the_bound_by_splits_holds_and_is_close(rules):
    instances = [on_board(via_instance(seed, rules)) for seed in range(6)]
    bounds = [split_bound(posed(instance, Level.THROUGH)[0], Deadline(math.inf)) for instance in instances]
    best = [Exhaustive(instance).best_value() for instance in instances]
    assert all(bound >= value - 0.01 for bound, value in zip(bounds, best, strict=True))
    assert rules or sum(bounds) < 1.05 * sum(best)


@pytest.mark.parametrize("rules", [[], ["bases"]])
@pytest.mark.parametrize("costs", [False, True])
def test_the_bound_on_board_holds_for_plans_with_no_change_of_aircraft(rules, costs, monkeypatch):
    tune(monkeypatch, ROOT, legs_from=0)
    for seed in range(4):
        instance = mixed_instance(seed, ["via", *rules]) if costs else via_instance(seed, rules)
        week = plan_week(Setup(Request(instance), Params(), None), Deadline(math.inf), lambda _: None)
        assert week.bound_on_board >= Exhaustive(on_board(instance)).best_value() - 0.01


def test_the_summary_and_the_terminal_show_both_bounds(monkeypatch):
    tune(monkeypatch, ROOT, legs_from=0)
    summary = solve(hub()).summary
    assert summary["bound"] == 20_000 - 4400
    assert 15_000 - 4400 <= summary["bound_on_board"] < summary["bound"]
    assert proof_on_board(summary) == "No plan in which nobody changes aircraft is better than this one"
    open_gap = summary | {"value": 9000, "bound_on_board": 10_000}
    assert proof_on_board(open_gap) == "If nobody changes aircraft, that bound is 10,000, and the gap is 10.00%"
    assert "bound_on_board" not in solve(replace(hub(), via=frozenset())).summary


@pytest.mark.parametrize("free", [False, True])
def test_with_no_time_every_day_still_gets_a_legal_plan(free):
    instance = read_instance(INSTANCES / ("week-free" if free else "week"))
    instance = replace(instance, markets=instance.markets[::4])
    result = solve(instance, time_limit=1e-6, workers=1)
    assert result.status == "time_limit"
    assert all(day["profit"] > 0 for day in result.summary["days"].values())
