"""Exact arithmetic on inequalities: their coprime form, and the proof that one is a facet."""

from collections.abc import Sequence
from fractions import Fraction

from sympy import ZZ, igcd, ilcm
from sympy.polys.matrices import DomainMatrix

from facets.cover import Cover, Inequality


def coprime(weights: Sequence[Fraction | int], spill_weight: Fraction | int, least: Fraction | int) -> Inequality:
    """The same inequality in whole numbers with no common divisor."""
    numbers = [*weights, spill_weight, least]
    scale = int(ilcm(*(number.denominator for number in numbers)))
    whole = [int(number * scale) for number in numbers]
    divisor = int(igcd(*whole))
    *whole_weights, whole_spill, whole_least = (number // divisor for number in whole)
    return Inequality(tuple(whole_weights), whole_spill, whole_least)


def is_facet(cover: Cover, inequality: Inequality) -> bool:
    """Whether the inequality holds on the polyhedron, and the generators that it touches span a whole facet."""
    weights = (*inequality.weights, inequality.spill_weight)
    slacks = {mix: inequality.slack(*mix) for mix in cover.mixes()}
    if min(weights) < 0 or min(slacks.values()) < 0:
        return False
    points = [[1, *mix.units, mix.spill] for mix, slack in slacks.items() if slack == 0]
    axes = range(len(weights))
    rays = [[0, *(int(axis == free) for axis in axes)] for free in axes if weights[free] == 0]
    return bool(points) and DomainMatrix.from_list(points + rays, ZZ).rank() == len(weights)
