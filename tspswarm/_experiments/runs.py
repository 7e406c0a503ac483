"""One run of a study: what it is to do, and what came of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from tspswarm._core.history import History
from tspswarm._functions.function import Function
from tspswarm._problem.problem import Problem
from tspswarm._solver.minimize import minimize
from tspswarm._solver.solve import solve
from tspswarm._swarm.optimizer import Optimizer
from tspswarm._version import __version__

_CURVE_POINTS = 101
Key = tuple[str, str, int]


@dataclass(frozen=True)
class Settings:
    """What all runs of a study share."""

    seed: int
    refine: str
    population: int | None
    iterations: int | None
    evaluations: int | None
    time_limit: float | None
    target: float | None
    diversity: bool

    def seed_of(self, run: int) -> int:
        """The same for every algorithm and problem, so that adding either changes no other run."""
        return int(np.random.SeedSequence(self.seed, spawn_key=(6, run)).generate_state(1)[0])


@dataclass(frozen=True, eq=False)
class Subject:
    """An instance, or a function and its bounds."""

    label: str
    problem: Problem | Function | Callable[..., Any]
    bounds: Any = None


@dataclass(frozen=True, eq=False)
class Run:
    """A finished run. `found` is its tour or its point; `history` is thinned to about 100 entries."""

    problem: str
    algorithm: str
    run: int
    seed: int
    value: float
    evaluations: int
    iterations: int
    seconds: float
    found: list[float] = field(repr=False)
    history: History = field(repr=False)

    @property
    def _key(self) -> Key:
        return self.problem, self.algorithm, self.run

    def _record(self) -> dict[str, Any]:
        curves = {name: curve.tolist() for name, curve in vars(self.history).items() if curve is not None}
        curves["best"] = [_spelt(value) for value in curves["best"]]
        return vars(self) | {"value": _spelt(self.value), "history": curves, "tspswarm": __version__}

    @classmethod
    def _from_record(cls, record: dict[str, Any]) -> Self:
        curves = record["history"]
        rows = np.array([curves[name] for name in ("iteration", "evaluations", "seconds", "best")], float).T
        names = (str(record["problem"]), str(record["algorithm"]), int(record["run"]), int(record["seed"]))
        value = record["value"] if type(record["value"]) is int else float(record["value"])
        spent = (int(record["evaluations"]), int(record["iterations"]), float(record["seconds"]))
        return cls(*names, value, *spent, list(record["found"]), History.from_rows(rows, curves.get("diversity")))


def _spelt(value: float) -> float | str:
    return value if math.isfinite(value) else str(value)


@dataclass(frozen=True, eq=False)
class Task:
    subject: Subject
    optimizer: Optimizer
    run: int
    settings: Settings

    @property
    def key(self) -> Key:
        return self.subject.label, str(self.optimizer), self.run


def execute(task: Task) -> Run | Exception:
    """A failure is returned, so that it costs only this run."""
    settings, problem = task.settings, task.subject.problem
    seed = settings.seed_of(task.run)
    names = ("population", "iterations", "evaluations", "time_limit", "target")
    options: dict[str, Any] = {name: getattr(settings, name) for name in names} | {
        "algorithm": task.optimizer,
        "seed": seed,
    }
    try:
        if isinstance(problem, Problem):
            result: Any = solve(problem, refine=settings.refine, jobs=1, **options)
            value, spent, found = result.length, (result.evaluations, result.iterations), result.tour
        else:
            result = minimize(problem, task.subject.bounds, diversity=settings.diversity, **options)
            value, spent, found = (
                math.inf if math.isnan(result.fun) else result.fun,
                (result.nfev, result.nit),
                result.x,
            )
    except Exception as error:
        return error
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return Run(*task.key, seed, value, *spent, result.seconds, found.tolist(), _thinned(result.history))


def _thinned(history: History) -> History:
    kept = np.unique(np.linspace(0, len(history) - 1, _CURVE_POINTS).round().astype(int))
    spread = None if history.diversity is None else history.diversity[kept]
    return History(
        history.iteration[kept], history.evaluations[kept], history.seconds[kept].round(6), history.best[kept], spread
    )
