"""Finding the cuts to add: inequalities that every tour satisfies and the LP solution does not."""

import numpy as np

from tspswarm._proof.blossoms import find_combs
from tspswarm._proof.combs import Combs, count_crossings, least_crossings, normalise
from tspswarm._proof.pool import Pool
from tspswarm._proof.subtours import find_subtours
from tspswarm._proof.support import Support
from tspswarm._proof.tightening import tighten

_LEAST_VIOLATION = 1e-4  # Less would hardly move the solution.
_MOST_CUTS = 200
_TRIALS = 3
_FROM_POOL = 100
_ENOUGH = 30
_CLEAR = 0.01


class Separation:
    def __init__(self, size: int, rng: np.random.Generator) -> None:
        self._pool, self._rng = Pool(size), rng

    def find(self, support: Support, binding: Combs, stalled: bool) -> Combs:
        """`binding` are the combs that hold the solution where it is. Once `stalled`, only subtours are worth cutting."""
        self._pool.note_use(binding)
        subtours = find_subtours(support)
        if stalled:
            return _most_violated(support, subtours)
        violations = self._pool.violations(support)
        violated = min(int((violations > _CLEAR).sum()), _MOST_CUTS)
        stored = self._pool.combs[np.argsort(-violations, kind="stable")[: violated + _FROM_POOL]]
        found = [subtours, stored[:violated]]
        if violated < _ENOUGH:
            starts = np.concatenate([stored, binding, *(find_combs(support, self._rng) for _ in range(_TRIALS))])
            found.append(_distinct(starts[least_crossings(starts) > 2]))
            tighten(support, found[-1])
        return _most_violated(support, np.concatenate(found))


def _most_violated(support: Support, combs: Combs) -> Combs:
    combs = _distinct(combs)
    violations = least_crossings(combs) - count_crossings(combs, support.u, support.v, support.x)
    best = np.argsort(-violations, kind="stable")[:_MOST_CUTS]
    return combs[best[violations[best] > _LEAST_VIOLATION]]


def _distinct(combs: Combs) -> Combs:
    normalise(combs)
    return combs[list({comb.tobytes(): row for row, comb in enumerate(combs)}.values())]
