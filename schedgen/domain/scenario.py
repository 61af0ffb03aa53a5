"""What-if variants of an instance."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Any, Literal, NamedTuple, TypeAlias

from schedgen.domain.demand import Market
from schedgen.domain.fleet import Aircraft, AircraftType, Handling
from schedgen.domain.instance import Instance
from schedgen.domain.legs import cost_rates

Kind: TypeAlias = Literal[
    "demand", "revenue", "fuel", "leg_costs", "rent", "add", "remove", "close_base", "close_airport", "set"
]


class Change(NamedTuple):
    """`subjects` are airports, a type, a tail or a setting; with none it holds for all."""

    kind: Kind
    subjects: tuple[str, ...] = ()
    value: Any = None
    base: str | None = None
    rent: float = 0.0


@dataclass(frozen=True)
class Scenario:
    """Changes that are made in order."""

    name: str
    changes: tuple[Change, ...] = ()

    def applied(self, instance: Instance) -> Instance:
        """The variant."""
        for change in self.changes:
            instance = _CHANGES[change.kind](instance, change)
        return instance


def _scale_markets(instance: Instance, change: Change) -> Instance:
    def scaled(market: Market) -> Market:
        factors = (change.value, 1.0) if change.kind == "demand" else (1.0, change.value)
        return market.scaled(*factors) if set(change.subjects) <= set(market.route) else market

    season = instance.season
    season = season and replace(season, stays=tuple(stay._replace(market=scaled(stay.market)) for stay in season.stays))
    return replace(instance, markets=tuple(map(scaled, instance.markets)), season=season)


def _scale_costs(instance: Instance, change: Change) -> Instance:
    share = instance.settings.fuel_share if change.kind == "fuel" else 1.0
    factors = {name: 1 + share * (change.value - 1) * (change.subjects in ((), (name,))) for name in instance.types}

    def scaled(kind: AircraftType) -> AircraftType:
        hourly, departure = (rate * factors[kind.name] for rate in cost_rates(kind))
        return replace(kind, cost_per_hour=hourly, cost_per_departure=departure)

    legs = instance.legs and {
        key: replace(leg, cost=round(leg.cost * factors[key[2]], 2)) for key, leg in instance.legs.items()
    }
    return replace(instance, types={name: scaled(kind) for name, kind in instance.types.items()}, legs=legs)


def _scale_rents(instance: Instance, change: Change) -> Instance:
    return instance.with_aircraft(
        replace(
            own, rent=own.rent * change.value, spells=tuple(s._replace(rent=s.rent * change.value) for s in own.spells)
        )
        for own in instance.fleet.values()
        if change.subjects in ((), (own.type,))
    )


def _add(instance: Instance, change: Change) -> Instance:
    """A base that is named gets the parking that it needs."""
    tails = (tail for number in count(1) if (tail := f"{change.subjects[0]}-NEW{number}") not in instance.fleet)
    added = [Aircraft(tail, change.subjects[0], change.base, rent=change.rent) for tail in islice(tails, change.value)]
    airports = dict(instance.airports)
    if change.base and not change.rent and (parking := airports[change.base].parking) is not None:
        parked = sum(own.base == change.base and not own.rent for own in instance.fleet.values())
        airports[change.base] = replace(airports[change.base], parking=max(parking, parked + change.value))
    return replace(instance.with_aircraft(added), airports=airports)


def _remove(instance: Instance, change: Change) -> Instance:
    """A tail, or the last of a type: own aircraft before rented ones."""
    named = (own for own in reversed(list(instance.fleet.values())) if change.subjects[0] in (own.tail, own.type))
    gone = {own.tail for own in sorted(named, key=lambda own: own.rent > 0)[: change.value]}
    return replace(instance, fleet={tail: own for tail, own in instance.fleet.items() if tail not in gone})


def _close(instance: Instance, change: Change) -> Instance:
    """Own aircraft move to a base of the optimiser's choice, and rentals that were offered there are lost."""
    code, fleet = change.subjects[0], {}
    for tail, own in instance.fleet.items():
        if own.base != code:
            fleet[tail] = own
        elif not own.rent:
            fleet[tail] = replace(own, base=None, pick_up=None, return_to=None)
    barred = {(code, name): Handling(barred=True) for name in instance.types if change.kind == "close_airport"}
    airports = {**instance.airports, code: replace(instance.airports[code], may_be_base=False)}
    return replace(instance, fleet=fleet, airports=airports, handling={**instance.handling, **barred})


def _set(instance: Instance, change: Change) -> Instance:
    return replace(instance, settings=replace(instance.settings, **{change.subjects[0]: change.value}))


_CHANGES: dict[Kind, Callable[[Instance, Change], Instance]] = {
    "demand": _scale_markets,
    "revenue": _scale_markets,
    "fuel": _scale_costs,
    "leg_costs": _scale_costs,
    "rent": _scale_rents,
    "add": _add,
    "remove": _remove,
    "close_base": _close,
    "close_airport": _close,
    "set": _set,
}
