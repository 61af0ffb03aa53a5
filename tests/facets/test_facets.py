import random
from fractions import Fraction
from itertools import combinations, product
from math import ceil, gcd

import numpy as np
import pytest
import sympy
from scipy.optimize import linprog

from facets.cover import Cover, Inequality
from facets.exact import coprime, is_facet
from facets.hull import compute_facets
from facets.separation import violated_facet
from facets.store import FacetStore


def box_points(cover):
    """Every count of units up to one more than could be needed, with its least spill."""
    counts = product(*(range(ceil(cover.demand / size) + 2) for size in cover.sizes))
    return [(*units, max(cover.demand - int(np.dot(units, cover.sizes)), 0)) for units in counts]


def facets_by_brute_force(cover):
    """Every hyperplane through enough undominated points that leaves all points on one side."""
    points = box_points(cover)
    corners = [p for p in points if not any(q != p and all(map(int.__le__, q, p)) for q in points)]
    found = set()
    for chosen in combinations(corners, len(cover.sizes) + 1):
        normals = sympy.Matrix([[*point, -1] for point in chosen]).nullspace()
        if len(normals) == 1 and normals[0][-2] != 0:
            normal = normals[0] / normals[0][-2]
            *weights, least = (int(number) for number in normal * sympy.ilcm(*(number.q for number in normal)))
            if least > 0 and min(np.dot(points, weights)) >= least:
                found.add(Inequality(tuple(weights[:-1]), weights[-1], least))
    return sorted(found)


def random_cover(pick, sizes, demand):
    return Cover(tuple(sorted(pick.sample(range(100, 300), sizes))), pick.randint(60, demand))


def test_two_sizes_and_demand_300_have_four_facets():
    facets = compute_facets(Cover((144, 174), 300))
    assert len(facets) == 4
    assert Inequality((12, 24), 1, 36) in facets


@pytest.mark.parametrize("seed", range(30))
def test_facets_agree_with_brute_force(seed):
    pick = random.Random(seed)
    sizes = seed % 3 + 1
    cover = random_cover(pick, sizes, 380 if sizes == 3 else 650)
    assert compute_facets(cover) == facets_by_brute_force(cover)


def test_a_doubled_size_cuts_deeper_than_two_singles():
    # Half a rotation that flies twice offers 144 seats, but in whole plans leaves 200 or 0 behind: 100 on average.
    assert violated_facet(Cover((144,), 200), [1.0], 56, FacetStore()) is None
    assert violated_facet(Cover((144, 288), 200), [0.0, 0.5], 56, FacetStore()) is not None
    assert compute_facets(Cover((144, 288), 200)) == facets_by_brute_force(Cover((144, 288), 200))


def test_coprime_form():
    assert coprime([Fraction(3, 2), 3], Fraction(3, 4), 6) == Inequality((2, 4), 1, 8)


@pytest.mark.parametrize(
    ("inequality", "expected"),
    [
        (Inequality((12, 24), 1, 36), True),
        (Inequality((1, 0), 0, 0), True),
        (Inequality((12, 24), 1, 37), False),
        (Inequality((12, 24), 1, 35), False),
        (Inequality((156, 198), 2, 336), False),  # the sum of two facets
        (Inequality((150, 174), 1, 300), False),
    ],
)
def test_certificate(inequality, expected):
    assert is_facet(Cover((144, 174), 300), inequality) == expected


def test_counting_points_stops_at_the_budget():
    assert not Cover(tuple(range(100, 140)), 10**6).has_at_most(70)
    assert Cover((144, 174), 300).has_at_most(7)  # 0, a, b, 2a, a + b, 2b, 3a
    assert not Cover((144, 174), 300).has_at_most(6)


@pytest.mark.parametrize("seed", range(40))
def test_lifting_is_as_tight_as_the_hull_and_gives_facets(seed):
    pick = random.Random(seed)
    cover = random_cover(pick, 5, 900)
    units = [pick.choice([0, pick.random(), pick.random() * 2]) for _ in cover.sizes]
    points = np.array(box_points(cover))
    least_spill = linprog(points[:, -1], points[:, :-1].T, units, np.ones((1, len(points))), [1]).fun
    store = FacetStore()

    assert violated_facet(cover, units, least_spill + 1e-4, store, budget=0) is None
    if least_spill > 0.1:
        facet = violated_facet(cover, units, least_spill - 0.05, store, budget=0)
        assert -facet.slack(units, 0) / facet.spill_weight == pytest.approx(least_spill, abs=1e-3)
        assert is_facet(cover, facet)
        assert gcd(*facet.weights, facet.spill_weight, facet.least) == 1
    assert store.computed == 0


def test_a_huge_polyhedron_is_separated_without_listing_it():
    cover = Cover(tuple(range(120, 300, 9)), 5000)
    units = [0.0] * len(cover.sizes)
    units[3], units[10], units[19] = 0.1, 0.1, 17.06  # 5,000.16 seats, but 17 or 18 whole aircraft waste or lack some
    spill = 0
    facet = violated_facet(cover, units, spill, FacetStore())
    assert facet.slack(units, spill) < 0
    pick = random.Random(0)
    for _ in range(2000):
        mix = np.bincount(pick.choices(range(len(units)), k=pick.randint(15, 30)), minlength=len(units))
        assert facet.slack(mix, max(cover.demand - mix @ cover.sizes, 0)) >= 0
