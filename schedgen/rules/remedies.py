"""Violations summed up by rule, each with the change to the instance that would allow them.

A change with values is never a guess: the schedule is checked again with it, and `lifted` counts what went away.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.rules.relaxations import RELAXATIONS, Relaxation
from schedgen.rules.violation import Violation

Checker = Callable[[Instance], list[Violation]]

HINTS = {
    "leg": "a row in legs, or range_km in types",
    "barred": "barred in handling",
    "seats": "seats in types",
    "block_time": "the setting block_tolerance, or block_minutes in legs",
    "turnaround": "turnaround in airports or handling",
    "opening_hours": "opens and closes in airports, or the curfews table",
    "holiday_hours": "earliest_departure and latest_arrival in airports",
    "slots": "movements_per_hour in airports",
    "slot_held": "the slots table, or slot_tolerance and new_slot_cost in settings; see 'schedgen slots'",
    "night_quota": "night_movements in airports",
    "spacing": "spacing in settings",
    "standby": "the standby table",
    "fleet": "more rows in fleet",
    "availability": "days, available_from and available_until in fleet",
    "maintenance": "the checks table",
    "base": "base in fleet, or max_hours_away in types",
    "hours_away": "max_hours_away in types, or base none in fleet",
    "parking": "parking in airports",
    "day": "max_hours_away in types, or the schedule's column day",
    "round_trips": "the setting max_round_trips",
    "spill": "max_spill in demand, or the setting max_total_spill",
    "pinned": "the steering table",
    "forbidden": "the steering table",
    "least_frequency": "min_flights and max_days_apart in frequencies",
    "most_frequency": "max_flights and min_days_apart in frequencies",
}
"""Where each rule is set. The other rules are mended in the schedule."""


class ViolationGroup(NamedTuple):
    """The violations of one rule. Without a `remedy`, the `hint` says where to look."""

    rule: str
    violations: list[Violation]
    hint: str | None
    remedy: Relaxation | None = None
    lifted: int = 0


class Diagnosis(NamedTuple):
    """The groups, largest first. `left` counts by rule what is broken with all their remedies, if there are any."""

    groups: list[ViolationGroup]
    left: Counter[str] | None


def grouped(broken: Sequence[Violation]) -> Diagnosis:
    """With hints alone."""
    by_rule = defaultdict[str, list[Violation]](list)
    for violation in broken:
        by_rule[violation.rule].append(violation)
    groups = [ViolationGroup(rule, own, HINTS.get(rule)) for rule, own in by_rule.items()]
    return Diagnosis(sorted(groups, key=lambda group: -len(group.violations)), None)


def diagnose(instance: Instance, schedule: Schedule, broken: Sequence[Violation], check: Checker) -> Diagnosis:
    """With remedies. `check` lists what the schedule breaks under a changed instance."""
    groups = {group.rule: group for group in grouped(broken).groups}
    before = Counter(violation.rule for violation in broken)
    relaxed, left = instance, before
    for rule, relaxations in RELAXATIONS.items():
        if not left[rule] or rule not in groups:
            continue
        # A remedy is tried by itself, to count what it lifts, and with those before it, to see what is left.
        trials = []
        for remedy in relaxations(instance, schedule, groups[rule].violations):
            lifted = before[rule] - sum(violation.rule == rule for violation in check(remedy.apply(instance)))
            if lifted > 0:
                trials.append((remedy, lifted, Counter(own.rule for own in check(remedy.apply(relaxed)))))
        if trials:
            remedy, lifted, left = min(trials, key=lambda trial: trial[2].total())
            groups[rule] = groups[rule]._replace(remedy=remedy, lifted=lifted)
            relaxed = remedy.apply(relaxed)
    return Diagnosis(list(groups.values()), None if relaxed is instance else left)
