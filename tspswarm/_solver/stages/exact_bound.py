"""The lower bound of a tiny problem: its optimum."""

from dataclasses import dataclass

from tspswarm._solver.run import Run
from tspswarm._solver.stages.base import PlannedStage
from tspswarm._tours.exact import best_cycle


@dataclass(frozen=True, kw_only=True)
class ExactBound(PlannedStage):
    name = "exact bound"

    def advance(self, run: Run) -> None:
        run.lower_bound = run.route.length(run.route.tour(best_cycle(run.route)))
