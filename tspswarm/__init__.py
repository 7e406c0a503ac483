"""Swarm optimizers and a tour engine for the travelling salesman problem.

The names in `__all__` are the public interface. Anything that begins with an underscore may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from tspswarm._version import __version__

if TYPE_CHECKING:
    from tspswarm._api import *  # noqa: F403

# Names load on first use, so that `--help` does not wait for numba, nor the solver for matplotlib.
_HOMES = {
    "_core.errors": ["InputError"],
    "_problem.problem": ["Problem"],
    "_formats.load": ["load"],
    "_solver.minimize": ["minimize", "Result"],
    "_solver.solve": ["solve"],
    "_functions.function": ["Function"],
}
_MODULES = {name: module for module, names in _HOMES.items() for name in names}
__all__ = ["__version__", *_MODULES]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'tspswarm' has no attribute {name!r}")
    return getattr(importlib.import_module(f"tspswarm.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
