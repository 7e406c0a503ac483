"""The tree of subproblems."""

import heapq
import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tspswarm._core.clock import Clock
from tspswarm._proof.branching import Branching
from tspswarm._proof.cutting import CuttingPlanes
from tspswarm._proof.edges import Decision, Edges
from tspswarm._proof.graph import Graph
from tspswarm._proof.incumbent import Incumbent
from tspswarm._proof.pricing import Duals, price

PLUNGE = True

class Node(NamedTuple):
    bound: Fraction
    decisions: tuple[Decision, ...]


class BranchAndCut:
    def __init__(self, graph: Graph, incumbent: Incumbent, clock: Clock, rng: np.random.Generator) -> None:
        self._incumbent, self._clock = incumbent, clock
        self._edges = edges = Edges(graph)
        self._cutting = CuttingPlanes(graph, edges, incumbent, clock, rng)
        self._branching = Branching(edges, self._cutting.relaxation, clock)
        zero = Duals(np.zeros(graph.size), np.empty(0), np.empty((0, graph.size), np.uint8))
        self.open = [Node(price(edges, zero).bound, ())]
        self.nodes = 0

    @property
    def bound(self):
        return min(n.bound for n in self.open)

    def steps(self):
        edges, incumbent = self._edges, self._incumbent
        while self.open and not self._clock.stopped():
            node = self.open[-1]
            self.nodes += 1
            alive = not incumbent.rules_out(node.bound) and edges.restrict(node.decisions)
            if alive:
                for bound in self._cutting.bounds(not node.decisions):
                    self.open[-1] = node = node._replace(bound=max(bound, node.bound))
                    if incumbent.rules_out(node.bound):
                        break
                    yield
            if alive and not incumbent.rules_out(node.bound):
                if self._clock.stopped():
                    return
                if edges.free.any():
                    key = self._branching.choose(self._cutting.support, float(incumbent.cost - node.bound))
                    self.open[-1:] = [Node(node.bound, (*node.decisions, Decision(key, used))) for used in (False, True)]
                    continue
            self.open.pop()
            if PLUNGE:
                self.open.sort(reverse=True)
