"""A thread pool: its threads run kernels while the main thread watches the clock and Ctrl-C."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self, TypeVar

from tspswarm._core.clock import Clock

T = TypeVar("T")
R = TypeVar("R")
_WATCH_SECONDS = 0.01  # Between two looks at the clock, and so about the most that a deadline is noticed late.


class ThreadPool:
    def __init__(self, jobs: int, clock: Clock) -> None:
        self.jobs = jobs
        self.clock = clock
        self._executor = ThreadPoolExecutor(jobs, thread_name_prefix="tspswarm")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        if kind is not None:
            self.clock.flag[0] = 1
        self._executor.shutdown(cancel_futures=True)

    def map(self, task: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Run tasks of any length. They should return soon after the clock's flag is set."""
        futures = [self._executor.submit(task, item) for item in items]
        while wait(futures, timeout=_WATCH_SECONDS).not_done:
            self.clock.stopped()
        return [future.result() for future in futures]

    def run(self, task: Callable[[], R]) -> R:
        return self.map(lambda _: task(), [None])[0]

    def burst(self, task: Callable[[T], object], items: list[T]) -> None:
        """Run tasks that take milliseconds. The main thread joins in, which saves a hand-over."""
        futures = [self._executor.submit(task, item) for item in items[1:]]
        task(items[0])
        for future in futures:
            future.result()
