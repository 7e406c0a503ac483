"""The MSCA paper's tables 2 to 5, and its analysis of diversity."""

import itertools
from functools import partial

from tspswarm._core.tables import Table
from tspswarm._experiments.comparison import Comparison
from tspswarm._experiments.statistics import ALPHA, rank_sum
from tspswarm._papers import tables
from tspswarm._papers.protocols import PROTOCOLS
from tspswarm._papers.published import published
from tspswarm._papers.report import Report
from tspswarm._plotting.curves import plot_diversity

_PROTOCOL = PROTOCOLS["msca"]


def reproduce(report: Report) -> str:
    study, summary = tables.results(_PROTOCOL, report)
    own = tables.without_controls(study)
    _ranks(report, own)
    _rank_sums(report, own)
    _times(report, own)
    _parameters(report)
    _diagonal(report)
    report.add(
        "## Diversity", "The paper's eq 3: the mean squared distance of coordinates from the population's centroid."
    )
    spread = tables.run(_PROTOCOL, report, "diversity", ["f1", "f5", "f8", "f9"], ["sca", "msca"], diversity=True)
    report.figure("diversity", "Diversity", [partial(plot_diversity, spread, problem=name) for name in spread.problems])
    return f"{summary} {tables.shift_test(_PROTOCOL, report, study)}"


def _ranks(report: Report, study: Comparison) -> None:
    theirs = {cell.algorithm: float(cell.value) for cell in published("msca", "2 ranks")}
    ours = {standing["algorithm"]: standing["mean_rank"] for standing in study.standings}
    rows = [
        [a, theirs[a], round(rank, 2), "agrees" if abs(rank - theirs[a]) <= 1 else "differs"]
        for a, rank in ours.items()
    ]
    report.add(
        "## Table 2: mean ranks",
        "Ours rank the means, and share ranks on a tie. A rank agrees if it is within 1 of the published one.",
        Table(["algorithm", "published", "ours", "verdict"], rows),
    )


def _rank_sums(report: Report, study: Comparison) -> None:
    ours, cells, rows = tables.by_function(study), published("msca", "3"), []
    for p_value, sign in zip(cells[::2], cells[1::2], strict=True):
        own, other = (ours[sign.function, name]["values"] for name in ("msca", sign.algorithm))
        p, effect = rank_sum(own, other, exact=False)
        outcome = _outcome(p, effect)
        word = "agrees" if outcome == sign.value else "differs"
        rows.append(
            [
                sign.function,
                sign.algorithm,
                p_value.value,
                f"{p:.2g}",
                sign.value,
                outcome,
                "flagged" if sign.flag else word,
            ]
        )
    tallies = [
        [
            name,
            *(
                "/".join(str(sum(row[1] == name and row[side] == mark for row in rows)) for mark in "+=-")
                for side in (4, 5)
            ),
        ]
        for name in study.algorithms[:-1]
    ]
    report.add(
        "## Table 3: rank-sum tests",
        "MSCA against each other algorithm, at 0.05 and uncorrected, as in the paper: + where MSCA is better, - where "
        f"it is worse. A cell agrees if its outcome is the same: {sum(row[-1] == 'agrees' for row in rows)} of "
        f"{len(rows)} do. In this table alone, our p-values come from the normal approximation, as the paper's do.",
        Table(["against", "published +/=/-", "our +/=/-"], tallies),
        Table(["function", "against", "published p", "our p", "published", "ours", "verdict"], rows, names=2),
    )
    tables.add_flags(report, cells)


def _outcome(p: float, effect: float) -> str:
    if p >= ALPHA:
        return "="
    return "+" if effect > 0.5 else "-"


def _times(report: Report, study: Comparison) -> None:
    theirs = {(cell.function, cell.algorithm): float(cell.value) for cell in published("msca", "4")}
    ours = {key: sum(result["seconds"]) for key, result in tables.by_function(study).items()}
    for times in (theirs, ours):
        times |= {("total", a): sum(times[f, a] for f in _PROTOCOL.functions) for a in study.algorithms}
    rows = []
    for function, name in itertools.product(["total", *_PROTOCOL.functions], study.algorithms[1:]):
        a, b = (times[function, name] / times[function, "sca"] for times in (theirs, ours))
        rows.append([function, name, f"{a:.2f}", f"{b:.2f}", "agrees" if 0.5 <= a / b <= 2 else "differs"])
    report.add(
        "## Table 4: run times",
        "Times are relative to SCA's, since the paper's are of another program on another machine. A ratio "
        "agrees if it "
        f"is within a factor of 2. All of SCA's runs took {theirs['total', 'sca']:.0f} s there and "
        f"{ours['total', 'sca']:.1f} s here.",
        Table(["function", "algorithm", "published", "ours", "verdict"], rows, names=2),
    )


def _parameters(report: Report) -> None:
    settings = itertools.product((2, 1.5), (1, 0.5), (2.5, 2))
    names = [f"msca:lambda1={a}:beta1={b}:lambda2={c}:label={a}/{b}/{c}" for c, b, a in settings]
    study = tables.run(_PROTOCOL, report, "parameters", ["f3", "f5", "f6", "f8", "f12", "f13"], names)
    report.add(
        "## Table 5: parameters",
        "Settings are named lambda1/beta1/lambda2. The paper's text has eight and ranks 2.5/0.5/1.5 first; the "
        "copy of its "
        "table that was transcribed lacks 2/1/2.",
    )
    tables.add_cells(_PROTOCOL, report, published("msca", "5"), study)
    means = tables.by_function(study)
    rows = [
        [s["algorithm"], *(means[f, s["algorithm"]]["gap"] for f in study.problems), f"{s['mean_rank']:.2f}"]
        for s in study.standings
    ]
    report.add(
        "Our means above the minimum for all eight. Friedman's test across the functions gives p = "
        f"{study.friedman_p:.2g}.",
        Table(["setting", *study.problems, "mean rank"], rows),
    )


def _diagonal(report: Report) -> None:
    functions = ["f3", "f4", "f5", "f6"]
    study = tables.run(_PROTOCOL, report, "diagonal", functions, ["msca", "msca:start=diagonal"])
    theirs = {
        cell.function: cell.value
        for cell in published("msca", "2")
        if (cell.algorithm, cell.statistic) == ("msca", "mean")
    }
    ours = tables.by_function(study)
    report.add(
        "## A start on the diagonal",
        "If each individual of the main swarm starts with all its coordinates equal, its steps keep it on the "
        "diagonal, where "
        "these minimisers lie. The paper describes no such start; that its table arose this way is only a conjecture.",
        Table(
            ["function", "published mean", "our mean", "with a diagonal start"],
            [[f, theirs[f], *(ours[f, a]["mean"] for a in study.algorithms)] for f in functions],
        ),
    )
