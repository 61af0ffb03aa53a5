"""What every stage of a day's solve works with."""

from dataclasses import dataclass

from facets.store import FacetStore
from schedgen.planning.options import Options
from schedgen.planning.statistics import Statistics
from schedgen.solver.deadline import Deadline


@dataclass(frozen=True)
class Context:
    """The caller's choices, the time, the facets, and the record of what was done."""

    options: Options
    deadline: Deadline
    store: FacetStore
    statistics: Statistics
