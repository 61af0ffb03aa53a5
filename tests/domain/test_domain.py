import datetime as dt

import pytest

from schedgen.domain.airport import Airport, distance_km
from schedgen.domain.clock import DAY, at_local, to_local


@pytest.mark.parametrize("date", [dt.date(2027, 3, 27), dt.date(2027, 7, 5), dt.date(2027, 10, 30)])
@pytest.mark.parametrize("hours", [(360, 1380), (270, 150), (150, 1440), (0, 120), (360, 360)])
@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Kolkata", "America/Cancun"])
def test_open_periods_are_the_open_minutes_even_when_clocks_change(date, hours, zone):
    airport, start = Airport("X", True, zone, *hours), at_local(date, 0, "UTC")
    listed = [m for first, last in airport.open_periods(start, start + 3 * DAY) for m in range(first, last + 1)]
    assert listed == [minute for minute in range(start, start + 3 * DAY + 1) if airport.is_open(minute)]


def test_a_skipped_time_means_the_change_and_a_repeated_one_its_first_occurrence():
    spring, autumn = (at_local(dt.date(2027, *day), 150, "Europe/Berlin") for day in ((3, 28), (10, 31)))
    assert to_local(spring, "Europe/Berlin").isoformat() == "2027-03-28T03:00:00+02:00"
    assert to_local(autumn, "Europe/Berlin").isoformat() == "2027-10-31T02:30:00+02:00"


def test_equator_to_pole_is_ten_thousand_kilometres():
    ends = (Airport("X", True, "UTC", position=position) for position in ((0, 30), (90, 0)))
    assert distance_km(*ends) == pytest.approx(10_000, rel=0.001)
