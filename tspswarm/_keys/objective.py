"""Tour length as a function of keys, with or without local search."""

from collections.abc import Callable

import numpy as np

from tspswarm._core.arrays import Floats, Ints
from tspswarm._core.threads import ThreadPool
from tspswarm._keys.codec import Codec
from tspswarm._tours.kicks import LOCAL, improve
from tspswarm._tours.reduction import Reduction

_BATCH = 200_000  # Keys between two looks at the clock.
_KEPT = 20


class TourLength:
    """An objective for a search. Given a reduction, it improves each tour and writes it back into its keys.

    `on_start` is given the best cycle of the first batch before any improvement; `on_gain`, each new best.
    """

    def __init__(
        self,
        codec: Codec,
        reduction: Reduction | None,
        pool: ThreadPool,
        on_start: Callable[[Ints], None],
        on_gain: Callable[[Ints], None],
    ) -> None:
        self._codec, self._reduction, self._pool = codec, reduction, pool
        self._on_start: Callable[[Ints], None] | None = on_start
        self._on_gain = on_gain
        self._best = np.inf
        self._kept: dict[float, Ints] = {}

    @property
    def distinct_cycles(self) -> list[Ints]:
        """The best few improved cycles, told apart by their lengths."""
        return [self._kept[length] for length in sorted(self._kept)]

    def __call__(self, keys: Floats, out: Floats) -> int:
        rows = max(_BATCH // keys.shape[1], 1)
        if len(keys) <= rows:
            return self._evaluate(keys, out[: len(keys)])
        done = 0
        while done < len(keys) and not (done and self._pool.clock.stopped()):
            batch = keys[done : done + rows]
            done += self._evaluate(batch, out[done : done + len(batch)])
        return done

    def _evaluate(self, keys: Floats, out: Floats) -> int:
        if self._on_start or not self._reduction:
            self._codec.measure_keys(keys, out)
        if self._on_start:
            self._on_start(self._codec.decode(keys[out.argmin()][None])[0])
            self._on_start = None
        if self._reduction:
            self._improve(self._reduction, keys, cycles := self._codec.decode(keys))
            self._codec.measure(cycles, out)
            for row in out.argsort(kind="stable")[:_KEPT]:
                self._kept.setdefault(out[row], cycles[row].copy())
            self._kept = {length: self._kept[length] for length in sorted(self._kept)[:_KEPT]}
        best = out.argmin()
        if out[best] < self._best:
            self._best = out[best]
            self._on_gain(self._codec.decode(keys[best][None])[0])
        return len(keys)

    def _improve(self, reduction: Reduction, keys: Floats, cycles: Ints) -> None:
        clock, no_draws = self._pool.clock, np.zeros(1, np.uint64)

        def descend(row: int) -> None:
            if not clock.stopped():
                order = reduction.order(cycles[row])
                improve(reduction.graph, order, LOCAL, 0, no_draws, clock.flag)
                cycles[row] = reduction.cycle(order)
                keys[row] = self._codec.encode(cycles[row])

        if reduction.size < 200:  # Threads would only wait for each other's turn in Python.
            for row in range(len(keys)):
                descend(row)
        else:
            self._pool.map(descend, range(len(keys)))
