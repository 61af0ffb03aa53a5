"""Follow one aircraft's crews through its flights, to estimate where a fresh one is needed away from a crew base."""

import numpy as np

from schedgen.domain import clock
from schedgen.domain.crew import Crew
from schedgen.domain.instance import Instance
from schedgen.planning.data.arrays import Ints

DAY = clock.DAY
MOST_LEGS = 12
"""More in one duty count as this many."""


class CrewOnBoard:
    """A crew flies on for as long as its flight duty period and its block hours allow. Airports are numbered."""

    def __init__(self, instance: Instance) -> None:
        limits, crew = instance.settings.crew, instance.crew or Crew({}, {})
        self._report, self._rest, self._most_block = limits.report, limits.between_duties, limits.block_per_duty
        airports, date = [instance.airports[code] for code in sorted(instance.airports)], instance.settings.date(3)
        self._is_base = np.array([airport.code in instance.crew_bases for airport in airports], dtype=int)
        self._midnights = np.array([clock.at_local(date, 0, airport.timezone) for airport in airports], dtype=int)
        self._turnarounds = np.array([airport.turnaround for airport in airports], dtype=int)
        starts = np.unique([limit.start for limit in crew.duty_limits])
        by_band = np.array([[crew.flight_duty(start, legs) for legs in range(MOST_LEGS + 1)] for start in starts])
        # _longest[local minute of report, legs]: the flight duty period
        self._longest = by_band[np.searchsorted(starts, np.arange(DAY), side="right") - 1]
        self._landed = 0
        self.start_line()

    def start_line(self) -> None:
        """Forget the flights so far."""
        self._legs = 0

    def changes_for(self, origin: int, departure: int, block: int) -> bool:
        """Take the next flight. Returns whether the crew on board can neither go on to it nor rest before it.

        A line's first flight is taken to follow one of the same length straight away.
        """
        if self._legs == 0:
            self._start_duty(origin, departure - self._turnarounds[origin] - block, block)
        self._legs = min(self._legs + 1, MOST_LEGS)
        self._flown += block
        is_too_long = departure + block - self._reported > self._longest[self._clock, self._legs]
        is_over = is_too_long or self._flown > self._most_block
        is_fresh = self._is_base[origin] != 0 or departure - self._landed >= self._rest
        if is_fresh or is_over:
            self._start_duty(origin, departure, block)
        self._landed = departure + block
        return is_over and not is_fresh

    def mark_changes(self, is_flight: Ints, origin: Ints, departure: Ints, block: Ints, changes: Ints) -> None:
        """For a row of flights for each aircraft: set `changes` to one at each flight that needs a fresh crew."""
        for row in range(origin.shape[0]):
            self.start_line()
            for step in range(origin.shape[1]):
                if is_flight[row, step]:
                    changes[row, step] = self.changes_for(origin[row, step], departure[row, step], block[row, step])

    def _start_duty(self, origin: int, departure: int, block: int) -> None:
        self._reported = departure - self._report
        self._clock = ((self._reported - self._midnights[origin]) % DAY + DAY) % DAY  # C's remainder may be negative
        self._legs = 1
        self._flown = block
        self._landed = departure + block
