"""Dated flights as strings of a season's problem."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schedgen.domain.calendar import flying_dates
from schedgen.domain.clock import Minute
from schedgen.domain.lines import Line
from schedgen.domain.schedule import Flight
from schedgen.planning.data.arrays import NONE, padded
from schedgen.planning.data.flight_option import FleetKind
from schedgen.planning.season.timed.problem import SeasonProblem
from schedgen.planning.timed.model.strings import Strings
from schedgen.planning.timed.seeds import is_whole


class StringRow(NamedTuple):
    """One string."""

    group: int
    options: tuple[int, ...]
    departures: tuple[Minute, ...]


class DatedRun(NamedTuple):
    """A run's flights, whose days count from the season's first Monday, and what each claims of side constraints."""

    flights: Line
    claims: list[frozenset[Hashable]]


def stacked(rows: Sequence[StringRow]) -> Strings:
    """Those strings, in that order."""
    option = padded([row.options for row in rows]).astype(int)
    departure = np.where(option == NONE, 0, padded([row.departures for row in rows])).astype(int)
    return Strings(np.array([row.group for row in rows], dtype=int), option, departure, departure[:, 0])


class RunFinder:
    """Finds the options that hold given flights."""

    def __init__(self, problem: SeasonProblem) -> None:
        self._problem = problem
        self._starting = problem.request.start.schedule.flights if problem.request.start else ()
        self._on_leg = defaultdict[tuple[FleetKind, str, str, int], list[int]](list)
        self.on_the_ground: list[StringRow] = []
        """Each check and each standby by itself."""
        for number, option in enumerate(problem.options.listed):
            if option.is_flight:
                self._on_leg[option.kind, option.origin, option.destination, option.day].append(number)
            elif problem.groups[option.check_of].bases in ((), (option.origin,)) or option.kind.daily:
                self.on_the_ground.append(StringRow(option.check_of, (number,), (option.first,)))
        self._standby = defaultdict[tuple[int, int], list[StringRow]](list)
        for row in self.on_the_ground:
            self._standby[row.group, problem.options.listed[row.options[0]].day].append(row)
        self._groups = {tail: self._groups_for(tail) for tail in problem.instance.fleet}

    def dated(self, runs: Iterable[Line]) -> list[DatedRun]:
        """In order of time. They should be those of one plan, since they compete for slots."""
        runs = sorted(runs, key=lambda run: run[0].departure)
        flights, instance = [flight for run in runs for flight in run], self._problem.instance
        days = iter((date - instance.settings.week_of).days for date in flying_dates(instance, flights))
        claims = [own for constraint in self._problem.dated.constraints if (own := constraint.claims_of(flights))]
        return [
            DatedRun(
                [replace(flight, day=next(days)) for flight in run],
                [frozenset(claim for own in claims for claim in own.get(flight, ())) for flight in run],
            )
            for run in runs
        ]

    def groups(self, run: DatedRun) -> list[int]:
        """Those of its kind, its own tail's first."""
        return self._groups[run.flights[0].tail]

    def row(self, run: DatedRun, number: int) -> StringRow | None:
        """The run as a string of that group, unless it breaks a rule there."""
        options = tuple(self._option(number, *own) for own in zip(run.flights, run.claims, strict=True))
        if NONE in options or not is_whole(self._problem, self._problem.groups[number], run.flights):
            return None
        return StringRow(number, options, tuple(flight.departure for flight in run.flights))

    def with_standby(self, row: StringRow) -> Iterator[StringRow]:
        """A daily rotation with each standby that its aircraft has the time for."""
        listed, group = self._problem.options.listed, self._problem.groups[row.group]
        busy = self._problem.options.busy
        for _, (standby,), (begins,) in self._standby.get((row.group, listed[row.options[0]].day), ()):
            step = sum(departure < begins for departure in row.departures)
            options = (*row.options[:step], standby, *row.options[step:])
            times = (*row.departures[:step], begins, *row.departures[step:])
            fits = all(
                listed[options[n]].destination == listed[options[n + 1]].origin
                and times[n] + busy[options[n]] <= times[n + 1]
                for n in range(len(options) - 1)
            )
            if group.kind.daily and fits and times[-1] + listed[options[-1]].block - times[0] <= group.longest_away:
                yield StringRow(row.group, options, times)

    def _groups_for(self, tail: str) -> list[int]:
        groups = self._problem.groups
        kinds = {group.kind for group in groups if tail in group.tails}
        alike = (number for number, group in enumerate(groups) if group.kind in kinds)
        return sorted(alike, key=lambda number: tail not in groups[number].tails)

    def _option(self, group: int, flight: Flight, claims: frozenset[Hashable]) -> int:
        """The one that holds the flight; if several do, the one that stands for it in the starting schedule."""
        listed, usable, kind = (
            self._problem.options.listed,
            self._problem.usable(group),
            self._problem.groups[group].kind,
        )
        best, least = NONE, None
        for days_off in (0,) if kind.daily else (0, -1, 1):
            for number in self._on_leg.get((kind, flight.origin, flight.destination, flight.day + days_off), ()):
                option = listed[number]
                if not (option.first <= flight.departure <= option.last and usable[number]):
                    continue
                is_new = option.kept == NONE
                is_itself = is_new or self._starting[option.kept].number == flight.number
                if is_itself and option.block == flight.arrival - flight.departure:
                    other_claims, other_use = claims != frozenset(option.claims), option.ferry != flight.is_ferry
                    unlikeness = other_claims, is_new, abs(days_off), other_use, abs(option.own_time - flight.departure)
                    if least is None or unlikeness < least:
                        best, least = number, unlikeness
        return best
