"""What a stored study records of its problems and algorithms, so that a change to one is noticed."""

import hashlib
import inspect
from collections.abc import Iterator
from typing import Any

import numpy as np

from tspswarm._experiments.runs import Subject
from tspswarm._functions.function import Function
from tspswarm._problem.problem import Problem
from tspswarm._swarm.optimizer import Optimizer, spelt


def describe_subject(subject: Subject) -> dict[str, Any]:
    problem = subject.problem
    if isinstance(problem, Problem):
        return {
            "kind": "instance",
            "cities": len(problem),
            "fingerprint": problem._fingerprint,
            "optimum": problem.optimum,
        }
    bounds = None if subject.bounds is None else np.asarray(subject.bounds, float).tolist()
    if isinstance(problem, Function):
        names = {"function": problem.number, "dim": problem.dim, "shift": problem.shift}
        return {"kind": "function", **names, "bounds": bounds, "optimum": problem._minimum_within(subject.bounds)}
    return {"kind": "function", "code": _digest(problem), "bounds": bounds, "optimum": None}


def describe_optimizer(optimizer: Optimizer) -> dict[str, Any]:
    values = {field.name: getattr(optimizer, field.name) for field in optimizer._fields()}
    parameters = {name: value if isinstance(value, int | float) else spelt(value) for name, value in values.items()}
    description = {"name": vars(type(optimizer)).get("name") or type(optimizer).__name__, "parameters": parameters}
    code = [_digest(piece) for piece in user_code(optimizer)]
    return description | ({"code": code} if code else {})


def user_code(optimizer: Optimizer) -> Iterator[Any]:
    """The classes and functions in an optimizer that are not tspswarm's own."""
    yield from (kind for kind in type(optimizer).__mro__[:-1] if not kind.__module__.startswith("tspswarm."))
    for field in optimizer._fields():
        value = getattr(optimizer, field.name)
        yield from filter(callable, value if isinstance(value, tuple) else [value])


def _digest(code: Any) -> str:
    """Of its source text where that can be had, and of the plain values that it closes over."""
    if isinstance(code, type):
        parts = [
            _digest(member) for name, member in vars(code).items() if inspect.isfunction(member) and name[:2] != "__"
        ]
    else:
        code = getattr(code, "py_func", code)
        bound = [*getattr(code, "args", ()), *getattr(code, "keywords", {}).items()]
        code = getattr(code, "func", code)
        try:
            text = inspect.getsource(code)
        except (OSError, TypeError):
            compiled = getattr(code, "__code__", None)
            text = repr((compiled.co_code, _plain(compiled.co_consts))) if compiled else type(code).__qualname__
        cells = [cell.cell_contents for cell in getattr(code, "__closure__", None) or ()]
        parts = [text, repr(bound), repr(_plain(cells))]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


def _plain(values: Any) -> list[Any]:
    return [value for value in values if isinstance(value, int | float | str)]
