"""The methods for large problems, forced on small ones."""

import math
import random

import pytest

from schedgen import InfeasibleError, read_instance, solve
from schedgen.planning.search import column_generation
from schedgen.planning.tuning.annealing import ANNEALING
from schedgen.planning.tuning.bases import BASES
from schedgen.planning.tuning.day import COLUMNS, ROOT
from schedgen.planning.tuning.week import WEEK_SEARCH
from tests.builders import INSTANCES, tune
from tests.planning.exhaustive import Exhaustive
from tests.planning.mixed import mixed_instance
from tests.planning.test_mixed import assert_best, mixed
from tests.planning.test_optimum import medium


@pytest.mark.parametrize("seed", range(100, 112))
def test_pricing_and_enumeration_give_the_same_relaxation_and_optimum(seed, monkeypatch):
    instance, optimum = medium(seed)
    relaxation, proved = solve(instance).summary["stages"]["bound_after_cuts"], []
    tune(monkeypatch, COLUMNS, new_per_group=2, rough_rounds=1)  # so that every further round is one that was needed
    search = column_generation.ColumnGeneration.__init__
    monkeypatch.setattr(
        column_generation.ColumnGeneration,
        "__init__",
        lambda self, *given: search(self, *given[:2], column_generation.Listener(proved.append)),
    )
    result = solve(instance, without=["enumeration"])
    assert (result.status, result.profit) == ("optimal", pytest.approx(optimum, abs=0.02))
    assert min(proved) == pytest.approx(relaxation, rel=1e-5)
    assert result.summary["stages"]["pricing_rounds"] > 1


@pytest.mark.parametrize("seed", range(30))
def test_pricing_matches_brute_force_under_mixed_rules(seed):
    assert_best(mixed(seed, 3), without=["enumeration"])


def narrow(monkeypatch, width):
    tune(monkeypatch, COLUMNS, beam_width=width, rough_width=width, new_per_group=1, kept=0)


@pytest.mark.parametrize("width", [2, 30])
def test_the_bound_holds_over_rotations_that_were_never_generated(width, monkeypatch):
    narrow(monkeypatch, width)
    unproved = 0
    for seed in range(100, 112):
        (instance, optimum), seen = medium(seed), []
        result = solve(instance, without=["enumeration"], progress=seen.append)
        assert all(step.profit - 0.02 <= optimum <= step.bound + 0.02 for step in seen)
        unproved += result.profit < optimum - 1
    assert unproved


@pytest.mark.parametrize("seed", range(40))
def test_it_holds_under_mixed_rules_too(seed, monkeypatch):
    narrow(monkeypatch, random.Random(seed).choice([1, 3, 8]))
    instance, seen = mixed(seed, 3), []
    best = Exhaustive(instance).best_value()
    try:
        solve(instance, without=["enumeration"], progress=seen.append)
    except InfeasibleError as error:
        assert best == -math.inf or not error.proved  # noqa: PT017
    assert all(step.bound >= best - 0.02 for step in seen)


def test_a_large_problem_is_proved_from_smoothed_prices_alone(monkeypatch):
    instance, seen = read_instance(INSTANCES / "monday"), []
    relaxation = solve(instance).summary["stages"]["bound_after_cuts"]
    tune(monkeypatch, ROOT, smooth_from=1)
    result = solve(instance, progress=seen.append, time_limit=600, without=["annealing"])
    assert (result.status, result.profit, result.summary["stages"]["cuts"]) == ("optimal", 714_451, 0)
    assert relaxation - 0.02 <= next(step.bound for step in seen if step.bound < 2 * relaxation) < 1.001 * relaxation


def test_a_wide_gap_is_met_with_no_lp_and_a_true_bound():
    result = solve(read_instance(INSTANCES / "monday"), gap=0.05, time_limit=600)
    assert (result.summary["stages"]["nodes"], result.summary["stages"]["bound_after_cuts"]) == (0, None)
    assert 0.95 * result.bound <= result.profit <= 714_451 <= result.bound


@pytest.mark.parametrize("rules", ["", "rental", "via", "contracts checks", "steering"])
def test_smoothed_bases_find_the_optimum_keep_the_parking_and_give_true_bounds(rules, monkeypatch):
    tune(monkeypatch, ANNEALING, from_rotations=8)
    tune(monkeypatch, BASES, from_rotations=0, patience=2, multiplier_steps=4)
    tune(monkeypatch, WEEK_SEARCH, small_week=0, largest_whole=0)
    for seed in range(5):
        instance, seen = mixed_instance(seed, ["bases", *rules.split()]), []
        best = Exhaustive(instance).best_value()
        assert solve(instance, progress=seen.append).summary["value"] == pytest.approx(best, abs=0.02)
        assert best <= min(step.bound for step in seen) + 0.02
