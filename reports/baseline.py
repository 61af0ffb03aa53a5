"""Write the sample baseline schedules, by a rule of thumb: each aircraft takes the best round trip left."""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from schedgen import read_instance
from schedgen.domain.clock import DAY, HOUR, at_local, to_local
from schedgen.domain.fleet import Aircraft
from schedgen.domain.instance import Instance

ROOT = Path(__file__).parent.parent
FOLDERS = (ROOT / "schedgen/formats/sample", ROOT / "instances/week")
TITLE = "A sample baseline made by a rule of thumb and not by a planner: each aircraft takes the best round trip left"
Hop = tuple[str, str, int, int]


def day_of(instance: Instance, aircraft: Aircraft, day: int, waiting: Counter[int]) -> list[Hop]:
    """Out and back from the base, each time to the market that then earns most, for as long as one fits and pays."""
    kind, base = instance.types[aircraft.type], instance.airports[aircraft.base or ""]
    ready = at_local(instance.settings.date(day), max(base.opens or 0, 6 * HOUR), base.timezone)
    midnight, left = at_local(instance.settings.date(day), DAY, base.timezone), waiting.copy()
    hops, earned = list[Hop](), -aircraft.rent
    for _ in range(instance.settings.max_round_trips):
        options = []
        for index, market in enumerate(instance.markets):
            out, back = instance.leg(*market.route, kind.name), instance.leg(*market.route[::-1], kind.name)
            if (market.day, market.origin) == (day, base.code) and out and back:
                lands = ready + out.block_minutes
                leaves = lands + instance.turnaround(market.destination, kind.name)
                home, abroad = leaves + back.block_minutes, instance.airports[market.destination]
                gain = min(left[index], kind.seats) * market.revenue - out.cost - back.cost
                if (
                    gain > 0
                    and home <= midnight
                    and base.is_open(home)
                    and abroad.is_open(lands)
                    and abroad.is_open(leaves)
                ):
                    options.append(
                        (gain, index, [(base.code, abroad.code, ready, lands), (abroad.code, base.code, leaves, home)])
                    )
        if options:
            gain, index, trip = max(options)
            hops, earned, left[index] = hops + trip, earned + gain, max(left[index] - kind.seats, 0)
            ready = trip[-1][-1] + instance.turnaround(base.code, kind.name)
    if earned > 0:
        waiting.subtract(waiting - left)
    return hops if earned > 0 else []


def rows(instance: Instance) -> Iterator[tuple[str, ...]]:
    """Weekday patterns with local clock times and no tails, as a planner's sheet might have them."""
    waiting = Counter({index: market.passengers for index, market in enumerate(instance.markets)})
    patterns = defaultdict(list)
    for aircraft in sorted(instance.fleet.values(), key=lambda a: (a.rent, -instance.types[a.type].seats)):
        for day in sorted(aircraft.days):
            for a, b, *times in day_of(instance, aircraft, day, waiting):
                leaves, lands = (to_local(t, instance.airports[c].timezone) for t, c in zip(times, (a, b), strict=True))
                patterns[aircraft.tail, aircraft.type, a, b, f"{leaves:%H:%M}", f"{lands:%H:%M}"].append(
                    leaves.isoweekday()
                )
    for number, ((_, *flight), days) in enumerate(patterns.items(), start=1000):
        yield (
            f"{instance.settings.airline}{number}",
            "".join(str(d) if d in days else "." for d in range(1, 8)),
            *flight,
        )


if __name__ == "__main__":
    for folder in FOLDERS:
        header = "flight", "days", "type", "origin", "destination", "departure", "arrival"
        with (folder / "baseline.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([(TITLE,), header, *rows(read_instance(folder))])
