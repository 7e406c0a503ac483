"""Proofs of optimality, beside Concorde. Name the parts to run, or none for all: about half an hour.

    python benchmarks/proofs.py [tsp atsp generated bound sweep] [--only NAME ...] [--seconds 60]

Set CONCORDE_DIR to a folder that holds pyconcorde's `concorde` package to fill in Concorde's column.
"""

import argparse
import json
import math
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import corpus, heading, in_child, machine, row

import tspswarm as ts

MOST_CITIES = 1002
ROUNDED_OTHERWISE = {"d657": 48913}  # As Concorde finds too. TSPLIB lists 48912.
SEEDS = (1, 2, 3)
SWEPT_ROUTES = 6500  # Five hundred for each kind of costs.


def prove(problem: ts.Problem, **options: object) -> tuple[ts.Solution, float]:
    """The solution, and its seconds of processor time."""
    began = time.process_time()
    solution = ts.solve(problem, prove=True, seed=1, jobs=1, **options)
    return solution, time.process_time() - began


def concorde(file: object, seconds: float, length: float | None) -> str:
    """Its seconds of processor time. If both prove an optimum, they must agree."""
    if not os.environ.get("CONCORDE_DIR"):
        return "not run"
    with tempfile.TemporaryDirectory() as folder:  # It leaves files behind.
        answer = in_child(__file__, "--concorde", file, folder, timeout=seconds + 2)
    if answer is None:
        return "open"
    return f"{answer['seconds']:.2f}" + ("" if length in (None, answer["length"]) else f", but {answer['length']}")


def run_concorde(file: str, folder: str) -> None:
    sys.path.insert(0, os.environ["CONCORDE_DIR"])
    from concorde.solve import TSPSolver

    file, output = os.path.abspath(file), os.dup(1)
    os.chdir(folder)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # It prints from C, whatever it is told.
    began = time.process_time()
    tour = TSPSolver.from_tspfile(file).solve(verbose=False, name="proof", random_seed=1).tour
    answer = {"seconds": time.process_time() - began, "length": ts.load(file).tour_length(tour)}
    os.write(output, json.dumps(answer).encode())


def tsplib(suffix: str, seconds: float, only: list[str] | None) -> None:
    heading(f"TSPLIB's {suffix} files, {seconds:g} s each", "instance", "proved", "gap, %", "seconds", "Concorde")
    rows = {name: facts for name, facts in corpus().items() if facts["file"].endswith(suffix)}
    names = [name for name in rows if int(rows[name]["cities"]) <= MOST_CITIES and name in (only or rows)]
    still_open = []
    for name in names:
        problem, optimum = ts.load(rows[name]["file"]), ROUNDED_OTHERWISE.get(name, int(rows[name]["optimum"]))
        solution, spent = prove(problem, time_limit=seconds)
        assert solution.lower_bound <= optimum <= solution.length, name
        still_open += [] if solution.proved else [name]
        fit = problem.symmetric and not len(problem.fixed_edges)
        peer = concorde(rows[name]["file"], seconds, solution.length if solution.proved else None) if fit else ""
        row(
            name,
            solution.proved,
            f"{100 * (solution.length / (solution.lower_bound or math.nan) - 1):.3f}",
            f"{spent:.2f}",
            peer,
        )
    print(f"\nProved {len(names) - len(still_open)} of {len(names)}. Open: {', '.join(still_open) or 'none'}.")


def generated(seconds: float) -> None:
    heading("Generated points, from a random tour", "points", "seed", "proved", "seconds", "Concorde")
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        uniform = rng.integers(0, 10**6, (250, 2))
        clustered = np.rint(rng.integers(0, 10**6, (10, 2)).repeat(12, axis=0) + rng.normal(0, 3000, (120, 2)))
        for name, points in (("250 uniform", uniform), ("120 in 10 tight clusters", clustered)):
            problem = ts.Problem.from_coordinates(points, metric="EUC_2D")
            solution, spent = prove(problem, refine="none", evaluations=1, time_limit=seconds)
            with tempfile.TemporaryDirectory() as folder:
                head = (
                    f"NAME: points\nTYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION"
                )
                lines = [f"{city} {x:.0f} {y:.0f}" for city, (x, y) in enumerate(points, 1)]
                (file := Path(folder, "points.tsp")).write_text("\n".join([head, *lines, "EOF\n"]))
                peer = concorde(file, seconds, solution.length if solution.proved else None)
            row(name, seed, solution.proved, f"{spent:.2f}", peer)


def bound() -> None:
    heading("A bound in 8 s", "instance", "bound", "below the optimum, %", "seconds")
    facts = corpus()["pr2392"]
    solution, spent = prove(ts.load(facts["file"]), time_limit=8)
    row(
        "pr2392",
        solution.lower_bound,
        f"{100 * (1 - solution.lower_bound / int(facts['optimum'])):.2f}",
        f"{spent:.2f}",
    )


def sweep() -> None:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from small_routes import check_proof, random_route

    branched = sum(check_proof(*random_route(seed, range(3, 12)), seed) > 1 for seed in range(SWEPT_ROUTES))
    print(f"\nAll {SWEPT_ROUTES:,} small routes agree with dynamic programming; {branched} needed branching.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--concorde", nargs=2, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.concorde:
        return run_concorde(*asked.concorde)
    parts = {
        "tsp": lambda: tsplib(".tsp", asked.seconds, asked.only),
        "atsp": lambda: tsplib(".atsp", asked.seconds, asked.only),
        "generated": lambda: generated(asked.seconds),
        "bound": bound,
        "sweep": sweep,
    }
    if unknown := set(asked.parts) - set(parts):
        parser.error(f"There is no part {unknown.pop()!r}. Choose from {', '.join(parts)}.")
    print(machine())
    for name in ("eil51", "st70", "ch150"):  # Compiles, or loads, every kernel.
        prove(ts.load(name))
    for name in asked.parts or parts:
        parts[name]()
    return None


if __name__ == "__main__":
    main()
