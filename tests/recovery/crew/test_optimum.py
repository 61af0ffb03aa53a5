import random
from dataclasses import replace

import pytest

from schedgen import StandardRules, build_rosters
from schedgen.domain.crew import Complement, Crew, CrewMember
from schedgen.domain.disruption import Disruption
from schedgen.rules.crew import crew_violations
from tests.recovery import cases
from tests.recovery.crew.cases import brute_force, random_case


@pytest.mark.parametrize("seed", range(40))
def test_small_cases_match_brute_force_and_never_pass_the_sequential_cost(seed):
    situation = random_case(seed)
    assert crew_violations(situation.instance, situation.schedule, StandardRules(situation.instance)) == []
    integrated, sequential = (cases.solved(situation, sequential=choice) for choice in (False, True))
    assert integrated.cost == pytest.approx(brute_force(situation))
    assert integrated.bound <= integrated.cost <= sequential.cost <= sequential.do_nothing_cost


@pytest.mark.parametrize("seed", range(30))
def test_with_checks_ferries_and_obstacles_every_flown_flight_has_its_crew(seed):
    situation, pick = cases.random_case(seed, maintenance=seed % 2, obstacles=True, oddities=True), random.Random(seed)
    members = {
        f"C{n}": CrewMember(f"C{n}", "pilot", "AB"[n % 2], frozenset(pick.choice(["SL", "SL", "S"]))) for n in range(8)
    }
    instance = replace(situation.instance, crew=Crew(members, {name: {"pilot": Complement(1, 1)} for name in "SL"}))
    schedule = build_rosters(instance, situation.schedule).schedule
    absence = Disruption("absent", pick.choice(list(schedule.rosters)), situation.now, situation.now + 300)
    situation = replace(situation, instance=instance, schedule=schedule, disruptions=(*situation.disruptions, absence))
    result = cases.solved(situation, time_limit=1.5)
    at_work = {(t.flight, t.start) for own in result.schedule.rosters.values() for t in own if t.activity == "operate"}
    assert {
        (f.number, f.departure) for f in result.schedule.flights if situation.now <= f.departure < situation.until
    } <= at_work
    assert result.cost <= result.do_nothing_cost
