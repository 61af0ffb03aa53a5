"""Small seasons of timed flights, and their optimum by brute force."""

import datetime as dt
import random
from collections import Counter
from dataclasses import replace

from schedgen.domain.fleet import Spell
from schedgen.domain.season import Season, Stay
from schedgen.domain.slots import SlotSeries
from schedgen.domain.standby import Standby
from tests.builders import MONDAY
from tests.timed.cases import DAY, _lines, days_later, tiny_week
from tests.timed.wild import wild_week


def tiny_season(seed, later=0):
    """A tiny week's Tuesday to Friday, that many days later. Round trips leave on Wednesday, for one night."""
    week = tiny_week(seed)
    week = replace(week, markets=tuple(own if own.one_way else replace(own, day=2) for own in week.markets))
    checks = tuple(replace(own, start=own.start + later * DAY, end=own.end + later * DAY) for own in week.checks)
    stays = []
    for row, (market, moved) in enumerate(zip(week.markets, days_later(week, later).markets, strict=True)):
        out = MONDAY + dt.timedelta(market.day + later)
        stays.append(Stay(moved, out, out + dt.timedelta(not market.one_way), row))
    season = Season(MONDAY + dt.timedelta(1 + later), MONDAY + dt.timedelta(4 + later), tuple(stays))
    return replace(days_later(week, later), markets=(), checks=checks, season=season)


def timed_brute_force(seed):
    """The best of all pairs of lines. An aircraft with no base need not end where it began."""
    instance = tiny_season(seed)
    markets = [stay.market for stay in instance.season.stays]
    ways_back = [replace(market, day=3, window=None) for market in markets if not market.one_way]
    week = replace(instance, markets=(*markets, *ways_back))

    def revenue(seats):
        total, back = 0, len(markets)
        for number, market in enumerate(markets):
            carried = min(market.passengers, seats[number, "out"])
            if not market.one_way:
                carried, back = min(carried, seats[back, "back"]), back + 1
            total += market.revenue * (carried - 0.5 * max(market.contracted - carried, 0))
        return total

    def cheapest(aircraft):
        useful = {(n, "out") for n in range(len(markets))} | {(len(markets) + n, "back") for n in range(len(ways_back))}
        costs = {}
        for (_, seats), cost in _lines(week, aircraft).items():
            key = frozenset(own for own in seats if own[0] in useful)
            costs[key] = min(cost, costs.get(key, cost))
        return costs.items()

    first, second = map(cheapest, week.fleet.values())
    return max(revenue(Counter(dict(a)) + Counter(dict(b))) - x - y for a, x in first for b, y in second)


def wild_season(seed):
    """A wild week for up to four weeks, often across a clock change, with the rules that only a season has."""
    pick, week = random.Random(seed), wild_week(seed)
    first = week.settings.week_of - dt.timedelta(pick.randrange(10))
    season = Season(first, first + dt.timedelta(pick.choice([16, 20, 24])))
    markets = [
        replace(market, other_days=frozenset({(market.day + 1) % 7}), shift_cost=15) if pick.random() < 0.2 else market
        for market in week.markets
    ]
    stays = [
        Stay(market.scaled(pick.choice([0.6, 1, 1.3])), out, out + dt.timedelta(nights), row)
        for row, market in enumerate(markets)
        for nights in [0 if market.one_way else pick.choice([7, 7, 6, 8])]
        for out in season.dates
        if out.weekday() == market.day and out + dt.timedelta(nights) in season
    ]
    last = week.fleet["P2"]
    spells = (Spell(season.dates[8], season.last, last.days, last.rent + 500 * (seed % 3)),)
    day = markets[0].day
    slots = tuple(
        SlotSeries("H1", direction, day, time, end=season.dates[10] if time % 120 else None, tolerance=60)
        for direction, times in (("departure", (360, 540, 840)), ("arrival", (720, 900, 1200)))
        for time in times
    )
    changes = [
        {"series_cost": 900},
        {"night_cost": 2500, "spacing": 90},
        {"knock_on_cost": 60, "crew_away_cost": 1500},
        {"new_slot_cost": 1000},
        {},
    ]
    airports = dict(week.airports, H0=replace(week.airports["H0"], night_movements=pick.choice([None, 1])))
    return replace(
        week.with_aircraft([replace(last, spells=spells)] * (seed % 2)),
        settings=replace(week.settings, **pick.choice(changes)),
        airports=airports,
        markets=tuple(markets),
        season=replace(season, stays=tuple(stays)),
        via=frozenset({("H0", "H1"), ("A0", "A1")} if seed % 7 == 3 else ()),
        slots={"H1": slots} if seed % 3 == 1 else {},
        standby=(Standby("H0", day, 480, 660),) if seed % 6 == 2 else (),
    )
