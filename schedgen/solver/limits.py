"""The options that every solving job takes."""

import math
import time
from dataclasses import dataclass

from schedgen.domain.errors import InputError

WRAP_UP_SECONDS = 1.0
"""Kept back from the time limit, up to a tenth of it, to check and write the result."""


@dataclass(frozen=True, kw_only=True)
class SolveLimits:
    """`workers=None` leaves the number of processes to the job."""

    time_limit: float = 60.0
    gap: float = 0.0
    workers: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        checks = (
            (math.isnan(self.time_limit) or self.time_limit < 0, "time limit: give seconds, zero or more"),
            (not 0 <= self.gap < 1, "gap: give a fraction from 0 to below 1, such as 0.01 for 1%"),
            (self.workers is not None and self.workers < 1, "workers: give 1 or more"),
            (not 0 <= self.seed < 2**31, f"seed: give a whole number from 0 to {2**31 - 1}"),
        )
        if problems := [message for broken, message in checks if broken]:
            raise InputError(*problems)

    def end(self) -> float:
        """When a search that starts now must stop, as a reading of time.monotonic."""
        return time.monotonic() + self.time_limit - min(WRAP_UP_SECONDS, self.time_limit / 10)
