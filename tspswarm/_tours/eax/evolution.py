"""A population's life: generations until it has nothing left to gain."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from tspswarm._core.arrays import Nodes
from tspswarm._core.crew import Crew
from tspswarm._tours.eax.census import take_census
from tspswarm._tours.eax.generation import Brood, Mating, breed, install, new_bench, publish
from tspswarm._tours.graph import Graph

SMALLEST = 6
_CHILDREN, _BLOCK_CHILDREN = 30, 20
_IDLE_GENERATIONS = 5
_HURRY = 0.3  # In this last share of the time the population shrinks, so that it converges by the end.


def evolve(
    graph: Graph,
    brood: Brood,
    tours: int,
    champion: Nodes,
    slack: int,
    rng: np.random.Generator,
    crew: Crew,
    report: Callable[[Nodes, int], None],
) -> None:
    """Cross the first `tours` rows by single AB-cycles and then by blocks, reporting the best each generation.

    `champion`, the best tour from earlier work, joins only for the blocks: sooner it would take over.
    """
    size, clock = len(graph.near), crew.clock
    stride = next(step for step in range(int(0.618 * size), size + 2) if math.gcd(step, size) == 1)
    benches = [new_bench(size) for _ in range(min(crew.jobs, tours // 2) if size > 100 else 1)]
    alive, allowed = np.arange(tours, dtype=np.int64), clock.remaining()
    for in_blocks in (False, True):
        if clock.stopped():
            return
        if in_blocks:
            install(graph, brood, alive[brood.costs[alive].argmax()], champion)
        census = take_census(brood.links, alive)
        idle = stale = 0
        while idle < _IDLE_GENERATIONS and stale < 100 and not clock.stopped():
            if allowed < math.inf:
                affordable = max(SMALLEST, int(tours * clock.remaining() / (_HURRY * allowed)))
                if affordable < 0.75 * len(alive):
                    alive = alive[brood.costs[alive].argsort(kind="stable")[:affordable]]
                    census = take_census(brood.links, alive)
            least, children = brood.costs[alive].min(), _BLOCK_CHILDREN if in_blocks else _CHILDREN
            mating = Mating(
                rng.permutation(alive), np.zeros(1, np.int64), children, stride, slack, in_blocks, clock.flag
            )
            crew.burst(partial(breed, graph, brood, census, mating), benches)
            changed = publish(brood, census)
            best = alive[brood.costs[alive].argmin()]
            report(brood.orders[best], int(brood.costs[best]))
            idle = 0 if changed else idle + 1
            stale = 0 if brood.costs[best] < least else stale + 1
            if not in_blocks and changed <= len(alive) // 10 and (len(alive) >= 20 or idle > 1):
                break
