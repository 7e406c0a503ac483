"""Plan 1 of `--refine full`, under which studies of format 1 resume. Its numbers are frozen, since their values
depend on them; `engine` and `populations` give the reasons for the like.
"""

import math
from collections.abc import Iterator

from tspswarm._problem.metrics import MATRIX
from tspswarm._problem.route import Route
from tspswarm._solver.plan import engine, populations
from tspswarm._solver.plan.options import Options, by_size
from tspswarm._solver.plan.swarm import short_swarm, starts_constructed
from tspswarm._solver.stages.base import PlannedStage
from tspswarm._solver.stages.candidate_graph import CandidateGraph
from tspswarm._solver.stages.construction import Construction
from tspswarm._solver.stages.crossover import Crossover
from tspswarm._solver.stages.kicks import Kicks
from tspswarm._solver.stages.lin_kernighan import LinKernighan
from tspswarm._solver.stages.regional_descent import RegionalDescent
from tspswarm._solver.stages.regional_kicks import RegionalKicks
from tspswarm._solver.stages.swarm import Swarm
from tspswarm._tours.kicks import DEEP, LOCAL, PLAIN
from tspswarm._tours.reduction import count_nodes

_MOST_BIRDS, _SWARM_KEYS = 30, 8000
_FEWEST_BIRDS = ((3000, 6), (math.inf, 4))
_SWARM_ITERATIONS = ((100, 5), (500, 2), (math.inf, 1))
_QUICK_DESCENT_ABOVE, _CROSSOVER_UP_TO = 5000, 150_000
_SIZES = (40, 100, 200, 300, 400)
_PATIENCE = ((299, 3), (math.inf, 5))
_KICKS_A_SWEEP, _UNTIMED_SWEEPS = (0.02, 0.3), 3


def swarm(route: Route, options: Options) -> Swarm:
    population = max(min(_MOST_BIRDS, _SWARM_KEYS // route.cities), by_size(_FEWEST_BIRDS, route.cities))
    return short_swarm(route, options, population, by_size(_SWARM_ITERATIONS, route.cities))


def before_swarm(route: Route, options: Options, stage: Swarm) -> Iterator[PlannedStage]:
    yield CandidateGraph(time_share=None)
    if starts_constructed(route, options):
        patience = engine.CONSTRUCTION_SHARE * (options.budget.time_limit or math.inf)
        yield Construction(count=stage.population, patience=patience, at_once=False, time_share=None)


def after_swarm(route: Route, timed: bool, threads: int) -> Iterator[PlannedStage]:
    nodes = count_nodes(route)
    arcs, sweeps = populations.count_arcs(nodes, timed, threads), None if timed else _UNTIMED_SWEEPS
    regional_kicks = RegionalKicks(arcs=arcs, sweeps=sweeps, kicks=_KICKS_A_SWEEP, kicking=PLAIN)
    if nodes > _CROSSOVER_UP_TO:
        yield from (RegionalDescent(arcs=arcs), LinKernighan(depth=LOCAL), regional_kicks)
        return
    if nodes > _QUICK_DESCENT_ABOVE:
        yield LinKernighan(depth=LOCAL)
    yield LinKernighan(depth=DEEP)
    yield Crossover(
        sizes=_SIZES,
        allowance=populations.allowance(nodes),
        patience=by_size(_PATIENCE, nodes),
        random_starts=nodes <= populations.RANDOM_STARTS_UP_TO and not len(route.fixed_edges),
    )
    if timed:
        in_regions = nodes >= populations.REGIONS_FROM and route.distances.kind != MATRIX
        yield regional_kicks if in_regions else Kicks(kicking=PLAIN)
