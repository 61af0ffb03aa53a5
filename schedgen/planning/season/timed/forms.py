"""Which of the two searches a season needs, and what the timed one's bound covers."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from schedgen.domain.instance import Instance
from schedgen.domain.season import Season
from schedgen.planning.constraints.registry import needs_timed_flights
from schedgen.planning.data.request import Request
from schedgen.planning.season.demand import StaySegments
from schedgen.planning.season.timed.options import licences
from schedgen.planning.season.timed.plan import PlannedSeason
from schedgen.planning.timed.solve import model_limits


def fits_untimed_days(request: Request, season: Season) -> bool:
    """Whether it asks for nothing but direct round trips, in symmetric daily rotations from one base each."""
    instance = request.instance
    is_plain = request.start is None and instance.settings.max_total_spill is None and not instance.frequencies
    return is_plain and is_bounded_by_days(request, season) and not needs_timed_flights(_weekly(request, season))


def is_bounded_by_days(request: Request, season: Season) -> bool:
    """Whether it asks for such round trips, and all else that it asks for can only lower a plan's value."""
    instance = _weekly(request, season).instance
    may_roam = instance.settings.reposition and any(own.base is None for own in instance.fleet.values())
    is_flexible = any(stay.market.is_flexible for stay in season.stays)
    return instance.settings.symmetric and not (instance.is_timed or instance.via or may_roam or is_flexible)


def daily_form(request: Request, season: Season) -> tuple[Instance, Season] | None:
    """The season without all that untimed days cannot express; or None if its fleet or its demand is not theirs."""
    instance = request.instance
    if _weekly(request, season).instance.is_timed or (request.start and not request.start.new_flights):
        return None
    prices = {"night_cost": 0.0, "knock_on_cost": 0.0, "crew_away_cost": 0.0}
    settings = replace(instance.settings, **prices, spacing=0, max_total_spill=None)  # type: ignore[arg-type]
    airports = {code: replace(airport, night_movements=None) for code, airport in instance.airports.items()}
    stays = tuple(stay._replace(market=stay.market.on_own_day()) for stay in season.stays)
    plain = replace(instance, settings=settings, airports=airports, slots={}, standby=(), frequencies=())
    return plain, replace(season, stays=stays)


def covers(request: Request, season: Season) -> str | None:
    """Each way in which the dated model is narrower than the rules."""
    weekly = _weekly(request, season)
    instance, limits = weekly.instance, model_limits(weekly)
    if request.start and request.start.retime:
        limits.append("kept flights stay in their calendar week")
    if any(not (instance.flies_daily(own) or own.baseless) for own in instance.fleet.values()):
        limits.append("aircraft begin and end the season at their bases")
    return f"among seasons in which {'; '.join(limits)}" if limits else None


def full_load_bound(request: Request, season: Season) -> tuple[PlannedSeason, float]:
    """The season in which nothing flies, valued without its pins; and a bound that needs no model.

    No flight is cheaper for each passenger than when it is full, and no other cost is negative. So a segment adds at
    most size * (worth - the least cost of a seat on each of its ways).
    """
    instance, segments = request.instance, StaySegments(request.instance, season)

    @cache
    def seat(origin: str, destination: str) -> float:
        legs = ((kind, instance.leg(origin, destination, name)) for name, kind in instance.types.items())
        return min((leg.cost / kind.seats + kind.cost_per_passenger for kind, leg in legs if leg), default=math.inf)

    @cache
    def way(origin: str, destination: str, stops: tuple[str, ...]) -> float:
        return min([seat(origin, destination), *(seat(origin, stop) + seat(stop, destination) for stop in stops)])

    least: dict[tuple[tuple[str, str], bool], float] = {}
    for market in licences(season):
        (origin, destination), stops = market.route, tuple(instance.stops_of(market))
        back = 0 if market.one_way else way(destination, origin, stops)
        least[market.route, market.one_way] = way(origin, destination, stops) + back
    costs = np.array([least[stay.market.route, stay.market.one_way] for stay in season.stays])[segments.stay]
    forfeit = float(segments.forfeit.sum())
    bound = float(segments.size @ np.maximum(segments.worth - costs, 0)) - forfeit
    dropped = request.change_price * request.kept.total()
    return PlannedSeason((), -forfeit - dropped, int(segments.size[segments.required].sum())), bound


def _weekly(request: Request, season: Season) -> Request:
    """With a market for each kind of demand that the season has."""
    return replace(request, instance=replace(request.instance, markets=licences(season)))
