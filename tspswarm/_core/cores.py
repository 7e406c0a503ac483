"""How many cores to use."""

import functools

from tspswarm._core.errors import whole


def checked_jobs(jobs: int | None) -> int | None:
    return None if jobs is None else whole("jobs", jobs, 1)


def count_jobs(jobs: int | None) -> int:
    """The number of workers to use: every available core unless told otherwise."""
    return checked_jobs(jobs) or _available_cores()


@functools.cache
def _available_cores() -> int:
    """Those that the process may run on, within its container's quota."""
    import joblib

    return int(joblib.cpu_count())
