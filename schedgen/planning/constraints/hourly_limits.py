"""An airport's limit on take-offs and landings in each local clock hour."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import quicksum

from schedgen.domain.clock import HOUR, WEEK, Minute, to_local
from schedgen.planning.constraints.columns import GroupRotations
from schedgen.planning.constraints.limits import Limit, at_most
from schedgen.planning.constraints.protocol import SideConstraint, SideRow
from schedgen.planning.data.arrays import NONE, Ints
from schedgen.planning.data.flight_option import FlightOption
from schedgen.planning.data.request import Request


class MovementSpan(NamedTuple):
    """A take-off or landing of an untimed rotation, which falls in some hour from the first to the last."""

    airport: str
    first: int
    last: int


class HourlyLimits(SideConstraint):
    """A cap for each limited airport and hour."""

    depends_on_time = True
    fits_daily_rotations = True

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        limits = ((code, airport.movements_per_hour) for code, airport in self.instance.airports.items())
        self.repeats = self.instance.is_timed
        """Whether Sunday's last flights meet Monday's first."""
        self._most = {code: most for code, most in limits if most is not None}

    @property
    def applies(self) -> bool:
        """If any airport has such a limit."""
        return bool(self._most)

    def breaks(self, flight: FlightOption) -> Iterator[Minute]:
        """Wherever one of its movements enters another hour."""
        for code, later in self._movements(flight):
            yield from range(self._hour_starts(code, flight.first + later) - later, flight.last + 1, HOUR)

    def limits_on(self, flight: FlightOption) -> Iterator[Limit]:
        """The hours of its take-off and its landing."""
        for code, later in self._movements(flight):
            hour = self._hour_starts(code, flight.first + later)
            yield at_most((code, hour % WEEK if self.repeats else hour), self._most[code])

    def limits_by_leg(self, *_: object) -> dict[tuple[int, int, bool], list[Limit]]:
        """An untimed flight counts in no one hour, and a cap pays it nothing."""
        return {}

    def rotation_entries(self, columns: GroupRotations, number: Callable[[SideRow], int]) -> Iterator[Ints]:
        """Each movement at a limited airport counts in the row of its span of hours."""
        network = columns.network
        earliest, latest = columns.take_offs()
        block = columns.legs.block[columns.origins, columns.destinations]
        limited = [network.index[code] for code in self._most]
        for airports, later in (columns.origins, 0), (columns.destinations, block):
            counts = np.isin(airports, limited) & (columns.destinations != NONE)
            first, last = (network.hour(airports, times + later)[counts] for times in (earliest, latest))
            spans, which = np.unique(np.column_stack((airports[counts], first, last)), axis=0, return_inverse=True)
            rows = [number(SideRow(self, MovementSpan(network.codes[a], *hours))) for a, *hours in spans.tolist()]
            entries = np.full(airports.shape, NONE)
            entries[counts] = np.array(rows, dtype=int)[which.ravel()]
            yield entries

    def add_rows(self, model: Any, counts: Mapping[MovementSpan, Any]) -> dict[Any, Any]:
        """A transportation problem from spans to hours. Whether a rotation's hours fit together is left to timing.

        each span   sum(share[span, hour]) = its movements
        each hour   sum(share[span, hour]) <= the airport's limit
        """
        in_hour = defaultdict(list)
        for span, count in counts.items():
            shares = {hour: model.addVar() for hour in range(span.first, span.last + 1)}
            model.addCons(quicksum(shares.values()) == count)
            for hour, share in shares.items():
                in_hour[span.airport, hour].append(share)
        for (code, _), taken in in_hour.items():
            model.addCons(quicksum(taken) <= self._most[code])
        return {}

    def _movements(self, flight: FlightOption) -> list[tuple[str, int]]:
        """Its limited airports, each with the minutes from take-off until it moves there."""
        both = (flight.origin, 0), (flight.destination, flight.block)
        return [(code, later) for code, later in both if code in self._most]

    def _hour_starts(self, code: str, minute: Minute) -> Minute:
        return minute - to_local(minute, self.instance.airports[code].timezone).minute
