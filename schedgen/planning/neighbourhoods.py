"""Large-neighbourhood search: take a few related aircraft off the plan, and plan them again at best."""

import dataclasses
import math
from collections import Counter

import numpy as np

from schedgen.planning.arrays import NONE, Ints, Mask
from schedgen.planning.context import Context
from schedgen.planning.incumbent import Incumbent
from schedgen.planning.prices import Prices
from schedgen.planning.problem import Plan, Problem, build_problem
from schedgen.planning.root import solve_root
from schedgen.planning.statistics import Statistics
from schedgen.planning.tree import search_core

CANDIDATES, CORE = 200, 20
"""For each aircraft taken off: the rotations in the small problem, and those of them that are searched."""
NODES = 30
NOISE = 0.04
"""How much chance adds to a rotation's loss when it is ranked, as a part of what an average aircraft earns."""


def replan_some(best: Incumbent, prices: Prices, context: Context, random: np.random.Generator, size: int) -> bool:
    """Try one neighbourhood of about `size` aircraft. Returns whether it gave a better plan."""
    context.statistics.neighbourhoods += 1
    problem = best.problem
    hopeful = np.flatnonzero(prices.losses <= prices.bound - best.profit)
    noise = NOISE * prices.bound / max(len(best.plan), 1) * random.exponential(size=len(hopeful))
    hopeful = hopeful[np.argsort(prices.losses[hopeful] + noise, kind="stable")]
    kept, reopened = _take_off(problem, best.plan, hopeful, random, size)

    busy = np.bincount(problem.rotations.group[list(kept)], minlength=len(problem.groups))
    fits = (busy < problem.aircraft)[problem.rotations.group[hopeful]]
    fits &= reopened[problem.rotations.routes[hopeful]].all(axis=1)
    freed = list(Counter(best.plan) - Counter(kept))
    candidates = np.union1d(hopeful[fits][: CANDIDATES * size], np.array(freed, dtype=int))
    supply = problem.supply(kept)
    rest = build_problem(
        [dataclasses.replace(group, tails=group.tails[n:]) for group, n in zip(problem.groups, busy, strict=True)],
        [route.after(sum(problem.offers[o].seats for o in supply[n])) for n, route in enumerate(problem.routes)],
        problem.rotations[candidates],
        reduce=context.options.uses("coefficient-reduction"),
    )
    if not len(rest.rotations):
        return False
    rival = Incumbent(rest, (), math.inf, 0.0, lambda _: None)
    rival.profit = max(best.profit - problem.profit(kept), 0.0)  # only a better replacement is of interest
    inner = dataclasses.replace(context, statistics=Statistics())
    own = solve_root(rival, inner)
    if not rival.settled:
        loss = min(own.bound - rival.target, own.loss_of_best(CORE * size))
        search_core(rival, own.core(loss, mixes=context.options.uses("mixes")), inner, nodes=NODES)
    replacement = candidates[rest.source[list(rival.plan)]].tolist()
    return bool(rival.plan) and best.offer((*kept, *replacement), "neighbourhood")


def _take_off(problem: Problem, plan: Plan, hopeful: Ints, random: np.random.Generator, size: int) -> tuple[Plan, Mask]:
    """Follow a chain of promising rotations, taking off whatever is in their way.

    Returns the rest of the plan, and the routes that lost an aircraft or had none; the last entry stands for no route.
    """
    routes, groups = problem.rotations.routes, problem.rotations.group
    kept = random.permutation(np.array(plan, dtype=int))
    touched = np.zeros(len(problem.routes) + 1, dtype=bool)
    untried = hopeful[~np.isin(hopeful, kept)]
    while len(untried) and len(plan) - len(kept) < min(size, len(plan)):
        linked = np.flatnonzero(touched[routes[untried]].any(axis=1))
        position = linked[0] if len(linked) else random.integers(min(len(untried), 5 * len(plan)))
        wanted, untried = untried[position], np.delete(untried, position)
        in_the_way = np.isin(routes[kept], routes[wanted][routes[wanted] != NONE]).sum(axis=1) > 0
        same_group = groups[kept] == groups[wanted]
        if (same_group & ~in_the_way).sum() == problem.aircraft[groups[wanted]]:
            in_the_way[same_group.argmax()] = True
        touched[routes[wanted]] = touched[routes[kept[in_the_way]]] = True
        touched[NONE] = False
        kept = kept[~in_the_way]
    reopened = np.ones(len(touched), dtype=bool)
    reopened[routes[kept]] = False
    reopened[NONE] = True
    return tuple(sorted(kept.tolist())), reopened | touched
