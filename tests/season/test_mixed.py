"""Every rule that untimed days keep, in a season. A solve raises an error if the independent rules reject its plan."""

import datetime as dt
import math
import random
from dataclasses import replace

import pytest

from schedgen import InfeasibleError, evaluate, solve_season
from schedgen.domain.fleet import Spell
from schedgen.domain.season import Season, Stay
from schedgen.planning.tuning.season import SEASON, SPLIT
from tests.builders import tune
from tests.planning.exhaustive import Exhaustive
from tests.planning.test_mixed import mixed


def mixed_season(seed):
    pick, instance = random.Random(seed), mixed(seed, 3)
    first = instance.settings.week_of - dt.timedelta(pick.randrange(10))
    season = Season(first, first + dt.timedelta(27))
    stays = [
        Stay(market.scaled(pick.choice([0.6, 1, 1.3])), out, out + dt.timedelta(nights), row)
        for row, market in enumerate(instance.markets)
        for nights in [pick.choice([7, 7, 10, 14])]
        for out in season.dates
        if out.weekday() == market.day and out + dt.timedelta(nights) in season
    ]
    last = list(instance.fleet.values())[-1]
    spells = (Spell(season.dates[8], season.last, last.days, last.rent),)
    untimed = {"max_total_spill": None, "symmetric": True, "reposition": False}
    settings = replace(instance.settings, **untimed, series_cost=pick.choice([0, 0, 900]))
    instance = instance.with_aircraft([replace(last, spells=spells)] * (seed % 2))
    return replace(instance, settings=settings, via=frozenset(), season=replace(season, stays=tuple(stays)))


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 12, 32, 61, 116])
def test_the_method_for_large_seasons_does_as_well_without_the_compact_mip(seed, monkeypatch):
    instance, found = mixed_season(seed), []
    tune(monkeypatch, SPLIT, descents=15)
    for most in SEASON.compact_segments, 0:
        tune(monkeypatch, SEASON, compact_segments=most)
        result = solve_season(instance, workers=1)
        checked = evaluate(instance, result.schedule).summary
        assert (checked["violations"], checked["value"]) == ([], pytest.approx(result.summary["value"]))
        found.append(result)
    with_mip, without = found
    assert without.summary["value"] == pytest.approx(with_mip.summary["value"])
    assert without.summary["value"] <= min(with_mip.bound, without.bound) + 0.1


def test_a_pin_that_no_rotation_can_fly_is_named_on_each_of_its_dates(monkeypatch):
    week = mixed(5, 3)
    markets = tuple(replace(market, max_spill=None) for market in week.markets)
    unlimited = replace(week, markets=markets, settings=replace(week.settings, max_total_spill=None))
    assert Exhaustive(unlimited).best_value() == -math.inf < Exhaustive(replace(unlimited, steering=())).best_value()
    tune(monkeypatch, SPLIT, descents=15)
    instance = mixed_season(5)
    with pytest.raises(InfeasibleError) as error:
        solve_season(instance, workers=1)
    named = [conflict.text[:10] for conflict in error.value.conflicts if "is pinned" in conflict.text]
    assert named == [str(date) for date in instance.season.dates if date.weekday() == 0]
