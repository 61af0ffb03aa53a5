"""Hard limits that cannot be met, in words."""

from collections.abc import Sequence

from schedgen.domain.errors import Conflict
from schedgen.domain.instance import Instance
from schedgen.domain.schedule import Schedule

MOST_RIVALS = 4


def with_rivals(instance: Instance, schedule: Schedule, conflicts: Sequence[Conflict]) -> tuple[Conflict, ...]:
    """Name, beside each market that is short, the other limited markets flown by aircraft that pass its airports."""
    limited = {str(market): market for market in instance.markets if market.max_spill is not None}
    named = []
    for conflict in conflicts:
        market, rivals = limited.get(conflict.subject), list[str]()
        for (tail, day), flights in schedule.rotations().items():
            near = market and day in market.days and any(flight.origin in market.route for flight in flights)
            if market and near and instance.leg(*market.route, instance.fleet[tail].type):
                rivals += [str(instance.markets[booking.market]) for flight in flights for booking in flight.bookings]
        rivals = [name for name in dict.fromkeys(rivals) if name in limited and name != conflict.subject]
        text = f"; it competes for aircraft with {', '.join(rivals[:MOST_RIVALS])}" if rivals else ""
        named.append(conflict._replace(text=conflict.text + text))
    return tuple(named)
