"""The Lagrangian bound of bound.py, made smooth, so that it can be minimised without any LP.

Each maximum in the bound becomes a log-sum-exp at a temperature T: routes and aircraft take every choice, with a chance
in proportion to exp(value / T). The bound's slope in an offer's price is then its expected supply less its expected
demand. Raising the price by d multiplies supply by about exp(d / T) and divides demand by as much, so the step that
balances them is about T * log(demand / supply) / 2. All prices take such a step at once, with momentum, while T falls.

A step takes time in proportion to the problem, where an LP takes more than the square.
"""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias

import numpy as np

from schedgen.planning.data.arrays import NONE, Floats, packed
from schedgen.planning.data.demand import Route
from schedgen.planning.lagrangian.pools import Pools
from schedgen.planning.lagrangian.route_knapsack import RouteKnapsacks
from schedgen.planning.lagrangian.subproblems import fleet_subproblem, route_knapsacks
from schedgen.planning.model.problem import Offer, Problem
from schedgen.planning.tuning.smoothing import LISTS, ROUGH, SMOOTHING
from schedgen.solver.deadline import Deadline

FleetAllocation: TypeAlias = Callable[[Floats, float], tuple[float, Floats]]
"""From each group's worth for one aircraft, and the temperature: the fleet's worth, and each group's aircraft."""


class FleetChoice(Protocol):
    """The fleet's half of the Lagrangian. FleetSubproblem, for listed rotations, says what each part means."""

    worth: Floats
    supplied: Floats

    def solve(self, prices: Floats) -> None:
        """Choose exactly."""

    def narrow(self, margin: float) -> None:
        """Keep the choices that are near the best."""

    def choose(self, prices: Floats, temperature: float) -> None:
        """Choose softly among those."""

    def supply(self, aircraft: Floats) -> None:
        """Count the offers that so many aircraft of each group then make."""


class SmoothedDual:
    """`value` is the exact bound, but for its constants, at the prices with which the last descent began.

    Temperatures are given as parts of `unit`. Replace `allocation` to let aircraft move between groups.
    """

    def __init__(
        self,
        routes: RouteKnapsacks | Pools,
        fleet: FleetChoice,
        aircraft: Floats,
        unit: float,
        deadline: Deadline,
    ) -> None:
        self._routes = routes
        self._fleet = fleet
        self._deadline = deadline
        self.unit = unit
        self.allocation: FleetAllocation = lambda worth, _: (float(worth @ aircraft), aircraft)
        self.prices: Floats = SMOOTHING.first_price * np.minimum(routes.earned_alone(), SMOOTHING.dearest_start * unit)
        self.value = np.inf
        self.tuning = SMOOTHING
        self._speed = np.zeros(len(self.prices))
        # Views of what the two halves leave behind. The last entry of `supplied` is padding.
        self._demanded = np.asarray(routes.demanded)
        self._supplied = np.asarray(fleet.supplied)[:-1]
        self._worth = np.asarray(fleet.worth)

    def cool(self, relative_temperature: float | None = None, steps: int | None = None) -> Floats:
        """The best prices met while the temperature falls from that one, with so many steps in each descent."""
        relative_temperature = relative_temperature or self.tuning.hot
        seen: list[tuple[float, Floats]] = []
        extra_descents = 0
        while relative_temperature > self.tuning.cold:
            before = self.prices
            self.descend(relative_temperature, steps or self.tuning.steps)
            seen.append((self.value, before))
            if self._imbalance() > self.tuning.balanced and extra_descents < self.tuning.extra_descents:
                extra_descents += 1
            else:
                relative_temperature *= self.tuning.cooling
        self.descend(self.tuning.cold, 0)
        self.value, self.prices = min((self.value, self.prices), *seen, key=lambda entry: entry[0])
        return self.prices

    def descend(
        self, relative_temperature: float, steps: int, after_step: Callable[[float], None] | None = None
    ) -> None:
        """Some steps at one temperature, among the choices that are near the best at their start.

        `after_step` hears the temperature, and may change the routes' earnings.
        """
        self._deadline.check()
        temperature = relative_temperature * self.unit
        padded = np.append(self.prices, 0.0)
        self.prices = padded[:-1]

        surplus = self._solve(padded)
        self.value = surplus + self.allocation(self._worth, temperature)[0]

        self._routes.narrow(self.tuning.route_margin * temperature)
        self._fleet.narrow(self.tuning.fleet_margin * temperature)
        lowest = np.maximum(self.prices - self.tuning.reach * temperature, 0)
        highest = self.prices + self.tuning.reach * temperature
        for _ in range(steps):
            self._choose(padded, temperature)
            speed = next_speed(self._speed, self._demanded, self._supplied, self.tuning.rate)
            moved = (self.prices + temperature * speed).clip(lowest, highest)
            self._speed = (moved - self.prices) / temperature
            self.prices[:] = moved
            if after_step:
                after_step(temperature)

    def paid(self) -> tuple[Floats, Floats]:
        """What a rotation is paid at `prices`, for each offer and in each side row."""
        return self.prices, np.zeros(0)

    def _solve(self, padded: Floats) -> float:
        """Let both halves make their exact choice. Returns the routes' term of the bound."""
        self._fleet.solve(padded)
        return self._routes.solve(padded)

    def _choose(self, padded: Floats, temperature: float) -> None:
        """Let both halves make their soft choice, which sets what is demanded and supplied."""
        self._routes.choose(padded, temperature)
        self._fleet.choose(padded, temperature)
        self._fleet.supply(self.allocation(self._worth, temperature)[1])

    def _imbalance(self) -> float:
        unmatched = np.abs(self._demanded - self._supplied).sum()
        return float(unmatched / (self._demanded.sum() + self._supplied.sum() + 1))


