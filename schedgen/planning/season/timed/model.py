"""The dated model. The same rows serve a neighbourhood, a small season as a whole, and the bound.

A whole-number column counts the aircraft on each string, and another the flights of each offer:

    each station    aircraft are conserved, and have their stands           network.py
    each group      rent and positioning; in a relaxation, its hours        hire.py
    side constraints, spacing and series                                    limits.py
    each offer      its flights = sum(aircraft on the strings that make it)
    passengers      on their own dates, both ways                           ../passengers.py
"""

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, Ints, hashed
from schedgen.planning.season.bound.linear import linear_bound
from schedgen.planning.season.journeys import DatedFlights
from schedgen.planning.season.passengers import PassengerColumns, linked_stays
from schedgen.planning.season.program import ArrayProgram
from schedgen.planning.season.timed.away import add_daily_returns, add_time_away
from schedgen.planning.season.timed.groups import MARGIN
from schedgen.planning.season.timed.hire import add_hire, add_hours
from schedgen.planning.season.timed.limits import string_rows
from schedgen.planning.season.timed.network import DatedNetwork
from schedgen.planning.season.timed.problem import SeasonProblem
from schedgen.planning.timed.model.strings import Strings, joined
from schedgen.planning.tuning.season import DATED
from schedgen.solver.deadline import Deadline


class DatedModel:
    """It decides how often each of the `free` strings is flown, beside all the `fixed` ones.

    With none fixed, its objective is a whole season's value. Otherwise that is so but for a constant.
    """

    def __init__(
        self, problem: SeasonProblem, free: Strings, fixed: Strings, values: Floats, *, relaxed: bool = False
    ) -> None:
        """`values` are those of the free strings themselves, such as their costs with the sign changed."""
        self._problem, self._free, self._relaxed = problem, free, relaxed
        self._strings, self.program = joined([free, fixed]), ArrayProgram()
        self.program.constant = problem.constant
        sizes = np.array([group.size for group in problem.groups], dtype=int)[free.group]
        # One aircraft may fly a relaxed string again and again, since that stands for many times.
        repeats = 1 + (free.latest - free.departure[:, 0]) // problem.options.busy[free.option[:, 0]]
        self.columns = self.program.columns(values, sizes * repeats, whole=True)
        self._column = np.append(self.columns, np.full(fixed.size, NONE))

    def add_fleet(self, step: int = 1) -> None:
        """The rows of aircraft and side constraints. `step` is as in DatedNetwork."""
        problem, program, strings, relaxed = self._problem, self.program, self._strings, self._relaxed
        if problem.dated.has_all_legs or not relaxed:  # or else the ferries are missing that would balance a plan
            DatedNetwork(program, problem, strings, self._column, relaxed=relaxed, step=step)
            add_daily_returns(program, problem, strings, self._column)
        add_hire(program, problem, strings, self._column)
        price = problem.instance.settings.series_cost
        if relaxed:
            add_hours(program, problem, strings, self._column)
            add_time_away(program, problem, strings, self._column)
        else:
            price += DATED.series_tie * problem.usual_cost
        string_rows(problem, strings, price, relaxed=relaxed).add_to(program, self.columns)

    def add_passengers(self) -> None:
        """Those whose lot the free strings can change."""
        problem, program, demand = self._problem, self.program, self._problem.stays
        option, departure, row, before = sold_flights(problem, self._strings)
        # An offer is the flights that passengers cannot tell apart. Only those who stop can tell their times.
        is_timed = demand.has_stops and not self._relaxed
        alike = hashed(problem.options.cabin[option], problem.options.type[option])
        keys = np.arange(len(option)) if is_timed else alike
        _, first, offer = np.unique(keys, return_index=True, return_inverse=True)
        flights = problem.flights_in(option[first], departure[first], before if is_timed else None)

        varies = self._column[row] != NONE
        offers, position = np.unique(offer[varies], return_inverse=True)
        counts = np.full(len(first), NONE)
        counts[offers] = program.columns(0, np.full(len(offers), np.inf), whole=True)
        rows = program.rows(np.zeros(len(offers)), 0)
        program.add(rows[position], self._column[row[varies]])
        program.add(rows, counts[offers], -1)

        ways = demand.ways(flights, timed=is_timed)
        is_open = np.append(counts != NONE, False)
        changing = demand.journey_stay[ways.end[is_open[ways.first] | is_open[ways.second]] // 2]
        everyone = np.ones(len(demand.stay_size), dtype=bool)
        stays = everyone if self._strings.size == self._free.size else linked_stays(demand, ways, changing)
        passengers = PassengerColumns(program, demand, flights, ways, stays, timed=is_timed)
        passengers.add_seats(np.bincount(offer[~varies], minlength=len(first)), counts)
        program.constant -= float(demand.forfeit.sum())

    def linear_bound(self, deadline: Deadline) -> float:
        """A value that no solution passes, from the LP."""
        # No count of aircraft or flights at one place spans more than the days that a flight may move within.
        problem = self._problem
        flights = len(problem.instance.fleet) * (1 + 2 * MARGIN // int(problem.options.busy.min(initial=MARGIN)))
        largest = max(flights, np.abs(problem.side.most).max(initial=0))
        return self.program.constant + linear_bound(self.program.arrays(), largest, deadline)

    def flown(self, values: Floats) -> Strings:
        """The free strings of a solution, once for each aircraft."""
        return self._free.take(np.repeat(np.arange(self._free.size), np.rint(values[self.columns]).astype(int)))


def sold_flights(problem: SeasonProblem, strings: Strings) -> tuple[Ints, Ints, Ints, Ints]:
    """The option, take-off and string of each flight that is no ferry; and the one just before it in that string."""
    is_sold = strings.flown & (problem.options.cabin[strings.option] != NONE)
    row, step = np.nonzero(is_sold)
    follows = (step > 0) & is_sold[row, step - 1]
    return (
        strings.option[row, step],
        strings.departure[row, step],
        row,
        np.where(follows, np.arange(len(row)) - 1, NONE),
    )


def sold_in(problem: SeasonProblem, strings: Strings) -> DatedFlights:
    """The same flights, as passengers see them."""
    option, departure, _, before = sold_flights(problem, strings)
    return problem.flights_in(option, departure, before)
