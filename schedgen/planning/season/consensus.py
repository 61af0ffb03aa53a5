"""Consensus: plan each day alone, with a rising penalty for days that disagree on their passengers.

A multiplier splits each passenger's worth between two days. A day earns more for those whom the other day carries, and
less for the rest, and multipliers move towards the day that carries fewer. It is an augmented Lagrangian, solved day by
day, and as the penalty grows it turns the plans behind the bound into a season. Unlike fix-and-optimise, it can change
what no day could alone.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from schedgen.domain.calendar import weeks_later
from schedgen.domain.clock import DAY
from schedgen.domain.demand import Market
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.steering import Start
from schedgen.planning.data.arrays import NONE, Floats, Ints, queued
from schedgen.planning.data.demand import routes_of
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.heuristics.incumbent import Incumbent
from schedgen.planning.lagrangian.bound import bound_at
from schedgen.planning.lagrangian.smoothed import smoothed_dual
from schedgen.planning.model.passenger_flow import Objective
from schedgen.planning.model.problem import Plan, Problem
from schedgen.planning.model.solution import PlannedRotation, find_plan, planned_rotations
from schedgen.planning.search.branch_and_cut import search_core
from schedgen.planning.season.curves import Claims, exact_markets, widest_markets
from schedgen.planning.season.days import Days
from schedgen.planning.season.demand import DemandSegments
from schedgen.planning.season.direct import DirectProblem, direct_problem
from schedgen.planning.timetable.build import timed_flights
from schedgen.planning.tuning.season import CONSENSUS
from schedgen.planning.tuning.smoothing import SMOOTHING
from schedgen.solver.deadline import Deadline, OutOfTime


@dataclass
class Consensus:
    """`carried` has each segment's load as each of its two days would have it, or is negative if not yet planned."""

    multipliers: Floats
    carried: Ints
    rotations: dict[int, tuple[PlannedRotation, ...]] = field(default_factory=dict)
    prices: dict[int, Floats] = field(default_factory=dict)

    def take(self, own: "Consensus", before: "Consensus") -> None:
        """Add what one weekday has changed."""
        self.multipliers = np.clip(self.multipliers + own.multipliers - before.multipliers, 0, 1)
        self.carried = np.where(own.carried == before.carried, self.carried, own.carried)
        self.rotations, self.prices = self.rotations | own.rotations, self.prices | own.prices


class Sweeps(NamedTuple):
    """Some sweeps over one weekday."""

    weekday: int
    penalties: Sequence[float]
    seed: int


def penalties_of(stage: int) -> list[float]:
    """One for each of the stage's sweeps. They grow by the same factor from the first sweep of all to the last."""
    penalties = np.geomspace(CONSENSUS.first_penalty, CONSENSUS.last_penalty, CONSENSUS.stages * CONSENSUS.sweeps)
    return list(penalties.reshape(CONSENSUS.stages, CONSENSUS.sweeps)[stage].tolist())


def run_sweeps(
    deadline: Deadline, days: Days, segments: DemandSegments, state: Consensus, sweeps: Sweeps
) -> tuple[Consensus, dict[int, list[Flight]]]:
    """The state with that weekday's part alone, and the flights of its days. Sweeps go forward and back in turn."""
    own = days.of_weekday(sweeps.weekday)
    rotations = {day: state.rotations[day] for day in own if day in state.rotations}
    prices = {day: state.prices[day] for day in own if day in state.prices}
    weekday = _Weekday(days, segments, Consensus(state.multipliers.copy(), state.carried.copy(), rotations, prices))
    with suppress(OutOfTime):
        weekday.pose(own, deadline.part(CONSENSUS.search_share), sweeps.seed)
        for penalty in sweeps.penalties:
            for day in own:
                weekday.plan(day, penalty)
            own.reverse()
    return weekday.state, weekday.flights()


