"""What a search has early on: the bound by legs, against brute force, and a plan however short the time."""

import math
import random
from dataclasses import replace

import pytest

from schedgen import read_instance, solve
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.data.subproblem import levels_of
from schedgen.planning.lagrangian.leg_bound import leg_bound
from schedgen.planning.search.state import Setup
from schedgen.planning.tuning.day import COLUMNS, ROOT
from schedgen.solver.deadline import Deadline
from tests.builders import INSTANCES, tune
from tests.planning.exhaustive import Exhaustive
from tests.planning.mixed import RULES, mixed_instance
from tests.planning.posed import subproblem_of
from tests.planning.test_mixed import assert_best, mixed


def by_legs(instance):
    request = Request(instance)
    whole = subproblem_of(instance, request.days, levels_of(instance)[-1])
    return leg_bound(whole, Setup(request, Params(), None).context(whole, Deadline(math.inf), Statistics()))


@pytest.mark.parametrize("rule", RULES)
def test_the_bound_by_legs_holds_under_each_rule(rule):
    for seed in range(10):
        instance = mixed_instance(seed, [rule])
        assert by_legs(instance) >= Exhaustive(instance).best_value() - 0.01


@pytest.mark.parametrize("seed", range(30))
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
    for seed in range(3):
        assert_best(mixed_instance(seed, rules))


@pytest.mark.parametrize("free", [False, True])
def test_with_no_time_every_day_still_gets_a_legal_plan(free):
    instance = read_instance(INSTANCES / ("week-free" if free else "week"))
    instance = replace(instance, markets=instance.markets[::4])
    result = solve(instance, time_limit=1e-6, workers=1)
    assert result.status == "time_limit"
    assert all(day["profit"] > 0 for day in result.summary["days"].values())
