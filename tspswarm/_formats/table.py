"""A table of coordinates as a problem."""

import itertools
import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from tspswarm._core.errors import InputError
from tspswarm._formats import numerals
from tspswarm._formats.columns import Columns, choose, role
from tspswarm._formats.grid import Grid, Row
from tspswarm._formats.numerals import is_numeric
from tspswarm._problem.metrics import METRICS
from tspswarm._problem.problem import Problem
from tspswarm._problem.validation import MAX_POINTS, check_size

_TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "average", "合计", "总计", "итого"}
_MISSING = {"nan", "na", "n/a", "#n/a", "null", "none", "-", "?"}


def read_table(
    grid: Grid,
    name: str,
    metric: str | None,
    columns: Sequence[str | int] | None,
    label: str | int | None,
    mark: str | None,
) -> Problem:
    above = next((i for i, row in enumerate(grid.head) if _is_city(row)), len(grid.head))
    titles_with_digits = sum(any(map(str.isdigit, "".join(row.cells))) for row in grid.head[:above])
    if grid.exceeds(MAX_POINTS + titles_with_digits):
        check_size(MAX_POINTS + 1, matrix=False, partial=True)
    rows = list(grid.rows())
    if grid.delimiter == " ":
        rows = _rejoin_names(rows)
    header, rows, skipped = _split_header(rows, grid.delimiter)
    _check_widths(header, rows, grid.delimiter)
    chosen = choose(header, rows, columns, label, metric is not None and METRICS[metric].geographic)
    _check_ends(header, rows, chosen)
    headings = [repr(header[c]) if c < len(header) and header[c] else str(c + 1) for c in chosen.coordinates]
    labels = _labels(rows, chosen)
    cells = [[row.cell(column) for row in rows] for column in chosen.coordinates]
    mark = mark or numerals.decimal_mark(cells, grid.delimiter)
    angles = chosen.geographic or any("°" in column[0] for column in cells)
    if angles and not (chosen.geographic or metric):
        raise InputError("It holds angles. Pass --metric great-circle, and --columns with latitude first.")
    metric = metric or ("great-circle" if angles else "euclidean")
    points = []
    for heading, column in zip(headings, cells, strict=True):

        def place(i: int, heading: str = heading) -> str:
            return f"Line {rows[i].line}{f' (row {labels[i]!r})' if labels else ''}, column {heading},"

        points.append(numerals.parse(column, mark, place, numerals.degrees if angles else numerals.value))
    problem = Problem.from_coordinates(np.column_stack(points), metric=metric, labels=labels, name=name)
    axes = "latitude and longitude" if metric == "great-circle" else "coordinates"
    facts = [grid.description, f"{axes} from columns {', '.join(headings)}"]
    if (c := chosen.label) is not None:
        facts.append(f"names from column {repr(header[c]) if c < len(header) and header[c] else c + 1}")
    else:
        facts.append("cities numbered by row")
    facts += ["decimal commas"] * (mark == ",") + skipped_lines(skipped)
    return replace(problem, reading="; ".join(facts))


def skipped_lines(rows: list[Row]) -> list[str]:
    lines = ", ".join(str(row.line) for row in rows[:5]) + ", ..." * (len(rows) > 5)
    return [f"title or comment skipped on line{'s' * (len(rows) > 1)} {lines}"] if rows else []


def typed_labels(names: list[str]) -> list[Hashable]:
    """Names as integers, if all of them are whole numbers. Codes such as 007 and 1E3 stay as they are."""
    numbers: list[Hashable] = []
    for name in names:
        if re.fullmatch(r"0\d+|\d[eE]\d+", name) or (number := numerals.whole_number(name)) is None:
            return list(names)
        numbers.append(number)
    return numbers


def _numbers_in(row: Row) -> int:
    return sum(map(is_numeric, row.cells))


def _rejoin_names(rows: list[Row]) -> list[Row]:
    """Splitting at spaces cuts a name such as New York in two."""
    data = [row for row in rows[:200] if _numbers_in(row) >= 2 and row.cells[0] != "#"]
    if not data:
        return rows
    widths = {len(row.cells) for row in rows if row.line >= data[0].line}
    headed = any(widths == {len(row.cells) - (row.cells[0] == "#")} for row in rows[:200] if row.line < data[0].line)
    if headed or (len(widths) == 1 and all(len(row.cells) - _numbers_in(row) < 2 for row in data)):
        return rows
    joined = []
    for row in rows:
        if _numbers_in(row) >= 2 and row.cells[0] != "#":
            runs = itertools.groupby(row.cells, is_numeric)
            row = Row(row.line, [c for number, run in runs for c in (run if number else [" ".join(run)])])
        joined.append(row)
    return joined