class _Weekday:
    """The days of one weekday. Those that are alike share their rotations, as they are on the first of them."""

    def __init__(self, days: Days, segments: DemandSegments, state: Consensus) -> None:
        self._days = days
        self._segments = segments
        self.state = state
        self._widest: dict[int, DirectProblem] = {}
        self._planned: set[int] = set()

    def pose(self, own: Sequence[int], deadline: Deadline, seed: int) -> None:
        """List the rotations that could pay in any week. A week's positioning is spread over an aircraft's days."""
        days, weekday = self._days, own[0] % 7
        markets = tuple(market for market in widest_markets(self._segments) if market.day == weekday)
        positioning = {tail: a.positioning / max(len(a.days), 1) for tail, a in days.typical().fleet.items()}
        for some in days.alike(own, whole_fleet=True):
            instance = replace(days.on(some[0]), markets=markets)
            fleet = [replace(a, rent=a.rent + positioning[a.tail]) for a in instance.fleet.values()]
            request = Request(instance.with_aircraft(fleet))
            widest = direct_problem(request, deadline, weekday, Params(seed=seed, gap=CONSENSUS.gap))
            self._widest |= dict.fromkeys(some, widest)

    def plan(self, day: int, penalty: float) -> None:
        """Plan the day, note whom it carries, and move the multipliers."""
        segments, state = self._segments, self.state
        way, segment = np.nonzero(segments.day == day)
        claims = self._claims(way, segment, penalty)
        problem = self._posed(day, exact_markets(segments, claims))
        plan = self._solved(day, problem) if problem.offers else ()
        state.rotations[day] = planned_rotations(self._widest[day].context.request.instance, problem, plan)
        self._planned.add(day)

        seats = np.zeros(len(segments.routes), dtype=int)
        for service, offers in problem.supply(plan).items():
            route = problem.routes[service]
            seats[segments.route_number[route.home, route.abroad]] = sum(problem.offers[n].seats for n in offers)
        route_of_claim, _ = segments.route_and_day(claims.cell)
        seated = np.clip(seats[route_of_claim] - queued(*claims), 0, claims.size)
        state.carried[way, segment] = seated.reshape(2, -1).sum(axis=0)

        # A subgradient step, for the segments whose two days have both been planned.
        known = segment[(state.carried[:, segment] >= 0).all(axis=0)]
        more_out = np.sign(state.carried[0, known] - state.carried[1, known])
        state.multipliers[known] = np.clip(state.multipliers[known] - CONSENSUS.step * penalty * more_out, 0, 1)

    def _claims(self, way: Ints, segment: Ints, penalty: float) -> Claims:
        """Two for each segment that flies that way: first for those whom its other day carries, and then for the rest.

        They earn the day's share of their worth, plus and minus half the penalty. But for a constant, that charges
        penalty / 2 * worth * |carried here - carried there|. There is no charge until the other day is planned.
        """
        segments, state = self._segments, self.state
        share = np.where(way == 0, state.multipliers[segment], 1 - state.multipliers[segment])
        there = state.carried[1 - way, segment]
        bonus = np.where(there >= 0, penalty / 2, 0.0)
        agreed = np.maximum(there, 0)
        return Claims(
            cell=np.tile(segments.cell[way, segment], 2),
            size=np.append(agreed, segments.size[segment] - agreed),
            worth=np.append(share + bonus, share - bonus).clip(0, 1) * np.tile(segments.worth[segment], 2),
        )

    def flights(self) -> dict[int, list[Flight]]:
        """For the days that were planned, each at the times of the week before where it can be."""
        flights: dict[int, list[Flight]] = {}
        for day in sorted(self._planned):
            instance = self._days.on(day)
            posed_for = self._widest[day].context.request.instance
            later = (instance.settings.week_of - posed_for.settings.week_of).days * DAY
            rotations = [
                own._replace(window=(own.window[0] + later, own.window[1] + later)) for own in self.state.rotations[day]
            ]
            before = tuple(weeks_later(instance, flight, 1) for flight in flights.get(day - 7, ()))
            flights[day] = timed_flights(Request(instance, Start(Schedule(before))), None, rotations)
        return flights

    def _posed(self, day: int, markets: tuple[Market, ...]) -> Problem:
        """With those markets, and a discount for each rotation that the week before or after flies."""
        widest, context = self._widest[day]
        instance = context.request.instance
        found = {(r.home, r.abroad): r for r in routes_of(Request(replace(instance, markets=markets)), [day % 7])}
        routes = [found.get((route.home, route.abroad)) or replace(route, fares=()) for route in widest.routes]

        legs = (widest.rotations.path != NONE).sum(axis=1) - 1
        discount = CONSENSUS.repeat_discount * widest.rotations.cost + instance.settings.series_cost * legs / 2
        cost = widest.rotations.cost.copy()
        for other in day - 7, day + 7:
            rows = list(set(find_plan(instance, widest, self.state.rotations.get(other, ()))))
            cost[rows] -= discount[rows]
        rotations = widest.rotations._replace(cost=cost)
        return replace(widest, travel=replace(widest.travel, routes=routes), rotations=rotations)

    def _solved(self, day: int, problem: Problem) -> Plan:
        """The day's last plan, or a better one from the root of a small core."""
        state, context = self.state, self._widest[day].context
        state.prices[day] = self._priced(day, problem)
        lagrangian = bound_at(problem, state.prices[day])
        best = Incumbent(problem, context, Objective(-math.inf), lagrangian.bound)
        last = state.rotations.get(day) or state.rotations.get(day - 7, ())
        best.offer(find_plan(context.request.instance, problem, last), "start")
        if not best.settled:
            reduced_cost = min(lagrangian.reduced_cost_at_rank(CONSENSUS.core), lagrangian.bound - best.target)
            search_core(best, lagrangian.core(reduced_cost, patterns=True), context, nodes=1)
        return best.plan

    def _priced(self, day: int, problem: Problem) -> Floats:
        """Smoothed prices. They start from the day's own last ones, or else from those of the week before."""
        known = self.state.prices
        fitting = [known[own] for own in (day, day - 7) if own in known and len(known[own]) == len(problem.offers)]
        dual = smoothed_dual(problem, self._widest[day].context.deadline, fitting[0] if fitting else None)
        if day not in known:
            dual.cool(CONSENSUS.temperatures[0] if fitting else SMOOTHING.hot)
        for relative_temperature in CONSENSUS.temperatures:
            dual.descend(relative_temperature, SMOOTHING.steps)
        return dual.prices
