"""The built-in crew rules, on rosters worked out by hand."""

import datetime as dt
from dataclasses import replace

import pytest

from schedgen import CrewMember, Roster, StandardRules, Task
from tests.recovery.cases import airline, at

MEMBER = CrewMember("x", "pilot", "A", frozenset("T"))


def tasks(text):
    spans = (part.split() for part in text.split(","))
    return [Task(kind[0] if kind else "operate", a, "A", "A", at(a), at(b), at(a)) for a, b, *kind in spans]


def faults(text, member=MEMBER, planned=(), now=0):
    return [(f.rule, f.by) for f in StandardRules(airline([])).faults(Roster(member, tasks(text), planned, now))]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("8:00 12:00, 16:00 20:00", []),  # 13 hours from 07:00
        ("8:00 12:00, 16:00 20:01", [("duty", 1)]),
        ("8:00 10:00, 11:00 12:00, 16:00 20:00", [("duty", 30)]),  # a third leg takes half an hour off
        ("4:00 8:00, 11:00 15:00", [("duty", 60)]),  # 11 hours from 03:00
        ("8:00 12:00, 20:00 22:30 deadhead", []),  # 16 hours to release
        ("8:00 12:00, 20:00 22:40 deadhead", [("duty", 10)]),
        ("8:00 14:00, 14:30 19:45", [("block_hours", 15)]),
        ("8:00 10:00, 21:30 23:00", []),  # 30 + 600 + 60 minutes make a rest
        ("8:00 12:00, 16:00 20:00, 32:00 33:00", [("rest", 180)]),  # 10:30 of rest after 13:30 of duty
        (", ".join(f"{8 + 24 * day}:00 {15 + 24 * day}:00" for day in range(6)), [("weekly_block_hours", 120)]),
    ],
)
def test_limits_hold_to_the_minute(text, expected):
    assert faults(text) == expected


def test_days_off_are_weekdays_or_dates():
    for member in replace(MEMBER, days_off=frozenset({1})), replace(MEMBER, dates_off=frozenset({dt.date(2027, 7, 6)})):
        assert (faults("22:00 24:00", member), faults("22:00 24:01", member)) == ([], [("day_off", 1)])


def test_notice_is_long_for_the_free_and_short_on_standby():
    assert faults("12:00 13:00", now=at("6:00")) == [("notice", 300)]
    assert faults("12:00 13:00", planned=tasks("6:00 14:00 standby"), now=at("10:15")) == [("notice", 15)]


def test_a_duty_begins_as_planned_for_those_already_on_their_way():
    planned = tasks("8:00 12:00, 16:00 20:00")
    assert faults("9:00 13:00, 17:00 21:00", planned=planned, now=at("5:00")) == []
    assert faults("9:00 13:00, 17:00 21:00", planned=planned, now=at("6:30")) == [("duty", 60)]
