"""The plan: which stages run, and how large, from the options and the route's size alone.

Sizes are in cities for the optimizer, and in nodes of the graph for the tour engine.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from tspswarm._core.arrays import Ints
from tspswarm._core.budget import Budget
from tspswarm._core.cores import count_jobs
from tspswarm._core.errors import InputError
from tspswarm._keys.decoders.registry import DecoderChoice
from tspswarm._problem.metrics import MATRIX
from tspswarm._problem.route import Route
from tspswarm._solver.stages.base import PlannedStage
from tspswarm._solver.stages.candidate_graph import CandidateGraph
from tspswarm._solver.stages.construction import Construction
from tspswarm._solver.stages.crossover import Crossover
from tspswarm._solver.stages.exact_bound import ExactBound
from tspswarm._solver.stages.exhaustive import ExhaustiveSearch
from tspswarm._solver.stages.held_karp import HeldKarpBound
from tspswarm._solver.stages.initial_tour import InitialTour
from tspswarm._solver.stages.kicks import Kicks
from tspswarm._solver.stages.lin_kernighan import LinKernighan
from tspswarm._solver.stages.regional_descent import RegionalDescent
from tspswarm._solver.stages.regional_kicks import RegionalKicks
from tspswarm._solver.stages.swarm import Swarm
from tspswarm._solver.stages.tour_swarm import TourSwarm
from tspswarm._swarm.loop import DEFAULT_ITERATIONS, DEFAULT_POPULATION, checked_population
from tspswarm._swarm.optimizer import Optimizer
from tspswarm._swarm.tour_ssa import TourSSA
from tspswarm._tours.kicks import DEEP, LOCAL
from tspswarm._tours.reduction import count_nodes

REFINEMENTS = ("full", "local", "none")

_EXHAUSTIVE_UP_TO = 8  # 40,320 paths, which take a few hundredths of a second.
_THREADS_ABOVE = 100  # Up to here a task is shorter than handing it over.
_BOUND_UP_TO = 20_000  # Each 1-tree takes quadratic time: about a second here.
_BOUND_SHARE = 0.35  # Most of the time stays with the search.

_LOCAL_ITERATIONS = 50  # A tenth of the papers' number, since local search makes each far dearer.
# tour-ssa alone. Its flock agrees after some 15 trials for each pair of cities; the rest is for scattering again.
_TRIALS_A_PAIR, _FEWEST_TRIALS, _MOST_TRIALS = 50, 300_000, 30_000_000  # From a fifth of a second to half a minute.
_BIRDS = 50  # Fewer agree sooner, on longer tours.
# Under `full` the optimizer adds nothing that the engine would not find, so its stage is kept short.
_SWARM_SHARE, _REQUESTED_SWARM_SHARE = 0.05, 0.5  # Of a time limit; the second if the user sized the stage.
_SWARM_KEYS = 8000  # In its whole population, which keeps the cost of an iteration level.
_SWARM_ITERATIONS = ((100, 5), (500, 2), (math.inf, 1))  # By the most cities.
_SMALLEST_SWARM = ((3000, 6), (math.inf, 4))  # By the most cities. Four is what every built-in optimizer can do with.
_RANDOM_KEYS_UP_TO = 1500  # Past this, descents from random tours would use up the stage's share.
_LOCAL_SEARCH_UP_TO = 10_000  # Past this, so would descents from the tours that its moves scramble.
_CONSTRUCTION_SHARE = 0.1  # Of a time limit, after which one constructed tour has to do.

_RANDOM_STARTS_UP_TO = 5000  # A descent from a random tour grows much faster with the size than one from a good tour.
_QUICK_DESCENT_ABOVE = 5000  # From here a deep descent may outlast a short limit, so the cheap gains come first.
_CROSSOVER_UP_TO = 150_000  # Past this, a population of useful size takes many minutes to converge.
_PATIENCE = ((299, 3), (math.inf, 5))  # Fruitless populations, by the most nodes. Small problems are settled at once.
_REGIONS_FROM = 2000  # Below this, reversals in the whole tour are short enough.
_SHORTEST_ARC = 500  # Nodes. Moves cannot cross an arc's ends.
_UNTIMED_ARCS = ((299_999, 2), (math.inf, 4))  # By the most nodes. A seed's tour must not depend on the threads.
_UNTIMED_SWEEPS = 3


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user asked of `solve`, once checked."""

    optimizer: Optimizer
    decoder: DecoderChoice
    key_order: str
    refine: str
    population: int | None
    budget: Budget
    initial: Ints | None
    bound: bool
    jobs: int | None


@dataclass(frozen=True)
class Plan:
    """`budget` holds what ends the whole run."""

    stages: tuple[PlannedStage, ...]
    budget: Budget
    threads: int


