"""The `Comparison` class."""

import csv
import io
import math
import os
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from tspswarm._core.display import html_text, plain
from tspswarm._core.errors import InputError, one_of
from tspswarm._core.tables import Table, latex_text, markdown_text
from tspswarm._experiments import statistics
from tspswarm._experiments.layout import layout
from tspswarm._experiments.runs import Run, Settings
from tspswarm._formats.files import check_output, spreadsheet_text, strict_json, write_text

TABLE_SUFFIXES = (".csv", ".json", ".md", ".tex")
_COLUMNS = ("problem", "algorithm", "runs", "best", "worst", "mean", "median", "std", "optimum", "gap", "gap_percent")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The runs of a study, and their statistics. `print` gives the tables.

    `failures` describes each run that raised an error. `interrupted` says that Ctrl-C left runs undone.
    """

    runs: tuple[Run, ...]
    failures: tuple[str, ...]
    interrupted: bool
    _settings: Settings
    _problems: dict[str, dict[str, Any]]
    _algorithms: dict[str, dict[str, Any]]
    _sources: tuple[object, ...] = ()  # Files that no output may overwrite.

    @property
    def problems(self) -> list[str]:
        return list(self._problems)

    @property
    def algorithms(self) -> list[str]:
        return list(self._algorithms)

    @property
    def seed(self) -> int:
        return self._settings.seed

    @cached_property
    def _groups(self) -> dict[str, dict[str, list[Run]]]:
        """Runs by problem and algorithm, in order, without the pairs that have none."""
        groups: dict[str, dict[str, list[Run]]] = {p: {a: [] for a in self._algorithms} for p in self._problems}
        for run in sorted(self.runs, key=lambda run: run.run):
            groups[run.problem][run.algorithm].append(run)
        filled = {problem: {a: runs for a, runs in group.items() if runs} for problem, group in groups.items()}
        return {problem: group for problem, group in filled.items() if group}

    def _choose(self, problem: object) -> str:
        if not self._groups:
            raise InputError("The comparison has no finished runs.")
        if problem is None and len(self._groups) > 1:
            raise InputError(f"Choose one with problem=: {', '.join(self._groups)}.")
        name = problem if isinstance(problem, str) or not hasattr(problem, "labels") else problem.name  # type: ignore[attr-defined]
        return next(iter(self._groups)) if problem is None else one_of("problem", str(name), self._groups)

    @cached_property
    def results(self) -> list[dict[str, Any]]:
        """One entry for each problem and algorithm. `gap` is the mean less the optimum."""
        results = []
        for problem, group in self._groups.items():
            optimum, instance = (self._problems[problem]["optimum"], self._problems[problem]["kind"] == "instance")
            for algorithm, runs in group.items():
                values = [run.value for run in runs]
                summary = statistics.summarise(values)
                gap = None if optimum is None else summary["mean"] - optimum
                percent = 100 * gap / optimum if instance and gap is not None else None
                lists = {name: [getattr(run, name) for run in runs] for name in ("evaluations", "seconds")}
                results.append(
                    {"problem": problem, "algorithm": algorithm, "runs": len(runs), **summary, "optimum": optimum}
                    | {
                        "gap": gap,
                        "gap_percent": percent,
                        "values": values,
                        **lists,
                        "seeds": [run.seed for run in runs],
                    }
                )
        return results

    @cached_property
    def tests(self) -> list[dict[str, Any]]:
        """A rank-sum test of each pair on each problem. `effect` is the chance that a run of a beats one of b."""
        samples = {
            p: {a: [run.value for run in runs] for a, runs in group.items()} for p, group in self._groups.items()
        }
        return [{"problem": p, **test} for p in samples for test in statistics.pairwise_tests(samples[p])]

    @cached_property
    def _ranking(self) -> tuple[list[float | None], float | None]:
        means = {(r["problem"], r["algorithm"]): r["mean"] for r in self.results}
        whole = [p for p, group in self._groups.items() if len(group) == len(self._algorithms)]
        if not whole:
            return [None] * len(self._algorithms), None
        ranks, p = statistics.mean_ranks([[means[problem, a] for a in self._algorithms] for problem in whole])
        return list(ranks), p

    @property
    def friedman_p(self) -> float | None:
        """Friedman's test on the means. It needs three algorithms and two problems."""
        return self._ranking[1]

    @cached_property
    def standings(self) -> list[dict[str, Any]]:
        """Each algorithm's mean rank across problems, and its wins, ties and losses in the corrected tests."""
        standings = []
        for algorithm, rank in zip(self._algorithms, self._ranking[0], strict=True):
            winners = [test["winner"] for test in self.tests if algorithm in (test["a"], test["b"])]
            wins, ties = winners.count(algorithm), winners.count(None)
            standings.append(
                {
                    "algorithm": algorithm,
                    "mean_rank": rank,
                    "wins": wins,
                    "ties": ties,
                    "losses": len(winners) - wins - ties,
                }
            )
        return standings

    @cached_property
    def notes(self) -> list[str]:
        """What a reader of the tables should know."""
        notes = ["Interrupted: only the finished runs are shown."] * self.interrupted
        if self.failures:
            notes.append(f"{len(self.failures)} of the runs failed and are left out. The first: {self.failures[0]}")
        for problem in self._groups:
            spent = {r["algorithm"]: sum(r["evaluations"]) / r["runs"] for r in self.results if r["problem"] == problem}
            most, least = max(spent, key=spent.__getitem__), min(spent, key=spent.__getitem__)
            if spent[most] > 1.05 * spent[least]:
                ratio = spent[most] / spent[least]
                notes.append(
                    f"Evaluations are unequal: {most} spent {ratio:.1f} times as many as {least}. --evaluations "
                    "makes them equal."
                )
                break
        if self._settings.refine == "none" and any(p["kind"] == "instance" for p in self._problems.values()):
            notes.append(
                "These tours come from plain random keys, as in the papers. For a good tour use `tspswarm "
                "solve`, or add --refine local or --refine full."
            )
        return notes

    def to_frame(self, *, runs: bool = False) -> Any:
        """A pandas frame with a row for each problem and algorithm, or with `runs` for each run."""
        import pandas as pd

        if runs:
            names = ["problem", "algorithm", "run", "seed", "value", "evaluations", "iterations", "seconds"]
            return pd.DataFrame([[getattr(run, name) for name in names] for run in self.runs], columns=names)
        return pd.DataFrame(self._rows(), columns=[*_COLUMNS, "evaluations", "seconds"])

    def _rows(self) -> list[list[Any]]:
        return [
            [*(r[name] for name in _COLUMNS), *(sum(r[name]) / r["runs"] for name in ("evaluations", "seconds"))]
            for r in self.results
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `tspswarm compare --json` prints."""
        head = {
            "format": "tspswarm-comparison",
            "format_version": 1,
            "seed": self.seed,
            "settings": asdict(self._settings),
        }
        tables = {name: getattr(self, name) for name in ("results", "tests", "standings", "friedman_p", "notes")}
        return head | tables | {"failures": list(self.failures), "interrupted": self.interrupted}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the tables as .csv, .json, .md or .tex, by the path's extension."""
        target = check_output(path, TABLE_SUFFIXES, self._sources)
        suffix = target.suffix.lower()
        if suffix == ".json":
            text = strict_json(self.to_dict())
        elif suffix == ".csv":
            text = self._csv()
        else:
            table, words = (Table.markdown, markdown_text) if suffix == ".md" else (Table.latex, latex_text)
            text = "\n\n".join(table(part) if isinstance(part, Table) else words(plain(part)) for part in layout(self))
        write_text(target, text.rstrip("\n") + "\n")

    def _csv(self) -> str:
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow([*_COLUMNS, "evaluations", "seconds"])
        for problem, algorithm, *numbers in self._rows():
            known = (None if number is None or math.isnan(number) else number for number in numbers)
            writer.writerow([spreadsheet_text(problem), spreadsheet_text(algorithm), *known])
        return text.getvalue()

    def __str__(self) -> str:
        return "\n\n".join(part.text() if isinstance(part, Table) else plain(part) for part in layout(self))

    def __repr__(self) -> str:
        return f"Comparison({len(self.runs)} runs of {', '.join(self._algorithms)} on {', '.join(self._problems)})"

    def _repr_html_(self) -> str:
        parts = (part.html() if isinstance(part, Table) else f"<p>{html_text(part)}</p>" for part in layout(self))
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
