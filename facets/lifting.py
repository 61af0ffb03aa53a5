"""Find a violated facet of a polyhedron whose facets are too many to list.

A point that uses few sizes lies in the polyhedron exactly when it lies in the face where the other sizes are zero.
A small exact LP finds that face's most violated facet, and lifting the other sizes in, one by one, makes it a facet
of the whole polyhedron. So this cuts off every point that the full list would.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, islice, pairwise
from typing import Any

import cdd
import numpy as np
from numpy.typing import NDArray

from facets.cover import Cover, Inequality, Mix

UNUSED = 1e-7
FIRST_MIXES = 8
"""The LP starts with this many mixes and those nearest the point, and gets others when its answer cuts them off."""
LARGEST_SCALE = 10**6
"""Past this spill weight a lifted weight is rounded up: as valid and as violated, though perhaps no facet."""


def deepest_facet(cover: Cover, units: Sequence[float], spill: float, tolerance: float) -> Inequality | None:
    """The facet that demands most spill at these units, if that exceeds `spill` by more than the tolerance."""
    used = [index for index, count in enumerate(units) if count > UNUSED]
    if not used:
        used = [0]
    face = Cover(tuple(cover.sizes[index] for index in used), cover.demand)
    point = [max(units[index], UNUSED) for index in used]
    shares, mixes = zip(*_roundings(face, point), strict=True)
    if sum(share * mix.spill for share, mix in zip(shares, mixes, strict=True)) <= spill + tolerance:
        return None
    mixes = (*mixes, *islice(face.mixes(), FIRST_MIXES))
    while True:
        facet = _deepest_over(mixes, point)
        if facet.slack(point, spill) >= -tolerance * facet.spill_weight:
            return None
        table = _cheapest_covers(face, facet)
        if table[-1] >= facet.least:
            return _lift(cover, dict(zip(face.sizes, facet.weights, strict=True)), facet, table)
        mixes = (*mixes, *dict.fromkeys(_cut_off(face, facet, table)))


def _roundings(cover: Cover, point: Sequence[float]) -> Iterator[tuple[float, Mix]]:
    """Whole points with shares that average to the point. Lay its counts end to end, and slide a unit grid along."""
    ends = [0.0, *accumulate(point)]
    for low, high in pairwise(sorted({1.0, *(end % 1 for end in ends)})):
        passed = [math.ceil(end - (low + high) / 2) for end in ends]
        units = tuple(after - before for before, after in pairwise(passed))
        seats = sum(count * size for count, size in zip(units, cover.sizes, strict=True))
        yield high - low, Mix(units, max(cover.demand - seats, 0))


def _deepest_over(mixes: Sequence[Mix], point: Sequence[float]) -> Inequality:
    """Maximise `least - weights * point` over the inequalities with unit spill weight that keep these mixes."""
    axes = range(len(point) + 1)
    rows = [[mix.spill, *mix.units, -1] for mix in mixes]
    rows += [[0, *(int(a == b) for a in axes)] for b in axes]
    matrix = cdd.Matrix(rows, number_type="fraction")
    matrix.obj_type = cdd.LPObjType.MAX
    matrix.obj_func = [0, *(-Fraction(round(count * 2**30), 2**30) for count in point), 1]
    program = cdd.LinProg(matrix)
    program.solve()
    scale = math.lcm(*(number.denominator for number in program.primal_solution))
    *weights, least = (int(number * scale) for number in program.primal_solution)
    return Inequality(tuple(weights), scale, least)


def _cheapest_covers(cover: Cover, inequality: Inequality) -> NDArray[Any]:
    """The least left-hand side of the inequality that covers each demand from zero up."""
    fits = inequality.spill_weight * LARGEST_SCALE * cover.demand**2 < 2**62
    table = np.arange(cover.demand + 1).astype(np.int64 if fits else object)
    table *= inequality.spill_weight
    for size, weight in zip(cover.sizes, inequality.weights, strict=True):
        _allow(table, size, weight)
    return table


def _allow(table: NDArray[Any], size: int, weight: int) -> None:
    """Update the table for any number of units of one more size."""
    np.minimum(table[:size], weight, out=table[:size])
    for start in range(size, len(table), size):
        block = table[start : start + size]
        np.minimum(block, table[start - size : start - size + len(block)] + weight, out=block)


def _cut_off(cover: Cover, inequality: Inequality, table: NDArray[Any]) -> Iterator[Mix]:
    """Mixes that the inequality wrongly excludes: the cheapest of all, and the cheapest with a unit of each size."""
    yield _cheapest_mix(cover, inequality, table, [0] * len(cover.sizes), cover.demand)
    for index, (size, weight) in enumerate(zip(cover.sizes, inequality.weights, strict=True)):
        if weight + table[left := max(cover.demand - size, 0)] < inequality.least:
            yield _cheapest_mix(cover, inequality, table, [int(n == index) for n in range(len(cover.sizes))], left)


def _cheapest_mix(cover: Cover, inequality: Inequality, table: NDArray[Any], units: list[int], left: int) -> Mix:
    """Complete those units, which leave that many passengers."""
    while table[left] < left * inequality.spill_weight:
        steps = enumerate(zip(cover.sizes, inequality.weights, strict=True))
        index = next(i for i, (size, weight) in steps if table[left] == weight + table[max(left - size, 0)])
        units[index] += 1
        left = max(left - cover.sizes[index], 0)
    return Mix(tuple(units), left)


def _lift(cover: Cover, weights: dict[int, int], facet: Inequality, table: NDArray[Any]) -> Inequality:
    """Give each remaining size the smallest weight that keeps the inequality valid."""
    scale, least = facet.spill_weight, facet.least
    for size in cover.sizes:
        if size in weights:
            continue
        counts = range(1, math.ceil(cover.demand / size) + 1)
        weight = max(Fraction(least - int(table[max(cover.demand - n * size, 0)]), n) for n in counts)
        if (factor := weight.denominator) > 1 and scale * factor <= LARGEST_SCALE:
            weights = {known: value * factor for known, value in weights.items()}
            weight, scale, least, table = weight * factor, scale * factor, least * factor, table * factor
        weights[size] = math.ceil(weight)
        _allow(table, size, weights[size])
    return Inequality(tuple(weights[size] for size in cover.sizes), scale, least)
