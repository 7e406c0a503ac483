"""How kernels are compiled and cached, and how long that has taken."""

import contextlib
import hashlib
import inspect
import logging
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event, types
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_FIRST_USE = "Compiling for first use; later runs start at once."
_EVERY_USE = "Compiling. No folder can keep the result; set NUMBA_CACHE_DIR to one, so that later runs start at once."
_stamps: dict[str, str] = {}


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk where that is possible."""
    return _cached(function)


def lean_kernel(function: F) -> F:
    """As `kernel`, for code that allocates nothing. Skipping reference counts makes it much faster."""
    return _cached(function, _nrt=False)


def helper(function: F) -> F:
    """Compile a function that allocates nothing and that only kernels call."""
    return _uncached(function)


def inlined(function: F) -> F:
    """As `helper`, for small functions in hot loops."""
    return _uncached(function, forceinline=True)


def _uncached(function: F, **options: Any) -> F:
    _stamp(function)
    compiled = numba.njit(**_OPTIONS, **options, _nrt=False, no_cpython_wrapper=True)(function)
    specialise = compiled.get_call_template
    # numba would compile it afresh for each constant argument and each width of integer.
    compiled.get_call_template = lambda args, keywords: specialise(tuple(map(_widened, args)), keywords)
    return cast(F, compiled)


def _widened(kind: types.Type) -> types.Type:
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind != types.uint64 else kind


def _cached(function: F, **options: Any) -> F:
    compiled = numba.njit(**_OPTIONS, **options)(function)
    stamp = _stamp(function)
    try:
        compiled.enable_caching()
    except RuntimeError:
        notice.cached = False
    with contextlib.suppress(AttributeError):  # There is no cache, or numba has moved its stamp.
        compiled._cache._cache_file._source_stamp = stamp
    return cast(F, compiled)


def _stamp(function: Callable[..., Any]) -> str:
    """A digest of the function's module and of every module whose kernels it imports.

    numba's own stamp covers one file, so its cache would survive an update to a callee elsewhere.
    """
    module = function.__module__
    if module not in _stamps:
        digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
        imported = (value for value in function.__globals__.values() if isinstance(value, Dispatcher | _Intrinsic))
        for other in sorted({value.__module__ for value in imported} - {module}):
            digest.update(
                _stamps[other].encode() if other in _stamps else inspect.getsource(sys.modules[other]).encode()
            )
        _stamps[module] = digest.hexdigest()
    return _stamps[module]


class _Stopwatch(event.Listener):
    """Runs while numba compiles a kernel or loads one from its cache."""

    def __init__(self) -> None:
        self._waiting: list[None] = []
        self._state: tuple[float, float | None] = (0.0, None)

    def on_start(self, _: event.Event) -> None:
        self._waiting.append(None)
        total, since = self._state
        if since is None:
            self._state = (total, time.perf_counter())

    def on_end(self, _: event.Event) -> None:
        self._waiting.pop()
        total, since = self._state
        if since is not None and not self._waiting:
            self._state = (total + time.perf_counter() - since, None)

    def now(self) -> float:
        """Seconds on a clock that stands still during compilation."""
        total, since = self._state
        return (time.perf_counter() if since is None else since) - total

    def running(self) -> bool:
        """Whether something is being compiled at this moment."""
        return bool(self._waiting)


class _Notice(event.Listener):
    """Tells the user, once, why the first run is slow."""

    cached, given = True, False

    def on_start(self, started: event.Event) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__ in _stamps:
            self.given = True
            logging.getLogger("tspswarm").warning(_FIRST_USE if self.cached else _EVERY_USE)

    def on_end(self, _: event.Event) -> None:
        pass


compilation = _Stopwatch()
notice = _Notice()
event.register("numba:compiler_lock", compilation)
event.register("numba:compile", notice)
