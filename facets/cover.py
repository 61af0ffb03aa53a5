"""A min-cover polyhedron, the points that generate it, and inequalities over it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple


class Mix(NamedTuple):
    """How many units of each size, and the demand that they leave."""

    units: tuple[int, ...]
    spill: int


class Inequality(NamedTuple):
    """`sum(weight * units) + spill_weight * spill >= least`, in whole numbers."""

    weights: tuple[int, ...]
    spill_weight: int
    least: int

    def slack(self, units: Sequence[float], spill: float) -> float:
        """By how much a point exceeds the least value; negative if it violates the inequality."""
        return sum(w * n for w, n in zip(self.weights, units, strict=True)) + self.spill_weight * spill - self.least


@dataclass(frozen=True)
class Cover:
    """Distinct sizes in ascending order, and the demand to cover."""

    sizes: tuple[int, ...]
    demand: int

    def __post_init__(self) -> None:
        if not self.sizes or self.sizes[0] < 1 or self.demand < 1 or list(self.sizes) != sorted(set(self.sizes)):
            raise ValueError("a cover needs a positive demand and distinct positive sizes in ascending order")

    def mixes(self) -> Iterator[Mix]:
        """Every mix that falls short of the demand or only just covers it.

        The polyhedron is the convex hull of these points plus everything above them.
        """
        stack = [((0,) * len(self.sizes), self.demand, len(self.sizes))]
        while stack:
            units, left, limit = stack.pop()
            yield Mix(units, max(left, 0))
            # Sizes are added from large to small, so a mix that covers cannot do without any of its units.
            for index in range(limit if left > 0 else 0):
                more = (*units[:index], units[index] + 1, *units[index + 1 :])
                stack.append((more, left - self.sizes[index], index + 1))

    def has_at_most(self, points: int) -> bool:
        """Whether that many mixes or fewer generate the polyhedron. It takes time in `points` alone."""
        return next(islice(self.mixes(), points, None), None) is None
