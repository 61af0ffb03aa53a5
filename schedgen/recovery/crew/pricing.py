"""Price rosters: a backward sweep bounds every team at once, and a depth-first search asks the rules."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from schedgen.domain.clock import Minute
from schedgen.recovery.crew.teams import Staff, Team
from schedgen.recovery.joint.plan import Path, Ride
from schedgen.recovery.pool import Floats


class RosterSearch:
    """Paths over some rides, which must be in order. Each team's path goes on with its own fixed `rest`.

    Node i stands for waiting for ride i at its airport, and the nodes after the rides for staying at each airport.
    """

    def __init__(self, staff: Staff, teams: Sequence[Team], rides: Sequence[Ride], rests: Sequence[Path]) -> None:
        self._teams, self._rides, self._rests = teams, rides, rests
        self._stay = {code: len(rides) + number for number, code in enumerate(staff.situation.instance.airports)}
        self._leaving = defaultdict[str, list[int]](list)
        for number, ride in enumerate(rides):
            self._leaving[ride.leg.origin].append(number)
        self._next = {
            a: b for code, own in self._leaving.items() for a, b in zip(own, [*own[1:], self._stay[code]], strict=True)
        }
        self._onward = [self._node(ride.leg.destination, ride.leg.arrival) for ride in rides]
        self._jumps = defaultdict[int, dict[int, int]](dict)
        self.costs = np.repeat(np.array([[staff.price(ride)] for ride in rides]).reshape(-1, 1), len(teams), axis=1)
        """By ride and team; infinite where the team may not ride."""
        self._wait = np.full((len(rides) + len(self._stay), len(teams)), math.inf)
        self._go = self.costs.copy()
        of_flight = defaultdict(list)
        for number, ride in enumerate(rides):
            of_flight[ride.leg.flight].append(number)
        departures, arrivals = (np.array([ride.leg[end] for ride in rides]) for end in (0, 1))
        for column, (team, rest) in enumerate(zip(teams, rests, strict=True)):
            own = [n for flight, place in team.own for n in of_flight[flight] if rides[n].place == place]
            self.costs[own, column] = 0.0
            for start, end in *team.absences, *((ride.leg.departure, math.inf) for ride in rest[:1]):
                self.costs[(departures < end) & (start < arrivals), column] = math.inf
            self._wait[len(rides) :, column] = math.inf if rest else staff.costs.stranded
            self._wait[[self._stay[code] for code in ([rest[0].leg.origin] if rest else team.homes)], column] = 0.0
            for flight, (_, airport) in team.jumps.items():
                for number in of_flight[flight]:
                    self._jumps[number][column] = self._node(airport, rides[number].leg.arrival)
        self._starts = [self._start(team) for team in teams]

    def sweep(self, tolls: Floats) -> Floats:
        """Set tolls by ride and team. Returns for each team a value that none of its paths goes below."""
        self._paid = paid = self.costs + tolls
        wait, go = self._wait, self._go
        for number in range(len(self._rides) - 1, -1, -1):
            np.add(paid[number], wait[self._onward[number]], out=go[number])
            for column, node in self._jumps[number].items() if number in self._jumps else ():
                go[number, column] = min(go[number, column], paid[number, column] + wait[node, column])
            np.minimum(go[number], wait[self._next[number]], out=wait[number])
        return np.array([min(wait[node, column] for node in nodes) for column, nodes in enumerate(self._starts)])

    def search(self, column: int, limit: float, steps: int, found: Callable[[Path, float], float]) -> None:
        """Pass a team's legal paths of value below the limit to `found`, which answers with the limit from then on."""
        team, rest, count = self._teams[column], self._rests[column], len(self._rides)
        wait, go, paid = (values[:, column].tolist() for values in (self._wait, self._go, self._paid))
        stack: list[tuple[float, float, Path, int]] = [(-math.inf, 0.0, (), -1)]
        while stack and steps:
            least, value, path, last = stack.pop()
            if least >= limit:
                continue
            steps -= 1
            if last >= count:
                if team.check(path + rest) is not None:
                    limit = found(path + rest, least)
                continue
            if path and team.check(path) is None:
                continue
            base, options = value + team.calls(path), []
            for node in self._nodes_after(column, last):
                at = node
                while at < count and base + wait[at] < limit:
                    if base + go[at] < limit:
                        options.append((base + go[at], value + paid[at], (*path, self._rides[at]), at))
                    at = self._next[at]
                if at >= count:
                    options.append((base + wait[at], value, path, at))
            stack += sorted(options, key=lambda option: (-option[0], -option[3]))

    def _nodes_after(self, column: int, last: int) -> list[int]:
        if last < 0:
            return self._starts[column]
        jump = self._jumps[last].get(column) if last in self._jumps else None
        return [self._onward[last]] + ([] if jump is None else [jump])

    def _start(self, team: Team) -> list[int]:
        if not team.past:
            return [self._node(team.first, 0)]
        last = team.past[-1].leg
        places = [last.destination, *team.jumps.get(last.flight, (0,))[1:]]
        return [self._node(place, last.arrival) for place in places]

    def _node(self, airport: str, time: Minute) -> int:
        leaving = self._leaving[airport]
        position = bisect_left(leaving, time, key=lambda number: self._rides[number].leg.departure)
        return leaving[position] if position < len(leaving) else self._stay[airport]
