"""Edge assembly crossover on a huge tour, with a fresh small population for each region."""

from dataclasses import dataclass

import numpy as np

from tspswarm._core.arrays import Array, Nodes
from tspswarm._core.threads import ThreadPool
from tspswarm._solver.run import Run
from tspswarm._solver.stages.base import PlannedStage
from tspswarm._solver.stages.crossover import Crossover
from tspswarm._tours.eax.evolution import SMALLEST, evolve
from tspswarm._tours.eax.generation import install, new_population
from tspswarm._tours.graph import Graph
from tspswarm._tours.local_optima import fresh_optimum
from tspswarm._tours.regions import sweep

_UNTIMED_TOURS, _MOST_TOURS = 8, 60  # Past the second, what a region's borders cost outweighs what more tours gain.
_FIRST_GUESS = 12e-6  # Seconds for a node of one tour, crossover included, until some have been timed.
_SMALLEST_REGION = 200  # Nodes. Smaller scraps at an arc's edge are mostly fixed edges.


@dataclass(frozen=True, kw_only=True)
class RegionalCrossover(PlannedStage):
    """For a time too short, or a problem too large, for a population of whole tours.

    arcs: the parts of the tour that threads work on at once.
    """

    name = Crossover.name

    arcs: int

    def is_due(self, run: Run) -> bool:
        return super().is_due(run) and _Pace(run).tours() >= SMALLEST

    def advance(self, run: Run) -> None:
        pace, alone = _Pace(run), ThreadPool(1, run.clock)

        def cross(graph: Graph, order: Nodes, stream: Array) -> None:
            tours, started = max(pace.tours(), SMALLEST), run.clock.elapsed()
            if len(order) >= _SMALLEST_REGION:
                _cross_with_fresh_tours(graph, order, tours, np.random.default_rng(stream), alone)
            pace.note(len(order), tours, run.clock.elapsed() - started)

        run.offer_order(self.name, sweep(run.graph, run.incumbent[0], cross, self.arcs, run.rng, run.pool))


class _Pace:
    """How many tours each region may have, for the sweep to end with the time."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._done = [(0, _SMALLEST_REGION, _SMALLEST_REGION * _FIRST_GUESS)]  # Nodes, work, seconds.

    def note(self, nodes: int, tours: int, seconds: float) -> None:
        self._done.append((nodes, nodes * tours, seconds))

    def tours(self) -> int:
        run = self._run
        if not run.clock.timed:
            return _UNTIMED_TOURS
        nodes, work, seconds = np.sum(self._done[:], axis=0)
        left = max(run.reduced.size - nodes, 1)
        return int(min(run.clock.remaining() * run.pool.jobs / (left * seconds / work), _MOST_TOURS))


def _cross_with_fresh_tours(graph: Graph, order: Nodes, tours: int, rng: np.random.Generator, pool: ThreadPool) -> None:
    population = new_population(tours, len(order), rng.integers(2**64, size=(tours, 1), dtype=np.uint64))
    for row, stream in enumerate(population.streams):
        install(graph, population, row, fresh_optimum(graph, stream, pool.clock.flag) if row else order)
        if pool.clock.flag[0]:
            return
    evolve(graph, population, tours, order, 0, rng, pool, lambda *_: None)
    order[:] = population.orders[population.costs.argmin()]
