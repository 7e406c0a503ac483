"""The record of a search, and the reports made while it runs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from tspswarm._core.arrays import Floats, Ints


@dataclass(frozen=True)
class Progress:
    """What a callback receives. `share` is the part of the budget spent, or None if that is unknown.

    `lower_bound` is the best proved so far, and `open_nodes` counts the subproblems that a proof has yet to settle.
    Under `minimize`, `x` is a copy of the best point so far, and `best` is infinite until a point is feasible.
    """

    stage: str
    iteration: int
    evaluations: int
    seconds: float
    best: float
    share: float | None
    lower_bound: float | None = None
    open_nodes: int | None = None
    x: Floats | None = field(default=None, repr=False, compare=False)


Callback = Callable[[Progress], bool | None]


def asks_to_stop(callback: Callback, progress: Progress) -> bool:
    """Only True or StopIteration stops a search, so that a callback may return what `write` or `append` gave it."""
    try:
        answer: object = callback(progress)
    except StopIteration:
        return True
    return answer is True or answer is np.True_


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """The best value so far: one entry for the start, one for each iteration, one for each later gain."""

    iteration: Ints
    evaluations: Ints
    seconds: Floats
    best: Floats
    diversity: Floats | None = None

    @classmethod
    def from_rows(cls, rows: object, diversity: object = None) -> Self:
        """Build from (iteration, evaluations, seconds, best) rows, flat or nested."""
        iteration, evaluations, seconds, best = np.array(rows, float).reshape(-1, 4).T
        spread = None if diversity is None else np.array(diversity, float)
        return cls(iteration.astype(np.int64), evaluations.astype(np.int64), seconds, best, spread)

    def __len__(self) -> int:
        return len(self.best)

    def __repr__(self) -> str:
        span = f", best {self.best[0]:.6g} to {self.best[-1]:.6g}" if len(self) else ""
        return f"History({len(self)} entries{span})"
