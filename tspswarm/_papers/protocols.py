"""What each paper ran. Functions go by their usual numbers, whatever the paper calls them."""

from dataclasses import dataclass, field
from typing import Any

from tspswarm._functions.catalogue import FUNCTIONS
from tspswarm._functions.function import Function

CONTROLS = ("de", "random")


@dataclass(frozen=True)
class Protocol:
    name: str  # Also that of the algorithm which the paper proposes.
    title: str
    table: str
    functions: tuple[str, ...]
    algorithms: tuple[str, ...]
    population: int
    iterations: int
    runs: int
    remarks: str
    dims: dict[str, int] = field(default_factory=dict)
    boxes: dict[str, tuple[float, float]] = field(default_factory=dict)
    unstated: str = ""  # Settings that had to be assumed.

    def function(self, number: str, shift: bool = False) -> Function:
        return Function(number, self.dims.get(number), shift)

    def printed_minimum(self, number: str) -> float:
        """The minimum on the scale of the paper's table. The MSCA paper counts f8 from it."""
        return 0.0 if (self.name, number) == ("msca", "f8") else self.function(number).minimum

    def problems(self, shift: bool) -> list[Any]:
        functions = [self.function(number, shift) for number in self.functions]
        return [(f, [self.boxes[f.number]] * f.dim) if f.number in self.boxes else f for f in functions]


_ALL = (
    Protocol(
        "issa",
        "Improved sparrow search algorithm (Li, Tong and Fu 2023)",
        "2",
        ("f1", "f2", "f3", "f4", "f7", "f8"),
        ("gwo", "ssa", "woa", "issa"),
        30,
        500,
        50,
        "The paper heads its last column variance, but its sizes are those of a standard deviation, so it is "
        "compared as one.",
    ),
    Protocol(
        "missa",
        "Multi-strategy fusion sparrow search algorithm (2023)",
        "2",
        ("f1", "f2", "f3", "f4", "f8", "f7"),
        ("ssa:scout_share=0.2:label=ssa", "woa", "gwo", "missa"),
        30,
        500,
        30,
        "The paper calls its algorithm ISSA. It does not state the population; 30 is assumed. "
        "Scouts are 20% in both sparrows.",
        unstated="the population",
    ),
    Protocol(
        "gssa",
        "Sparrow search with a good point set and a logarithmic inertia weight",
        "3",
        ("f1", "f2", "f3", "f5", "f9", "f4"),
        ("pso:w=0.3:c1=1:c2=1:limit=2:label=pso", "gwo", "ssa", "lssa", "gssa"),
        30,
        1000,
        30,
        "The paper states neither the population nor the iterations; 30 and 1000 are assumed. Its ISSA is lssa "
        "here. Rosenbrock's box is [-100, 100].",
        {"f2": 50, "f3": 100, "f5": 10},
        {"f5": (-100, 100)},
        unstated="the population or the iterations",
    ),
    Protocol(
        "wssa",
        "Sparrow search with the whale's bubble net",
        "2",
        ("f1", "f2", "f3", "f4", "f7", "f9", "f10", "f11"),
        ("gsa", "gwo", "hho", "ssa", "wssa"),
        100,
        1000,
        30,
        "The paper's 8.9e-16 on f10 is rounding error at the minimum itself.",
    ),
    Protocol(
        "msca",
        "A multi-scale sine cosine algorithm for optimization problems (Shen, Zhang, Fang and Wang)",
        "2",
        tuple(FUNCTIONS),
        ("sca", "cosca", "hsca", "mesca", "tvacpso", "gwo", "abc", "dtlbo", "msca"),
        30,
        500,
        25,
        "The paper gives f8 as the distance from its minimum, and so does this report. Its PSO is tvacpso.",
    ),
)
PROTOCOLS = {protocol.name: protocol for protocol in _ALL}
