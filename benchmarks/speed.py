"""Speed and memory. Usage: speed.py [PART...]; all parts take about six minutes.

MEALPY_PYTHON names a Python that has mealpy. Each peer takes turns with tspswarm, and medians are shown.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from common import heading, in_child, machine, row
from mealpy_run import sphere

import tspswarm as ts


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def side_by_side(name: str, ours: Callable[[int], float], theirs: Callable[[int], float], turns: int) -> None:
    ours(0)
    a, b = (median(side) for side in zip(*[(ours(turn), theirs(turn)) for turn in range(turns)], strict=True))
    row(name, f"{1e6 * a:.3f}", f"{1e6 * b:.3f}", f"{b / a:.2f}")


def per_evaluation(function: Any, algorithm: str, seed: int) -> float:
    started, bounds = time.perf_counter(), [(-100, 100)] * 30 if callable(function) else None
    count = sum(ts.minimize(function, bounds, algorithm=algorithm, seed=10 * seed + i).nfev for i in range(10))
    return (time.perf_counter() - started) / count


def keys() -> None:
    problem, rng = ts.load("eil51"), np.random.default_rng(0)
    matrix = problem.distance_matrix()

    def whole_run(algorithm: str, seed: int) -> float:
        started = time.perf_counter()
        found = ts.solve(problem, algorithm, refine="none", population=500, iterations=1000, seed=seed)
        return (time.perf_counter() - started) / found.evaluations

    def numpy_alone(_: int) -> float:
        def measure(batch: np.ndarray) -> None:
            tours = batch.argsort(axis=1)
            matrix[tours, np.roll(tours, -1, axis=1)].sum(axis=1)

        return sum(seconds(partial(measure, rng.uniform(-1, 1, (500, 51)))) for _ in range(500)) / 500**2

    heading(
        "eil51 on keys, N = 500, T = 1000: microseconds an evaluation",
        "algorithm",
        "whole run",
        "NumPy's argsort and sum",
        "ratio",
    )
    for algorithm in ("ssa", "issa"):
        side_by_side(algorithm, partial(whole_run, algorithm), numpy_alone, 21)


def optimizers() -> None:
    import pygmo

    def pagmo(name: str, seed: int) -> float:
        started = time.perf_counter()
        start = pygmo.population(pygmo.rastrigin(30), 30, seed=seed)
        end = pygmo.algorithm(getattr(pygmo, name)(gen=500, seed=seed)).evolve(start)
        return (time.perf_counter() - started) / end.problem.get_fevals()

    heading("d = 30, N = 30, T = 500: microseconds an evaluation", "work", "tspswarm", "peer", "ratio")
    script = str(Path(__file__).with_name("mealpy_run.py"))
    for name in ("ssa", "sca", "gwo", "woa"):
        peer = partial(in_child, script, name, python=os.environ["MEALPY_PYTHON"])
        side_by_side(f"{name}, built-in sphere, against mealpy", partial(per_evaluation, "f1", name), peer, 3)
        side_by_side(f"{name}, the same Python function", partial(per_evaluation, sphere, name), peer, 3)
    for name in ("gwo", "pso"):
        side_by_side(f"{name}, Rastrigin, against pygmo", partial(per_evaluation, "f9", name), partial(pagmo, name), 15)


def commands() -> None:
    heading("Whole processes", "command", "seconds")
    with tempfile.TemporaryDirectory() as folder:

        def timed(line: str) -> float:
            command, settings = (
                [sys.executable, "-m", "tspswarm", *line.split()],
                os.environ | {"NUMBA_CACHE_DIR": folder},
            )
            return seconds(lambda: subprocess.run(command, cwd=folder, env=settings, check=True, capture_output=True))

        row("solve eil51, first run", f"{timed('solve eil51'):.1f}")
        row("solve eil51, slowest of 20 seeds", f"{max(timed(f'solve eil51 --seed {seed}') for seed in range(20)):.2f}")
        row("--help", f"{median(timed('--help') for _ in range(5)):.2f}")
        paper = "compare eil51 -a ssa,issa --population 500 --iterations 1000 --runs 10 --plot c.png"
        row(paper, f"{[timed(paper) for _ in range(2)][1]:.1f}")
        study = "compare eil51 --population 500 --iterations 1000 --runs 200 --seed 1 --jobs"
        one, two = timed(f"{study} 1"), timed(f"{study} 2")
        row(f"{study} 1", f"{one:.1f}")
        row(f"{study} 2", f"{two:.1f} ({one / two:.2f} times as fast)")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (keys, optimizers, commands)}
    print(machine())
    for part in [parts[name] for name in sys.argv[1:] or parts]:
        part()
