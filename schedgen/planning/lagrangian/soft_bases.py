"""The choice of bases within the smoothed dual: an aircraft takes each base with a chance that grows with its worth."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from schedgen.planning.data.arrays import Floats
from schedgen.planning.data.base_assignment import BaseAssignment, Deployment
from schedgen.planning.data.fleet_groups import Group
from schedgen.planning.lagrangian.smoothed import SmoothedDual
from schedgen.planning.tuning.bases import BASES
from schedgen.solver.deadline import OutOfTime

BARRED = -1e18
"""The worth of a base that an aircraft cannot have."""
UNLIMITED = 10**6
"""The parking of a base that has no limit."""
TRACE = 1e-9
"""Keeps a logarithm finite."""


def least_bound(dual: SmoothedDual, groups: Sequence[Group], assignment: BaseAssignment | None) -> float:
    """Cool the dual, with any choice of bases left to it. The bound holds at any prices, so also if time runs out."""
    if assignment and assignment.subfleets:
        SoftBases(groups, dual, assignment)
    with suppress(OutOfTime):
        dual.cool()
    return dual.value


class SoftBases:
    """Lets a week's assignable aircraft choose their bases, softly and within parking, but for those `placed`.

    `placed` counts aircraft by subfleet and base, and `wanted` is the others' soft choice in the same shape.
    """

    def __init__(self, groups: Sequence[Group], dual: SmoothedDual, assignment: BaseAssignment) -> None:
        subfleets = assignment.subfleets
        self._dual = dual
        self._bases = sorted({base for subfleet in subfleets for base in subfleet.bases})
        self._shape = len(subfleets), len(self._bases)

        # Each assignable group is one day of one subfleet at one base. Its cell is that pair's flat index.
        cells = {
            number: group.subfleet * len(self._bases) + self._bases.index(group.base)
            for number, group in enumerate(groups)
            if group.subfleet is not None
        }
        self._assignable = np.array(list(cells), dtype=int)
        self._cells = np.array(list(cells.values()), dtype=int)
        self._fixed_aircraft = np.array([group.size for group in groups], dtype=float)
        self._fixed_aircraft[self._assignable] = 0

        self._idle_worth = np.full(self._shape, BARRED)
        for number, subfleet in enumerate(subfleets):
            self._idle_worth[number, list(map(self._bases.index, subfleet.bases))] = -subfleet.aircraft.positioning
        self._sizes = np.array([len(subfleet.tails) for subfleet in subfleets])
        self._stands = np.array([1.0 if subfleet.parks else 0.0 for subfleet in subfleets])
        """Of a base's parking, what one aircraft takes."""
        self._parking = np.array([assignment.parking.get(base, UNLIMITED) for base in self._bases], dtype=float)
        self._rents = np.zeros(len(self._bases))

        self.placed = np.zeros(self._shape)
        self.wanted = np.zeros(self._shape)
        dual.allocation = self._allocate

    def start_from(self, based: Counter[tuple[int, str]]) -> None:
        """Have only those aircraft placed."""
        self.placed[:] = 0
        for (subfleet, base), count in based.items():
            self.placed[subfleet, self._bases.index(base)] = count

    def moved(self, deployment: Deployment, random: np.random.Generator, lifted: tuple[int, int]) -> Deployment:
        """Ruin and recreate: lift out at least the first number of aircraft and fewer than the second, and settle."""
        aircraft = sorted(deployment.based.elements())
        shuffled = [aircraft[number] for number in random.permutation(len(aircraft))]
        self.start_from(Counter(shuffled[random.integers(*lifted) :]))
        return self.settle(random, BASES.noise)

    def settle(self, random: np.random.Generator, noise: float) -> Deployment:
        """Place the aircraft that are left, the surest first."""
        while (self._unplaced() > 0).any():
            self._dual.descend(BASES.temperature, BASES.steps)
            if self.wanted.sum() < 0.5:  # the rest would rather not be hired
                break
            self._place_surest(random, noise)
        self._dual.cool(BASES.temperature / 2)
        based: Counter[tuple[int, str]] = Counter()
        for subfleet, base in np.argwhere(self.placed).tolist():
            based[subfleet, self._bases[base]] = int(self.placed[subfleet, base])
        return Deployment(based, Counter())

    def _place_surest(self, random: np.random.Generator, noise: float) -> None:
        """All whole aircraft that are wanted somewhere and fit; or, if there are none, the largest part of one."""
        fits = self.wanted <= self._room() + BASES.nearly_whole
        counts = np.where(fits, np.floor(self.wanted + BASES.nearly_whole), 0)
        if not counts.any():
            counts.flat[np.argmax(self.wanted * (1 + noise * random.random(self._shape)))] = 1
        for subfleet, base in np.argwhere(counts).tolist():
            self.placed[subfleet, base] += min(counts[subfleet, base], self._room()[subfleet, base])

    def _unplaced(self) -> Floats:
        unplaced: Floats = self._sizes - self.placed.sum(axis=1)
        return unplaced

    def _spare_parking(self) -> Floats:
        spare: Floats = self._parking - self._stands @ self.placed
        return spare

    def _room(self) -> Floats:
        """How many more of each subfleet each base could get."""
        spare = np.where(self._stands[:, None] > 0, self._spare_parking(), np.inf)
        room: Floats = np.minimum(spare, self._unplaced()[:, None])
        return room

    def _allocate(self, worth: Floats, temperature: float) -> tuple[float, Floats]:
        """The smoothed dual's FleetAllocation. An aircraft at a base is worth its days there, less its positioning."""
        days = np.bincount(self._cells, worth[self._assignable], self.placed.size).reshape(self._shape)
        week = self._idle_worth + days
        unplaced = self._choose(np.where(self._room() > 0, week, BARRED), BASES.softness * temperature)
        placed = (self.placed * week)[self.placed > 0].sum()
        aircraft = self._fixed_aircraft.copy()
        aircraft[self._assignable] = (self.placed + self.wanted).ravel()[self._cells]
        return float(unplaced + placed + worth @ self._fixed_aircraft), aircraft

    def _choose(self, week: Floats, temperature: float) -> float:
        """Set `wanted`, and return what the unplaced aircraft are worth.

        Parking is relaxed with a rent for each base, which rises by T * log(wanted / spare) until no more want the
        base than fit. As with any multipliers of zero or more, the worth is at most

            sum over aircraft of T log(1 + sum over bases of exp((week - rent) / T)) + sum over bases of rent * spare
        """
        unplaced, spare = self._unplaced(), self._spare_parking()
        for _ in range(BASES.balancing_steps):
            values = (week - self._stands[:, None] * self._rents) / temperature
            best = np.maximum(values.max(axis=1), 0)
            weights = np.exp(values - best[:, None])
            totals = weights.sum(axis=1) + np.exp(-best)
            self.wanted = unplaced[:, None] * weights / totals[:, None]
            crowding = np.log((self._stands @ self.wanted + TRACE) / np.maximum(spare, TRACE))
            rents = np.where(spare > 0, np.maximum(self._rents + temperature * crowding, 0), 0)
            if np.abs(rents - self._rents).max() < BASES.balanced * temperature:
                break
            self._rents = rents
        return float(temperature * unplaced @ (best + np.log(totals)) + self._rents @ spare)
