"""The jobs that the product does, each wired together from its parts."""

import math
import time
from collections.abc import Callable, Collection

from schedgen.cache import cache_folder
from schedgen.domain.instance import Instance
from schedgen.formats.plan import FORMAT_VERSION
from schedgen.planning.options import Options
from schedgen.planning.week import Week, plan_week
from schedgen.result import Result, Status
from schedgen.rules.legality import violations
from schedgen.rules.profit import accounts
from schedgen.solver.deadline import Deadline, stop_on_interrupt
from schedgen.solver.progress import Progress
from schedgen.summary import summarise

WRAP_UP_SECONDS = 1.0
"""Kept back from the time limit, up to a tenth of it, to time, check and write the plan."""


def solve(  # noqa: PLR0913
    instance: Instance,
    *,
    time_limit: float = 60.0,
    gap: float = 0.0,
    workers: int | None = None,
    seed: int = 0,
    without: Collection[str] = (),
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Plan the instance's week. The time limit and Ctrl-C both return the best plan so far.

    It stops early once no plan can earn more than `gap` (a fraction) above this one. `without` names techniques to
    switch off, and `progress` is called whenever the profit or the bound changes.
    """
    start = time.monotonic()
    options = Options(time_limit=time_limit, gap=gap, workers=workers, seed=seed, without=without)
    deadline = Deadline(start + time_limit - min(WRAP_UP_SECONDS, time_limit / 10))
    with stop_on_interrupt(deadline.stop):
        week = plan_week(instance, options, deadline, cache_folder(), progress or (lambda _: None))
        _verify(instance, week)
        figures = summarise(instance, week)
    status: Status = "optimal" if week.settled else "interrupted" if week.interrupted else "time_limit"
    summary = {
        "format_version": FORMAT_VERSION,
        "status": status,
        "week_of": instance.settings.week_of.isoformat(),
        "currency": instance.settings.currency,
        "seconds": round(time.monotonic() - start, 2),
        "warnings": [*instance.notes, *week.warnings],
        **figures,
    }
    return Result(status, figures["profit"], figures["bound"], figures["gap"], summary, instance, week.schedule)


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
