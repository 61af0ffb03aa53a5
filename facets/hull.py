"""All facets of a min-cover polyhedron, by cddlib's double description method in exact arithmetic."""

import cdd

from facets.cover import Cover, Inequality
from facets.exact import coprime, is_facet


def compute_facets(cover: Cover) -> list[Inequality]:
    """The facets other than non-negativity, each certified. The time grows steeply with the number of mixes."""
    axes = range(len(cover.sizes) + 1)
    rays = [[0, *(int(axis == along) for axis in axes)] for along in axes]
    generators = cdd.Matrix(rays + [[1, *mix.units, mix.spill] for mix in cover.mixes()], number_type="fraction")
    generators.rep_type = cdd.RepType.GENERATOR
    rows = cdd.Polyhedron(generators).get_inequalities()
    facets = sorted(coprime(row[1:-1], row[-1], -row[0]) for row in rows if row[0] < 0)
    for facet in facets:
        if not is_facet(cover, facet):
            raise ArithmeticError(f"cddlib returned {facet}, which is no facet of {cover}")
    return facets
