"""The tour that the user brings."""

from dataclasses import dataclass

from tspswarm._core.arrays import Ints
from tspswarm._solver.run import Run
from tspswarm._solver.stages.base import PlannedStage


@dataclass(frozen=True, kw_only=True)
class InitialTour(PlannedStage):
    name = "initial tour"

    tour: Ints

    def advance(self, run: Run) -> None:
        cycle = run.route.cycle(self.tour)
        run.offer(self.name, cycle, searches=False)
        run.spare.append(run.route.cycle(run.route.tour(cycle)))
