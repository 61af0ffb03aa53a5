"""A MIP for the general solvers: built column by column, and handed over as arrays in a file. It maximises."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from schedgen.domain.demand import Market


class Mip:
    """A row is known by any key. It is at most zero, unless it is given other limits."""

    def __init__(self) -> None:
        self._rows: dict[Hashable, int] = {}
        self._limits: dict[Hashable, tuple[float, float]] = {}
        self._columns: list[tuple[float, float, bool, float]] = []
        self._cells: list[tuple[int, int, float]] = []

    def limit(self, row: Hashable, most: float, least: float = -math.inf) -> None:
        """Set a row's limits."""
        self._limits[row] = least, most

    def add(
        self, value: float, entries: Mapping[Hashable, float], most: float, *, whole: bool, start: float = math.nan
    ) -> None:
        """A column from zero to `most`. `start` is its value in a known plan, which the solver completes."""
        for row, entry in entries.items():
            if entry:
                self._cells.append((len(self._columns), self._rows.setdefault(row, len(self._rows)), entry))
        self._columns.append((value, most, whole, start))

    def add_patterns(self, cabin: Hashable, markets: Sequence[Market], seats: Mapping[Hashable, int]) -> None:
        """One binary for each capacity pattern of a cabin. It uses the rows in `seats`, each of which has so many."""
        fares = np.sort(np.repeat([market.revenue for market in markets], [market.passengers for market in markets]))
        earnings = np.append(0, np.cumsum(fares[::-1]))
        largest_first = sorted(seats.items(), key=lambda entry: -entry[1])
        self.limit(("one pattern", cabin), 1)
        for pattern, seated in _patterns(largest_first, len(fares)):
            uses: dict[Hashable, float] = {row: pattern.count(row) for row in pattern}
            self.add(float(earnings[seated]), uses | {("one pattern", cabin): 1}, 1, whole=True)

    def write(self, path: Path) -> None:
        """Cells are in order of column."""
        limits = [self._limits.get(row, (-math.inf, 0)) for row in self._rows]
        np.savez(path, columns=self._columns, limits=limits, cells=self._cells)


def _patterns(sizes: Sequence[tuple[Hashable, int]], demand: int) -> Iterator[tuple[tuple[Hashable, ...], int]]:
    """Each combination that falls short of the demand or only just covers it, and the passengers that it seats."""
    for position, (row, seats) in enumerate(sizes):
        yield (row,), min(seats, demand)
        if seats < demand:
            for others, seated in _patterns(sizes[position:], demand - seats):
                yield (row, *others), seats + seated
