"""What the jobs return."""

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from schedgen.domain.schedule import Schedule
from schedgen.formats.cells.csv_file import csv_text
from schedgen.formats.output.folder import SUMMARY, place_for, replace_results
from schedgen.formats.output.plan import PlanTable
from schedgen.jobs.differences import Side

if TYPE_CHECKING:
    import pandas as pd

Status: TypeAlias = Literal["optimal", "time_limit", "interrupted", "stalled", "infeasible", "alternative"]
Files: TypeAlias = Mapping[str, Callable[[], bytes]]
"""Made only when they are written."""

PLAN_FILES = (SUMMARY, "flights.csv", "passengers.csv", "markets.csv", "plan.xlsx", "report.html")
SEASON_FILES = (*PLAN_FILES[:4], "series.csv", "weeks.csv", "season.ssim", "report.html")
COMPARISON_FILES = (SUMMARY, "comparison.csv", "retimings.csv", "unvalued_flights.csv", "violations.csv", "report.html")
SWEEP_FILES = (SUMMARY, "ranking.csv", "report.html")
RECOVERY_FILES = (SUMMARY, "flights.csv", "actions.csv", "checks.csv", "in_force.csv", "report.html")
ROSTER_FILES = (SUMMARY, "flights.csv", "rosters.csv", "violations.csv", "checks.csv", "in_force.csv", "report.html")


@dataclass(frozen=True, kw_only=True)
class Figures:
    """`summary` is what the command's JSON holds."""

    summary: dict[str, Any] = field(repr=False)
    _tables: dict[str, PlanTable] = field(repr=False)

    def _frame(self, name: str) -> "pd.DataFrame":
        import pandas as pd  # noqa: PLC0415  slow to load, and the command line never needs it

        table = self._tables.get(name, PlanTable((), []))
        return pd.DataFrame(table.rows, columns=list(table.columns))


@dataclass(frozen=True, kw_only=True)
class Output(Figures):
    """A folder of files: the summary, a CSV file for each table, and other documents."""

    _documents: Files = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        self.summary["files"] = list(self._files())

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the files, and return their folder. An earlier result there is replaced; nothing else is.

        An interrupted or empty result does not replace a more complete one. It goes into the subfolder `unfinished`.
        """
        place = place_for(Path(folder), self.summary)
        if place != Path(folder):
            what = "has no flights" if self.summary.get("flights") == 0 else "was interrupted"
            warning = f"{folder}: keeps its earlier result, since this one {what}; this one is in {place}"
            self.summary["warnings"] = [*self.summary.get("warnings", ()), warning]
        replace_results(place, {name: make() for name, make in self._files().items()})
        return place

    def _files(self) -> Files:
        tables = {f"{name}.csv": partial(_csv, table) for name, table in self._tables.items()}
        return {SUMMARY: partial(_json, self.summary), **tables, **self._documents}


@dataclass(frozen=True, kw_only=True)
class Scheduled(Figures):
    """A schedule."""

    schedule: Schedule = field(repr=False)

    @property
    def flights(self) -> "pd.DataFrame":
        """A row for each flight."""
        return self._frame("flights")


@dataclass(frozen=True, kw_only=True)
class Booked(Scheduled):
    """A schedule with its passengers."""

    profit: float

    @property
    def passengers(self) -> "pd.DataFrame":
        """A row for each market on each flight."""
        return self._frame("passengers")

    @property
    def markets(self) -> "pd.DataFrame":
        """A row for each row of demand, with its spill."""
        return self._frame("markets")

    @property
    def shifts(self) -> "pd.DataFrame":
        """A row for each market and each other day on which some of its passengers travel."""
        return self._frame("shifts")


@dataclass(frozen=True, kw_only=True)
class Searched(Output):
    """What a search has proved."""

    status: Status
    bound: float
    gap: float


@dataclass(frozen=True, kw_only=True)
class Result(Booked, Searched):
    """A plan."""

    @property
    def stress(self) -> "pd.DataFrame":
        """A row for each disruption of the stress test, if there was one."""
        return self._frame("stress")

    @property
    def worth(self) -> "pd.DataFrame":
        """A row for each aircraft and pair of slots that might be added, if days are flexible or it was asked for."""
        return self._frame("worth")


@dataclass(frozen=True, kw_only=True)
class SeasonResult(Booked, Searched):
    """A plan for a season."""

    _written: Callable[[], None] = field(repr=False)

    @property
    def weeks(self) -> "pd.DataFrame":
        """A row for each week."""
        return self._frame("weeks")

    @property
    def series(self) -> "pd.DataFrame":
        """A row for each run of weeks in which a flight stays the same."""
        return self._frame("series")

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the files. The saved parts of a run that came to its end are then removed."""
        place = super().write(folder)
        self._written()
        return place


