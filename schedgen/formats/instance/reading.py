"""Read a whole instance, and report everything that is wrong with it at once."""

import os
from dataclasses import replace
from pathlib import Path

from schedgen.domain.instance import Instance
from schedgen.domain.season import Season
from schedgen.formats.cells.findings import Findings
from schedgen.formats.cells.grid import keyword
from schedgen.formats.cells.source import Source
from schedgen.formats.instance.airports import AIRPORTS, ROLES, read_airports
from schedgen.formats.instance.crew import CREW_LAYOUTS, read_crew
from schedgen.formats.instance.demand import DEMAND, read_demand
from schedgen.formats.instance.fleet import FLEET, TYPES, read_fleet, read_types
from schedgen.formats.instance.frequencies import FREQUENCIES, read_frequencies
from schedgen.formats.instance.legs import LEGS, VIA, read_legs, read_via
from schedgen.formats.instance.maintenance import CHECKS, STATIONS, read_checks, read_stations
from schedgen.formats.instance.restrictions import CURFEWS, HANDLING, read_handling, with_curfews
from schedgen.formats.instance.season import AVAILABILITY, FACTORS, season_dates, with_spells, with_stays
from schedgen.formats.instance.services import (
    COMPENSATION,
    POSITIONS,
    SHUTTLES,
    read_compensation,
    read_positions,
    read_services,
)
from schedgen.formats.instance.settings import SETTINGS, read_settings
from schedgen.formats.instance.standby import STANDBY, read_standby
from schedgen.formats.instance.steering import STEERING, read_steering
from schedgen.formats.slots.reading import read_slots
from schedgen.formats.slots.table import SLOTS

LAYOUTS = (
    AIRPORTS,
    TYPES,
    FLEET,
    DEMAND,
    LEGS,
    VIA,
    STATIONS,
    CHECKS,
    CURFEWS,
    HANDLING,
    STEERING,
    FACTORS,
    AVAILABILITY,
    *CREW_LAYOUTS,
    COMPENSATION,
    POSITIONS,
    SHUTTLES,
    SLOTS,
    STANDBY,
    FREQUENCIES,
)


def read_instance(path: str | os.PathLike[str]) -> Instance:
    """Read a folder of CSV files or a workbook. Raises InputError with every fault found."""
    findings = Findings()
    source = Source(Path(path), [SETTINGS, *(layout.name for layout in LAYOUTS)], findings)
    settings, has_week = read_settings(source)
    planned, season = DEMAND.name in source.parts, season_dates(settings, findings)
    if season and not has_week:
        settings = replace(settings, week_of=season.mondays[len(season.mondays) // 2])
    elif planned and not has_week:
        findings.notes.append(f"the setting week_of is not given; the week of {settings.week_of} is planned")

    airports_table = source.table(AIRPORTS.requiring("role") if planned else AIRPORTS, required=True)
    airports, codes = read_airports(airports_table, settings.week_of)
    airports = with_curfews(airports, source.table(CURFEWS), codes, settings.week_of)
    roles = {keyword(cell) for cell in airports_table.cells("role")} if airports_table else {""}
    has_roles = planned and roles <= set(ROLES)  # a faulty role is not blamed again on each row that names the airport
    homes = {code: airport for code, airport in airports.items() if airport.is_home or not has_roles}
    types, names = read_types(source.table(TYPES, required=True))
    fleet, tails = read_fleet(source.table(FLEET, required=True), names, codes, airports, settings.week_of)
    demand = source.table(DEMAND)
    known_homes = homes if has_roles else None
    listings = read_demand(demand, codes, airports, known_homes, settings.week_of, season) if demand else []
    markets = tuple(listing.market for listing in listings if listing.date is None)
    dates = season or Season(settings.week_of, settings.date(6))
    fleet = with_spells(fleet, source.table(AVAILABILITY), tails, dates, settings.week_of)
    if season:
        season = with_stays(season, listings, source.table(FACTORS), codes, findings)
    elif FACTORS.name in source.parts:
        findings.notes.append(f"{FACTORS.name}: is not used, since the settings give no season")
    legs_table = source.table(LEGS)
    legs = read_legs(legs_table, airports, codes, types, names) if legs_table else None
    via = read_via(source.table(VIA), airports, codes)
    stations = read_stations(source.table(STATIONS), airports, codes, names, settings.week_of)
    checks = read_checks(source.table(CHECKS), airports, codes, tails, settings.week_of)
    handling = read_handling(source.table(HANDLING), codes, names)
    steering = read_steering(source.table(STEERING), airports, codes, names, settings.week_of)
    instance = Instance(settings, airports, types, fleet, markets, legs, via, stations, checks, handling, steering)
    if airports and types:
        instance = replace(
            instance,
            season=season,
            crew=read_crew(source, instance),
            shuttles=read_services(source.table(SHUTTLES), instance),
            compensation=read_compensation(source.table(COMPENSATION), airports),
            positions=read_positions(source.table(POSITIONS), instance),
            slots=read_slots(source, instance),
            standby=read_standby(source.table(STANDBY), airports, codes, names, settings.week_of),
            frequencies=read_frequencies(source.table(FREQUENCIES), codes),
        )
    findings.raise_problems()

    if planned and (legs is None or "" in (legs_table.cells("cost") if legs_table else ())):
        unpriced = [t.name for t in types.values() if t.cost_per_hour is None and t.cost_per_departure is None]
        if unpriced:
            findings.notes.append(
                f"leg costs of {', '.join(unpriced)} are estimated from seats alone; give cost_per_hour and"
                " cost_per_departure in the types table"
            )
    if undated := [a.tail for a in fleet.values() if types[a.type].limits.days is not None and not a.counters.checked]:
        findings.notes.append(f"no last_check is given for {', '.join(undated)}, so max_days holds only after a check")
    return replace(instance, notes=tuple(dict.fromkeys(findings.notes)))
