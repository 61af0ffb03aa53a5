"""Run a search in a process of its own, so that the page stays quick and a crash loses no edit."""

import _thread
import os
import pickle
import signal
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Generic, TypeAlias, TypeVar

import loky

from schedgen.domain.errors import InputError
from schedgen.solver.progress import Progress, RecoveryProgress

T = TypeVar("T")
Report: TypeAlias = Callable[[Progress | RecoveryProgress], None]
INTERRUPT_SECONDS = 0.1
PARTING_SECONDS = 10.0


class BackgroundSearch(Generic[T]):
    """Once it is no longer running, it has a `result` or else `problems`."""

    def __init__(self, search: Callable[[Report], T]) -> None:
        self.progress: Progress | RecoveryProgress | None = None
        self.result: T | None = None
        self.problems: tuple[str, ...] = ()
        self.is_stopping = False
        self.began = time.monotonic()
        context = loky.backend.get_context("loky")
        self._line, far_end = context.Pipe()
        self._process = context.Process(target=_run, args=(far_end, pickle.dumps(search)))
        self._process.start()
        far_end.close()
        self._sending = threading.Lock()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def is_running(self) -> bool:
        """Whether it has yet to end."""
        return self._listener.is_alive()

    def stop(self) -> None:
        """Have it end with the best that it has, as Ctrl-C does."""
        with self._sending, suppress(OSError):  # it may just have ended
            self.is_stopping = True
            self._line.send("stop")

    def abandon(self) -> None:
        """Stop it and wait for nothing. It is ended by force only if it takes too long to put its workers away."""
        self.stop()
        timer = threading.Timer(PARTING_SECONDS, self._process.terminate)
        timer.daemon = True
        timer.start()

    def _listen(self) -> None:
        try:
            while isinstance(message := self._line.recv(), Progress | RecoveryProgress):
                self.progress = message
            self.result, self.problems = message
        except (EOFError, OSError):
            self.problems = ("The search ended unexpectedly, perhaps for want of memory. The plan is unchanged.",)
        with self._sending:
            self._line.close()


def _run(line: Any, pickled_search: bytes) -> None:
    """The search runs in the main thread, since only that hears an interrupt. It sends a result and problems last."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    done = threading.Event()
    threading.Thread(target=_watch, args=(line, done), daemon=True).start()
    outcome: tuple[object, tuple[str, ...]]
    try:
        outcome = pickle.loads(pickled_search)(line.send), ()
    except InputError as error:
        outcome = None, error.problems
    except Exception as error:
        traceback.print_exc()
        outcome = None, (f"The search failed: {error}",)
    done.set()
    line.send(outcome)


def _watch(line: Any, done: threading.Event) -> None:
    """Pass a stop on until the search is done, as it may not be listening yet. Never outlive the server."""
    is_stopping = False
    try:
        while not done.is_set():
            if line.poll(INTERRUPT_SECONDS):
                is_stopping = line.recv() == "stop"
            if is_stopping:
                _thread.interrupt_main()
    except (EOFError, OSError):
        if not done.is_set():
            os._exit(1)