@dataclass(frozen=True, kw_only=True)
class Evaluation(Booked):
    """Any schedule, valued and checked."""

    _side: Side = field(repr=False)

    @property
    def violations(self) -> "pd.DataFrame":
        """A row for each broken rule."""
        return self._frame("violations")


@dataclass(frozen=True, kw_only=True)
class Comparison(Output):
    """Schedules side by side. Differences are against the first, largest first."""

    evaluations: dict[str, Evaluation] = field(repr=False)

    @property
    def figures(self) -> "pd.DataFrame":
        """A row for each figure, and a column for each schedule."""
        return self._frame("comparison")

    @property
    def market_differences(self) -> "pd.DataFrame":
        """A row for each market whose profit differs."""
        return self._frame("market_differences")

    @property
    def flight_differences(self) -> "pd.DataFrame":
        """A row for each day and leg whose profit differs."""
        return self._frame("flight_differences")

    @property
    def retimings(self) -> "pd.DataFrame":
        """A row for each kept flight that leaves at another time."""
        return self._frame("retimings")


@dataclass(frozen=True, kw_only=True)
class Sweep(Output):
    """Ranked scenarios. Each one's plan is written to a folder of its own."""

    @property
    def ranking(self) -> "pd.DataFrame":
        """A row for each scenario, the best first."""
        return self._frame("ranking")


@dataclass(frozen=True, kw_only=True)
class Recovery(Scheduled, Searched):
    """A repaired schedule. `alternatives` are other repairs by name: those asked for, and the offers."""

    cost: float
    do_nothing_cost: float
    alternatives: "dict[str, Recovery]" = field(default_factory=dict, repr=False)

    @property
    def actions(self) -> "pd.DataFrame":
        """A row for each thing to do."""
        return self._frame("actions")

    @property
    def waivers(self) -> "pd.DataFrame":
        """A row for each violation of the instance's rules that the plan did not have."""
        return self._frame("waivers")

    @property
    def rebookings(self) -> "pd.DataFrame":
        """A row for each group of passengers that is rebooked or refunded."""
        return self._frame("rebookings")

    @property
    def frontier(self) -> "pd.DataFrame":
        """A row for each length of the window, if that was asked for."""
        return self._frame("frontier")

    @property
    def rosters(self) -> "pd.DataFrame":
        """A row for each crew member's task, if the schedule has rosters."""
        return self._frame("rosters")

    def _files(self) -> Files:
        nested = {
            f"{name}/{file}": make for name, other in self.alternatives.items() for file, make in other._files().items()
        }
        return {**super()._files(), **nested}


@dataclass(frozen=True, kw_only=True)
class Rostering(Scheduled, Output):
    """A schedule with new rosters."""

    @property
    def rosters(self) -> "pd.DataFrame":
        """A row for each crew member's task."""
        return self._frame("rosters")

    @property
    def violations(self) -> "pd.DataFrame":
        """A row for each position on a flight that nobody was found for."""
        return self._frame("violations")


def _csv(table: PlanTable) -> bytes:
    return csv_text([table.columns, *table.rows]).encode()


def _json(summary: dict[str, Any]) -> bytes:
    return f"{json.dumps(summary, indent=2)}\n".encode()
