"""The state that a sparrow's parts read."""

from typing import TYPE_CHECKING

import numpy as np

from tspswarm._core.arrays import Floats, Ints
from tspswarm._swarm.search import Search

if TYPE_CHECKING:
    from tspswarm._swarm.sparrow.base import Sparrow


class Flock:
    """What a part of a `Sparrow` is given. Parts read it and leave it unchanged.

    positions, values: each bird's best point so far, and its value.
    best, worst: the best point evaluated so far, and the worst bird's.
    leader: the best position once the producers have moved; the papers' XP.
    safe: whether this iteration's alarm value is below the safety threshold; the papers' R2 < ST.
    size, dim, lower, upper, rng, iteration, horizon, progress: as in `Search`.
    """

    positions: Floats
    values: Floats
    worst: Floats
    leader: Floats
    _order: Ints

    def __init__(self, sparrow: "Sparrow", search: Search) -> None:
        self.size, self.dim = search.population, search.dim
        self.lower, self.upper = search.lower, search.upper
        self.iteration, self.horizon, self.progress = 0, search.horizon, 0.0
        self.safe = True
        self._sparrow, self._search, self._stream = sparrow, search, search._stream

    @property
    def best(self) -> Floats:
        return self._search.best_x

    @property
    def rng(self) -> np.random.Generator:
        return self._search.rng

    @property
    def ranks(self) -> Ints:
        """Each bird's rank at the start of the iteration, from 1 for the best; the papers' i."""
        return np.argsort(self._order) + 1
