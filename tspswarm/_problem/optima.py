"""TSPLIB's optimal lengths, for reporting only."""

import csv
import functools
from pathlib import Path


@functools.cache
def _table() -> dict[int, dict[str, int]]:
    table: dict[int, dict[str, int]] = {}
    with Path(__file__).with_name("optima.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(line for line in file if not line.startswith("#")):
            table.setdefault(int(row["cities"]), {})[row["fingerprint"]] = int(row["optimum"])
    return table


def known_optima(cities: int) -> dict[str, int]:
    """Optimal length by fingerprint, for the instances of this size."""
    return _table().get(cities, {})


def percent_above(length: float, optimum: float | None) -> float | None:
    return None if optimum is None else 100 * (length - optimum) / optimum
