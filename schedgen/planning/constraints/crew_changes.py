"""A price on each change of crew away from a crew base.

The search only has an estimate of what the rules count, which knows nothing of time zones or of the week's hours. So
the bound leaves it out.
"""

from functools import cached_property

import numpy as np

from schedgen.planning.constraints.crew_on_board import CrewOnBoard
from schedgen.planning.constraints.protocol import SideConstraint
from schedgen.planning.data.arrays import Floats, Ints
from schedgen.planning.data.flight_option import FlightRows


class CrewAwayCost(SideConstraint):
    """It needs no row: a string is just dearer for each change."""

    depends_on_time = True

    @property
    def applies(self) -> bool:
        """If there is such a price."""
        return self.instance.settings.crew_away_cost > 0

    @cached_property
    def on_board(self) -> CrewOnBoard:
        """What makes the estimate."""
        return CrewOnBoard(self.instance)

    def estimates(self, flights: FlightRows) -> Floats:
        """The price, for each change."""
        return np.multiply(self.changes(flights), self.instance.settings.crew_away_cost, dtype=np.float64)

    def changes(self, flights: FlightRows) -> Ints:
        """One for each flight that its aircraft's crew can neither go on to nor rest before."""
        block, changes = flights.arrival - flights.departure, np.zeros(flights.origin.shape, dtype=int)
        self.on_board.mark_changes(flights.is_flight.astype(int), flights.origin, flights.departure, block, changes)
        return changes
