"""Chain a season's strings into lines, one for each tail."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import cycle, islice

import numpy as np

from schedgen.domain.clock import Minute
from schedgen.domain.delays import Delays
from schedgen.domain.schedule import Flight
from schedgen.planning.data.arrays import NONE, Ints
from schedgen.planning.season.timed.network import DatedNetwork
from schedgen.planning.season.timed.problem import SeasonProblem
from schedgen.planning.timed.model.strings import Strings

ABSORBS_ALL = 12
"""A buffer of this many times a late flight's mean delay is taken to pass nothing on."""


def tails_of(problem: SeasonProblem, strings: Strings, network: DatedNetwork) -> Ints:
    """Each string's tail, by its position in the fleet.

    It is that of the starting schedule if that is ready. Otherwise a daily rotation takes its group's first tail that
    is, so that like days get like tails, and any other string the one that has waited longest, which evens out buffers.
    """
    position = {tail: number for number, tail in enumerate(problem.instance.fleet)}
    starting = problem.request.start.schedule.flights if problem.request.start else ()
    own_tails = np.array([*(position[flight.tail] for flight in starting), NONE])
    wanted = own_tails[problem.options.kept[strings.option[:, 0]]]
    unused = {group.tails: [position[tail] for tail in group.tails] for group in problem.groups}
    unnamed = _first_stands(problem, strings, network)
    ready_at = defaultdict[tuple[int, int], dict[int, Minute]](dict)  # by group and airport, and then by tail
    ends, tails = problem.ends(strings), np.full(strings.size, NONE)
    order = np.lexsort((wanted == NONE, ends.leaves))
    fields = np.column_stack((order, *(field[order] for field in (strings.group, *ends, wanted))))
    for row, number, origin, leaves, destination, ready, tail in fields.tolist():
        group, here = problem.groups[number], ready_at[number, origin]
        spare = unused[group.tails] if unnamed[number, origin] else []
        if tail not in spare and here.get(tail, math.inf) > leaves:
            waiting = [own for own, since in here.items() if since <= leaves]
            if group.kind.daily:
                tail = min(waiting or spare)  # noqa: PLW2901
            else:
                tail = spare[0] if spare else min(waiting, key=here.__getitem__)  # noqa: PLW2901
        if tail in spare:
            spare.remove(tail)
            unnamed[number, origin] -= 1
        here.pop(tail, None)
        ready_at[number, destination][tail] = ready
        tails[row] = tail
    return tails


def _first_stands(problem: SeasonProblem, strings: Strings, network: DatedNetwork) -> Ints:
    """By group and airport, the aircraft that start the season there. Spare ones may fly where that costs nothing."""
    stands = np.zeros((len(problem.groups), len(problem.codes)), dtype=int)
    stands[network.group, network.airport] = network.least
    has_room = problem.is_home & np.array([problem.instance.airports[code].parking is None for code in problem.codes])
    is_anywhere_limited = any(airport.parking is not None for airport in problem.instance.airports.values())
    for number, group in enumerate(problem.groups):
        if group.terms.base:
            stands[number, problem.index[group.terms.base]] = group.size
        elif not group.bases and not is_anywhere_limited:
            leaving = problem.options.origin[strings.option[strings.group == number, 0]]
            busiest = np.argsort(-np.bincount(leaving, minlength=len(has_room)), kind="stable")
            for airport in islice(cycle(busiest[has_room[busiest]]), group.size - stands[number].sum()):
                stands[number, airport] += 1
    return stands


def hire_costs(problem: SeasonProblem, strings: Strings, tails: Ints) -> float:
    """The rent and positioning that the strings' own costs leave out."""
    fleet, options = problem.instance.fleet.values(), problem.options
    row, step = np.nonzero(strings.flown & (options.check_of[strings.option] == NONE))
    rents = np.array([problem.rents[aircraft.tail] for aircraft in fleet]).reshape(len(fleet), -1)
    flies = np.zeros(rents.shape, dtype=bool)
    flies[tails[row], options.day[strings.option[row, step]]] = True
    weeks = flies.reshape(len(fleet), -1, 7).any(axis=2).sum(axis=1)
    paid = np.array([group.terms.rent for group in problem.groups]) * problem.rotates
    return float(rents[flies].sum() - paid[strings.group].sum() + weeks @ [own.positioning for own in fleet])


def inherited_minutes(problem: SeasonProblem, strings: Strings, tails: Ints) -> float:
    """Very nearly the delay that all flights are expected to inherit."""
    options, delays = problem.options, problem.instance.settings.delays
    row, step = np.nonzero(strings.flown & (options.check_of[strings.option] == NONE))
    order = np.lexsort((strings.departure[row, step], tails[row]))
    tail, departure, busy = (
        tails[row][order],
        strings.departure[row, step][order],
        options.busy[strings.option[row, step]][order],
    )
    buffers = departure[1:] - departure[:-1] - busy[:-1]
    breaks = np.flatnonzero((tail[1:] != tail[:-1]) | (buffers >= ABSORBS_ALL * delays.minutes)).tolist()
    spans = zip([-1, *breaks], [*breaks, len(buffers)], strict=True)
    return sum(_inherited(delays, tuple(buffers[first + 1 : last].tolist())) for first, last in spans)


@lru_cache(maxsize=1 << 16)
def _inherited(delays: Delays, buffers: tuple[int, ...]) -> float:
    return sum(delays.inherited(buffers))


def flights_of(problem: SeasonProblem, strings: Strings, tails: Ints) -> Iterator[Flight]:
    """Only those of the starting schedule have numbers."""
    names, starting = (
        list(problem.instance.fleet),
        problem.request.start.schedule.flights if problem.request.start else (),
    )
    row, step = np.nonzero(strings.flown)
    fields = tails[row], strings.option[row, step], strings.departure[row, step]
    for tail, number, departure in np.column_stack(fields).tolist():
        option = problem.options.listed[number]
        if option.is_flight:
            name = "" if option.kept == NONE else starting[option.kept].number
            leg, times = (option.origin, option.destination), (departure, departure + option.block)
            yield Flight(name, option.day % 7, names[tail], *leg, *times, is_ferry=option.ferry)
