"""A looser problem with fewer options, for a bound where side constraints give flights too many variants."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from schedgen.planning.constraints.registry import constraints_of
from schedgen.planning.data.arrays import NONE, Ints
from schedgen.planning.data.flight_option import FlightOption
from schedgen.planning.timed.model.problem import TimedProblem, timed_problem
from schedgen.planning.tuning.timed import TIMED


class Coarse(NamedTuple):
    """Every plan of the true problem is one of `problem` too, at no less value."""

    problem: TimedProblem
    stands_for: Ints
    """For each of its options, a true one of the same flight, or NONE."""

    def true_options(self, options: Ints) -> Ints:
        """Those that some of its own stand for."""
        true: Ints = self.stands_for[options[self.stands_for[options] != NONE]]
        return true


@lru_cache(maxsize=1)
def coarsened(problem: TimedProblem) -> Coarse:
    """The problem itself, if it is small enough or has no looser form."""
    request, listed = problem.request, problem.options.listed
    if len(listed) > TIMED.bound_strings:
        for constraint in constraints_of(problem.request):
            request = constraint.coarsened(request)
    if request is problem.request:
        return Coarse(problem, np.arange(len(listed)))
    coarse = timed_problem(request)
    numbers = {_flight(option): number for number, option in enumerate(listed)}
    return Coarse(coarse, np.array([numbers.get(_flight(own), NONE) for own in coarse.options.listed], dtype=int))


def _flight(option: FlightOption) -> tuple[object, ...]:
    leg = option.origin, option.destination
    return option.kind, leg, option.day, option.kept, option.ferry, option.check, option.standby
