"""Large-neighbourhood search on a dated season: free the same hours of a few weeks in a row, and solve those again.

The model has each passenger's two dates, so it sees that a flight out needs a flight home a week later. It is also
offered what the weeks beside it fly, which is how a series grows, shrinks, or carries a good change through the season.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from schedgen.domain.calendar import weeks_later
from schedgen.domain.clock import DAY, HOUR, WEEK, Minute
from schedgen.domain.recurrence import runs_of
from schedgen.planning.data.arrays import NONE, Floats, Ints, Mask, best_of_each
from schedgen.planning.heuristics.incumbent import HALF_CENT
from schedgen.planning.season.timed.lines import flights_of
from schedgen.planning.season.timed.model import DatedModel, sold_flights
from schedgen.planning.season.timed.plan import DatedPlan, evaluate
from schedgen.planning.season.timed.problem import SeasonProblem
from schedgen.planning.season.timed.runs import RunFinder, stacked
from schedgen.planning.timed.model.enumeration import Enumerator, StringBeam
from schedgen.planning.timed.model.points import TimePoints
from schedgen.planning.timed.model.strings import Strings, joined
from schedgen.planning.tuning.season import DATED
from schedgen.planning.tuning.timed import TIMED
from schedgen.solver.deadline import Deadline


class Hours(NamedTuple):
    """So many minutes from `first`, in each of some weeks in a row."""

    first: Minute
    minutes: int
    weeks: int

    def meet(self, first: Ints, last: Ints) -> Mask:
        """Which of those periods overlap them."""
        week = np.clip((last - self.first) // WEEK, 0, self.weeks - 1)
        begins = self.first + week * WEEK
        overlap: Mask = (last >= begins) & (first < begins + self.minutes)
        return overlap


class Neighbourhood(NamedTuple):
    """The strings that start within the hours and touch one of the airports are freed."""

    hours: Hours
    airports: Mask
    is_inventive: bool
    """Whether it gets new strings, besides its own and those of the weeks beside it."""

    def holds(self, problem: SeasonProblem, strings: Strings) -> Mask:
        """Which strings are its own."""
        options = problem.options
        touches = self.airports[options.origin[strings.option]] | self.airports[options.destination[strings.option]]
        holds: Mask = self.hours.meet(strings.latest, strings.latest) & (touches & strings.flown).any(axis=1)
        return holds

    def later(self, weeks: int) -> "Neighbourhood":
        """The same, in other weeks."""
        return self._replace(hours=self.hours._replace(first=self.hours.first + weeks * WEEK))


class DatedSearch:
    """`failures` counts the neighbourhoods in a row that have gained nothing."""

    def __init__(self, problem: SeasonProblem, finder: RunFinder, plan: DatedPlan, seed: list[int]) -> None:
        self._problem, self._finder, self.plan = problem, finder, plan
        self._random, self._enumerator = np.random.default_rng(seed), Enumerator(problem)
        self.failures = self.searched = 0

    def improve(self, deadline: Deadline, patience: int) -> None:
        """Until time is up, or that many fail in a row. Where one gains, the same is tried in the weeks beside it."""
        queue = deque[tuple[Neighbourhood, int]]()
        while self.failures < patience and not deadline.passed:
            neighbourhood, onward = queue.popleft() if queue else (self._drawn(), 0)
            before = self.plan.value
            self._replan(neighbourhood, deadline)
            self.searched += 1
            self.failures = 0 if self.plan.value > before else self.failures + 1
            if self.plan.value > before:
                weeks, copying = neighbourhood.hours.weeks, neighbourhood._replace(is_inventive=False)
                queue += ((copying.later(way * weeks), way) for way in ([onward] if onward else [-1, 1]))

    def follow(self, guide: Ints, points: TimePoints, deadline: Deadline) -> None:
        """Solve a small season as a whole, from the types, legs and days that a relaxation flies."""
        problem, options = self._problem, self._problem.options
        flights = np.column_stack((options.type, options.origin, options.destination, options.day))
        wanted = (flights[:, None] == guide.reshape(1, -1, 4)).all(axis=2).any(axis=1) | (options.check_of != NONE)
        whole = Hours(int(options.first.min()) // HOUR * HOUR, WEEK, len(problem.season.mondays) + 1)
        hours = int((options.last - options.first)[wanted].sum()) // HOUR
        grid = self._grid(whole, HOUR * (1 + hours // DATED.guide_starts), 0)
        beam = StringBeam(problem.gains(joined([])), DATED.small_strings)
        points = TimePoints(np.union1d(points.keys, grid.keys))
        strings = self._enumerator.strings(range(len(problem.groups)), wanted, points, beam).strings
        self._solve(self.plan.strings, strings, joined([]), deadline, DATED.small_nodes)

    def _replan(self, neighbourhood: Neighbourhood, deadline: Deadline) -> None:
        problem, strings = self._problem, self.plan.strings
        is_freed = neighbourhood.holds(problem, strings)
        freed, fixed = strings.take(is_freed), strings.take(~is_freed)
        others = self._copies(neighbourhood)
        if neighbourhood.is_inventive:
            others = joined([others, self._invented(neighbourhood, freed, fixed)])
        if freed.size or others.size:
            self._solve(freed, others, fixed, deadline, DATED.neighbourhood_nodes)

    def _solve(self, freed: Strings, others: Strings, fixed: Strings, deadline: Deadline, nodes: int) -> None:
        """Put the best of the freed strings and the others in the place of the freed, if that is better."""
        problem, others = self._problem, _distinct(others, freed)
        free = joined([freed, others])
        values = -problem.costs(free) - problem.tie_break * problem.dislikes(free)
        values[freed.size :] -= problem.tie_break + self._knock_on(others)
        values[: freed.size] -= self._knock_on(freed)
        model = DatedModel(problem, free, fixed, values)
        model.add_fleet()
        model.add_passengers()
        start, seed = (np.arange(free.size) < freed.size).astype(float), int(self._random.integers(2**31))
        gap = DATED.worthwhile * problem.usual_cost * bool(fixed.size)
        found = model.program.branch_and_cut(deadline, seed, nodes=nodes, gap=gap, start=start)
        if found.values is None:
            return
        flown = model.flown(found.values)
        if flown.size != freed.size or flown.without(freed).size:
            plan = evaluate(problem, joined([fixed, flown]), self.plan)
            if plan and plan.value > self.plan.value + HALF_CENT:
                self.plan = plan

    def _knock_on(self, strings: Strings) -> Floats:
        """About what the turns within each string cost. Those between strings are left to the plan's value."""
        settings, busy = self._problem.instance.settings, self._problem.options.busy
        if not settings.prices_knock_on:
            return np.zeros(strings.size)
        buffers = np.diff(strings.departure, axis=1) - busy[strings.option[:, :-1]]
        passed_on = settings.delay_chance * settings.delay_minutes * np.exp(-np.abs(buffers) / settings.delay_minutes)
        costs: Floats = settings.knock_on_cost * (passed_on * strings.flown[:, 1:]).sum(axis=1)
        return costs

    def _copies(self, neighbourhood: Neighbourhood) -> Strings:
        """For each of its weeks, what the same neighbourhood flies in the week before them and the week after."""
        problem, plan, weeks, rows = self._problem, self.plan, neighbourhood.hours.weeks, []
        one_week = neighbourhood._replace(hours=neighbourhood.hours._replace(weeks=1))
        for source in -1, weeks:
            there = one_week.later(source).holds(problem, plan.strings)
            flights = list(flights_of(problem, plan.strings.take(there), plan.tails[there]))
            runs = runs_of(problem.instance, flights, repeats=False)
            moved = [
                [weeks_later(problem.instance, f, week - source) for f in run] for week in range(weeks) for run in runs
            ]
            for run in self._finder.dated(moved):
                rows += [self._finder.row(run, group) for group in self._finder.groups(run)[: DATED.copy_groups]]
        return stacked([row for row in rows if row])

    def _invented(self, neighbourhood: Neighbourhood, freed: Strings, fixed: Strings) -> Strings:
        """Strings of the most promising options, on a grid of times and wherever a freed string begins or ends."""
        problem, hours = self._problem, neighbourhood.hours
        scores = problem.gains(fixed) + self._noise()
        wanted = self._promising(neighbourhood, freed, scores)
        ends, step = problem.ends(freed), int(self._random.choice(DATED.grid_steps))
        points = self._grid(hours, step, int(self._random.integers(step // 5)) * 5)
        for week in range(1 - hours.weeks, hours.weeks):
            points = points.plus(ends.destination, ends.ready + week * WEEK).plus(
                ends.origin, ends.leaves + week * WEEK
            )

        others = self._random.permutation(len(problem.groups))[: TIMED.other_groups]
        groups, budget = np.union1d(freed.group, others).tolist(), DATED.neighbourhood_strings
        beam, enumerator = StringBeam(scores, budget, TIMED.longest_string), Enumerator(problem, fixed=fixed)
        parts = [enumerator.strings(groups, wanted, points, beam).strings]
        for group in groups:
            if not problem.groups[group].bases:
                parts.append(enumerator.out_and_back(group, wanted & problem.leaves_hub, wanted, points))
        strings = joined(parts)
        strings = strings.take(hours.meet(strings.latest, strings.latest))
        # Each first flight gets its best string before any gets a second, so that no leg or type is left out.
        total = (scores[strings.option] * strings.flown).sum(axis=1) / np.maximum(strings.flown.sum(axis=1), 2)
        total += DATED.time_noise * problem.usual_cost * np.sin(1e3 * (strings.latest % WEEK) + self._random.random())
        owner = (strings.option[:, 0] * len(problem.groups) + strings.group) * 3 + np.minimum(
            strings.flown.sum(axis=1), 3
        )
        return strings.take(best_of_each(owner, total, budget))

    def _promising(self, neighbourhood: Neighbourhood, freed: Strings, scores: Floats) -> Mask:
        """The options in reach on the freed legs, and on those others that gain most with a flight the other way."""
        problem, options, hours = self._problem, self._problem.options, neighbourhood.hours
        overhang = max(group.longest_away if group.bases else TIMED.return_reach for group in problem.groups)
        in_reach = hours._replace(minutes=hours.minutes + overhang).meet(options.first, options.last)
        best = np.full((len(problem.codes),) * 2, -np.inf)
        np.maximum.at(best, (options.origin[in_reach], options.destination[in_reach]), scores[in_reach])
        hopes = best + best.T
        flown = freed.option[freed.flown]
        is_wanted = np.zeros(hopes.shape, dtype=bool)
        is_wanted[options.origin[flown], options.destination[flown]] = True
        hopes[is_wanted | is_wanted.T] = -np.inf
        count = max(2 * DATED.new_legs, DATED.neighbourhood_flights // hours.weeks - len(flown))
        is_wanted |= (hopes > 0) & (hopes >= np.sort(hopes, axis=None)[-min(count, hopes.size)])
        is_wanted |= is_wanted.T
        # A ferry may lead from anywhere that a freed flight has been to anywhere else, if there are not too many.
        places = np.flatnonzero(is_wanted.any(axis=0))
        ferries = self._random.choice(places, (2, DATED.new_legs)) if len(places) else np.zeros((2, 0), dtype=int)
        is_wanted[ferries[0], ferries[1]] = True
        is_duty = (options.check_of != NONE) | problem.is_positioning
        wanted: Mask = in_reach & (is_wanted[options.origin, options.destination] | is_duty)
        return wanted

    def _noise(self) -> Floats:
        """By option. It is the same in each week, so that like weeks are offered like strings."""
        problem, options = self._problem, self._problem.options
        chance = self._random.normal(size=(len(problem.codes), len(problem.codes), 7))
        noise: Floats = TIMED.noise * problem.usual_cost * chance[options.origin, options.destination, options.day % 7]
        return noise

    def _grid(self, hours: Hours, step: int, offset: int) -> TimePoints:
        minutes = hours.first + offset + np.arange(0, hours.minutes, step) + WEEK * np.arange(hours.weeks)[:, None]
        return TimePoints().plus(np.arange(len(self._problem.codes))[:, None], minutes.ravel())

    def _drawn(self) -> Neighbourhood:
        """Round a day that is drawn by its need: few hours at all airports, or more hours at a part of them."""
        problem, random, strings = self._problem, self._random, self.plan.strings
        need = self._needs()
        day, weeks = random.choice(len(need), p=need / need.sum()), int(random.choice(DATED.neighbourhood_weeks))
        is_inventive = bool(random.random() < DATED.inventive_share)
        flights = DATED.neighbourhood_flights * (1 if is_inventive else DATED.copying_factor) / weeks
        # That part of a week's flying is to be freed.
        part = min(flights * len(problem.days) / 7 / max(int(strings.flown.sum()), 10 * len(problem.instance.fleet)), 1)
        of_time = part ** random.random()
        minutes = max(round(of_time * WEEK / HOUR), DATED.fewest_hours) * HOUR
        movements = np.bincount(problem.options.origin[strings.option[strings.flown]], minlength=len(problem.codes))
        is_spoke = movements <= 0.1 * movements.sum()
        airports = (random.random(len(problem.codes)) < part * WEEK / minutes) & is_spoke
        if part * WEEK >= minutes or not airports.any():
            airports[:] = True
        middle = int(problem.midnights[:, day].min()) + int(random.integers(DAY))
        first = middle - minutes // 2 - WEEK * int(random.integers(weeks))
        return Neighbourhood(Hours(first // HOUR * HOUR, minutes, weeks), airports, is_inventive)

    def _needs(self) -> Floats:
        """By day. It is higher where a hard limit is missed, and where flights are emptier than in other weeks."""
        problem, demand, plan = self._problem, self._problem.stays, self.plan
        days = 7 * len(problem.season.mondays)
        option = sold_flights(problem, plan.strings)[0]
        seats = np.bincount(problem.options.day[option], demand.seats[problem.options.type[option]], days)
        is_round_trip = ~demand.stay_is_one_way[demand.stay]
        ends = demand.stay_days[:, demand.stay]
        flown, wanted = (
            np.bincount(ends[0], counts, days) + np.bincount(ends[1], counts * is_round_trip, days)
            for counts in (plan.stays.loads, demand.size)
        )
        waste = ((seats - flown + wanted - flown) / np.maximum(seats + wanted, 1)).reshape(-1, 7)
        need: Floats = 1 + DATED.need * np.maximum(waste - np.median(waste, axis=0), 0).ravel()
        if plan.short:
            missed = problem.side.hard & (problem.side.excess(problem.flown(plan.strings)) > 0)
            options = problem.side.matrix[np.flatnonzero(missed)].indices
            spills = demand.required & (plan.stays.loads < demand.size)
            since = (problem.options.first[options] - problem.midnights[:, 0].min()) // DAY
            short = np.unique(np.clip(np.append(since, ends[:, spills]), problem.days.start, problem.days.stop - 1))
            need[short] += need.sum() / max(len(short), 1)
        need[: problem.days.start] = need[problem.days.stop :] = 0
        return need


def _distinct(strings: Strings, beside: Strings) -> Strings:
    """Each once, and none of those beside them."""
    taken = set(beside.keys())
    rows = {key: row for row, key in enumerate(strings.keys()) if key not in taken}
    return strings.take(np.array(list(rows.values()), dtype=int))
