"""Tuning of the search over daily rotations."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ColumnTuning:
    """Enumeration and pricing."""

    most_listed: int = 1_000_000
    """Rotations for one day. Beyond that, pricing is quicker and needs less memory."""
    leeway: float = 0.05
    """The part of those by which the groups listed so far may exceed their share."""
    most_labels: int = 1_000_000
    """In one layer of an enumeration."""
    every_order: int = 5000
    """With up to this many rotations, a problem that depends on times keeps them in every order, and can be proved."""

    beam_width: int = 1500
    """The labels that go on from a layer, in a round of pricing."""
    rough_rounds: int = 3
    rough_width: int = 300
    """The first rounds' prices are far off, so a wide search at them is wasted."""
    first_price: float = 0.8
    """An offer's price before any LP, as a part of the most that it can earn."""
    new_per_group: int = 60
    """The rotations that one round adds for a group."""
    most_rounds: int = 40
    plan_rounds: tuple[int, ...] = (0, 1, 2, 5, 10, 20)
    """The rounds that also look for a plan, so that a solve that is cut short has one."""
    large: int = 5000
    close_enough: float = 1e-7
    large_close_enough: float = 1e-3
    """Pricing ends once new rotations could raise the bound by only that part; sooner past `large` rotations."""
    kept: int = 200_000
    """The rotations that the problem has in the end."""

    merged_minutes: int = 15
    """In the graph that stands for all rotations, the span within which an aircraft's times at an airport are one."""


@dataclass(frozen=True)
class RootTuning:
    """The root relaxation."""

    smooth_from: int = 25_000
    """Rotations from which smoothed prices replace the LP. With fewer it takes seconds, and its prices are exact."""
    smooth_growing_from: int = 2500
    """The same in the rounds of pricing."""
    smooth_pooled_from: int = 2500
    """The same for days that share passengers, whose LP is slower and weaker."""
    smooth_early_from: int = 300
    many_fares: float = 2.5
    rough_gap: float = 0.05
    """Smoothing pays early with that many fares to a route, each with its polyhedron; or for so wide a gap."""
    fine_steps: int = 25
    """At each temperature, where smoothed prices are the last word."""
    legs_from: int = 20
    """Markets from which the bound by legs comes first. With fewer, the root is as quick."""
    largest_set: int = 4
    """The most routes under one cut. In neighbourhoods and in the tree, only pairs repay their time."""
    entering_per_group: int = 10
    entering_in_all: int = 1200
    """The rotations that may enter the LP from the pool at a time. Each group may bring one."""


@dataclass(frozen=True)
class CoreSize:
    """The rotations of a core, and the most nodes that are spent on it."""

    rotations: int
    nodes: int


@dataclass(frozen=True)
class TreeTuning:
    """Cores, the dive and neighbourhoods."""

    small_cores: tuple[CoreSize, ...] = (CoreSize(400, 20), CoreSize(900, 200))
    large_core: CoreSize = CoreSize(1800, 200)
    anneal_more_from: int = 2500
    """With more rotations left than this, the tree is dear enough to look for a better plan first."""
    largest_tree: int = 30_000
    """With more rotations left than this, neighbourhoods go on: a tree would hardly move."""
    largest_pooled_tree: int = 5000
    """The same for annealing, where days share passengers."""
    narrow_level_share: float = 0.5
    """Of the time for proof, what a level gets if there is a wider one."""

    dive_share: float = 0.4
    """Of the search's LP iterations, the part that dives may take."""
    dive_backtracks: int = 3
    round_up_from: float = 0.85
    """A dive rounds a fraction this large before any other."""

    neighbourhood_aircraft: tuple[int, int] = (8, 20)
    """From so many aircraft to just under so many are taken off the plan; half of that where routes are linked."""
    failures_per_aircraft: int = 10
    """Failures in a row for which a neighbourhood gets one more aircraft."""
    patience: int = 6
    linked_patience: int = 40
    """Neighbourhoods in a row that may fail. Where routes are linked the tree is slow, so they get more tries."""
    between_annealing: int = 30
    """Neighbourhoods from one annealing to the next."""
    candidates_per_aircraft: int = 200
    core_per_aircraft: int = 20
    """The rotations of a neighbourhood's problem, and those of them that its tree searches."""
    neighbourhood_nodes: int = 30
    noise: float = 0.04
    """What chance adds to a rotation's reduced cost for ranking, as a part of what an average aircraft earns."""

    timing_nodes: int = 300
    """For timing one plan. If they do not suffice, the best times so far are taken."""


COLUMNS, ROOT, TREE = ColumnTuning(), RootTuning(), TreeTuning()
