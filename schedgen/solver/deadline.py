"""When to stop: at a time, or when asked."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


class OutOfTime(Exception):  # noqa: N818
    """Raised by work that has nothing to show until it is complete."""


@dataclass(frozen=True)
class Deadline:
    """`end` is a reading of time.monotonic, which all processes of a machine share."""

    end: float
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def seconds_left(self) -> float:
        """Zero once the time is up or a stop is asked for."""
        return 0.0 if self.stop.is_set() else max(0.0, self.end - time.monotonic())

    @property
    def passed(self) -> bool:
        """Whether work must stop now."""
        return self.seconds_left == 0

    def part(self, share: float) -> "Deadline":
        """One that comes after that share of the time that is left."""
        return Deadline(min(time.monotonic() + share * self.seconds_left, self.end), self.stop)

    def within(self, seconds: float) -> "Deadline":
        """One that comes after at most that many seconds."""
        return Deadline(min(time.monotonic() + seconds, self.end), self.stop)

    def check(self) -> None:
        """Raise OutOfTime if work must stop now."""
        if self.passed:
            raise OutOfTime


@contextmanager
def stop_on_interrupt(stop: threading.Event) -> Iterator[None]:
    """Have Ctrl-C set the event instead of KeyboardInterrupt. Only the main thread can hear it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if before is None else before)
