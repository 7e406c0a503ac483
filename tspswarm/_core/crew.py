"""Threads that run kernels while the main thread watches the clock and Ctrl-C."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Self, TypeVar

from numba import types
from numba.extending import intrinsic

from tspswarm._core.clock import Clock
from tspswarm._core.errors import whole

T = TypeVar("T")
R = TypeVar("R")


def count_jobs(jobs: int | None) -> int:
    """The number of workers to use: every available core unless told otherwise."""
    if jobs is not None:
        return whole("jobs", jobs, 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Crew:
    def __init__(self, jobs: int, clock: Clock) -> None:
        self.jobs = jobs
        self.clock = clock
        self._pool = ThreadPoolExecutor(jobs, thread_name_prefix="tspswarm")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        if kind is not None:
            self.clock.flag[0] = 1
        self._pool.shutdown(cancel_futures=True)

    def map(self, task: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Run tasks of any length. They should return soon after the clock's flag is set."""
        futures = [self._pool.submit(task, item) for item in items]
        while wait(futures, timeout=0.01).not_done:
            self.clock.stopped()
        return [future.result() for future in futures]

    def run(self, task: Callable[[], R]) -> R:
        return self.map(lambda _: task(), [None])[0]

    def burst(self, task: Callable[[T], object], items: list[T]) -> None:
        """Run tasks that take milliseconds. The main thread joins in, which saves a hand-over."""
        futures = [self._pool.submit(task, item) for item in items[1:]]
        task(items[0])
        for future in futures:
            future.result()


@intrinsic
def take_ticket(_: Any, counter: Any) -> Any:
    """Add one to `counter[0]` atomically and return its old value: how threads share out work."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", data, context.get_constant(types.int64, 1), "monotonic")

    return types.int64(counter), generate
