"""What every decoder offers."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np

from tspswarm._core.arrays import Floats, Ints
from tspswarm._core.jit import kernel, lean_kernel
from tspswarm._keys.chains import Chains
from tspswarm._problem.metrics import Distances
from tspswarm._problem.route import Route, leg


class Decoder:
    """Key j belongs to `cities[j]`. That j is the city's *slot*; ties go to the lower slot, never to the file."""

    is_compiled: ClassVar[bool] = True

    def __init__(self, route: Route, cities: Ints) -> None:
        self.route, self.cities = route, cities
        self.chains = Chains(route)

    def decode(self, keys: Floats) -> Ints:
        """A cycle for each row of keys."""
        raise NotImplementedError

    def without_search(self) -> Ints:
        """The cycle of equal keys: what the rule gives by itself."""
        return self.decode(np.zeros((1, len(self.cities))))[0]

    def measure(self, cycles: Ints, out: Floats) -> None:
        measure(self.route.distances, self.route.gap, cycles, out)

    def measure_keys(self, keys: Floats, out: Floats) -> Callable[[int], Ints]:
        """Write each row's length. Returns a function from a row's number to its cycle."""
        cycles = self.decode(keys)
        self.measure(cycles, out)
        return lambda row: cycles[row]


@lean_kernel
def measure(distances: Distances, gap: int, cycles: Ints, out: Floats) -> None:
    for row in range(len(cycles)):
        total, previous = 0.0, cycles[row, -1]
        for city in cycles[row]:
            total += leg(distances, gap, previous, city)
            previous = city
        out[row] = total


@kernel
def tabulate(distances: Distances, gap: int, cities: Ints) -> Floats:
    """The matrix of legs among these cities, in their order."""
    matrix = np.empty((cities.size, cities.size))
    for i in range(cities.size):
        for j in range(cities.size):
            matrix[i, j] = leg(distances, gap, cities[i], cities[j])
    return matrix
