"""Plan a week."""

import math
import time
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial

from schedgen.domain.calendar import in_planning_week
from schedgen.domain.clock import DAY
from schedgen.domain.errors import InfeasibleError, InputError
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.domain.steering import Start
from schedgen.formats.output.folder import FORMAT_VERSION
from schedgen.formats.output.plan_workbook import plan_workbook
from schedgen.jobs.plan_summary import plan_tables, summarise, value_of
from schedgen.jobs.result import Result, Status
from schedgen.jobs.shifts import own_days_figures
from schedgen.jobs.week_forms import ROUNDING, plan_in_form
from schedgen.jobs.worth import Bracket, estimated_worth, planned_again, worth_table
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.search.state import Setup
from schedgen.planning.tuning.week import WEEK_SEARCH
from schedgen.planning.week.solve import Week
from schedgen.rules.legality import violations
from schedgen.rules.limits import conflicts
from schedgen.solver.cache import cache_folder
from schedgen.solver.deadline import Deadline, stop_on_interrupt
from schedgen.solver.progress import History, Progress
from schedgen.views.conflicts import with_rivals
from schedgen.views.report.pages import plan_page

MOST_STRESS = 10_000
STRESS_SECONDS = 1.5
"""Kept back from planning for each disruption of a stress test, up to half of the time limit."""


