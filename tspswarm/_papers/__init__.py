"""The papers' own experiments, and reports on them."""

from collections.abc import Callable
from functools import partial

from tspswarm._papers import msca, ranking, tables, tsp51
from tspswarm._papers.protocols import PROTOCOLS
from tspswarm._papers.report import Report

# Each fills in a report and returns a sentence that sums it up.
REPORTS: dict[str, Callable[[Report], str]] = {
    "tsp51": tsp51.reproduce,
    **{name: partial(tables.reproduce, PROTOCOLS[name]) for name in ("issa", "missa", "gssa", "wssa")},
    "msca": msca.reproduce,
    "ranking": ranking.reproduce,
}
