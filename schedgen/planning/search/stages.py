"""The search of one subproblem, as a list of stages that any worker can take up in turn.

A subproblem with via flights has several levels. A stage works on the narrowest, unless it says otherwise.
"""

import math
import time
from dataclasses import replace
from typing import TypeAlias

from schedgen.planning.data.itineraries import Level
from schedgen.planning.data.subproblem import on_board_level
from schedgen.planning.lagrangian.leg_bound import bounds_by_legs
from schedgen.planning.search.levels import SubproblemSearch
from schedgen.planning.search.state import IncumbentAndBound, SubproblemState
from schedgen.planning.tuning.annealing import ANNEALING
from schedgen.planning.tuning.day import ROOT, TREE
from schedgen.solver.deadline import Deadline
from schedgen.solver.stages import Stage, log_stage, run_stage
from schedgen.solver.workers import Channel

DayStage: TypeAlias = Stage[SubproblemSearch]
FIXED_WORK = math.inf
"""The share of a stage that ends by itself. It may take all the time there is, and if cut off is begun again."""


def _is_annealed(search: SubproblemSearch) -> bool:
    return any(own.annealing for own in search.state.levels.values())


def _has_via_level(search: SubproblemSearch) -> bool:
    return Level.THROUGH in search.levels[1:]


def _has_open_level(search: SubproblemSearch) -> bool:
    """Whether its wider level differs only in that rotations need not be symmetric."""
    return search.levels == (Level.DIRECT, Level.CHANGES)


def _has_wider_level(search: SubproblemSearch) -> bool:
    return len(search.levels) > 1


def _is_on_trial(state: SubproblemState) -> bool:
    """Whether its bases are one deployment of many, so that its bound says nothing of the week."""
    return not state.subproblem.assignment and any(group.subfleet is not None for group in state.subproblem.groups)


def _needs_first_bound(search: SubproblemSearch) -> bool:
    """The widest level's root may be a long way off."""
    state = search.state
    is_large = bounds_by_legs(state.setup.request, state.setup.params)
    return is_large and _has_wider_level(search) and not _is_on_trial(state)


def _needs_bound_on_board(search: SubproblemSearch) -> bool:
    state = search.state
    has_ferries = any(group.roams for group in state.subproblem.groups)
    is_valid = on_board_level(state.setup.request.instance) == Level.THROUGH and not has_ferries
    return _needs_first_bound(search) and _has_via_level(search) and is_valid


def _proof_is_far_off(search: SubproblemSearch) -> bool:
    """With via flights, with bases that are only on trial, or with very many rotations."""
    state = search.state
    if state.trusted_level is None or _has_open_level(search):
        return False
    is_large = any(own.problem.rotations.size > ROOT.smooth_from for own in state.levels.values())
    return state.trusted_level == Level.THROUGH or _is_on_trial(state) or is_large


def _narrowest_has_more(search: SubproblemSearch) -> bool:
    """Once a wider level is annealed, the narrowest has no more to give."""
    return search.state.trusted_level in (None, search.levels[0])


def _second_has_more(search: SubproblemSearch) -> bool:
    return _has_wider_level(search) and _narrowest_has_more(search)


def _enumerate(search: SubproblemSearch, deadline: Deadline) -> None:
    search.incumbent(search.levels[0], deadline)


def _anneal(search: SubproblemSearch, deadline: Deadline) -> None:
    search.anneal(search.levels[0], ANNEALING.first_runs, deadline)


def _anneal_via(search: SubproblemSearch, deadline: Deadline) -> None:
    search.anneal(Level.THROUGH, ANNEALING.first_runs, deadline)


def _anneal_longer(search: SubproblemSearch, deadline: Deadline) -> None:
    search.anneal(search.state.trusted_level or search.levels[0], None, deadline)


def _anneal_open(search: SubproblemSearch, deadline: Deadline) -> None:
    search.anneal(Level.CHANGES, ANNEALING.first_runs, deadline)


