"""Tiny problems, by trying every tour."""

import itertools

import numpy as np

from tspswarm._core.arrays import Ints
from tspswarm._problem.problem import distances_of
from tspswarm._problem.route import Route

EXACT_CITIES = 8


def best_cycle(route: Route) -> Ints:
    size, problem = route.size, route.problem
    matrix = np.zeros((size, size))
    matrix[: route.cities, : route.cities] = problem.distance_matrix()
    cycles = np.array([(0, *rest) for rest in itertools.permutations(range(1, size))], np.int64)
    for a, b in route.fixed_edges:
        following = np.roll(cycles, -1, axis=1)
        kept = (cycles == a) & (following == b)
        cycles = cycles[(kept if route.directed else kept | (cycles == b) & (following == a)).any(axis=1)]
    legs = matrix[cycles, np.roll(cycles, -1, axis=1)]
    # Floats cannot tell apart all sums of large integers.
    totals = legs.sum(axis=1)
    close = np.flatnonzero(totals <= totals.min() + 1e-12 * abs(totals.min()))[:1000]
    return cycles[min(close, key=lambda i: distances_of(problem).total(legs[i]))]
