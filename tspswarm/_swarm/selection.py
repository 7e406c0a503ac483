"""Selection steps that several optimizers share."""

import numpy as np

from tspswarm._core.arrays import Floats
from tspswarm._swarm.search import Search


def best_of_both(search: Search, x: Floats, f: Floats, rivals: Floats) -> tuple[Floats, Floats]:
    """Evaluate the rivals, and return the best `len(x)` of all the points with their values."""
    values = np.concatenate((f, search.evaluate(rivals)))
    kept = values.argsort(kind="stable")[: len(x)]
    return np.concatenate((x, rivals))[kept], values[kept]


def opposites(search: Search, x: Floats) -> Floats:
    return search.lower + search.upper - x
