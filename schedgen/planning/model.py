"""The path-based network-design MIP of one day, in SCIP. It minimises cost less revenue.

A whole-number variable counts the aircraft on each rotation. Each offer has a row that lets a route use it no more
often than rotations supply it. A route is modelled in one of two ways, with the same convex hull:

- by counts: the offers used, passengers on each itinerary and spill, tightened by min-cover cuts;
- by mixes: one binary for each mix of offers, where SCIP's zero-half cuts can see that aircraft serve routes in pairs.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import quicksum

from schedgen.planning.arrays import NONE, Floats
from schedgen.planning.mixes import Mix
from schedgen.planning.prices import Core
from schedgen.planning.problem import Plan, Problem
from schedgen.solver.scip import Scip


class CountedRoute(NamedTuple):
    """The variables of a route that is modelled by counts: by offer, and by fare."""

    route: int
    counts: dict[int, Any]
    spills: list[Any]


class DayModel:
    """`variables[i]` flies `rotations[i]`. With `growing`, any other rotation may be added during the solve."""

    def __init__(self, scip: Scip, problem: Problem, core: Core, *, growing: bool = False) -> None:
        self.scip, self.problem = scip, problem
        self.rotations: list[int] = []
        self.variables: list[Any] = []
        self.counted: list[CountedRoute] = []
        self._growing = growing
        self._live: list[Any] = []
        model = scip.model
        supplied = range(len(problem.offers)) if growing else set(problem.offered[core.rotations].ravel().tolist())
        uses: defaultdict[int, list[Any]] = defaultdict(list)
        for route, offers in enumerate(problem.offers_of):
            if route in core.mixes:
                self._add_mixes(core.mixes[route], uses)
            elif available := [offer for offer in offers if offer in supplied]:
                self._add_counts(route, available, uses)
        self.offer_rows = {o: model.addCons(quicksum(used) <= 0, modifiable=growing) for o, used in uses.items()}
        self.group_rows = [model.addCons(quicksum([]) <= int(n), modifiable=growing) for n in problem.aircraft]
        for rotation in core.rotations.tolist():
            self.add_rotation(rotation)

    def add_rotation(self, rotation: int, *, priced: bool = False) -> None:
        """Add a column. A growing model leaves it unbounded, so that the group's row carries the dual value."""
        model, rotations = self.scip.model, self.problem.rotations
        group = rotations.group[rotation]
        most = None if self._growing else int(self.problem.aircraft[group])
        variable = model.addVar(vtype="I", ub=most, obj=rotations.cost[rotation], pricedVar=priced)
        rows = [(self.offer_rows.get(offer), -1) for offer in self.problem.offered[rotation].tolist() if offer != NONE]
        for row, coefficient in (*rows, (self.group_rows[group], 1)):
            if row is not None:
                model.addConsCoeff(model.getTransformedCons(row) if priced else row, variable, coefficient)
        self.rotations.append(rotation)
        self.variables.append(variable)

    @property
    def live_variables(self) -> list[Any]:
        """The rotations' variables as SCIP holds them during the solve."""
        self._live += [self.scip.model.getTransformedVar(variable) for variable in self.variables[len(self._live) :]]
        return self._live

    def lp_values(self) -> Floats:
        """The aircraft on each column in the current LP solution."""
        return np.array([variable.getLPSol() for variable in self.live_variables])

    def plan(self, values: Floats) -> Plan:
        """The whole aircraft in a solution. Any plan is legal with fewer of them."""
        whole = np.floor(values + 1e-5).astype(int)
        return tuple(sorted(np.repeat(np.array(self.rotations, dtype=int), whole).tolist()))

    def best_plan(self) -> Plan:
        """SCIP's best solution."""
        solution = self.scip.model.getBestSol()
        return self.plan(np.array([self.scip.model.getSolVal(solution, variable) for variable in self.variables]))

    def _add_mixes(self, mixes: list[Mix], uses: defaultdict[int, list[Any]]) -> None:
        model = self.scip.model
        choices = [model.addVar(vtype="B", obj=-mix.revenue) for mix in mixes]
        for mix, choice in zip(mixes, choices, strict=True):
            for offer in mix.offers:
                uses[offer].append(choice)
        if len(choices) > 1:
            model.addCons(quicksum(choices) <= 1)

    def _add_counts(self, number: int, available: list[int], uses: defaultdict[int, list[Any]]) -> None:
        model, route, offers = self.scip.model, self.problem.routes[number], self.problem.offers
        counts = {offer: model.addVar() for offer in available}
        itineraries = route.itineraries(offers[offer].passenger_cost for offer in available)
        carried = {itinerary: model.addVar(obj=-itinerary.margin) for itinerary in itineraries}
        spills = [model.addVar() for _ in route.fares]
        for index, (fare, spill) in enumerate(zip(route.fares, spills, strict=True)):
            model.addCons(quicksum(x for way, x in carried.items() if way.fare == index) + spill == fare.passengers)
        for cost in sorted({itinerary.passenger_cost for itinerary in itineraries}):
            seats = quicksum(offers[o].seats * count for o, count in counts.items() if offers[o].passenger_cost == cost)
            model.addCons(quicksum(x for way, x in carried.items() if way.passenger_cost == cost) <= seats)
        for offer, count in counts.items():
            uses[offer].append(count)
        self.counted.append(CountedRoute(number, counts, spills))
