"""The `Problem` class."""

import hashlib
import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from tspswarm._core import memory
from tspswarm._core.arrays import Floats, Ints
from tspswarm._core.display import html_card, html_sketch
from tspswarm._core.errors import InputError, nearest, one_of
from tspswarm._problem import metrics, validation
from tspswarm._problem.fixed import link_fixed_edges
from tspswarm._problem.metrics import METRICS, Distances
from tspswarm._problem.optima import known_optima
from tspswarm._problem.roads import Roads, edge_lengths, node_positions, read_roads


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Cities and the distances between them. Make one with `load` or a `from_` method.

    Cities are counted from 0; `labels[i]` is what the input calls city i.
    """

    name: str
    labels: tuple[Hashable, ...]
    metric: str
    symmetric: bool
    coordinates: Floats | None
    fixed_edges: Ints
    _distances: Distances
    _integral: bool
    _reading: str = ""
    _roads: Roads | None = None
    _source: str | None = None  # The file it came from, which no output may overwrite.

    @classmethod
    def from_coordinates(
        cls,
        coordinates: Any,
        *,
        metric: str = "euclidean",
        labels: Iterable[Hashable] | None = None,
        name: str = "points",
        fixed_edges: Any = (),
    ) -> Self:
        """Cities from n rows of 2 or 3 numbers. Geographic metrics take latitude, then longitude."""
        rule = METRICS[one_of("metric", metric, METRICS)]
        if labels is None and hasattr(coordinates, "columns") and coordinates.index.dtype.kind not in "iu":
            labels = coordinates.index
        points = validation.float_array("Coordinates", coordinates)
        if points.size and (points.ndim != 2 or points.shape[1] not in rule.axes):
            widths = " or ".join(map(str, rule.axes))
            raise InputError(f"The {metric} metric needs rows of {widths} numbers, not shape {points.shape}.")
        validation.check_size(len(points) if points.size else 0, matrix=False)
        names = validation.checked_labels(labels, len(points))
        validation.check_coordinates(points, names)
        if rule.kind == metrics.SPHERE:
            validation.check_on_earth(points, names)
        distances = Distances(rule.kind, metrics.prepare(rule.kind, points), np.empty((0, 0)))
        points.flags.writeable = False
        fixed = _checked_fixed_edges(fixed_edges, names, directed=False)
        return cls(str(name), names, metric, True, points, fixed, distances, rule.integral)

    @classmethod
    def from_matrix(
        cls,
        matrix: Any,
        *,
        labels: Iterable[Hashable] | None = None,
        name: str = "matrix",
        coordinates: Any = None,
        fixed_edges: Any = (),
    ) -> Self:
        """Cities from `matrix[a][b]`, the cost of going from a to b. `coordinates` serve only for drawing.

        `inf` means no road. Negative costs count as they are, and the diagonal is ignored.
        """
        if hasattr(matrix, "columns"):
            matrix, labels = _aligned_frame(matrix, labels)
        if isinstance(matrix, list | tuple) or getattr(matrix, "ndim", 0) > 0:
            validation.check_size(matrix.shape[0] if hasattr(matrix, "shape") else len(matrix), matrix=True)
        costs = validation.float_array("Distances", matrix)
        if costs.ndim != 2 or costs.shape[0] != costs.shape[1]:
            raise InputError(f"A distance matrix must be square, not of shape {costs.shape}.")
        names = validation.checked_labels(labels, len(costs))
        np.fill_diagonal(costs, 0.0)
        validation.check_matrix(costs, names)
        integral = all(((row == np.floor(row)) & ((abs(row) < 2**53) | np.isinf(row))).all() for row in costs)
        symmetric = np.array_equal(costs, costs.T)
        if coordinates is not None:
            coordinates = validation.float_array("Coordinates", coordinates)
            if coordinates.shape not in ((len(costs), 2), (len(costs), 3)):
                raise InputError(f"Coordinates of shape {coordinates.shape} do not fit {len(costs)} cities.")
            validation.check_coordinates(coordinates, names)
        fixed = _checked_fixed_edges(fixed_edges, names, directed=not symmetric)
        distances = Distances(metrics.MATRIX, np.empty((0, 3)), costs)
        return cls(str(name), names, "matrix", symmetric, coordinates, fixed, distances, integral)

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        *,
        weight: str | None = "weight",
        nodes: Iterable[Hashable] | None = None,
        shortest_paths: bool | None = None,
        name: str | None = None,
    ) -> Self:
        """Cities from a networkx graph: all its nodes, or the given `nodes`.

        Distances are shortest paths, unless the graph is complete and all of it is visited.
        `shortest_paths` overrides that choice.
        """
        if not hasattr(graph, "is_directed"):
            raise InputError(f"Expected a networkx graph, not {type(graph).__name__}.")
        cities = list(graph if nodes is None else nodes)
        validation.check_size(len(cities), matrix=True)
        if shortest_paths is None:
            whole_graph = len(cities) == len(graph)
            shortest_paths = not whole_graph or any(len(set(graph[a]) - {a}) < len(graph) - 1 for a in graph)
        roads = None
        if shortest_paths:
            roads = read_roads(graph, weight, cities)
            matrix = roads.shortest_paths()
        else:
            matrix = _direct_edges(graph, weight, cities)
        name = name or graph.name or "graph"
        problem = cls.from_matrix(matrix, labels=cities, name=name, coordinates=node_positions(graph, cities))
        return replace(problem, _roads=roads, _reading="shortest paths in a graph" if roads else "")

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def optimum(self) -> int | None:
        """The shortest closed tour's length, if the cities and distances are a TSPLIB instance's."""
        candidates = known_optima(len(self))
        return candidates.get(self._fingerprint) if candidates else None

    def distance(self, a: int, b: int) -> float:
        ends = validation.city_indices("The pair", [a, b], len(self))
        return self._total(metrics.pairwise(self._distances, ends[:1], ends[1:]))

    def distance_matrix(self) -> Floats:
        """All distances as a new (n, n) array."""
        memory.require(8.0 * len(self) ** 2, f"A matrix of {len(self):,} cities", "Use distance(a, b).")
        cities = np.arange(len(self), dtype=np.int64)
        matrix = np.empty((len(self), len(self)))
        for a in cities:
            matrix[a] = metrics.pairwise(self._distances, np.full_like(cities, a), cities)
        return matrix

    def tour_length(self, tour: Any, *, open: bool = False) -> float:
        """The length of a tour of 0-based indices: an int if all distances are. `open` omits the return."""
        return self._total(self._legs(validation.checked_tour(tour, self.labels), open))

    def _legs(self, tour: Ints, open: bool) -> Floats:
        legs = metrics.pairwise(self._distances, tour, np.roll(tour, -1))
        return legs[:-1] if open else legs

    def _total(self, legs: Floats) -> float:
        if not self._integral or np.isinf(legs).any():
            return math.fsum(legs)
        return int(legs.sum()) if np.abs(legs).sum() < 2**53 else sum(map(int, legs))

    def _gap_percent(self, length: float) -> float | None:
        return None if self.optimum is None else 100 * (length - self.optimum) / self.optimum

    def _find(self, label: Hashable) -> int:
        """The city with this label, or whose label prints as it does."""
        if label in self.labels:
            return self.labels.index(label)
        printed = [str(name) for name in self.labels]
        if printed.count(str(label)) == 1:
            return printed.index(str(label))
        close = nearest(label, printed[:20_000])
        hint = "Did you mean" if close else "Its cities begin"
        names = ", ".join(map(repr, close or printed[:3]))
        raise InputError(f"{self.name} has no city {label!r}. {hint} {names}{'?' if close else '.'}")

    @cached_property
    def _fingerprint(self) -> str:
        """A digest of everything that lengths depend on."""
        digest = hashlib.sha256(self.metric.encode())
        numbers: Any = self._distances.matrix if self.metric == "matrix" else self.coordinates
        digest.update(str(numbers.shape).encode())
        for block in np.array_split(numbers, 1 + numbers.size // 10**6):
            digest.update((block + 0.0).astype("<f8").tobytes())  # Adding zero turns -0.0 into 0.0.
        edges = np.sort(self.fixed_edges, axis=1) if self.symmetric else self.fixed_edges
        digest.update(str(sorted(edges.tolist())).encode())
        return digest.hexdigest()[:16]

    @property
    def _degrees(self) -> Floats | None:
        """Longitude and latitude, in that order, if the cities are places on Earth."""
        if self.coordinates is None or self.metric == "matrix" or not METRICS[self.metric].geographic:
            return None
        return metrics.decimal_degrees(self._distances.kind, self.coordinates)[:, ::-1]

    @property
    def _positions(self) -> Floats | None:
        """Where to draw each city: x to the right, y up."""
        if self._degrees is None:
            return None if self.coordinates is None else self.coordinates[:, :2]
        positions = self._degrees.copy()
        # Keep places on both sides of the date line together.
        if np.ptp(positions[:, 0] % 360) < min(180, np.ptp(positions[:, 0]) - 1):
            positions[:, 0] %= 360
        return positions

    @property
    def _summary(self) -> str:
        facts = [f"{len(self):,} {'city' if len(self) == 1 else 'cities'}"]
        if self.metric == "matrix":
            facts.append("symmetric matrix" if self.symmetric else "asymmetric matrix")
        else:
            facts.append("great-circle km" if self.metric == "great-circle" else self.metric)
        if count := len(self.fixed_edges):
            facts.append(f"{count} fixed edge{'s' * (count > 1)}")
        return ", ".join(facts)

    def __repr__(self) -> str:
        return f"Problem({self.name!r}: {self._summary})"

    def _repr_html_(self) -> str:
        facts = {"Problem": self.name, "Size": self._summary, "Read as": self._reading, "Optimum": self.optimum}
        return html_card([(k, v) for k, v in facts.items() if v], html_sketch(self._positions))


def _checked_fixed_edges(edges: Any, labels: tuple[Hashable, ...], directed: bool) -> Ints:
    pairs = validation.city_indices("fixed_edges", edges, len(labels))
    if not pairs.size:
        return pairs.reshape(0, 2)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(f"fixed_edges must be pairs of city indices, not of shape {pairs.shape}.")
    link_fixed_edges(len(labels), pairs, directed, lambda city: f"city {labels[city]!r}")
    pairs.flags.writeable = False
    return pairs


def _aligned_frame(frame: Any, labels: Iterable[Hashable] | None) -> tuple[Any, Iterable[Hashable] | None]:
    """A pandas frame with its columns in the order of its rows, and the names that it carries."""
    rows, columns = list(frame.index), list(frame.columns)
    counting = list(range(len(rows)))
    if len(rows) != len(columns) or rows == columns == counting:
        return frame, labels
    if set(map(str, rows)) == set(map(str, columns)):
        place = {str(column): i for i, column in enumerate(columns)}
        return frame.iloc[:, [place[str(row)] for row in rows]], rows if labels is None else labels
    if counting not in (rows, columns):
        raise InputError("The frame's index and columns name different cities.")
    return frame, (columns if rows == counting else rows) if labels is None else labels


def _direct_edges(graph: Any, weight: str | None, cities: list[Hashable]) -> Floats:
    if missing := [city for city in cities if city not in graph]:
        raise InputError(f"The graph has no node {missing[0]!r}.")
    part = graph.subgraph(cities)
    matrix = np.full((len(part), len(part)), np.inf)
    for pair, length in edge_lengths(part, weight).items():
        matrix[pair] = length
    place = {node: i for i, node in enumerate(part)}
    order = [place[city] for city in cities]
    return matrix[np.ix_(order, order)]
