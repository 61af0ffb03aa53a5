"""Tuning of the Lagrangian dual: its smoothed minimisation, and the capacity patterns that it lists."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SmoothingTuning:
    """Temperatures are parts of the problem's *unit*: what a usual route's largest offer earns."""

    first_price: float = 0.8
    """As a part of what the offer earns if its route has no other."""
    dearest_start: float = 10.0
    """The most of those earnings that counts, in units. A big-M penalty would start a price far too high."""

    hot: float = 0.04
    cold: float = 0.0005
    cooling: float = 0.7
    """The first and the last temperature, and the ratio from one to the next."""
    steps: int = 10
    """In one descent, which is at one temperature."""
    balanced: float = 0.1
    """The temperature falls once no more than this part of supply and demand is unmatched."""
    extra_descents: int = 12
    """The most, in all, that are spent on waiting for that."""

    rate: float = 0.55
    """The step, in temperatures, for an offer whose demand is e times its supply."""
    momentum: float = 0.9
    brake: float = 0.7
    """The part of its last step that a price repeats, and the part of that which is left once it has overshot."""
    steepest: float = 2.0
    """The largest logarithm of demand over supply that counts."""
    trace: float = 1e-4
    """An amount that is as good as none. It is added to demand and supply, so that the logarithm is finite."""

    reach: float = 6.0
    """In temperatures: how far a price may move in one descent."""
    route_margin: float = 8.0
    fleet_margin: float = 12.0
    """In temperatures: how far behind the best a choice may be at the start of a descent, and still take part."""

    via_splits: int = 8
    """In the surrogate: the most splits of one via offer, for each of its routes."""


@dataclass(frozen=True)
class PatternTuning:
    """A route whose capacity patterns are not listed is modelled by counts and cuts."""

    most: int = 3000
    """Of one route."""
    steps_each: int = 50
    """The listing also gives up after this many steps for each pattern that is allowed."""


@dataclass(frozen=True)
class ListTuning:
    """The lists of capacity patterns of clusters whose markets keep to different days."""

    most_flights: int = 12
    most_offers: int = 120
    """Usual aircraft that a cluster's passengers fill, and its offers. A larger cluster is pooled."""
    nodes: int = 5000
    nodes_in_all: int = 4_000_000
    """In the search for the best pattern with one offer, and in those of all offers at one set of prices."""
    hot: float = 0.006
    steps: int = 20
    """The temperature at which they take over from pools, and the least steps of a descent from then on."""
    warmer: float = 3.0
    """The factor on their temperature. A pattern has many offers, so at the usual one their prices swing wildly."""


LISTS = ListTuning()
SMOOTHING = SmoothingTuning()
BY_LEGS = SmoothingTuning(rate=0.25)
"""Where each leg has a price, a rotation has twice as many, and they overshoot together."""
EVERY_SPLIT = SmoothingTuning(hot=0.02, cold=0.0001, cooling=0.85)
"""With offers of every size, near ties are very many, and only a lower temperature tells them apart."""
EVERY_SPLIT_OF_A_WEEK = SmoothingTuning(hot=0.015, cold=0.0003)
"""A week's gap is mostly from its bases, so it cools in half the time."""
PATTERNS = PatternTuning()
ROUGH = SmoothingTuning(cold=0.003, cooling=0.6)
"""For prices that are only an estimate."""
FINE = SmoothingTuning(cold=0.0002, cooling=0.85)
"""For the root of days that share passengers, whose bound no tree will improve."""