class PooledDual(SmoothedDual):
    """For days that share passengers or limits. Its `prices` are the multipliers of pools.py."""

    def __init__(self, problem: Problem, unit: float, deadline: Deadline, *, lists: bool = True) -> None:
        self._problem, self._pools = problem, Pools(problem, lists=lists)
        # To the fleet, a side row is one more offer.
        offers, rotations = len(problem.offers), problem.rotations
        side_entries = np.where(problem.side_entries == NONE, NONE, offers + problem.side_entries)
        made = packed(np.hstack((problem.offered, side_entries)))
        priced = offers + len(problem.side.rows)
        fleet = fleet_subproblem(rotations.group, made, rotations.cost, len(problem.groups), priced)
        super().__init__(self._pools, fleet, problem.aircraft.astype(float), unit, deadline)
        self._made = self._supplied

    def cool(self, relative_temperature: float | None = None, steps: int | None = None) -> Floats:
        """Lists of patterns settle badly from far off, and are dear to search there. So pools do the hot part."""
        if not self._pools.has_lists or (relative_temperature or self.tuning.hot) < self.tuning.hot:
            return super().cool(relative_temperature, steps)
        rough = PooledDual(self._problem, self.unit, self._deadline, lists=False)
        rough.tuning, rough.allocation = ROUGH, self.allocation
        self.prices = self._pools.as_in(rough._pools, rough.cool())
        return super().cool(LISTS.hot, max(steps or 0, LISTS.steps))

    @property
    def spill_price(self) -> float:
        """For one passenger, if total spill has a limit."""
        return self._pools.spill_price(self.prices)

    def paid(self) -> tuple[Floats, Floats]:
        """From the multipliers."""
        return self._pools.prices(self.prices)

    def _solve(self, padded: Floats) -> float:
        self._fleet.solve(self._paid(padded[:-1]))
        return self._pools.solve(padded[:-1])

    def _choose(self, padded: Floats, temperature: float) -> None:
        multipliers = padded[:-1]
        self._pools.choose(multipliers, temperature)
        self._fleet.choose(self._paid(multipliers), temperature)
        self._fleet.supply(self.allocation(self._worth, temperature)[1])
        self._supplied = self._pools.balance(multipliers, temperature, self._made)

    def _paid(self, multipliers: Floats) -> Floats:
        """What a rotation is paid for each offer, in each side row, and for the padding."""
        return np.concatenate((*self._pools.prices(multipliers), [0.0]))


def next_speed(speed: Floats, demanded: Floats, supplied: Floats, rate: float = SMOOTHING.rate) -> Floats:
    """Each price's next step, in temperatures: momentum * the last step + rate * log(demand / supply)."""
    ratio = (demanded + SMOOTHING.trace) / (supplied + SMOOTHING.trace)
    excess = np.log(ratio).clip(-SMOOTHING.steepest, SMOOTHING.steepest)
    has_overshot = speed * excess < 0
    momentum = np.where(has_overshot, SMOOTHING.brake * SMOOTHING.momentum, SMOOTHING.momentum)
    following: Floats = momentum * speed + rate * excess
    return following


def smoothed_dual(problem: Problem, deadline: Deadline, prices: Floats | None = None) -> SmoothedDual:
    """For a problem that has a Lagrangian, from those prices if any are given."""
    unit = unit_of(problem.routes, problem.offers)
    if problem.is_pooled:
        dual: SmoothedDual = PooledDual(problem, unit, deadline)
    else:
        rotations, shape = problem.rotations, (len(problem.groups), len(problem.offers))
        fleet = fleet_subproblem(rotations.group, problem.offered, rotations.cost, *shape)
        dual = SmoothedDual(route_knapsacks(problem), fleet, problem.aircraft.astype(float), unit, deadline)
    if prices is not None:
        dual.prices = prices.copy()
    return dual


def rough_dual(problem: Problem, deadline: Deadline) -> SmoothedDual:
    """A quicker one, for prices that are only an estimate."""
    if problem.is_pooled:
        dual: SmoothedDual = PooledDual(problem, unit_of(problem.routes, problem.offers), deadline, lists=False)
    else:
        dual = smoothed_dual(problem, deadline)
    dual.tuning = ROUGH
    return dual


def unit_of(routes: Sequence[Route], offers: Sequence[Offer]) -> float:
    """What a usual route's largest offer earns. Temperatures are parts of it, so that they suit any currency."""
    largest = {offer.service: offer for offer in reversed(offers) if offer.service < len(routes)}
    earned = [
        routes[route].earnings(offer.passenger_cost)[min(offer.seats, routes[route].demand)]
        for route, offer in largest.items()
    ]
    return float(np.median(earned)) + 1 if earned else 1.0
