"""Make a task's problem: from all its rotations if they can be listed, and otherwise by pricing."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from schedgen.planning.catalogue import Catalogue
from schedgen.planning.context import Context
from schedgen.planning.layers import TooMany
from schedgen.planning.lines import Line, find_plan
from schedgen.planning.pricing import Listener, Pricing
from schedgen.planning.problem import Problem, undominated
from schedgen.planning.task import Task
from schedgen.planning.trips import Level

EVERY_ORDER = 5000
"""With up to this many rotations, a problem that depends on times keeps them in every order, and can be proved."""


def build_problem(
    task: Task, level: Level, context: Context, liked: Sequence[Line] = (), listener: Listener | None = None
) -> Problem:
    """Among equal rotations, the liked lines are the ones that stay."""
    catalogue, outside, everything = Catalogue(task, level, context), -math.inf, None
    if context.options.uses("enumeration"):
        with suppress(TooMany):
            everything = catalogue.pose(catalogue.listed())
    if everything is None:
        rotations, outside = Pricing(catalogue, context, listener or Listener()).rotations()
        everything = catalogue.pose(rotations)
    every_order = everything.timed and everything.rotations.size <= EVERY_ORDER
    liked_rows = find_plan(context.brief.instance, everything, liked)
    return replace(undominated(everything, liked_rows, every_order=every_order), outside=outside)
