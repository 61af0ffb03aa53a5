"""Keep a search for part of the week from spreading to the rest of it."""

from collections.abc import Collection
from dataclasses import replace

from schedgen.domain.clock import to_local
from schedgen.domain.demand import Market
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Flight, Schedule
from schedgen.jobs.evaluate import booked_week
from schedgen.jobs.plan_summary import value_of
from schedgen.planning.data.request import Request
from schedgen.rules.changes import changes_between
from schedgen.rules.flying import turn_violations
from schedgen.rules.profit import carried

CENT = 0.01


def with_demand_of_days(instance: Instance, booked: Schedule, selected: Collection[Flight]) -> Instance:
    """On days with no selected flight, only those who fly now want to. So no flight is added for the others."""
    days = {flight.day for flight in selected}
    days |= {to_local(flight.departure, instance.airports[flight.origin].timezone).weekday() for flight in selected}

    def limited(market: Market, flown: int) -> Market:
        if days.intersection(market.days) or flown == market.passengers:
            return market
        return replace(market, passengers=flown, contracted=min(market.contracted, flown), max_spill=None)

    markets = tuple(map(limited, instance.markets, carried(instance, booked)))
    settings = instance.settings
    if settings.max_total_spill is not None:
        left_out = sum(old.passengers - new.passengers for old, new in zip(instance.markets, markets, strict=True))
        settings = replace(settings, max_total_spill=max(settings.max_total_spill - left_out, 0))
    return replace(instance, markets=markets, settings=settings)


def with_own_tails(instance: Instance, before: Schedule, plan: Schedule) -> Schedule:
    """The plan with flights back on the tails that they had `before`, if that breaks no rule and loses nothing.

    To the optimiser like aircraft are one, so a single exchange can leave two on each other's lines all week.
    They change back at the first airport where they meet.
    """
    own_tail = {kept.after: kept.before.tail for kept in changes_between(before, plan).kept}
    lines = {tail: list[Flight]() for tail in instance.fleet} | plan.lines()
    tail_of = {flight: flight.tail for flight in plan.flights}
    for flight in sorted(own_tail, key=lambda flight: flight.departure):
        has, had = tail_of[flight], own_tail[flight]
        if has == had or instance.fleet[has].terms != instance.fleet[had].terms:
            continue
        (flown, onward), (other_flown, other_onward) = (_cut(lines[tail], flight.departure) for tail in (has, had))
        if other_flown and _joins(instance, other_flown, onward) and _joins(instance, flown, other_onward):
            lines[has], lines[had] = flown + other_onward, other_flown + onward
            tail_of |= dict.fromkeys(other_onward, has) | dict.fromkeys(onward, had)
    restored = replace(plan, flights=tuple(replace(flight, tail=tail_of[flight]) for flight in plan.flights))
    (old_faults, old_value), (faults, value) = (_standing(instance, own) for own in (plan, restored))
    return restored if faults <= old_faults and value >= old_value - CENT else plan


def _cut(line: list[Flight], minute: int) -> tuple[list[Flight], list[Flight]]:
    return [own for own in line if own.departure < minute], [own for own in line if own.departure >= minute]


def _joins(instance: Instance, flown: list[Flight], onward: list[Flight]) -> bool:
    if not (flown and onward):
        return True
    return not any(turn_violations(instance, flown[-1], onward[0], onward[0].departure - flown[-1].arrival))


def _standing(instance: Instance, schedule: Schedule) -> tuple[int, float]:
    week = booked_week(instance, schedule)
    return len(week.broken_under(instance)), value_of(Request(instance), week.schedule)
