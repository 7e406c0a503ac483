"""The best tour of a solve, and the story of how it came about."""

import math

import numpy as np

from tspswarm._core.arrays import Ints
from tspswarm._core.clock import Clock
from tspswarm._core.history import Callback, History, Progress, asks_to_stop
from tspswarm._problem.route import Route
from tspswarm._problem.solution import ANIMATED_CITIES, Stage

_SNAPSHOTS = 200


class Record:
    def __init__(self, route: Route, clock: Clock, target: float | None, callback: Callback | None) -> None:
        self.route, self.clock, self.target, self.callback = route, clock, target, callback
        self.tour: Ints | None = None
        self.length: float = math.inf
        self.iterations = self.evaluations = 0
        self.stages: list[Stage] = []
        self.snapshots: list[tuple[str, Ints]] = []
        self.notes: list[str] = []
        self.first_seconds = math.inf  # When there first was a tour.
        self._price = math.inf
        self._rows = [np.empty((0, 4))]

    def offer(self, stage: str, cycle: Ints | None) -> None:
        """Note that a stage is at work, and keep its cycle if that is the best so far."""
        if cycle is not None:
            tour = self.route.tour(cycle)
            length = self.route.length(tour)
            price = self.route.price(tour) if length == math.inf else length
            if (length, price) < (self.length, self._price):
                self.tour, self.length, self._price = tour, length, price
                self.first_seconds = min(self.first_seconds, self.clock.elapsed())
                if len(tour) <= ANIMATED_CITIES:
                    self.snapshots = self.snapshots[::2] if len(self.snapshots) >= _SNAPSHOTS else self.snapshots
                    self.snapshots.append((stage, tour))
                if self.target is not None and length <= self.target:
                    self.clock.stop("target")
        if self.stages and self.stages[-1].name == stage:
            self.stages.pop()
        self.stages.append(Stage(stage, None if self.length == math.inf else self.length, self.clock.elapsed()))

    def log(self, stage: str, cycle: Ints | None, share: float | None = None) -> None:
        """As `offer`, outside the optimizer's loop: it also extends the history and calls back."""
        before = self.length
        self.offer(stage, cycle)
        seconds = self.clock.elapsed()
        if self.length < before:
            self._rows.append(np.array([[self.iterations, self.evaluations, seconds, self.length]], float))
        self.call_back(Progress(stage, self.iterations, self.evaluations, seconds, self.length, share))

    def call_back(self, progress: Progress) -> None:
        if self.callback and asks_to_stop(self.callback(progress)):
            self.clock.stop("callback")

    def extend(self, history: History, iterations: int) -> None:
        """Add the optimizer's history."""
        best = np.where(history.best > self.route.impassable, math.inf, history.best)
        self._rows.append(np.column_stack((history.iteration, history.evaluations, history.seconds, best)))
        self.iterations, self.evaluations = iterations, int(history.evaluations[-1])

    def history(self) -> History:
        rows = np.concatenate(self._rows)
        # Sums of floats in another order differ in the last bits, so the exact length has the last word.
        rows[:, 3] = np.maximum(np.minimum.accumulate(rows[:, 3]), self.length)
        rows[-1:, 3] = self.length
        return History.from_rows(rows)
