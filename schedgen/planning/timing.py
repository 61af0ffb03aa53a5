"""Choose a rotation's times. Any legal timing earns the same, so the choice is for the passengers and the operation."""

from collections import defaultdict

import numpy as np

from schedgen.domain.clock import DAY, HOUR, at_local
from schedgen.domain.instance import LONGEST_ROTATION
from schedgen.planning.arrays import Floats, Ints
from schedgen.planning.network import HORIZON, Legs, Network

# Dislike, in units of one minute more on the ground.
EVENING, MORNING = 22 * HOUR, 7 * HOUR
NIGHT_MINUTE = 3.0
"""For each minute by which a take-off or landing lies inside the night; it grows with the square of the hours too."""
LATE_START_MINUTE = 0.05
OFF_FIVE_MINUTES = 50.0
SAME_TAKE_OFF_MINUTE = 20.0
SAME_LEG, SAME_LEG_SPAN = 40.0, 30
BUFFER, BUFFER_MINUTE = 10, 1.5
"""Minutes beyond the least turnaround that are worth having, and what each is worth."""


class Timer:
    """Times one day's rotations in turn, keeping each apart from the flights timed before it."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._take_offs: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)

    def departures(self, path: Ints, legs: Legs) -> list[int]:
        """The take-off of each leg, in the network's minutes."""
        network, blocks = self._network, legs.block[path[:-1], path[1:]]
        day = network.flying_day(network.codes[path[0]])
        times = self._best(path, blocks, day.start, day.end)
        if times[-1] + blocks[-1] - times[0] > LONGEST_ROTATION:
            start = network.earliest_landings(path[None], legs, day)[0][0, 0] - blocks[0]
            times = self._best(path, blocks, start, min(start + LONGEST_ROTATION, day.end))
        for origin, destination, time in zip(path, path[1:], times, strict=False):
            self._take_offs[origin].append((destination, time))
        return times

    def _best(self, path: Ints, blocks: Ints, start: int, end: int) -> list[int]:
        """A shortest path over legs and minutes."""
        minutes = np.arange(start, end + 1)
        last_departure = self._network.flying_day(self._network.codes[path[0]]).last_departure
        gaps = blocks[:-1] + self._network.turnaround[path[1:-1]]
        totals: list[Floats] = []
        for step, block in enumerate(blocks):
            total = self._dislike(path[step], path[step + 1], minutes, block)
            total[(minutes + block > end) | ((path[step] == path[0]) & (minutes > last_departure))] = np.inf
            total += _least_before(totals[-1], gaps[step - 1]) if step else LATE_START_MINUTE * (minutes - start)
            totals.append(total)
        chosen = [int(totals[-1].argmin())]
        for total, gap in zip(totals[-2::-1], gaps[::-1], strict=True):
            latest = chosen[-1] - gap
            chosen.append(int((total[: latest + 1] + _waiting(latest - np.arange(latest + 1))).argmin()))
        return [start + index for index in reversed(chosen)]

    def _dislike(self, origin: int, destination: int, departures: Ints, block: int) -> Floats:
        dislike = self._night(origin, departures) + self._night(destination, np.minimum(departures + block, HORIZON))
        dislike += OFF_FIVE_MINUTES * (departures % 5 > 0)
        for other, time in self._take_offs[origin]:
            dislike += SAME_TAKE_OFF_MINUTE * (departures == time)
            if other == destination:
                dislike += SAME_LEG * (abs(departures - time) < SAME_LEG_SPAN)
        return dislike

    def _night(self, airport: int, minutes: Ints) -> Floats:
        network = self._network
        date, zone = network.instance.settings.date(network.day), network.airports[airport].timezone
        clock = minutes + network.zero - at_local(date, DAY // 2, zone) + DAY // 2
        since = (clock - EVENING) % DAY
        depth = np.maximum(np.minimum(since, (MORNING - EVENING) % DAY - since), 0)
        return np.where(network.is_open[airport, minutes], NIGHT_MINUTE * depth * (1 + depth / HOUR), np.inf)


def _waiting(extra: Ints) -> Floats:
    dislike: Floats = extra - BUFFER_MINUTE * np.minimum(extra, BUFFER)
    return dislike


def _least_before(total: Floats, gap: int) -> Floats:
    """For each take-off, the least total of the leg before it with the wait between them."""
    index = np.arange(len(total))
    long_wait = np.minimum.accumulate(total - index) + index + _waiting(np.array([BUFFER]))
    least = _delayed(long_wait, gap + BUFFER)
    for extra, dislike in enumerate(_waiting(np.arange(BUFFER))):
        least = np.minimum(least, _delayed(total + dislike, gap + extra))
    return least


def _delayed(values: Floats, by: int) -> Floats:
    return np.concatenate((np.full(by, np.inf), values))[: len(values)]
