"""Where runs are carried out: in this process, in local ones, or on a Dask cluster."""

import contextlib
import logging
import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from functools import partial
from typing import Any, TypeVar, cast

from tspswarm._core.errors import InputError
from tspswarm._experiments.runs import FinishedRun, Task, execute

T = TypeVar("T")
# Each task with its run, or with the reason why it failed, as they end.
Outcomes = Generator[tuple[Task, FinishedRun | Exception], None, None]


def here(tasks: list[Task]) -> Outcomes:
    for task in tasks:
        yield task, execute(task)


def _prepare_worker(parent: int) -> None:
    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":  # A parent that is killed outright cannot end its workers.
        threading.Thread(target=end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C, and ends its workers.
    logging.getLogger("tspswarm").setLevel(logging.ERROR)


def _remotely(task: Task) -> FinishedRun | Exception:
    outcome = execute(task)
    if isinstance(outcome, FinishedRun | InputError):
        return outcome
    return RuntimeError(f"{type(outcome).__name__}: {outcome}")  # A user's own class might not unpickle.


def in_processes(tasks: list[Task], jobs: int) -> Outcomes:
    """A run that kills its worker takes the others in hand with it; each of those is then tried alone."""
    waiting = deque(tasks)
    while waiting:
        suspects = yield from _until_a_crash(waiting, jobs, 3 * jobs)
        alone = deque(suspects)
        while alone:
            for culprit in (yield from _until_a_crash(alone, 1, 1)):
                yield culprit, RuntimeError("Its worker process died.")


def _until_a_crash(waiting: deque[Task], jobs: int, in_hand: int) -> Generator[Any, None, list[Task]]:
    from joblib.externals.loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(jobs, initializer=_prepare_worker, initargs=(os.getpid(),))
    running: dict[Any, Task] = {}
    try:
        while waiting or running:
            while waiting and len(running) < in_hand:
                running[pool.submit(_remotely, waiting[0])] = waiting[0]
                waiting.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                if isinstance(error := future.exception(), BrokenExecutor):
                    raise error
                if isinstance(error, pickle.PicklingError):
                    error = InputError("Its code cannot be sent to another process. Pass jobs=1.")
                yield running.pop(future), error or future.result()
    except BrokenExecutor:
        pass
    finally:
        pool.shutdown(kill_workers=bool(running))
    return list(running.values())


@contextlib.contextmanager
def cluster_client(scheduler: Any) -> Generator[Any, None, None]:
    """The user's own client, or one of ours for an address."""
    if not isinstance(scheduler, str):
        if scheduler is not None and not hasattr(scheduler, "submit"):
            raise InputError(f"The scheduler must be an address or a Dask client, not {scheduler!r}.")
        yield scheduler
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Install it with: pip install "tspswarm[cluster]"') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        yield client


def on_cluster(tasks: list[Task], client: Any) -> Outcomes:
    from distributed import as_completed

    from tspswarm._experiments.shipping import Packer

    if not client.nthreads():
        logging.getLogger("tspswarm").warning("The scheduler has no workers yet; waiting for one.")
    waiting, packer = deque(tasks), Packer()
    running: dict[Any, Task] = {}
    finished = as_completed(loop=client.loop)

    def top_up() -> None:
        while waiting and len(running) < room:
            task = waiting.popleft()
            running[future := client.submit(_call_packed, packer.pack(partial(_remotely, task)), pure=False)] = task
            finished.add(future)

    room = 64 + 4 * sum(client.nthreads().values())
    try:
        top_up()
        for future in finished:
            try:
                outcome = future.result()
            except Exception as error:
                if client.status != "running":
                    raise InputError("The connection to the Dask scheduler was lost.") from None
                outcome = error
            yield running.pop(future), outcome
            top_up()
    finally:
        with contextlib.suppress(Exception):
            client.cancel(list(running))


def call(client: Any, function: Callable[[], T]) -> T:
    """Where the runs would be carried out: a user's function may work only on the cluster."""
    if client is None:
        return function()
    from tspswarm._experiments.shipping import Packer

    return cast(T, client.submit(_call_packed, Packer().pack(function), pure=False).result())


def _call_packed(package: bytes) -> Any:
    from tspswarm._experiments.shipping import unpack

    return unpack(package)()
