"""Sorting many key vectors at once. Ties go to the lower index.

A sorting network makes the same comparisons whatever the keys are. So clustered keys cost no more, and with
each vector in a lane of its own, one instruction serves many vectors.
"""

import functools

import numpy as np

from tspswarm._core.arrays import Floats, Ints, Nodes
from tspswarm._core.jit import inlined, kernel
from tspswarm._keys.lanes import LANES, exchange, matching, transpose

_LONGEST_NETWORK = 1024


def sort_keys(keys: Floats) -> Ints:
    """For each row, the indices that put it in rising order. No key may be NaN."""
    size = keys.shape[1]
    if size > _LONGEST_NETWORK:
        return keys.argsort(axis=1, kind="stable")
    orders, given_up = _sort(keys, _comparators(size), (1 << size.bit_length()) - 1)
    if given_up:
        for row in np.flatnonzero(orders[:, 0] < 0):
            orders[row] = keys[row].argsort(kind="stable")
    return orders


@functools.lru_cache(maxsize=8)
def _comparators(size: int) -> Nodes:
    """Batcher's merge exchange network (Knuth's algorithm 5.2.2M), as pairs of indices."""
    top, pairs = 1 << max((size - 1).bit_length() - 1, 0), [np.empty((0, 2), np.int64)]
    for p in (top >> shift for shift in range(top.bit_length())):
        q, r, d = top, 0, p
        while d:
            low = np.arange(max(size - d, 0))
            pairs.append(low[low & p == r][:, None] + (0, d))
            q, r, d = q >> 1, p, q - p
    return np.concatenate(pairs).astype(np.uint32)


@kernel
def _sort(keys: Floats, comparators: Nodes, mask: int) -> tuple[Ints, int]:
    """Sort integers that hold a key's leading bits and, under `mask`, its index.

    Also returns the number of rows that were given up, each marked by -1 in its first place.
    Blocks of 8 by 8 overhang the rows' ends: arrays are padded, and each overhang is later written over.
    """
    count, size = keys.shape
    width = (size + 7) & ~7
    flat, out = keys.reshape(-1), np.empty((count + LANES) * size + 8, np.int64)
    orders = out[: count * size].reshape(count, size)
    spare = np.empty(2 * width * LANES + 16, np.int64)
    work = spare[(8 - np.int64(spare.ctypes.data) // 8) & 7 :]  # On a cache line's edge.
    rows, given_up = work[width * LANES :], 0
    inexact = mask + 1  # This bit is set if any were dropped, so ties at the bounds need no second look.
    for first in range(0, count, LANES):
        lanes = min(LANES, count - first)
        for i in range(lanes * size):
            bits = np.float64(flat[np.uint64(first * size + i)]).view(np.int64)
            bits = -(bits & (2**63 - 1)) if bits < 0 else bits
            rows[i] = bits & ~mask | (inexact if bits & mask else 0)
        for lane in range(0, lanes, 8):
            for j in range(0, size, 8):
                transpose(rows, lane * size + j, size, work, j * LANES + lane, LANES)
        for i in range(size * LANES):
            work[i] |= i // LANES
        for k in range(len(comparators)):
            exchange(work, comparators[k, 0], comparators[k, 1])
        alike = 0
        for j in range(1, size):
            alike |= matching(work, j - 1, j, ~mask, inexact)
        for i in range(size * LANES):
            work[i] &= mask
        for lane in range(0, lanes, 8):
            for j in range(width - 8, -1, -8):
                transpose(work, j * LANES + lane, LANES, out, (first + lane) * size + j, size)
        for lane in range(lanes):
            if alike >> lane & 1 and not _settle(keys, orders, first + lane):
                orders[first + lane, 0] = -1
                given_up += 1
    return orders, given_up


@inlined
def _settle(keys: Floats, orders: Ints, row: int) -> bool:
    """Finish by insertion where keys differ only in their last bits. False if that would take long."""
    allowance, highest = 16 * keys.shape[1], -np.inf
    for j in range(keys.shape[1]):
        city = orders[row, j]
        key = keys[row, np.uint64(city)]
        if key >= highest:
            highest = key
            continue
        i = j
        while i > 0 and keys[row, orders[row, i - 1]] > key:
            orders[row, i] = orders[row, i - 1]
            i -= 1
        orders[row, i], allowance = city, allowance - (j - i)
        if allowance < 0:
            return False
    return True
