"""The stages of a solve."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tspswarm._core.arrays import Ints, Nodes
from tspswarm._core.budget import Budget
from tspswarm._core.crew import Crew
from tspswarm._core.history import Progress
from tspswarm._core.streams import new_stream
from tspswarm._keys.codec import Codec
from tspswarm._keys.objective import TourLength
from tspswarm._problem.route import Route
from tspswarm._solver.record import Record
from tspswarm._swarm.loop import DEFAULT_ITERATIONS, DEFAULT_POPULATION, checked_population, drive
from tspswarm._swarm.optimizer import Optimizer
from tspswarm._swarm.search import Search
from tspswarm._tours.bound import lower_bound
from tspswarm._tours.construct import construct
from tspswarm._tours.engine import LIN_KERNIGHAN, Engine
from tspswarm._tours.exact import EXACT_CITIES, best_cycle
from tspswarm._tours.kicks import DEEP, improve
from tspswarm._tours.network import Network

REFINEMENTS = ("full", "local", "none")
_LOCAL_ITERATIONS = 50
# Under `full`, the sizes past which keys start from constructed tours, and past which local search on
# their scrambled successors would eat the engine's time.
_RANDOM_KEYS_UP_TO, _LOCAL_SEARCH_UP_TO = 1500, 10_000


@dataclass(frozen=True)
class Plan:
    """What the optimizer's stage does. `time_share` is its part of the time limit."""

    optimizer: Optimizer
    refine: str
    population: int
    budget: Budget
    time_share: float
    constructed: bool
    local: bool


def make_plan(route: Route, optimizer: Optimizer, refine: str, population: int | None, budget: Budget) -> Plan:
    size, full = route.cities, refine == "full"
    if full and population is None:
        population = max(min(DEFAULT_POPULATION, 8000 // size), 4 if size > 3000 else 6, optimizer.min_population)
    population = checked_population(optimizer, population, size)
    if not full:
        budget = budget.or_iterations(DEFAULT_ITERATIONS if refine == "none" else _LOCAL_ITERATIONS)
        return Plan(optimizer, refine, population, budget, 1.0, False, refine == "local" and size > 2)
    share = 0.5 if budget.iterations or budget.evaluations else 0.05
    budget = replace(budget, time_limit=None).or_iterations(5 if size <= 100 else 2 if size <= 500 else 1)
    local = EXACT_CITIES < size <= _LOCAL_SEARCH_UP_TO
    return Plan(optimizer, refine, population, budget, share, size > _RANDOM_KEYS_UP_TO, local)


def run_stages(plan: Plan, seed: int, bound: bool, crew: Crew, record: Record) -> tuple[str, float | None]:
    """Returns why the search stopped, and the lower bound if one was asked for and found."""
    route, clock = record.route, crew.clock
    tiny, full = route.cities <= EXACT_CITIES, plan.refine == "full"
    network, starts = None, [] if record.tour is None else [route.cycle(record.tour)]
    limit = clock.limit
    with clock.until(math.inf):  # There must be a tour, however short the time.
        if plan.local or ((full or bound) and not tiny):
            network = Network(route, crew)
        if plan.constructed and network and not clock.stopped():
            starts += _constructed(network, plan.population - len(starts), seed, limit, crew)
    if clock.reason == "interrupted":
        for cycle in starts:
            record.log("constructed tour", cycle)
        return clock.reason, None
    floor = _bound(network, seed, crew, record) if bound and not clock.stopped() else None
    if clock.reason == "interrupted":
        return clock.reason, floor
    reason, cycles = _swarm(plan, network, starts, seed, crew, record)
    if not full:
        return reason, floor
    if tiny and not clock.reason:
        record.log("exhaustive search", best_cycle(route))
        return "optimal", floor
    if network and not clock.stopped():
        assert record.tour is not None
        orders = [network.order(cycle) for cycle in [route.cycle(record.tour), *cycles[1:]]]
        Engine(network, orders, seed, crew, partial(_report, network, record)).run()
    return clock.reason or ("time_limit" if clock.limit < math.inf else "converged"), floor


def _constructed(network: Network, count: int, seed: int, limit: float, crew: Crew) -> list[Ints]:
    """Up to `count` tours, and at least one; fewer if time is short."""

    def make(index: int) -> Ints | None:
        if index and (crew.clock.flag[0] or crew.clock.elapsed() > limit / 10):
            return None
        return network.cycle(construct(network.graph, new_stream(seed, 4, index)))

    return [cycle for cycle in crew.map(make, range(max(count, 1))) if cycle is not None]


def _swarm(
    plan: Plan, network: Network | None, starts: list[Ints], seed: int, crew: Crew, record: Record
) -> tuple[str, list[Ints]]:
    """Returns why the optimizer stopped, and its best distinct cycles."""
    route, clock = record.route, crew.clock
    name = str(plan.optimizer) + " + local search" * plan.local
    opening = "constructed keys" if plan.constructed else "starting keys"
    codec = Codec(route)
    keys = np.array([codec.encode(cycle) for cycle in starts[: plan.population]]) if starts else None
    searched = network if plan.local else None
    objective = TourLength(codec, searched, crew, partial(record.offer, opening), partial(record.offer, name))

    def relay(progress: Progress) -> None:
        share = None if plan.refine == "full" else progress.share
        record.call_back(replace(progress, stage=name, best=record.length, share=share))

    edge = np.ones(route.cities)
    search = Search(objective, -edge, edge, plan.population, replace(plan.budget, target=None), seed, clock, keys)
    with clock.until(min(clock.limit, clock.elapsed() + plan.time_share * clock.limit)):
        done, reason, history = drive(plan.optimizer, search, relay if record.callback else None)
    record.extend(history, done)
    record.offer(name, None)
    return clock.reason or reason, objective.distinct_cycles


def _report(network: Network, record: Record, stage: str, order: Nodes | None, share: float | None) -> None:
    clock = record.clock
    share = min(clock.elapsed() / clock.limit, 1.0) if clock.limit < math.inf else share
    record.log(stage, None if order is None else network.cycle(order), share)


def _bound(network: Network | None, seed: int, crew: Crew, record: Record) -> float | None:
    route, clock = record.route, crew.clock
    if route.cities <= EXACT_CITIES or network is None:
        return route.problem.tour_length(route.tour(best_cycle(route)), open=route.open)
    order = construct(network.graph, stream := new_stream(seed, 5))
    with clock.until(clock.elapsed() + 0.35 * clock.remaining()):
        crew.run(partial(improve, network.graph, order, DEEP, 0, stream, clock.flag))
        cost = lower_bound(network.graph, order, crew)
    if clock.reason == "interrupted":
        record.log(LIN_KERNIGHAN, network.cycle(order))
    if cost is None:
        record.notes.append("The search ended before a lower bound was proved.")
        return None
    return network.least_length(cost)
