"""What one more aircraft, or one more pair of slots, would add to a week's value."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import Instance
from schedgen.domain.lines import base_of
from schedgen.domain.schedule import Schedule
from schedgen.formats.instance.fleet import NO_BASE
from schedgen.formats.output.plan import PlanTable
from schedgen.planning.analysis.extra_trips import ExtraTrips
from schedgen.planning.analysis.shadow_prices import shadow_prices
from schedgen.planning.analysis.spill_reasons import NO_SLOT
from schedgen.planning.data.request import Request
from schedgen.rules.profit import carried
from schedgen.rules.slots import slot_matching
from schedgen.solver.deadline import Deadline, OutOfTime

TRUSTED = 0.25
"""Planning again replaces an estimate only if the two plans' gaps come to no more than this part of the figure."""
CENT = 0.01
PRICING_SHARE = 0.7
"""Of the time for estimates, the most that shadow prices get. The rest is for what may stand in for them."""


class Bracket(NamedTuple):
    """The best plan's value is from `value` up to `bound`."""

    value: float
    bound: float


class Worth(NamedTuple):
    """A row of the table. A pair of slots has no type."""

    one_more: str
    type: str | None
    airport: str
    worth: float
    is_estimate: bool
    method: str


def estimated_worth(
    request: Request, schedule: Schedule, reasons: Mapping[int, str], deadline: Deadline
) -> list[Worth]:
    """For each type of own aircraft at each of its bases, and for each airport that limits movements."""
    instance = request.instance
    trips = ExtraTrips(request, schedule, carried(instance, schedule))
    fleet, prices = _as_based(instance, schedule), None
    limited = [code for code, own in instance.airports.items() if code in instance.slots or own.movements_per_hour]
    if not (instance.is_timed or limited):  # shadow prices know nothing of times
        with suppress(OutOfTime):
            prices = shadow_prices(replace(instance, fleet=fleet), deadline.part(PRICING_SHARE))
    rows = []
    for (name, base), aircraft in _samples(fleet).items():
        if prices is None:
            rows.append(Worth("aircraft", name, base, trips.of_aircraft(aircraft), True, "spilled passengers"))
        else:
            rows.append(Worth("aircraft", name, base, prices.get(aircraft.tail, 0.0), True, "shadow price"))
    return [*rows, *(_slot_pair(code, instance, schedule, reasons, trips) for code in limited)]


def planned_again(
    rows: list[Worth],
    week: tuple[Instance, Schedule, Bracket],
    plan: Callable[[Instance, Deadline], Bracket | None],
    deadline: Deadline,
) -> list[Worth]:
    """The rows, where `plan` gets an equal share of the time for the week with each aircraft more."""
    instance, schedule, before = week
    samples, found = _samples(_as_based(instance, schedule)), []
    for number, row in enumerate(rows):
        after = None
        if row.type and not deadline.passed:
            tail = "+" * (1 + max(map(len, instance.fleet)))
            more = instance.with_aircraft([replace(samples[row.type, row.airport], tail=tail)])
            after = plan(more, deadline.part(1 / (len(samples) - number)))
        found.append(_with_plan(row, before, after) if after else row)
    return found


def worth_table(rows: list[Worth]) -> PlanTable:
    """The most valuable first."""
    in_order = sorted(rows, key=lambda row: -row.worth)
    return PlanTable(
        ("one_more", "type", "airport", "worth", "estimate", "method"),
        [(*row[:3], round(row.worth, 2), "yes" if row.is_estimate else "no", row.method) for row in in_order],
    )


def _with_plan(row: Worth, before: Bracket, after: Bracket) -> Worth:
    """The true figure lies within the two gaps of the difference. An aircraft more is never a loss."""
    gain = max(after.value - before.value, 0.0)
    doubt = after.bound - after.value + before.bound - before.value
    if doubt > max(TRUSTED * gain, CENT):
        return row
    return row._replace(worth=gain, is_estimate=doubt > CENT, method="planned again")


def _as_based(instance: Instance, schedule: Schedule) -> dict[str, Aircraft]:
    """The fleet, with each base that was left open as the plan has it. Such an aircraft that does not fly has none."""
    fleet = dict(instance.fleet)
    for tail, line in schedule.lines().items():
        if fleet[tail].base is None and not fleet[tail].baseless:
            base = line[0].origin if instance.flies_daily(fleet[tail]) else base_of(instance, fleet[tail], line)
            fleet[tail] = replace(fleet[tail], base=base)
    return fleet


def _samples(fleet: Mapping[str, Aircraft]) -> dict[tuple[str, str], Aircraft]:
    """By type and base, the own aircraft that is available on most days. With no own aircraft, hired ones count."""
    placed = [aircraft for aircraft in fleet.values() if aircraft.base or aircraft.baseless]
    own = [aircraft for aircraft in placed if not aircraft.is_hired] or placed
    own.sort(key=lambda aircraft: (aircraft.type, aircraft.base or "", len(aircraft.days)))
    return {(aircraft.type, aircraft.base or NO_BASE): aircraft for aircraft in own}


def _slot_pair(
    code: str, instance: Instance, schedule: Schedule, reasons: Mapping[int, str], trips: ExtraTrips
) -> Worth:
    """An arrival and a departure, once a week. They let one more trip fly, or save buying two that the plan lacks."""
    lacking = sum(movement.airport == code for movement in slot_matching(instance, schedule.flights).missing)
    saved = min(lacking, 2) * (instance.settings.new_slot_cost or 0.0)
    held_back = [n for n, reason in reasons.items() if reason == NO_SLOT and code in instance.markets[n].route]
    earned = trips.of_slots(code, held_back)
    method = "new slots saved" if saved > earned else "spilled passengers"
    return Worth("slot pair", None, code, max(saved, earned), True, method)
