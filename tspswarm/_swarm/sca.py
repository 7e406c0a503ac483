"""The sine cosine algorithm, and the step that its variants share."""

from collections.abc import Iterator

import numpy as np

from tspswarm._core.arrays import Array, Floats
from tspswarm._core.jit import inlined, kernel
from tspswarm._core.series import cos_turns
from tspswarm._core.streams import ahead, reserve
from tspswarm._swarm.optimizer import PUBLISHED, Optimizer, parameter
from tspswarm._swarm.search import Search


class SCA(Optimizer):
    """Sine cosine algorithm. As published; N evaluations an iteration."""

    name, source, status = "sca", "Mirjalili 2016", PUBLISHED

    a: float = parameter(2.0, "the control factor at the start; it falls to 0", low=0)

    def run(self, search: Search) -> Iterator[Floats]:
        x = search.sample()
        while True:
            search.evaluate(x)
            yield x
            x = sine_cosine(search._stream, x, search.best_x, self.a * (1.0 - search.progress))


@inlined
def stride(base: np.uint64, draw: int, a: float, guide: float, x: float) -> float:
    """a h(2 pi U) |2U G - x|, with h sine or cosine at even odds. It reads three draws from `draw` on."""
    wave = cos_turns(ahead(base, draw) - (0.25 if ahead(base, draw + 1) < 0.5 else 0.0))
    return a * wave * abs(2.0 * ahead(base, draw + 2) * guide - x)


@kernel
def sine_cosine(stream: Array, x: Floats, guide: Floats, a: float) -> Floats:
    """Every point after one stride, with fresh draws for each coordinate."""
    moved = np.empty(x.shape)
    for i in range(len(x)):
        base = reserve(stream, 3 * guide.size)
        for j in range(guide.size):
            moved[i, j] = x[i, j] + stride(base, 3 * j, a, guide[j], x[i, j])
    return moved
