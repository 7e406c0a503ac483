"""The meaning of a key vector: visit the cities in rising order of their keys, which lie in [-1, 1]."""

import numpy as np

from tspswarm._core.arrays import Floats, Ints
from tspswarm._core.jit import lean_kernel
from tspswarm._keys.sorting import LONGEST_NETWORK, sort_keys, sum_sorted
from tspswarm._problem.metrics import MATRIX, Distances, distance
from tspswarm._problem.route import Route

_LARGEST_TABLE = 1000


class Codec:
    """Cities joined by fixed edges move as a chain, which is entered at the end with the lower key.

    The gap of an open route has no key: its chain comes first.
    """

    def __init__(self, route: Route) -> None:
        self.route = route
        self._distances = route.distances
        if route.distances.kind != MATRIX and route.cities <= _LARGEST_TABLE:
            self._distances = Distances(
                MATRIX, np.empty((0, 3)), route.problem.distance_matrix(), route.distances.integral
            )
        self._plain = not route.open and not len(route.fixed_edges)
        self._lead = self._chain_through(route.gap) if route.open else []
        if not self._plain:
            self._find_chains()

    def _chain_through(self, city: int) -> list[int]:
        """In the direction of travel, as far as the route fixes one."""
        links, chain, seen = self.route.links, [city], {city}
        for side in (0, 1):  # Ahead, then behind. The gap's first link is to the start, if there is one.
            following = int(links[city, side])
            while following >= 0 and following not in seen:
                chain.append(following)
                seen.add(following)
                following = max(-1 if other in seen else other for other in links[following].tolist())
            chain.reverse()
        return chain

    def _find_chains(self) -> None:
        """`_spans[city]` is the slice of `_members` to visit when that city's key comes up."""
        size = self.route.size
        members, done = list(range(size)), set(self._lead)
        self._spans = np.arange(size, dtype=np.int64)[:, None] + np.array([0, 1])
        self._spans[self._lead] = 0
        for city in np.flatnonzero((self.route.links >= 0).any(axis=1)).tolist():
            if city not in done:
                done.update(chain := self._chain_through(city))
                self._spans[chain] = 0
                for path in [chain] if self.route.directed else [chain, chain[::-1]]:
                    self._spans[path[0]] = len(members), len(members) + len(path)
                    members += path
        self._members = np.array(members, np.int64)

    def decode(self, keys: Floats) -> Ints:
        """A cycle for each row of keys."""
        orders = sort_keys(keys)
        if self._plain:
            return orders
        cycles = np.empty((len(keys), self.route.size), np.int64)
        cycles[:, : len(self._lead)] = self._lead
        _expand(orders, self._spans, self._members, len(self._lead), np.full(self.route.size, -1, np.int64), cycles)
        return cycles

    def encode(self, cycle: Ints) -> Floats:
        """Evenly spaced keys that decode to the cycle. Equal cycles get equal keys."""
        lead = self._lead or ([0] if self._plain else self._chain_through(0))
        at = int((cycle == lead[0]).argmax())
        cycle = np.concatenate((cycle[at:], cycle[:at]))
        if len(cycle) > 2 and not self.route.directed and (cycle[1] != lead[1] if lead[1:] else cycle[1] > cycle[-1]):
            cycle[1:] = cycle[:0:-1].copy()
        keys = np.empty(len(cycle))
        keys[cycle] = (2 * np.arange(len(cycle)) + 1) / len(cycle) - 1
        return keys[: self.route.cities]

    def measure(self, cycles: Ints, out: Floats) -> None:
        _measure(self._distances, self.route.gap, cycles, out)

    def measure_keys(self, keys: Floats, out: Floats) -> None:
        matrix = self._distances.matrix
        if self._plain and 0 < len(matrix) <= LONGEST_NETWORK:
            sum_sorted(keys, matrix, out)
        else:
            self.measure(self.decode(keys), out)


@lean_kernel
def _expand(orders: Ints, spans: Ints, members: Ints, lead: int, passed_in: Ints, cycles: Ints) -> None:
    """`passed_in` notes the last row that passed each city, so that no chain is entered from both ends."""
    for row in range(len(orders)):
        count = lead
        for city in orders[row]:
            if passed_in[city] != row:
                for k in range(spans[city, 0], spans[city, 1]):
                    cycles[row, count], passed_in[members[k]] = members[k], row
                    count += 1


@lean_kernel
def _measure(distances: Distances, gap: int, cycles: Ints, out: Floats) -> None:
    for row in range(len(cycles)):
        total, previous = 0.0, cycles[row, -1]
        for city in cycles[row]:
            total += 0.0 if gap in (previous, city) else distance(distances, previous, city)
            previous = city
        out[row] = total
