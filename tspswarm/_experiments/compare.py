"""`compare`: many runs of several algorithms on several problems."""

import contextlib
import os
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from tspswarm._core.bar import progress_bar
from tspswarm._core.budget import Budget
from tspswarm._core.crew import count_jobs
from tspswarm._core.errors import InputError, MissingFileError, one_of, whole
from tspswarm._core.streams import choose_seed, new_stream, uniforms
from tspswarm._experiments import store, workers
from tspswarm._experiments.comparison import Comparison
from tspswarm._experiments.identity import describe_optimizer, describe_subject, user_code
from tspswarm._experiments.runs import Key, Run, Settings, Subject, Task
from tspswarm._experiments.subjects import find_subjects
from tspswarm._functions.function import Function
from tspswarm._problem.problem import Problem
from tspswarm._solver.stages import REFINEMENTS
from tspswarm._swarm import registry
from tspswarm._swarm.loop import DEFAULT_ITERATIONS, DEFAULT_POPULATION, checked_population
from tspswarm._swarm.optimizer import Optimizer


def compare(
    problems: Any,
    algorithms: registry.Algorithm | Iterable[registry.Algorithm] = ("ssa", "issa"),
    *,
    runs: int = 10,
    refine: str = "none",
    population: int | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    seed: int | None = None,
    dim: int | None = None,
    shift: bool = False,
    diversity: bool = False,
    jobs: int | None = None,
    scheduler: Any = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Comparison:
    """Run every algorithm `runs` times on every problem. Budgets apply to each run.

    problems: a list of instances (anything `load` takes), built-in functions, or (function, bounds) pairs.
    jobs: local processes. scheduler: the address of a Dask scheduler, or a client, to use instead.
    out: a folder that stores each run as it ends. The same call resumes; more runs, problems or algorithms
        extend it.

    Values depend on the seed alone, unless there is a time limit. Ctrl-C returns the finished runs.
    """
    subjects, optimizers = find_subjects(problems, dim, shift), _optimizers(algorithms)
    runs, jobs = whole("runs", runs, 1), count_jobs(jobs)
    budget, refine = (
        Budget.checked(iterations, evaluations, time_limit, target),
        one_of("refinement", refine, REFINEMENTS),
    )
    population = _check_sizes(subjects, optimizers, refine, population)
    if refine == "none":
        budget = budget.or_iterations(DEFAULT_ITERATIONS)
    settings = Settings(
        seed=choose_seed(seed), refine=refine, population=population, diversity=bool(diversity), **asdict(budget)
    )
    described = ({s.label: describe_subject(s) for s in subjects}, {str(o): describe_optimizer(o) for o in optimizers})
    with contextlib.ExitStack() as stack:
        client = stack.enter_context(workers.cluster_client(scheduler))
        done: dict[Key, Run] = {}
        keep = None
        if out is not None:
            stack.enter_context(store.locked(folder := Path(os.path.expanduser(out))))
            stored = store.read_study(folder)
            if stored and seed is None:
                settings = replace(settings, seed=stored["settings"].get("seed", settings.seed))
            store.extend_study(
                folder, stored, {"settings": asdict(settings), "problems": described[0], "algorithms": described[1]}
            )
            done, keep = store.read_runs(folder), stack.enter_context(store.appending(folder))
        # Run by run, so that an interrupted study is balanced.
        tasks = [Task(s, o, run, settings) for run in range(runs) for s in subjects for o in optimizers]
        failures, interrupted = _carry_out(tasks, done, keep, jobs, client, progress)
        finished = tuple(done[task.key] for task in tasks if task.key in done)
        sources = (*(getattr(s.problem, "source", None) for s in subjects), out and folder / store.STUDY_FILE)
        comparison = Comparison(finished, failures, interrupted, settings, *described, sources)
        if out is not None and done:
            same = len(done) == len(finished)
            everything = comparison if same else _stored(folder, done)
            for name in store.RESULT_FILES:
                everything.save(folder / name)
    return comparison


def load_comparison(folder: str | os.PathLike[str]) -> Comparison:
    """Everything that `compare` has stored in a folder, finished or not."""
    path = Path(os.path.expanduser(folder))
    return _stored(path, store.read_runs(path) if path.is_dir() else {})


def _stored(folder: Path, runs: dict[Key, Run]) -> Comparison:
    study = store.read_study(folder)
    if study is None:
        raise MissingFileError(f"{folder} holds no {store.STUDY_FILE}.")
    problems, algorithms = study["problems"], study["algorithms"]
    known = tuple(run for _, run in sorted(runs.items()) if run.problem in problems and run.algorithm in algorithms)
    path = folder / store.STUDY_FILE
    try:
        return Comparison(known, (), False, Settings(**study["settings"]), problems, algorithms, (path,))
    except TypeError as error:
        raise InputError(f"The settings in {path} are damaged: {error}.") from None


def _optimizers(algorithms: Any) -> list[Optimizer]:
    several = algorithms.split(",") if isinstance(algorithms, str) else algorithms
    optimizers = [registry.algorithm(item) for item in (several if isinstance(several, Iterable) else [several])]
    if not optimizers:
        raise InputError("There is no algorithm to compare.")
    label, count = Counter(map(str, optimizers)).most_common(1)[0]
    if count > 1:
        raise InputError(f"Two algorithms are called {label!r}. Drop one, or give it a label of its own.")
    return optimizers


def _dimension(subject: Subject) -> int:
    problem = subject.problem
    return (
        len(problem)
        if isinstance(problem, Problem)
        else problem.dim
        if isinstance(problem, Function)
        else len(subject.bounds)
    )


def _check_sizes(
    subjects: list[Subject], optimizers: list[Optimizer], refine: str, population: int | None
) -> int | None:
    if refine != "none" and not any(isinstance(subject.problem, Problem) for subject in subjects):
        raise InputError(f"--refine {refine} applies only to instances, not to functions.")
    if refine == "full" and population is None:
        return None
    return max(checked_population(optimizer, population, max(map(_dimension, subjects))) for optimizer in optimizers)


def _is_brief(tasks: list[Task]) -> bool:
    """Whether the runs would be over before worker processes had started."""
    settings = tasks[0].settings
    each = settings.evaluations or (settings.population or DEFAULT_POPULATION) * ((settings.iterations or 10**9) + 1)
    compiled = settings.refine == "none" and all(isinstance(t.subject.problem, Problem | Function) for t in tasks)
    compiled = compiled and not any(any(user_code(task.optimizer)) for task in tasks)
    return len(tasks) == 1 or (compiled and each * sum(30 + _dimension(task.subject) for task in tasks) < 2e8)


def _carry_out(
    tasks: list[Task], done: dict[Key, Run], keep: Callable[[Run], None] | None, jobs: int, client: Any, progress: bool
) -> tuple[tuple[str, ...], bool]:
    """Add the missing runs to `done`. Returns the failures, and whether Ctrl-C was pressed."""
    missing = [task for task in tasks if task.key not in done]
    if client is not None and missing:
        outcomes = workers.on_cluster(missing, client)
    elif not missing or jobs == 1 or _is_brief(missing):
        outcomes = workers.here(missing)
    else:
        uniforms(new_stream(0), 1, 1)  # Workers are silent; this says so if they have yet to compile.
        outcomes = workers.in_processes(missing, min(jobs, len(missing)))
    errors: dict[Key, Exception] = {}
    interrupted = False
    try:
        with progress_bar(progress) as show, contextlib.closing(outcomes):
            for count, (task, outcome) in enumerate(outcomes, len(tasks) - len(missing) + 1):
                if isinstance(outcome, Run):
                    done[task.key] = outcome
                    if keep:
                        keep(outcome)
                else:
                    errors[task.key] = outcome
                if show:
                    show(f"{count} of {len(tasks)} runs", count / len(tasks))
    except KeyboardInterrupt:
        interrupted = True
    if len(errors) == len(tasks):
        raise errors[tasks[0].key]
    failures = (
        f"run {run} of {a} on {p}: {_reason(error)}"
        for (p, a, run), error in sorted(errors.items(), key=lambda item: item[0])
    )
    return tuple(failures), interrupted


def _reason(error: Exception) -> str:
    return str(error) if type(error) in (InputError, RuntimeError) else f"{type(error).__name__}: {error}"
