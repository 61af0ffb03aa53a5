"""The unit in which the solvers count money.

An LP solver's tolerances are absolute, and suit fares of some hundreds. So an instance in rupiah, or in millions, is
planned in a unit that makes its fares about that size.
"""

import math
import statistics
from dataclasses import replace
from typing import Any

from schedgen.domain.demand import Market
from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import Instance
from schedgen.planning.data.request import Request

USUAL_FARE = 300.0
LEEWAY = 30.0
"""Fares within this factor of the usual one are left as they are."""
PRICES = ("series_cost", "night_cost", "knock_on_cost", "crew_away_cost", "new_slot_cost")
"""The settings that are amounts of money."""


def money_unit(instance: Instance) -> float:
    """A power of ten."""
    stays = instance.season.stays if instance.season else ()
    fares = [market.revenue for market in (*instance.markets, *(stay.market for stay in stays)) if market.revenue > 0]
    ratio = statistics.median(fares) / USUAL_FARE if fares else 1.0
    return 1.0 if 1 / LEEWAY < ratio < LEEWAY else 10.0 ** round(math.log10(ratio))


def request_in_units(request: Request, unit: float) -> Request:
    """The same request, with all its money divided by the unit."""
    if unit == 1:
        return request
    start = request.start
    if start:
        start = replace(start, price=start.price / unit, retime_cost=start.retime_cost / unit)
    return replace(request, instance=in_units(request.instance, unit), start=start)


def in_units(instance: Instance, unit: float) -> Instance:
    """The same instance, with all the money that planning uses divided by the unit."""
    if unit == 1:
        return instance
    types = {
        name: replace(own, cost_per_passenger=own.cost_per_passenger / unit) for name, own in instance.types.items()
    }
    prices: dict[str, Any] = {name: getattr(instance.settings, name) for name in PRICES}
    prices = {name: price / unit for name, price in prices.items() if price is not None}
    season = instance.season
    if season:
        season = replace(season, stays=tuple(stay._replace(market=_market(stay.market, unit)) for stay in season.stays))
    return replace(
        instance,
        settings=replace(instance.settings, **prices),
        types=types,
        fleet={tail: _aircraft(aircraft, unit) for tail, aircraft in instance.fleet.items()},
        markets=tuple(_market(market, unit) for market in instance.markets),
        season=season,
        leg_cost_unit=instance.leg_cost_unit * unit,
    )


def _market(market: Market, unit: float) -> Market:
    penalty = None if market.penalty is None else market.penalty / unit
    return replace(market, revenue=market.revenue / unit, penalty=penalty, shift_cost=market.shift_cost / unit)


def _aircraft(aircraft: Aircraft, unit: float) -> Aircraft:
    spells = tuple(spell._replace(rent=spell.rent / unit) for spell in aircraft.spells)
    return replace(aircraft, rent=aircraft.rent / unit, positioning=aircraft.positioning / unit, spells=spells)
