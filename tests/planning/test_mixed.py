"""Every rule of the whole charter problem against brute force, alone and mixed."""

import math
import random
from dataclasses import replace

import pytest

from schedgen import InfeasibleError, solve
from schedgen.planning.tuning.day import COLUMNS, TREE, CoreSize
from schedgen.planning.tuning.week import WEEK_SEARCH
from tests.builders import tune
from tests.planning.exhaustive import Exhaustive
from tests.planning.mixed import RULES, mixed_instance


def mixed(seed, count):
    return mixed_instance(seed, sorted(random.Random(seed).sample(RULES, count), key=RULES.index))


def assert_best(instance, **options):
    best = Exhaustive(instance, options.get("start"), options.get("change_cost", 0)).best_value()
    if best == -math.inf:
        with pytest.raises(InfeasibleError) as caught:
            solve(instance, **options)
        assert caught.value.proved
    else:
        result = solve(instance, **options)
        assert (result.status, result.summary["value"]) == ("optimal", pytest.approx(best, abs=0.02))
    return best


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_alone_changes_the_optimum_and_matches_brute_force(rule):
    instances = [mixed_instance(seed, [rule]) for seed in range(10)]
    plain = [mixed_instance(seed, []) for seed in range(10)]
    if rule in ("via", "reposition", "open"):  # these come with other changes
        plain = [
            replace(i, via=frozenset(), settings=replace(i.settings, reposition=rule == "open", symmetric=True))
            for i in instances
        ]
    assert [round(assert_best(instance), 2) for instance in instances] != [solve(i).profit for i in plain]


@pytest.mark.parametrize("seed", range(60))
def test_mixed_rules_match_brute_force(seed):
    assert_best(mixed(seed, 3 + seed % 3))


@pytest.mark.parametrize("seed", range(60, 72))
def test_the_price_of_changes_matches_brute_force(seed):
    assert_best(mixed(seed, 2), start=solve(mixed_instance(seed, [])).schedule, change_cost=800)


@pytest.mark.parametrize("without", ["cuts", "mixes", "fixing", "dive", "coefficient-reduction", "pool"])
def test_no_technique_changes_the_optimum_with_via_flights(without):
    for seed in range(4):
        assert_best(mixed_instance(seed, ["via", "contracts"]), without=[without])


@pytest.mark.parametrize(
    "rules", [["bases"], ["reposition"], ["via", "bases"], ["limits"], ["bases", "rental"], ["via", "slots"]]
)
def test_the_methods_for_large_weeks_find_the_optimum_and_give_close_true_bounds(rules, monkeypatch):
    tune(monkeypatch, WEEK_SEARCH, small_week=0, largest_whole=0)
    tune(monkeypatch, COLUMNS, every_order=0)
    tune(monkeypatch, TREE, small_cores=(CoreSize(3, 1),), large_core=CoreSize(6, 1))
    for seed in range(6):
        instance = mixed_instance(seed, rules)
        best, seen = Exhaustive(instance).best_value(), []
        if best == -math.inf:
            with pytest.raises(InfeasibleError):
                solve(instance)
            continue
        result = solve(instance, progress=seen.append)
        assert all(step.bound >= best - 0.02 for step in seen)
        assert result.summary["value"] == pytest.approx(best, abs=0.02)
        assert result.gap < 0.05
