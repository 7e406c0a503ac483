"""Steps that several optimizers share."""

import numpy as np

from tspswarm._core.arrays import Array, Floats, Ints
from tspswarm._core.jit import inline_kernel, kernel, lean_kernel
from tspswarm._core.series import cos_turns
from tspswarm._core.streams import ahead, reserve
from tspswarm._swarm.search import Search


def select_greedily(search: Search, points: Floats, values: Floats, trials: Floats, rows: Ints) -> None:
    """Evaluate the trials, clipping them in place. Trial i replaces point `rows[i]` if it is better."""
    keep_better(points, values, trials, search.evaluate(trials), rows)


@lean_kernel
def keep_better(points: Floats, values: Floats, trials: Floats, results: Floats, rows: Ints) -> None:
    """As `select_greedily`, for trials whose `results` are known."""
    if not (len(trials) == results.size <= rows.size and points.shape == (values.size, trials.shape[1])):
        raise ValueError("The shapes of the points, values, trials, results and rows do not fit together.")
    for i in range(results.size):
        row = rows[i]
        if not 0 <= row < values.size:
            raise IndexError("A row is not one of the points'.")
        if results[i] < values[row]:
            values[row] = results[i]
            for j in range(points.shape[1]):
                points[row, j] = trials[i, j]


def best_of_both(search: Search, x: Floats, f: Floats, rivals: Floats) -> tuple[Floats, Floats]:
    """Evaluate the rivals, and return the best `len(x)` of all the points with their values."""
    values = np.concatenate((f, search.evaluate(rivals)))
    kept = values.argsort(kind="stable")[: len(x)]
    return np.concatenate((x, rivals))[kept], values[kept]


@inline_kernel
def sine_cosine_step(base: np.uint64, draw: int, a: float, guide: float, x: float) -> float:
    """`a h(2 pi U) |2U G - x|`, with h sine or cosine at even odds. It reads three draws from `draw` on."""
    wave = cos_turns(ahead(base, draw) - (0.25 if ahead(base, draw + 1) < 0.5 else 0.0))
    return a * wave * abs(2.0 * ahead(base, draw + 2) * guide - x)


@kernel
def sine_cosine(stream: Array, x: Floats, guide: Floats, a: float) -> Floats:
    """Every point after one step of SCA, with fresh draws for each coordinate."""
    if guide.size != x.shape[1]:
        raise ValueError("The guide must have as many coordinates as the points.")
    moved = np.empty(x.shape)
    for i in range(len(x)):
        base = reserve(stream, 3 * guide.size)
        for j in range(guide.size):
            moved[i, j] = x[i, j] + sine_cosine_step(base, 3 * j, a, guide[j], x[i, j])
    return moved
