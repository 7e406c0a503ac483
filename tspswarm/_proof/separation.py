"""Finding the cuts to add: inequalities that every tour satisfies and the LP solution does not."""

import numpy as np

from tspswarm._proof.blossoms import find_combs
from tspswarm._proof.combs import Combs, least_crossings, normalise
from tspswarm._proof.pool import Pool
from tspswarm._proof.selection import select_cuts
from tspswarm._proof.subtours import find_subtours
from tspswarm._proof.support import Support
from tspswarm._proof.tightening import tighten

_SUBTOURS = 10
_TRIALS = 1
_FROM_POOL = 100
_ENOUGH = 10
_CLEAR = 0.01


class Separation:
    def __init__(self, size: int, rng: np.random.Generator) -> None:
        self._pool, self._rng = Pool(size), rng

    def find(self, support: Support, binding: Combs, stalled: bool) -> Combs:
        """`binding` are the combs that hold the solution where it is. Once `stalled`, only subtours are worth cutting."""
        self._pool.note_use(binding)
        subtours = select_cuts(support, _distinct(find_subtours(support)))
        if stalled or len(subtours) >= _SUBTOURS:
            return subtours
        violations = self._pool.violations(support)
        violated = int((violations > _CLEAR).sum())
        stored = self._pool.combs[np.argsort(-violations, kind="stable")[: violated + _FROM_POOL]]
        cuts = select_cuts(support, np.concatenate((subtours, stored[:violated])))
        if len(cuts) >= _ENOUGH:
            return cuts
        starts = np.concatenate(
            [stored[:_FROM_POOL], binding, *(find_combs(support, self._rng) for _ in range(_TRIALS))]
        )
        combs = _distinct(starts[least_crossings(starts) > 2])
        tighten(support, combs)
        return select_cuts(support, np.concatenate((cuts, _distinct(combs))))


def _distinct(combs: Combs) -> Combs:
    normalise(combs)
    return combs[list({comb.tobytes(): row for row, comb in enumerate(combs)}.values())]
