"""The timed MIP, in SCIP. It minimises a plan's value with the sign changed.

A whole-number variable counts the aircraft on each string, and another the flights of each offer:

    each station    aircraft are conserved                                   network.py
    each offer      its flights = sum(aircraft on the strings that make it)
    each cabin      its passengers <= sum(seats * flights of its offers)     demand.py
    each route      passengers in each direction + spill = demand
    side constraints                                                         side_rows.py

A route's direction is tightened to the convex hull of its whole flights: by one binary for each capacity pattern where
those are few, and otherwise by min-cover cuts. So are the days between which a flexible market can move, together.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from facets.cover import Cover
from schedgen.planning.cuts.cover_sets import Polyhedron
from schedgen.planning.data.arrays import NONE, Floats, Ints
from schedgen.planning.data.demand import Fare
from schedgen.planning.model.passenger_flow import add_constant
from schedgen.planning.timed.model.network import FleetNetwork
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.spacing import crowds
from schedgen.planning.timed.model.strings import Strings, joined
from schedgen.planning.tuning.timed import TIMED
from schedgen.solver.scip import LinearSum, Scip

POLISH = 100
"""How much more a dislike weighs when the offers are held."""


class Choice(NamedTuple):
    """What a model decides: how often each of the `free` strings is flown, beside all the `fixed` ones."""

    free: Strings
    fixed: Strings
    relaxed: bool = False
    once: bool = False
    """Each free string is flown at most once, so no two like aircraft leave for one place in the same minute."""
    same_offers_as: Strings | None = None
    """If given, the free strings must offer just what those do, so that only costs and dislikes are left to decide."""
    costs: Floats | float = 0.0
    """Further costs of the free strings."""


def dislike_weight(problem: TimedProblem, choice: Choice) -> float:
    """What one unit of dislike takes off the model's value. It weighs more where it cannot cost a passenger."""
    if choice.relaxed:
        return 0.0
    return problem.tie_break if choice.same_offers_as is None else POLISH * problem.tie_break


