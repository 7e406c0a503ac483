"""The `Function` class."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tspswarm._core import memory
from tspswarm._core.arrays import Array, Floats
from tspswarm._core.errors import InputError, one_of, whole
from tspswarm._core.jit import kernel
from tspswarm._core.streams import uniforms
from tspswarm._functions.catalogue import FUNCTIONS, NAMES, find_number


@dataclass(frozen=True, init=False, repr=False)
class Function:
    """A benchmark function, by number ("f9") or by name ("rastrigin").

    f1 to f13 take any `dim`, 30 by default. `shift` moves the minimiser off the origin and the diagonal,
    and keeps the box and the minimum. Calling it gives the value at a point, or at each row, without f7's noise.
    """

    number: str
    dim: int
    shift: bool

    def __init__(self, name: str, dim: int | None = None, shift: bool = False) -> None:
        number = find_number(name) or one_of("function", name, [*FUNCTIONS, *NAMES])
        own = FUNCTIONS[number].dim
        dim = own or 30 if dim is None else whole(f"The dimension of {number}", dim, 1 + (number == "f5"))
        if own not in (None, dim):
            raise InputError(f"{number} is defined in {own} dimensions, not {dim}.")
        memory.require(100.0 * dim, f"A function of {dim:,} dimensions", "Choose a smaller --dim.")
        vars(self).update(number=number, dim=dim, shift=bool(shift))

    @property
    def name(self) -> str:
        return FUNCTIONS[self.number].name

    @property
    def bounds(self) -> Floats:
        """(dim, 2): each coordinate's lower and upper bound."""
        entry = FUNCTIONS[self.number]
        return np.column_stack([np.full(self.dim, edge, float) for edge in (entry.lower, entry.upper)])

    @property
    def minimum(self) -> float:
        entry = FUNCTIONS[self.number]
        return entry.minimum if entry.dim else entry.minimum * self.dim

    @property
    def minimiser(self) -> Floats:
        if not self.shift:
            return np.full(self.dim, FUNCTIONS[self.number].minimiser, float)
        # Multiples of the golden ratio spread evenly and never repeat.
        lower, upper = self.bounds.T
        return lower + (0.1 + 0.8 * (np.arange(1, self.dim + 1) * (5**0.5 - 1) / 2 % 1)) * (upper - lower)

    def __call__(self, x: Any) -> Any:
        points = np.array(x, np.float64, order="C", ndmin=2)
        if points.ndim != 2 or points.shape[1] != self.dim:
            raise InputError(f"{self} takes points of {self.dim} coordinates, not shape {np.shape(x)}.")
        values = np.empty(len(points))
        objective_of(self, None)(points, values)
        return values if np.ndim(x) == 2 else float(values[0])

    def __str__(self) -> str:
        usual = self.dim == (FUNCTIONS[self.number].dim or 30)
        name = self.number if usual else f"{self.number} d={self.dim}"
        return f"{name} shifted" if self.shift else name

    def __repr__(self) -> str:
        return f"Function({self.name!r}, dim={self.dim}, shift={self.shift})"


def minimum_within(function: Function, bounds: Any) -> float | None:
    """The minimum, if it is also the least value in another box."""
    lower, upper = np.transpose(function.bounds if bounds is None else bounds)
    low, high = function.bounds.T
    if function.number == "f8" and ((lower < low) | (upper > high)).any():
        return None
    return function.minimum if ((lower <= function.minimiser) & (function.minimiser <= upper)).all() else None


def objective_of(function: Function, noise: Array | None) -> Any:
    """The function in the form that a search calls. `noise` is the stream for f7."""
    entry = FUNCTIONS[function.number]
    evaluate, shifted, noisy = entry.kernel, function.shift, function.number == "f7"
    new, old = function.minimiser, np.full(function.dim, entry.minimiser, float)
    # f8 has lower values outside its box, so what leaves at one side comes back at the other.
    period = 1000.0 if function.number == "f8" else 0.0

    def objective(points: Floats, out: Floats) -> int:
        evaluate(_moved(points, new, old, period) if shifted else points, out)
        if noisy and noise is not None:
            out += uniforms(noise, 1, len(out))[0]
        return len(points)

    return objective


@kernel
def _moved(points: Floats, new: Floats, old: Floats, period: float) -> Floats:
    moved = np.empty(points.shape)
    for i in range(len(points)):
        for j in range(new.size):
            x = points[i, j] - new[j] + old[j]
            moved[i, j] = x - period * np.rint(x / period) if period else x
    return moved
