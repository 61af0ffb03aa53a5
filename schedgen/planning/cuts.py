"""A SCIP separator that adds violated facets of the routes' min-cover polyhedra."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from pyscipopt import SCIP_RESULT, Sepa

from facets.cover import Cover, Inequality
from facets.separation import violated_facet
from facets.store import FacetStore
from schedgen.planning.model import DayModel
from schedgen.planning.statistics import Statistics

WHOLE = 1e-6


class _RouteCover(NamedTuple):
    """A polyhedron, with the variables that add up to each of its units and to its spill."""

    cover: Cover
    units: list[list[Any]]
    spills: list[Any]


class MinCoverSeparator(Sepa):
    """Runs at every node, on the routes that are modelled by counts."""

    def __init__(self, day: DayModel, store: FacetStore, statistics: Statistics) -> None:
        self._day, self._store, self._statistics = day, store, statistics
        self._covers: list[_RouteCover] = []
        day.scip.model.includeSepa(self, "mincover", "min-cover facets", priority=100_000, freq=1)
        day.scip.model.setParam("separating/mincover/expbackoff", 1)

    def sepaexeclp(self) -> dict[str, Any]:
        """Cut off the LP solution where it lies outside a route's polyhedron."""
        return {"result": self._day.scip.guarded(self._separate, SCIP_RESULT.DIDNOTRUN)}

    def _separate(self) -> Any:
        self._covers = self._covers or list(self._find_covers())
        result = SCIP_RESULT.DIDNOTFIND
        for entry in self._covers:
            units = [sum(count.getLPSol() for count in counts) for counts in entry.units]
            if all(abs(count - round(count)) < WHOLE for count in units):
                continue
            if self._day.scip.deadline.passed:
                break
            spill = sum(spill.getLPSol() for spill in entry.spills)
            if facet := violated_facet(entry.cover, units, spill, self._store):
                if self._add_cut(entry, facet):
                    return SCIP_RESULT.CUTOFF
                result = SCIP_RESULT.SEPARATED
        return result

    def _find_covers(self) -> Iterator[_RouteCover]:
        """One polyhedron for a route's dearest market, one for its dearest two, and so on: revenue is their sum."""
        live, problem = self._day.scip.model.getTransformedVar, self._day.problem
        for counted in self._day.counted:
            fares = problem.routes[counted.route].fares
            for dearest, demand in enumerate(accumulate(fare.passengers for fare in fares), start=1):
                by_size: dict[int, list[Any]] = {}
                for offer, count in counted.counts.items():
                    by_size.setdefault(min(problem.offers[offer].seats, demand), []).append(live(count))
                cover = Cover(tuple(sorted(by_size)), demand)
                units = [by_size[size] for size in cover.sizes]
                yield _RouteCover(cover, units, [live(spill) for spill in counted.spills[:dearest]])

    def _add_cut(self, entry: _RouteCover, facet: Inequality) -> bool:
        """Returns whether the cut shows the node to be infeasible."""
        model = self._day.scip.model
        row = model.createEmptyRowSepa(self, "mincover", lhs=facet.least / facet.spill_weight, local=False)
        model.cacheRowExtensions(row)
        for spill in entry.spills:
            model.addVarToRow(row, spill, 1.0)
        for weight, counts in zip(facet.weights, entry.units, strict=True):
            for count in counts:
                model.addVarToRow(row, count, weight / facet.spill_weight)
        model.flushRowExtensions(row)
        infeasible = model.addCut(row, forcecut=True)
        model.releaseRow(row)
        self._statistics.cuts += 1
        return bool(infeasible)
