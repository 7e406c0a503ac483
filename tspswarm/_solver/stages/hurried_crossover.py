"""Edge assembly crossover in a time too short for a population of deep local optima."""

from dataclasses import dataclass

from tspswarm._core.arrays import Array, Nodes
from tspswarm._solver.run import Run
from tspswarm._solver.stages.crossover import Crossover
from tspswarm._tours.construct import construct
from tspswarm._tours.kicks import improve

_ENOUGH_DEEP_TOURS = 60  # Below this, more and poorer tours converge on a better one.
_DEPTH, _SHARE_OF_A_DEEP_TOUR = 4, 0.67  # What such a tour costs, crossover included.


@dataclass(frozen=True, kw_only=True)
class HurriedCrossover(Crossover):
    def is_due(self, run: Run) -> bool:
        return super().is_due(run) and run.clock.remaining() < _ENOUGH_DEEP_TOURS * super().seconds_a_tour(run)

    def seconds_a_tour(self, run: Run) -> float:
        return _SHARE_OF_A_DEEP_TOUR * super().seconds_a_tour(run)

    def fresh_optimum(self, run: Run, stream: Array) -> Nodes:
        order = construct(run.graph, stream)
        improve(run.graph, order, _DEPTH, 0, stream, run.clock.flag)
        return order
