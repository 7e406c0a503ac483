"""The ISSA paper's experiment on 51 cities (its section 3.4)."""

from functools import partial
from typing import Any, NamedTuple

from tspswarm._core.tables import Table
from tspswarm._experiments.comparison import Comparison, groups_of, layout_of
from tspswarm._formats.bundled import bundled_instances
from tspswarm._formats.load import load
from tspswarm._papers.report import Report
from tspswarm._plotting.curves import plot_convergence
from tspswarm._plotting.tours import plot_tour
from tspswarm._solver.solve import solve

_ALGORITHMS = ("ssa", "issa", "random")


class _Experiment(NamedTuple):
    title: str
    budget: str
    options: dict[str, Any]


_STUDIES = {
    "iterations": _Experiment("The paper's experiment", "1000 iterations", {"iterations": 1000}),
    "evaluations": _Experiment("At equal evaluations", "as many as ISSA spends above", {"evaluations": 1_050_500}),
    "local-search": _Experiment("With local search", "20 iterations", {"iterations": 20, "refine": "local"}),
}


def reproduce(report: Report) -> str:
    problem = load(bundled_instances()["eil51"])
    studies = {
        name: report.study(name, [problem], _ALGORITHMS, 10, population=500, **experiment.options)
        for name, experiment in _STUDIES.items()
    }
    claims = [
        [f"ISSA finds shorter tours than SSA ({_STUDIES[name].title.lower()})", _verdict(study)]
        for name, study in studies.items()
    ]
    report.add(
        "# SSA and ISSA on 51 cities (Li, Tong and Fu 2023)",
        "The paper gives a figure but no lengths, and names neither its instance nor its decoding. Here they are "
        "eil51, "
        "whose optimum is 426, and keys in [-1, 1] sorted in rising order. The population is 500. The control, "
        "random, samples "
        "keys blindly. Our ISSA is an interpretation of the paper.",
        "The claim *agrees* where ISSA wins the rank-sum test at 0.05, with Holm's correction.",
        Table(["claim", "verdict"], claims),
    )
    for name, study in studies.items():
        title, size, budget = _STUDIES[name]
        report.add(f"## {title}: {size}", *(part for part in layout_of(study) if isinstance(part, Table)))
        x = "evaluations" if "evaluations" in budget else "iteration"
        report.figure(name, "Convergence", [partial(plot_convergence, study, x=x)])
        best = [min(runs, key=lambda run: run.value) for runs in groups_of(study)[problem.name].values()]
        options: dict[str, Any] = {"refine": "none", "population": 500, "jobs": 1} | budget
        again = [solve(problem, run.algorithm, seed=run.seed, **options) for run in best]
        if any(solution.stop_reason == "interrupted" for solution in again):
            raise KeyboardInterrupt
        tours = [partial(plot_tour, solution) for solution in again]
        report.figure(f"{name}-tours", "The best tours", tours, (5.6, 6))
    means = ", ".join(f"{result['algorithm']} {result['mean']:.0f}" for result in studies["iterations"].results)
    return f"Mean lengths are {means}; the optimum is 426. The claim that ISSA beats SSA {claims[0][1]}."


def _verdict(study: Comparison) -> str:
    winner = next(test["winner"] for test in study.tests if (test["a"], test["b"]) == ("ssa", "issa"))
    return "agrees" if winner == "issa" else "is not borne out"
