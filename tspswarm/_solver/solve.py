"""`solve`: from a problem to a solution."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from tspswarm._core.bar import with_bar
from tspswarm._core.budget import Budget
from tspswarm._core.clock import Clock
from tspswarm._core.crew import Crew, count_jobs
from tspswarm._core.errors import InputError, one_of
from tspswarm._core.history import Callback
from tspswarm._core.streams import choose_seed
from tspswarm._formats.load import load
from tspswarm._formats.tours import as_tour
from tspswarm._keys.codec import Codec
from tspswarm._problem.route import Route
from tspswarm._problem.solution import Solution
from tspswarm._solver.record import Record
from tspswarm._solver.stages import REFINEMENTS, make_plan, run_stages
from tspswarm._swarm import registry
from tspswarm._tours.bound import BOUND_CITIES


def solve(
    problem: Any,
    algorithm: registry.Algorithm = "issa",
    *,
    refine: str = "full",
    seed: int | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    target: float | None = None,
    population: int | None = None,
    open: bool = False,
    start: Hashable | None = None,
    end: Hashable | None = None,
    initial: Any = None,
    bound: bool = False,
    callback: Callback | None = None,
    progress: bool = False,
) -> Solution:
    """Find a short route through a `Problem`, or through anything that `load` takes.

    refine: "none" runs the optimizer on random keys alone; "local" improves each of its tours by 2-opt and
        Or-opt; "full" follows a short run of that with the tour engine.
    time_limit, target: end the whole search. iterations, evaluations, population: size the optimizer's stage.
    open, start, end: a path instead of a round trip, and its ends by label. `start` alone turns a round trip.
    initial: a tour to start from, as indices, a `Solution` or a file. The result is never worse.
    bound: also prove a lower bound.
    callback: is given a `Progress` as the search goes, and stops it by returning True.

    Ctrl-C returns the best tour so far. Without a time limit, a seed gives the same tour for any `jobs`.
    """
    route = Route(load(problem), open, start, end)
    budget = Budget.checked(iterations, evaluations, time_limit, target)
    refine, seed, jobs = one_of("refinement", refine, REFINEMENTS), choose_seed(seed), count_jobs(jobs)
    plan = make_plan(route, registry.algorithm(algorithm), refine, population, budget)
    if bound and route.cities > BOUND_CITIES:
        raise InputError(f"The lower bound is limited to {BOUND_CITIES:,} cities, and there are {route.cities:,}.")
    first = None if initial is None else as_tour(initial, route.problem)
    if first is not None and (fault := route.broken_rule(first)):
        raise InputError(f"The initial tour {fault}.")
    clock, floor = Clock(budget.time_limit), None
    with with_bar(callback, progress) as report, clock.catching_interrupts(), Crew(jobs, clock) as crew:
        record = Record(route, clock, budget.target, report)
        if first is not None:
            record.log("initial tour", route.cycle(first))
        reason, floor = run_stages(plan, seed, bound, crew, record)
    reason = "interrupted" if clock.reason == "interrupted" else reason
    if record.tour is None:
        record.log("file order", Codec(route).decode(np.zeros((1, route.cities)))[0])
    assert record.tour is not None
    if record.length == math.inf:
        if reason == "interrupted":
            raise KeyboardInterrupt
        hint = "" if refine == "full" else " The search is much stronger with --refine full."
        raise InputError(f"No {'route' if route.open else 'tour'} avoiding the missing roads was found.{hint}")
    if plan.constructed:
        record.notes.append("At this size the optimizer's keys start from constructed tours, not at random.")
    if budget.time_limit and record.first_seconds > budget.time_limit:
        record.notes.append(f"The first tour needed longer than the time limit of {budget.time_limit:g} s.")
    return Solution(
        problem=route.problem,
        tour=record.tour,
        length=record.length,
        open=route.open,
        algorithm=str(plan.optimizer),
        refine=refine,
        seed=seed,
        seconds=clock.elapsed(),
        iterations=record.iterations,
        evaluations=record.evaluations,
        stop_reason=reason,
        stages=tuple(record.stages),
        history=record.history(),
        lower_bound=None if floor is None else min(floor, record.length),
        notes=tuple(record.notes),
        method=" + ".join(s.name for s in record.stages if not s.name.endswith(("keys", "tour"))),
        _snapshots=tuple(record.snapshots),
    )
