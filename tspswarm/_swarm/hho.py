"""Harris hawks optimization."""

from collections.abc import Iterator

import numpy as np

from tspswarm import Optimizer, Search
from tspswarm.toolkit import Array, Floats, below, kernel, lean_kernel, levy, parameter, select_greedily, uniform


class HHO(Optimizer):
    """Harris hawks. As published, updated as a batch; N evaluations an iteration and one for each failed dive."""

    name, source, status = "hho", "Heidari and others 2019", "as published"

    energy: float = parameter(2.0, "the prey's greatest energy at the start; it falls to 0", low=0)

    def run(self, search: Search) -> Iterator[Floats]:
        x = search.sample()
        f = search.evaluate(x)
        while True:
            yield x
            box, energy = (search.lower, search.upper), self.energy * (1.0 - search.progress)
            trials, dives = _pursue(search.stream, x, search.best_x, x.mean(axis=0), box, energy)
            results = search.evaluate(trials)
            taken = ~dives | (results < f)
            x[taken], f[taken] = trials[taken], results[taken]
            missed = np.flatnonzero(~taken)
            again = trials[missed]
            _zigzag(search.stream, again)
            select_greedily(search, x, f, again, missed)


@kernel
def _pursue(
    stream: Array, x: Floats, best: Floats, mean: Floats, box: tuple[Floats, Floats], energy: float
) -> tuple[Floats, Array]:
    """Each hawk's next point, and whether it is a dive, which counts only if it is better."""
    trials, dives = np.empty(x.shape), np.empty(len(x), np.bool_)
    lower, upper = box
    for i in range(len(x)):
        e, jump = energy * (2.0 * uniform(stream) - 1.0), 2.0 * uniform(stream)
        heads, u1, u2, other = uniform(stream) >= 0.5, uniform(stream), uniform(stream), below(stream, len(x))
        dives[i] = abs(e) < 1.0 and not heads
        for j in range(best.size):
            if abs(e) >= 1.0 and heads:  # Perch by another hawk.
                trials[i, j] = x[other, j] - u1 * abs(x[other, j] - 2.0 * u2 * x[i, j])
            elif abs(e) >= 1.0:  # Perch anywhere.
                trials[i, j] = best[j] - mean[j] - u1 * (lower[j] + u2 * (upper[j] - lower[j]))
            elif dives[i]:
                trials[i, j] = best[j] - e * abs(jump * best[j] - (x[i, j] if abs(e) >= 0.5 else mean[j]))
            elif abs(e) >= 0.5:  # Soft siege.
                trials[i, j] = best[j] - x[i, j] - e * abs(jump * best[j] - x[i, j])
            else:  # Hard siege.
                trials[i, j] = best[j] - e * abs(best[j] - x[i, j])
    return trials, dives


@lean_kernel
def _zigzag(stream: Array, y: Floats) -> None:
    """In place: Y + Uvec Levy."""
    for i in range(len(y)):
        for j in range(y.shape[1]):
            y[i, j] += uniform(stream) * levy(stream)
