"""Tuning of simulated annealing."""

from dataclasses import dataclass
from typing import NamedTuple


class AnnealingRun(NamedTuple):
    """One run from warm to cool: so many sweeps, among so many rotations for each route.

    `temperature_scale` scales temperatures and caps. Days that are short of aircraft need more, and large ones less.
    """

    rotations: int
    sweeps: int
    temperature_scale: float = 1.0
    free_days: int = 7
    free_share: float = 1.0
    """Only that part of the aircraft, on so many days in a row, may choose again. Chance picks them."""


@dataclass(frozen=True)
class AnnealingTuning:
    """Temperatures and caps are parts of what a usual route's largest offer earns."""

    from_rotations: int = 300
    """With fewer, branch-and-cut is as quick."""
    first_runs: tuple[AnnealingRun, ...] = (AnnealingRun(10, 500), AnnealingRun(15, 2500, 2.0), AnnealingRun(20, 4000))
    long_runs: tuple[AnnealingRun, ...] = 3 * (
        AnnealingRun(20, 3000, 2.0),
        AnnealingRun(30, 5000, 1.3),
        AnnealingRun(15, 3000, 0.7),
    )
    """For a first plan, and for a better one where a proof is far off."""
    partial_runs: tuple[AnnealingRun, ...] = 2 * (
        AnnealingRun(25, 3000, 1.0),
        AnnealingRun(30, 4000, 1.3),
        AnnealingRun(20, 3000, 0.8),
        AnnealingRun(25, 1500, free_share=0.6),
        AnnealingRun(25, 1500, 1.2, free_days=2),
        AnnealingRun(30, 1000, 1.3, free_share=0.4),
        AnnealingRun(25, 2500, 1.2, free_days=4, free_share=0.75),
    )
    """In place of long runs, for days that share passengers. Two plans of a whole week differ in one connected part,
    so crossover could take nothing from the worse. Runs of the whole week differ much, so they are tried too."""

    warm: float = 0.015
    cool: float = 0.002
    """The first and the last temperature of a run."""
    direction_scale: float = 3.5
    """Scales temperatures and caps where each direction is a route: its fares are halved, and a move touches more."""
    sweeps_at_once: int = 50
    """At one temperature."""

    first_cap: float = 0.02
    cap_rise: float = 0.0007
    """In each sweep that finds a route's reduced cost above its cap."""
    first_easing: float = 0.005
    last_easing: float = 0.0008
    """The part by which every cap falls in a sweep, at the start and at the end of a run."""


ANNEALING = AnnealingTuning()
