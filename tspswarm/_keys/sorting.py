"""Sorting many key vectors at once. Ties go to the lower index.

A sorting network makes the same comparisons whatever the keys are. So clustered keys cost no more, and with
each vector in a lane of its own, one instruction serves many vectors.
"""

import functools

import numpy as np

from tspswarm._core.arrays import Floats, Ints, Nodes
from tspswarm._core.jit import inlined, kernel
from tspswarm._keys.lanes import LANES, exchange, matching, transpose

LONGEST_NETWORK = 1024
_NO_MATRIX, _NO_LENGTHS = np.empty((0, 0)), np.empty(0)


def sort_keys(keys: Floats) -> Ints:
    """For each row, the indices that put it in rising order. No key may be NaN."""
    if keys.shape[1] > LONGEST_NETWORK:
        return keys.argsort(axis=1, kind="stable")
    return _sort(keys, _comparators(keys.shape[1]), _NO_MATRIX, _NO_LENGTHS)


def sum_sorted(keys: Floats, matrix: Floats, lengths: Floats) -> None:
    """Write each row's closed tour length without ever storing its order. For up to LONGEST_NETWORK keys."""
    _sort(keys, _comparators(keys.shape[1]), matrix, lengths)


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
def _sort(keys: Floats, comparators: Nodes, matrix: Floats, lengths: Floats) -> Ints:
    """Given a matrix it fills `lengths`; else it returns the orders.

    Blocks of 8 by 8 overhang the rows' ends: arrays are padded, and each overhang is later written over.
    """
    count, size = keys.shape
    width, stored, mask = (size + 7) & ~7, 0 if matrix.size else count, 1
    while mask < size:
        mask = 2 * mask + 1
    out, spare = np.empty((stored + LANES) * size + 8, np.int64), np.empty(2 * width * LANES + 16, np.int64)
    work = spare[(8 - np.int64(spare.ctypes.data) // 8) & 7 :]  # On a cache line's edge.
    orders = out[: stored * size].reshape(stored, size)
    for first in range(0, count, LANES):
        lanes = min(LANES, count - first)
        rows = work[width * LANES :]
        _pack(keys.reshape(-1)[first * size :], lanes, size, mask, rows, work)
        for turn in range(2):
            for k in range(len(comparators)):
                exchange(work, comparators[k, 0], comparators[k, 1])
            if turn or not _repack(rows, lanes, size, mask, work):
                break
        for i in range(size * LANES):
            work[i] &= mask
        if matrix.size:
            _add_up(matrix.reshape(-1), work, size, lengths[first : first + lanes])
        for lane in range(0, lanes if stored else 0, 8):
            for j in range(width - 8, -1, -8):
                transpose(work, j * LANES + lane, LANES, out, (first + lane) * size + j, size)
    return orders


@inlined
def _pack(flat: Floats, lanes: int, size: int, mask: int, rows: Ints, work: Ints) -> None:
    """Fill each lane with integers that hold a key's leading bits and, under `mask`, its index.

    The bit above the mask is set if any bits were dropped, so that ties at the bounds need no second look.
    """
    for i in range(lanes * size):
        bits = np.float64(flat[i]).view(np.int64)
        rows[i] = -(bits & (2**63 - 1)) if bits < 0 else bits
    for lane in range(0, lanes, 8):
        for j in range(0, size, 8):
            transpose(rows, lane * size + j, size, work, j * LANES + lane, LANES)
    for i in range(size * LANES):
        work[i] = work[i] & ~mask | (mask + 1 if work[i] & mask else 0) | i // LANES


@inlined
def _repack(rows: Ints, lanes: int, size: int, mask: int, work: Ints) -> bool:
    """Where neighbours have the same leading bits, put their group's rank and the dropped bits in their place.

    Returns whether that calls for a second sort.
    """
    alike, unsorted, unit = 0, False, mask + 1
    for j in range(1, size):
        alike |= matching(work, j - 1, j, ~mask, unit)
    for lane in range(lanes if alike else 0):
        group, leading, last = 0, work[lane] & ~mask, -1
        for at in range(lane, size * LANES if alike >> lane & 1 else 0, LANES):
            old = work[np.uint64(at)]
            group, leading, index = group + 2 * unit * (old & ~mask != leading), old & ~mask, old & mask
            new = (group | rows[np.uint64(lane * size + index)] & (unit | mask)) * unit | index
            work[np.uint64(at)], unsorted, last = new, unsorted | (new < last), new
    return unsorted


@inlined
def _add_up(matrix: Floats, work: Ints, size: int, lengths: Floats) -> None:
    """Four lanes at a time, so that no sum waits for its last addition."""
    for lane in range(0, lengths.size, 4):
        a = b = c = d = 0.0
        before = (size - 1) * LANES + lane
        for now in range(lane, size * LANES, LANES):
            a += _leg(matrix, work, size, before, now)
            b += _leg(matrix, work, size, before + 1, now + 1)
            c += _leg(matrix, work, size, before + 2, now + 2)
            d += _leg(matrix, work, size, before + 3, now + 3)
            before = now
        for k in range(min(4, lengths.size - lane)):
            lengths[lane + k] = (a, b, c, d)[k]


@inlined
def _leg(matrix: Floats, work: Ints, size: int, before: int, now: int) -> float:
    return matrix[np.uint64(work[np.uint64(before)] * size + work[np.uint64(now)])]
