"""Other days beside every other rule: all techniques agree on the optimum, and no bound on the way falls below it."""

import random
from dataclasses import replace

import pytest

import schedgen
from schedgen.domain.frequency import Frequency
from schedgen.planning.tuning.annealing import ANNEALING, AnnealingRun
from schedgen.planning.tuning.day import ROOT
from tests.builders import tune
from tests.planning.exhaustive import Exhaustive
from tests.planning.mixed import mixed_instance


def flexible(instance, seed):
    pick = random.Random(seed)
    markets = [
        replace(m, other_days=frozenset({pick.randrange(3)}), shift_cost=pick.choice([0, 9])) for m in instance.markets
    ]
    frequencies = (Frequency(*markets[0].route, max_flights=2, min_days_apart=1),) if seed % 2 else ()
    return replace(instance, markets=tuple(markets), frequencies=frequencies)


def value(instance, **options):
    try:
        result = schedgen.solve(instance, workers=1, **options)
    except schedgen.InfeasibleError:
        return float("-inf")
    assert result.status == "optimal"
    return result.summary["value"]


@pytest.mark.parametrize(("seed", "rules"), [(0, ["via"]), (1, ["bases", "contracts"]), (2, ["limits", "steering"])])
def test_annealing_and_lagrangian_bounds_keep_the_optimum_of_the_tree(seed, rules, monkeypatch):
    fixed = mixed_instance(seed, rules)
    instance, steps = flexible(fixed, seed), []
    best = value(instance, without=["annealing", "smoothing", "cuts"])
    assert instance.frequencies or best >= Exhaustive(fixed).best_value() - 0.01
    runs = (AnnealingRun(10, 200),)
    tune(monkeypatch, ANNEALING, from_rotations=0, first_runs=runs, partial_runs=runs)
    tune(monkeypatch, ROOT, legs_from=0, smooth_pooled_from=0)
    assert value(instance, progress=steps.append) == pytest.approx(best)
    assert all(step.bound >= best - 0.02 for step in steps)
