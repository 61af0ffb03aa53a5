"""Solving again and repairing, as the page asks for them. Each is a call of the public job."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias

from pydantic import Field

from schedgen.domain.disruption import Disruption
from schedgen.domain.errors import InputError
from schedgen.domain.instance import Instance
from schedgen.jobs.compare import compare
from schedgen.jobs.solve import solve
from schedgen.views.findings import counted
from schedgen.views.recovery import headline, shortfalls
from schedgen.views.terminal import money, proof, proof_on_board
from schedgen.workbench.assessment import Assessment
from schedgen.workbench.background import Report
from schedgen.workbench.differences import difference_view, repair_view
from schedgen.workbench.downloads import zipped
from schedgen.workbench.draft import WeekDraft
from schedgen.workbench.edits import Instant, Keys, chosen_flights
from schedgen.workbench.selection import with_demand_of_days, with_own_tails

Seconds: TypeAlias = Annotated[float, Field(gt=0, le=24 * 3600)]


class Proposal(NamedTuple):
    """What the plan becomes if this is accepted, and how the page shows it."""

    draft: WeekDraft
    label: str
    view: dict[str, Any]
    files: bytes | None = None
    """Of a repair: all that its command would write, zipped."""


class Bench(NamedTuple):
    """What a search starts from, and what it may use."""

    instance: Instance
    assessed: Assessment
    folder: Path
    workers: int | None


@dataclass(frozen=True)
class SolveWish:
    """Solve for the flights with those `keys`, or for all. The others are pinned, as are those that are locked."""

    search: Literal["solve"]
    time_limit: Seconds = 60.0
    keys: Keys | None = None
    retime: int | None = None
    retime_cost: float = 0.0
    change_cost: float = 0.0
    new_flights: bool = True

    def check(self, instance: Instance, draft: WeekDraft) -> None:
        """Raise InputError for what would be a waste of a search."""
        if not instance.markets:
            raise InputError("The instance has no demand for a week, so there is nothing to solve for.")
        if self.keys and draft.locked.issuperset(chosen_flights(draft, self.keys)):
            raise InputError("Every selected flight is locked.")
        if missing := draft.schedule(instance).missing:
            raise InputError(f"The fleet has no {missing[0].tail}. Move or drop its flights first.")

    def run(self, bench: Bench, report: Report) -> Proposal:
        """An empty plan is solved from a clean sheet."""
        instance, draft = bench.instance, bench.assessed.draft
        start, held = draft.schedule(instance), draft.locked
        asked = instance
        if self.keys:
            held = held.union(draft.flights.keys() - set(self.keys))
            asked = with_demand_of_days(instance, bench.assessed.week.schedule, [draft.flights[k] for k in self.keys])
        asked = replace(asked, steering=tuple(dict.fromkeys((*instance.steering, *draft.pins(instance, held)))))
        terms: dict[str, Any] = {}
        if draft.flights:
            terms = {name: getattr(self, name) for name in ("retime", "retime_cost", "change_cost", "new_flights")}
            terms["start"] = start
        result = solve(asked, time_limit=self.time_limit, workers=bench.workers, nearest=True, progress=report, **terms)
        plan = with_own_tails(instance, start, result.schedule)
        proposed = draft.replaced_by(instance, plan, draft.pins(instance, draft.locked))
        schedules = {"Your plan": start, "Proposal": proposed.schedule(instance)}
        view = difference_view(compare(instance, schedules), proposed)
        view["alerts"] = [*(own["text"] for own in result.summary.get("conflicts", ())), *_lost_locks(draft, proposed)]
        if broken := len(bench.assessed.violations):
            view["lines"].insert(0, f"Your plan breaks the rules in {counted(broken, 'place')}; the solver may not.")
        view["lines"].append(self._proof(result.summary, len(held)))
        return Proposal(proposed, "Accept the solver's plan", view)

    def _proof(self, summary: dict[str, Any], held: int) -> str:
        if summary["status"] == "infeasible":
            return "No plan was found that meets every lock and hard limit. This is the nearest."
        text = " ".join(f"{sentence}." for sentence in (proof(summary), proof_on_board(summary)) if sentence)
        if held:
            text += f" That is with {counted(held, 'flight')} held on time and type"
            text += ", and no more passengers on other days." if self.keys else "."
        return text


@dataclass(frozen=True)
class Outage:
    """An aircraft that is grounded, or an airport that is closed."""

    kind: Literal["grounded", "closed"]
    subject: str
    start: Instant
    end: Instant


@dataclass(frozen=True)
class RepairWish:
    """Repair the plan after outages. `forbid` has the keys of actions, as in `schedgen recover`, with their words."""

    search: Literal["repair"]
    outages: Annotated[list[Outage], Field(min_length=1)]
    forbid: dict[str, str] = field(default_factory=dict)
    time_limit: Seconds = 30.0

    def check(self, instance: Instance, draft: WeekDraft) -> None:
        """Raise InputError for an outage that cannot be."""
        for outage in self.outages:
            if outage.kind == "grounded" and outage.subject not in instance.fleet:
                raise InputError(f"{outage.subject} is not in the fleet.")
            if outage.kind == "closed" and outage.subject not in instance.airports:
                raise InputError(f"{outage.subject} is not among the airports.")
            if outage.end <= outage.start:
                raise InputError(f"The outage of {outage.subject} must end after it starts.")

    def run(self, bench: Bench, report: Report) -> Proposal:
        """A lock steers planning. It does not bind a repair."""
        from schedgen.jobs.recover import recover  # noqa: PLC0415  it loads all of recovery

        instance, draft, schedule = bench.instance, bench.assessed.draft, bench.assessed.week.schedule
        disruptions = [Disruption(own.kind, own.subject, own.start, own.end) for own in self.outages]
        limits: dict[str, Any] = {"time_limit": self.time_limit, "workers": bench.workers}
        result = recover(instance, schedule, disruptions, forbid=self.forbid, offers=False, progress=report, **limits)
        proposed = draft.replaced_by(instance, result.schedule, draft.pins(instance, draft.locked))
        title = f"The repair costs {money(result.summary, result.summary['paid'])}"
        lines = headline(result.summary)
        view = repair_view(instance, result, disruptions) | {"title": title, "lines": [f"{line}." for line in lines]}
        view["alerts"] = [*shortfalls(result.summary), *_lost_locks(draft, proposed)]
        return Proposal(proposed, "Accept the repair", view, zipped(result, bench.folder))


Wish: TypeAlias = Annotated[SolveWish | RepairWish, Field(discriminator="search")]


def _lost_locks(draft: WeekDraft, proposed: WeekDraft) -> Iterator[str]:
    if (lost := len(draft.locked) - len(proposed.locked)) > 0:
        yield f"It moves or drops {counted(lost, 'locked flight')}, which accepting it will unlock"
