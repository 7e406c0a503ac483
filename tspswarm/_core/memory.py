"""Refuses work that cannot fit in memory before any of it is allocated."""

import contextlib
import math
import os
import sys
from pathlib import Path

from tspswarm._core.errors import InputError


def available_bytes() -> float:
    """The least of physical memory, the container's limit and what the address-space limit leaves."""
    limits = [math.inf if sys.platform != "win32" else 2.0**37]
    if sys.platform != "win32":
        import resource

        page = os.sysconf("SC_PAGE_SIZE")
        limits.append(page * os.sysconf("SC_PHYS_PAGES"))
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
        cap = resource.getrlimit(resource.RLIMIT_AS)[0]
        if cap != resource.RLIM_INFINITY:
            with contextlib.suppress(OSError):
                cap -= page * int(Path("/proc/self/statm").read_text().split()[0])
            limits.append(cap)
    return min(limits)


def require(size: float, what: str, remedy: str) -> None:
    if size > 1e8 and size > (room := available_bytes()):
        raise InputError(
            f"{what} needs about {size / 1e9:,.1f} GB of memory and {room / 1e9:.1f} GB is available. {remedy}"
        )
