"""Counts of aircraft that are whole in every plan, and so can be branched on."""

from collections.abc import Collection, Iterator
from itertools import pairwise

import numpy as np

from schedgen.planning.arrays import Floats
from schedgen.planning.problem import Problem

RULES = ("aircraft", "type", "flight", "follow_on")


class Counts:
    """A sparse matrix of counts by column, and the rule to which each count belongs."""

    def __init__(self, problem: Problem, rotations: list[int], rules: Collection[str]) -> None:
        numbers: dict[tuple[object, ...], int] = {}
        entries = [
            (numbers.setdefault(key, len(numbers)), column)
            for column, rotation in enumerate(rotations)
            for key in _counted_in(problem, rotation)
            if key[0] in rules
        ]
        self.rules = [str(key[0]) for key in numbers]
        self._count, self._column = np.array(entries, dtype=int).reshape(-1, 2).T

    def values(self, aircraft: Floats) -> Floats:
        """Every count, given the aircraft on each column."""
        return np.bincount(self._count, aircraft[self._column], minlength=len(self.rules)).astype(float)

    def terms(self, count: int) -> Iterator[tuple[int, int]]:
        """The columns in a count, and how often each is counted."""
        columns, times = np.unique(self._column[self._count == count], return_counts=True)
        return zip(columns.tolist(), times.tolist(), strict=True)


def _counted_in(problem: Problem, rotation: int) -> Iterator[tuple[object, ...]]:
    yield ("aircraft",)
    yield "type", problem.groups[problem.rotations.group[rotation]].type.name
    flights = list(pairwise(problem.rotations.stops(rotation)))
    for flight in flights[::2]:  # each flight home mirrors one of these
        yield "flight", *flight
    for first, second in pairwise(flights):
        yield "follow_on", *first, second[1]
