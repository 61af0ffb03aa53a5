"""The tracks of jobs that make and improve a season's plan."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from schedgen.domain.schedule import Flight
from schedgen.planning.data.arrays import NONE, Floats
from schedgen.planning.season.consensus import Consensus, Sweeps, penalties_of, run_sweeps
from schedgen.planning.season.curves import mean_week
from schedgen.planning.season.days import Day, Days
from schedgen.planning.season.demand import DemandSegments
from schedgen.planning.season.fix_and_optimise import Block, DayAnswer, afresh, block_of, is_tied, solve_day
from schedgen.planning.season.plan import SeasonPlan
from schedgen.planning.season.rounds import BlockRound, cycle
from schedgen.planning.season.saved import Saved, saved_consensus, saved_days, serialised_consensus, serialised_days
from schedgen.planning.tuning.season import CONSENSUS, SEASON
from schedgen.solver.tracks import Job, Track


class Planner:
    """`changed` is called whenever the plan has changed. `work` only records what was done."""

    def __init__(
        self, days: Days, segments: DemandSegments, seed: int, saved: Saved, changed: Callable[[], None]
    ) -> None:
        self.days = days
        self._segments = segments
        self._seed = seed
        self._saved = saved
        self._changed = changed
        self.work: Counter[str] = Counter()
        self.plan = SeasonPlan(days, segments)
        self.plan.take(saved_days(saved, days, "day"))
        out, back = segments.day % 7
        self._links_weekdays = bool((out != back).any())
        self._failed_blocks: set[Hashable] = set()
        stages_done, stored = saved.get("agreement") or (0, None)
        self.consensus_stages_done: int = stages_done
        self._consensus = saved_consensus(stored) if stored else None

    def offer(self, changes: dict[int, Day]) -> bool:
        """Change those days if that gains, and say whether it does."""
        if not self.plan.offer(changes):
            return False
        self.work["improvements"] += 1
        self._saved.update(serialised_days(changes, "day"))
        self._changed()
        return True

    def _offer_parts(self, parts: Sequence[dict[int, Day]]) -> None:
        """Together, and failing that, or if no stays link them, one by one."""
        together = {number: day for part in parts for number, day in part.items()}
        if self._links_weekdays and self.offer(together):
            return
        for part in parts:
            self.offer(part)

    # The repeated week

    @property
    def has_repeated_week(self) -> bool:
        """Whether every day has had its first plan."""
        return all(self._is_repeated(day) for day in self.days.all)

    @property
    def repeated_days(self) -> dict[int, Day]:
        """Those that the repeated week has."""
        return saved_days(self._saved, self.days, "repeated")

    def repeat_week(self, seconds: float = math.inf) -> Track:
        """One week for the season's mean demand. Each weekday is searched for its usual fleet and clocks first.

        Its other days then get that plan, mended. The usual days share that many seconds, and so do the others.
        """
        usual, unusual = [], []
        for weekday in range(7):
            if classes := self.days.alike(self.days.of_weekday(weekday), whole_fleet=True):
                usual.append(classes[0])
                unusual += [(some, classes[0][0]) for some in classes[1:]]
        yield [self._repeat_job(some, None, seconds / len(usual)) for some in usual if not self._is_repeated(some[0])]
        yield [
            self._repeat_job(some, like, seconds / len(unusual))
            for some, like in unusual
            if not self._is_repeated(some[0])
        ]

    def _is_repeated(self, day: int) -> bool:
        return self._saved.get(f"repeated {day}") is not None

    def _repeat_job(self, some: list[int], like: int | None, seconds: float) -> Job:
        markets = mean_week(self.days, self._segments, [some[0] % 7])
        block = afresh(self.days, some, markets, None if like is None else (like, self.plan.days[like]))

        def done(answer: DayAnswer) -> None:
            changes = block.answered(self.days, self.plan, answer)
            self.plan.take(changes)
            self._saved.update(serialised_days(changes, "repeated") | serialised_days(changes, "day"))
            self._changed()

        return Job(solve_day, (block.day_request, self._seed, seconds), done, SEASON.repeated_week_share)

    # Consensus

    def seek_consensus(self, stage: int, multipliers: Floats) -> Track:
        """One stage, with a job for each weekday. The first stage starts from those multipliers."""
        if self._consensus is None:
            self._consensus = Consensus(multipliers, np.full(self._segments.day.shape, NONE))
        state = self._consensus
        before = replace(state)
        found: list[dict[int, Day]] = []

        def done(answer: tuple[Consensus, dict[int, list[Flight]]]) -> None:
            own_state, flights = answer
            state.take(own_state, before)
            found.append({day: self.days.flown(day, own) for day, own in flights.items()})

        sizes = np.bincount(self._segments.day.ravel() % 7)
        smallest_first = [weekday for weekday in np.argsort(sizes, kind="stable").tolist() if sizes[weekday]]
        # The stages that are left have equal shares, and fix-and-optimise has at least half of one.
        share = 1 / (CONSENSUS.stages - stage + 0.5)
        sweeps = [Sweeps(weekday, penalties_of(stage), self._seed) for weekday in smallest_first]
        yield [Job(run_sweeps, (self.days, self._segments, before, own), done, share) for own in sweeps]
        self._offer_parts(found)
        self.work["agreement_stages"] += 1
        self.consensus_stages_done = stage + 1
        self._saved.update({"agreement": [stage + 1, serialised_consensus(state)]})

    # Fix-and-optimise

    def fix_and_optimise(self) -> Track:
        """Cycles of rounds, until several in a row gain nothing. A resumed run passes over the rounds that it has."""
        rounds_saved = self._saved.get("rounds") or 0
        rounds = failures = 0
        for number in count():
            before = self.plan.value
            for round_ in cycle(len(self.days.weeks), self._seed, number, linked=self._links_weekdays):
                rounds += 1
                if rounds > rounds_saved:
                    yield self._round_jobs(round_)
                    self._saved.update({"rounds": rounds})
            has_failed = rounds > rounds_saved and self.plan.value <= before
            failures = failures + 1 if has_failed else 0
            if failures >= SEASON.patience:
                return

    def _round_jobs(self, round_: BlockRound) -> list[Job]:
        jobs = []
        for weeks in round_.stretches:
            blocks = self._blocks(weeks, together=round_.together)
            answers: list[dict[int, Day]] = []
            for block in blocks:
                given = block.day_request, self._seed
                if round_.together:
                    jobs.append(Job(solve_day, given, partial(self._take_together, block, answers, len(blocks))))
                elif block.signature not in self._failed_blocks:
                    jobs.append(Job(solve_day, given, partial(self._take_alone, block)))
        return jobs

    def _blocks(self, weeks: range, *, together: bool) -> list[Block]:
        """One for each weekday of those weeks, or more where its days differ."""
        days, whole_fleet = self.days, is_tied(self.days.instance)
        hoped = [day for day in days.all if day // 7 in weeks] if together else []
        return [
            block_of(days, self._segments, self.plan, some, hoped)
            for weekday in range(7)
            for some in days.alike(days.of_weekday(weekday, weeks), whole_fleet=whole_fleet)
        ]

    def _take_alone(self, block: Block, answer: DayAnswer) -> None:
        self.work["blocks"] += 1
        if not self.offer(block.answered(self.days, self.plan, answer)):
            self._failed_blocks.add(block.signature)

    def _take_together(self, block: Block, answers: list[dict[int, Day]], expected: int, answer: DayAnswer) -> None:
        """Collect a stretch's answers, and offer them once the last has come."""
        self.work["blocks"] += 1
        answers.append(block.answered(self.days, self.plan, answer))
        if len(answers) == expected:
            self._offer_parts(answers)
