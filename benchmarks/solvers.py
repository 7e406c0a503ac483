"""One run of one solver, in a process of its own: LKH can crash when called twice, and peak memory is per process.

Usage: solvers.py SOLVER FILE SECONDS SEED [TOUR]. Every tour is measured by the same code. A run's seconds leave out
reading the file, loading compiled code, and making fast-tsp's matrix.
"""

import json
import resource
import sys
import time
from pathlib import Path

import numpy as np

import tspswarm as ts


def lkh(path: str, seconds: float, seed: int) -> np.ndarray:
    from elkai import _elkai

    settings = {"RUNS": 1, "SEED": seed, "TOTAL_TIME_LIMIT": seconds, "TIME_LIMIT": seconds}
    settings |= {"CANDIDATE_SET_TYPE": "POPMUSIC", "INITIAL_PERIOD": 100, "PROBLEM_FILE": ":stdin:"}
    text = "".join(f"{key} = {value}\n" for key, value in settings.items())
    return np.array(_elkai.solve_problem(text, Path(path).read_text())) - 1


def fast_tsp_matrix(problem: ts.Problem) -> list[list[int]]:
    matrix = problem.distance_matrix()
    return np.rint(matrix * min(1, 65535 / matrix.max())).astype(int).tolist()  # It takes 16 bits.


def main(solver: str, path: str, seconds: float, seed: int) -> None:
    problem = ts.load(path)
    if solver == "fast-tsp":
        import fast_tsp

        matrix = fast_tsp_matrix(problem)
    elif solver != "lkh":
        ts.solve("ch150", seed=0)
    started = time.perf_counter()
    if solver == "lkh":
        tour = lkh(path, seconds, seed)
    elif solver == "fast-tsp":
        tour = fast_tsp.find_tour(matrix, seconds)
    else:
        tour = ts.solve(problem, seed=seed, time_limit=seconds or None, jobs=1 if solver == "one core" else None).tour
    taken, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    if len(sys.argv) > 5:
        np.save(sys.argv[5], tour)
    print(json.dumps({"length": problem.tour_length(tour), "seconds": taken, "gigabytes": peak}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]), int(sys.argv[4]))
