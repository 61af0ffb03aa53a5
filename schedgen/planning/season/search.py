"""The order of a season's search. One track of jobs improves the plan while another lowers the bound."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from schedgen.domain.demand import Market
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight
from schedgen.domain.season import Season
from schedgen.planning.incumbent import HALF_CENT
from schedgen.planning.season import blocks, whole
from schedgen.planning.season.bases import based, choose_bases
from schedgen.planning.season.bounds import relaxed_week, seat_bound, week_bound
from schedgen.planning.season.curves import claims_on, mean_markets, shared
from schedgen.planning.season.days import Day, Days
from schedgen.planning.season.lots import Lots
from schedgen.planning.season.numbers import numbered
from schedgen.planning.season.plan import SeasonPlan
from schedgen.planning.season.rounds import Round, cycle
from schedgen.planning.season.saved import Saved, plain_days, saved_days
from schedgen.planning.season.seating import booked
from schedgen.planning.season.shares import find_shares
from schedgen.solver.deadline import Deadline
from schedgen.solver.limits import SolveLimits
from schedgen.solver.tracks import Job, Pool, Track, run_tracks

BASES_SHARE, FIRST_SHARE, WHOLE_SHARE, SHARES_SHARE, BOUND_SHARE = 0.15, 0.3, 0.5, 0.25, 0.45
"""Of the time that is left."""
BOUND_GAPS = 0.008, 0.002, 0.0
PATIENCE = 2
"""Cycles in a row that may gain nothing."""


class SeasonSearch:
    """`changed` is called whenever the plan or the bound may have changed."""

    def __init__(
        self, instance: Instance, season: Season, limits: SolveLimits, saved: Saved, changed: Callable[[], None]
    ) -> None:
        self._season, self._limits, self._saved, self._changed = season, limits, saved, changed
        self._free = self._days = Days(instance, season)
        self._lots = Lots(self._days, season)
        self.plan = SeasonPlan(self._days, self._lots)
        self.work = Counter[str]()
        self._bounds, self._whole_bound = self._seat_bounds(np.full(len(self._lots.size), 0.5)), math.inf
        self._best_bound = math.inf
        self._tried: set[Hashable] = set()

    @property
    def bound(self) -> float:
        """No season is worth more."""
        by_weeks = sum(self._bounds) - float(self._lots.forfeit.sum())
        self._best_bound = min(self._best_bound, by_weeks, self._whole_bound)
        return self._best_bound

    @property
    def settled(self) -> bool:
        """Whether the gap that was asked for is proved."""
        allowed = 0.0 if self.plan.short else abs(self.bound) * self._limits.gap
        return self.bound - self.plan.value <= allowed + 2 * HALF_CENT

    def flights(self, *, repeated: bool = False) -> list[Flight]:
        """The best plan, or the repeated week from which the search started, with numbers and passengers."""
        days = saved_days(self._saved, self._days, "repeated") if repeated else self.plan.days
        return booked(self._days, self._lots, numbered(self._days.instance, days))

    def run(self, pool: Pool, deadline: Deadline) -> None:
        """Until settled, or out of time or of ideas."""
        self._best_bound = min(self.bound, self._saved.get("bound") or math.inf)
        if any(aircraft.base is None for aircraft in self._free.instance.fleet.values()):
            run_tracks(pool, [self._choose_bases()], deadline)
            self._days = Days(based(self._free.instance, self._saved.get("bases") or {}), self._season)
        self.plan.take(saved_days(self._saved, self._days, "day"))
        is_small = len(self._lots.size) <= whole.MOST_LOTS
        run_tracks(pool, [self._repeat_week()], deadline)
        if is_small and not self.settled:
            run_tracks(pool, [self._search_whole()], deadline)
        run_tracks(pool, [self._lower_bound(), self._improve()], deadline, lambda: self.settled)

    def _mean_week(self, weekdays: Sequence[int]) -> tuple[Market, ...]:
        markets: list[Market] = []
        for weekday in weekdays:
            days = [day for day in self._days.all if day % 7 == weekday]
            claims = claims_on(self._lots, np.isin(np.arange(self._lots.span), days), shared(self._lots, 0.5))
            markets += mean_markets(self._lots, claims, max(len(days), 1))
        return tuple(markets)

    def _choose_bases(self) -> Track:
        if self._saved.get("bases") is None:
            week = replace(self._free.typical(), markets=self._mean_week(range(7)))
            yield [Job(choose_bases, (week, self._limits.seed), partial(self._save, "bases"), BASES_SHARE)]

    def _repeat_week(self) -> Track:
        """One week for the season's mean demand. Where fleet or clocks differ it is planned again, starting from it."""
        days, done = self._days, set(saved_days(self._saved, self._days, "repeated"))
        classes = [blocks.alike(days, [d for d in days.all if d % 7 == w], whole_fleet=True) for w in range(7)]

        def job(some: list[int], like: int | None) -> Job:
            start = None if like is None else (like, self.plan.days[like])
            block = blocks.afresh(days, some, self._mean_week([some[0] % 7]), start)
            return Job(blocks.answer, (block.question, self._limits.seed), partial(self._repeat, block), FIRST_SHARE)

        yield [job(own[0], None) for own in classes if own and own[0][0] not in done]
        yield [job(some, own[0][0]) for own in classes for some in own[1:] if some[0] not in done]

    def _repeat(self, block: blocks.Block, answer: tuple[list[Flight], int]) -> None:
        changes = block.answered(self._days, self.plan, *answer)
        self.plan.take(changes)
        self._saved.update(plain_days(changes, "repeated") | plain_days(changes, "day"))
        self._changed()

    def _search_whole(self) -> Track:
        def done(found: whole.Whole | None) -> None:
            if found and not blocks.is_tied(self._days.instance):
                self._offer({day: self._days.flown(day, flights) for day, flights in found.flights.items()})
            if found and self._days is self._free:
                self._whole_bound = found.bound
            self._save("bound", self.bound)

        arguments = self._days, self._lots, self._limits.gap, self._limits.seed
        yield [Job(whole.search_whole, arguments, done, WHOLE_SHARE)]

    def _improve(self) -> Track:
        linked, passed, failures = bool((np.diff(self._lots.day, axis=0) % 7).any()), count(1), 0
        for number in count():
            before, is_new = self.plan.value, False
            for round_ in cycle(len(self._days.weeks), self._limits.seed, number, linked=linked):
                if (done := next(passed)) > (self._saved.get("rounds") or 0):
                    is_new = True
                    yield self._jobs(round_)
                    self._save("rounds", done)
            failures = failures + 1 if is_new and self.plan.value <= before else 0
            if failures >= PATIENCE:
                return

    def _jobs(self, round_: Round) -> list[Job]:
        days, jobs, is_tied = self._days, [], blocks.is_tied(self._days.instance)
        for weeks in round_.stretches:
            within, joint = [day for day in days.all if day // 7 in weeks], list[dict[int, Day]]()
            classes = (blocks.alike(days, [d for d in within if d % 7 == w], whole_fleet=is_tied) for w in range(7))
            posed = [
                blocks.block_of(days, self._lots, self.plan, some, within if round_.together else ())
                for own in classes
                for some in own
            ]
            for block in posed:
                if round_.together or block.signature not in self._tried:
                    done = partial(self._consider, block, joint, len(posed) if round_.together else 0)
                    jobs.append(Job(blocks.answer, (block.question, self._limits.seed), done))
        return jobs

    def _consider(
        self, block: blocks.Block, joint: list[dict[int, Day]], parts: int, answer: tuple[list[Flight], int]
    ) -> None:
        """The parts of a joint move are tried together, and failing that one by one."""
        self.work["blocks"] += 1
        changes = block.answered(self._days, self.plan, *answer)
        if not parts:
            if not self._offer(changes):
                self._tried.add(block.signature)
            return
        joint.append(changes)
        if len(joint) == parts and not self._offer({n: day for part in joint for n, day in part.items()}):
            for part in joint:
                self._offer(part)

    def _offer(self, changes: dict[int, Day]) -> bool:
        if gains := self.plan.offer(changes):
            self.work["improvements"] += 1
            self._saved.update(plain_days(changes, "day"))
            self._changed()
        return gains

    def _lower_bound(self) -> Track:
        if self._saved.get("shares") is None:
            yield [
                Job(find_shares, (self._days, self._lots), lambda own: self._save("shares", own.tolist()), SHARES_SHARE)
            ]
        shares = np.array(self._saved.get("shares"))
        self._bounds, weeks = self._seat_bounds(shares), self._days.weeks
        known = [self._saved.get(f"week {week}") or [self._bounds[week], 1.0] for week in weeks]
        self._bounds = [bound for bound, _ in known]

        def done(week: int, gap: float, found: tuple[float, bool]) -> None:
            self.work["weeks_bounded"] += 1
            self._bounds[week] = min(self._bounds[week], found[0])
            known[week] = [self._bounds[week], gap if found[1] else known[week][1]]
            self._save(f"week {week}", known[week])

        for gap in BOUND_GAPS:
            relaxed = {
                week: relaxed_week(self._free, self._lots, shares, week) for week in weeks if known[week][1] > gap
            }
            yield [
                Job(week_bound, (own, gap, self._limits.seed), partial(done, week, gap), BOUND_SHARE)
                for week, own in relaxed.items()
            ]

    def _seat_bounds(self, shares: Any) -> list[float]:
        return [seat_bound(self._free, relaxed_week(self._free, self._lots, shares, w)) for w in self._free.weeks]

    def _save(self, name: str, value: object) -> None:
        self._saved.update({name: value})
        self._changed()
