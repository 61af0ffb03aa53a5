"""The baseline for recovery: a compact arc-flow MIP in SCIP on default settings.

It covers what the synthetic cases use: groundings, delays, swaps, end positions, and limits on hours and cycles with
stations that are always open.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from pyscipopt import SCIP_EVENTTYPE, Model, quicksum

from schedgen.domain.schedule import Flight
from schedgen.domain.situation import Situation


class Run(NamedTuple):
    """The seconds and cost of each better solution, and the final bound."""

    history: list[tuple[float, float]]
    bound: float
    seconds: float


class ArcFlow:
    """A binary for each aircraft and each pair of flights that it could fly in a row, checked between or not."""

    def __init__(self, situation: Situation) -> None:
        self.situation, self.instance, self.costs = situation, situation.instance, situation.policy.costs
        self.flights = situation.schedule.flights
        self.stations = {station.airport: station for station in self.instance.stations}
        self.model: Any = Model()
        self.model.hideOutput()
        longest = situation.policy.max_delay
        self.delay = {f: self.model.addVar(ub=longest, obj=self.costs.delay * f.passengers) for f in self.flights}
        self.links: defaultdict[tuple[Flight | str, Flight, bool], list[Any]] = defaultdict(list)
        flown, ended = defaultdict[Flight, list[Any]](list), defaultdict[str, list[Any]](list)
        for tail in self.instance.fleet:
            self._add_aircraft(tail, flown, ended)
        for flight in self.flights:
            cancelled = self.model.addVar(obj=self.costs.cancel * flight.passengers)
            self.model.addCons(quicksum(flown[flight]) + cancelled == 1)
            self.model.addCons(self.delay[flight] >= situation.imposed_delay(flight) * (1 - cancelled))
        for takers in ended.values():
            self.model.addCons(quicksum(takers) + self.model.addVar(obj=self.costs.missed) == 1)
        self._add_times()
        self._add_counters()

    def solve(self, seconds: float) -> Run:
        """Only the solve is timed, not the building of the model."""
        history = []

        def found(model: Any, _: object) -> None:
            history.append((model.getSolvingTime(), model.getSolObjVal(model.getBestSol())))

        self.model.attachEventHandlerCallback(found, [SCIP_EVENTTYPE.BESTSOLFOUND])
        self.model.setParam("limits/time", seconds)
        self.model.optimize()
        run = Run(history, max(self.model.getDualbound(), 0), self.model.getSolvingTime())
        self.model.free()
        return run

    def _add_aircraft(self, tail: str, flown: dict[Flight, list[Any]], ended: dict[str, list[Any]]) -> None:
        model, fleet, lines = self.model, self.instance.fleet, self.situation.lines
        into, out = defaultdict[Flight | str, list[Any]](list), defaultdict[Flight | str, list[Any]](list)
        for before, flight, checked in self._arcs(tail):
            cost = self._swap_cost(tail, flight) + (
                self.costs.maintenance + self.stations[flight.origin].cost if checked else 0
            )
            arc = model.addVar(vtype="B", obj=cost)
            for variables in out[before], into[flight], flown[flight], self.links[before, flight, checked]:
                variables.append(arc)
        nodes: list[Flight | str] = [tail, *self.flights]
        for node in nodes:
            place = node.destination if isinstance(node, Flight) else lines[tail][0].origin
            for owner, line in lines.items():
                if fleet[owner].type == fleet[tail].type and line[-1].destination == place:
                    out[node].append(model.addVar(vtype="B"))
                    ended[owner].append(out[node][-1])
            model.addCons(quicksum(out[node]) <= (1 if node == tail else quicksum(into[node])))
        for grounding in self.situation.of(tail, "grounded"):
            for flight in self.flights:
                used, longest = quicksum(into[flight]), self.situation.policy.max_delay
                if flight.arrival > grounding.start and flight.departure < grounding.end:
                    model.addCons(self.delay[flight] >= (grounding.end - flight.departure) * used)
                elif flight.arrival <= grounding.start < flight.arrival + longest:
                    model.addCons(self.delay[flight] <= grounding.start - flight.arrival + longest * (1 - used))

    def _arcs(self, tail: str) -> Iterator[tuple[Flight | str, Flight, bool]]:
        for flight in self.flights:
            latest = flight.departure + self.situation.policy.max_delay
            befores: list[Flight | str] = [f for f in self.flights if f.destination == flight.origin]
            befores += [tail] * (self.situation.start_of(tail) == flight.origin)
            for before in befores:
                for checked in (False, True)[: 1 + (flight.origin in self.stations)]:
                    if self._ready(before, flight, checked) <= latest:
                        yield before, flight, checked

    def _ready(self, before: Flight | str, flight: Flight, checked: bool) -> int:
        hangar = self.stations[flight.origin].minutes if checked else 0
        if isinstance(before, str):
            return self.situation.now + hangar
        return before.arrival + max(hangar, self.instance.airports[flight.origin].turnaround)

    def _swap_cost(self, tail: str, flight: Flight) -> float:
        kind = self.instance.types[self.instance.fleet[tail].type]
        if kind.name == self.instance.fleet[flight.tail].type:
            return self.costs.swap * (tail != flight.tail)
        return self.costs.type_swap + self.costs.cancel * max(flight.passengers - kind.seats, 0)

    def _add_times(self) -> None:
        for (before, flight, checked), arcs in self.links.items():
            late = self._ready(before, flight, checked) - flight.departure
            if (most := late + self.situation.policy.max_delay) > 0:
                carried = self.delay[before] if isinstance(before, Flight) else 0
                self.model.addCons(self.delay[flight] >= carried + late - most * (1 - quicksum(arcs)))

    def _add_counters(self) -> None:
        limits = next(iter(self.instance.types.values())).limits
        for name, limit in ("minutes", limits.minutes), ("cycles", limits.cycles):
            if limit is None:
                continue
            use = {f: f.arrival - f.departure if name == "minutes" else 1 for f in self.flights}
            after = {flight: self.model.addVar(lb=use[flight], ub=limit) for flight in self.flights}
            for (before, flight, checked), arcs in self.links.items():
                if not checked:
                    start = (
                        getattr(self.instance.fleet[before].counters, name)
                        if isinstance(before, str)
                        else after[before]
                    )
                    self.model.addCons(after[flight] >= start + use[flight] - limit * (1 - quicksum(arcs)))
