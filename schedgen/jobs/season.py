"""Plan a season."""

import dataclasses
import hashlib
import os
import time
from collections.abc import Callable, Iterator, Mapping
from importlib.metadata import version
from pathlib import Path

from schedgen.domain.errors import InfeasibleError, InputError
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule
from schedgen.domain.season import Season
from schedgen.formats.output.folder import FORMAT_VERSION
from schedgen.formats.output.parts import SavedParts
from schedgen.formats.ssim.writing import ssim_bytes, ssim_warnings
from schedgen.jobs.result import SeasonResult, Status
from schedgen.jobs.season_summary import Valued, value_season
from schedgen.planning.constraints.registry import needs_timed_flights
from schedgen.planning.data.money import in_units, money_unit
from schedgen.planning.data.request import Request
from schedgen.planning.season.search import SeasonSearch
from schedgen.planning.season.seating import booked
from schedgen.rules.season import season_conflicts, season_violations
from schedgen.rules.stranding import stranded
from schedgen.solver.cluster import open_pool
from schedgen.solver.deadline import Deadline, stop_on_interrupt
from schedgen.solver.limits import SolveLimits
from schedgen.solver.progress import History, Progress, relative_gap
from schedgen.views.report.pages import season_page

PARALLEL_STAYS = 200
"""With fewer, a season is solved before worker processes could start."""
WRAP_UP_SECONDS = 0.0013
"""For each route and date: kept back from the search, to check and write the result."""
ROUNDING = 0.1


