"""A season's strings as a plan, at its value."""

from typing import NamedTuple

import numpy as np

from schedgen.domain.schedule import Flight
from schedgen.planning.data.arrays import NONE, Ints
from schedgen.planning.season.program import ArrayProgram
from schedgen.planning.season.seating import SeatedStays, seated
from schedgen.planning.season.timed.limits import string_rows
from schedgen.planning.season.timed.lines import flights_of, hire_costs, inherited_minutes, tails_of
from schedgen.planning.season.timed.model import sold_in
from schedgen.planning.season.timed.network import DatedNetwork
from schedgen.planning.season.timed.problem import SeasonProblem
from schedgen.planning.timed.model.strings import Strings


class PlannedSeason(NamedTuple):
    """What a job hands back. `short` counts the passengers and flights by which it misses hard limits."""

    flights: tuple[Flight, ...]
    value: float
    short: int
    plan: "DatedPlan | None" = None
    """The same as strings, which spares the next job from finding those again. It is not saved."""


class DatedPlan(NamedTuple):
    """A string for each aircraft that flies it, with its tail."""

    strings: Strings
    tails: Ints
    stays: SeatedStays
    value: float
    short: int

    def planned(self, problem: SeasonProblem) -> PlannedSeason:
        """As flights."""
        return PlannedSeason(tuple(flights_of(problem, self.strings, self.tails)), self.value, self.short, self)


def flown_network(problem: SeasonProblem, strings: Strings) -> DatedNetwork | None:
    """None if the fleet cannot fly all those strings."""
    program = ArrayProgram()
    network = DatedNetwork(program, problem, strings, np.full(strings.size, NONE), relaxed=False)
    return network if program.holds_at_lower_bounds() else None


def evaluate(problem: SeasonProblem, strings: Strings, before: DatedPlan | None = None) -> DatedPlan | None:
    """None if they break a rule. The passengers of a plan `before` are seated again only where something changed."""
    settings, demand = problem.instance.settings, problem.stays
    rows = string_rows(problem, strings, settings.series_cost)
    excess = rows.excess
    charges = float(rows.price[excess > 0] @ excess[excess > 0])
    if np.isinf(charges) or (network := flown_network(problem, strings)) is None:
        return None
    tails = tails_of(problem, strings, network)
    costs = float(problem.costs(strings).sum()) + hire_costs(problem, strings, tails) + charges
    if settings.prices_knock_on:
        costs += settings.knock_on_cost * inherited_minutes(problem, strings, tails)
    stays = seated(demand, sold_in(problem, strings), before.stays if before else None)
    short = stays.short(demand) + round(excess[rows.hard].sum())
    return DatedPlan(strings, tails, stays, problem.constant + stays.value(demand) - costs, short)
