"""The papers' tables, and the rule that judges our figures against them."""

import csv
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

SOLVED = 1e-8
RULE = (
    "A value is first reduced to its distance from the function's minimum; a standard deviation stays as it is, "
    "and a variance becomes one. Ours *agrees* with the published figure if, allowing for the last printed digit, "
    "they are within a factor of 10 (of 2, when both are above 1). It also counts as agreeing if they are merely "
    "*both below 1e-8*, zeros included, which says only that both solved the function. Otherwise ours is "
    "*better* or *worse*. A published figure that cannot be right is *flagged* and not judged."
)


class Cell(NamedTuple):
    """`value` is as printed. `flag` says why it cannot be right."""

    table: str
    function: str
    algorithm: str
    statistic: str
    value: str
    flag: str

    @property
    def interval(self) -> tuple[float, float]:
        """What may have been rounded or cut to the printed digits."""
        number = Decimal(self.value)
        unit = Decimal(1).scaleb(int(number.as_tuple().exponent)) if number else 0
        return float(number - unit), float(number + unit)


def published(paper: str, table: str) -> list[Cell]:
    with (Path(__file__).with_name("data") / f"{paper}.csv").open(encoding="utf-8") as file:
        rows = csv.DictReader(line for line in file if not line.startswith("#"))
        return [Cell(**row) for row in rows if row["table"] == table]


def verdict(cell: Cell, ours: float, minimum: float) -> str:
    if cell.flag:
        return "flagged"
    error, theirs = _errors(cell, ours, minimum)
    if max(error, theirs) <= SOLVED or _are_close(error, theirs):
        return "agrees"
    return "better" if error < theirs else "worse"


def agrees_only_below_floor(cell: Cell, ours: float, minimum: float) -> bool:
    """A printed 0 has no size to compare, so it always counts here."""
    is_close = float(cell.value) != 0 and _are_close(*_errors(cell, ours, minimum))
    return verdict(cell, ours, minimum) == "agrees" and not is_close


def _errors(cell: Cell, ours: float, minimum: float) -> tuple[float, float]:
    """Our distance from the minimum, and the nearest to it that the printed figure allows."""
    base = 0.0 if cell.statistic in ("std", "variance") else minimum
    power = 0.5 if cell.statistic == "variance" else 1.0
    error, low, high = (max(value - base, 0.0) ** power for value in (ours, *cell.interval))
    return error, min(max(error, low), high)


def _are_close(a: float, b: float) -> bool:
    return max(a, b) <= (2 if min(a, b) > 1 else 10) * min(a, b)
