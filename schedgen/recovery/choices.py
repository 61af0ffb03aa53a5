"""Other situations worth solving beside the controller's own: other priorities, and other windows."""

from dataclasses import replace

from schedgen.domain.clock import HOUR
from schedgen.domain.situation import Situation
from schedgen.recovery.window import shortest_until

PRIORITIES = {
    "fewest-cancellations": ("cancelled", {"cancel": 100, "abandon": 100}),
    "fewest-swaps": ("swaps", {"swap": 1000, "type_swap": 1000}),
    "least-delay": ("delay_minutes", {"delay": 100}),
}
"""Each alternative's measure, and the factors on the weights that press it down."""
PRESSURE = 100
"""The factor on the weight of a missed position, which must outweigh the others still."""
WINDOWS = 6


def with_priority(situation: Situation, name: str) -> Situation:
    """The situation with one kind of action made very dear."""
    costs = situation.policy.costs
    dear = {weight: max(getattr(costs, weight), 1) * factor for weight, factor in PRIORITIES[name][1].items()}
    costs = replace(costs, missed=costs.missed * PRESSURE, **dear)
    tariff = situation.policy.tariff and costs.tariff(situation.instance.compensation)
    return replace(situation, policy=replace(situation.policy, costs=costs, tariff=tariff))


def shorter_windows(situation: Situation) -> list[Situation]:
    """Windows that end on the hour, from the shortest possible up to the situation's own, closer together at first."""
    first = -(-max(shortest_until(situation), situation.now + HOUR) // HOUR)
    span = situation.until / HOUR - first
    ends = {(first + int(span * (step / WINDOWS) ** 1.5)) * HOUR for step in range(WINDOWS if span > 0 else 0)}
    return [replace(situation, until=until) for until in sorted(ends)]
