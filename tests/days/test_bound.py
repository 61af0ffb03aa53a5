"""The Lagrangian of days that share passengers, and annealing on it, against HiGHS."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

import schedgen
from schedgen.domain.demand import Market
from schedgen.planning.data.clusters import as_clusters
from schedgen.planning.data.day_choice import DayChoice
from schedgen.planning.data.demand import routes_of
from schedgen.planning.data.request import Request
from schedgen.planning.lagrangian.pattern_search import PatternSearch
from schedgen.planning.search import core_search
from schedgen.planning.tuning.annealing import ANNEALING, AnnealingRun
from schedgen.planning.tuning.day import ROOT
from schedgen.planning.tuning.smoothing import LISTS
from tests.builders import abroad, home, tiny, tune
from tests.days.cases import Program, flexible_week, highs_optimum, penalties

ROUTE = "H1", "A"


def one_cluster(pick):
    """Four markets of one route, which all take Monday. Also the penalties for carrying none of them."""
    markets = [
        Market(pick.randrange(4), *ROUTE, pick.randint(20, 300), pick.choice([200, 230.5]), pick.choice([0, 20]))
        for _ in range(4)
    ]
    markets = [
        replace(m, other_days=frozenset({0, *pick.sample(range(4), 2)}), shift_cost=pick.choice([0, 10, 35, 250]))
        for m in markets
    ]
    instance = tiny([home("H1"), abroad("A")], markets)
    forfeit = sum(sum(penalties(instance, market)) for market in markets)
    return instance, as_clusters(routes_of(Request(instance), range(7))), forfeit


@pytest.mark.parametrize("seed", range(15))
def test_a_clusters_earnings_are_those_of_the_transportation_lp(seed):
    pick = random.Random(seed)
    instance, clusters, forfeit = one_cluster(pick)
    seats, table = np.array([[pick.choice([0, 90, 189, 400]) for _ in range(7)]]), np.zeros(2000)
    full = DayChoice(clusters).earnings(0, seats, np.zeros(7), 1, table, 0)
    for seats[0, 1] in 0, 77, 900:
        program = Program()
        program.add_passengers(instance, instance.markets)
        program.rows |= {(ROUTE, day, "T"): (-math.inf, seats[0, day]) for day in range(7)}
        assert table[min(seats[0, 1], full)] - forfeit == pytest.approx(program.best())


@pytest.mark.parametrize("seed", range(5))
def test_the_best_pattern_with_an_offer_is_that_of_highs_and_a_search_cut_short_stays_above_it(seed):
    pick = random.Random(seed)
    instance, clusters, forfeit = one_cluster(pick)
    seats = np.tile([122, 189], 4)
    prices = np.array([size * pick.uniform(90, 160) for size in seats])
    search, short = (PatternSearch(clusters, np.minimum(2 * np.arange(8), 8), seats, 24) for _ in range(2))
    search.search(0, prices, -prices, 10**6)
    short.search(0, prices, -prices, 1)
    for offer in pick.sample(range(8), 2):
        program = Program()
        program.add_passengers(instance, instance.markets)
        program.rows |= {(ROUTE, day, "T"): (-math.inf, 0) for day in range(4)} | {"must": (1, math.inf)}
        for other in range(8):
            program.columns.append(
                (-prices[other], 9, 1, {(ROUTE, other // 2, "T"): -seats[other], "must": other == offer})
            )
        assert search.bound[offer] - forfeit == pytest.approx(program.best())
        assert short.bound[offer] >= search.bound[offer] - 1e-6


@pytest.mark.parametrize(("seed", "most_flights"), [(0, 12), (2, 1), (3, 12), (9, 1)])
def test_with_no_tree_the_bound_is_true_and_annealing_comes_close(seed, most_flights, monkeypatch):
    tune(monkeypatch, ANNEALING, from_rotations=0, first_runs=(AnnealingRun(30, 500, 3.0), AnnealingRun(30, 500)))
    tune(monkeypatch, ROOT, smooth_pooled_from=0)
    tune(monkeypatch, LISTS, most_flights=most_flights)
    monkeypatch.setattr(core_search, "_search_within", lambda *_: None)
    instance = flexible_week(seed, aircraft=3, days=3)
    best = highs_optimum(instance)
    result = schedgen.solve(instance, workers=1, without=["neighbourhoods"])
    assert result.summary["stages"]["nodes"] == 0
    assert best - 0.02 * abs(best) <= result.summary["value"] <= best + 0.01 <= result.bound + 0.02
    assert result.bound <= best + 0.1 * abs(best)
