"""One piece of work: an instance, the plan as it stands, how it came about, and any search on it."""

import hashlib
import math
import time
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4

from schedgen.domain.errors import InputError
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.solver.progress import Progress
from schedgen.workbench.assessment import Assessment, assess
from schedgen.workbench.background import BackgroundSearch
from schedgen.workbench.downloads import remove_scratch
from schedgen.workbench.draft import WeekDraft
from schedgen.workbench.edits import Edit
from schedgen.workbench.journal import Journal
from schedgen.workbench.proposals import Bench, Proposal, Wish
from schedgen.workbench.screen import plan_view
from schedgen.workbench.versions import Versions, read_with_locks


class Desk:
    """Its `folder` is all that it writes to. It takes up the work where an earlier desk on that folder left it."""

    def __init__(self, name: str, instance: Instance, schedule: Path | None, folder: Path, workers: int | None) -> None:
        self.name, self.instance, self.folder, self._workers = name, instance, folder, workers
        self.notes = list(instance.notes)
        given = self._read(schedule, WeekDraft()) if schedule else WeekDraft()
        self._journal = Journal(folder / "journal.sqlite")
        try:
            self._take_up(given, schedule)
            self.assessed = assess(instance, self._stored(self._position))
        except InputError:
            self._journal.close()
            raise
        remove_scratch(folder)
        self.versions = Versions(folder / "versions", self._journal)
        self.given = self.assessed if self.assessed.draft == given else assess(instance, given)
        self.revision = uuid4().hex
        self._change: dict[str, Any] | None = None
        self._search: tuple[Wish, BackgroundSearch[Proposal]] | None = None

    def close(self) -> None:
        """End any search. Everything else is on disk already."""
        self.reject()
        self._journal.close()

    def view(self) -> dict[str, Any]:
        """The plan as it stands, and the last thing that was done to it."""
        done, undone = self._journal.labels(undone=False), self._journal.labels(undone=True)
        return plan_view(self.instance, self.assessed) | {
            "revision": self.revision,
            "change": self._change,
            "given_profit": self.given.figures["profit"] if self.given.draft.flights else None,
            "undo": done[-1] if len(done) > 1 else None,
            "redo": undone[0] if undone else None,
            "notes": self.notes,
        }

    def edit(self, edit: Edit) -> None:
        """Make an edit."""
        self._check_idle()
        draft = self.assessed.draft
        self._record(*edit.apply(draft.whole(self.instance), draft))

    def undo(self) -> None:
        """Go back a step."""
        done = self._journal.labels(undone=False)
        if len(done) == 1:
            raise InputError("There is nothing to undo.")
        self._go_to(self._position - 1, f"Undo: {done[-1]}")

    def redo(self) -> None:
        """Go forward a step."""
        if not (undone := self._journal.labels(undone=True)):
            raise InputError("There is nothing to redo.")
        self._go_to(self._position + 1, f"Redo: {undone[0]}")

    def open(self, path: Path, name: str) -> None:
        """Make another schedule the plan, as a step that can be undone."""
        self._check_idle()
        self._record(self._read(path, self.assessed.draft), f"Open {name}", [])

    def version(self, name: str | None) -> Assessment:
        """A saved version, or with no name the plan as it stands."""
        if name is None:
            return self.assessed
        return assess(
            self.instance,
            WeekDraft().replaced_by(self.instance, *read_with_locks(self.versions.path(name), self.instance)),
        )

    def start(self, wish: Wish) -> None:
        """Begin a search, in place of any other."""
        wish.check(self.instance, self.assessed.draft)
        self.reject()
        bench = Bench(self.instance, self.assessed, self.folder, self._workers)
        self._search = wish, BackgroundSearch(partial(wish.run, bench))

    def stop(self) -> None:
        """Have the search propose the best that it has."""
        if self._search:
            self._search[1].stop()

    def proposal(self) -> Proposal:
        """Raises InputError if there is none."""
        if not (self._search and self._search[1].result):
            raise InputError("There is no proposal.")
        return self._search[1].result

    def accept(self) -> None:
        """Make the proposal the plan."""
        proposal = self.proposal()
        self._record(proposal.draft, proposal.label, [])
        self._search = None

    def reject(self) -> None:
        """Forget the proposal, or end the search for one."""
        if self._search and self._search[1].is_running:
            self._search[1].abandon()
        self._search = None

    def search_view(self) -> dict[str, Any] | None:
        """What was asked for, and how far it has come."""
        if self._search is None:
            return None
        wish, search = self._search
        view: dict[str, Any] = {"wish": asdict(wish), "running": search.is_running, "stopping": search.is_stopping}
        view |= {"seconds": time.monotonic() - search.began, "problems": search.problems}
        if step := search.progress:
            value, short = (step.profit, step.short) if isinstance(step, Progress) else (step.cost, 0)
            figures = {"value": value, "bound": step.bound, "gap": step.gap, "short": short}
            view["progress"] = {name: figure if math.isfinite(figure) else None for name, figure in figures.items()}
        if search.result and not view["running"]:
            view["proposal"] = search.result.view
        return view

    @property
    def _position(self) -> int:
        return len(self._journal.labels(undone=False)) - 1

    def _stored(self, position: int) -> WeekDraft:
        return WeekDraft.from_json(self._journal.draft(position), self.instance)

    def _read(self, path: Path, draft: WeekDraft) -> WeekDraft:
        schedule, pins = read_with_locks(path, self.instance)
        self.notes = list(dict.fromkeys([*self.instance.notes, *schedule.notes, *_left_out(schedule)]))
        return draft.replaced_by(self.instance, schedule, pins)

    def _take_up(self, given: WeekDraft, path: Path | None) -> None:
        """A schedule that is not as it was last time becomes a new step. The earlier work is an undo away."""
        text = given.as_json(self.instance)
        digest = hashlib.sha256(repr((sorted(map(_essence, given.flights.values())), len(given.locked))).encode())
        known = self._journal.fact("schedule")
        if known != digest.hexdigest():
            label = f"Open {path.name}" if path else "Start with no flights"
            self._journal.record(label, text, schedule=digest.hexdigest())
            if known and path:
                self.notes.insert(0, f"{path.name} has changed, and is read anew; Undo brings back your earlier edits")

    def _check_idle(self) -> None:
        if self._search and not self._search[1].problems:
            raise InputError("Accept or reject the proposal first, or stop the search.")

    def _record(self, draft: WeekDraft, label: str, keys: list[int]) -> None:
        assessed = self._assess(draft)
        self._journal.record(label, draft.as_json(self.instance))
        self._show(assessed, label, keys)

    def _go_to(self, position: int, label: str) -> None:
        self._check_idle()
        before, draft = self.assessed.draft, self._stored(position)
        assessed = self._assess(draft)
        self._journal.go_to(position)
        keys = [key for key, flight in draft.flights.items() if before.flights.get(key) != flight]
        self._show(assessed, label, keys)

    def _assess(self, draft: WeekDraft) -> Assessment:
        if list(draft.flights.items()) == list(self.assessed.draft.flights.items()):
            return self.assessed.with_locks_of(draft)
        return assess(self.instance, draft)

    def _show(self, assessed: Assessment, label: str, keys: list[int]) -> None:
        before, after = ({str(own) for own in side.violations} for side in (self.assessed, assessed))
        self._change = {
            "label": label,
            "keys": keys,
            **{key: assessed.figures[key] - self.assessed.figures[key] for key in ("profit", "passengers")},
            "broken": [number for number, own in enumerate(assessed.violations) if str(own) not in before],
            "mended": max(len(before) - len(after), 0),
        }
        self.assessed, self.revision = assessed, uuid4().hex


def _essence(flight: Flight) -> tuple[object, ...]:
    return flight.number, flight.tail, flight.origin, flight.destination, flight.departure, flight.arrival


def _left_out(schedule: Schedule) -> list[str]:
    if schedule.rosters:
        return ["the workbench edits flights alone, so the schedule's rosters are left out"]
    return []
