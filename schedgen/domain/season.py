"""A season: its dates, and the passengers who leave on one of them and come back on another."""

import datetime as dt
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from schedgen.domain.demand import Market


class Stay(NamedTuple):
    """A market's passengers of one date. `row` is the market's position in the demand table.

    Those of a one-way market do not come back, and have that date twice.
    """

    market: Market
    out: dt.date
    back: dt.date
    row: int = 0

    def __str__(self) -> str:
        route = f"{self.out} {self.market.origin}-{self.market.destination}"
        return route if self.market.one_way else f"{route}, back on {self.back},"


@dataclass(frozen=True)
class Season:
    """Both dates are included, and every stay lies between them."""

    first: dt.date
    last: dt.date
    stays: tuple[Stay, ...] = ()

    def __contains__(self, date: dt.date) -> bool:
        return self.first <= date <= self.last

    def shifts(self, stay: Stay) -> list[int]:
        """The days by which a stay may move as a whole: none, or to the nearest date of one of its other days."""
        if not stay.market.other_days:
            return [0]
        nearest = (dt.timedelta((day - stay.market.day + 3) % 7 - 3) for day in stay.market.days)
        return [shift.days for shift in nearest if stay.out + shift in self and stay.back + shift in self]

    @property
    def weeks(self) -> list[list[dt.date]]:
        """Its dates, by calendar week."""
        return [list(dates) for _, dates in groupby(self.dates, key=monday_of)]

    @property
    def dates(self) -> list[dt.date]:
        """Every one, in order."""
        return [self.first + dt.timedelta(days) for days in range((self.last - self.first).days + 1)]

    @property
    def mondays(self) -> list[dt.date]:
        """Those of the calendar weeks that it touches."""
        return sorted(set(map(monday_of, self.dates)))


def monday_of(date: dt.date) -> dt.date:
    """The start of its week."""
    return date - dt.timedelta(date.weekday())


def iata_season(code: str) -> Season:
    """Summer starts on the last Sunday in March, and winter on the last in October."""

    def last_sunday(year: int, month: int) -> dt.date:
        return monday_of(dt.date(year, month + 1, 1)) - dt.timedelta(1)

    year = 2000 + int(code[1:])
    starts = last_sunday(year, 3), last_sunday(year, 10), last_sunday(year + 1, 3)
    first, following = starts[:2] if code[0] == "S" else starts[1:]
    return Season(first, following - dt.timedelta(1))


def iata_code(date: dt.date) -> str:
    """That of the date's season, such as S27."""
    year = date.year % 100
    summer = iata_season(f"S{year:02d}")
    if date < summer.first:
        return f"W{(year - 1) % 100:02d}"
    return f"S{year:02d}" if date in summer else f"W{year:02d}"
