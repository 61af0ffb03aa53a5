"""`schedgen facets`."""

import click

from facets.cover import Cover
from schedgen.cli.common import json_option, show
from schedgen.domain.errors import InputError


def _parse_seats(_context: click.Context, _option: click.Parameter, text: str) -> set[int]:
    parts = text.replace(",", " ").split()
    if not parts or not all(part.isdecimal() and int(part) > 0 for part in parts):
        raise click.BadParameter(f"'{text}' is not a list of seat counts, such as 144,174")
    return set(map(int, parts))


@click.command()
@click.option("--seats", required=True, callback=_parse_seats, metavar="N,N,...", help="The aircraft sizes.")
@click.option("--demand", required=True, type=click.IntRange(1), metavar="N", help="Passengers to cover.")
@click.option("--twice", is_flag=True, help="Add each size doubled, for rotations that serve the market twice.")
@click.option(
    "--max-points", default=300, type=click.IntRange(1), metavar="N", show_default=True, help="cddlib's budget."
)
@json_option
def facets(seats: set[int], demand: int, twice: bool, max_points: int, as_json: bool) -> None:
    """Print the facets of one min-cover polyhedron.

    \b
    schedgen facets --seats 144,174 --demand 300
    """
    from facets.store import FacetStore
    from schedgen.solver.cache import cache_folder
    from schedgen.views.terminal import facets_text

    cover = Cover(tuple(sorted(seats | {2 * size for size in seats if twice})), demand)
    if not cover.has_at_most(max_points):
        raise InputError(
            f"the polyhedron has more than {max_points} generating points, and listing its facets may take hours;"
            " give fewer sizes or less demand, or raise --max-points"
        )
    found = FacetStore(cache_folder()).facets(cover)
    document = {"seats": cover.sizes, "demand": demand, "facets": [facet._asdict() for facet in found]}
    show(document, facets_text(cover, found), as_json=as_json)
