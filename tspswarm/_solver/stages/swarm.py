"""The optimizer, on random keys."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tspswarm._core.budget import Budget
from tspswarm._core.history import Progress
from tspswarm._keys.codec import Codec
from tspswarm._keys.objective import TourLength
from tspswarm._solver.run import Run
from tspswarm._solver.stages.base import PlannedStage
from tspswarm._swarm.loop import drive
from tspswarm._swarm.optimizer import Optimizer
from tspswarm._swarm.search import Search


@dataclass(frozen=True, kw_only=True)
class Swarm(PlannedStage):
    """It starts from the spare tours, and leaves its own runners-up in their place.

    local_search: whether each tour is improved and written back into its keys.
    opening: what the output calls its first population.
    is_last: whether its progress is that of the whole run.
    """

    optimizer: Optimizer
    population: int
    budget: Budget
    local_search: bool
    opening: str
    is_last: bool

    def is_due(self, run: Run) -> bool:
        """There must be a tour, however short the time."""
        return not run.clock.interrupted

    def advance(self, run: Run) -> None:
        name = f"{self.optimizer} + local search" if self.local_search else str(self.optimizer)
        codec = Codec(run.route)
        starts = np.array([codec.encode(cycle) for cycle in run.spare[: self.population]]) if run.spare else None
        on_start, on_gain = partial(run.keep, self.opening, searches=False), partial(run.keep, name)
        objective = TourLength(codec, run.reduction if self.local_search else None, run.pool, on_start, on_gain)

        def relay(progress: Progress) -> None:
            share = progress.share if self.is_last else None
            run.call_back(replace(progress, stage=name, best=run.length, share=share))

        edge = np.ones(run.route.cities)
        search = Search(objective, -edge, edge, self.population, self.budget, run.seed, run.clock, starts)
        done, history = drive(self.optimizer, search, self.budget, run.clock, relay if run.callback else None)
        run.log.note_optimizer(history, done, run.route.impassable)
        run.keep(name, None)
        run.spare = objective.distinct_cycles[1:]
