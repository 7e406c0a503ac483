"""Bounding one subproblem: solve, price, add cuts, and again."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from tspswarm._core.arrays import Ints
from tspswarm._core.clock import Clock
from tspswarm._proof.edges import Edges
from tspswarm._proof.graph import Graph
from tspswarm._proof.incumbent import Incumbent
from tspswarm._proof.pool import Pool
from tspswarm._proof.pricing import Prices, price, price_ray
from tspswarm._proof.relaxation import Relaxation
from tspswarm._proof.rounding import Rounding
from tspswarm._proof.separation import separate
from tspswarm._proof.simplex import Outcome
from tspswarm._proof.subtours import find_subtours
from tspswarm._proof.support import make_support

_FIRST_NEIGHBOURS = 4
_ROOT_TAIL = (10, 0.01)
_TAIL = (3, 0.05)
_SPARE = 1.5
_ENTERING = 1e-6


class CuttingPlanes:
    def __init__(self, graph: Graph, edges: Edges, incumbent: Incumbent, clock: Clock, rng: np.random.Generator) -> None:
        self._graph, self._edges, self._incumbent, self._clock, self._rng = graph, edges, incumbent, clock, rng
        self.relaxation = Relaxation(edges)
        self._pool, self._rounding = Pool(graph.size), Rounding(graph)
        self.support = make_support(graph.size, np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
        self._root_prices: Prices | None = None
        self._usual = 0.0
        near = self._rounding.near[:, :_FIRST_NEIGHBOURS]
        keys = edges.keys_of(np.arange(graph.size)[:, None], near).ravel()
        for order in (self._rounding.tour(self.support), incumbent.order):
            if order is not None:
                incumbent.offer(order)
                keys = np.append(keys, edges.keys_of(order, np.roll(order, 1)))
        self._rescale()
        self.relaxation.add_edges(edges.find(np.unique(keys)))

    def _rescale(self) -> None:
        order, costs = self._incumbent.order, self._graph.costs
        usual = np.abs(self._edges.costs if order is None else costs[order, np.roll(order, 1)])
        usual = float(usual.mean()) if usual.any() else 1.0
        if not usual / 4 < self._usual < usual * 4:
            self._usual = usual
            self.relaxation.scale_to(usual)

    def bounds(self, is_root: bool) -> Iterator[Fraction]:
        """Yields bounds on the present subproblem until more cuts are not worth their time."""
        relaxation, edges, incumbent = self.relaxation, self._edges, self._incumbent
        relaxation.follow_bounds()
        rounds, share = _ROOT_TAIL if is_root else _TAIL
        objectives: list[float] = []
        unpriced = 0
        while not self._clock.stopped():
            outcome = relaxation.simplex.solve(self._clock)
            if outcome is Outcome.INFEASIBLE:
                prices = price_ray(edges, relaxation.ray())
                if prices.total > 0:
                    yield incumbent.cost
                    return
                if self._add_edges(prices.reduced, 0):
                    continue
                return
            if outcome is Outcome.UNFINISHED:
                yield price(edges, relaxation.duals()).bound
                return
            objective = relaxation.simplex.objective() * relaxation.unit
            objectives.append(objective)
            self.support = relaxation.support()
            duals = relaxation.duals()
            gap = float(incumbent.cutoff) - objective
            prices = None
            unpriced += 1
            if gap <= 0 or unpriced * 150_000 > len(edges):
                prices, unpriced = price(edges, duals), 0
                yield prices.bound
            if is_root and len(objectives) % 5 == 1 or len(self.support.x) == edges.size:
                incumbent.offer(self._rounding.tour(self.support))
            cuts = []
            if gap > 0:
                subtours = find_subtours(self.support)
                tailing = len(objectives) > rounds and objective - objectives[-1 - rounds] < share * gap
                self._pool.note_use(binding := relaxation.age_combs())
                if len(subtours) or not tailing:
                    cuts = separate(self.support, subtours, binding, self._pool, self._rng)
            if prices is None and not len(cuts):
                prices, unpriced = price(edges, duals), 0
                yield prices.bound
            added = 0
            if prices is not None:
                if is_root:
                    self._root_prices = prices
                    self.eliminate()
                    prices = self._root_prices
                self._trim(prices)
                added = self._add_edges(prices.reduced, min(int(Fraction(_ENTERING * relaxation.unit) / prices.unit), 2**62))
                if is_root:
                    relaxation.follow_bounds()
                if added and prices.bound < objective - share * abs(gap):
                    objectives.clear()
            if len(cuts):
                relaxation.add_combs(cuts)
            elif not added:
                break
            self._rescale()
        incumbent.offer(self._rounding.tour(self.support))

    def _add_edges(self, reduced: Ints, margin: int) -> int:
        edges = self._edges
        wanted = edges.upper & (reduced < -margin)
        wanted[edges.find(self.relaxation.keys)] = False
        chosen = np.flatnonzero(wanted)
        if len(chosen) > edges.size:
            chosen = self._rng.permutation(chosen)
            chosen = chosen[np.argsort(reduced[chosen], kind="stable")]
            firsts = [np.unique(ends[chosen], return_index=True)[1] for ends in (edges.u, edges.v)]
            chosen = chosen[np.union1d(*firsts)]
        return self.relaxation.add_edges(chosen)

    def _trim(self, prices: Prices) -> None:
        edges, keys = self._edges, self.relaxation.keys
        reduced = np.full(len(keys), 2**63 - 1)
        places = edges.find(keys)
        reduced[edges.has(keys)] = np.where(edges.lower[places], 0, prices.reduced[places])
        room = int(_SPARE * edges.size)
        dear = np.sort(reduced[reduced > 0])
        limit = dear[room] if len(dear) > 1.3 * room else 2**63 - 1
        self.relaxation.drop_edges(reduced >= limit)

    def eliminate(self) -> None:
        """Remove each edge whose reduced cost at the root lifts the root's bound past the cutoff."""
        if (prices := self._root_prices) is None:
            return
        room = max(self._incumbent.room_above(prices.bound, prices.unit), 0)
        kept = (prices.reduced <= min(room, 2**63 - 1)) | self._edges.lower
        self._edges.keep(kept)
        self._root_prices = prices._replace(reduced=prices.reduced[kept])
