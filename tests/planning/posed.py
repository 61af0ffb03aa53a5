"""An instance's days as one problem, for tests that look inside a solve."""

import math

from schedgen.planning.brief import Brief
from schedgen.planning.generation import build_problem
from schedgen.planning.groups import possible_groups
from schedgen.planning.options import Options
from schedgen.planning.part import Setup
from schedgen.planning.stations import find_stations
from schedgen.planning.statistics import Statistics
from schedgen.planning.task import Task
from schedgen.planning.trips import Level
from schedgen.solver.deadline import Deadline


def task_of(instance, days, level=Level.DIRECT):
    stations = find_stations(instance)
    groups = (group for day in days for group in possible_groups(instance, day, stations))
    return Task(days, tuple(groups), (level,), stations)


def posed(instance, level=Level.DIRECT, start=None):
    brief = Brief(instance, start)
    task = task_of(instance, brief.days, level)
    context = Setup(brief, Options(), None).context(task, Deadline(math.inf), Statistics())
    return build_problem(task, level, context), context
