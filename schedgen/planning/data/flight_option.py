"""A flight that could be flown: a leg, a type and a window of take-off."""

from collections.abc import Hashable
from typing import NamedTuple

from schedgen.domain.clock import Minute
from schedgen.domain.maintenance import Check
from schedgen.domain.standby import Standby
from schedgen.planning.data.arrays import NONE, Ints, Mask


class FleetKind(NamedTuple):
    """What decides a flight's options: the aircraft's type, and whether it flies daily rotations."""

    type: str
    daily: bool


class FlightOption(NamedTuple):
    """It takes off at some minute from `first` to `last`. A check or a standby is an option that stays put."""

    kind: FleetKind
    origin: str
    destination: str
    day: int
    """From the planning week's Monday. It may lie before or after that week."""
    first: Minute
    last: Minute
    block: int
    cost: float = 0.0
    cabin: int = NONE
    ferry: bool = False
    kept: int = NONE
    """Its position in the starting schedule, if it stands for a flight of that."""
    own_time: Minute = 0
    """When that flight leaves."""
    check_of: int = NONE
    """The group whose check or standby it is."""
    check: Check | None = None
    claims: tuple[Hashable, ...] = ()
    """What side constraints have given this variant of the flight, such as one slot of several that would do."""
    standby: Standby | None = None

    @property
    def is_flight(self) -> bool:
        """Whether it leaves the ground."""
        return self.check_of == NONE

    @property
    def weekday(self) -> int:
        """The day that it counts for in a week that repeats. Monday is 0."""
        return self.day % 7

    @property
    def type(self) -> str:
        """The name of its aircraft's type."""
        return self.kind.type


class FlightRows(NamedTuple):
    """Timed flights, with a row for each aircraft in the order flown. Airports are numbered in alphabetical order."""

    is_flight: Mask
    """Other entries are padding, or time on the ground."""
    origin: Ints
    departure: Ints
    arrival: Ints
