"""Give each aircraft that has no base one for the whole season."""

from dataclasses import replace

from schedgen.domain.instance import Instance
from schedgen.planning.basing import first_deployment
from schedgen.planning.brief import Brief
from schedgen.planning.lines import Line
from schedgen.planning.options import Options
from schedgen.planning.part import Setup
from schedgen.planning.stations import find_stations
from schedgen.planning.tails import assign_tails, places_in
from schedgen.planning.week import search_week
from schedgen.solver.cache import cache_folder
from schedgen.solver.deadline import Deadline

GAP = 0.012


def choose_bases(deadline: Deadline, week: Instance, seed: int) -> dict[str, str]:
    """As in the best plan of that week. Those that it does not need go where most passengers have no seat."""
    if (stations := find_stations(week)) is None:
        return {}
    brief, lines = Brief(week), tuple[Line, ...]()
    if week.markets:
        setup = Setup(brief, Options(gap=GAP, workers=1, seed=seed), cache_folder())
        lines = tuple(assign_tails(brief, stations, search_week(setup, (), deadline, lambda _: None).board.lines))
    return places_in(stations, first_deployment(week, stations, lines), lines)


def based(instance: Instance, bases: dict[str, str]) -> Instance:
    """With those bases. An aircraft for which there is no parking is left out."""
    fleet = {tail: replace(own, base=own.base or bases.get(tail)) for tail, own in instance.fleet.items()}
    return replace(instance, fleet={tail: own for tail, own in fleet.items() if own.base})
