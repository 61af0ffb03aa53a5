"""Seasons of timed flights. A solve itself raises an error if the independent rules reject its plan or its value."""

import pytest

from schedgen import evaluate, solve_season
from tests.season.timed_cases import timed_brute_force, tiny_season


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6])
def test_tiny_seasons_match_brute_force_wherever_the_week_turns(seed):
    instance = tiny_season(seed, later=seed % 7)
    result = solve_season(instance)
    assert (result.status, result.summary["value"]) == ("optimal", pytest.approx(timed_brute_force(seed)))
    assert evaluate(instance, result.schedule).summary["violations"] == []
