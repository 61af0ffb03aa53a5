"""Min-cover polyhedra: their facets, a store for them, and separation where there are too many to list.

A cover asks for whole numbers of units of a few sizes, and a spill, with `sum(size * units) + spill >= demand`.
Its polyhedron is the convex hull of those points. Nothing here knows of airlines or of a MIP solver.
"""
