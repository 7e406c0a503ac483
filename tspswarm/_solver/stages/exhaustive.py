"""Trying every tour of a tiny problem."""

from dataclasses import dataclass

from tspswarm._solver.run import Run
from tspswarm._solver.stages.base import PlannedStage
from tspswarm._tours.exact import best_cycle


@dataclass(frozen=True, kw_only=True)
class ExhaustiveSearch(PlannedStage):
    name = "exhaustive search"

    def advance(self, run: Run) -> None:
        cycle = best_cycle(run.route)
        run.offer(self.name, cycle)
        run.lower_bound = run.length
        run.clock.stop("optimal")
