"""The `Solution` class."""

from collections.abc import Hashable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from tspswarm._core.arrays import Ints
from tspswarm._core.display import html_card, html_sketch, number
from tspswarm._core.history import History
from tspswarm._problem.problem import Problem

ANIMATED_CITIES = 20_000  # Up to this size, a solution keeps its earlier tours.


@dataclass(frozen=True)
class Stage:
    """The best length when a stage ended, and the seconds from the start of the solve until then.

    The length is None if every tour so far used a missing road.
    """

    name: str
    length: float | None
    seconds: float


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A route, and how it was found.

    `tour` lists each city once, as 0-based indices. Unless `open`, the route returns to its first city.
    `iterations` and `evaluations` count the optimizer's work only. `notes` holds what a reader should know.
    """

    problem: Problem
    tour: Ints
    length: float
    open: bool
    algorithm: str
    refine: str
    seed: int
    seconds: float
    iterations: int
    evaluations: int
    stop_reason: str
    stages: tuple[Stage, ...]
    history: History
    lower_bound: float | None = None
    notes: tuple[str, ...] = ()
    _snapshots: tuple[tuple[str, Ints], ...] = ()

    @property
    def labels(self) -> list[Hashable]:
        """The cities in visiting order, by their names in the input."""
        return [self.problem.labels[city] for city in self.tour.tolist()]

    @property
    def optimum(self) -> int | None:
        """The published optimum, if this is a closed tour of a TSPLIB instance."""
        return None if self.open else self.problem.optimum

    @property
    def gap_percent(self) -> float | None:
        return None if self.open else self.problem._gap_percent(self.length)

    @property
    def method(self) -> str:
        """Everything that ran, such as "issa + local search + Lin-Kernighan"."""
        return " + ".join(stage.name for stage in self.stages if not stage.name.endswith(("keys", "tour")))

    def walk(self) -> list[Hashable]:
        """The labels along the route, with the return. On a road graph, every node that it passes."""
        stops = self._stops.tolist()
        roads = self.problem._roads
        return roads.walk(stops) if roads else [self.problem.labels[city] for city in stops]

    def to_graph(self) -> Any:
        """The route as a networkx DiGraph, with `order` and `pos` on nodes and `weight` on edges."""
        import networkx as nx

        graph, labels, positions = nx.DiGraph(name=self.problem.name), self.labels, self.problem._positions
        for place, (label, city) in enumerate(zip(labels, self.tour, strict=True)):
            graph.add_node(
                label, order=place, **({} if positions is None else {"pos": tuple(positions[city].tolist())})
            )
        if len(labels) > 1:
            legs = self.problem._legs(self.tour, self.open).tolist()
            graph.add_weighted_edges_from(zip(labels, [*labels[1:], labels[0]], legs, strict=False))
        return graph

    def to_dict(self) -> dict[str, Any]:
        """What `tspswarm solve --json` prints."""
        return {
            "instance": self.problem.name,
            "cities": len(self.problem),
            "read_as": "; ".join(filter(None, [self.problem._summary, self.problem._reading])),
            **{name: getattr(self, name) for name in _FIELDS},
            "stages": [asdict(stage) for stage in self.stages],
            "notes": list(self.notes),
            "tour": [json_label(label) for label in self.labels],
        }

    @property
    def _stops(self) -> Ints:
        return self.tour if self.open or len(self.tour) == 1 else np.append(self.tour, self.tour[0])

    @property
    def _verdict(self) -> str:
        """The length, with what is known of its distance from the best."""
        text = number(self.length) + " km" * (self.problem.metric == "great-circle")
        if self.gap_percent is not None:
            return text + (
                f", {self.gap_percent:.3g}% above the optimum {self.optimum}" if self.gap_percent else ", optimal"
            )
        return text + ", optimal" * (self.stop_reason == "optimal" or self.lower_bound == self.length)

    def __repr__(self) -> str:
        return f"Solution({self.problem.name!r}: length {self._verdict}; {self.method}; seed {self.seed})"

    def _repr_html_(self) -> str:
        facts: list[tuple[str, object]] = [("Problem", f"{self.problem.name}: {self.problem._summary}")]
        facts += [("Path length" if self.open else "Length", self._verdict), ("Seed", self.seed)]
        facts += [("Lower bound", number(self.lower_bound))] if self.lower_bound is not None else []
        facts += [
            (s.name, f"{number(s.length) if s.length is not None else 'no route'} at {s.seconds:.2f} s")
            for s in self.stages
        ]
        return html_card(
            facts + [("Note", note) for note in self.notes], html_sketch(self.problem._positions, self._stops)
        )


_FIELDS = (
    *("algorithm", "refine", "method", "seed", "open", "length", "optimum", "gap_percent", "lower_bound"),
    *("seconds", "iterations", "evaluations", "stop_reason"),
)


def json_label(label: Hashable) -> int | str:
    return label if type(label) is int else str(label)
