"""The artificial bee colony."""

from collections.abc import Iterator

import numpy as np

from tspswarm import Optimizer, Search
from tspswarm.toolkit import Array, Floats, Ints, below, keep_better, kernel, lean_kernel, parameter, uniform


class ABC(Optimizer):
    """Artificial bee colony on N/2 sources. As published, updated as a batch; N evaluations an iteration."""

    name, source, status = "abc", "Karaboga 2005", "as published"
    min_population = 4

    limit: int = parameter(45, "the failures after which a source is abandoned", low=1)
    quick: bool = parameter(False, "send each onlooker to the best source nearby, as in qABC")

    def run(self, search: Search) -> Iterator[Floats]:
        x = search.sample(search.population // 2)
        f = search.evaluate(x)
        failures, employed = np.zeros(len(x), np.int64), np.arange(len(x), dtype=np.int64)

        def work(sources: Ints) -> None:
            trials = _forage(search.stream, x, sources)
            results = search.evaluate(trials)
            _count_failures(failures, f.copy(), results, sources)
            keep_better(x, f, trials, results, sources)

        while True:
            yield x
            work(employed)
            chosen = _recruit(search.stream, f)
            work(best_nearby(x, f, chosen) if self.quick else chosen)
            if failures[spent := failures.argmax()] >= self.limit:
                fresh = search.sample(1)
                f[spent] = search.evaluate(fresh)[0]
                x[spent], failures[spent] = fresh[0], 0


def best_nearby(x: Floats, f: Floats, sources: Ints) -> Ints:
    """For each source, the best one within its mean distance from the others."""
    distances = (np.linalg.norm(x - x[source], axis=1) for source in sources)
    near = [np.flatnonzero(d <= d.sum() / (len(x) - 1)) for d in distances]
    return np.array([group[f[group].argmin()] for group in near], np.int64)


@kernel
def _forage(stream: Array, x: Floats, sources: Ints) -> Floats:
    """Move one coordinate of each source by (2U - 1) times its difference from a partner's."""
    trials = np.empty((sources.size, x.shape[1]))
    for i, source in enumerate(sources):
        for j in range(x.shape[1]):
            trials[i, j] = x[source, j]
        j, partner = below(stream, x.shape[1]), (source + 1 + below(stream, len(x) - 1)) % len(x)
        trials[i, j] += (2.0 * uniform(stream) - 1.0) * (x[source, j] - x[partner, j])
    return trials


@kernel
def _recruit(stream: Array, f: Floats) -> Ints:
    """A roulette wheel on Karaboga's fitness."""
    wheel, chosen, total = np.empty(f.size), np.empty(f.size, np.int64), 0.0
    for i in range(f.size):
        total += max(1.0 / (1.0 + f[i]), 1e-300) if f[i] >= 0.0 else min(1.0 - f[i], 1e300)
        wheel[i] = total
    for i in range(f.size):
        spin, chosen[i] = uniform(stream) * total, 0
        while chosen[i] < f.size - 1 and wheel[chosen[i]] < spin:
            chosen[i] += 1
    return chosen


@lean_kernel
def _count_failures(failures: Ints, f: Floats, results: Floats, sources: Ints) -> None:
    for i in range(sources.size):
        source = sources[i]
        failures[source] = 0 if results[i] < f[source] else failures[source] + 1
        f[source] = min(f[source], results[i])
