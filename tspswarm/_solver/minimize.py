"""`minimize`: an optimizer on a function."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tspswarm._core.arrays import Floats
from tspswarm._core.bar import with_bar
from tspswarm._core.budget import STOP_REASONS, Budget
from tspswarm._core.clock import Clock
from tspswarm._core.errors import InputError
from tspswarm._core.history import Callback, History
from tspswarm._core.streams import Purpose, choose_seed, new_stream
from tspswarm._functions.function import Function, minimum_within, objective_of
from tspswarm._problem.validation import float_array
from tspswarm._solver.objectives import Smuggled, wrap
from tspswarm._swarm import registry
from tspswarm._swarm.loop import DEFAULT_ITERATIONS, checked_population, drive
from tspswarm._swarm.search import Search


@dataclass(frozen=True, eq=False)
class Result:
    """What `minimize` found. `x`, `fun`, `nfev`, `nit`, `success` and `message` mean what they do in SciPy.

    `minimum` is the true least value, known for built-in functions only.
    """

    x: Floats = field(repr=False)
    fun: float
    nfev: int
    nit: int
    algorithm: str
    seed: int
    seconds: float
    stop_reason: str
    minimum: float | None
    history: History = field(repr=False)

    @property
    def success(self) -> bool:
        """Whether the run reached its end and found a value. No swarm can tell whether that is the minimum."""
        return self.stop_reason != "interrupted" and self.fun < math.inf

    @property
    def message(self) -> str:
        return STOP_REASONS[self.stop_reason] if self.fun < math.inf else "no value was finite"


def minimize(
    fun: str | Function | Callable[..., Any],
    bounds: Any = None,
    *,
    algorithm: registry.Algorithm = "issa",
    x0: Any = None,
    args: tuple[Any, ...] = (),
    vectorized: bool = False,
    dim: int | None = None,
    shift: bool = False,
    population: int | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    seed: int | None = None,
    diversity: bool = False,
    callback: Callback | None = None,
    progress: bool = False,
) -> Result:
    """Minimise a built-in function, or your own within `bounds`: one (lower, upper) pair a coordinate.

    Yours takes one point, or with `vectorized` an array of one point a row. `x0` joins the first population.
    The first budget to run out ends the search; with none it runs 500 iterations of a population of 30.
    `diversity` adds the population's spread to the history. `callback` is given a `Progress` after each
    iteration and stops the search by returning True. Ctrl-C returns the best so far.
    """
    optimizer = registry.algorithm(algorithm)
    budget = Budget.checked(iterations, evaluations, time_limit, target).or_iterations(DEFAULT_ITERATIONS)
    seed = choose_seed(seed)
    if isinstance(fun, str):
        fun = Function(fun, dim if bounds is None else len(checked_bounds(bounds, dim)[0]), shift)
    elif not callable(fun):
        raise InputError(f"Expected a function or the name of one, not {fun!r}.")
    elif shift:
        raise InputError("shift applies only to a built-in function given by name.")
    if isinstance(fun, Function):
        bounds, dim = fun.bounds if bounds is None else bounds, dim or fun.dim
        if dim != fun.dim:
            raise InputError(f"dim is {dim}, but {fun} has {fun.dim} dimensions.")
    lower, upper = checked_bounds(bounds, dim)
    population = checked_population(optimizer, population, len(lower))
    starts = None if x0 is None else _checked_start(x0, lower, upper)
    clock = Clock(budget.time_limit)
    if isinstance(fun, Function):
        objective = objective_of(fun, new_stream(seed, Purpose.NOISE))
        minimum = minimum_within(fun, np.column_stack((lower, upper)))
    else:
        objective, minimum = wrap(fun, args if isinstance(args, tuple) else (args,), vectorized, clock), None
    search = Search(objective, lower, upper, population, budget, seed, clock, starts)
    try:
        with with_bar(callback, progress) as report:
            done, history = drive(optimizer, search, budget, clock, report, diversity)
    except Smuggled as carrier:
        error = carrier.args[0]
    else:
        value = math.nan if search.only_nan else search.best_f
        spent = search.evaluations
        reason = budget.stop_reason(clock, done, spent)
        return Result(
            search.best_x, value, spent, done, str(optimizer), seed, clock.elapsed(), reason, minimum, history
        )
    raise error


def checked_bounds(bounds: Any, dim: int | None) -> tuple[Floats, Floats]:
    if bounds is None:
        raise InputError("Your own function needs bounds: one (lower, upper) pair for each coordinate.")
    if hasattr(bounds, "lb"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    box = float_array("Bounds", bounds)
    if dim is not None and box.shape in ((2,), (1, 2)):
        box = np.tile(box, (dim, 1))
    if box.ndim != 2 or box.shape[1] != 2 or len(box) == 0 or dim not in (None, len(box)):
        raise InputError(f"Bounds must be {dim or 'a list of'} (lower, upper) pairs, not of shape {box.shape}.")
    for j in np.flatnonzero(~((box[:, 0] <= box[:, 1]) & (np.abs(box).max(axis=1) <= 1e300))):
        raise InputError(f"Bounds must be finite and in order, but coordinate {j} has {tuple(box[j].tolist())}.")
    return box[:, 0].copy(), box[:, 1].copy()


def _checked_start(x0: Any, lower: Floats, upper: Floats) -> Floats:
    start = np.atleast_1d(float_array("x0", x0))
    if start.shape != lower.shape:
        raise InputError(f"x0 must have {len(lower)} coordinates, not shape {start.shape}.")
    for j in np.flatnonzero(~((lower <= start) & (start <= upper))):
        raise InputError(f"x0 is outside the bounds: coordinate {j} is {start[j]:g}.")
    return start[None]
