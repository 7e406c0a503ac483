"""One generation. Threads breed from the same published tours, so their number cannot change the result."""

from typing import NamedTuple

import numpy as np

from tspswarm._core.arrays import Array, Ints, Nodes
from tspswarm._core.crew import take_ticket
from tspswarm._core.jit import inlined, lean_kernel
from tspswarm._tours.eax.ab_cycles import Cycles, find_ab_cycles, new_cycles
from tspswarm._tours.eax.blocks import Blocks, choose_block, new_blocks, relate_cycles
from tspswarm._tours.eax.census import Census, entropy_lost, tally
from tspswarm._tours.eax.child import TOUCHED, Child, Parent, adopt_order, new_child, relink, revert, swap_edges
from tspswarm._tours.eax.merge import merge_subtours
from tspswarm._tours.graph import Graph, cost, tour_cost


class Brood(NamedTuple):
    """The population, one row a tour."""

    orders: Nodes
    places: Nodes
    links: Nodes
    costs: Ints
    streams: Array
    changes: Nodes  # (tours, most, 3): a node and its new links, waiting to be published.
    changed: Ints


class Mating(NamedTuple):
    ring: Ints  # Each tour in it is crossed with the next.
    ticket: Ints
    children: int
    stride: int
    slack: int
    in_blocks: bool
    flag: Ints


class Bench(NamedTuple):
    """One thread's working space."""

    cycles: Cycles
    blocks: Blocks
    child: Child


def new_bench(size: int) -> Bench:
    return Bench(new_cycles(size), new_blocks(size), new_child(size))


@lean_kernel
def breed(graph: Graph, brood: Brood, census: Census, mating: Mating, bench: Bench) -> None:
    """Take pairs until none is left. Each tour's order and cost change at once; its links wait for `publish`."""
    cycles, blocks, child = bench
    while not mating.flag[0]:
        turn = take_ticket(mating.ticket)
        if turn >= mating.ring.size:
            return
        a, b = mating.ring[turn], mating.ring[(turn + 1) % mating.ring.size]
        parent, stream = Parent(brood.orders[a], brood.places[a], brood.links[a]), brood.streams[a]
        most = len(parent.order) if mating.in_blocks else mating.children
        count = find_ab_cycles(cycles, parent.links, brood.links[b], mating.stride, stream, most)
        if count < 2:  # The only child would be a copy of B.
            continue
        if mating.in_blocks:
            relate_cycles(blocks, cycles, count, parent)
        for node in range(len(parent.links)):
            child.links[node, 0], child.links[node, 1] = parent.links[node, 0], parent.links[node, 1]
        best_merit, best_gain = 0.0, 0
        for i in range(min(count, mating.children)):
            if mating.in_blocks:
                choose_block(blocks, cycles, count, stream)
            gain = _make_child(graph, bench, parent, -1 if mating.in_blocks else i, count, mating.slack)
            if gain > 0 and child.counts[TOUCHED] <= brood.changes.shape[1]:
                merit = gain / max(entropy_lost(census, child, parent), 1e-9)
                if merit > best_merit:
                    best_merit, best_gain = merit, gain
                    brood.changed[a] = _save(child, brood.changes[a])
            revert(child, parent)
        if best_gain:
            _restore(child, brood.changes[a, : brood.changed[a]])
            adopt_order(child, parent)
            revert(child, parent)
            brood.costs[a] -= best_gain


@inlined
def _make_child(graph: Graph, bench: Bench, parent: Parent, single: int, count: int, slack: int) -> int:
    """Swap one cycle, or with -1 the chosen block, and return the gain. A child without gain is left unfinished."""
    cycles, blocks, child = bench
    first, end = (0, count) if single < 0 else (single, single + 1)
    gain = swapped = 0
    for i in range(first, end):
        if single >= 0 or blocks.chosen[i]:
            gain += _gain_of(graph, cycles.nodes[cycles.ends[i] : cycles.ends[i + 1]])
            swapped += 1
    if gain + slack <= 0 or swapped == count:
        return 0
    for i in range(first, end):
        if single >= 0 or blocks.chosen[i]:
            swap_edges(child, cycles.nodes[cycles.ends[i] : cycles.ends[i + 1]])
    return merge_subtours(graph, child, parent, gain, slack)


@inlined
def _gain_of(graph: Graph, cycle: Nodes) -> int:
    gain = 0
    for i in range(cycle.size):
        gain += (1 if i & 1 else -1) * cost(graph, cycle[i - 1], cycle[i])
    return gain


@inlined
def _save(child: Child, changes: Nodes) -> int:
    for i in range(child.counts[TOUCHED]):
        node = child.touched[i]
        left, right = child.links[node, 0], child.links[node, 1]
        changes[i, 0], changes[i, 1], changes[i, 2] = node, min(left, right), max(left, right)
    return child.counts[TOUCHED]


@inlined
def _restore(child: Child, changes: Nodes) -> None:
    for i in range(len(changes)):
        node = changes[i, 0]
        relink(child, node, child.links[node, 0], changes[i, 1])
        child.links[node, 1] = changes[i, 2]


@lean_kernel
def publish(brood: Brood, census: Census) -> int:
    """Show the generation's changes to the other tours, and return how many tours changed."""
    count = 0
    for tour in range(brood.changed.size):
        for i in range(brood.changed[tour]):
            node = brood.changes[tour, i, 0]
            for side in range(2):
                tally(census, node, brood.links[tour, node, side], -1)
                brood.links[tour, node, side] = brood.changes[tour, i, 1 + side]
                tally(census, node, brood.links[tour, node, side], 1)
        count += brood.changed[tour] > 0
        brood.changed[tour] = 0
    return count


def new_brood(tours: int, size: int, streams: Array) -> Brood:
    """Empty rows, for `install` to fill."""
    orders, places = np.empty((2, tours, size), np.uint32)
    links, changes = np.empty((tours, size, 2), np.uint32), np.empty((tours, min(size, 4000), 3), np.uint32)
    costs, changed = np.zeros((2, tours), np.int64)
    return Brood(orders, places, links, costs, streams, changes, changed)


def install(graph: Graph, brood: Brood, tour: int, order: Nodes) -> None:
    brood.orders[tour], brood.costs[tour] = order, tour_cost(graph, order)
    place = brood.places[tour]
    place[order] = np.arange(len(order))
    before, after = order.take(place.astype(np.int64) - 1), order.take(place + 1, mode="wrap")
    brood.links[tour, :, 0], brood.links[tour, :, 1] = np.minimum(before, after), np.maximum(before, after)
