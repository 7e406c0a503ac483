"""Choosing the edge to branch on, by strong branching (Applegate, Bixby, Chvátal and Cook 1995)."""

import numpy as np

from tspswarm._core.clock import Clock
from tspswarm._proof.edges import Edges
from tspswarm._proof.relaxation import Relaxation
from tspswarm._proof.support import EPSILON, Support

_PROBED = 10
_PIVOTS = 50


class Branching:
    """It remembers what fixing each edge has gained (its pseudocosts), to pick the edges worth probing."""

    def __init__(self, edges: Edges, relaxation: Relaxation, clock: Clock) -> None:
        self._edges, self._relaxation, self._clock = edges, relaxation, clock
        self._gains: dict[int, tuple[float, float]] = {}

    def choose(self, support: Support, gap: float) -> int:
        """The key of a free edge. There must be one."""
        edges = self._edges
        keys = edges.keys_of(support.u, support.v)
        free = edges.has(keys)
        free[free] = edges.free[edges.find(keys)]
        fractional = free & (support.x < 1 - EPSILON)
        if fractional.any():
            return self._probe(keys[fractional].tolist(), support.x[fractional], gap)
        # The solver has failed, or its solution is a tour that rounding keeps from being proved the best.
        return int(keys[free][0] if free.any() else edges.keys[edges.free.argmax()])

    def _probe(self, keys, x, gap):
        relaxation, simplex = self._relaxation, self._relaxation.simplex
        usual = np.mean(list(self._gains.values()), axis=0) if self._gains else (1.0, 1.0)
        rates = np.array([self._gains.get(key, usual) for key in keys])
        costs = self._edges.costs[self._edges.find(np.array(keys))]
        promise = rates[:, 0] * x * rates[:, 1] * (1 - x)
        if not self._gains:
            promise = promise * (costs - costs.min() + costs.std() + 1e-300)
        simplex.solve(self._clock)
        basis, objective = simplex.basis(), simplex.objective()
        best, best_score = keys[0], -1.0
        for i in np.argsort(-promise, kind="stable")[:_PROBED]:
            if self._clock.stopped():
                break
            column = int(np.argmax(relaxation.keys == keys[i]))
            probed = np.array([simplex.probe(column, value, _PIVOTS, basis) for value in (0.0, 1.0)])
            down, up = np.clip((probed - objective) * relaxation.unit / gap, 1e-4, 1.0)
            self._gains[keys[i]] = (down * gap / x[i], up * gap / (1 - x[i]))
            if down * up > best_score:
                best, best_score = keys[i], down * up
            if best_score == 1:
                break
        return best
