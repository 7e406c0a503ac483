"""The plan: which searches run, and how large, from the problem's size and the time alone."""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from tspswarm._core import memory
from tspswarm._core.arrays import Array, Nodes
from tspswarm._core.crew import Crew
from tspswarm._tours.construct import construct
from tspswarm._tours.eax.evolution import SMALLEST, evolve
from tspswarm._tours.eax.generation import Brood, install, new_brood
from tspswarm._tours.graph import tour_cost
from tspswarm._tours.kicks import DEEP, LOCAL, improve
from tspswarm._tours.network import Network
from tspswarm._tours.regions import sweep

LIN_KERNIGHAN, KICKS, CROSSOVER = "Lin-Kernighan", "iterated Lin-Kernighan", "edge assembly crossover"
_LADDER = (40, 100, 200, 300, 400)  # Sizes of successive populations.
_CROSSOVER_UP_TO = 150_000
_RANDOM_STARTS_UP_TO = 5000

# Takes the stage's name, a better tour or None, and the share of the work done.
Report = Callable[[str, Nodes | None, float | None], None]


class Engine:
    """Improves on `starts`, the best of which comes first, until the clock stops it or gains dry up."""

    def __init__(self, network: Network, starts: list[Nodes], seed: int, crew: Crew, report: Report) -> None:
        self.network, self.graph, self.size = network, network.graph, network.size
        self.crew, self.clock, self.starts = crew, crew.clock, starts
        self.timed = self.clock.limit < math.inf
        self.rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(3,)))
        self.best, self.best_cost = starts[0], tour_cost(self.graph, starts[0])
        self.share: float | None = None
        self._report = report

    def run(self) -> None:
        started = self.clock.elapsed()
        self._descend()
        if self.size <= _CROSSOVER_UP_TO:
            # A descent from a constructed tour takes longer than this one, if it began near a local optimum.
            self._run_populations(max(self.clock.elapsed() - started, 3e-6 * self.size / self.crew.jobs))
        if self.timed or self.size > _CROSSOVER_UP_TO:
            self._run_kicks()

    def _offer(self, stage: str, order: Nodes, cost: int | None = None) -> None:
        cost = tour_cost(self.graph, order) if cost is None else cost
        gained = cost < self.best_cost
        if gained:
            self.best, self.best_cost = order.copy(), cost
        self._report(stage, self.best if gained else None, self.share)

    def _streams(self, count: int) -> Array:
        return self.rng.integers(2**64, size=(count, 1), dtype=np.uint64)

    def _sweep(self, order: Nodes, kicks: float) -> Nodes:
        arcs = self.crew.jobs if self.timed else 2 if self.size < 300_000 else 4
        return sweep(self.graph, order, DEEP, kicks, min(arcs, 1 + self.size // 500), self.rng, self.crew)

    def _improved(self, order: Nodes, depth: int, kicks: int) -> Nodes:
        order = order.copy()
        self.crew.run(partial(improve, self.graph, order, depth, kicks, self._streams(1)[0], self.clock.flag))
        return order

    def _descend(self) -> None:
        if self.size > _CROSSOVER_UP_TO:
            self._offer(LIN_KERNIGHAN, self._sweep(self.best, 0))
        elif self.size > _RANDOM_STARTS_UP_TO:  # Quick gains first, in case time is very short.
            self._offer(LIN_KERNIGHAN, self._improved(self.best, LOCAL, 0))
        depth = LOCAL if self.size > _CROSSOVER_UP_TO else DEEP
        self._offer(LIN_KERNIGHAN, self._improved(self.best, depth, 0))

    def _run_kicks(self) -> None:
        current, in_regions = self.best, self.size >= 2000 and len(self.graph.points)
        # Regions miss the moves that cross their borders, so descents over the whole tour follow them.
        with self.clock.until(self.clock.limit - min(2e-6 * self.size, self.clock.remaining() / 10)):
            for turn in itertools.count() if self.timed else range(3):
                if self.clock.stopped():
                    break
                self.share = None if self.timed else turn / 3
                if in_regions:
                    current = self._improved(self._sweep(current, min(0.02 * (turn + 1) ** 2, 0.3)), LOCAL, 0)
                else:
                    current = self._improved(current, DEEP, 2000)
                self._offer(KICKS, current)
        cost = None
        while in_regions and cost != self.best_cost and not self.clock.stopped():
            cost = self.best_cost
            self._offer(KICKS, self._improved(self.best, LOCAL, 0))

    def _run_populations(self, seconds_a_tour: float) -> None:
        """Ever larger populations, each from fresh tours. Without a time limit, until several bring no gain."""
        allowance = spare = int(min(2000, 50_000 / self.size**0.47, 7e6 / self.size))
        most = max(SMALLEST, int(min(1e9, memory.available_bytes() / 4) / (16 * self.size + 48_000)))
        fruitless = 0
        for turn in itertools.count():
            affordable = self.clock.remaining() / (1.5 * seconds_a_tour) if self.timed else spare
            if self.clock.stopped() or affordable < (2 * SMALLEST if self.timed else _LADDER[0]):
                return
            tours = _LADDER[min(turn, len(_LADDER) - 1)]
            # One large population beats several small ones, so a short budget goes into one.
            if affordable < max(2 * tours, 0 if turn else 800):
                tours = int(min(affordable, 1.5 * _LADDER[-1]))
            started, before = self.clock.elapsed(), self.best_cost
            tours = self._run_population(min(tours, most), turn)
            seconds_a_tour = (self.clock.elapsed() - started) / tours / 1.5
            spare -= tours
            fruitless = fruitless + 1 if self.best_cost == before else 0
            if not self.timed:
                self.share = 1 - spare / allowance
                if fruitless >= (3 if self.size < 300 else 5):
                    return

    def _run_population(self, tours: int, turn: int) -> int:
        """Returns how many tours there was time for."""
        brood = new_brood(tours, self.size, self._streams(tours))
        champion = self.best
        tours = self._populate(brood, turn)
        if tours < 2:
            return 1
        # A merge seldom gains, and waiting to see costs time; so only some populations do.
        slack = abs(int(np.median(self.graph.near_cost[:, 1].clip(max=2**60)))) * (turn % 2)
        report = partial(self._offer, CROSSOVER)
        evolve(self.graph, brood, tours, champion, slack, self.rng, self.crew, report)
        return tours

    def _populate(self, brood: Brood, turn: int) -> int:
        """Fill rows with local optima for up to a share of the time left, and return how many."""
        starts = [self.best, *self.starts[1:]] if turn == 0 else []
        # Tours from random starts differ more, which matters most on grids.
        shuffled = self.size <= _RANDOM_STARTS_UP_TO and not len(self.network.route.fixed_edges)

        def make(tour: int) -> None:
            stream = brood.streams[tour]
            if tour < len(starts):
                order = starts[tour].copy()
            elif shuffled and tour % 4 < turn % 3:
                order = self.network.order(np.random.default_rng(stream).permutation(self.network.route.size))
            else:
                order = construct(self.graph, stream)
            improve(self.graph, order, DEEP, 0, stream, self.clock.flag)
            install(self.graph, brood, tour, order)

        deadline = self.clock.elapsed() + 0.42 * self.clock.remaining()
        made, batch = 0, max(2, 100_000 // self.size // 2 * 2)
        while made < len(brood.costs) and not self.clock.stopped() and self.clock.elapsed() < deadline:
            count = max(batch // 4, 1) * self.crew.jobs if self.timed else 2 * batch + 4
            rows = range(made, made := min(made + count, len(brood.costs)))
            self.crew.map(make, rows)
            best = brood.costs[:made].argmin()
            self._offer(LIN_KERNIGHAN if turn == 0 else CROSSOVER, brood.orders[best], int(brood.costs[best]))
        return made
