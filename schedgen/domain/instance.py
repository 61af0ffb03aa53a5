"""A whole planning problem."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from schedgen.domain.airport import Airport, distance_km
from schedgen.domain.clock import DAY, HOUR, Period, at_local, to_local
from schedgen.domain.compensation import Band
from schedgen.domain.crew import Crew, CrewLimits, OtherFlight
from schedgen.domain.delays import Delays
from schedgen.domain.demand import Market
from schedgen.domain.fleet import Aircraft, AircraftType, Handling
from schedgen.domain.frequency import Frequency
from schedgen.domain.legs import Leg, estimate_block, estimate_cost
from schedgen.domain.maintenance import Check, Station
from schedgen.domain.schedule import Flight
from schedgen.domain.season import Season, monday_of
from schedgen.domain.slots import Holdings, Slot, slots_between
from schedgen.domain.standby import Standby
from schedgen.domain.steering import Steer

LONGEST_ROTATION = 22 * HOUR
"""From a tail's first take-off of the day to its last landing."""
MOST_ROUND_TRIPS = 5
NIGHT_ENDS = 6 * HOUR
"""A flight that leaves home before this local time may count as one of the day before."""
HOMEWARD_DATES = range(-1, 3)
"""The days after its round trip's day on which a flight from abroad may take off."""
LEAST_OF_ESTIMATE = 0.8
"""With no legs table, block times are only estimates, and a flight may take any time above this part of one."""


@dataclass(frozen=True)
class Settings:
    """The rules and labels that hold for the whole instance."""

    week_of: dt.date
    currency: str = ""
    max_round_trips: int = 3
    empty_legs: bool = True
    symmetric: bool = True
    day_starts: int = 3 * HOUR
    """Where one flying day ends and the next begins at a base that never closes, in local minutes."""
    airline: str = "XC"
    max_connect_minutes: int = 180
    change_aircraft: bool = True
    reposition: bool = False
    spill_penalty: tuple[float, ...] = (0.5, 1.0, 2.0, 4.0)
    """For a spilled passenger in each equal share of a market's contracted ones; it never falls."""
    max_total_spill: int | None = None
    season: str | None = None
    season_start: dt.date | None = None
    season_end: dt.date | None = None
    series_cost: float = 0.0
    """For each series of flights that starts after the season's first seven days."""
    fuel_share: float = 0.35
    """Of leg costs, for scenarios."""
    crew: CrewLimits = field(default_factory=CrewLimits)
    block_tolerance: int = 0
    """Minutes by which a given flight's block time may differ from its leg's."""
    night_cost: float = 0.0
    """For each take-off with passengers in the small hours."""
    knock_on_cost: float = 0.0
    """For each minute of delay that a flight is expected to inherit."""
    delay_chance: float = Delays().chance
    delay_minutes: float = Delays().minutes
    spacing: int = 0
    """The least minutes between two departures on one leg."""
    slot_tolerance: int = 15
    """Minutes by which a movement may differ from its slot, unless that has a tolerance of its own."""
    new_slot_cost: float | None = None
    """For each movement that needs a slot and has none. With None, no more slots can be had."""
    crew_away_cost: float = 0.0
    """For each time that a line needs a fresh crew away from a crew base."""
    headings: tuple[tuple[str, tuple[str, ...]], ...] = field(default=(), repr=False)
    """Columns of a table of flights, each with its heading in the airline's files, or several to be joined."""
    schedule_timezone: str | None = field(default=None, repr=False)
    """The zone of such a table's times that state none. Otherwise they are local at their airports."""

    @property
    def delays(self) -> Delays:
        """How flights are late by themselves."""
        return Delays(self.delay_chance, self.delay_minutes)

    @property
    def prices_knock_on(self) -> bool:
        """Whether there is any knock-on delay, and a price on it."""
        return self.knock_on_cost > 0 and self.delay_chance > 0

    def date(self, day: int) -> dt.date:
        """The date of a weekday in the planning week."""
        return self.week_of + dt.timedelta(days=day)


