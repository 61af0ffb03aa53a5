"""The rows that count a season's strings: side constraints, spacing and series."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from schedgen.domain.clock import DAY
from schedgen.planning.data.arrays import NONE, Floats, Ints, Mask, hashed, ranges
from schedgen.planning.season.program import ArrayProgram
from schedgen.planning.season.timed.problem import SeasonProblem
from schedgen.planning.timed.model.points import SPAN
from schedgen.planning.timed.model.strings import Strings


class StringRows(NamedTuple):
    """matrix @ aircraft on each string <= most, or else `price` for each unit beyond. `hard` is as in Limit."""

    matrix: csr_array
    most: Floats
    price: Floats
    hard: Mask

    @property
    def excess(self) -> Floats:
        """By how much each is exceeded if every string is flown once."""
        excess: Floats = np.maximum(self.matrix.sum(axis=1) - self.most, 0)
        return excess

    def add_to(self, program: ArrayProgram, columns: Ints) -> None:
        """The first strings have those columns, and the others are flown once each."""
        free = csr_array(self.matrix[:, : len(columns)])
        free.eliminate_zeros()
        room, is_priced = self.most - self.matrix[:, len(columns) :].sum(axis=1), np.isfinite(self.price)
        is_open = np.diff(free.indptr) > 0
        program.constant -= float(self.price[~is_open & is_priced] @ np.maximum(-room[~is_open & is_priced], 0))
        rows, entries = program.rows(room[is_open]), free[is_open].tocoo()
        program.add(rows[entries.row], columns[entries.col], entries.data)
        program.add(rows[is_priced[is_open]], program.columns(-self.price[is_open & is_priced], math.inf), -1)


def string_rows(problem: SeasonProblem, strings: Strings, series_price: float, *, relaxed: bool = False) -> StringRows:
    """Relaxed strings have no exact minutes, so they keep no spacing, and any flight on its leg continues a series."""
    side = problem.side
    parts = [StringRows(side.matrix @ problem.flights_of(strings), side.most, side.price, side.hard)]
    if problem.instance.settings.spacing and not relaxed:
        parts.append(_spacing(problem, strings))
    if series_price:
        parts.append(_series(problem, strings, series_price, relaxed=relaxed))
    matrices, *others = zip(*parts, strict=True)
    return StringRows(csr_array(vstack(matrices)), *map(np.concatenate, others))


def _spacing(problem: SeasonProblem, strings: Strings) -> StringRows:
    """At most one of each largest set of departures on a leg that are all too close together."""
    options = problem.options
    row, step = np.nonzero(strings.flown & (options.check_of[strings.option] == NONE))
    option = strings.option[row, step]
    keys = (options.origin[option] * len(problem.codes) + options.destination[option]) * SPAN
    keys += strings.departure[row, step]
    row, keys = row[np.argsort(keys, kind="stable")], np.sort(keys)
    ends = np.searchsorted(keys, keys + problem.instance.settings.spacing)
    firsts = np.flatnonzero((np.diff(ends, prepend=0) > 0) & (ends - np.arange(len(keys)) > 1))
    crowd, position = ranges(ends[firsts] - firsts)
    entries = np.ones(len(crowd)), (crowd, row[firsts[crowd] + position])
    return _uniform(csr_array(entries, shape=(len(firsts), strings.size)), 1, math.inf)


def _series(problem: SeasonProblem, strings: Strings, price: float, *, relaxed: bool) -> StringRows:
    """The flights of one day, leg, number and time at home are no more than those of a week before."""
    options = problem.options
    row, step = np.nonzero(strings.flown & (options.cabin[strings.option] != NONE))
    option, departure = strings.option[row, step], strings.departure[row, step]
    origin, destination, day = options.origin[option], options.destination[option], options.day[option]
    series = hashed(origin, destination)
    if not relaxed:
        is_homeward = problem.is_home[destination] & ~problem.is_home[origin]
        at_home = departure + options.block[option] * is_homeward
        clock = problem.stays.clocks.local(np.where(is_homeward, destination, origin), at_home) % DAY
        series = hashed(series, problem.kept_numbers[option], clock)
    counted_on = np.append(day, day + 7)
    counts = (counted_on >= problem.days.start + 7) & (counted_on < problem.days.stop)
    keys, key = np.unique(hashed(np.tile(series, 2), counted_on)[counts], return_inverse=True)
    entries = np.repeat([1.0, -1.0], len(row))[counts], (key, np.tile(row, 2)[counts])
    return _uniform(csr_array(entries, shape=(len(keys), strings.size)), 0, price)


def _uniform(matrix: csr_array, most: float, price: float) -> StringRows:
    count = matrix.shape[0]
    return StringRows(matrix, np.full(count, float(most)), np.full(count, price), np.zeros(count, dtype=bool))
