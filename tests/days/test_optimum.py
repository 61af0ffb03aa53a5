"""Weeks with a choice of days, against brute force and HiGHS."""

from dataclasses import replace

import pytest

import schedgen
from schedgen.planning.tuning.bases import BASES
from tests.builders import tune
from tests.days.cases import brute_force, flexible_timed_week, flexible_week, highs_optimum, timed_brute_force
from tests.timed.cases import days_later


def best_value(instance, **options):
    result = schedgen.solve(instance, workers=1, **options)
    assert result.status == "optimal"
    flown = result.passengers.groupby(["market", "day", "direction"]).passengers.sum()
    for (market, day, direction), count in flown.items():
        assert direction == "one_way" or flown[market, day, "out"] == count == flown[market, day, "back"]
    return result.summary["value"]


@pytest.mark.parametrize("seed", range(1, 7))
def test_daily_rotations_have_the_optimum_of_brute_force(seed):
    instance = flexible_week(seed)
    assert best_value(instance) == pytest.approx(brute_force(instance))


@pytest.mark.parametrize("seed", range(2))
def test_a_longer_week_has_the_optimum_of_highs(seed):
    instance = flexible_week(seed, aircraft=3, days=4)
    assert best_value(instance) == pytest.approx(highs_optimum(instance))


@pytest.mark.parametrize("is_smoothed", [False, True])
def test_a_limit_on_total_spill_counts_those_who_fly_on_no_day(is_smoothed, monkeypatch):
    instance = flexible_week(0)
    free = schedgen.solve(instance, workers=1).summary
    limited = replace(instance, settings=replace(instance.settings, max_total_spill=free["spilled"] - 20))
    tune(monkeypatch, BASES, from_rotations=0 if is_smoothed else 10**6)
    best, steps = highs_optimum(limited), []
    assert 0 < best < free["value"]
    assert best_value(limited, progress=steps.append) == pytest.approx(best)
    assert all(step.bound >= best - 0.02 for step in steps)


@pytest.mark.parametrize("seed", [1, 2, 5])
def test_timed_flights_have_the_optimum_of_brute_force_also_over_the_end_of_the_week(seed, monkeypatch):
    instance = flexible_timed_week(seed)
    best = timed_brute_force(instance, monkeypatch)
    assert best_value(instance) == pytest.approx(best)
    later = days_later(instance, 4)
    markets = tuple(replace(m, other_days=frozenset((day + 4) % 7 for day in m.other_days)) for m in later.markets)
    assert best_value(replace(later, markets=markets)) == pytest.approx(best)
