"""Tuning of a large week's choice of bases, and of the multipliers that bound it."""

from dataclasses import dataclass
from typing import NamedTuple

from schedgen.planning.tuning.annealing import AnnealingRun


class Screen(NamedTuple):
    """Runs for each day of a deployment, after which it must be within that part of the value of its parent."""

    runs: tuple[AnnealingRun, ...]
    margin: float


@dataclass(frozen=True)
class BasesTuning:
    """Temperatures are parts of what a usual route's largest offer earns."""

    from_rotations: int = 5000
    """With fewer, the week's LP chooses the bases."""
    temperature: float = 0.003
    steps: int = 20
    """Of the smoothed dual, before each placing of aircraft."""
    softness: float = 3.0
    """The temperature of the choice of a base, as a multiple of that of the choice of a rotation."""
    balancing_steps: int = 60
    balanced: float = 1e-3
    """The most steps for the rents on parking, and the change, in temperatures, below which they have settled."""
    nearly_whole: float = 0.1
    """The part of an aircraft that may be lacking for it to be placed at once."""

    parents: int = 6
    """A new deployment starts from one of this many best ones."""
    lifted: tuple[int, int] = (3, 9)
    """Aircraft that it places again: at least the first number, and fewer than the second."""
    noise: float = 3.0
    """The most by which chance raises the wish for a base, as a multiple of the wish."""
    most_kept: int = 64
    patience: int = 40
    """Tries in a row that may give no deployment worth keeping."""

    moved: tuple[int, int] = (2, 7)
    """The same as `lifted`, where deployments are ranked by their plans."""
    survivors: int = 4
    bound_margin: float = 0.002
    """A deployment is not tried if its bound is that part below the best deployment's."""
    screens: tuple[Screen, ...] = (
        Screen((AnnealingRun(15, 1500, 2.0),), 0.003),
        Screen((AnnealingRun(20, 3000, 2.0),), 0.001),
        Screen((AnnealingRun(20, 3000, 2.0), AnnealingRun(30, 4000, 1.3)), 0.0004),
    )
    most_repeats: int = 200
    """Tries in a row that may give no deployment to try."""

    multiplier_steps: int = 80
    box: float = 0.006
    """How far a multiplier may move in one step, as a part of the highest."""
    runs: tuple[AnnealingRun, ...] = (AnnealingRun(12, 700, 1.5), AnnealingRun(12, 700))
    """For each day in each step."""
    rewarmed: float = 0.004
    """The temperature from which a day's prices cool again after a step."""
    averaged: float = 0.3
    """The last multipliers, as a part of all. Their mean is safer than the best, which may have fooled annealing."""
    assignment_nodes: int = 100
    """For the bound on what a deployment can collect."""


BASES = BasesTuning()
