"""Give tails to a schedule that has none, and count the aircraft that the fleet lacks.

The flights are the only options of a timed model, in which each must be flown once. So the fleet flows through the
whole week within its bases, days, checks and parking, and is short only if no such flow flies them all.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from facets.store import FacetStore
from schedgen.domain.calendar import flying_dates
from schedgen.domain.clock import EVERY_DAY, WEEK, Minute, to_local
from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import UNKNOWN, Listed
from schedgen.planning.analysis.queueing import Fleeted, first_in_first_out, possible_types
from schedgen.planning.constraints.limits import OptionRow, at_least, at_most
from schedgen.planning.data.arrays import NONE, Floats
from schedgen.planning.data.flight_option import FlightOption
from schedgen.planning.data.money import in_units, money_unit
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.data.statistics import Statistics
from schedgen.planning.timed.model.cabins import Cabins
from schedgen.planning.timed.model.enumeration import Enumerator, StringBeam
from schedgen.planning.timed.model.flights import check_options
from schedgen.planning.timed.model.groups import TimedGroup, timed_groups
from schedgen.planning.timed.model.mip import Choice
from schedgen.planning.timed.model.points import TimePoints
from schedgen.planning.timed.model.problem import TimedProblem
from schedgen.planning.timed.model.strings import Strings, joined
from schedgen.planning.timed.search.branch_and_cut import TimedContext, branch_and_cut
from schedgen.solver.deadline import Deadline

MOST_STRINGS = 100_000
NODES = 100
# Costs, in units of the dearest rent. Where a type is open, large ones at their own block times are preferred.
FLIGHT, SMALL_TYPE, BROKEN_LINK, WRONG_BLOCK = 1e-4, 1e-2, 1e-2, 3.0
ON_MISSING, MISSING, UNFLOWN = 1e-3, 10.0, 100.0
MISSING_TAIL = "\0"
"""No tail in a file begins with this."""


def give_tails(instance: Instance, listed: Sequence[Listed], *, in_week: bool) -> Fleeted:
    """Flights of the planning week get the fleet's cheapest flow. Otherwise first in is first out.

    So it is too for a week that no fleet could fly by the rules, if that needs no more aircraft.
    """
    dates = flying_dates(instance, [entry.flight for entry in listed])
    dated = [replace(e, flight=replace(e.flight, day=date.weekday())) for e, date in zip(listed, dates, strict=True)]
    by_turn = first_in_first_out(instance, dated, {})
    if not (in_week and any(airport.is_home for airport in instance.airports.values())):
        return by_turn
    untailed = sum(not entry.flight.tail for entry in listed)
    free = _with_what_is_free(in_units(instance, money_unit(instance)), listed)
    tails = _flow(free, listed, math.inf)
    if len(tails) < untailed:
        tails = _flow(_with_missing_aircraft(free, listed), listed, UNFLOWN)
    own = {number: tail for number, tail in tails.items() if tail in instance.fleet}
    flown = first_in_first_out(instance, dated, own, invent=True)
    return by_turn if len(tails) < untailed and len(by_turn.missing) <= len(flown.missing) else flown


def _with_what_is_free(instance: Instance, listed: Sequence[Listed]) -> Instance:
    """Without the days on which tails have flights already, and without demand or any limit on round trips."""
    busy = defaultdict[str, set[int]](set)
    for flight in (entry.flight for entry in listed if entry.flight.tail):
        aircraft = instance.fleet[flight.tail]
        busy[flight.tail] |= {flight.day} if aircraft.base and instance.flies_daily(aircraft) else EVERY_DAY
    fleet = {tail: replace(aircraft, days=aircraft.days - busy[tail]) for tail, aircraft in instance.fleet.items()}
    settings = replace(instance.settings, max_round_trips=len(listed), max_total_spill=None)
    return replace(instance, fleet=fleet, markets=(), steering=(), frequencies=(), settings=settings)


def _with_missing_aircraft(instance: Instance, listed: Sequence[Listed]) -> Instance:
    """With enough dear aircraft of each sort that the fleet has. A daily one is dear by the day, others by the week."""
    price, more = MISSING * _dearest_rent(instance), list[Aircraft]()
    sorts = {Aircraft("", name) for name in instance.types if all(a.type != name for a in instance.fleet.values())}
    for own in instance.fleet.values():
        sorts.add(Aircraft("", own.type, None if instance.flies_daily(own) else own.base, baseless=own.baseless))
    for number, sort in enumerate(sorted(sorts, key=repr)):
        dear = replace(sort, rent=price) if instance.flies_daily(sort) else replace(sort, positioning=price)
        more += [replace(dear, tail=f"{MISSING_TAIL}{number} {copy}") for copy in range(len(listed) // 2 + 1)]
    if instance.is_timed:  # they would need stands, which the rules do not ask of them
        airports = {code: replace(airport, parking=None) for code, airport in instance.airports.items()}
        instance = replace(instance, airports=airports)
    return instance.with_aircraft(more)


def _dearest_rent(instance: Instance) -> float:
    return 1000 + max((aircraft.rent + aircraft.positioning for aircraft in instance.fleet.values()), default=0)


def _flow(instance: Instance, listed: Sequence[Listed], unflown: float) -> dict[int, str]:
    """The tail of each flight that has none and can be flown. `unflown` is the cost of leaving one out."""
    request, unit = Request(instance), _dearest_rent(instance)
    cut = min(entry.flight.departure for entry in listed)
    groups = [group if group.kind.daily else replace(group, cut=cut) for group in timed_groups(request)]
    options = [*_options(instance, groups, listed, unit), *check_options(instance, groups)]
    if not options:
        return {}
    rows = list(_rows(options, unflown * unit, MISSING * unit / 2))
    problem = TimedProblem(request, groups, Cabins(request), options, rows)
    beam = StringBeam(np.ones(len(options)), MOST_STRINGS // len(groups) + 1)
    everything = np.ones(len(options), dtype=bool)
    strings = Enumerator(problem).strings(range(len(groups)), everything, TimePoints(), beam).strings
    is_missing = np.array([group.tails[0].startswith(MISSING_TAIL) for group in groups])[strings.group]
    costs = BROKEN_LINK * _broken_links(problem, listed, strings) + ON_MISSING * is_missing * strings.flown.sum(axis=1)
    choice = Choice(strings, joined([]), once=True, costs=unit * costs)
    context = TimedContext(problem, Params(), Deadline(math.inf), FacetStore(None), Statistics())
    flown = branch_and_cut(context, choice, nodes=NODES, enough=FLIGHT * unit * len(listed)).flown
    return {} if flown is None else _lines(problem, listed, flown)


def _rows(options: Sequence[FlightOption], unflown: float, unchecked: float) -> Iterator[OptionRow]:
    """Each flight is flown once, and each check is done; or else they cost those prices."""
    by_flight = defaultdict(list)
    for number, option in enumerate(options):
        if option.check is None:
            by_flight[option.kept].append(number)
        else:
            yield at_least(number, 1, unchecked).row([number])
    for flight, numbers in by_flight.items():
        yield at_most(flight, 1).row(numbers)
        yield at_least(flight, 1, unflown).row(numbers)


def _options(
    instance: Instance, groups: Sequence[TimedGroup], listed: Sequence[Listed], unit: float
) -> Iterator[FlightOption]:
    """Each flight at its own time, whatever rule that breaks: on each day and in each week that it can count for."""
    monday, kinds = instance.settings.week_of, dict.fromkeys(group.kind for group in groups)
    for number, entry in enumerate(listed):
        flight, block = entry.flight, entry.flight.arrival - entry.flight.departure
        types = [] if flight.tail else possible_types(instance, entry)
        date = (to_local(flight.departure, instance.airports[flight.origin].timezone).date() - monday).days
        days = [date - 1, date, date + 1]  # that a daily rotation may give it
        if flight.day != UNKNOWN:
            date += (flight.day - date + 3) % 7 - 3
            days = [date]
        for kind in (kind for kind in kinds if kind.type in types):
            cost = FLIGHT
            if entry.type is None:
                leg = instance.leg(flight.origin, flight.destination, kind.type)
                cost += SMALL_TYPE * 100 / instance.types[kind.type].seats
                cost += 0 if leg and instance.allows_block(leg, block) else WRONG_BLOCK
            if kind.daily:
                copies = [(day % 7, -(day // 7)) for day in days]
            else:
                copies = [(date + 7 * weeks, weeks) for weeks in (-1, 0, 1)]
            for day, weeks in copies:
                at = flight.departure + weeks * WEEK
                price = unit * (cost + FLIGHT * abs(weeks))
                yield FlightOption(
                    kind,
                    flight.origin,
                    flight.destination,
                    day,
                    at,
                    at,
                    block,
                    price,
                    ferry=True,
                    kept=number,
                    own_time=at,
                )


def _broken_links(problem: TimedProblem, listed: Sequence[Listed], strings: Strings) -> Floats:
    """How often each string goes on with another flight than the onward one that the file names."""
    numbers = {(entry.flight.number, entry.flight.departure): number for number, entry in enumerate(listed)}
    onward = np.array([numbers.get(entry.onward or ("", 0), NONE) for entry in listed] + [NONE])
    flights = np.where(strings.flown, problem.options.kept[strings.option], NONE)
    is_broken = strings.flown[:, 1:] & (onward[flights[:, :-1]] != NONE) & (onward[flights[:, :-1]] != flights[:, 1:])
    broken: Floats = is_broken.sum(axis=1).astype(float)
    return broken


class _Piece(NamedTuple):
    """A string at its flights' own dates. One that the turn of the week cuts has no `origin` after the cut."""

    leaves: Minute
    origin: int
    destination: int
    ready: Minute
    group: int
    flights: list[int]


