"""Tuning of a week's search, and of the times that its flights get."""

from dataclasses import dataclass


@dataclass(frozen=True)
class WeekTuning:
    """A *share* is the most that some work may take of the time that is left when it begins."""

    parallel_markets: int = 60
    """Below this many markets a week is solved before worker processes could start."""
    usual_markets: int = 500
    wrap_up_seconds: float = 0.003
    """Kept back from the search for each market beyond so many, up to half of the time."""
    small_week: int = 5000
    """Direct rotations up to which days that are tied together are searched as one problem."""

    legs_share: float = 0.3
    splits_share: float = 0.75
    """For the bounds by legs and by splits."""
    lp_share: float = 0.55
    rough_lp_share: float = 0.55 / 3
    """For the week's LP; and for one whose bound does not hold for the instance."""
    longest_lp_share: float = 0.75
    """For either, while it has no whole deployment."""
    plan_share: float = 0.5
    """For the first plans of one deployment."""
    spill_price_steps: int = 12
    spill_price_growth: float = 1.25
    least_spill_step: float = 0.05
    """The price of spill rises by that factor, or by this part of the highest fare, until the limit is kept."""

    more_deployments_share: float = 0.04
    trials_share: float = 0.35
    finalists: int = 3
    """For finding further deployments, and for a first plan of each. The best few get a better one."""
    multipliers_share: float = 0.35
    trials_need: float = 8.0
    """With changes of aircraft, deployments are tried only if the time is this multiple of what the first one took."""
    bound_share: float = 0.6
    roots_share: float = 0.85
    """For the bound by multipliers; and for one that has only the days' roots, and so ends by itself."""
    moves_share: float = 0.7
    """For moving aircraft between bases. The rest is for finishing the best plan, and then it begins again."""
    largest_whole: int = 300_000
    """Direct rotations up to which a week that has nothing else left to try is searched as one problem."""

    daily_share: float = 0.8
    """For daily rotations from a starting schedule. The rest is for giving its flights their times back."""

    own_days_share: float = 0.12
    """For the plan in which nobody changes their day: the flexible week's start, and what its gain is measured from."""
    own_days_gap: float = 0.003
    own_days_gap_from: int = 200
    """With so many markets, that plan is good enough at this gap."""
    estimates_share: float = 0.12
    estimates_seconds: float = 10.0
    """That part of the time limit, but no more seconds, is kept for estimating what one more aircraft is worth."""


@dataclass(frozen=True)
class TimePreferences:
    """What makes times pleasant. Each penalty is in units of one minute more on the ground."""

    evening: int = 22 * 60
    morning: int = 7 * 60
    night_minute: float = 3.0
    """For each minute by which a movement lies between those. It grows with the square of the hours too."""
    late_start_minute: float = 0.05
    off_five_minutes: float = 50.0
    same_take_off_minute: float = 20.0
    same_leg: float = 40.0
    same_leg_span: int = 30
    """For two flights on one leg within so many minutes."""
    knock_on_minute: float = 5.0
    """For each minute of delay that a turn usually passes on."""
    longest_buffer: int = 60
    """Minutes beyond the least turnaround past which no more are worth having."""
    as_before: float = 100_000.0
    """What it is worth to leave when the same leg does in the starting schedule; twice that on the same tail."""

    passes: int = 2
    """Over rotations that depend on each other's times, each giving way to the rest in turn."""
    daylight_nodes: int = 20


WEEK_SEARCH, PREFERENCES = WeekTuning(), TimePreferences()
