"""What the swarm earns by itself. Usage: swarm.py [PART...]; all parts take about a quarter of an hour."""

import sys
import time
from statistics import mean, median
from typing import Any

import numpy as np
from common import corpus, heading, machine, row

import tspswarm as ts

THREE = ("eil51", "kroA100", "ch150")
DECODERS = ("sort", "insertion", "greedy", "nearest")


def runs(name: str, algorithm: str, seeds: int = 10, **options: Any) -> list[ts.Solution]:
    problem, options = ts.load(corpus()[name]["file"]), {"refine": "none", "jobs": 1} | options
    return [ts.solve(problem, algorithm, seed=seed, **options) for seed in range(1, seeds + 1)]


def percent(value: float) -> str:
    return f"{value:.0f}" if value >= 10 else f"{value:.2f}"


def gap(found: list[ts.Solution]) -> str:
    return percent(mean(solution.gap_percent for solution in found))


def decoders() -> None:
    algorithms = ("random", "ssa", "issa", "de", "tour-ssa")
    heading(f"15,000 evaluations: percent above on {' / '.join(THREE)}", "Decoder", "No search", *algorithms)
    for decoder in DECODERS:
        found = {a: [runs(name, a, decoder=decoder, evaluations=15_000) for name in THREE] for a in algorithms}
        plain = (percent(100 * mean(s.no_search_length / s.optimum - 1 for s in group)) for group in found["ssa"])
        row(decoder, " / ".join(plain), *(" / ".join(map(gap, found[a])) for a in algorithms))
    problems = [ts.Problem.from_coordinates(np.random.default_rng(s).random((100, 2)), name=f"r{s}") for s in range(5)]
    best = {problem.name: ts.solve(problem, seed=1).length for problem in problems}
    study = ts.compare(problems, decoder=DECODERS[1:3], evaluations=15_000, runs=4, seed=1, jobs=1)
    heading("Five sets of 100 random cities: percent above the best", "Algorithm", "Mean", "Worst set")
    for label in study.algorithms:
        gaps = [100 * (r["mean"] / best[r["problem"]] - 1) for r in study.results if r["algorithm"] == label]
        row(label, percent(mean(gaps)), percent(max(gaps)))


def flock() -> None:
    heading("tour-ssa alone", "Instance", "Evaluations", "Percent above", "Optimal runs of 10")
    for names, evaluations in [
        (("eil51", "berlin52", "kroA100", "rd100", "eil101"), 100_000),
        (("ch150", "kroA150", "pr152", "ftv47"), 500_000),
        (("eil51", "kroA100", "ch150", "a280", "ftv170"), None),
    ]:
        for name in names:
            found = runs(name, "tour-ssa", evaluations=evaluations)
            row(name, f"{found[0].evaluations:,}", gap(found), sum(s.length == s.optimum for s in found))


def ablation() -> None:
    budgets = {"eil51": 100_000, "kroA100": 100_000, "eil101": 500_000, "ch150": 500_000, "ftv47": 500_000}
    heading("tour-ssa changed, 30 seeds: percent above", "Change", *(f"{n}, {e:,}" for n, e in budgets.items()))
    for change in (
        "",
        ":forage=1",
        ":two_step=0",
        ":scouts=false",
        ":exchange=0",
        ":depth=1",
        ":forage=0.03",
        ":tournament=5",
    ):
        row(change, *(gap(runs(name, f"tour-ssa{change}", 30, evaluations=e)) for name, e in budgets.items()))


def refinements() -> None:
    algorithms, names = ("random", "ssa", "issa", "tour-ssa"), ("kroA100", "lin318", "pr1002")
    heading(f"300 evaluations: percent above on {' / '.join(names)}", "--refine", *algorithms)
    for refine in ("local", "full"):
        cells = ([gap(runs(name, a, 5, refine=refine, evaluations=300)) for name in names] for a in algorithms)
        row(refine, *map(" / ".join, cells))


def speed() -> None:
    def microseconds(size: int, algorithm: str, decoder: str, evaluations: int) -> str:
        """Beyond the first population, which also pays for the decoder's table."""
        points = np.random.default_rng(size).random((size, 2))

        def seconds(count: int) -> float:
            started = time.perf_counter()
            ts.solve(points, algorithm, refine="none", decoder=decoder, evaluations=count, seed=1)
            return time.perf_counter() - started

        return f"{1e6 * median(seconds(evaluations + 50) - seconds(50) for _ in range(5)) / evaluations:.3g}"

    sizes = (100, 1000, 5000)
    heading("Microseconds an evaluation, on random points", "", *sizes)
    for decoder in DECODERS:
        row(decoder, *(microseconds(size, "random", decoder, 2_000_000 // size) for size in sizes))
    row("tour-ssa", *(microseconds(size, "tour-ssa", "sort", 1000 * size) for size in sizes[:2]), "")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (decoders, flock, ablation, refinements, speed)}
    print(machine())
    for name in sys.argv[1:] or parts:
        parts[name]()
