"""SSIM and workbooks, there and back. The records here are laid out by hand, not by our own writer."""

import datetime as dt
import random
from dataclasses import replace
from functools import cache

import pytest
import ssim

from schedgen import InputError, evaluate, export, read_instance, read_schedule, solve
from schedgen.domain.clock import WEEK, at_local, to_local
from schedgen.domain.schedule import Flight, Schedule
from tests.builders import random_instance, write_instance


@pytest.fixture
def instance(tmp_path):
    airports = "airport,role\nDUS,home\nHAM,home\nPMI,abroad\nAYT,abroad\n"
    return read_instance(write_instance(tmp_path / "week", airports=airports))


def leg(period="05JUL2711JUL27", days="     6 ", out="DUS0600+0200", to="PMI0820+0200", **more):
    head = f"3 {more.get('airline', 'XC'):3}{more.get('number', 100):4}01{more.get('leg', 1):02}C{period}{days}"
    times = f"{out[:7]}{out[3:]}  {to[:7]}{to[3:]}  "
    line = f"{head}{more.get('rate', ' ')}{times}{more.get('type', '738')}".ljust(137) + more.get("onward", "")
    return line.ljust(192) + more.get("variation", "  ")


def read(tmp_path, instance, *legs, mode="L", more=""):
    lines = ["1AIRLINE STANDARD SCHEDULE DATA SET", f"2{mode}XC      S27 28MAR2730OCT27", *legs, "5 XC"]
    text = "".join(f"{line:194}{number:06}\r\n" for number, line in enumerate(lines, start=1))
    (tmp_path / "schedule.txt").write_text(text + "0" * 200 + "\n" + more)
    return read_schedule(tmp_path / "schedule.txt", instance)


def utc(schedule):
    return [(f"{to_local(f.departure, 'UTC'):%m-%d %H:%M}", f.arrival - f.departure) for f in schedule.flights]


@pytest.mark.parametrize(
    ("record", "mode", "expected"),
    [
        (leg(), "L", [("07-10 04:00", 140)]),
        (leg(), "U", [("07-10 06:00", 140)]),
        (leg(days="1 3    "), "L", [("07-05 04:00", 140), ("07-07 04:00", 140)]),
        (leg("16OCT2700XXX00"), "U", [("10-16 06:00", 140), ("10-23 06:00", 140), ("10-30 06:00", 140)]),
        (leg("10JUL2731JUL27", rate="2"), "U", [("07-10 06:00", 140), ("07-24 06:00", 140)]),
        (leg(out="DUS2140+0200", to="PMI2400+0200"), "L", [("07-10 19:40", 140)]),
        (leg(out="DUS2400+0200", to="PMI0220+0200"), "L", [("07-10 22:00", 140)]),
        (leg(out="DUS2300+0200", to="PMI0120+0200"), "L", [("07-10 21:00", 140)]),
        (leg(out="DUS2300+0200", to="PMI0120+0200", variation="01"), "L", [("07-10 21:00", 140)]),
        (leg(out="AYT0010+0300", to="DUS2345+0200", variation="0A"), "L", [("07-09 21:10", 35)]),
        (leg("24OCT2731OCT27", "      7"), "L", [("10-24 04:00", 140), ("10-31 05:00", 140)]),
    ],
)
def test_periods_days_and_times(tmp_path, instance, record, mode, expected):
    assert utc(read(tmp_path, instance, record, mode=mode)) == expected


@pytest.mark.parametrize(
    ("period", "days", "variation"),
    [("11JUL2711JUL27", "      7", "11"), ("05JUL2711JUL27", "     6 ", "11"), ("05JUL2711JUL27", "     6 ", "  ")],
)
def test_the_second_leg_of_a_flight_leaves_after_midnight(tmp_path, instance, period, days, variation):
    first = leg(out="DUS2100+0200", to="PMI2320+0200")
    schedule = read(
        tmp_path, instance, first, leg(period, days, "PMI0010+0200", "AYT0410+0300", leg=2, variation=variation)
    )
    assert utc(schedule) == [("07-10 19:00", 140), ("07-10 22:10", 180)]
    assert len(schedule.lines()) == 1


def test_two_seasons_a_carrier_with_a_digit_and_a_leg_listed_twice(tmp_path, instance):
    winter = ["2U5Y      W27 31OCT2725MAR28", leg("06NOV2706NOV27", airline="5Y"), "5 5Y"]
    schedule = read(tmp_path, instance, leg(), leg(), more="\n".join(winter))
    assert [flight.number for flight in schedule.flights] == ["XC100", "5Y100"]
    assert utc(schedule) == [("07-10 04:00", 140), ("11-06 06:00", 140)]
    assert "1 flights are listed twice" in schedule.notes[0]