def solve(  # noqa: PLR0913
    instance: Instance,
    *,
    time_limit: float = 60.0,
    gap: float = 0.0,
    workers: int | None = None,
    seed: int = 0,
    start: Schedule | None = None,
    change_cost: float = 0.0,
    retime: int | None = None,
    retime_cost: float = 0.0,
    new_flights: bool = True,
    nearest: bool = False,
    stress: int = 0,
    worth: float | None = None,
    without: Collection[str] = (),
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Plan the instance's week. The time limit and Ctrl-C both return the best plan so far.

    It stops early once no plan can earn more than `gap` (a fraction) above this one. It begins from the `start`
    schedule, and charges `change_cost` for each flight added or dropped. A kept flight moves by at most `retime`
    minutes, at `retime_cost` a minute, and without `new_flights` no others are flown. The plan is then recovered from
    `stress` seeded disruptions. `without` names techniques to switch off, and `progress` is called whenever the profit
    or the bound changes. If it has no plan that meets the hard limits it raises InfeasibleError, or with `nearest`
    returns the plan that misses them by least.

    With `worth`, or with flexible days, it also estimates what one more aircraft or pair of slots would add. So many
    seconds of the time limit are kept for planning the week again with each aircraft.
    """
    params = Params(time_limit=time_limit, gap=gap, workers=workers, seed=seed, without=without)
    if not 0 <= stress <= MOST_STRESS:
        raise InputError(f"stress: give a number of disruptions from 0 to {MOST_STRESS}")
    if worth is not None and not 0 <= worth < params.time_limit:
        raise InputError("worth: give seconds from 0 to less than the time limit, which includes them")
    terms = Start(start or Schedule(), change_cost, retime, retime_cost, new_flights)
    check_terms(terms, has_schedule=start is not None)
    in_week = replace(terms.schedule, flights=tuple(in_planning_week(instance, terms.schedule.flights)[0].values()))
    request = Request(instance, None if start is None else replace(terms, schedule=in_week))
    return plan_instance(request, params, Deadline(params.end()), stress, progress, nearest=nearest, worth=worth)


def check_terms(start: Start, *, has_schedule: bool) -> None:
    """Raise InputError unless the terms for changing a starting schedule make sense."""
    problems = []
    for name, amount in ("change cost", start.price), ("retime cost", start.retime_cost):
        if not (math.isfinite(amount) and amount >= 0) or (amount and not has_schedule):
            problems.append(f"{name}: give an amount, zero or more, and a schedule to start from")
    if start.retime is not None and not (has_schedule and isinstance(start.retime, int) and 0 <= start.retime <= DAY):
        problems.append(f"retime: give whole minutes from 0 to {DAY}, and a schedule to start from")
    if not (start.new_flights or has_schedule):
        problems.append("no new flights: give a schedule to start from")
    if missing := len(start.schedule.missing):
        problems.append(f"start: the fleet lacks {missing} aircraft for it; 'schedgen check' says where")
    if problems:
        raise InputError(*problems)


def plan_instance(  # noqa: PLR0913
    request: Request,
    params: Params,
    deadline: Deadline,
    stress: int = 0,
    progress: Callable[[Progress], None] | None = None,
    *,
    nearest: bool = False,
    worth: float | None = None,
) -> Result:
    """The same, within a deadline."""
    began, instance, history = time.monotonic(), request.instance, History()
    setup, tells_worth = Setup(request, params, cache_folder()), worth is not None or instance.is_flexible
    valuing = Deadline(deadline.end - min(stress * STRESS_SECONDS, params.time_limit / 2), deadline.stop)
    estimating = planning = Deadline(valuing.end - (worth or 0), deadline.stop)
    if tells_worth:
        kept = min(WEEK_SEARCH.estimates_share * estimating.seconds_left, WEEK_SEARCH.estimates_seconds)
        planning = Deadline(estimating.end - kept, deadline.stop)

    with stop_on_interrupt(deadline.stop):
        own_days = _on_own_days(setup, planning) if instance.is_flexible else None
        seeds = [own_days.schedule] if own_days else []
        week = plan_in_form(setup, planning, partial(history.relay, progress), seeds, is_final=True)
        schedule, is_impossible = week.schedule, week.bound < request.floor
        missed = with_rivals(instance, schedule, [conflict for _, conflict in conflicts(instance, schedule)])
        if missed and not nearest:
            raise InfeasibleError(missed, proved=is_impossible)
        if missed:  # the bound counts what is missed as money, so it says nothing of this plan's profit
            week = replace(week, bound=math.inf, day_bounds={})
        figures = summarise(request, week)
        _verify(instance, week, figures["value"])
        tables, unreachable = plan_tables(request, schedule, own_days.schedule if own_days and not missed else None)
        if not missed:
            history.add(time.monotonic() - began, figures["value"], figures["bound"])
            plan = Bracket(figures["value"], figures["bound"])
            if own_days:
                figures["own_days"] = own_days_figures(plan, _bracket(request, own_days), tables["shifts"])
            if tells_worth:
                reasons = {index: row["reason"] for index, row in enumerate(tables["markets"].records())}
                rows = estimated_worth(request, schedule, reasons, estimating)
                if worth:
                    again = partial(_plan_again, setup, schedule)
                    rows = planned_again(rows, (instance, schedule, plan), again, valuing)
                tables["worth"] = worth_table(rows)
                figures["worth"] = tables["worth"].records()
        if stress:
            from schedgen.jobs.stress import stress_test  # noqa: PLC0415  it loads all of recovery

            figures["stress"], tables["stress"] = stress_test(instance, schedule, stress, params, deadline)
    status: Status = "time_limit" if week.timed_out else "stalled"
    if missed:
        status = "infeasible"
        figures |= {"proved": is_impossible, "conflicts": [conflict._asdict() for conflict in missed]}
    elif deadline.stop.is_set() or week.failure:
        status = "interrupted"
    elif week.settled or figures["gap"] <= params.gap:
        status = "optimal"
    summary = {
        "format_version": FORMAT_VERSION,
        "status": status,
        "covers": week.covers,
        "week_of": instance.settings.week_of.isoformat(),
        "currency": instance.settings.currency,
        "seconds": round(time.monotonic() - began, 2),
        "warnings": [
            *instance.notes,
            *(request.start.schedule.notes if request.start else ()),
            *unreachable,
            *_warnings(instance, week),
        ],
        **figures,
    }
    headline = {key: math.inf if figures[key] is None else figures[key] for key in ("profit", "bound", "gap")}
    markets, shifts = (tables[name].records() if name in tables else [] for name in ("markets", "shifts"))
    documents = {
        "plan.xlsx": lambda: plan_workbook(summary, tables),
        "report.html": lambda: plan_page(instance, schedule, summary, markets, history.steps, shifts),
    }
    return Result(status=status, **headline, summary=summary, schedule=schedule, _tables=tables, _documents=documents)


def _on_own_days(setup: Setup, deadline: Deadline) -> Week | None:
    """The week in which nobody travels on another day, if one is found that meets the hard limits."""
    instance, params = setup.request.instance.on_own_days(), setup.params
    is_large = len(instance.markets) >= WEEK_SEARCH.own_days_gap_from
    params = replace(params, gap=max(params.gap, WEEK_SEARCH.own_days_gap)) if is_large else params
    fixed = setup._replace(request=replace(setup.request, instance=instance), params=params)
    week = plan_in_form(fixed, deadline.part(WEEK_SEARCH.own_days_share), lambda _: None)
    return None if any(conflicts(instance, week.schedule)) else week


def _plan_again(setup: Setup, seed: Schedule, instance: Instance, deadline: Deadline) -> Bracket | None:
    """For another fleet."""
    request = replace(setup.request, instance=instance)
    week = plan_in_form(setup._replace(request=request), deadline, lambda _: None, [seed])
    return None if violations(instance, week.schedule) else _bracket(request, week)


def _bracket(request: Request, week: Week) -> Bracket:
    """A bound within rounding of the plan is the plan's value."""
    value = value_of(request, week.schedule)
    return Bracket(value, week.bound if week.bound > value + ROUNDING * max(week.money_unit, 1) else value)


def _verify(instance: Instance, week: Week, value: float) -> None:
    """The independent rules must accept the schedule, and value it between the optimiser's own figure and its bound."""
    missed = {conflict.text for _, conflict in conflicts(instance, week.schedule)}
    faults = [str(fault) for fault in violations(instance, week.schedule) if fault.message not in missed]
    rounding = ROUNDING * max(week.money_unit, 1)
    if not faults and not week.objective.value - rounding <= value <= week.bound + rounding:
        faults.append(f"it is worth {value:.2f}, not from {week.objective.value:.2f} to {week.bound:.2f}")
    if faults:
        raise RuntimeError(f"schedgen made a faulty plan, which is a bug: {'; '.join(faults[:5])}")


def _warnings(instance: Instance, week: Week) -> Iterator[str]:
    if week.failure:
        yield f"{week.failure}; this is the best plan up to then"
    lines = week.schedule.lines()
    for check in instance.checks:
        landed = [flight.destination for flight in lines.get(check.tail, ()) if flight.arrival <= check.start]
        if check.tail in lines and (place := (landed or [lines[check.tail][0].origin])[-1]) != check.airport:
            yield f"{check.tail} has a check at {check.airport}, but stands at {place} then; no ferry is planned"