def make_plan(route: Route, options: Options) -> Plan:
    if options.bound and route.cities > _BOUND_UP_TO:
        raise InputError(f"The lower bound is limited to {_BOUND_UP_TO:,} cities, and there are {route.cities:,}.")
    options.decoder.check_size(route.cities)
    full, tiny = options.refine == "full", route.cities <= _EXHAUSTIVE_UP_TO
    threads = count_jobs(options.jobs) if count_nodes(route) > _THREADS_ABOVE else 1
    swarm = _short_swarm(route, options) if full else _whole_swarm(route, options)
    stages: list[PlannedStage] = []
    if options.initial is not None:
        stages.append(InitialTour(tour=options.initial, time_share=None))
    if swarm.local_search or ((full or options.bound) and not tiny):
        stages.append(CandidateGraph(time_share=None))
    if full and _starts_constructed(route, options):
        patience = _CONSTRUCTION_SHARE * (options.budget.time_limit or math.inf)
        stages.append(Construction(count=swarm.population, patience=patience, time_share=None))
    if options.bound:
        stages.append(ExactBound() if tiny else HeldKarpBound(time_share=_BOUND_SHARE))
    stages.append(swarm)
    if full and tiny:
        stages.append(ExhaustiveSearch(time_share=None))
    elif full:
        stages.extend(_engine(route, options.budget.time_limit is not None, threads))
    return Plan(tuple(stages), Budget(time_limit=options.budget.time_limit) if full else swarm.budget, threads)


def _whole_swarm(route: Route, options: Options) -> Swarm:
    local = options.refine == "local"
    budget, population = options.budget, options.population
    if isinstance(options.optimizer, TourSSA) and options.decoder.is_sort and not local:
        budget = budget.or_evaluations(min(max(_TRIALS_A_PAIR * route.cities**2, _FEWEST_TRIALS), _MOST_TRIALS))
        population = _BIRDS if population is None else population
    budget = budget.or_iterations(_LOCAL_ITERATIONS if local else DEFAULT_ITERATIONS)
    return _swarm(
        options,
        population=checked_population(options.optimizer, population, route.cities),
        budget=replace(budget, target=None),
        local_search=local and route.cities > 2,
        opening="starting keys",
        is_last=True,
    )


def _short_swarm(route: Route, options: Options) -> Swarm:
    cities, budget, population = route.cities, options.budget, options.population
    if population is None:
        usual = min(DEFAULT_POPULATION, _SWARM_KEYS // cities)
        population = max(usual, _by_size(_SMALLEST_SWARM, cities), options.optimizer.min_population)
    return _swarm(
        options,
        population=checked_population(options.optimizer, population, cities),
        budget=Budget(budget.iterations, budget.evaluations).or_iterations(_by_size(_SWARM_ITERATIONS, cities)),
        local_search=_EXHAUSTIVE_UP_TO < cities <= _LOCAL_SEARCH_UP_TO,
        opening="constructed keys" if _starts_constructed(route, options) else "starting keys",
        is_last=False,
        time_share=_REQUESTED_SWARM_SHARE if budget.iterations or budget.evaluations else _SWARM_SHARE,
    )


def _starts_constructed(route: Route, options: Options) -> bool:
    return route.cities > _RANDOM_KEYS_UP_TO and options.decoder.is_sort


def _swarm(options: Options, **sizes: Any) -> Swarm:
    kind: type[Swarm] = TourSwarm if isinstance(options.optimizer, TourSSA) else Swarm
    return kind(optimizer=options.optimizer, decoder=options.decoder, key_order=options.key_order, **sizes)


def _engine(route: Route, timed: bool, threads: int) -> Iterator[PlannedStage]:
    nodes = count_nodes(route)
    arcs = min(threads if timed else _by_size(_UNTIMED_ARCS, nodes), 1 + nodes // _SHORTEST_ARC)
    if nodes > _CROSSOVER_UP_TO:
        yield RegionalDescent(arcs=arcs)
        yield LinKernighan(depth=LOCAL)
        yield RegionalKicks(arcs=arcs, sweeps=None if timed else _UNTIMED_SWEEPS)
        return
    if nodes > _QUICK_DESCENT_ABOVE:
        yield LinKernighan(depth=LOCAL)
    yield LinKernighan(depth=DEEP)
    random_starts = nodes <= _RANDOM_STARTS_UP_TO and not len(route.fixed_edges)
    yield Crossover(allowance=_allowance(nodes), patience=_by_size(_PATIENCE, nodes), random_starts=random_starts)
    if timed:  # For what time is too short for another population.
        in_regions = nodes >= _REGIONS_FROM and route.distances.kind != MATRIX
        yield RegionalKicks(arcs=arcs, sweeps=None) if in_regions else Kicks()


# Tours that crossover may use without a time limit: 2,000 up to about 950 nodes, then a number that falls
# smoothly to 630 at 11,000, and from there a fixed amount of work. It keeps a solve to about a minute.
_MOST_TOURS, _TOURS_SCALE, _TOURS_DECAY, _MOST_NODES = 2000, 50_000, 0.47, 7e6


def _allowance(nodes: int) -> int:
    return int(min(_MOST_TOURS, _TOURS_SCALE / nodes**_TOURS_DECAY, _MOST_NODES / nodes))


def _by_size(table: tuple[tuple[float, int], ...], size: int) -> int:
    return next(value for most, value in table if size <= most)