def _root(search: SubproblemSearch, deadline: Deadline) -> None:
    search.root(search.levels[0], deadline)


def _small_cores(search: SubproblemSearch, deadline: Deadline) -> None:
    search.improve(search.levels[0], deadline)


def _widest_root(search: SubproblemSearch, deadline: Deadline) -> None:
    search.root(search.levels[-1], deadline)


def _wider_cores(search: SubproblemSearch, deadline: Deadline) -> None:
    search.improve(search.levels[1], deadline)


def _prove(search: SubproblemSearch, deadline: Deadline) -> None:
    """Each level from the one that annealing was trusted with. Most of the time is kept for the widest."""
    narrowest = search.state.trusted_level or Level.DIRECT
    for level in search.levels[:-1]:
        if level >= narrowest:
            search.prove(level, deadline.part(TREE.narrow_level_share))
    search.prove(search.levels[-1], deadline)


STAGES: tuple[DayStage, ...] = (
    ENUMERATE := Stage("enumerate", _enumerate, share=FIXED_WORK),
    Stage("bound by legs", SubproblemSearch.bound_by_legs, _needs_first_bound, 0.5),
    ANNEAL := Stage("anneal", _anneal, _is_annealed, FIXED_WORK),
    ANNEAL_VIA := Stage("anneal via flights", _anneal_via, _has_via_level, FIXED_WORK),
    Stage("bound by splits", SubproblemSearch.bound_by_splits, _needs_bound_on_board, 0.3),
    ANNEAL_LONGER := Stage("anneal longer", _anneal_longer, _proof_is_far_off, FIXED_WORK),
    Stage("anneal open rotations", _anneal_open, _has_open_level, FIXED_WORK),
    FIRST_ROOT := Stage("root", _root, _narrowest_has_more, FIXED_WORK),
    SMALL_CORES := Stage("small cores", _small_cores, _narrowest_has_more, FIXED_WORK),
    WIDEST_ROOT := Stage("root of widest level", _widest_root, _has_wider_level, 0.4),
    WIDER_CORES := Stage("cores of second level", _wider_cores, _second_has_more, 0.6),
    PROVE := Stage("prove", _prove, share=1.0),
)
"""A share is of the subproblem's fair part of the time that is left. The last stage is repeated while there is time."""


def has_reached(state: SubproblemState, stage: DayStage | None) -> bool:
    """Whether all stages before that one are behind it. None stands for the end of the search."""
    return state.position >= (len(STAGES) if stage is None else STAGES.index(stage))


def finish(state: SubproblemState) -> None:
    """End its search, and free its problems."""
    state.position, state.levels = len(STAGES), {}


def last_resort(state: SubproblemState) -> IncumbentAndBound:
    """For a subproblem that had no time for a first plan. One round trip for each aircraft takes a moment."""
    narrowed = replace(state, setup=state.setup._replace(request=state.setup.request.with_round_trips(1)), levels={})
    _enumerate(SubproblemSearch(narrowed, lambda _: None), Deadline(math.inf))
    return narrowed.best._replace(bound=state.best.bound, bound_on_board=state.best.bound_on_board)


def advance(channel: Channel, state: SubproblemState, end: float) -> SubproblemState:
    """Run the subproblem's next stage, and move on to the next one that applies."""
    search, stage, began = SubproblemSearch(state, channel.send), STAGES[state.position], time.monotonic()
    ended = run_stage(stage, search, Deadline(end, channel.stop))
    state.seconds += time.monotonic() - began
    state.statistics.polyhedra_computed += search.polyhedra_computed
    is_repeated = stage is PROVE or (stage.share == FIXED_WORK and not ended)
    if state.settled or state.exhausted:
        finish(state)
    elif not is_repeated:
        state.position += 1
        while not STAGES[state.position].applies(search):
            log_stage(search, STAGES[state.position].name, "skipped")
            state.position += 1
    return state