def _split_header(rows: list[Row], delimiter: str) -> tuple[list[str], list[Row], list[Row]]:
    """The headings, the rows of cities, and the rows that are titles or comments."""
    headed = (i for i, row in enumerate(rows[:30]) if _announces_coordinates(row))
    first = next(headed, -1) + 1 or next((i for i, row in enumerate(rows) if _is_city(row)), None)
    if first is None or first == len(rows):
        raise InputError("No row holds two numbers, so it is neither a table of cities nor a TSPLIB file.")
    above = rows[:first]
    comments = [row for row in rows[first:] if row.cells[0].startswith("#") and not _is_city(row)]
    comments = [row for row in comments if delimiter == " " or len(row.cells) == 1]
    lines = {row.line for row in comments}
    cities = [row for row in rows[first:] if row.line not in lines]
    if not cities:
        raise InputError("There are no cities.")
    header: list[str] = []
    if above and (_announces_coordinates(above[-1]) or _is_header(above[-1], cities[0], delimiter)):
        header = above.pop().cells
        header = header[1:] if header[0] == "#" and len(header) > len(cities[0].cells) else header
    elif len(cities) > 1 and cities[0].cells in (["", "0", "1"], ["", "0", "1", "2"]):  # pandas' own headings.
        comments.insert(0, cities.pop(0))
    headless = False  # Whether something that looks like a header has been passed.
    for row in above:
        if len(row.cells) == 1 and row.cells[0] == str(len(cities)):  # A count of the rows to come.
            continue
        alike = sum(is_numeric(a) and is_numeric(b) for a, b in zip(row.cells, cities[0].cells, strict=False))
        damaged = alike >= (2 if header else 1) or (not header and (headless or _numbers_in(row) == len(row.cells)))
        headless |= delimiter != " " and len(row.cells) == len(cities[0].cells)
        if damaged and row.cells[0] != "#" and len(row.cells) <= len(cities[0].cells):
            raise InputError(f"Line {row.line} is neither a title nor a whole row: {' '.join(row.cells)[:60]!r}.")
    return header, cities, above + comments


def _announces_coordinates(row: Row) -> bool:
    roles = set(map(role, row.cells))
    return {"latitude", "longitude"} <= roles or ({"x", "y"} <= roles and _numbers_in(row) < 2)


def _is_city(row: Row) -> bool:
    return row.cells[0] != "#" and _numbers_in(row) >= 2


def _is_header(row: Row, city: Row, delimiter: str) -> bool:
    if any(cell.casefold() in _MISSING for cell in row.cells):
        raise InputError(f"Line {row.line} has a missing value: {' '.join(row.cells)[:60]!r}.")
    if _numbers_in(row):
        return False
    if delimiter == " ":
        return len(row.cells) - (row.cells[0] == "#") == len(city.cells)
    return len(row.cells) > 1 and len(row.cells) >= len(city.cells)


def _check_widths(header: list[str], rows: list[Row], delimiter: str) -> None:
    """An extra or a missing delimiter shifts cells into the wrong column."""
    widths = [len(row.cells) for row in rows]
    usual = len(header) or max(set(widths[:200]), key=widths[:200].count)
    nameless = header and role(header[0]) in ("x", "y", "latitude", "longitude")
    if nameless and set(widths) == {usual + 1} and not is_numeric(rows[0].cells[0]):
        header.insert(0, "")  # R gives no heading to its row names.
        return
    for row in rows:
        extra = row.cells[usual:]
        if (extra and delimiter and (header or any(map(is_numeric, extra)))) or (
            delimiter == " " and len(row.cells) < usual
        ):
            hint = " Are there decimal commas, or a comma in a name?" if delimiter == "," else ""
            raise InputError(f"Line {row.line} has {len(row.cells)} cells where {usual} are expected.{hint}")


def _check_ends(header: list[str], rows: list[Row], chosen: Columns) -> None:
    """The first row may be a city that passes for a header, and the last a sum that passes for a city."""
    headings = [header[column] for column in chosen.coordinates if column < len(header) and header[column]]
    if len(set(headings)) < len(headings) and role(headings[0]) is None:
        raise InputError(f"The row {' '.join(header)[:60]!r} is neither a header nor a city with coordinates.")
    if rows[-1].cells[0].casefold().rstrip(":：") in _TOTALS:
        raise InputError(
            f"Line {rows[-1].line} is headed {rows[-1].cells[0]!r}. Remove it, or rename it if it is a city."
        )


def _labels(rows: list[Row], chosen: Columns) -> list[Hashable] | None:
    if chosen.label is None:
        return None
    lines: dict[str, int] = {}
    for row in rows:
        name = row.cell(chosen.label)
        if not name or lines.setdefault(name, row.line) != row.line:
            fault = f"repeats the name {name!r} of line {lines[name]}" if name else "has no name"
            raise InputError(f"Line {row.line} {fault}. Choose another column with --label, or pass --label none.")
    return typed_labels(list(lines))
