"""Plan a season."""

import dataclasses
import hashlib
import math
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path

from schedgen.domain.errors import InfeasibleError, InputError
from schedgen.domain.instance import Instance
from schedgen.domain.recurrence import in_season
from schedgen.domain.schedule import Flight, Schedule
from schedgen.domain.season import Season
from schedgen.domain.steering import Start
from schedgen.formats.output.folder import FORMAT_VERSION
from schedgen.formats.output.parts import SavedParts
from schedgen.formats.ssim.writing import ssim_bytes, ssim_warnings
from schedgen.jobs.result import SeasonResult, Status
from schedgen.jobs.season_summary import Valued, season_profits, value_season
from schedgen.jobs.solve import check_terms
from schedgen.planning.data.money import money_unit, request_in_units
from schedgen.planning.data.request import Request
from schedgen.planning.season.search import SeasonSearch, is_within
from schedgen.planning.season.seating import booked
from schedgen.planning.season.timed.forms import fits_untimed_days
from schedgen.planning.season.timed.search import TimedSeasonSearch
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

AnySearch = SeasonSearch | TimedSeasonSearch


def solve_season(  # noqa: PLR0913
    instance: Instance,
    *,
    time_limit: float = 300.0,
    gap: float = 0.0,
    workers: int | None = None,
    seed: int = 0,
    start: Schedule | None = None,
    change_cost: float = 0.0,
    retime: int | None = None,
    retime_cost: float = 0.0,
    new_flights: bool = True,
    cluster: str | None = None,
    save_in: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> SeasonResult:
    """Plan the instance's season. The time limit and Ctrl-C both return the best plan so far.

    It begins from the `start` schedule, which is of this season, of another year's, or of one week that is flown
    throughout. The terms for changing that are those of `solve`, for each dated flight.

    The work runs on the Dask scheduler at `cluster`, if one is given. Finished parts are kept in the folder `save_in`
    until the result is written, and a run with the same input and seed takes them up.
    """
    limits = SolveLimits(time_limit=time_limit, gap=gap, workers=workers, seed=seed)
    deadline = Deadline(limits.end())
    terms = Start(start or Schedule(), change_cost, retime, retime_cost, new_flights)
    check_terms(terms, has_schedule=start is not None)
    request = Request(instance)
    if start is not None:
        request = Request(
            instance, dataclasses.replace(terms, schedule=in_season(instance, season_of(instance), start))
        )
    with stop_on_interrupt(deadline.stop):
        return plan_season(request, limits, deadline, cluster=cluster, save_in=save_in, progress=progress)


def plan_season(
    request: Request,
    limits: SolveLimits,
    deadline: Deadline,
    *,
    cluster: str | None = None,
    save_in: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> SeasonResult:
    """The same, within a deadline. A starting schedule is on the season's own dates."""
    began, instance = time.monotonic(), request.instance
    season = season_of(instance)
    history, unit = History(), money_unit(instance)

    first_plan_seconds: float | None = None

    def changed() -> None:
        nonlocal first_plan_seconds
        if first_plan_seconds is None and search.has_plan:
            first_plan_seconds = round(time.monotonic() - began, 2)
        value, bound = (unit * figure for figure in search.standing)
        history.relay(progress, Progress(time.monotonic() - began, value, max(bound, value), 0, 0, search.short))

    route_dates = len({(stay.market.route, stay.out) for stay in season.stays})
    reserve = min(WRAP_UP_SECONDS * route_dates, deadline.seconds_left / 2)
    searching = Deadline(deadline.end - reserve, deadline.stop)
    most_workers = limits.workers or (len(season.dates) if len(season.stays) >= PARALLEL_STAYS else 1)
    opener = partial(open_pool, cluster, limits.workers, deadline.stop, most_workers)
    parts = SavedParts(None if save_in is None else Path(save_in), _fingerprint(request, limits.seed))
    in_own_units = request_in_units(request, unit)
    own_season = season_of(in_own_units.instance)
    search: AnySearch
    if fits_untimed_days(request, season):
        search = SeasonSearch(in_own_units.instance, own_season, limits, opener, parts, changed)
    else:
        search = TimedSeasonSearch(in_own_units, own_season, limits, opener, parts, changed)
    search.run(searching)
    timed_out = searching.passed or (isinstance(search, TimedSeasonSearch) and search.gave_up)

    valued, start = _best_of(request, season, search, unit)
    figures = valued.figures
    repeated = season_profits(instance, season, _booked(instance, season, search.flights(repeated=True)))
    for week, profit in zip(figures["weeks"], repeated, strict=True):
        week["repeated_profit"] = round(profit, 2)
    if start:
        figures["start_profit"] = start.figures["profit"]
        for week, before in zip(figures["weeks"], start.figures["weeks"], strict=True):
            week["start_profit"] = before["profit"]
    is_optimal = unit * search.standing[1] <= figures["value"] + ROUNDING * max(unit, 1)
    bound = figures["value"] if is_optimal else round(unit * search.standing[1], 2)
    history.add(time.monotonic() - began, figures["value"], bound)
    status: Status = "time_limit" if timed_out else "stalled"
    if deadline.stop.is_set() or search.failure:
        status = "interrupted"
    elif is_within((figures["value"], bound), limits.gap):
        status = "optimal"
    headline = {"profit": figures["profit"], "bound": bound, "gap": relative_gap(figures["value"], bound)}
    summary = {
        "format_version": FORMAT_VERSION,
        "status": status,
        **headline,
        "covers": search.covers,
        "repeated_profit": round(sum(repeated), 2),
        "gain": round(figures["profit"] - round(sum(repeated), 2), 2),
        "currency": instance.settings.currency,
        "seconds": round(time.monotonic() - began, 2),
        "first_plan_seconds": first_plan_seconds,
        "resumed": parts.resumed,
        "work": dict(search.work),
        "warnings": [*_warnings(request, search), *parts.notes, *ssim_warnings(instance, valued.schedule)],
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


def season_of(instance: Instance) -> Season:
    """Raise InputError unless the instance has a season that can be planned."""
    if instance.season is None:
        raise InputError('settings: no season is given; add season = "S27", or season_start and season_end')
    if not any(stay.market.passengers for stay in instance.season.stays):
        dates = f"{instance.season.first} and {instance.season.last}"
        raise InputError(f"demand: nobody flies both out and back between {dates}; add demand, or lengthen the season")
    return instance.season


def _best_of(request: Request, season: Season, search: AnySearch, unit: float) -> tuple[Valued, Valued | None]:
    """The search's plan, or a legal schedule that it had no time or no form for; and the starting schedule, if any."""
    instance = request.instance

    def value_of(flights: Sequence[Flight]) -> Valued:
        return value_season(instance, season, _booked(instance, season, flights), request.start)

    best = value_of(search.flights())
    if not (missed := tuple(season_conflicts(*best[:4]))):
        _verify(best, search, unit)
    start = value_of(request.start.schedule.flights) if request.start else None
    daily = value_of(search.daily_plan) if isinstance(search, TimedSeasonSearch) and search.daily_plan else None
    for other in daily, start:
        if other and (missed or other.figures["value"] >= best.figures["value"]) and not season_violations(*other[:4]):
            best, missed = other, ()
    if missed:
        raise InfeasibleError(missed, proved=False)
    return best, start


def _booked(instance: Instance, season: Season, flights: Sequence[Flight]) -> Schedule:
    return Schedule(tuple(booked(instance, season, flights)), instance.checks, is_season=True)


def _warnings(request: Request, search: AnySearch) -> Iterator[str]:
    yield from request.instance.notes
    if request.start:
        yield from request.start.schedule.notes
    if search.failure:
        yield f"the search broke off: {search.failure}; this is the best plan up to then"


def _verify(valued: Valued, search: AnySearch, unit: float) -> None:
    """The independent rules must accept the schedule, and value it as the optimiser does."""
    faults = [*map(str, season_violations(*valued[:4])), *map(str, stranded(*valued[:3]))]
    value, rounding = valued.figures["value"], ROUNDING * max(unit, 1)
    planned, bound = (unit * figure for figure in search.standing)
    if _is_estimated(valued.instance, valued.season):
        planned = -math.inf
    if not faults and not planned - rounding <= value <= bound + rounding:
        faults.append(f"it is worth {value:.2f}, not from {planned:.2f} to {bound:.2f}")
    if faults:
        raise RuntimeError(f"schedgen made a faulty season, which is a bug: {'; '.join(faults[:5])}")


def _is_estimated(instance: Instance, season: Season) -> bool:
    """Whether the search knows a plan's value only nearly: by its lines, or by passengers that it had to round."""
    settings = instance.settings
    is_rounded = instance.via or settings.max_total_spill is not None or any(s.market.other_days for s in season.stays)
    return bool(is_rounded or settings.prices_knock_on or settings.crew_away_cost)


def _fingerprint(request: Request, seed: int) -> str:
    """The same for input that reads the same, in any process."""

    def plain(value: object) -> object:
        if dataclasses.is_dataclass(value):
            return [plain(getattr(value, own.name)) for own in dataclasses.fields(value) if own.compare]
        if isinstance(value, Mapping):
            return [plain(item) for item in value.items()]
        if isinstance(value, frozenset):
            return sorted(map(repr, value))
        return list(map(plain, value)) if isinstance(value, tuple) else value

    given = version("schedgen"), seed, plain(dataclasses.replace(request.instance, crew=None)), plain(request.start)
    return hashlib.sha256(repr(given).encode()).hexdigest()
