"""mealpy on the sphere. It runs in an environment of its own, since it needs an older NumPy."""

import json
import sys
import time

import mealpy
import numpy as np

MODELS = {
    "ssa": mealpy.SSA.OriginalSSA,
    "sca": mealpy.SCA.OriginalSCA,
    "gwo": mealpy.GWO.OriginalGWO,
    "woa": mealpy.WOA.OriginalWOA,
}
calls = 0


def sphere(x: np.ndarray) -> float:
    global calls
    calls += 1
    return float(x @ x)


if __name__ == "__main__":
    problem = {
        "bounds": mealpy.FloatVar([-100.0] * 30, [100.0] * 30),
        "obj_func": sphere,
        "minmax": "min",
        "log_to": None,
    }
    started = time.perf_counter()
    MODELS[sys.argv[1]](epoch=500, pop_size=30).solve(problem, seed=int(sys.argv[2]))
    print(json.dumps((time.perf_counter() - started) / calls))
