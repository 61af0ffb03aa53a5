"""Find the facet that a point violates most, by whichever way suits the polyhedron's size."""

from collections.abc import Sequence

from facets.cover import Cover, Inequality
from facets.lifting import deepest_facet
from facets.store import FacetStore

POINT_BUDGET = 40
"""The most generating points that cddlib is given during a solve; it then takes hundredths of a second."""
TOLERANCE = 1e-3


def violated_facet(
    cover: Cover, units: Sequence[float], spill: float, store: FacetStore, budget: int = POINT_BUDGET
) -> Inequality | None:
    """The facet that asks for most spill beyond the point's own, or None if the point is in the polyhedron."""
    if not cover.has_at_most(budget):
        return deepest_facet(cover, units, spill, TOLERANCE)
    slack, facet = min((facet.slack(units, spill) / facet.spill_weight, facet) for facet in store.facets(cover))
    return facet if slack < -TOLERANCE else None