def solve_season(  # noqa: PLR0913
    instance: Instance,
    *,
    time_limit: float = 300.0,
    gap: float = 0.0,
    workers: int | None = None,
    seed: int = 0,
    cluster: str | None = None,
    save_in: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> SeasonResult:
    """Plan the instance's season. The time limit and Ctrl-C both return the best plan so far.

    The work runs on the Dask scheduler at `cluster`, if one is given. Finished parts are kept in the folder `save_in`
    until the result is written, and a run with the same input and seed takes them up.
    """
    limits = SolveLimits(time_limit=time_limit, gap=gap, workers=workers, seed=seed)
    deadline = Deadline(limits.end())
    with stop_on_interrupt(deadline.stop):
        return plan_season(instance, limits, deadline, cluster=cluster, save_in=save_in, progress=progress)


def plan_season(
    instance: Instance,
    limits: SolveLimits,
    deadline: Deadline,
    *,
    cluster: str | None = None,
    save_in: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> SeasonResult:
    """The same, within a deadline."""
    began = time.monotonic()
    season = season_of(instance)
    history, unit = History(), money_unit(instance)
    in_own_units = in_units(_without_prices(instance), unit)

    def changed() -> None:
        value, bound = (unit * figure for figure in search.standing)
        history.relay(progress, Progress(time.monotonic() - began, value, bound, 0, 0, search.planner.plan.short))

    route_dates = len({(stay.market.route, stay.out) for stay in season.stays})
    reserve = min(WRAP_UP_SECONDS * route_dates, deadline.seconds_left / 2)
    searching = Deadline(deadline.end - reserve, deadline.stop)
    most_workers = limits.workers or (len(season.dates) if len(season.stays) >= PARALLEL_STAYS else 1)
    with open_pool(cluster, limits.workers, deadline.stop, most_workers) as pool:
        parts = SavedParts(None if save_in is None else Path(save_in), _fingerprint(instance, limits.seed))
        search = SeasonSearch(in_own_units, season_of(in_own_units), limits, pool, parts, changed)
        search.run(searching)
    status = _status(search, searching)

    valued = value_season(
        instance, season, Schedule(tuple(booked(instance, season, search.flights())), instance.checks, is_season=True)
    )
    if missed := tuple(season_conflicts(*valued[:4])):
        raise InfeasibleError(missed, proved=False)
    _verify(valued, search, unit)
    repeated = value_season(
        instance, season, Schedule(tuple(booked(instance, season, search.flights(repeated=True))))
    ).figures
    figures = valued.figures
    for week, before in zip(figures["weeks"], repeated["weeks"], strict=True):
        week["repeated_profit"] = before["profit"]
    is_optimal = unit * search.bound.value <= figures["value"] + ROUNDING * max(unit, 1)
    bound = figures["value"] if is_optimal else round(unit * search.bound.value, 2)
    history.add(time.monotonic() - began, figures["value"], bound)
    headline = {"profit": figures["profit"], "bound": bound, "gap": relative_gap(figures["value"], bound)}
    summary = {
        "format_version": FORMAT_VERSION,
        "status": status,
        **headline,
        "repeated_profit": repeated["profit"],
        "gain": round(figures["profit"] - repeated["profit"], 2),
        "currency": instance.settings.currency,
        "seconds": round(time.monotonic() - began, 2),
        "resumed": parts.resumed,
        "work": search.work,
        "warnings": [
            *instance.notes,
            *_warnings(instance, search),
            *parts.notes,
            *ssim_warnings(instance, valued.schedule),
        ],
        **figures,
    }
    tables = valued.tables()
    documents = {
        "season.ssim": lambda: ssim_bytes(instance, valued.schedule, local=True),
        "report.html": lambda: season_page(valued.parts, summary, tables["series"].records(), history.steps),
    }
    return SeasonResult(
        status=status,
        **headline,
        summary=summary,
        schedule=valued.schedule.unbooked(),
        _tables=tables,
        _documents=documents,
        _written=(lambda: None) if status == "interrupted" else parts.discard,
    )


def _status(search: SeasonSearch, deadline: Deadline) -> Status:
    if deadline.stop.is_set() or search.failure:
        return "interrupted"
    if search.settled:
        return "optimal"
    return "time_limit" if deadline.passed else "stalled"


def season_of(instance: Instance) -> Season:
    """Raise InputError unless the instance has a season that can be planned."""
    if instance.season is None:
        raise InputError('settings: no season is given; add season = "S27", or season_start and season_end')
    if instance.is_timed:
        raise InputError(
            "season: plans daily rotations from home bases for round trips, so it cannot take one_way, earliest,"
            " latest, max_hours_away, or a base that is abroad or none; plan one week with 'schedgen solve'"
        )
    if needs_timed_flights(Request(_without_prices(instance))):
        raise InputError(
            "season: chooses its times last, so it cannot take spacing, night_movements, slots, standby or another"
            " limit on times; remove those, or plan one week with 'schedgen solve'"
        )
    if not any(stay.market.passengers for stay in instance.season.stays):
        dates = f"{instance.season.first} and {instance.season.last}"
        raise InputError(f"demand: nobody flies both out and back between {dates}; add demand, or lengthen the season")
    if instance.settings.max_total_spill is not None:
        raise InputError("settings: max_total_spill is for one week; for a season, give markets a max_spill instead")
    return instance.season


def _without_prices(instance: Instance) -> Instance:
    settings = dataclasses.replace(instance.settings, night_cost=0.0, knock_on_cost=0.0, crew_away_cost=0.0)
    return dataclasses.replace(instance, settings=settings)


def _warnings(instance: Instance, search: SeasonSearch) -> Iterator[str]:
    if search.failure:
        yield f"the search broke off: {search.failure}; this is the best plan up to then"
    settings = instance.settings
    for name, given in (
        ("the via table", instance.via),
        ("reposition", settings.reposition),
        ("symmetric = false", not settings.symmetric),
    ):
        if given:
            yield f"{name} has no effect on a season; its plan and its bound are for direct round trips from one base"
    if _without_prices(instance).settings != settings:
        yield "night_cost, knock_on_cost and crew_away_cost do not steer a season, and are no part of its value"


def _verify(valued: Valued, search: SeasonSearch, unit: float) -> None:
    """The independent rules must accept the schedule, and value it as the optimiser does."""
    faults = [*map(str, season_violations(*valued[:4])), *map(str, stranded(*valued[:3]))]
    value = valued.figures["value"]
    planned, bound = (unit * figure for figure in search.standing)
    rounding = ROUNDING * max(unit, 1)
    if not faults and not planned - rounding <= value <= bound + rounding:
        faults.append(f"it is worth {value:.2f}, not from {planned:.2f} to {bound:.2f}")
    if faults:
        raise RuntimeError(f"schedgen made a faulty season, which is a bug: {'; '.join(faults[:5])}")


def _fingerprint(instance: Instance, seed: int) -> str:
    """The same for input that reads the same, in any process."""

    def plain(value: object) -> object:
        if dataclasses.is_dataclass(value):
            return [plain(getattr(value, own.name)) for own in dataclasses.fields(value) if own.compare]
        if isinstance(value, Mapping):
            return [plain(item) for item in value.items()]
        if isinstance(value, frozenset):
            return sorted(map(repr, value))
        return list(map(plain, value)) if isinstance(value, tuple) else value

    given = version("schedgen"), seed, plain(dataclasses.replace(instance, crew=None))
    return hashlib.sha256(repr(given).encode()).hexdigest()
