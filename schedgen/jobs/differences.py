"""Where two schedules' profits differ. Either table adds up to the whole difference; a season's go by weekday."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from schedgen.domain.clock import WEEKDAYS
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.rules.shares import flight_profits, market_profits

Row = tuple[Any, ...]


class Side(NamedTuple):
    """A booked schedule, whole or date by date. For each of the instance's markets: its row of demand, and its load."""

    parts: list[tuple[Instance, Schedule]]
    rows: list[int]
    carried: tuple[int, ...]


def market_differences(before: Side, after: Side) -> list[Row]:
    """By row of demand, largest first."""
    about, figures = {}, defaultdict[int | None, list[Any]](lambda: [0] * 5)
    for index, (market, row) in enumerate(zip(before.parts[0][0].markets, before.rows, strict=True)):
        about[row] = WEEKDAYS[market.day], *market.route
        for column, count in enumerate((market.passengers, before.carried[index], after.carried[index])):
            figures[row][column] += count
    for column, side in enumerate((before, after), start=3):
        for part in side.parts:
            for market_, profit in market_profits(*part).items():
                figures[None if market_ is None else side.rows[market_]][column] += profit
    return _largest_first((*(("", "empty flights", "") if n is None else about[n]), *own) for n, own in figures.items())


def flight_differences(before: Side, after: Side) -> list[Row]:
    """By weekday and leg, largest first."""
    names = defaultdict[tuple[int, str, str], list[Counter[str]]](lambda: [Counter(), Counter()])
    profits = defaultdict[tuple[int, str, str], list[float]](lambda: [0.0, 0.0])
    for number, side in enumerate((before, after)):
        for instance, schedule in side.parts:
            for f, profit in flight_profits(instance, schedule).items():
                names[f.day, f.origin, f.destination][number][f"{f.number} {instance.fleet[f.tail].type}"] += 1
                profits[f.day, f.origin, f.destination][number] += profit
    return _largest_first(
        (WEEKDAYS[key[0]], *key[1:], *map(_listed, names[key]), *profits[key]) for key in sorted(profits)
    )


def _listed(flights: Counter[str]) -> str:
    return ", ".join(name + f" x{count}" * (count > 1) for name, count in flights.items())


def _largest_first(rows: Iterator[Row]) -> list[Row]:
    """Rows that end in two profits, with their difference, if they have one."""
    valued = [(*about, round(before, 2), round(after, 2), round(after - before, 2)) for *about, before, after in rows]
    return sorted((row for row in valued if row[-1]), key=lambda row: -abs(row[-1]))
