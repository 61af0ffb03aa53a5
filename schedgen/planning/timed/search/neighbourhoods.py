"""Large-neighbourhood search: take some strings off the plan, and choose again among all that could replace them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from schedgen.domain.clock import DAY, HOUR, WEEK
from schedgen.planning.data.arrays import NONE, Ints, Mask
from schedgen.planning.timed.model.mip import Choice, dislike_weight
from schedgen.planning.timed.model.plan import Plan, evaluate
from schedgen.planning.timed.model.points import TimePoints
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import Strings, joined
from schedgen.planning.timed.search.branch_and_cut import TimedContext, branch_and_cut
from schedgen.planning.timed.search.candidates import Candidates, Region, in_time
from schedgen.planning.timed.search.lines import chain_lines
from schedgen.planning.tuning.timed import TIMED


class Replacement(NamedTuple):
    """What a search made of a plan. `plan` is None if it found nothing better."""

    removed: Strings
    added: Strings
    plan: Plan | None
    finished: bool
    work: int


def by_aircraft(problem: TimedProblem, plan: Strings, flights: int, random: np.random.Generator) -> Region:
    """All that a few aircraft fly in a day or more."""
    region = in_time(plan, int(random.integers(WEEK)), int(random.choice([DAY, 3 * DAY // 2, 2 * DAY, 3 * DAY, WEEK])))
    rank = random.permutation(plan.size)[chain_lines(problem, plan, random)]
    return _lowest(region, rank, plan, flights)


def by_airport(problem: TimedProblem, plan: Strings, flights: int, random: np.random.Generator) -> Region:
    """All flights to and from a few of the smaller airports, over some days."""
    region = in_time(plan, int(random.integers(WEEK)), int(random.choice([2 * DAY, 3 * DAY, WEEK])))
    options, airports = problem.options, len(problem.codes)
    spoke = np.where(problem.leaves_hub, options.destination, options.origin)[plan.option]
    rank = np.where(plan.flown, random.permutation(airports)[spoke], airports).min(axis=1)
    return _lowest(region, rank, plan, flights)


def by_time(problem: TimedProblem, plan: Strings, flights: int, random: np.random.Generator) -> Region:
    """All that the whole fleet starts in some hours."""
    minutes = min(WEEK * flights // (int(plan.flown.sum()) + 1), WEEK)
    return in_time(plan, int(random.integers(WEEK)), max(minutes, 6 * HOUR))


Neighbourhood = Callable[[TimedProblem, Strings, int, np.random.Generator], Region]
NEIGHBOURHOODS: dict[str, Neighbourhood] = {"aircraft": by_aircraft, "airports": by_airport, "time": by_time}


def replan(
    context: TimedContext, plan: Plan, region: Region, guide: Ints, budget: int, random: np.random.Generator
) -> Replacement:
    """Choose again among about `budget` strings: the freed flights at other times, the guide's, and others that pay."""
    problem, candidates = context.problem, Candidates(context.problem, plan.strings, region, random)
    freed, fixed = candidates.freed, candidates.fixed
    missing = guide[_is_missing(problem, guide, fixed) & candidates.in_reach[guide]]
    missing = random.permutation(missing)[: budget // TIMED.strings_per_guide_flight]
    wanted = _alike(problem, np.append(freed.option[freed.flown], missing)) & candidates.in_reach
    wanted |= candidates.promising(budget // TIMED.strings_per_other_flight, beside=wanted)
    return solve_move(context, plan, freed, Choice(candidates.strings(wanted, budget, TimePoints()), fixed, once=True))


def polish(context: TimedContext, plan: Plan, region: Region, budget: int, random: np.random.Generator) -> Replacement:
    """Fly the same offers at the times that are least disliked."""
    problem, candidates = context.problem, Candidates(context.problem, plan.strings, region, random)
    freed, offers = candidates.freed, _offers(problem)
    flown = freed.option[freed.flown]
    wanted = _alike(problem, flown) & np.isin(offers, offers[flown])
    # A flight that has to move should move no further than its neighbours at their own times make it.
    points = TimePoints().plus(*_neighbours(problem, plan.strings, wanted & (problem.options.kept != NONE)))
    choice = Choice(candidates.strings(wanted, budget, points), candidates.fixed, once=True, same_offers_as=freed)
    return solve_move(context, plan, freed, choice)


def solve_move(
    context: TimedContext, plan: Plan, freed: Strings, choice: Choice, nodes: int = TIMED.neighbourhood_nodes
) -> Replacement:
    """Put the best choice in the place of the freed strings."""
    problem, weight = context.problem, dislike_weight(context.problem, choice)
    enough = TIMED.worthwhile * problem.usual_cost if choice.same_offers_as is None else weight / 1000
    to_beat = plan.modelled - weight * plan.dislike + enough
    outcome = branch_and_cut(context, choice, to_beat=to_beat, nodes=nodes, enough=enough)
    if outcome.flown is None:
        return Replacement(freed, freed, None, outcome.finished, outcome.work)
    better = evaluate(problem, joined([choice.fixed, outcome.flown]))
    return Replacement(
        freed.without(outcome.flown), outcome.flown.without(freed), better, outcome.finished, outcome.work
    )


def _lowest(region: Region, rank: Ints, plan: Strings, flights: int) -> Region:
    """Of the region's strings those of the lowest ranks, each rank whole, until they have that many flights."""
    totals = np.cumsum(np.bincount(rank[region.freed], plan.flown.sum(axis=1)[region.freed]))
    return region._replace(freed=region.freed & (rank <= np.searchsorted(totals, flights)))


def _legs_and_days(problem: TimedProblem) -> Ints:
    options = problem.options
    keys: Ints = (options.origin * len(problem.codes) + options.destination) * 7 + options.day % 7
    return keys


def _offers(problem: TimedProblem) -> Ints:
    offers: Ints = problem.options.cabin * len(problem.demand.seats) + problem.options.type
    return offers


def _alike(problem: TimedProblem, some: Ints) -> Mask:
    """The options of the same leg and day as any of those, and those that stand for the same starting flight."""
    keys, kept = _legs_and_days(problem), problem.options.kept
    alike: Mask = np.isin(keys, keys[some]) | ((kept != NONE) & np.isin(kept, kept[some]))
    return alike


def _is_missing(problem: TimedProblem, guide: Ints, fixed: Strings) -> Mask:
    """Which of the guide's flights are on a leg and day on which it has more than the fixed strings."""
    keys = _legs_and_days(problem)
    counts = [np.bincount(keys[some], minlength=keys.max(initial=0) + 1) for some in (guide, fixed.option[fixed.flown])]
    missing: Mask = (counts[0] > counts[1])[keys[guide]]
    return missing


def _neighbours(problem: TimedProblem, plan: Strings, wanted: Mask) -> tuple[Ints, Ints]:
    """Airports and minutes: when a wanted flight at its own time frees its aircraft, and when one must leave for it."""
    options = problem.options
    own = np.flatnonzero(wanted & (options.first == options.own_time))
    flown, departure = plan.option[plan.flown], plan.departure[plan.flown]
    moved = flown[(options.kept[flown] != NONE) & (departure != options.own_time[flown]) & wanted[flown]]
    origins, times = np.append(options.origin[flown], options.origin[own]), np.append(departure, options.first[own])
    leaves = times - options.busy[moved, None]
    fits = (options.destination[moved, None] == origins) & (np.abs(leaves - options.own_time[moved, None]) <= 2 * HOUR)
    rows, columns = np.nonzero(fits)
    frees = own[np.isin(options.destination[own], options.origin[moved])]
    airports = np.append(options.origin[moved[rows]], options.destination[frees])
    return airports, np.append(leaves[rows, columns], options.first[frees] + options.busy[frees])
