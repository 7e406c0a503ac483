"""Finding the cuts to add: inequalities that every tour satisfies and the LP solution does not."""

import numpy as np

from tspswarm._proof.blossoms import find_combs
from tspswarm._proof.combs import Combs, count_crossings, least_crossings, normalise
from tspswarm._proof.pool import Pool
from tspswarm._proof.support import Support
from tspswarm._proof.tightening import tighten

_LEAST_VIOLATION = 1e-4
_MOST_CUTS = 200
_TRIALS = 3
_FROM_POOL = 100
_ENOUGH = 30


def separate(support: Support, subtours: Combs, binding: Combs, pool: Pool, rng: np.random.Generator) -> Combs:
    violations = pool.violations(support)
    ranked = np.argsort(-violations, kind="stable")
    violated = int((violations > 0.01).sum())
    if violated >= _ENOUGH:
        return _most_violated(support, np.concatenate((subtours, pool.combs[ranked[: min(violated, _MOST_CUTS)]])))
    near = pool.combs[ranked[: violated + _FROM_POOL]]
    starts = np.concatenate([near, binding, *(find_combs(support, rng) for _ in range(_TRIALS))])
    starts = _distinct(starts[least_crossings(starts) > 2])
    tighten(support, starts)
    return _most_violated(support, np.concatenate((subtours, near[:violated], starts)))


def _most_violated(support: Support, combs: Combs) -> Combs:
    combs = _distinct(combs)
    violations = least_crossings(combs) - count_crossings(combs, support.u, support.v, support.x)
    best = np.argsort(-violations, kind="stable")[:_MOST_CUTS]
    return combs[best[violations[best] > _LEAST_VIOLATION]]


def _distinct(combs: Combs) -> Combs:
    normalise(combs)
    return combs[list({comb.tobytes(): row for row, comb in enumerate(combs)}.values())]
