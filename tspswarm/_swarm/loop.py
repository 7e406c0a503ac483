"""The loop that every optimizer runs in: it advances the schedule, records, reports and stops."""

import contextlib
import inspect
from array import array
from typing import Any, NamedTuple

import numpy as np

from tspswarm._core import memory
from tspswarm._core.errors import InputError, whole
from tspswarm._core.history import Callback, History, Progress, asks_to_stop
from tspswarm._swarm.optimizer import Optimizer
from tspswarm._swarm.search import Halt, Search

DEFAULT_POPULATION, DEFAULT_ITERATIONS = 30, 500
_LONGEST_HISTORY = 200_000


class Outcome(NamedTuple):
    iterations: int
    stop_reason: str
    history: History


def checked_population(optimizer: Optimizer, population: int | None, dim: int) -> int:
    count = DEFAULT_POPULATION if population is None else whole("population", population, 1)
    if count < optimizer.min_population:
        raise InputError(f"{optimizer} needs a population of at least {optimizer.min_population}, not {count}.")
    what = f"A population of {count:,} in {dim:,} dimensions"
    memory.require(48.0 * count * (dim + 2), what, "Choose a smaller --population.")
    return count


def diversity_of(points: Any) -> float:
    """The MSCA paper's eq 3: the mean squared distance of coordinates from the centroid."""
    return float(np.var(points, axis=0).mean())


def drive(optimizer: Optimizer, search: Search, callback: Callback | None, diversity: bool = False) -> Outcome:
    budget, clock = search._budget, search._clock
    counted = budget.iterations if budget.evaluations is None and budget.time_limit is None else None
    rows, spreads = array("d"), array("d")
    steps = optimizer.run(search)
    if not inspect.isgenerator(steps):
        raise InputError(f"The run method of {optimizer} must yield its population once an iteration.")
    done, stride, spread = -1, 1, np.nan
    with contextlib.suppress(Halt), contextlib.closing(steps), clock.catching_interrupts():
        for points in steps:
            done += 1
            spent, seconds = search._evaluations, clock.elapsed()
            if done % stride == 0:
                rows.extend((done, spent, seconds, search.best_f))
                if diversity:
                    spreads.append(spread := np.nan if points is None else diversity_of(points))
                if len(rows) > 4 * _LONGEST_HISTORY:
                    rows = array("d", np.reshape(rows, (-1, 4))[::2].tobytes())
                    spreads, stride = spreads[::2], 2 * stride
            if callback:
                share = budget.share(done, spent, seconds)
                if asks_to_stop(callback(Progress(str(optimizer), done, spent, seconds, search.best_f, share))):
                    clock.stop("callback")
            if done == budget.iterations or spent == budget.evaluations or clock.stopped():
                break
            if done == 1 and spent == 0:
                break
            search.iteration = done + 1
            if counted:
                search.progress = search.iteration / counted
            else:
                search.progress = max(budget.share(done + 1, spent, seconds), 1e-12)
                search.horizon = search.iteration / search.progress
    if search._evaluations == 0:
        if clock.reason == "interrupted":
            raise KeyboardInterrupt
        raise InputError(f"{optimizer} evaluated nothing. Its run method must call search.evaluate.")
    if not rows or rows[-3] != search._evaluations:
        rows.extend((max(done, search.iteration), search._evaluations, clock.elapsed(), search.best_f))
        spreads.append(spread)
    history = History.from_rows(rows, spreads if diversity else None)
    return Outcome(max(done, 0), _stop_reason(search, done), history)


def _stop_reason(search: Search, done: int) -> str:
    budget, clock = search._budget, search._clock
    if clock.reason == "interrupted":
        return "interrupted"
    if search._reason:
        return search._reason
    if done == budget.iterations:
        return "iterations"
    if search._evaluations == budget.evaluations:
        return "evaluations"
    return clock.reason or "converged"
