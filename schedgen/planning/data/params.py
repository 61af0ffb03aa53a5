"""What a caller may choose about a solve."""

from collections.abc import Collection
from dataclasses import dataclass

from schedgen.domain.errors import InputError
from schedgen.solver.limits import SolveLimits

TECHNIQUES = {
    "coefficient-reduction": "count no more seats on a route than it has passengers",
    "cuts": "min-cover facets as cutting planes",
    "mixes": "capacity patterns: the same hull in extended form, during the search",
    "enumeration": "list all rotations, where they are few enough; without it they are priced",
    "annealing": "simulated annealing: a day's first plans, guided by smoothed prices, and a timed week's lines",
    "smoothing": "a large problem's bound and bases from smoothed prices, without an LP",
    "pool": "bring rotations into the first LP only as they pay",
    "fixing": "drop rotations and capacity patterns whose reduced cost rules them out",
    "dive": "the depth-first diving heuristic",
    "neighbourhoods": "re-plan a few aircraft at a time",
    "aircraft-branching": "branch on the aircraft used, in all and by type",
    "flight-branching": "branch on the aircraft that fly a flight",
    "follow-on-branching": "branch on the aircraft that fly one flight after another",
}


@dataclass(frozen=True, kw_only=True)
class Params(SolveLimits):
    """Limits and switches for a solve. `without` names techniques to switch off."""

    without: Collection[str] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "without", (self.without,) if isinstance(self.without, str) else tuple(self.without))
        if unknown := [name for name in self.without if name not in TECHNIQUES]:
            raise InputError(f"without: '{unknown[0]}' is not a technique; they are {', '.join(TECHNIQUES)}")

    def uses(self, technique: str) -> bool:
        """Whether a technique is on."""
        if technique not in TECHNIQUES:
            raise KeyError(technique)
        return technique not in self.without
