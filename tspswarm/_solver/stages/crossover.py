"""Edge assembly crossover on ever larger populations, each from fresh local optima."""

import itertools
from dataclasses import dataclass
from functools import partial

import numpy as np

from tspswarm._core import memory
from tspswarm._solver.run import Run
from tspswarm._solver.stages.base import PlannedStage
from tspswarm._solver.stages.lin_kernighan import LinKernighan
from tspswarm._tours.construct import construct
from tspswarm._tours.eax.evolution import SMALLEST, evolve
from tspswarm._tours.eax.generation import Population, install, new_population
from tspswarm._tours.kicks import DEEP, improve

# Tours in successive populations. A small one settles most small problems; Nagata and Kobayashi use 300.
_SIZES = (40, 100, 200, 300, 400)
# One large population beats several small ones. So a budget of fewer tours than this goes into one, of at most 600.
_SPLIT_FROM, _LARGEST = 800, 600
_DESCENTS_A_TOUR = 1.5  # A tour's whole cost, crossover included, in descents: a low guess, as a population can shrink.
_LEAST_SECONDS_A_NODE = 3e-6  # Of a descent from a fresh tour; the one that was timed may have had little to do.
_FILLING_SHARE = 0.42  # Of the time left, at most, for a population's first descents.
_NODES_A_BATCH = 100_000  # Descended between two reports: a few tenths of a second.
_MOST_BYTES = 1e9  # For a population; never over a quarter of the memory.


@dataclass(frozen=True, kw_only=True)
class Crossover(PlannedStage):
    """Without a time limit it ends after `allowance` tours, or `patience` populations in a row that gain nothing.

    random_starts: whether some tours descend from random ones. Those differ more, which matters most on grids.
    """

    name = "edge assembly crossover"

    allowance: int
    patience: int
    random_starts: bool

    def advance(self, run: Run) -> None:
        clock, size = run.clock, run.reduced.size
        descent_seconds = max(run.descent_seconds, _LEAST_SECONDS_A_NODE * size / run.pool.jobs)
        seconds_a_tour = _DESCENTS_A_TOUR * descent_seconds
        fewest = 2 * SMALLEST if clock.timed else _SIZES[0]
        spent = fruitless = 0
        for turn in itertools.count():
            affordable = clock.remaining() / seconds_a_tour if clock.timed else self.allowance - spent
            if clock.stopped() or affordable < fewest:
                return
            started, before = clock.elapsed(), run.incumbent[1]
            tours = self._run_population(run, min(_tours_in(turn, affordable), _room_for(size)), turn)
            seconds_a_tour = (clock.elapsed() - started) / tours
            spent += tours
            fruitless = fruitless + 1 if run.incumbent[1] == before else 0
            if not clock.timed:
                run.share = spent / self.allowance
                if fruitless >= self.patience:
                    return

    def _run_population(self, run: Run, tours: int, turn: int) -> int:
        """Returns how many tours there was time for."""
        population = new_population(tours, run.reduced.size, run.new_streams(tours))
        incumbent = run.incumbent[0]
        tours = self._fill(run, population, turn)
        if tours < 2:
            return 1
        # A merge seldom gains, and waiting to see costs time; so only every other population hopes for a short edge.
        slack = abs(int(np.median(run.graph.near_cost[:, 1].clip(max=2**60)))) if turn % 2 else 0
        evolve(run.graph, population, tours, incumbent, slack, run.rng, run.pool, partial(run.offer_order, self.name))
        return tours

    def _fill(self, run: Run, population: Population, turn: int) -> int:
        """Fill rows with local optima for up to a share of the time left, and return how many."""
        clock, graph, reduction = run.clock, run.graph, run.reduced
        starts = [run.incumbent[0], *map(reduction.order, run.spare)] if turn == 0 else []
        random_quarters = turn % 3 if self.random_starts else 0

        def make(row: int) -> None:
            stream = population.streams[row]
            if row < len(starts):
                order = starts[row].copy()
            elif row % 4 < random_quarters:
                order = reduction.order(np.random.default_rng(stream).permutation(run.route.size))
            else:
                order = construct(graph, stream)
            improve(graph, order, DEEP, 0, stream, clock.flag)
            install(graph, population, row, order)

        credited = LinKernighan.name if turn == 0 else self.name  # Nothing has been crossed yet.
        deadline = clock.elapsed() + _FILLING_SHARE * clock.remaining()
        made, wanted = 0, len(population.costs)
        while made < wanted and not clock.stopped() and clock.elapsed() < deadline:
            rows = range(made, min(made + _batch(run), wanted))
            run.pool.map(make, rows)
            made = rows.stop
            best = population.costs[:made].argmin()
            run.offer_order(credited, population.orders[best], int(population.costs[best]))
        return made


def _tours_in(turn: int, affordable: float) -> int:
    """The next size, or all that can be afforded if that would leave too little for another population."""
    tours = _SIZES[min(turn, len(_SIZES) - 1)]
    enough = _SPLIT_FROM if turn == 0 else 2 * tours
    return tours if affordable >= enough else int(min(affordable, _LARGEST))


def _room_for(size: int) -> int:
    bytes_a_tour = 16 * size + 48_000  # Its order, places and links, and its list of changes.
    return max(SMALLEST, int(min(_MOST_BYTES, memory.available_bytes() / 4) / bytes_a_tour))


def _batch(run: Run) -> int:
    """Tours to make at once: few under a time limit, and otherwise a number that does not depend on the threads."""
    tours = max(2, _NODES_A_BATCH // run.reduced.size // 2 * 2)
    return max(tours // 4, 1) * run.pool.jobs if run.clock.timed else 2 * tours + 4
