"""Solve what-if variants of an instance, and rank them."""

import re
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from schedgen.domain.errors import InfeasibleError, InputError
from schedgen.domain.instance import Instance
from schedgen.domain.scenario import Scenario
from schedgen.domain.schedule import Schedule
from schedgen.formats.instance.scenarios import AS_GIVEN
from schedgen.formats.output.folder import FORMAT_VERSION
from schedgen.formats.output.plan import PlanTable
from schedgen.jobs.evaluate import evaluate
from schedgen.jobs.result import Files, Output, Searched, Sweep
from schedgen.jobs.season import plan_season, season_of
from schedgen.jobs.solve import plan_instance
from schedgen.planning.data.params import Params
from schedgen.planning.data.request import Request
from schedgen.planning.week.solve import check_demand
from schedgen.solver.cluster import open_pool
from schedgen.solver.deadline import Deadline, stop_on_interrupt
from schedgen.solver.limits import SolveLimits
from schedgen.solver.tracks import Job, run_tracks
from schedgen.views.report.pages import sweep_page

FIGURES = ("profit", "value", "bound", "gap", "passengers", "spilled", "aircraft_used", "rented_days", "flights")
OPERATIONS = ("night_departures", "knock_on")
COLUMNS = ("rank", "scenario", "status", "difference", "proved", *FIGURES, "folder", "error", *OPERATIONS)


def sweep(  # noqa: PLR0913
    instance: Instance,
    scenarios: Sequence[Scenario],
    *,
    season: bool = False,
    time_limit: float = 300.0,
    gap: float = 0.0,
    workers: int | None = None,
    seed: int = 0,
    cluster: str | None = None,
    against: Schedule | None = None,
    progress: Callable[[str], None] | None = None,
) -> Sweep:
    """Plan the week, or the season, as given and under each scenario. One that fails is listed with its error.

    The time limit is for all of them. `progress` hears the name of each one that ends. The schedule `against` is
    valued as given, and shown beside them.
    """
    began = time.monotonic()
    limits = SolveLimits(time_limit=time_limit, gap=gap, workers=workers, seed=seed)
    if season:
        season_of(instance)
    else:
        check_demand(instance)
    deadline = Deadline(limits.end())
    own_figures = None
    if against is not None:
        checked = evaluate(instance, against).summary
        if ("first" in checked) != season:
            raise InputError(f"against: give a schedule of {'the season' if season else 'one week'}, as the plans are")
        own_figures = {key: checked[key] for key in ("profit", *OPERATIONS)} | {
            "violations": len(checked["violations"])
        }
    scenarios = [Scenario(AS_GIVEN), *scenarios]
    outcomes: list[Output | str] = ["its turn did not come in time"] * len(scenarios)

    def ended(number: int, outcome: Output | BaseException) -> None:
        outcomes[number] = outcome if isinstance(outcome, Output) else _reason(outcome)
        if progress:
            progress(scenarios[number].name)

    given = replace(instance, crew=None, notes=(), season=instance.season if season else None)
    jobs = [
        Job(_solve, (given, scenario, limits), partial(ended, number), failed=partial(ended, number))
        for number, scenario in enumerate(scenarios)
    ]
    with stop_on_interrupt(deadline.stop), open_pool(cluster, workers, deadline.stop, len(jobs)) as pool:
        run_tracks(pool, [iter([jobs])], deadline)
    rows = _ranked([_row(number, scenario, outcomes[number]) for number, scenario in enumerate(scenarios)])
    failed = sum(row["status"] == "failed" for row in rows)
    status = "incomplete" if failed else "complete"
    summary = {
        "format_version": FORMAT_VERSION,
        "status": "interrupted" if deadline.stop.is_set() else status,
        "best": rows[0]["scenario"] if rows[0]["rank"] else None,
        "failed": failed,
        "currency": instance.settings.currency,
        "seconds": round(time.monotonic() - began, 2),
        "warnings": list(instance.notes),
        "scenarios": rows,
        "against": own_figures,
    }
    solved = {_folder(n, scenarios[n]): own for n, own in enumerate(outcomes) if isinstance(own, Output)}
    files = {f"{folder}/{name}": make for folder, own in solved.items() for name, make in own._files().items()}
    table = PlanTable(COLUMNS, [tuple(row[column] for column in COLUMNS) for row in rows])
    documents: Files = {"report.html": partial(sweep_page, summary), **files}
    return Sweep(summary=summary, _tables={"ranking": table}, _documents=documents)


def _solve(deadline: Deadline, instance: Instance, scenario: Scenario, limits: SolveLimits) -> Output:
    """Only the summary and the tables travel back."""
    variant = scenario.applied(instance)
    params = Params(gap=limits.gap, workers=1, seed=limits.seed)
    result: Searched = (plan_season if instance.season else plan_instance)(Request(variant), params, deadline)
    return Output(summary=result.summary, _tables=result._tables)


def _reason(error: BaseException) -> str:
    text = " ".join(str(error).split())
    return text if isinstance(error, InputError | InfeasibleError) else f"{type(error).__name__}: {text}"


def _folder(number: int, scenario: Scenario) -> str:
    return "-".join([str(number), *re.findall("[a-z0-9]+", scenario.name.casefold())])[:60]


def _row(number: int, scenario: Scenario, outcome: Output | str) -> dict[str, Any]:
    row = dict.fromkeys(COLUMNS) | {"scenario": scenario.name}
    if isinstance(outcome, str):
        return row | {"status": "failed", "error": outcome}
    return (
        row
        | {key: outcome.summary[key] for key in ("status", *FIGURES, *OPERATIONS)}
        | {"folder": _folder(number, scenario)}
    )


def _ranked(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """By value. A difference from the instance as given is `proved` if the two bounds cannot undo it."""
    given = rows[0]
    solved = sorted((row for row in rows if row["error"] is None), key=lambda row: -row["value"])
    for row in solved:
        row["rank"] = 1 + sum(other["value"] > row["value"] for other in solved)
        if given["error"] is None and row is not given:
            row["difference"] = round(row["value"] - given["value"], 2)
            row["proved"] = row["value"] >= given["bound"] or row["bound"] <= given["value"]
    return solved + [row for row in rows if row["error"] is not None]