def test_onward_flights_make_the_rotations(tmp_path, instance):
    instance = instance.with_aircraft([replace(instance.fleet["D-ÄBC"], tail="SECOND")])
    outs = [leg(number=100, onward="XC  103"), leg(out="DUS0630+0200", to="PMI0850+0200", number=102, onward="XC  101")]
    backs = [leg(out=f"PMI{h}00+0200", to=f"DUS{h + 2}20+0200", number=n) for h, n in ((10, 101), (11, 103))]
    lines = read(tmp_path, instance, *outs, *backs).lines().values()
    assert sorted([flight.number for flight in line] for line in lines) == [["XC100", "XC103"], ["XC102", "XC101"]]


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (leg(out="LHR0600+0100"), "line 3: airport 'LHR' is not in the airports table"),
        (leg(type="77W"), "no type has the code '77W'"),
        (leg(out="DUS2560+0200"), "'2560' is not a time"),
        (leg("31JUN2711JUL27"), "'31JUN27' is not a date"),
        (leg(days="Mo-Fr  "), "not days of operation"),
        ("9 nonsense", "not an SSIM record"),
    ],
)
def test_faults(tmp_path, instance, record, expected):
    with pytest.raises(InputError, match=expected):
        read(tmp_path, instance, record)


def plain(schedule):
    return sorted(
        (f.number, f.day, f.tail, f.origin, f.destination, f.departure, f.arrival, f.is_ferry) for f in schedule.flights
    )


@cache
def planned(seed):
    instance = random_instance(seed, days=2, aircraft=4)
    return instance, solve(instance)


FORMS = [("a.ssim", False), ("a.ssim", True), ("a.xlsx", False), ("a.csv", False)]


@pytest.mark.parametrize(("name", "local"), FORMS)
def test_plans_come_back_with_the_same_flights_and_profit(tmp_path, name, local):
    overnight = clock_changes = 0
    for seed in range(14):
        instance, result = planned(seed)
        export(instance, result.schedule, tmp_path / name, local=local)
        back = read_schedule(tmp_path / name, instance)
        assert plain(back) == plain(result.schedule)
        found = evaluate(instance, back)
        assert (found.profit, found.summary["violations"]) == (pytest.approx(result.profit), [])
        overnight += (result.flights["departure"].str[:10] != result.flights["arrival"].str[:10]).any()
        clock_changes += result.flights.query("origin.str.startswith('H')")["departure"].str[-6:].nunique() > 1
    assert overnight > 1
    assert clock_changes > 1


@pytest.mark.parametrize(("name", "local"), FORMS)
@pytest.mark.parametrize("seed", range(8))
def test_any_lines_of_flights_come_back(tmp_path, instance, name, local, seed):
    """Through the repeated hour, with odd and repeated numbers, several legs under one, ferries and weekly series."""
    pick, flights = random.Random(seed), []
    for tail in instance.fleet:
        now, here = at_local(dt.date(2027, 10, 30), pick.randrange(1200, 1600), "Europe/Berlin"), "DUS"
        for _ in range(8):
            there, block = pick.choice([code for code in instance.airports if code != here]), pick.randrange(35, 240)
            number = pick.choice(["XC1", "XC1", "XC1", "5Y22A", "0738", "=NA", "ABC123", "XC007"])
            day = to_local(now - 180, "Europe/Berlin").weekday()
            flight = Flight(number, day, tail, here, there, now, now + block, is_ferry=pick.random() < 0.2)
            flights += [
                replace(flight, departure=now + n * WEEK, arrival=now + block + n * WEEK) for n in (-2, -1, 0, 2)
            ]
            now, here = now + block + pick.randrange(20, 90), there
    export(instance, Schedule(tuple(flights)), tmp_path / name, local=local)
    without_days = [
        sorted(row[:1] + row[2:] for row in plain(s))
        for s in (read_schedule(tmp_path / name, instance), Schedule(tuple(flights)))
    ]
    assert without_days[0] == without_days[1]


@pytest.mark.parametrize("local", [False, True])
def test_an_independent_parser_reads_our_file(tmp_path, instance, local):
    start = at_local(dt.date(2027, 7, 5), 360, "Europe/Berlin")
    days = [0, 2, 7, 9, 14, 23]
    flights = [Flight("XC100", d % 7, "D-ÄBC", "DUS", "PMI", start + d * 1440, start + d * 1440 + 140) for d in days]
    export(instance, Schedule(tuple(flights)), tmp_path / "a.ssim", local=local)
    lines = (tmp_path / "a.ssim").read_text("ascii").splitlines()
    records = [line for line in lines if line[0] != "0"]
    assert ({len(line) for line in lines}, len(lines) % 5) == ({200}, 0)
    assert [int(line[194:]) for line in records] == list(range(1, len(records) + 1))
    assert records[-1][187:194] == f"{len(records) - 1:06}E"
    assert sum(line[0] == "3" for line in records) < len(days)
    slots = [slot for slot in ssim.expand_slots(ssim.read(str(tmp_path / "a.ssim"))) if slot["ad"] == "D"]
    assert sorted(slot["date"] for slot in slots) == [str(dt.date(2027, 7, 5) + dt.timedelta(day)) for day in days]
    fields = "flight_number", "departure_station", "arrival_station", "aircraft_type"
    assert {(*map(slot.get, fields), slot["scheduled_time_of_aircraft_departure"][:4]) for slot in slots} == {
        ("100", "DUS", "PMI", "738", "0600" if local else "0400")
    }
