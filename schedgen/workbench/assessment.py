"""What the rules say of a draft."""

from dataclasses import dataclass, replace
from typing import Any

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight
from schedgen.jobs.evaluate import BookedWeek, booked_week
from schedgen.rules.operations import is_night_departure
from schedgen.rules.profit import accounts
from schedgen.rules.violation import Violation
from schedgen.workbench.draft import WeekDraft


@dataclass(frozen=True)
class Assessment:
    """The violations that `check` gives and its main figures. Its other figures would hold an edit up."""

    draft: WeekDraft
    week: BookedWeek
    violations: list[Violation]
    figures: dict[str, Any]

    @property
    def booked(self) -> dict[int, Flight]:
        """The flights with their passengers, by key."""
        return dict(zip(self.draft.flights, self.week.schedule.flights, strict=True))

    def with_locks_of(self, draft: WeekDraft) -> "Assessment":
        """For a draft with the same flights. A lock changes no figure."""
        return replace(self, draft=draft)


def assess(instance: Instance, draft: WeekDraft) -> Assessment:
    """Route the passengers, value the week and check it."""
    week = booked_week(instance, draft.schedule(instance))
    books, flights = accounts(week.instance, week.schedule), week.schedule.flights
    figures = {
        "profit": round(books.profit, 2),
        "flights": len(flights),
        "passengers": sum(books.carried),
        "spilled": sum(market.passengers for market in instance.markets) - sum(books.carried),
        "night_departures": sum(is_night_departure(instance, flight) for flight in flights),
    }
    return Assessment(draft, week, week.broken_under(week.instance), figures)
