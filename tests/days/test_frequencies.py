"""A route's least and most flights in a week: the table, the rule and both forms of the optimiser."""

import random
from dataclasses import replace

import pytest

import schedgen
from schedgen.domain.demand import Market
from schedgen.domain.frequency import Frequency
from schedgen.domain.schedule import Flight, Schedule
from schedgen.planning.tuning.annealing import ANNEALING, AnnealingRun
from schedgen.planning.tuning.day import ROOT
from schedgen.rules.frequencies import frequency_conflicts, frequency_violations
from tests.builders import abroad, home, tiny, tune, write_instance
from tests.days.cases import highs_optimum, keeps

LIMITS = [(2, 2, 0, None), (3, 3, 2, None), (0, 1, 0, None), (1, 3, 3, 4), (2, 3, 0, 7), (0, 3, 1, 3)]


def busy_weekend(seed, limits):
    """One aircraft makes one round trip a day. Everybody wants the weekend, and some will take other days."""
    pick = random.Random(seed)
    markets = [
        Market(day, "H1", resort, pick.randint(80, 330), pick.randint(30, 60), shift_cost=pick.choice([0, 5, 12]))
        for resort, day in (("A", 5), ("A", 6), ("B", 5))
    ]
    markets = [replace(market, other_days=frozenset(pick.sample(range(7), 3 * (seed % 3)))) for market in markets]
    instance = tiny([home("H1"), abroad("A"), abroad("B")], markets, block=400, max_round_trips=1)
    return replace(instance, frequencies=(Frequency("H1", "A", *limits),))


def with_every_day_open(instance):
    """The oracle counts only flights on days with demand, so give each day a passenger who pays nothing."""
    return replace(instance, markets=(*instance.markets, *(Market(day, "H1", "A", 1, 0) for day in range(7))))


@pytest.mark.parametrize("seed", range(len(LIMITS)))
def test_both_forms_have_the_optimum_of_highs(seed, monkeypatch):
    instance = busy_weekend(seed, LIMITS[seed])
    best = highs_optimum(with_every_day_open(instance))
    all_day = tuple(replace(market, window=(0, 1400)) for market in instance.markets)
    tune(monkeypatch, ANNEALING, from_rotations=seed % 2 * 300, first_runs=(AnnealingRun(10, 200),))
    tune(monkeypatch, ROOT, smooth_pooled_from=seed % 2 * 300)
    for form in instance, replace(instance, markets=all_day):
        result = schedgen.solve(form, workers=1)
        assert (result.status, result.profit) == ("optimal", pytest.approx(best))


def test_the_rule_accepts_just_the_weeks_that_keep_the_limits():
    pick = random.Random(0)
    for _ in range(600):
        frequency, counts = (
            Frequency("H1", "A", *pick.choice(LIMITS)),
            [pick.choice([0, 0, 0, 1, 1, 2]) for _ in range(7)],
        )
        flights = [Flight("X", day, "P1", "H1", "A", 0, 1) for day, count in enumerate(counts) for _ in range(count)]
        others = Flight("F", 0, "P1", "H1", "A", 0, 1, is_ferry=True), Flight("B", 0, "P1", "A", "H1", 0, 1)
        instance, week = replace(tiny([], []), frequencies=(frequency,)), Schedule((*flights, *others))
        broken = [*frequency_violations(instance, week), *frequency_conflicts(instance, week)]
        assert (not broken) == keeps(frequency, counts)


def test_a_frequency_that_the_fleet_cannot_fly_is_named():
    instance = busy_weekend(0, (2, 2, 0, None))
    instance = instance.with_aircraft([replace(instance.fleet["P1"], days=frozenset({5, 6}))])
    with pytest.raises(
        schedgen.InfeasibleError, match="H1-A has 6 days between flights, from Sun to Sat; the most is 4"
    ):
        schedgen.solve(instance, workers=1)


@pytest.mark.parametrize(
    ("row", "text"),
    [
        ("DUS,PMI,3,2,,", "2 is fewer than the 3 that min_flights asks for"),
        ("DUS,PMI,,2,,3", "2 is fewer than the 3 that max_days_apart asks for"),
        ("DUS,PMI,3,,3,", "3 leaves no room in a week for the 3 flights"),
        ("DUS,PMI,,,,", "has no limit"),
        ("DUS,DUS,1,,,", "is the origin too"),
        ("DUS,PMI,1,,,\nDUS,PMI,,4,,", "DUS-PMI is in row 2 too"),
        ("DUS,PMI,,,,8", "max_days_apart"),
    ],
)
def test_a_row_that_no_week_could_keep_is_refused(tmp_path, row, text):
    table = f"origin,destination,min_flights,max_flights,min_days_apart,max_days_apart\n{row}\n"
    with pytest.raises(schedgen.InputError, match=text):
        schedgen.read_instance(write_instance(tmp_path, frequencies=table))
