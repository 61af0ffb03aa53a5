"""Plan a week."""

import math
import time
from collections.abc import Callable, Collection

from schedgen.domain.errors import InputError
from schedgen.domain.instance import Instance
from schedgen.formats.plan import FORMAT_VERSION, flights_table, markets_table, passengers_table
from schedgen.jobs.cache import cache_folder
from schedgen.jobs.plan_summary import summarise
from schedgen.jobs.result import Result, Status
from schedgen.jobs.stress import stress_test
from schedgen.planning.options import Options
from schedgen.planning.week import Week, plan_week
from schedgen.rules.legality import violations
from schedgen.rules.profit import accounts
from schedgen.solver.deadline import Deadline, stop_on_interrupt
from schedgen.solver.progress import Progress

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
    stress: int = 0,
    without: Collection[str] = (),
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Plan the instance's week. The time limit and Ctrl-C both return the best plan so far.

    It stops early once no plan can earn more than `gap` (a fraction) above this one. The plan is then recovered from
    `stress` seeded disruptions. `without` names techniques to switch off, and `progress` is called whenever the profit
    or the bound changes.
    """
    start = time.monotonic()
    options = Options(time_limit=time_limit, gap=gap, workers=workers, seed=seed, without=without)
    if not 0 <= stress <= MOST_STRESS:
        raise InputError(f"stress: give a number of disruptions from 0 to {MOST_STRESS}")
    deadline = Deadline(options.end())
    planning = Deadline(deadline.end - min(stress * STRESS_SECONDS, time_limit / 2), deadline.stop)
    with stop_on_interrupt(deadline.stop):
        week = plan_week(instance, options, planning, cache_folder(), progress or (lambda _: None))
        _verify(instance, week)
        figures, schedule = summarise(instance, week), week.schedule
        tables = {
            "flights": flights_table(instance, schedule),
            "passengers": passengers_table(instance, schedule),
            "markets": markets_table(instance, accounts(instance, schedule)),
        }
        if stress:
            figures["stress"], tables["stress"] = stress_test(instance, schedule, stress, options, deadline)
    interrupted = deadline.stop.is_set() or week.crashed
    status: Status = "interrupted" if interrupted else "optimal" if week.settled else "time_limit"
    summary = {
        "format_version": FORMAT_VERSION,
        "status": status,
        "week_of": instance.settings.week_of.isoformat(),
        "currency": instance.settings.currency,
        "seconds": round(time.monotonic() - start, 2),
        "warnings": [*instance.notes, *week.warnings],
        **figures,
    }
    headline = {key: figures[key] for key in ("profit", "bound", "gap")}
    return Result(status=status, **headline, summary=summary, schedule=schedule, _tables=tables)


def _verify(instance: Instance, week: Week) -> None:
    """The independent rules must accept the schedule, and value it as the optimiser did."""
    faults = [str(violation) for violation in violations(instance, week.schedule)]
    faults += [f"a day earns more than its bound: {s}" for d in week.days if (s := d.standing).profit > s.bound + 0.01]
    if not faults:
        claimed, earned = sum(day.standing.profit for day in week.days), accounts(instance, week.schedule).profit
        if not math.isclose(claimed, earned, abs_tol=0.01):
            faults.append(f"the optimiser claims {claimed:.2f}, but the flights earn {earned:.2f}")
    if faults:
        raise RuntimeError(f"schedgen made a faulty plan, which is a bug: {'; '.join(faults[:5])}")
