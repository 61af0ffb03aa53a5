"""What a solve returns."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.formats.csv_file import csv_text
from schedgen.formats.output import SUMMARY, check_output, write_files
from schedgen.formats.plan import PlanTable, flights_table, markets_table, passengers_table
from schedgen.rules.profit import accounts

if TYPE_CHECKING:
    import pandas as pd

Status: TypeAlias = Literal["optimal", "time_limit", "interrupted"]
PLAN_FILES = (SUMMARY, "flights.csv", "passengers.csv", "markets.csv")


@dataclass(frozen=True)
class Result:
    """A checked plan. `summary` is what summary.json holds; the tables are the CSV files."""

    status: Status
    profit: float
    bound: float
    gap: float
    summary: dict[str, Any] = field(repr=False)
    instance: Instance = field(repr=False)
    schedule: Schedule = field(repr=False)

    @property
    def flights(self) -> "pd.DataFrame":
        """A row for each flight."""
        return _frame(self._tables()["flights.csv"])

    @property
    def passengers(self) -> "pd.DataFrame":
        """A row for each market on each flight."""
        return _frame(self._tables()["passengers.csv"])

    @property
    def markets(self) -> "pd.DataFrame":
        """A row for each row of demand, with its spill."""
        return _frame(self._tables()["markets.csv"])

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the plan's files. An earlier plan in the folder is replaced; nothing else is."""
        check_output(Path(folder), PLAN_FILES)
        texts = {name: csv_text([table.columns, *table.rows]) for name, table in self._tables().items()}
        texts[SUMMARY] = json.dumps(self.summary, indent=2) + "\n"
        write_files(Path(folder), {name: texts[name].encode() for name in PLAN_FILES})

    def _tables(self) -> dict[str, PlanTable]:
        return {
            "flights.csv": flights_table(self.instance, self.schedule),
            "passengers.csv": passengers_table(self.instance, self.schedule),
            "markets.csv": markets_table(self.instance, accounts(self.instance, self.schedule)),
        }


def _frame(table: PlanTable) -> "pd.DataFrame":
    import pandas as pd  # noqa: PLC0415  slow to load, and the command line never needs it

    return pd.DataFrame(table.rows, columns=list(table.columns))
