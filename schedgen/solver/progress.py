"""How far a solve has come."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """The best profit so far, and a bound that no plan can pass."""

    seconds: float
    profit: float
    bound: float
    days_settled: int
    days: int
    short: int = 0
    """Passengers and flights by which the best plan misses the hard limits; `profit` means nothing until it is zero."""

    @property
    def gap(self) -> float:
        """The part of the bound that the plan falls short of."""
        return relative_gap(self.profit, self.bound)


def relative_gap(value: float, bound: float) -> float:
    """The distance between a value and its bound, as a part of the larger."""
    return abs(bound - value) / max(abs(value), abs(bound)) if bound != value else 0.0


@dataclass(frozen=True)
class RecoveryProgress:
    """The least cost so far, and a bound that no recovery can go below."""

    seconds: float
    cost: float
    bound: float

    @property
    def gap(self) -> float:
        """The part of the cost that might yet be saved."""
        return relative_gap(self.cost, self.bound)


class History:
    """How the best value and its bound moved, in no more than a few hundred steps."""

    STEP = 1.03
    """Changes within this factor of time make one step."""

    def __init__(self) -> None:
        self.steps: list[tuple[float, float, float]] = []

    def relay(self, listener: Callable[[Progress], None] | None, step: Progress) -> None:
        """Pass a plan's progress on, and record it unless the plan misses a hard limit."""
        if not step.short:
            self.add(step.seconds, step.profit, step.bound)
        if listener:
            listener(step)

    def add(self, seconds: float, value: float, bound: float) -> None:
        """Record a change."""
        step = round(seconds, 2), round(value, 2), round(bound, 2)
        if len(self.steps) > 1 and seconds < self.STEP * self.steps[-2][0] + 0.02:
            self.steps[-1] = step
        elif not self.steps or self.steps[-1][1:] != step[1:]:
            self.steps.append(step)
