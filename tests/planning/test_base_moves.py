"""Moving aircraft between bases, against brute force."""

import math
import threading

import pytest

from schedgen import solve
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.search.state import Setup
from schedgen.planning.tuning.bases import BASES
from schedgen.planning.tuning.week import WEEK_SEARCH
from schedgen.planning.week.base_moves import MoveStart, move_aircraft
from schedgen.solver.workers import Channel
from tests.builders import tune
from tests.planning.exhaustive import Exhaustive
from tests.planning.mixed import mixed_instance
from tests.planning.posed import subproblem_of


@pytest.mark.parametrize("seed", range(4))
def test_moves_find_the_optimum_and_end_by_themselves(seed, monkeypatch):
    tune(monkeypatch, BASES, most_repeats=10, bound_margin=1.0, noise=1000.0)
    instance = mixed_instance(seed, ["bases"])
    request, channel = Request(instance), Channel(threading.Event(), lambda _: None)
    whole = subproblem_of(instance, request.days)
    moved = move_aircraft(channel, whole, Setup(request, Params(), None), MoveStart((), seed), math.inf)
    assert moved.is_stuck
    assert moved.value == pytest.approx(Exhaustive(instance).best_value(), abs=0.01)


@pytest.mark.parametrize("rules", [["bases"], ["bases", "rental"], ["reposition"], ["limits"]])
def test_a_large_week_with_time_left_does_not_stop_with_a_gap(rules, monkeypatch):
    tune(monkeypatch, WEEK_SEARCH, small_week=0)
    tune(monkeypatch, BASES, from_rotations=0, most_repeats=5, patience=3, multiplier_steps=3)
    for seed in range(2):
        instance = mixed_instance(seed, rules)
        result = solve(instance, nearest=True)
        assert result.status in ("optimal", "infeasible")
        if result.status == "optimal":
            assert result.summary["value"] == pytest.approx(Exhaustive(instance).best_value(), abs=0.02)
