"""Swarm optimizers and a tour engine for the travelling salesman problem.

The names in `__all__` are the public interface. Anything that begins with an underscore may change.
"""

import lazy_loader as _lazy_loader

# Names load on first use, so that `--help` does not wait for numba, nor the solver for matplotlib.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
