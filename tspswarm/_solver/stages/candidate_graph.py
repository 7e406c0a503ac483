"""The graph that local search, the tour engine and the bound work on."""

from dataclasses import dataclass

from tspswarm._solver.run import Run
from tspswarm._solver.stages.base import PlannedStage
from tspswarm._tours.reduction import Reduction


@dataclass(frozen=True, kw_only=True)
class CandidateGraph(PlannedStage):
    """wide: whether to give each node many candidates from a table of all costs, which suits a small problem."""

    name = "candidate graph"

    wide: bool = False

    def advance(self, run: Run) -> None:
        reduction = Reduction(run.route, run.pool, self.wide)
        if not run.clock.stopped():
            run.reduction = reduction
