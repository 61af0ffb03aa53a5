"""Tuning of a season's search."""

from dataclasses import dataclass
from typing import NamedTuple


class BoundPass(NamedTuple):
    """Every week is searched to that gap, within that share of the time."""

    gap: float
    share: float


@dataclass(frozen=True)
class SeasonTuning:
    """A *share* is a part of the time that is left when a stage begins."""

    draft_segments: int = 1000
    draft_seconds: float = 6.0
    """A season with more segments first gets a draft, each of whose steps takes that long."""
    bases_share: float = 0.15
    bases_gap: float = 0.012
    """For the mean week that chooses free bases."""
    repeated_week_share: float = 0.5

    compact_segments: int = 1000
    compact_rotations: int = 4000
    """The most for which a season is tried as one MIP."""
    compact_nodes: int = 20_000
    compact_share: float = 0.5

    bound_passes: tuple[BoundPass, ...] = (BoundPass(0.1, 4.0), BoundPass(0.002, 0.8), BoundPass(0.0, 0.8))
    """The first gap is met at the root. A week that is cut off before then has gained nothing, so it may take more
    than its turn."""

    block_gap: float = 0.002
    block_shrink: float = 0.6
    """The length of one round's stretches of weeks, as a part of the round's before."""
    patience: int = 2
    """Cycles of fix-and-optimise in a row that may gain nothing."""
    series_matter: float = 0.02
    """The part of a flight's cost from which a block is told the price of a series. Knowing it slows the search."""

    curve_levels: int = 6
    """Of an approximate demand curve. More steps would only slow the week's planner."""
    dearest: float = 4.0
    """The most that a passenger is worth to a heuristic, as a multiple of the median."""
    hope: float = 1.25
    """Rotations are kept for all weeks if they could pay at this multiple of a route's highest fare."""


@dataclass(frozen=True)
class SplitTuning:
    """For the multipliers that split each passenger's worth between two days. Temperatures are as in smoothing."""

    share: float = 0.2
    descents: int = 90
    steps: int = 10
    """In each descent."""
    hot: float = 0.02
    cold: float = 0.0004
    rate: float = 4.0
    """A multiplier's step, in money for a usual aircraft's load, as a multiple of a price's step."""
    trace: float = 0.05
    """The part of such a load that is as good as none."""
    hurry: float = 1.2
    """It also cools by the clock, so as to be cold once the time used, times this, is all of it. That counts only if
    it falls behind, so with enough time the result is always the same."""


@dataclass(frozen=True)
class ConsensusTuning:
    """A *penalty* is the part of a passenger's worth that hangs on whether their other day carries them."""

    first_penalty: float = 0.04
    last_penalty: float = 0.45
    stages: int = 4
    sweeps: int = 3
    """Over all weeks, in each stage. The penalty grows with every sweep, and the season is valued after each stage."""
    step: float = 0.12
    """Of a multiplier, as a part of the penalty."""
    repeat_discount: float = 0.012
    """The part of its cost that a rotation is let off for each neighbouring week that flies it. It settles ties
    alike."""

    temperatures: tuple[float, ...] = (0.005, 0.002)
    """One descent of the smoothed dual at each brings a day's prices up to date."""
    core: int = 200
    gap: float = 0.0005
    """A day is searched among that many rotations, at the root alone, to that gap."""
    search_share: float = 0.9
    """The rest of a job's time is for timing its flights."""


@dataclass(frozen=True)
class DatedTuning:
    """For the season as one dated network of timed flights."""

    cover_loads: int = 3
    cover_mixes: int = 40
    """A cabin gets the facets for that many of its dearest loads and for all, from at most so many mixes of types."""
    most_leg_days: int = 400_000
    most_daily_leg_days: int = 20_000
    """Legs times types times dates. With more, ferries fly only legs that something asks for. The second is for the
    plans of symmetric daily rotations, which seldom need any other."""
    most_slots: int = 2000
    """With more in the season, the bound counts them by banks."""
    series_tie: float = 1e-4
    """What a model takes a new series to cost beyond its price, as a part of a usual flight's cost."""

    lookahead: int = 2 * 1440
    """Minutes beyond a week that are mended with it."""
    mending_strings: int = 2000
    """With no more runs times groups in a week, any group may take any run."""
    mending_nodes: int = 50

    small_options: int = 6000
    small_strings: int = 6000
    small_nodes: int = 2000
    """A season with so few options is searched as a whole, with up to that many strings of each kind of aircraft."""
    guide_starts: int = 1500
    """About how many times to start are tried for the flights of such a season's relaxation."""
    seconds_per_string: float = 1.5e-4
    """An LP is begun only with that much time left, since its first factorisation cannot be cut off."""
    few_stays: int = 200
    """A season with more gets no LP if it has the closer bound of daily round trips."""
    coarse_step: int = 1440
    """Minutes between the nodes of the first LP's network."""
    bound_strings: int = 400_000
    """The most for the LP that keeps each base's aircraft apart."""
    listed_options: int = 20_000
    listed_strings: int = 60_000
    """A season with so few options also gets an LP of whole trips, with up to that many of each kind."""
    refining_share: float = 0.4
    bound_share: float = 1.3
    """The LP gains little if it is cut off, so it may take more than its turn."""
    guide_share: float = 0.5

    daily_share: float = 0.55
    """Of the time, for a season that can also be planned as daily round trips."""
    early_seconds: float = 45.0
    """With more time than this, such a season gets a timed plan before that."""
    seconds_per_stay: float = 1.5e-3
    """With less time left after it than this, the timed problem is not posed at all."""
    week_runs: tuple[tuple[float, float], ...] = ((8, 0.3), (40, 0.3), (160, 0.3))
    stretch_run: tuple[float, float] = (5, 0.4)
    """The most seconds for a week's search, and the share of the time for all that run together. A stretch has its
    seconds for each of its weeks."""
    week_gap: float = 0.1
    least_week_gap: float = 0.0005
    """A week is searched to that part of the season's gap, but no closer than this."""
    splice_share: float = 0.3
    curve_steps: int = 3
    """A route's mean demand with more steps than this is smoothed."""
    shortest_stretch: int = 2
    unlike: float = 0.04
    """Weeks are planned apart if their demand, fleet, slots or starting flights differ by that part."""

    job_seconds: float = 15.0
    """Neighbourhoods hand back their plan that often."""
    patience: int = 12
    flights_per_try: int = 15
    """So many neighbourhoods in a row may fail, and one more for that many flights of the plan."""
    neighbourhood_flights: int = 60
    neighbourhood_strings: int = 900
    neighbourhood_nodes: int = 20
    neighbourhood_weeks: tuple[int, ...] = (1, 1, 2, 2, 3, 4)
    fewest_hours: int = 10
    inventive_share: float = 0.6
    copying_factor: int = 5
    """That part of the neighbourhoods gets new strings. The others only copy, and are so many times larger."""
    copy_groups: int = 3
    new_legs: int = 6
    """Routes and ferries that a neighbourhood may add."""
    grid_steps: tuple[int, ...] = (30, 60, 120, 240)
    time_noise: float = 0.05
    worthwhile: float = 1e-3
    """Parts of a usual flight's cost: what chance adds to a string's score for its time, and the least gain sought."""
    need: float = 60.0
    """How much likelier a day is drawn for each part by which more of its seats and demand are wasted than usual."""


DATED = DatedTuning()
SEASON = SeasonTuning()
SPLIT = SplitTuning()
CONSENSUS = ConsensusTuning()
