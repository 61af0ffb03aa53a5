"""A lower bound on what any label can still add to its value, so that hopeless ones are never made."""

from typing import Final

from schedgen.recovery.graph import FORBIDDEN, NONE, Departure, Label, Network

LONGEST_STEP: Final = 15


class Outlook:
    """A backward pass over airports and steps of time that ignores maintenance, repeats and hourly limits.

    Times are rounded down, and a ferry is taken to reach the best airport at the cheapest ferry's cost.
    """

    def __init__(self, network: Network, tolls: list[float]) -> None:
        self._zero = network.start.free
        self._airports = len(network.ferries)
        self._penalty = network.penalty
        self._fixed = [visit.first for visit in network.visits if visit.fixed]
        self._step = LONGEST_STEP
        for arc in network.flights.values():
            self._step = min(self._step, arc.block)
        self._last = max(network.horizon - self._zero, 0) // self._step + 1
        self._values = [FORBIDDEN] * ((self._last + 1) * self._airports)
        self._anywhere = [FORBIDDEN] * (self._last + 1)
        for airport, endings in enumerate(network.endings):
            for ending in endings:
                cell = self._cell(ending.ready_by) * self._airports + airport
                value = ending.cost + (0.0 if ending.row == NONE else tolls[ending.row])
                self._values[cell] = min(self._values[cell], value)
        self._sweep(network, tolls)

    def at(self, airport: int, time: int) -> float:
        """The bound for an aircraft that is ready there and then, leaving fixed checks aside."""
        return self._values[self._cell(time) * self._airports + airport]

    def anywhere(self, time: int) -> float:
        """The least of all airports' bounds."""
        return self._anywhere[self._cell(time)]

    def credit(self, label: Label) -> float:
        """The most that fixed checks can still earn back."""
        credit = 0.0
        for start in self._fixed:
            if start >= label.free:
                credit += self._penalty
        return credit

    def _cell(self, time: int) -> int:
        return min(max(time - self._zero, 0) // self._step, self._last)

    def _sweep(self, network: Network, tolls: list[float]) -> None:
        values, count = self._values, self._airports
        closing: list[list[Departure]] = [[] for _ in range(self._last + 1)]
        for departure in network.departures:
            if tolls[departure.arc.flight] < FORBIDDEN:
                closing[self._cell(departure.window.last)].append(departure)
        ferry_cost = [ferries[0].cost if ferries else FORBIDDEN for ferries in network.ferries]
        ferry_block = [ferries[0].block if ferries else 0 for ferries in network.ferries]
        self._anywhere[self._last] = min(values[self._last * count :])
        active: list[Departure] = []
        for cell in range(self._last - 1, -1, -1):
            time, base = self._zero + cell * self._step, cell * count
            active = [d for d in active if d.window.first < time + self._step] + closing[cell]
            for departure in active:
                arc = departure.arc
                leaves = max(time, departure.window.first)
                ready = leaves + arc.block + (arc.turn if arc.quick_to == NONE else arc.quick_turn)
                value = (
                    arc.cost + arc.rate * (leaves - arc.planned) + tolls[arc.flight] + self.at(arc.destination, ready)
                )
                if value < values[base + arc.origin]:
                    values[base + arc.origin] = value
            least = self._anywhere[cell + 1]
            for airport in range(count):
                least = min(least, values[base + airport])
            self._anywhere[cell] = least
            for airport in range(count):
                by_ferry = ferry_cost[airport] + self.anywhere(time + ferry_block[airport])
                values[base + airport] = min(values[base + airport], min(values[base + count + airport], by_ferry))