class TimedModel:
    """`variables[i]` flies the free string i, and `used` has the variable of each offer that those strings make.

    The objective is a whole plan's, fixed strings included. `polyhedra` are those that are left for cuts.
    """

    def __init__(self, scip: Scip, problem: TimedProblem, choice: Choice, *, patterns: bool = True) -> None:
        self.scip, self._problem, self.choice = scip, problem, choice
        free, fixed, model = choice.free, choice.fixed, scip.model
        costs, constant = problem.costs(free, relaxed=choice.relaxed), problem.costs(fixed).sum() - problem.constant
        costs += choice.costs + dislike_weight(problem, choice) * problem.dislikes(free)
        constant += dislike_weight(problem, choice) * problem.dislikes(fixed).sum()
        most = self._most_aircraft()
        self.variables = [
            model.addVar(vtype="B" if ub == 1 else "I", ub=ub, obj=cost)
            for ub, cost in zip(most, costs.tolist(), strict=True)
        ]
        self.network = FleetNetwork(model, problem, joined([free, fixed]), self.variables, relaxed=choice.relaxed)
        if not choice.relaxed:
            self._add_spacing()
        self.used = self._add_offers()
        self.polyhedra: list[Polyhedron] = []
        if choice.same_offers_as is None:
            constant -= self._add_demand(patterns=patterns)
        else:
            constant -= self._hold_offers(choice.same_offers_as)
        add_constant(model, float(constant) + self._add_side_constraints())

    def flown(self, solution: Any) -> Strings:
        """The free strings of a solution, once for each aircraft."""
        counts = np.rint(self.values(solution)).astype(int)
        return self.choice.free.take(np.repeat(np.arange(len(counts)), counts))

    def values(self, solution: Any) -> Floats:
        """The aircraft on each free string."""
        return np.array([self.scip.model.getSolVal(solution, variable) for variable in self.variables], dtype=float)

    def counted_in(self) -> Iterator[list[tuple[object, ...]]]:
        """For each free string, the keys of the counts that it is in. Any of them can be branched on."""
        options, free = self._problem.options, self.choice.free
        legs = np.column_stack((options.day % 7, options.origin, options.destination))[free.option].tolist()
        lengths, types = free.flown.sum(axis=1).tolist(), options.type[free.option[:, 0]].tolist()
        for padded, length, kind in zip(legs, lengths, types, strict=True):
            own = padded[:length]
            keys: list[tuple[object, ...]] = [("flight", *leg) for leg in own]
            keys += [("type", *leg, kind) for leg in own]
            keys += [("follow_on", *first, second[-1]) for first, second in pairwise(own)]
            yield [*keys, ("aircraft", *own[0][:2])]

    def _most_aircraft(self) -> list[int | None]:
        """One aircraft may fly a relaxed string again and again, since that stands for many times."""
        problem, free = self._problem, self.choice.free
        sizes = np.array([group.size for group in problem.groups], dtype=int)[free.group]
        if self.choice.once:
            sizes[:] = 1
        repeats = 1 + (free.latest - free.departure[:, 0]) // problem.options.busy[free.option[:, 0]]
        most: list[int | None] = (sizes * repeats).tolist()
        return most

    def _add_spacing(self) -> None:
        """At most one of each crowd is flown. Few of these rows ever bind, so they enter the LP only when violated."""
        model, free = self.scip.model, self.choice.free
        for crowd in crowds(self._problem, joined([free, self.choice.fixed])):
            variables = [self.variables[row] for row in crowd[crowd < free.size].tolist()]
            if len(variables) < len(crowd):
                for variable in variables:
                    model.chgVarUb(variable, 0)
            else:
                model.setInitial(LinearSum((variable, 1) for variable in variables).constrain(model, None, 1), False)

    def _add_offers(self) -> dict[int, Any]:
        """Offers are numbered cabin * types + type."""
        options, free = self._problem.options, self.choice.free
        rows, steps = np.nonzero(free.flown & (options.cabin[free.option] != NONE))
        option = free.option[rows, steps]
        offers = options.cabin[option] * len(self._problem.demand.seats) + options.type[option]
        makers = defaultdict[int, LinearSum](LinearSum)
        for offer, row in zip(offers.tolist(), rows.tolist(), strict=True):
            makers[offer].add(self.variables[row], 1)
        used = {offer: self.scip.model.addVar(vtype="I") for offer in makers}
        for offer, flights in makers.items():
            flights.add(used[offer], -1)
            flights.constrain(self.scip.model, 0, 0)
        return used

    def _hold_offers(self, strings: Strings) -> float:
        """Returns what the passengers are then worth."""
        problem, supply = self._problem, self._problem.supply(strings)
        for offer, count in self.used.items():
            self.scip.model.fixVar(count, supply.flat[offer])
        return problem.demand.value(supply + problem.supply(self.choice.fixed)).value

    def _add_demand(self, *, patterns: bool) -> float:
        """Only the routes that the free strings can change are modelled. Returns the value of all others."""
        demand, supply = self._problem.demand, self._problem.supply(self.choice.fixed)
        counts = {divmod(offer, len(demand.seats)): count for offer, count in self.used.items()}
        is_open = demand.linked_to(np.array([cabin for cabin, _ in counts], dtype=int))
        routes = np.flatnonzero(is_open).tolist()
        passengers = demand.add_to(self.scip.model, routes, supply, counts)
        directions = dict.fromkeys(cabins for route in routes for cabins in demand.cabins_by_direction(route))
        for cabins in directions:
            # Routes that can board no other cabins must all be covered by these.
            within = {
                route
                for cabin in cabins
                for route, homeward in demand.users[cabin]
                if all(way.cabins[0] in cabins for way in demand.ways_of[route] if way.homeward == homeward)
            }
            fares = [
                entry
                for route in sorted(within)
                for entry in zip(demand.routes[route].fares, passengers.spills[route], strict=True)
            ]
            self._add_hull(list(self._polyhedra(fares, cabins, supply)), patterns=patterns)
        for days, fares in passengers.confined():
            for by_day in zip(*map(demand.cabins_by_direction, days), strict=True):
                cabins = tuple(sorted({cabin for own in by_day for cabin in own}))
                self._add_hull(list(self._polyhedra(fares, cabins, supply)), patterns=patterns)
        return demand.value(supply, ~is_open).value

    def _add_hull(self, polyhedra: list[Polyhedron], *, patterns: bool) -> None:
        """As capacity patterns if those are allowed and few, and otherwise by cuts."""
        if patterns and polyhedra and polyhedra[-1].cover.has_at_most(TIMED.most_patterns):
            self._add_patterns(polyhedra)
        else:
            self.polyhedra += polyhedra

    def _polyhedra(self, fares: list[tuple[Fare, Any]], cabins: tuple[int, ...], supply: Ints) -> Iterator[Polyhedron]:
        """seats of the cabins + spill >= demand, for the dearest fare, the dearest two, and so on."""
        demand, types = self._problem.demand, len(self._problem.demand.seats)
        offers = [
            cabin * types + kind for cabin in cabins for kind in range(types) if cabin * types + kind in self.used
        ]
        fares = sorted(fares, key=lambda pair: -pair[0].worth)
        unseated = -int((supply[list(cabins)] @ demand.seats).sum())
        for dearest, (fare, _) in enumerate(fares, start=1):
            unseated += fare.passengers
            if unseated > 0 and offers:
                by_size = defaultdict(list)
                for offer in offers:
                    by_size[min(int(demand.seats[offer % types]), unseated)].append(offer)
                cover = Cover(tuple(sorted(by_size)), unseated)
                spills = [spill for _, spill in fares[:dearest]]
                yield Polyhedron(cover, [by_size[size] for size in cover.sizes], spills, shared=False)

    def _add_patterns(self, polyhedra: list[Polyhedron]) -> None:
        """At most one pattern is chosen. It needs its flights, and leaves at least its spill in each polyhedron."""
        model, whole = self.scip.model, polyhedra[-1]
        patterns = [mix for mix in whole.cover.mixes() if any(mix.units)]
        chosen = [model.addVar(vtype="B") for _ in patterns]
        LinearSum((variable, 1) for variable in chosen).constrain(model, None, 1)
        for size, offers in enumerate(whole.units):
            flights = LinearSum((self.used[offer], 1) for offer in offers)
            for pattern, variable in zip(patterns, chosen, strict=True):
                flights.add(variable, -pattern.units[size])
            flights.constrain(model, 0, None)
        for polyhedron in polyhedra:
            covered = LinearSum((spill, 1) for spill in polyhedron.spills)
            for pattern, variable in zip(patterns, chosen, strict=True):
                covered.add(variable, min(whole.cover.demand - pattern.spill, polyhedron.cover.demand))
            covered.constrain(model, polyhedron.cover.demand, None)

    def _add_side_constraints(self) -> float:
        """Only the rows that the free strings are in. Returns what the others cost."""
        model, side = self.scip.model, self._problem.side
        matrix = (side.matrix @ self._problem.flights_of(self.choice.free)).tocsr()
        room = side.most - side.matrix @ self._problem.flown(self.choice.fixed)
        is_open = (np.diff(matrix.indptr) > 0) | (np.isinf(side.price) & (room < 0))
        for row in np.flatnonzero(is_open).tolist():
            entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
            variables = (self.variables[column] for column in matrix.indices[entries].tolist())
            total = LinearSum(zip(variables, matrix.data[entries].tolist(), strict=True))
            if math.isfinite(side.price[row]):
                total.add(model.addVar(obj=side.price[row]), -1)
            total.constrain(model, None, room[row])
        exceeded = ~is_open & (room < 0)
        return float(side.price[exceeded] @ -room[exceeded])
