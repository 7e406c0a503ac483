"""tspswarm as a method of networkx's `traveling_salesman_problem`."""

from collections.abc import Hashable
from typing import Any

from tspswarm._problem.problem import Problem
from tspswarm._solver.solve import solve


def networkx_method(
    graph: Any, weight: str = "weight", source: Hashable | None = None, **options: Any
) -> list[Hashable]:
    """A cycle of nodes, with the first repeated at the end. `options` go to `solve`.

    Pass it as `nx.approximation.traveling_salesman_problem(G, method=ts.networkx_method)`.
    """
    # networkx hands over a complete graph whose lengths are called "weight", whatever the user's were.
    if not any(weight in data for *_, data in graph.edges(data=True)):
        weight = "weight"
    return solve(Problem.from_graph(graph, weight=weight), start=source, **options).walk()
