"""A paper's table of results on functions beside ours, and the shift test that it lacks."""

from collections import Counter
from collections.abc import Iterable
from functools import partial
from typing import Any

from tspswarm._core.tables import Table
from tspswarm._experiments.comparison import Comparison, only_algorithms, study_of
from tspswarm._papers.protocols import CONTROLS, Protocol
from tspswarm._papers.published import RULE, Cell, published, verdict
from tspswarm._papers.report import Report
from tspswarm._plotting.curves import plot_convergence
from tspswarm._swarm.registry import ALGORITHMS

_VERDICTS = ("agrees", "better", "worse", "flagged")


def reproduce(protocol: Protocol, report: Report) -> str:
    study, summary = results(protocol, report)
    return f"{summary} {shift_test(protocol, report, study)}"


def run(
    protocol: Protocol, report: Report, name: str, problems: list[Any], algorithms: Iterable[str], **more: Any
) -> Comparison:
    sizes = {"population": protocol.population, "iterations": protocol.iterations}
    return report.study(name, problems, list(algorithms), protocol.runs, **sizes, **more)


def by_function(study: Comparison) -> dict[tuple[str, str], dict[str, Any]]:
    """The results by function number and algorithm."""
    problems = study_of(study).problems
    return {(problems[result["problem"]]["function"], result["algorithm"]): result for result in study.results}


def without_controls(study: Comparison) -> Comparison:
    return only_algorithms(study, [label for label in study.algorithms if label not in CONTROLS])


def results(protocol: Protocol, report: Report) -> tuple[Comparison, str]:
    """Returns the study, with the controls in it, and a sentence."""
    study = run(protocol, report, "results", protocol.problems(False), [*protocol.algorithms, *CONTROLS])
    own, ours = without_controls(study), by_function(study)
    first = protocol.functions[0]
    facts = []
    for label, description in study_of(own).algorithms.items():
        result = ours[first, label]
        facts.append(
            [label, ALGORITHMS[description["name"]].status, round(sum(result["evaluations"]) / result["runs"])]
        )
    report.add(
        f"# {protocol.title}",
        f"Population {protocol.population}, {protocol.iterations} iterations, {report.runs or protocol.runs} runs "
        f"(the paper: {protocol.runs}), seed {study.seed}. {protocol.remarks}",
        Table(["algorithm", "our version is", "evaluations a run"], facts),
        "Where our version is interpreted or reconstructed, a mismatch may be due to our reading.",
        f"## Table {protocol.table}: results",
    )
    verdicts = add_cells(protocol, report, published(protocol.name, protocol.table), own)
    report.add("## Convergence")
    report.figure("convergence", "Convergence", [partial(plot_convergence, own, problem=name) for name in own.problems])
    everyone, proposed = sum(verdicts.values(), Counter()), verdicts[protocol.name]
    counts = [f"{tally['agrees']} of {tally.total() - tally['flagged']}" for tally in (everyone, proposed)]
    return study, f"{counts[0]} published figures agree, and {counts[1]} for {protocol.name} itself."


def add_cells(protocol: Protocol, report: Report, cells: list[Cell], study: Comparison) -> dict[str, Counter[str]]:
    """Set published cells beside ours, and return each algorithm's verdicts."""
    ours, verdicts = by_function(study), {name: Counter[str]() for name in study.algorithms}
    statistics = list(dict.fromkeys(cell.statistic for cell in cells))
    rows: dict[tuple[str, str], list[Any]] = {}
    for cell in cells:
        result, minimum = ours[cell.function, cell.algorithm], protocol.function(cell.function).minimum
        value = result["std"] ** 2 if cell.statistic == "variance" else result[cell.statistic]
        if (protocol.name, cell.function, cell.statistic) == ("msca", "f8", "mean"):
            value, minimum = value - minimum, 0.0
        verdicts[cell.algorithm][word := verdict(cell, value, minimum)] += 1
        rows.setdefault((result["problem"], cell.algorithm), []).extend([cell.value, value, word])
    headings = [heading for name in statistics for heading in (f"published {name}", f"our {name}", "verdict")]
    report.add(
        RULE,
        Table(
            ["algorithm", *_VERDICTS],
            [[name, *(tally[word] for word in _VERDICTS)] for name, tally in verdicts.items() if tally],
        ),
        Table(["function", "algorithm", *headings], [[*key, *row] for key, row in rows.items()], names=2),
    )
    add_flags(report, cells)
    return verdicts


def add_flags(report: Report, cells: list[Cell]) -> None:
    if flagged := [
        [cell.function, cell.algorithm, cell.statistic, cell.value, cell.flag] for cell in cells if cell.flag
    ]:
        report.add(
            "Published figures that cannot be right:",
            Table(["function", "algorithm", "figure", "printed", "why"], flagged, names=3),
        )


def shift_test(protocol: Protocol, report: Report, plain: Comparison) -> str:
    shifted = run(protocol, report, "shifted", protocol.problems(True), [*protocol.algorithms, *CONTROLS])
    before, after = by_function(plain), by_function(shifted)
    errors = [
        [
            number,
            name,
            *(max(side[number, name]["median"] - side[number, name]["optimum"], 0.0) for side in (before, after)),
        ]
        for number, name in before
    ]
    standings = [
        [
            a["algorithm"],
            *(cell for s in (a, b) for cell in (f"{s['mean_rank']:.2f}", f"{s['wins']}/{s['ties']}/{s['losses']}")),
        ]
        for a, b in zip(plain.standings, shifted.standings, strict=True)
    ]
    report.add(
        "## The shift test",
        "The paper does not have this. Each minimiser is moved off the origin and the diagonal, in the same box, "
        "and two "
        "controls join: differential evolution and uniform sampling. Wins, ties and losses count rank-sum tests "
        "against "
        "every other algorithm on every function, with Holm's correction.",
        Table(["algorithm", "mean rank", "win/tie/loss", "mean rank, shifted", "win/tie/loss, shifted"], standings),
        f"Friedman's test: p = {plain.friedman_p:.2g}; shifted, p = {shifted.friedman_p:.2g}.",
        Table(["function", "algorithm", "median above the minimum", "the same, shifted"], errors, names=2),
    )
    report.figure(
        "shifted",
        "Convergence on shifted functions",
        [partial(plot_convergence, shifted, problem=name) for name in shifted.problems],
    )
    places = []
    for study in (plain, shifted):
        ranks = {standing["algorithm"]: standing["mean_rank"] for standing in study.standings}
        places.append(1 + sum(rank < ranks[protocol.name] for rank in ranks.values()))
    return f"Of {len(plain.algorithms)} algorithms it ranks number {places[0]}, and {places[1]} once shifted."
