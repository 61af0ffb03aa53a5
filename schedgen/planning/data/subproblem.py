"""A subproblem: some days of the week that are searched together."""

from dataclasses import replace
from typing import NamedTuple

from schedgen.domain.instance import Instance
from schedgen.planning.data.base_assignment import BaseAssignment
from schedgen.planning.data.fleet_groups import Group
from schedgen.planning.data.itineraries import Level
from schedgen.planning.data.request import Request


class Subproblem(NamedTuple):
    """Some days and their aircraft. `spill_price` is paid for each passenger spilled, in place of a limit."""

    days: tuple[int, ...]
    groups: tuple[Group, ...]
    levels: tuple[Level, ...]
    assignment: BaseAssignment | None = None
    max_spill: int | None = None
    spill_price: float = 0.0


def days_apart(whole: Subproblem) -> list[Subproblem]:
    """Each of its days, with a choice of bases of its own."""
    assignment = whole.assignment and whole.assignment.for_a_day()
    groups = {day: tuple(group for group in whole.groups if group.day == day) for day in whole.days}
    return [whole._replace(days=(day,), groups=own, assignment=assignment) for day, own in groups.items()]


def blocks_of(request: Request) -> list[tuple[int, ...]]:
    """The days that must be searched together, since they share a market or a frequency. Others are a block each."""
    blocks = [{day} for day in request.days]
    ties = {market.days for market in request.instance.markets}
    if request.instance.frequencies:
        ties.add(request.days)
    for tied in ties:
        joined = set(tied).union(*(block for block in blocks if not block.isdisjoint(tied)))
        blocks = [*(block for block in blocks if block.isdisjoint(tied)), joined]
    return sorted(tuple(sorted(block)) for block in blocks)


def on_board_level(instance: Instance) -> Level:
    """The narrowest level that holds every plan in which nobody changes aircraft."""
    return levels_of(replace(instance, settings=replace(instance.settings, change_aircraft=False)))[-1]


def levels_of(instance: Instance) -> tuple[Level, ...]:
    """The levels to search, narrowest first. Only the last one's bound holds for the instance.

    With passenger costs, flying out on one trip and back on another can pay even where nobody may change aircraft.
    """
    if not instance.via:
        return (Level.DIRECT,) if instance.settings.symmetric else (Level.DIRECT, Level.CHANGES)
    loose = instance.settings.change_aircraft or any(kind.cost_per_passenger for kind in instance.types.values())
    return tuple(Level) if loose or not instance.settings.symmetric else (Level.DIRECT, Level.THROUGH)
