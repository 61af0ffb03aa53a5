"""A route's least and most flights in a week, and the spread of their days."""

from collections.abc import Iterator

from schedgen.domain.frequency import Frequency
from schedgen.planning.constraints.limits import Limit, at_least, at_most
from schedgen.planning.constraints.protocol import SideConstraint
from schedgen.planning.data.flight_option import FlightOption
from schedgen.planning.data.request import Request


class Frequencies(SideConstraint):
    """Each limit counts a route's flights on a run of days, which may pass the end of the week.

    Flights are at most g days apart if every run of g days has one, and at least g days apart if none has two.
    """

    ties_days = True
    fits_daily_rotations = True
    """The week's days are then searched as one block."""

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._on_leg = {(own.origin, own.destination): list(self._limits(own)) for own in self.instance.frequencies}

    @property
    def applies(self) -> bool:
        """If any route has a limit."""
        return any(self._on_leg.values())

    def quotas(self, weekday: int) -> Iterator[Limit]:
        """Those that count the day's flights."""
        return (limit for own in self._on_leg.values() for days, limit in own if limit.is_quota and weekday in days)

    def legs(self) -> list[tuple[str, str]]:
        """Those of the table."""
        return list(self._on_leg)

    def limits_on(self, flight: FlightOption) -> Iterator[Limit]:
        """Those whose run has its day. A ferry counts in none."""
        limits = [] if flight.ferry else self._on_leg.get((flight.origin, flight.destination), [])
        return (limit for days, limit in limits if flight.weekday in days)

    def _limits(self, frequency: Frequency) -> Iterator[tuple[frozenset[int], Limit]]:
        """Each with its run of days. Of two for the whole week, the stricter stands."""
        least = {7: frequency.min_flights}
        if gap := frequency.longest_gap:
            least[gap] = max(least.get(gap, 0), 1)
        most = {} if frequency.max_flights is None else {7: frequency.max_flights}
        if apart := frequency.min_days_apart:
            most[apart] = min(most.get(apart, 1), 1)
        for length, flights in least.items():
            for days in _runs(length):
                if flights:
                    yield days, at_least((frequency, days), flights, self.request.big_m, hard=True)
        for length, flights in most.items():
            for days in _runs(length):
                yield days, at_most((frequency, days), flights)


def _runs(length: int) -> list[frozenset[int]]:
    return list(dict.fromkeys(frozenset((first + later) % 7 for later in range(length)) for first in range(7)))
