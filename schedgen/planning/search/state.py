"""What a subproblem's search knows, and hands from one stage to the next."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from facets.store import FacetStore
from schedgen.planning.constraints.registry import daily_constraints
from schedgen.planning.data.context import Context, RandomStreams
from schedgen.planning.data.demand import routes_of
from schedgen.planning.data.itineraries import Level
from schedgen.planning.data.network import Network
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.data.subproblem import Subproblem
from schedgen.planning.heuristics.annealing import AnnealingState, surrogate_is_complete
from schedgen.planning.heuristics.incumbent import is_settled
from schedgen.planning.lagrangian.bound import Duals
from schedgen.planning.model.builder import side_rows_of
from schedgen.planning.model.passenger_flow import Objective
from schedgen.planning.model.problem import Problem
from schedgen.planning.model.side_rows import quota_rows
from schedgen.planning.model.solution import PlannedRotation
from schedgen.solver.deadline import Deadline


class Setup(NamedTuple):
    """What all subproblems of one solve share."""

    request: Request
    params: Params
    cache: Path | None

    def context(self, subproblem: Subproblem, deadline: Deadline, statistics: Statistics) -> Context:
        """For work on a subproblem in this process."""
        networks = {day: Network(self.request, day) for day in subproblem.days}
        store, random = FacetStore(self.cache), RandomStreams(self.params.seed)
        return Context(self.request, networks, self.params, deadline, store, statistics, random)


class IncumbentAndBound(NamedTuple):
    """A subproblem's best plan and bound so far: all that is needed to write a schedule."""

    key: int
    objective: Objective
    bound: float
    rotations: tuple[PlannedRotation, ...] = ()
    bound_on_board: float = math.inf
    """For the plans in which nobody changes aircraft."""


@dataclass
class LevelState:
    """One level's progress. Its bound holds only for that level."""

    problem: Problem
    bound: float
    annealing: AnnealingState | None
    """None if the problem is not annealed."""
    duals: Duals | None = None
    """Those of its root, once that is solved."""
    exhausted: bool = False

    @property
    def is_trusted(self) -> bool:
        """Whether annealing sees all that matters, and so usually finds the best plan or one close to it."""
        return self.annealing is not None and surrogate_is_complete(self.problem)


@dataclass
class SubproblemState:
    """`seeds` are rotations to try first."""

    setup: Setup
    subproblem: Subproblem
    best: IncumbentAndBound
    seeds: tuple[PlannedRotation, ...]
    random: RandomStreams
    position: int = 0
    """That of its next stage in the list of stages."""
    seconds: float = 0.0
    """The time that it has had."""
    levels: dict[Level, LevelState] = field(default_factory=dict)
    statistics: Statistics = field(default_factory=Statistics)

    @property
    def settled(self) -> bool:
        """Whether no plan worth searching for exists."""
        return is_settled(self.best.objective, self.best.bound, self.setup.params.gap, self.setup.request.big_m)

    @property
    def exhausted(self) -> bool:
        """Whether the last tree of the widest level has ended."""
        widest = self.levels.get(self.subproblem.levels[-1])
        return widest is not None and widest.exhausted

    @property
    def trusted_level(self) -> Level | None:
        """The widest level that annealing can be trusted with."""
        return max((level for level, own in self.levels.items() if own.is_trusted), default=None)


def initial_state(
    setup: Setup, subproblem: Subproblem, key: int, seeds: tuple[PlannedRotation, ...] = ()
) -> SubproblemState:
    """With nothing known, the plan is to stay on the ground.

    No plan earns more than every fare, and no cost is negative but a base's multiplier. That gives the first bound.
    """
    request = setup.request
    routes = routes_of(request, subproblem.days, subproblem.spill_price)
    fares = [fare for route in routes for fare in route.own_fares]
    spilled = sum(fare.passengers for fare in fares)
    required = sum(fare.passengers for fare in fares if fare.required)
    beyond_limit = 0 if subproblem.max_spill is None else max(spilled - subproblem.max_spill, 0)
    penalties = sum(route.forfeit for route in routes) + request.big_m * beyond_limit
    constraints = daily_constraints(request, subproblem)
    side = side_rows_of(request, subproblem, constraints, quota_rows(constraints, subproblem.days))
    on_the_ground = Objective(-penalties, spilled, required + beyond_limit).plus(side.value({}, {}))

    revenue = sum(fare.passengers * fare.revenue for fare in fares)
    rewards = sum(-group.size * min((0, *group.multipliers)) for group in subproblem.groups)
    best = IncumbentAndBound(key, on_the_ground, revenue + rewards)
    own_seeds = tuple(rotation for rotation in seeds if rotation.day in subproblem.days)
    return SubproblemState(setup, subproblem, best, own_seeds, RandomStreams(setup.params.seed))
