"""Iterated Lin-Kernighan on a small problem, from fresh tours until several agree."""

import itertools
from dataclasses import dataclass

from tspswarm._solver.run import Run
from tspswarm._solver.stages.base import PlannedStage
from tspswarm._solver.stages.kicks import Kicks
from tspswarm._tours.construct import construct
from tspswarm._tours.graph import tour_cost
from tspswarm._tours.kicks import DEEP, Kicking, improve

_KICKS_A_NODE = 0.5  # In the first attempt. Each later one has as many again, since disagreement shows a hard problem.
_KICKING = Kicking(walk=3, hasty=True)  # The candidates reach far, so a short walk does.
_MOST_ATTEMPTS = 30  # Also the most that an attempt's kicks are multiplied by.


@dataclass(frozen=True, kw_only=True)
class Restarts(PlannedStage):
    """agreement: how many attempts must reach the best cost; None to go on until the time is spent."""

    name = Kicks.name

    agreement: int | None

    def advance(self, run: Run) -> None:
        graph, stream, costs = run.graph, run.new_streams(1)[0], []
        for attempt in itertools.count(1):
            order = construct(graph, stream)
            kicks = int(_KICKS_A_NODE * len(order) * min(attempt, _MOST_ATTEMPTS))
            improve(graph, order, DEEP, kicks, stream, run.clock.flag, _KICKING)
            costs.append(tour_cost(graph, order))
            run.offer_order(self.name, order, costs[-1])
            agreed = self.agreement and (costs.count(run.incumbent[1]) >= self.agreement or attempt == _MOST_ATTEMPTS)
            if agreed or run.clock.stopped():
                return
