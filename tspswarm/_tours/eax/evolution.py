"""A population's life: generations until it has nothing left to gain."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from tspswarm._core.arrays import Nodes
from tspswarm._core.threads import ThreadPool
from tspswarm._tours.eax.frequencies import count_edges
from tspswarm._tours.eax.generation import Mating, Population, breed, install, new_workspace, publish
from tspswarm._tours.graph import Graph

SMALLEST = 6  # Tours. Fewer have too few differences to cross.
_CHILDREN, _BLOCK_CHILDREN = 30, 20  # Of each pair. The first is Nagata and Kobayashi's; a block costs more to find.
_IDLE_GENERATIONS = 5  # In which no tour changes. Pairs are drawn afresh each time, so one proves little.
_STALE_GENERATIONS = 100  # In which tours change and the best does not.
_HURRY = 0.3  # In this last share of the time the population shrinks, so that it converges by the end.
_SHRINK_STEP = 0.75  # It shrinks by at least a quarter, since its edges must be counted again.


def evolve(
    graph: Graph,
    population: Population,
    tours: int,
    incumbent: Nodes,
    slack: int,
    rng: np.random.Generator,
    pool: ThreadPool,
    report: Callable[[Nodes, int], None],
) -> None:
    """Cross the first `tours` rows by single AB-cycles and then by blocks, reporting the best each generation.

    `incumbent`, the best tour from earlier work, joins only for the blocks: sooner it would take over.
    """
    size, clock, costs = len(graph.near), pool.clock, population.costs
    # Golden-ratio steps visit all nodes, and spread the first few over the whole tour.
    stride = next(step for step in range(int(0.618 * size), size + 2) if math.gcd(step, size) == 1)
    workspaces = [new_workspace(size) for _ in range(min(pool.jobs, tours // 2))]
    alive, allowed = np.arange(tours, dtype=np.int64), clock.remaining()
    for in_blocks, children in ((False, _CHILDREN), (True, _BLOCK_CHILDREN)):
        if clock.stopped():
            return
        if in_blocks:
            install(graph, population, alive[costs[alive].argmax()], incumbent)
        frequencies = count_edges(population.links, alive)
        idle = stale = 0
        while idle < _IDLE_GENERATIONS and stale < _STALE_GENERATIONS and not clock.stopped():
            if allowed < math.inf:
                affordable = max(SMALLEST, int(tours * clock.remaining() / (_HURRY * allowed)))
                if affordable < _SHRINK_STEP * len(alive):
                    alive = alive[costs[alive].argsort(kind="stable")[:affordable]]
                    frequencies = count_edges(population.links, alive)
            least, ticket = costs[alive].min(), np.zeros(1, np.int64)
            mating = Mating(rng.permutation(alive), ticket, children, stride, slack, in_blocks, clock.flag)
            pool.share(partial(breed, graph, population, frequencies, mating), workspaces)
            changed = publish(population, frequencies)
            best = alive[costs[alive].argmin()]
            report(population.orders[best], int(costs[best]))
            idle = 0 if changed else idle + 1
            stale = 0 if costs[best] < least else stale + 1
            if not in_blocks and _single_cycles_are_spent(changed, len(alive), idle):
                break


def _single_cycles_are_spent(changed: int, tours: int, idle: int) -> bool:
    """When only a tenth of the tours still gain. In a small population one such generation may be chance."""
    return changed <= tours // 10 and (tours >= 20 or idle > 1)
