"""The time a run has taken, and the flag that stops it."""

import contextlib
import math
import signal
import threading
from collections.abc import Iterator
from types import FrameType

import numpy as np

from tspswarm._core.jit import compilation


class Clock:
    """Counts seconds, compilation excepted. Long kernels poll `flag` and return when it is set."""

    def __init__(self, limit: float | None = None) -> None:
        self.limit = math.inf if limit is None else limit
        self.reason: str | None = None
        self.flag = np.zeros(1, np.int64)
        self._start = compilation.now()

    def elapsed(self) -> float:
        return compilation.now() - self._start

    def remaining(self) -> float:
        return self.limit - self.elapsed()

    def stop(self, reason: str) -> None:
        if self.reason is None or reason == "interrupted":
            self.reason = reason
        self.flag[0] = 1

    def stopped(self) -> bool:
        if self.reason is None and self.limit != math.inf and self.elapsed() >= self.limit:
            self.stop("time_limit")
        return self.reason is not None

    @contextlib.contextmanager
    def until(self, seconds: float) -> Iterator[None]:
        """Replace the time limit for one stage. Any other reason to stop outlasts the stage."""
        limit, self.limit = self.limit, seconds
        self._resume()
        try:
            yield
        finally:
            self.limit = limit
            self._resume()

    def _resume(self) -> None:
        if self.reason == "time_limit":
            self.reason = None
            self.flag[0] = self.reason is not None  # Ctrl-C may land between these two lines.

    @contextlib.contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn Ctrl-C into an orderly stop. A second one, or one during compilation, raises at once."""

        def on_interrupt(number: int, frame: FrameType | None) -> None:
            impatient = self.reason == "interrupted" or compilation.running()
            self.stop("interrupted")
            if impatient:
                raise KeyboardInterrupt

        ours = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if ours:
            signal.signal(signal.SIGINT, on_interrupt)
        try:
            yield
        except KeyboardInterrupt:
            self.stop("interrupted")
        finally:
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)
