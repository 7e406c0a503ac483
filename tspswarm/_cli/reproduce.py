"""`tspswarm reproduce`."""

import importlib.util
import logging
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from tspswarm._cli import options
from tspswarm._core.errors import one_of, whole


def command(
    paper: Annotated[str, typer.Argument(help="issa, missa, gssa, wssa, msca, tsp51, ranking or all.")],
    runs: Annotated[int | None, Option(metavar="N", help="Runs of each algorithm; the paper's own by default.")] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where reports and runs go; the same command resumes.")] = Path(
        "reproduction"
    ),
    seed: Annotated[int, Option(metavar="N", help="The seed of every study.")] = 0,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    quiet: options.Quiet = False,
) -> None:
    """Run a paper's experiments and report them beside its published figures."""
    from tspswarm._papers import REPORTS
    from tspswarm._papers.report import Report

    chosen = list(REPORTS) if one_of("paper", paper, [*REPORTS, "all"]) == "all" else [paper]
    if paper == "all" and importlib.util.find_spec("minionpy") is None:
        chosen.remove("ranking")
        logging.getLogger("tspswarm").warning('The ranking is left out. For it: pip install "tspswarm[suites]"')
    runs = None if runs is None else whole("runs", runs, 2)
    shared = {"seed": whole("seed", seed, 0), "jobs": jobs, "scheduler": scheduler, "progress": not quiet}
    for name in chosen:
        report = Report(out.expanduser() / name, runs, shared)
        try:
            summary = REPORTS[name](report)
        except KeyboardInterrupt:
            logging.getLogger("tspswarm").warning(
                "Interrupted. The finished runs are stored; the same command resumes."
            )
            raise
        print(f"{name}: {summary} Report: {report.write()}", flush=True)