@dataclass(frozen=True)
class Instance:
    """Airports, fleet and demand. `legs` is keyed by origin, destination and type; None has all legs estimated."""

    settings: Settings
    airports: Mapping[str, Airport]
    types: Mapping[str, AircraftType]
    fleet: Mapping[str, Aircraft]
    markets: tuple[Market, ...] = ()
    legs: Mapping[tuple[str, str, str], Leg] | None = None
    via: frozenset[tuple[str, str]] = frozenset()
    stations: tuple[Station, ...] = ()
    checks: tuple[Check, ...] = ()
    handling: Mapping[tuple[str, str], Handling] = field(default_factory=dict)
    """By airport and type."""
    steering: tuple[Steer, ...] = ()
    notes: tuple[str, ...] = field(default=(), compare=False)
    """What the reader assumed or found odd."""
    crew: Crew | None = None
    shuttles: tuple[OtherFlight, ...] = ()
    """Services that passengers may be put on, and that run whatever happens."""
    compensation: tuple[Band, ...] = ()
    positions: tuple[tuple[str, str], ...] = ()
    """An airport and a type for each aircraft that is needed when the schedule ends."""
    season: Season | None = None
    leg_cost_unit: float = field(default=1.0, repr=False)
    """What legs' costs, given or estimated, are divided by. Only a solver's own copy has another than 1."""
    slots: Holdings = field(default_factory=dict)
    standby: tuple[Standby, ...] = ()
    frequencies: tuple[Frequency, ...] = ()

    @property
    def routes(self) -> set[tuple[str, str]]:
        """Those with demand, in the standard week or on some date."""
        stays = self.season.stays if self.season else ()
        return {market.route for market in (*self.markets, *(stay.market for stay in stays))}

    @cached_property
    def round_trip_legs(self) -> set[tuple[str, str]]:
        """Both directions of each route that has round-trip demand: in the standard week, or else on some date."""
        markets = self.markets or [stay.market for stay in (self.season.stays if self.season else ())]
        routes = {market.route for market in markets if not market.one_way}
        return routes | {(abroad, home) for home, abroad in routes}

    @cached_property
    def slots_of_week(self) -> list[Slot]:
        """Those held on the planning week's dates."""
        settings = self.settings
        return slots_between(self.slots, settings.date(0), settings.date(6), settings.slot_tolerance)

    @cached_property
    def crew_bases(self) -> set[str]:
        """Those of the crew table. With none, the home airports and the aircraft's bases."""
        if self.crew and self.crew.members:
            return {member.base for member in self.crew.members.values()}
        homes = {code for code, airport in self.airports.items() if airport.is_home}
        return homes | {aircraft.base for aircraft in self.fleet.values() if aircraft.base}

    def period_of(self, standby: Standby) -> Period:
        """In the planning week."""
        date, zone = self.settings.date(standby.day), self.airports[standby.base].timezone
        return at_local(date, standby.start, zone), at_local(date, standby.end, zone)

    @cached_property
    def is_timed(self) -> bool:
        """Whether it needs timed flights, since its aircraft or its demand do not fit untimed daily rotations."""
        timed_demand = any(market.one_way or market.window for market in self.markets)
        return timed_demand or not all(map(self.flies_daily, self.fleet.values()))

    @cached_property
    def is_flexible(self) -> bool:
        """Whether any market has a choice of days."""
        return any(market.is_flexible for market in self.markets)

    def on_own_days(self) -> "Instance":
        """The same week, if nobody would travel on another day."""
        return replace(self, markets=tuple(market.on_own_day() for market in self.markets))

    def travel_day(self, market: Market, flight: Flight) -> int:
        """The weekday of a journey that starts with the flight: one way, that of its local date; else the flight's."""
        if market.one_way:
            return to_local(flight.departure, self.airports[flight.origin].timezone).weekday()
        return flight.day

    def flies_daily(self, aircraft: Aircraft) -> bool:
        """Whether an aircraft is bound to one rotation a day, from a home airport and back."""
        if aircraft.pick_up or aircraft.return_to:
            return True
        if aircraft.baseless or self.types[aircraft.type].max_minutes_away is not None:
            return False
        return aircraft.base is None or self.airports[aircraft.base].is_home or not self._has_homes

    def longest_away(self, aircraft: Aircraft) -> int:
        """The most minutes from leaving its base to being back."""
        own = self.types[aircraft.type].max_minutes_away
        return LONGEST_ROTATION if own is None or self.flies_daily(aircraft) else own

    def allows_block(self, leg: Leg, minutes: int) -> bool:
        """Whether a given flight may take that long on the leg."""
        if abs(minutes - leg.block_minutes) <= self.settings.block_tolerance:
            return True
        return self.legs is None and minutes >= LEAST_OF_ESTIMATE * leg.block_minutes

    def leg(self, origin: str, destination: str, type_name: str) -> Leg | None:
        """The leg as that type flies it, or None if it is not listed or not allowed."""
        leg = self._leg(origin, destination, type_name)
        return leg if leg is None or self.leg_cost_unit == 1 else replace(leg, cost=leg.cost / self.leg_cost_unit)

    def _leg(self, origin: str, destination: str, type_name: str) -> Leg | None:
        kind = self.types[type_name]
        if not self.may_fly(origin, destination, type_name):
            return None
        if self.legs is not None:
            return self.legs.get((origin, destination, type_name)) or self.legs.get((destination, origin, type_name))
        km = self.distance(origin, destination)
        if km is None or origin == destination:
            return None
        block = estimate_block(kind, km)
        return Leg(block, estimate_cost(kind, block))

    def with_aircraft(self, more: Iterable[Aircraft]) -> "Instance":
        """The same with a larger fleet."""
        return replace(self, fleet={**self.fleet, **{aircraft.tail: aircraft for aircraft in more}})

    def during(self, dates: Sequence[dt.date]) -> "Instance":
        """With the week of those dates as its planning week, and only their fleet, steering and checks."""
        start, end = at_local(dates[0], -DAY, "UTC"), at_local(dates[-1], 3 * DAY, "UTC")
        return replace(
            self,
            settings=replace(self.settings, week_of=monday_of(dates[0])),
            fleet={tail: aircraft.during(dates) for tail, aircraft in self.fleet.items()},
            steering=tuple(steer for steer in self.steering if any(steer.holds_on(date) for date in dates)),
            checks=tuple(check for check in self.checks if check.start < end and start < check.end),
            frequencies=self.frequencies if len(dates) >= 7 else (),
        )

    def turnaround(self, airport: str, type_name: str) -> int:
        """The type's least minutes on the ground there."""
        own = self.handling.get((airport, type_name))
        return self.airports[airport].turnaround if own is None or own.turnaround is None else own.turnaround

    def is_barred(self, airport: str, type_name: str) -> bool:
        """Whether the type may not use the airport."""
        return (airport, type_name) in self.handling and self.handling[airport, type_name].barred

    def may_stop(self, market: Market, airport: str) -> bool:
        """Whether the market's passengers may stop there on their way."""
        pairs = (market.origin, airport), (market.destination, airport), (airport, market.destination)
        return any(pair in self.via for pair in pairs)

    def stops_of(self, market: Market) -> list[str]:
        """The airports at which the market's passengers may stop."""
        if market.one_way or not self.via:
            return []
        return [code for code in sorted(self.airports) if code not in market.route and self.may_stop(market, code)]

    def may_fly(self, origin: str, destination: str, type_name: str) -> bool:
        """Whether both airports take the type, and its range allows the leg as far as is known."""
        if self.is_barred(origin, type_name) or self.is_barred(destination, type_name):
            return False
        range_km = self.types[type_name].range_km
        return range_km is None or (self.distance(origin, destination) or 0.0) <= range_km

    def distance(self, origin: str, destination: str) -> float | None:
        """Kilometres between two airports, if both positions are known."""
        return distance_km(self.airports[origin], self.airports[destination])

    @cached_property
    def _has_homes(self) -> bool:
        """An instance with no demand need not give its airports roles."""
        return any(airport.is_home for airport in self.airports.values())
