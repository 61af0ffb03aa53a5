"""Slots held: each movement at a coordinated airport takes one, or pays for a new one.

A flight has a variant for each slot that it could take, whose window is what that slot allows. A cap for each slot
then makes the plan a matching of movements to slots.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from schedgen.domain.clock import DAY, WEEK, Minute, Period, at_local
from schedgen.domain.schedule import Flight
from schedgen.domain.slots import (
    Direction,
    Movement,
    Slot,
    SlotMatching,
    SlotSeries,
    coordinated_movements,
    match_slots,
)
from schedgen.planning.constraints.limits import Limit, at_most
from schedgen.planning.constraints.protocol import SideConstraint
from schedgen.planning.data.flight_option import FlightOption
from schedgen.planning.data.request import Request
from schedgen.planning.tuning.timed import TIMED


class SlotWindow(NamedTuple):
    """When a slot may be used in the planning week. Slots with the same window are alike, and share one cap."""

    airport: str
    direction: Direction
    first: Minute
    last: Minute


class SlotsHeld(SideConstraint):
    """A variant claims the windows of its slots, its departure's first. A new slot is no claim."""

    depends_on_time = True
    ties_days = True

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._hold(Counter(map(_window, self.instance.slots_of_week)))

    @property
    def applies(self) -> bool:
        """If any airport is coordinated."""
        return bool(self.instance.slots)

    def variants(self, flight: FlightOption) -> Iterator[FlightOption]:
        """One for each slot to leave in, and each slot to land in that fits it."""
        for leaving in self._with_slot(flight, flight.origin, "departure", 0):
            yield from self._with_slot(leaving, flight.destination, "arrival", flight.block)

    def limits_on(self, flight: FlightOption) -> list[Limit]:
        """The caps of the slots that it claims."""
        return [self._caps[claim] for claim in flight.claims if claim in self._caps]

    def claims_of(self, flights: Sequence[Flight]) -> dict[Flight, list[Hashable]]:
        """Their slots in a maximum matching."""
        claims = defaultdict[Flight, list[Hashable]](list)
        for movement, slot in self._matching(coordinated_movements(self.instance.slots, flights)).used:
            claims[movement.flight].append(_window(slot))
        return claims

    def coarsened(self, request: Request) -> Request:
        """Each slot is widened to the whole of its bank, so a bank has one variant and one cap."""
        monday = at_local(self.instance.settings.week_of, 0, "UTC")
        widened = defaultdict[str, list[SlotSeries]](list)
        for (airport, direction), windows in self._windows.items():
            for bank in _banks(windows):
                first, last = bank[0].first, max(window.last for window in bank)
                middle = (first + last) // 2
                day, time = divmod((middle - monday) % WEEK, DAY)
                series = SlotSeries(airport, direction, day, time, tolerance=last - middle)
                widened[airport] += [series] * sum(self._caps[window].flights for window in bank)
        slots = {airport: tuple(widened[airport]) for airport in self.instance.slots}
        return replace(request, instance=replace(request.instance, slots=slots))

    def _hold(self, held: Counter[SlotWindow]) -> None:
        self._caps: dict[Hashable, Limit] = {window: at_most(window, count) for window, count in held.items()}
        self._windows = defaultdict[tuple[str, Direction], list[SlotWindow]](list)
        for window in sorted(held):
            self._windows[window.airport, window.direction].append(window)

    def _matching(self, movements: Iterable[Movement]) -> SlotMatching:
        return match_slots(movements, self.instance.slots_of_week, repeats=True)

    def _openings(self, place: tuple[str, Direction], within: Period) -> Iterator[tuple[SlotWindow, Period]]:
        """Each slot that is open at some of those minutes, and when. The week repeats, and so does the slot."""
        earliest, latest = within
        for window in self._windows[place]:
            closes = earliest + (window.last - earliest) % WEEK  # its first recurrence that does not end too early
            opens = closes - (window.last - window.first)
            while opens <= latest:
                yield window, (opens, closes)
                opens, closes = opens + WEEK, closes + WEEK

    def _with_slot(self, flight: FlightOption, airport: str, direction: Direction, later: int) -> list[FlightOption]:
        """The ways to make one movement, which is that many minutes after take-off."""
        if airport not in self.instance.slots:
            return [flight]
        variants, earliest, latest = [], flight.first + later, flight.last + later
        for window, (opens, closes) in self._openings((airport, direction), (earliest, latest)):
            first, last = max(opens, earliest) - later, min(closes, latest) - later
            variants.append(flight._replace(first=first, last=last, claims=(*flight.claims, window)))
        if (price := self.instance.settings.new_slot_cost) is not None:
            variants.append(flight._replace(cost=flight.cost + price))
        return variants


class DatedSlots(SlotsHeld):
    """The slots of a season, each on its own date alone. With `in_banks`, each is widened to the whole of its bank."""

    def __init__(self, request: Request, slots: Sequence[Slot], *, in_banks: bool = False) -> None:
        super().__init__(request)
        self._slots = slots
        self._hold(Counter(map(_window, slots)))
        if in_banks:
            held = Counter[SlotWindow]()
            for bank in (bank for windows in self._windows.values() for bank in _banks(windows)):
                widened = bank[0]._replace(last=max(window.last for window in bank))
                held[widened] += sum(self._caps[window].flights for window in bank)
            self._hold(held)
        self._longest = max((own.last - own.first for windows in self._windows.values() for own in windows), default=0)

    def _matching(self, movements: Iterable[Movement]) -> SlotMatching:
        return match_slots(movements, self._slots, repeats=False)

    def _openings(self, place: tuple[str, Direction], within: Period) -> Iterator[tuple[SlotWindow, Period]]:
        (earliest, latest), windows = within, self._windows[place]
        low, high = (bisect_left(windows, at, key=attrgetter("first")) for at in (earliest - self._longest, latest + 1))
        return ((window, (window.first, window.last)) for window in windows[low:high] if window.last >= earliest)


def _banks(windows: Sequence[SlotWindow]) -> list[list[SlotWindow]]:
    """Windows in order of time, cut after a long pause and wherever a bank would grow too long."""
    banks: list[list[SlotWindow]] = []
    for window in windows:
        is_apart = not banks or window.first - banks[-1][-1].last > TIMED.bank_pause
        if is_apart or window.first - banks[-1][0].first > TIMED.bank_minutes:
            banks.append([])
        banks[-1].append(window)
    return banks


def _window(slot: Slot) -> SlotWindow:
    series = slot.series
    return SlotWindow(series.airport, series.direction, slot.minute - slot.tolerance, slot.minute + slot.tolerance)
