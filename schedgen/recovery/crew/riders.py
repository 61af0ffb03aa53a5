"""The crew of one situation, as the schedule master asks about them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from schedgen.domain.clock import DAY
from schedgen.domain.crew import CrewRules, Task
from schedgen.domain.schedule import Schedule
from schedgen.domain.situation import Situation
from schedgen.recovery.crew.subproblem import CrewSubproblem
from schedgen.recovery.crew.teams import DEADHEAD, OPERATE, Staff, Team
from schedgen.recovery.joint.plan import NEW, Flown, Leg, Offer, Path, Placement, Ride, Wish, planned_leg
from schedgen.recovery.joint.program import Program

MOST_KEPT = 3000


class CrewRiders:
    """`rostered` counts each planned flight's crew by position, with the deadheading under None.

    With an `open_price`, a position may stay empty at that price. That is for building rosters, never for a recovery.
    """

    def __init__(self, situation: Situation, rules: CrewRules, open_price: float | None = None) -> None:
        self.staff, self.open_price, self._situation = Staff(situation, rules), open_price, situation
        self.teams, self.positions = self.staff.teams(situation.schedule.rosters), self.staff.crew.positions
        self.rostered = defaultdict[int, Counter[str | None]](Counter)
        self.useful: dict[tuple[int, Path], None] = {}
        """Paths that pricing has found, to start the next subproblem with."""
        self._is_open = [situation.is_open(flight) for flight in self.staff.flights]
        self._frozen = {number for number, flight in enumerate(self.staff.flights) if flight in situation.frozen}
        for team in self.teams:
            for ride in team.ahead:
                self.rostered[ride.leg.flight][None if ride.place else team.member.position] += len(team.names)

    def is_ahead(self, leg: Leg) -> bool:
        """Whether the leg has yet to leave."""
        return leg.flight not in self._frozen

    def planned_type(self, leg: Leg) -> str:
        """Of a leg that is in the plan."""
        return self._situation.instance.fleet[self.staff.flights[leg.flight].tail].type

    def may_operate(self, team: Team, leg: Leg, type_name: str) -> bool:
        """Whether the team is rated, or was rostered on this flight and type anyway."""
        is_own = (leg.flight, OPERATE) in team.own
        return type_name in team.member.ratings or (is_own and type_name == self.planned_type(leg))

    def complement(self, leg: Leg, type_name: str, position: str) -> tuple[int, int]:
        """The least and the most at work. After the window, a flight that was short of crew may stay so."""
        is_new = leg.flight == NEW
        is_ferry = not self._situation.policy.extra_flights if is_new else self.staff.flights[leg.flight].is_ferry
        needed, planned = self.staff.crew.needed(type_name, position, is_ferry), self.rostered[leg.flight][position]
        return needed if is_new or self._is_open[leg.flight] else min(needed, planned), max(needed, planned)

    def deadhead_seats(self, leg: Leg, type_name: str) -> int:
        """The type's, or as many as were planned."""
        return max(self._situation.instance.types[type_name].deadhead_seats, self.rostered[leg.flight][None])

    def placement(self, paths: Mapping[int, Mapping[Path, int]]) -> Placement:
        """The paths with their cost."""
        return Placement(
            sum(self.teams[n].cost(path) * k for n, own in paths.items() for path, k in own.items()), paths
        )

    def follow(self, flown: Flown) -> tuple[Placement, list[Leg]]:
        """Each member flies those of their own flights that they still can."""
        paths, aboard = {}, Counter[tuple[Leg, str]]()
        current, fleet = self._current(flown), self._situation.instance.fleet
        for number, team in enumerate(self.teams):
            path: Path = ()
            for ride in (Ride(current[r.leg.flight], r.place) for r in team.ahead if r.leg.flight in current):
                pairs = team.check((*path, ride))
                if pairs is None or any(flown.get(first, 0) != flown.get(second) for first, second in pairs):
                    continue
                if ride.place == DEADHEAD or self.may_operate(team, ride.leg, fleet[flown[ride.leg]].type):
                    path += (ride,)
                    aboard[ride.leg, team.member.position] += len(team.names) * (ride.place == OPERATE)
            paths[number] = {path: len(team.names)}
        short = [
            leg
            for leg, tail in flown.items()
            if self.is_ahead(leg)
            and any(aboard[leg, name] < self.complement(leg, fleet[tail].type, name)[0] for name in self.positions)
        ]
        return self.placement(paths), short

    def subproblem(self, program: Program, offer: Offer, flown: Flown, placement: Placement | None) -> CrewSubproblem:
        """Rosters may change until a day after the window, the last absence from a flight and the last cancellation."""
        current, paths = self._current(flown), placement.paths if placement else {}
        lost = [
            ride.leg.departure
            for team in self.teams
            for ride in team.ahead
            if ride.leg.flight not in current
            or any(ride.leg.departure < b and a < ride.leg.arrival for a, b in team.absences)
        ]
        horizon = max([self._situation.until, *lost]) + (0 if self.open_price else DAY)
        changed = [
            r.leg.departure + 1 for n, own in paths.items() for p in own for r in set(p) ^ set(self.teams[n].ahead)
        ]
        subproblem = CrewSubproblem(self, program, offer, max([horizon, *changed]))
        for known in paths, self.follow(flown)[0].paths:
            for number, own in known.items():
                for path in own:
                    subproblem.add(number, path)
        for number, path in list(self.useful)[-MOST_KEPT:]:
            subproblem.add(number, path)
        return subproblem

    def feeders(self, placement: Placement) -> Mapping[int, Mapping[int, int]]:
        """The connections in the planned rosters and in these."""
        feeders, staff = defaultdict[int, dict[int, int]](dict), self.staff
        for number, team in enumerate(self.teams):
            for path in {team.ahead, *placement.paths[number]}:
                for before, after in pairwise((*team.past[-1:], *path)):
                    if min(before.leg.flight, after.leg.flight) > NEW:
                        same = staff.flights[before.leg.flight].tail == staff.flights[after.leg.flight].tail
                        minutes = staff.rules.connection(staff.task(before), staff.task(after), same)
                        feeders[after.leg.flight][before.leg.flight] = minutes
        return feeders

    def wishes(self, placement: Placement) -> list[Wish]:
        """The flights that members have lost or gained, at the cost of their changes."""
        worth = defaultdict[Leg, float](float)
        for number, own in placement.paths.items():
            team = self.teams[number]
            for path, count in own.items():
                if cost := team.cost(path) * count:
                    flights = {r.leg.flight for r in path} ^ {r.leg.flight for r in team.ahead}
                    for flight in sorted(flight for flight in flights if flight > NEW):
                        worth[planned_leg(self.staff.flights[flight], flight)] += cost / len(flights)
        return [Wish(*entry) for entry in worth.items()]

    def written(self, placement: Placement, schedule: Schedule) -> Schedule:
        """The schedule with its rosters."""
        ferries = {planned_leg(flight, NEW): flight.number for flight in schedule.flights if not flight.planned}
        rosters = {}
        for number, own in placement.paths.items():
            team = self.teams[number]
            paths = (
                path
                for path, count in sorted(own.items(), key=lambda item: item[0] == team.ahead)
                for _ in range(count)
            )
            for name, path in zip(team.names, paths, strict=True):
                rides = [(ride, self.staff.task(ride)) for ride in (*team.past, *path)]
                tasks = [task if task.flight else task._replace(flight=ferries[ride.leg]) for ride, task in rides]
                rosters[name] = tuple(sorted([*tasks, *_standby(team, tasks)], key=lambda task: task.start))
        return replace(schedule, rosters={name: rosters[name] for name in self.staff.crew.members if rosters[name]})

    def _current(self, flown: Flown) -> dict[int, Leg]:
        return {leg.flight: leg for leg in (*flown, *self.staff.others)}


def _standby(team: Team, tasks: list[Task]) -> Iterator[Task]:
    """Standby stays unless the member is absent, somewhere else, or has been given a flight within hours of it."""
    planned = {task.key for task in team.planned}
    for shift in (task for task in team.planned if task.activity == "standby"):
        busy = [(t.start - DAY // 6, t.end + DAY // 6) for t in tasks if t.key not in planned] + team.absences
        place = next((task.destination for task in reversed(tasks) if task.start < shift.start), shift.origin)
        if place == shift.origin and not any(start < shift.end and shift.start < end for start, end in busy):
            yield shift
