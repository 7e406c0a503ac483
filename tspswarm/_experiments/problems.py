"""What a study is run on."""

import os
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from tspswarm._core.errors import InputError, MissingFileError, nearest
from tspswarm._experiments.study import StudyProblem
from tspswarm._formats.load import load
from tspswarm._functions.catalogue import FUNCTIONS, NAMES, find_number
from tspswarm._functions.function import Function
from tspswarm._problem.problem import Problem
from tspswarm._solver.box import checked_bounds


def names_function(item: Any) -> bool:
    """A file of that name comes first."""
    return isinstance(item, str) and find_number(item) is not None and not os.path.isfile(item)


def find_problems(problems: Any, dim: int | None, shift: bool) -> list[StudyProblem]:
    items = problems if isinstance(problems, list | tuple) and not _is_own_function(problems) else [problems]
    if not items:
        raise InputError("There is no problem to compare on.")
    named = [find_number(item) or "" for item in items if names_function(item)]
    if (dim is not None or shift) and not named:
        raise InputError("dim and shift apply only to functions given by name.")
    # In a mixed list, dim is for the functions that can take it.
    lenient = any(FUNCTIONS[number].dim is None for number in named)
    found = [_study_problem(item, dim, shift, lenient) for item in items]
    shared = Counter(entry.label for entry in found)
    seen: Counter[str] = Counter()
    for i, entry in enumerate(found):
        source = entry.problem.source if isinstance(entry.problem, Problem) else None
        label = Path(source).stem if shared[entry.label] > 1 and source else entry.label
        seen[label] += 1
        found[i] = replace(entry, label=label if seen[label] == 1 else f"{label} ({seen[label]})")
    return found


def _is_own_function(item: Any) -> bool:
    if not (isinstance(item, tuple) and len(item) == 2 and callable(item[0])):
        return False
    return not (callable(item[1]) or isinstance(item[1], str | os.PathLike | Problem) or _is_own_function(item[1]))


def _study_problem(item: Any, dim: int | None, shift: bool, lenient: bool) -> StudyProblem:
    if names_function(item):
        item = Function(item, None if lenient and FUNCTIONS[find_number(item) or ""].dim else dim, shift)
    if isinstance(item, Function):
        return StudyProblem(str(item), item)
    if _is_own_function(item):
        function, bounds = item
        label = str(function) if isinstance(function, Function) else getattr(function, "__name__", "function")
        return StudyProblem(
            label, function, list(zip(*checked_bounds(bounds, getattr(function, "dim", None)), strict=True))
        )
    if callable(item):
        raise InputError("Give your own function together with its bounds, as (function, bounds).")
    problem = load_instance(item)
    return StudyProblem(problem.name, problem)


def load_instance(item: Any, **reading: Any) -> Problem:
    try:
        return load(item, **reading)
    except MissingFileError as error:
        close = nearest(item, NAMES)
        raise MissingFileError(
            f"{error} Functions are f1 to f23{f', or names such as {close[0]}' if close else ''}."
        ) from None
