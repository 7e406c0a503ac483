"""The stages of `--refine full`. Sizes are in nodes of the graph, unless they say otherwise."""

import math
from collections.abc import Iterator

from tspswarm._problem.route import Route
from tspswarm._solver.plan.options import Options, by_size
from tspswarm._solver.plan.swarm import short_swarm, starts_constructed
from tspswarm._solver.stages.base import PlannedStage
from tspswarm._solver.stages.candidate_graph import CandidateGraph
from tspswarm._solver.stages.construction import Construction
from tspswarm._solver.stages.restarts import Restarts
from tspswarm._solver.stages.swarm import Swarm
from tspswarm._tours.reduction import count_nodes

_SWARM_POPULATION = ((3000, 6), (math.inf, 4))  # By the most cities. Four is what every built-in optimizer can do with.
CONSTRUCTION_SHARE = 0.1  # Of a time limit, after which one constructed tour has to do.

RESTARTS_UP_TO = 64  # Kicks settle these as soon as crossover, which takes as long to compile as all the rest.
_AGREEING_RESTARTS = 3


def swarm(route: Route, options: Options) -> Swarm:
    return short_swarm(route, options, by_size(_SWARM_POPULATION, route.cities), iterations=1)


def before_swarm(route: Route, options: Options, stage: Swarm) -> Iterator[PlannedStage]:
    yield CandidateGraph(wide=count_nodes(route) <= RESTARTS_UP_TO, time_share=None)
    count = stage.population if stage.local_search and starts_constructed(route, options) else 1
    yield Construction(
        count=count, patience=CONSTRUCTION_SHARE * (options.budget.time_limit or math.inf), time_share=None
    )


def after_swarm(route: Route, timed: bool, threads: int) -> Iterator[PlannedStage]:
    if count_nodes(route) <= RESTARTS_UP_TO:
        yield Restarts(agreement=None if timed else _AGREEING_RESTARTS)
    else:
        from tspswarm._solver.plan import populations  # A small solve would spend longer importing it than searching.

        yield from populations.stages(route, timed, threads)