def _pieces(problem: TimedProblem, listed: Sequence[Listed], flown: Strings) -> Iterator[_Piece]:
    for row, (origin, leaves, destination, ready) in enumerate(
        zip(*(own.tolist() for own in problem.ends(flown)), strict=True)
    ):
        by_shift = defaultdict[int, list[int]](list)
        for option in flown.option[row][flown.flown[row]].tolist():
            number, first = problem.options.listed[option].kept, problem.options.listed[option].first
            if number != NONE:
                by_shift[first - listed[number].flight.departure].append(number)
        for position, (shift, flights) in enumerate((by_shift or {0: []}).items()):
            yield _Piece(
                leaves - shift, NONE if position else origin, destination, ready - shift, int(flown.group[row]), flights
            )


def _lines(problem: TimedProblem, listed: Sequence[Listed], flown: Strings) -> dict[int, str]:
    """Each piece takes the aircraft whose onward flight it starts with, or else the one that has waited longest."""
    unused = {group.tails: list(group.tails) for group in problem.groups}
    waiting, tails = defaultdict[tuple[int, int], list[tuple[str, _Piece]]](list), dict[int, str]()
    for piece in sorted(_pieces(problem, listed, flown)):
        here, spare = waiting[piece.group, piece.origin], unused[problem.groups[piece.group].tails]
        if ready := [
            (_claim(listed, last, piece), last.ready, n)
            for n, (_, last) in enumerate(here)
            if last.ready <= piece.leaves
        ]:
            tail = here.pop(min(ready)[-1])[0]
        elif spare:
            tail = spare.pop(0)
        else:
            continue
        tails |= dict.fromkeys(piece.flights, tail)
        waiting[piece.group, piece.destination].append((tail, piece))
    return tails


def _claim(listed: Sequence[Listed], last: _Piece, piece: _Piece) -> int:
    """0 if the piece is the last one's onward flight, 1 if that has none, and 2 if it has another."""
    onward = listed[last.flights[-1]].onward if last.flights else None
    if onward is None or not piece.flights:
        return 1
    first = listed[piece.flights[0]].flight
    return 0 if onward == (first.number, first.departure) else 2
