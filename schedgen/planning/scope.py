"""What an instance may ask for that planning does not do. Nothing is dropped in silence."""

from schedgen.domain.errors import InputError
from schedgen.domain.instance import Instance


def check_scope(instance: Instance) -> list[str]:
    """Raise InputError for what cannot be planned; return a warning for each freedom that the plan will not use."""
    problems = [
        f"fleet, tail {aircraft.tail}, column base: is blank; give every aircraft a base"
        for aircraft in instance.fleet.values()
        if aircraft.base is None
    ]
    problems += [
        f"demand, {market}, column max_spill: limits on spill are not supported; leave it blank"
        for market in instance.markets
        if market.max_spill is not None and market.max_spill < market.passengers
    ]
    if not instance.markets:
        problems.append("demand: no markets; add a demand table with day, origin, destination, passengers, revenue")
    if problems:
        raise InputError(*problems)
    unused = (
        (instance.via, "the via table is not used: the plan and its bound are for direct flights"),
        (instance.settings.reposition, "reposition is not used: every aircraft keeps its base"),
        (any(m.contracted for m in instance.markets), "contracted passengers are planned like any others"),
        (instance.checks, "planned checks are not kept free of flights; 'schedgen recover' can work them in"),
        (any(a.movements_per_hour is not None for a in instance.airports.values()), "movements_per_hour is not used"),
    )
    return [warning for given, warning in unused if given]
