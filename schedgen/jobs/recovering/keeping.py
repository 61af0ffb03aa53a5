"""Keep a rule that the engine knows nothing of: forbid the actions that break it, and solve again.

This is a cutting-plane loop with `check` as its oracle. The cuts are guesses that may remove legal repairs too, so the
bound stays that of the first solve, in which the rule was waived.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from schedgen.domain.orders import Order
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.situation import Situation
from schedgen.domain.stretch import Stretch
from schedgen.jobs.evaluate import broken_rules
from schedgen.recovery.engine import Effort, Repair, repair_schedule
from schedgen.rules.recovery_cost import damage
from schedgen.rules.violation import Violation
from schedgen.rules.waivers import Breaches, breaches, broken_orders
from schedgen.solver.deadline import Deadline

MOST_ROUNDS = 12
ROUND_SHARE = 0.4
"""Of the time that is left."""


class Inspector:
    """Checks repairs of one situation as `check` will find them in their files."""

    def __init__(self, situation: Situation, stretch: Stretch) -> None:
        self._situation, self._stretch = situation, stretch
        self._in_plan: list[Violation] | None = None
        self._known: dict[Schedule, Breaches] = {}

    def breaches(self, repaired: Schedule) -> Breaches:
        """What the repair inherits and waives."""
        if repaired not in self._known:
            found = self._check(repaired)
            if found and self._in_plan is None:
                self._in_plan = self._check(self._situation.schedule)
            self._known[repaired] = breaches(self._in_plan or (), found)
        return self._known[repaired]

    def unkept(self, repaired: Schedule) -> list[Violation]:
        """What it waives of the rules that are to be kept."""
        kept = self._situation.policy.kept
        return [violation for violation in self.breaches(repaired).waived if violation.rule in kept] if kept else []

    def rank(self, repaired: Schedule) -> tuple[int, int, float]:
        """The less the better: first come orders and fixed checks, then the rules to be kept, then the cost."""
        situation, found = self._situation, damage(self._situation, repaired)
        priorities = len(list(broken_orders(situation, repaired)))
        if situation.policy.checks_come_first:
            fixed = {(check.tail, check.start) for check in situation.schedule.checks if check.fixed}
            priorities += sum(miss.kind == "check" and (miss.tail, miss.time) in fixed for miss in found.missed)
        return priorities, len(self.unkept(repaired)), found.cost

    def _check(self, near: Schedule) -> list[Violation]:
        whole = self._stretch.whole(near).as_plan()
        as_written = tuple(sorted(whole.flights, key=lambda flight: (flight.tail, flight.departure)))
        is_season = self._situation.schedule.is_season
        return broken_rules(self._situation.instance, replace(whole, flights=as_written, is_season=is_season))


def keep_rules(first: Repair, inspector: Inspector, effort: Effort, deadline: Deadline) -> list[Repair]:
    """Further repairs, each with more actions forbidden, until one waives no rule that is to be kept."""
    repairs, policy = [first], replace(first.situation.policy, rescued=())
    while len(repairs) <= MOST_ROUNDS and not deadline.passed:
        latest = repairs[-1]
        cuts = [
            cut for violation in inspector.unkept(latest.schedule) for cut in _cuts(latest, violation, policy.orders)
        ]
        if not cuts:
            break
        policy = replace(policy, orders=tuple(dict.fromkeys((*policy.orders, *cuts))))
        repairs.append(repair_schedule(replace(first.situation, policy=policy), deadline.part(ROUND_SHARE), effort))
    return repairs[1:]


def _cuts(repair: Repair, violation: Violation, given: Sequence[Order]) -> list[Order]:
    """The first kind of action, in the rotation at fault, that is not yet forbidden or locked.

    A rule on the whole schedule has no flight at fault, and all actions are suspect.
    """
    schedule, at_fault = repair.schedule, violation.flight

    def is_suspect(flight: Flight) -> bool:
        return at_fault is None or any(
            own and (own.tail, own.day) == (at_fault.tail, at_fault.day) for own in (flight, flight.planned)
        )

    locked = {(order.verb, order.flight) for order in given if order.locks and order.flight}
    flown, cancelled = list(filter(is_suspect, schedule.flights)), list(filter(is_suspect, schedule.cancelled))
    kinds = [_swaps(flown), _delays(flown), _ferries(flown), _cancellations(repair.situation, cancelled)]
    if violation.rule in ("pinned", "least_frequency", "spill", "stranded"):  # these ask for more flying, not less
        kinds.insert(0, kinds.pop())
    for kind in kinds:
        if cuts := [cut for cut in kind if cut not in given and (cut.verb, cut.flight) not in locked]:
            return cuts
    return []


def _swaps(flights: Sequence[Flight]) -> Iterator[Order]:
    return (Order(False, "swap", f.planned, f.tail) for f in flights if f.planned and f.tail != f.planned.tail)


def _delays(flights: Sequence[Flight]) -> Iterator[Order]:
    late = [flight.planned for flight in flights if flight.planned and flight.departure > flight.planned.departure]
    return (Order(False, "delay", flight) for flight in late)


def _ferries(flights: Sequence[Flight]) -> Iterator[Order]:
    return (Order(False, "ferry", tail=f.tail, leg=(f.origin, f.destination)) for f in flights if f.planned is None)


def _cancellations(situation: Situation, flights: Sequence[Flight]) -> Iterator[Order]:
    return (Order(False, "cancel", f.planned) for f in flights if f.planned and not situation.is_cancelled(f.planned))
