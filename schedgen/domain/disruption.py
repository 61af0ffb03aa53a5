"""What has gone wrong."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from schedgen.domain.clock import Minute

Kind: TypeAlias = Literal[
    "grounded", "maintenance", "delayed", "cancelled", "closed", "capacity", "departures", "arrivals", "absent"
]
OF_TAILS = ("grounded", "maintenance")
OF_FLIGHTS = ("delayed", "cancelled")
HOURLY = ("capacity", "departures", "arrivals")
OF_AIRPORTS = ("closed", *HOURLY)
NEVER: Minute = 10**9
"""Later than any schedule."""


@dataclass(frozen=True)
class Disruption:
    """It holds from `start` up to, but not at, `end`.

    For a flight, `start` is when the trouble becomes known, and `end` is its planned departure, which identifies it.
    """

    kind: Kind
    subject: str
    start: Minute
    end: Minute = NEVER
    value: int = 0
