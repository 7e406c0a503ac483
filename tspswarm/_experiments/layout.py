"""A comparison as a sequence of sentences and tables, the same in every output format."""

from typing import TYPE_CHECKING, Any

from tspswarm._core.tables import Table
from tspswarm._experiments.statistics import ALPHA

if TYPE_CHECKING:
    from tspswarm._experiments.comparison import Comparison


def layout(comparison: "Comparison") -> list[str | Table]:
    parts: list[str | Table] = [_heading(comparison), results_table(comparison)]
    if comparison.tests:
        parts += [
            f"Rank-sum tests, with Holm's correction on each problem, at {ALPHA}. Effect: the chance that a beats b.",
            Table(
                ["problem", "a", "b", "p", "corrected p", "effect", "better"],
                [
                    [
                        t["problem"],
                        t["a"],
                        t["b"],
                        f"{t['p_value']:.2g}",
                        f"{t['p_holm']:.2g}",
                        f"{t['effect']:.2f}",
                        t["winner"] or "tie",
                    ]
                    for t in comparison.tests
                ],
                names=3,
            ),
        ]
    if comparison.tests and (len(comparison.problems) > 1 or len(comparison.algorithms) > 2):
        parts.append(standings_table(comparison))
    if comparison.friedman_p is not None:
        parts.append(f"Friedman's test across problems: p = {comparison.friedman_p:.2g}.")
    return [*parts, *comparison.notes]


def _heading(comparison: "Comparison") -> str:
    settings = vars(comparison._settings)
    given = [
        f"{name.replace('_', ' ')} {settings[name]}"
        for name in ("population", "iterations", "evaluations", "time_limit", "target")
        if settings[name] is not None
    ]
    if any(problem["kind"] == "instance" for problem in comparison._problems.values()):
        given.append(f"refine {settings['refine']}")
    return f"Settings: {', '.join([*given, f'seed {comparison.seed}'])}."


def results_table(comparison: "Comparison") -> Table:
    def row(result: dict[str, Any]) -> list[Any]:
        gap = result["gap"] if result["gap_percent"] is None else f"{result['gap_percent']:.2f}%"
        return [*(result[name] for name in names), gap, round(sum(result["evaluations"]) / result["runs"])]

    names = ["problem", "algorithm", "runs", "best", "worst", "mean", "median", "std", "optimum"]
    return Table([*names, "mean gap", "evaluations"], [row(result) for result in comparison.results], names=2)


def standings_table(comparison: "Comparison") -> Table:
    ordered = sorted(comparison.standings, key=lambda standing: standing["mean_rank"] or 0)
    rows = [
        [s["algorithm"], s["mean_rank"] and f"{s['mean_rank']:.2f}", s["wins"], s["ties"], s["losses"]] for s in ordered
    ]
    return Table(["algorithm", "mean rank", "wins", "ties", "losses"], rows)
