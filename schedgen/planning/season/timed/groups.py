"""A season's groups of aircraft. Each flows through one network from the first date to the last."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schedgen.domain.clock import DAY, WEEK, at_local
from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import Instance
from schedgen.domain.maintenance import Check
from schedgen.domain.season import Season
from schedgen.planning.data.arrays import Floats
from schedgen.planning.data.flight_option import FleetKind
from schedgen.planning.timed.model.groups import TimedGroup, choices_of_base

MARGIN = 4 * DAY
"""No flight of a date moves further than this from it."""


def daily_rents(aircraft: Aircraft, season: Season) -> Floats:
    """By day from the season's first Monday. Infinite if the aircraft cannot be had, as outside the season."""
    rents = np.full(7 * len(season.mondays), math.inf)
    for day, date in enumerate(season.dates, start=season.first.weekday()):
        if aircraft.is_available(date):
            rents[day] = aircraft.rent_on(date)
    return rents


def season_groups(instance: Instance, season: Season) -> list[TimedGroup]:
    """Tails that can stand in for each other on every date. A flow cannot tell which of its aircraft flies, so a tail
    is a group by itself if that matters: for its positioning, or without daily rotations for its rent or its checks.
    """
    first, last = at_local(season.first, -MARGIN, "UTC"), at_local(season.last, MARGIN, "UTC")
    subfleets = defaultdict[tuple[Aircraft, tuple[Check, ...], bytes, str], list[str]](list)
    for tail, aircraft in instance.fleet.items():
        own = (check for check in instance.checks if check.tail == tail and check.start < last and first < check.end)
        checks, rents = tuple(replace(check, tail="") for check in own), daily_rents(aircraft, season)
        is_rented = bool((np.isfinite(rents) & (rents > 0)).any())
        is_alone = aircraft.positioning or (not instance.flies_daily(aircraft) and (is_rented or checks))
        subfleets[aircraft.during(season.dates).terms, checks, rents.tobytes(), tail if is_alone else ""].append(tail)
    groups: list[TimedGroup] = []
    for (terms, checks, *_), tails in subfleets.items():
        kind, longest = FleetKind(terms.type, instance.flies_daily(terms)), instance.longest_away(terms)
        period = last - first + 2 * WEEK  # so long that no string reaches its end
        for bases in choices_of_base(instance, terms, checks):
            groups.append(TimedGroup(terms, tuple(tails), kind, bases, longest, checks, len(groups), first, period))
    return groups


def freed(groups: Sequence[TimedGroup], number: int, base: str | None) -> TimedGroup:
    """For a relaxation: some groups of one kind as one, which has no checks and whose strings are not whole trips.

    Its terms name the base that they all have, if its trips are to be relaxed as in away.py.
    """
    tails = tuple(dict.fromkeys(tail for group in groups for tail in group.tails))
    terms, longest = Aircraft("", groups[0].kind.type, base, baseless=True), max(own.longest_away for own in groups)
    return replace(groups[0], terms=terms, tails=tails, bases=(), checks=(), longest_away=longest, pool=number)
