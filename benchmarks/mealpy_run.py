"""mealpy on the sphere. It runs in an environment of its own, since it needs an older NumPy."""

import json
import sys
import time

import numpy as np

calls = 0


def sphere(x: np.ndarray) -> float:
    global calls
    calls += 1
    return float(x @ x)


if __name__ == "__main__":
    import mealpy

    name = sys.argv[1].upper()
    model = getattr(getattr(mealpy, name), f"Original{name}")(epoch=500, pop_size=30)
    bounds = mealpy.FloatVar([-100.0] * 30, [100.0] * 30)
    started = time.perf_counter()
    model.solve({"bounds": bounds, "obj_func": sphere, "minmax": "min", "log_to": None}, seed=int(sys.argv[2]))
    print(json.dumps((time.perf_counter() - started) / calls))
