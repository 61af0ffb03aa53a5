"""What a caller may choose about a solve."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from schedgen.domain.errors import InputError

TECHNIQUES = {
    "coefficient-reduction": "count no more seats on a route than it has passengers",
    "cuts": "min-cover facets as cutting planes",
    "mixes": "the same hull in extended form, during the search",
    "pool": "bring rotations into the first LP only as they pay",
    "fixing": "drop rotations and mixes whose reduced cost rules them out",
    "dive": "the depth-first diving heuristic",
    "neighbourhoods": "re-plan a few aircraft at a time",
    "aircraft-branching": "branch on the aircraft used, in all and by type",
    "flight-branching": "branch on the aircraft that fly a flight",
    "follow-on-branching": "branch on the aircraft that fly one flight after another",
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """Limits and switches for a solve. `workers=None` uses every core; `without` names techniques to switch off."""

    time_limit: float = 60.0
    gap: float = 0.0
    workers: int | None = None
    seed: int = 0
    without: Collection[str] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "without", (self.without,) if isinstance(self.without, str) else tuple(self.without))
        checks = (
            (math.isnan(self.time_limit) or self.time_limit < 0, "time limit: give seconds, zero or more"),
            (not 0 <= self.gap < 1, "gap: give a fraction from 0 to below 1, such as 0.01 for 1%"),
            (self.workers is not None and self.workers < 1, "workers: give 1 or more"),
            (not 0 <= self.seed < 2**31, f"seed: give a whole number from 0 to {2**31 - 1}"),
        )
        problems = [message for broken, message in checks if broken]
        unknown = (name for name in self.without if name not in TECHNIQUES)
        problems += [f"without: '{name}' is not a technique; they are {', '.join(TECHNIQUES)}" for name in unknown]
        if problems:
            raise InputError(*problems)

    def uses(self, technique: str) -> bool:
        """Whether a technique is on."""
        if technique not in TECHNIQUES:
            raise KeyError(technique)
        return technique not in self.without
