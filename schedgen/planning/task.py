"""A piece of the week to search, and how it becomes a problem."""

from collections.abc import Sequence
from typing import NamedTuple

from schedgen.domain.instance import Instance
from schedgen.planning.arcs import build_arcs
from schedgen.planning.context import Context
from schedgen.planning.groups import Group
from schedgen.planning.itineraries import routes_of
from schedgen.planning.lines import Line, find_plan
from schedgen.planning.marks import Ties, mark_rotations
from schedgen.planning.problem import Problem, pose_problem, undominated
from schedgen.planning.rotations import enumerate_rotations
from schedgen.planning.stations import Stations
from schedgen.planning.trips import Level, build_travel

EVERY_ORDER = 5000
"""With up to this many rotations, a problem that depends on times keeps them in every order, and can be proved."""


class Task(NamedTuple):
    """Some days and their aircraft. `spill_price` is paid for each passenger spilled, in place of a limit."""

    days: tuple[int, ...]
    groups: tuple[Group, ...]
    levels: tuple[Level, ...]
    stations: Stations | None = None
    max_spill: int | None = None
    spill_price: float = 0.0


def levels_of(instance: Instance) -> tuple[Level, ...]:
    """The levels to search, narrowest first. Only the last one's bound holds for the instance.

    With passenger costs, flying out on one trip and back on another can pay even where nobody may change aircraft.
    """
    if not instance.via:
        return (Level.DIRECT,)
    loose = instance.settings.change_aircraft or any(kind.cost_per_passenger for kind in instance.types.values())
    return tuple(Level) if loose else (Level.DIRECT, Level.THROUGH)


def build_problem(task: Task, level: Level, context: Context, liked: Sequence[Line] = ()) -> Problem:
    """Enumerate and mark the rotations. Among equals, the liked lines are the ones that stay."""
    brief, networks = context.brief, context.networks
    travel = build_travel(brief, task.days, routes_of(brief, task.days, task.spill_price), level)
    bonus = 0.0 if task.max_spill is None else brief.stake
    kinds = {(group.day, group.type) for group in task.groups}
    arcs = {(day, kind): build_arcs(brief, networks[day], travel, kind, bonus) for day, kind in kinds}
    rotations = enumerate_rotations(
        [(group, networks[group.day], arcs[group.day, group.type]) for group in task.groups],
        brief.instance.settings.max_round_trips,
        context.deadline,
    )
    marks, marked = mark_rotations(brief, networks, task.groups, rotations, task.stations)
    kept = sum(count for (day, *_), count in brief.kept.items() if day in task.days)
    ties = Ties(marks, task.stations, task.max_spill, brief.stake, brief.change_price * kept)
    reduce = context.options.uses("coefficient-reduction")
    everything = pose_problem(task.groups, travel, ties, rotations, marked, reduce=reduce)
    every_order = everything.timed and rotations.size <= EVERY_ORDER
    return undominated(everything, find_plan(brief.instance, everything, liked), every_order=every_order)
