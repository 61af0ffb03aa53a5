"""The annealing of lines on its own: against the rules, against brute force, and against a second optimiser."""

import math
import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import minimize

import schedgen
from schedgen.planning.data.request import Request
from schedgen.planning.timed.annealing.cutting import Cutter
from schedgen.planning.timed.annealing.cycles import cycles_of
from schedgen.planning.timed.annealing.metropolis import Metropolis
from schedgen.planning.timed.annealing.run import LineRun, anneal
from schedgen.planning.timed.model.plan import evaluate
from schedgen.planning.timed.model.problem import timed_problem
from schedgen.planning.timed.model.strings import joined
from schedgen.planning.timed.timetable import timed_schedule
from schedgen.planning.tuning.timed import LINE_ANNEALING
from schedgen.solver.deadline import Deadline
from tests.builders import abroad, home, tiny
from tests.timed.cases import brute_force, tiny_week
from tests.timed.wild import wild_week


def annealed(problem, moves, seed=0):
    run = LineRun(evaluate(problem, joined([])), LINE_ANNEALING.melting, moves, seed)
    return anneal(problem, run, Deadline(math.inf))


def with_prices(instance, seed):
    pick = random.Random(seed)
    prices = {"night_cost": [0, 2000], "knock_on_cost": [0, 50], "crew_away_cost": [0, 3000], "spacing": [0, 200]}
    chosen = {name: pick.choice(values) for name, values in prices.items()}
    return replace(instance, settings=replace(instance.settings, **chosen))


@pytest.mark.parametrize("seed", range(20))
def test_every_plan_that_a_hot_search_passes_through_is_legal(seed):
    problem, generator = timed_problem(Request(with_prices(wild_week(seed), seed))), np.random.default_rng(seed)
    metropolis = Metropolis(problem, generator)
    cutter, cycles = Cutter(problem, metropolis, generator), cycles_of(problem, joined([]))
    for day in 0, 3, 6, 2, 5:
        week = cutter.cut_open(cycles, day)
        assert len(week.lines) + len(week.held) == len(problem.instance.fleet)
        metropolis.run(week.lines, week.held, 4000, problem.usual_cost / 2, 0)
        cycles = cutter.closed(week)
        plan = evaluate(problem, cycles.strings)
        assert plan is not None
    broken = set(schedgen.evaluate(problem.instance, timed_schedule(problem, plan)[0]).violations.rule)
    assert broken <= ({"pinned", "maintenance", "spill"} if plan.objective.short else set())


def test_it_alone_mostly_finds_the_optimum_of_brute_force_and_never_more():
    instances = [tiny_week(seed) for seed in (1, 2, 3, 5, 6)]
    shortfalls = [
        brute_force(own) - annealed(timed_problem(Request(own)), 50_000).plan.objective.value for own in instances
    ]
    assert min(shortfalls) > -0.01
    assert sum(shortfall < 0.01 for shortfall in shortfalls) >= 4


def least_knock_on(delays, turns, spare):
    """The minutes inherited if so many turns share that spare time in the best way."""
    limit = {"type": "eq", "fun": lambda buffers: buffers.sum() - spare}
    start, bounds = np.full(turns, spare / turns), [(0, spare)] * turns
    return minimize(lambda b: sum(delays.inherited(b)), start, bounds=bounds, constraints=limit, method="SLSQP").fun


@pytest.mark.parametrize("price", [10, 40, 150, 600])
def test_a_priced_day_is_worth_what_the_best_choice_of_trips_and_buffers_is(price):
    """One aircraft has 06:00 to 22:30 for round trips of 340 minutes, of which the last needs no turn at its end."""
    fares = {"A": 50, "B": 42, "C": 36}
    markets = [("H1", code, 100, fare) for code, fare in fares.items()]
    instance = tiny([home("H1", 360, 1350), *map(abroad, fares)], markets, knock_on_cost=price)
    values = [0.0]
    for trips in (chosen for count in (1, 2, 3) for chosen in permutations(fares, count)):
        inherited = least_knock_on(instance.settings.delays, 2 * len(trips) - 1, 990 + 50 - 340 * len(trips))
        values.append(sum(100 * fares[code] - 2000 for code in trips) - price * inherited)
    # Times are rounded to five minutes, and a minute of knock-on may be given for daylight.
    assert schedgen.solve(instance, workers=1).summary["value"] == pytest.approx(max(values), abs=price)


def test_a_run_that_has_no_time_returns_the_plan_that_it_was_given():
    problem = timed_problem(Request(tiny_week(1)))
    plan = annealed(problem, 5000).plan
    result = anneal(problem, LineRun(plan, LINE_ANNEALING.melting, 10**12, 0), Deadline(0))
    assert (result.plan.objective, result.was_hurried) == (plan.objective, True)


def test_one_seed_gives_one_plan():
    problem = timed_problem(Request(with_prices(wild_week(3), 1)))
    first, second = (annealed(problem, 5000, seed=7).plan.strings for _ in range(2))
    assert first.size
    assert first.keys() == second.keys()
