"""Choose menus around the best plan."""

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import permutations

from schedgen.domain.clock import HOUR, Minute
from schedgen.recovery.joint.master import Joint
from schedgen.recovery.joint.menu import Menu, Option, Times, option
from schedgen.recovery.joint.plan import NEW, Leg, Wish
from schedgen.recovery.routes import Route

WHOLE_MENU = 1500
"""With no more pairs of aircraft and option than this, one menu holds everything on a grid of times."""
STEPS = (5, 10, 15, 30)
WAITS = (10, 20, 30, 45, 60, 90, 120, 180, 240, 360)
TRIMS = (1, 2, 3, 5, 8, 13, 21, 34)
NEARBY = 2 * HOUR


class Neighbourhoods:
    """`others` are routes whose legs stay worth trying, such as those of the aircraft's own best repair."""

    def __init__(self, joint: Joint, others: Sequence[Route], seed: int) -> None:
        self._joint, self._legs, self._others, self._random = joint, joint.legs, others, random.Random(seed)
        self._situation, self._rows = joint.legs.problem.situation, joint.legs.problem.rows
        self._aircraft = {tail: number for number, tail in enumerate(self._rows.tails)}
        self._planned: list[list[Leg]] = [[] for _ in self._aircraft]
        for flight in self._rows.flights:
            if not self._situation.is_cancelled(flight):
                self._planned[self._aircraft[flight.tail]].append(self._legs.planned[self._legs.number[flight]])

    def as_given(self, routes: Sequence[Route]) -> Menu:
        """Each aircraft flies its route, or only part of it."""
        options = {route.aircraft: [option(leg) for leg in self._legs.of_route(route)] for route in routes}
        return Menu(routes, options, nodes=30, swaps=False)

    def everything(self) -> Menu | None:
        """Every aircraft, flight and ferry at every step of the finest grid that fits; None if none does."""
        situation, open_legs = self._situation, [leg for line in self._planned for leg in line]
        pairs = list(permutations(situation.instance.airports, 2)) if situation.policy.ferries else []
        spans = [(leg, situation.departure_range(self._legs.flights[leg.flight])) for leg in open_legs]
        spans += [(Leg(0, 0, *pair, NEW), (situation.now, situation.until - 1)) for pair in pairs]
        minutes = sum(last - first + 1 for _, (first, last) in spans)
        step = next((step for step in STEPS if minutes / step * len(self._aircraft) <= WHOLE_MENU), None)
        if step is None:
            return None
        grid = {option(leg, time) for leg, (first, last) in spans for time in range(first, last + 1, step)}
        grid.update(self._times().spread(self._lines(self._aircraft.values()), {}, most=4))
        return Menu(self._joint.best.routes, dict.fromkeys(self._aircraft.values(), grid), 2000, thorough=True)

    def retimed(self) -> Menu:
        """Each aircraft with the flights that it has or had, waiting for riders where that may help."""
        return self._own(self._aircraft.values(), {}, most=4)

    def trimmed(self) -> Menu | None:
        """The aircraft that are late, with each flight a little earlier; None if none is."""
        best, late = self._joint.best, dict[Leg, str]()
        for leg, tail in best.flown.items():
            if leg.flight in self._legs.row:
                earliest = self._situation.departure_range(self._legs.flights[leg.flight])[0]
                late |= {leg: tail} if leg.departure > earliest else {}
        lines = {
            n: list(self._legs.of_route(best.routes[n])) for n in sorted({self._aircraft[t] for t in late.values()})
        }
        tried = {leg: [leg.departure - trim for trim in TRIMS] for leg in late}
        current = {leg.flight: leg.departure for leg in best.flown}
        options = self._times().spread(list(lines.values()), tried, most=4)
        earlier = [own for own in options if own.flight == NEW or own.departure <= current[own.flight]]
        return Menu(best.routes, _shared_out(earlier, lines), nodes=10, swaps=False) if late else None

    def around_trouble(self, size: int) -> Menu | None:
        """A few aircraft near something that costs money, free to swap, wait and ferry; None if nothing does."""
        wishes = [wish for wish in self._wishes() if wish.worth > 0]
        if not wishes:
            return None
        chosen = self._random.choices(wishes, [math.sqrt(wish.worth) for wish in wishes])[0].leg
        near = [wish.leg for wish in wishes if wish.leg.flight != NEW and _is_near(wish.leg, chosen)]
        fleet = self._near([chosen, *self._random.sample(near, min(len(near), size // 3))], size)
        lines, troubled = self._lines(fleet), {wish.leg.flight for wish in wishes}
        tried: dict[Leg, list[Minute]] = {}
        for leg in (leg for line in lines for leg in line if leg.flight != NEW):
            if leg.flight == chosen.flight or (leg.flight in troubled and self._random.random() < 0.5):
                earliest = self._situation.departure_range(self._legs.flights[leg.flight])[0]
                tried[leg] = [earliest + wait for wait in self._random.sample(WAITS, 3)]
        lines += self._swaps(lines, chosen) + self._ferries(lines, chosen)
        options = self._times().spread(lines, tried, most=3)
        return Menu(self._joint.best.routes, dict.fromkeys(fleet, options), nodes=15)

    def _own(self, fleet: Iterable[int], tried: dict[Leg, list[Minute]], most: int) -> Menu:
        lines = {aircraft: self._lines([aircraft]) for aircraft in fleet}
        options = self._times().spread([line for own in lines.values() for line in own], tried, most)
        flat = {aircraft: [leg for line in own for leg in line] for aircraft, own in lines.items()}
        return Menu(self._joint.best.routes, _shared_out(options, flat), nodes=20)

    def _lines(self, fleet: Iterable[int]) -> list[list[Leg]]:
        """What each aircraft flies now, flew in the other routes, and was to fly."""
        routes = self._joint.best.routes, self._others
        return [
            line
            for aircraft in fleet
            for line in (*(list(self._legs.of_route(own[aircraft])) for own in routes), self._planned[aircraft])
        ]

    def _times(self) -> Times:
        joint = self._joint
        feeders = [riders.feeders(own) for riders, own in zip(joint.riders, joint.best.placements, strict=True)]
        return Times(self._legs, feeders, joint.best.flown)

    def _wishes(self) -> list[Wish]:
        """The riders', and one for each flight that is late, swapped, new or cancelled."""
        best, costs = self._joint.best, self._rows.idle_costs.tolist()
        wishes = [wish for r, own in zip(self._joint.riders, best.placements, strict=True) for wish in r.wishes(own)]
        for route in best.routes:
            steps = (step for step in route.steps if step.arc)
            for leg, step in zip(self._legs.of_route(route), steps, strict=True):
                wishes.append(Wish(leg, step.cost - (step.parent.cost if step.parent else 0)))
        flown = {leg.flight for leg in best.flown}
        cancelled = (leg for line in self._planned for leg in line if leg.flight not in flown)
        return wishes + [Wish(leg, costs[self._legs.row[leg.flight]]) for leg in cancelled]

    def _near(self, legs: Sequence[Leg], size: int) -> list[int]:
        """The aircraft that fly or were to fly these legs, and others that are at their airports at about that time."""
        best, scores = self._joint.best, defaultdict[int, float](float)
        flights = {leg.flight for leg in legs} - {NEW}
        for aircraft, route in enumerate(best.routes):
            own = [*self._legs.of_route(route), *self._planned[aircraft]]
            start = self._legs.problem.codes[self._legs.problem.networks[aircraft].start.airport]
            meets = any(_is_near(leg, wanted) for leg in own for wanted in legs) or (
                not own and start == legs[0].origin
            )
            is_concerned = any(leg.flight in flights or leg == legs[0] for leg in own)
            scores[aircraft] = 4 * is_concerned + meets + 1.5 * self._random.random()
        return sorted(scores, key=lambda aircraft: -scores[aircraft])[:size]

    def _swaps(self, lines: Sequence[Sequence[Leg]], around: Leg) -> list[list[Leg]]:
        """Pairs of legs that one aircraft could fly if the second waited a little."""
        legs = sorted({leg for line in lines for leg in line if abs(leg.departure - around.departure) < 4 * NEARBY})
        return [
            [a, b]
            for a, b in permutations(legs, 2)
            if a.destination == b.origin and abs(b.departure - a.arrival) < HOUR
        ]

    def _ferries(self, lines: Sequence[Sequence[Leg]], around: Leg) -> list[list[Leg]]:
        """Along a leg that is wished for and back, and to its origin from where aircraft land."""
        situation = self._situation
        if not situation.policy.ferries:
            return []

        def ferry(origin: str, destination: str, time: Minute) -> list[Leg]:
            blocks = (situation.ferry_block(origin, destination, kind) for kind in situation.instance.types)
            block = next(filter(None, blocks), None) if origin != destination else None
            return [Leg(time, time + block, origin, destination, NEW)] if block else []

        there = ferry(around.origin, around.destination, around.departure)
        found = [there + ferry(around.destination, around.origin, around.arrival)]
        landings = sorted({leg for line in lines for leg in line if 0 < around.departure - leg.arrival < 4 * NEARBY})
        for leg in self._random.sample(landings, min(len(landings), 2)):
            found.append([leg, *ferry(leg.destination, around.origin, leg.arrival)])
            found.append(there + ferry(around.destination, leg.destination, around.arrival))
        return found


def _is_near(leg: Leg, other: Leg) -> bool:
    ends, others = (((own.origin, own.departure), (own.destination, own.arrival)) for own in (leg, other))
    return any(place == there and abs(time - then) <= NEARBY for place, time in ends for there, then in others)


def _shared_out(options: Sequence[Option], lines: dict[int, list[Leg]]) -> dict[int, list[Option]]:
    """To each aircraft, the options for the legs in its line."""
    by_leg = defaultdict(list)
    for own in options:
        by_leg[own[1:]].append(own)
    return {n: [own for key in {leg[2:] for leg in line} for own in by_leg[key]] for n, line in lines.items()}
