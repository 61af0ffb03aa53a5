"""What every stage of a search works with."""

from collections.abc import Mapping
from dataclasses import dataclass

from facets.store import FacetStore
from schedgen.planning.brief import Brief
from schedgen.planning.network import Network
from schedgen.planning.options import Options
from schedgen.planning.statistics import Statistics
from schedgen.solver.deadline import Deadline


@dataclass(frozen=True)
class Context:
    """The question and the network of each of its days; the caller's choices, the time, the facets, and the record."""

    brief: Brief
    networks: Mapping[int, Network]
    options: Options
    deadline: Deadline
    store: FacetStore
    statistics: Statistics
