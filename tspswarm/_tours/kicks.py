"""Iterated local search: kick the tour, repair it, and keep the result unless it is worse."""

from tspswarm._core.arrays import Array, Ints, Nodes
from tspswarm._core.jit import helper, lean_kernel
from tspswarm._core.streams import below
from tspswarm._tours.array_tour import (
    LOGGED,
    MAX_DEPTH,
    Tour,
    View,
    commit,
    enqueue,
    new_tour,
    node_at,
    position_of,
    preview,
    undo,
)
from tspswarm._tours.graph import Graph, cost, is_fixed
from tspswarm._tours.lin_kernighan import descend

LOCAL, DEEP = 1, MAX_DEPTH  # Depths of search: 2-opt and Or-opt, or Lin-Kernighan.
_WALK = 20  # Steps between two cuts of a kick.


def improve(graph: Graph, order: Nodes, depth: int, kicks: int, stream: Array, flag: Ints) -> int:
    """Improve `order` in place, and return the gain. Setting the flag ends the work early."""
    return _iterate(graph, new_tour(order), depth, kicks, stream, flag)


@lean_kernel
def _iterate(graph: Graph, tour: Tour, depth: int, kicks: int, stream: Array, flag: Ints) -> int:
    total = 0
    for trial in range(kicks + 1):
        tour.counts[LOGGED] = 0
        gain = _double_bridge(graph, tour, stream) if trial else 0
        gain += descend(graph, tour, depth, trial > 0, flag)
        if gain < 0:
            undo(tour)
        else:
            total += gain
        if flag[0]:
            break
    return total


@helper
def _double_bridge(graph: Graph, tour: Tour, stream: Array) -> int:
    """Turn A B C D into A D C B, which no chain of sequential steps undoes, and return the gain.

    The four cuts lie on a random walk along candidate edges, so the repair stays local.
    """
    size, cuts, count = tour.order.size, tour.chain, 0
    node = below(stream, size)
    view = View(0, 1, 0)
    for _ in range(20):
        position = position_of(tour, view, node)
        if is_fixed(graph, node, node_at(tour, view, position + 1)):
            position = position - 1 if position else size - 1
        fresh = not is_fixed(graph, node_at(tour, view, position), node_at(tour, view, position + 1))
        for i in range(count):
            fresh &= cuts[i] != position
        if fresh:
            i, count = count, count + 1
            while i and cuts[i - 1] > position:
                cuts[i] = cuts[i - 1]
                i -= 1
            cuts[i] = position
            if count == 4:
                break
        for _ in range(_WALK):
            node = graph.near[node, below(stream, graph.near.shape[1])]
    if count < 4:
        return 0
    gain = 0
    for i in range(4):
        before, after = node_at(tour, view, cuts[i]), node_at(tour, view, cuts[i] + 1)
        gain += cost(graph, before, after) - cost(graph, before, node_at(tour, view, cuts[i ^ 2] + 1))
        enqueue(tour, before)
        enqueue(tour, after)
    for i in range(3):
        view = preview(tour, view, cuts[i] + 1, cuts[i + 1])
    commit(tour, preview(tour, view, cuts[0] + 1, cuts[3]))
    return gain
