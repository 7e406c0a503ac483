"""Shortens the first solve: numba compiles on one core, so a second process takes the crossover meanwhile.

The two meet in the cache on disk. If the second fails or is late, the first compiles everything as usual.
"""

import contextlib
import subprocess
import sys
from collections.abc import Iterator

import numpy as np
from numba.core import event

from tspswarm._core import jit
from tspswarm._core.clock import Clock
from tspswarm._core.crew import Crew
from tspswarm._problem.problem import Problem
from tspswarm._problem.route import Route
from tspswarm._tours.eax.evolution import evolve
from tspswarm._tours.eax.generation import install, new_brood
from tspswarm._tours.network import Network


class _Starter(event.Listener):
    """Starts the second process at the first sign that the engine is not in the cache."""

    def __init__(self, cleanup: contextlib.ExitStack) -> None:
        self._cleanup, self._waiting = cleanup, jit.notice.cached

    def on_start(self, started: event.Event) -> None:
        if self._waiting and started.data["dispatcher"].py_func.__module__.startswith("tspswarm._tours."):
            self._waiting, quiet = False, subprocess.DEVNULL
            with contextlib.suppress(OSError):
                child = subprocess.Popen([sys.executable, "-P", "-m", __name__], stdout=quiet, stderr=quiet)
                self._cleanup.enter_context(child)
                self._cleanup.callback(child.kill)

    def on_end(self, _: event.Event) -> None:
        pass


@contextlib.contextmanager
def head_start() -> Iterator[None]:
    with contextlib.ExitStack() as cleanup, event.install_listener("numba:compile", _Starter(cleanup)):
        yield


def _compile_crossover(size: int = 10) -> None:
    with Crew(1, Clock(None)) as crew:
        graph = Network(Route(Problem.from_matrix(np.ones((size, size)))), crew).graph
        brood, order = new_brood(2, size, np.zeros((2, 1), np.uint64)), np.arange(size, dtype=np.uint32)
        for tour in range(2):
            install(graph, brood, tour, order)
        evolve(graph, brood, 2, order, 0, np.random.default_rng(0), crew, lambda *_: None)


if __name__ == "__main__":
    _compile_crossover()
