"""Begin at the least key, and go on to the unvisited city b with the least d(a, b) + toll * key b."""

import numpy as np

from tspswarm._core.arrays import Floats, Ints, unsigned
from tspswarm._core.jit import inlined, lean_kernel
from tspswarm._keys.decoders.table import Table, TableDecoder


class Nearest(TableDecoder):
    def entries(self, keys: Floats) -> Ints:
        entries = np.empty((len(keys), self.chain_count), np.int64)
        _walk_all(self.table, keys, np.empty(self.route.size), entries)
        return entries


@lean_kernel
def _walk_all(table: Table, keys: Floats, tolls: Floats, entries: Ints) -> None:
    """A slot that cannot be entered, or no longer can, has an infinite toll."""
    for row in range(len(keys)):
        tolls[-1] = np.inf  # The gap's, if there is one.
        slot = 0
        for j in range(keys.shape[1]):
            tolls[j] = table.toll * keys[row, j] if table.exits[j] >= 0 else np.inf
            slot = j if tolls[j] < tolls[slot] else slot
        lowest = tolls[slot]
        slot = slot if table.lead < 0 else table.lead
        for k in range(entries.shape[1]):
            if k:
                slot = _cheapest(table, tolls, lowest, table.exits[slot])
            entries[row, k] = slot
            tolls[slot] = tolls[table.exits[slot]] = np.inf


@inlined
def _cheapest(table: Table, tolls: Floats, lowest: float, origin: int) -> int:
    best, least = 0, np.inf
    for k in range(table.near.shape[1]):
        if table.near_cost[origin, k] + lowest > least:
            return best
        slot = table.near[origin, k]
        cost = table.out_of[origin, unsigned(slot)] + tolls[unsigned(slot)]
        if cost < least or (cost == least and slot < best):
            best, least = slot, cost
    least = np.inf
    for slot in range(tolls.size):
        cost = table.out_of[origin, slot] + tolls[slot]
        if cost < least:
            best, least = slot, cost
    return best
