"""The tables and settings of the whole charter problem."""

import datetime as dt

import pytest

from schedgen import InputError, read_instance
from schedgen.domain.airport import Daily
from schedgen.domain.fleet import Handling
from schedgen.domain.steering import Steer
from tests.builders import FILES, write_instance

RENTAL = "tail,type,base,days,available_from,available_until,pick_up,return_to,positioning\n"


def read(tmp_path, **tables):
    return read_instance(write_instance(tmp_path, **tables))


def test_curfews_handling_and_steering(tmp_path):
    instance = read(
        tmp_path,
        curfews="Airport;Start;End;Days\nlepa;2300;5:00;\nPMI;13:00;15:00;Sa, So\n",
        handling="airport,type,turnaround,barred\npmi,b738,1:10,\nHAM,B738,,Yes\n",
        steering="rule,day,origin,destination,type,flights,departure\nPin,10.07.2027,dus,PMI,,2,0630\nforbid,Mo-Di,,PMI,a320,,\n",
    )
    assert instance.airports["PMI"].curfews == (Daily(1380, 1739), Daily(780, 899, frozenset({5, 6})))
    assert instance.handling == {("PMI", "B738"): Handling(70), ("HAM", "B738"): Handling(None, True)}
    forbidden = (Steer("forbid", day, None, "PMI", "A320") for day in (0, 1))
    assert instance.steering == (Steer("pin", 5, "DUS", "PMI", None, 2, 390, dt.date(2027, 7, 10)), *forbidden)


def test_a_rental_works_from_where_it_is_picked_up(tmp_path):
    aircraft = read(tmp_path, fleet=RENTAL + "R,A320,,6,14:00,01:00,HAM,DUS,€ 900\n").fleet["R"]
    assert (aircraft.base, aircraft.pick_up, aircraft.return_to, aircraft.positioning) == ("HAM", None, "DUS", 900)
    assert (aircraft.available_from, aircraft.available_until) == (840, 1500)


@pytest.mark.parametrize("text", ["[0.5, 1, 3]", '"0,5; 1; 3"', '"0.5 1 3"', '"0.5,1,3"'])
def test_steps_of_the_penalty(tmp_path, text):
    assert read(tmp_path, settings=FILES["settings.toml"] + f"spill_penalty = {text}").settings.spill_penalty == (
        0.5,
        1,
        3,
    )


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"settings": "spill_penalty = [2, 1]"}, "is not a convex penalty"),
        ({"settings": 'spill_penalty = "1,5"'}, "one number or two"),
        ({"curfews": "airport,start,end\nPMI,10:00,10:00\n"}, "curfews.csv, row 2, column end"),
        ({"handling": "airport,type,turnaround\nPMI,A320,50\nPMI,A320,60\n"}, "row 2 says otherwise"),
        ({"steering": "rule,day,origin,destination\npin,,DUS,PMI\n"}, "column day: is blank"),
        ({"steering": "rule,day,origin,departure\nforbid,Sat,DUS,06:00\n"}, "only for a pin"),
        ({"steering": "rule,day\nforbid,Sat\n"}, "say what is forbidden"),
        ({"fleet": RENTAL + "R,A320,,6,,,PMI,,\n"}, "column base: is blank"),
        ({"fleet": RENTAL + "R,A320,DUS,67,,,HAM,DUS,\n"}, "a row of its own"),
    ],
)
def test_faults(tmp_path, tables, expected):
    with pytest.raises(InputError) as caught:
        read(tmp_path, **tables)
    assert [expected in problem for problem in caught.value.problems] == [True]
