"""The aircraft subproblem: the engine's own moves, along legs whose times are set."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from schedgen.recovery.graph import NONE, UNLIMITED, Arc, Ending, Label, Network, Visit, Window
from schedgen.recovery.joint.menu import Option
from schedgen.recovery.joint.plan import NEW, Leg, Legs
from schedgen.recovery.moves import attend, ending_cost, fly
from schedgen.recovery.pool import Floats
from schedgen.recovery.routes import Route, trace


class Hop(NamedTuple):
    """A leg as one aircraft flies it, and the day's hire that it needs, if any."""

    leg: Leg
    arc: Arc
    window: Window
    hire: Visit | None


def hop(legs: Legs, aircraft: int, option: Option) -> Hop | None:
    """None if the aircraft cannot fly the option, wherever it has been before."""
    problem, time = legs.problem, option.departure
    network = problem.networks[aircraft]
    if option.flight == NEW:
        origin, destination = (problem.codes.index(code) for code in (option.origin, option.destination))
        arc = next((arc for arc in network.ferries[origin] if arc.destination == destination), None)
    else:
        arc = network.flights.get(legs.row[option.flight])
    window = next((window for window in arc.windows if window.first <= time <= window.last), None) if arc else None
    if not arc or not window or any(start < time + arc.block and time < end for start, end in network.grounded):
        return None
    off_until = next((end for start, end in network.off_days if start <= time < end and not arc.own), None)
    hire = next((visit for visit in network.visits if visit.hires_until == off_until), None)
    if off_until and not hire:
        return None
    leg = Leg(time, time + arc.block, option.origin, option.destination, option.flight)
    return Hop(leg, arc, Window(time, time, window.rows), hire)


def route_through(
    aircraft: int, network: Network, hops: Sequence[Hop], ending: Ending, left: Floats | None
) -> Route | None:
    """The cheapest way to fit checks and hires between the legs, or None if there is none."""
    visits = [visit for visit in network.visits if left is None or visit.row == NONE or left[visit.row] > 0]
    labels = [network.start]
    for own in hops:
        there = (label for label in _waited(labels, visits, own.leg.departure) if label.airport == own.arc.origin)
        flown = (fly(network, label, own.arc, own.window, label.ready_for(own.arc.flight)) for label in there)
        labels = _cheapest(filter(None, flown))
    ended = [
        (label.cost + cost, number, label)
        for number, label in enumerate(_waited(labels, visits, UNLIMITED))
        if ending.airport in (NONE, label.airport) and (cost := ending_cost(network, label, ending)) is not None
    ]
    if not ended:
        return None
    cost, _, label = min(ended)
    return trace(aircraft, label, ending, cost)


def _waited(labels: list[Label], visits: Sequence[Visit], by: int) -> list[Label]:
    """The labels, and what becomes of them in any visits that begin by then."""
    for visit in visits:
        if visit.first <= by:
            labels = _cheapest([*labels, *filter(None, (attend(label, visit) for label in labels))])
    return labels


def _cheapest(labels: Iterable[Label]) -> list[Label]:
    dearest_first = sorted(labels, key=lambda label: -label.cost)
    return list(
        {(x.free, x.ready, x.minutes, x.cycles, x.due, x.owed, x.hired_until): x for x in dearest_first}.values()
    )
