"""The state that a sparrow's parts read."""

from typing import Protocol

import numpy as np

from tspswarm._core.arrays import Array, Floats, Ints
from tspswarm._swarm.search import Search


class _Constants(Protocol):
    @property
    def epsilon(self) -> float: ...

    @property
    def chaos(self) -> float: ...


class Flock:
    """What a part of a `Sparrow` is given. Parts read it and leave it unchanged.

    positions, values: each bird's best point so far, and its value.
    best, worst: the best point evaluated so far, and the worst bird's.
    leader: the best position once the producers have moved; the papers' XP.
    safe: whether this iteration's alarm value is below the safety threshold; the papers' R2 < ST.
    order: the birds at the start of the iteration, best first.
    epsilon, chaos: the sparrow's parameters of those names.
    size, dim, lower, upper, rng, stream, sample, iteration, horizon, progress: as in `Search`.
    """

    positions: Floats
    values: Floats
    worst: Floats
    leader: Floats
    order: Ints

    def __init__(self, sparrow: _Constants, search: Search) -> None:
        self.size, self.dim = search.population, search.dim
        self.lower, self.upper = search.lower, search.upper
        self.iteration, self.horizon, self.progress = 0, search.horizon, 0.0
        self.safe = True
        self.epsilon, self.chaos = sparrow.epsilon, sparrow.chaos
        self._search = search

    @property
    def best(self) -> Floats:
        return self._search.best_x

    @property
    def rng(self) -> np.random.Generator:
        return self._search.rng

    @property
    def stream(self) -> Array:
        return self._search.stream

    def sample(self, count: int | None = None) -> Floats:
        return self._search.sample(count)

    @property
    def ranks(self) -> Ints:
        """Each bird's rank at the start of the iteration, from 1 for the best; the papers' i."""
        return np.argsort(self.order) + 1
