"""What the jobs return."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from schedgen.domain.schedule import Schedule
from schedgen.formats.csv_file import csv_text
from schedgen.formats.output import SUMMARY, replace_results
from schedgen.formats.plan import PlanTable

if TYPE_CHECKING:
    import pandas as pd

Status: TypeAlias = Literal["optimal", "time_limit", "interrupted", "stalled", "alternative"]
PLAN_FILES = (SUMMARY, "flights.csv", "passengers.csv", "markets.csv")
RECOVERY_FILES = (SUMMARY, "flights.csv", "actions.csv", "checks.csv", "in_force.csv")


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A checked schedule. `summary` is what summary.json holds, and each table is a CSV file."""

    status: Status
    bound: float
    gap: float
    summary: dict[str, Any] = field(repr=False)
    schedule: Schedule = field(repr=False)
    _tables: dict[str, PlanTable] = field(repr=False)

    def __post_init__(self) -> None:
        self.summary["files"] = list(self._files())

    @property
    def flights(self) -> "pd.DataFrame":
        """A row for each flight."""
        return self._frame("flights")

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the files. An earlier result in the folder is replaced; nothing else is."""
        replace_results(Path(folder), self._files())

    def _files(self) -> dict[str, bytes]:
        tables = {f"{name}.csv": csv_text([table.columns, *table.rows]) for name, table in self._tables.items()}
        return {
            name: text.encode() for name, text in {SUMMARY: json.dumps(self.summary, indent=2) + "\n", **tables}.items()
        }

    def _frame(self, name: str) -> "pd.DataFrame":
        import pandas as pd  # noqa: PLC0415  slow to load, and the command line never needs it

        table = self._tables.get(name, PlanTable((), []))
        return pd.DataFrame(table.rows, columns=list(table.columns))


@dataclass(frozen=True, kw_only=True)
class Result(Outcome):
    """A plan."""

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
    def stress(self) -> "pd.DataFrame":
        """A row for each disruption of the stress test, if there was one."""
        return self._frame("stress")


@dataclass(frozen=True, kw_only=True)
class Recovery(Outcome):
    """A repaired schedule. `alternatives` are other repairs by name, if they were asked for."""

    cost: float
    do_nothing_cost: float
    alternatives: "dict[str, Recovery]" = field(default_factory=dict, repr=False)

    @property
    def actions(self) -> "pd.DataFrame":
        """A row for each thing to do."""
        return self._frame("actions")

    @property
    def frontier(self) -> "pd.DataFrame":
        """A row for each length of the window, if that was asked for."""
        return self._frame("frontier")

    def _files(self) -> dict[str, bytes]:
        nested = {
            f"{name}/{file}": data for name, other in self.alternatives.items() for file, data in other._files().items()
        }
        return super()._files() | nested
