"""A table of distances as a problem."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tspswarm._core.arrays import Floats
from tspswarm._core.errors import InputError
from tspswarm._formats import numerals
from tspswarm._formats.columns import role
from tspswarm._formats.grid import Grid, Row
from tspswarm._formats.numerals import is_number
from tspswarm._formats.table import skipped_lines, typed_labels
from tspswarm._problem.problem import Problem
from tspswarm._problem.validation import check_size, require_matrix_room


class Layout(NamedTuple):
    titles: list[Row]
    headings: list[str]
    body: list[Row]  # Only the first rows of a large matrix.
    margin: int  # Empty columns on the left.
    named_rows: bool
    size: int

    def numbers(self, row: Row) -> list[str]:
        return row.cells[self.margin + self.named_rows :]


def find_layout(grid: Grid) -> Layout | None:
    """Where the names and numbers would be, if the grid is a matrix."""
    rows = grid.head
    first = next((i for i, row in enumerate(rows) if _holds_numbers(row)), None)
    if first is None:
        return None
    # Many matrices begin with their size.
    if len(rows) > first + 1 and rows[first].cells == [str(len(rows[first + 1].cells))]:
        first += 1
    # The first row of a triangle may hold only a name.
    if first > 1 and len(rows[first - 1].cells) == 1 and rows[first - 1].cells[0] in rows[first - 2].cells:
        first -= 1
    if _numbered_headings(grid, rows[first], rows[first + 1 :]):
        first += 1
    titles, body = rows[:first], rows[first:]
    margin = min(next((i for i, cell in enumerate(row.cells) if cell), 0) for row in body)
    names = [row.cell(margin) for row in body]
    width = max(len(row.cells) for row in body) - margin
    headings = [cell for cell in titles[-1].cells[margin:] if cell != "#"] if titles else []
    if len(headings) < max(width - 1, 2) or (grid.delimiter == " " and len(headings) > width + 1):
        headings = []
    spelling = {name.casefold(): name for name in names}
    if len(spelling) == len(set(names)):
        headings = [spelling.get(heading.casefold(), heading) for heading in headings]
    named = 2 * sum(bool(name) and not is_number(name) for name in names) > len(names)
    if headings and not named:
        named = len(set(names)) == len(names) and set(names) <= set(headings) and "" not in names
        named = named and (not headings[0] or headings[0] not in names or len(headings) < width)
    if named and headings and (headings[0] not in names or headings[0] in headings[1:]):
        headings = headings[1:] if len(headings) >= width or not headings[0] else headings
    size = len(headings) or max(width - named, len(body) if grid.short and width - named == len(body) - 1 else 0)
    return Layout(titles[:-1] if headings else titles, headings, body, margin, named, size)


def _holds_numbers(row: Row) -> bool:
    count = sum(map(is_number, row.cells[:200]))
    return row.cells[0] != "#" and count > 0 and 2 * count >= sum(map(bool, row.cells[1:200]))


def _numbered_headings(grid: Grid, row: Row, below: list[Row]) -> bool:
    """Whether a row of numbers is the cities' ids, not their distances."""
    ids = [other.cell(0) for other in below]
    if not below or len(set(ids)) < len(ids):
        counting = False
    else:
        corner = len(row.cells) == len(below[0].cells) and not is_number(row.cells[0])
        short = len(row.cells) == len(below[0].cells) - 1
        counting = (corner or short) and ids == row.cells[corner:][: len(ids)]
    if counting or not below:
        return counting
    counts = any(row.cells == [str(i + first) for i in range(len(row.cells))] for first in (0, 1))
    if counts:
        check_size(len(row.cells), matrix=True)
    return counts and len(row.cells) > 2 and sum(1 for other in grid.rows() if other.line > row.line) == len(row.cells)


def is_matrix(grid: Grid, layout: Layout) -> bool:
    names = [row.cell(layout.margin) for row in layout.body]
    if layout.named_rows and len(names) > 1 and 2 * len(set(names) & set(layout.headings)) > len(names):
        return True
    roles = set(map(role, layout.headings[:50]))
    if layout.size < 2 or {"x", "y"} <= roles or {"latitude", "longitude"} <= roles:
        return False
    square = len(layout.body) == layout.size if grid.short else layout.size >= len(layout.body)
    cells = [[*layout.numbers(row), *[""] * layout.size] for row in layout.body]
    diagonal = {numerals.value(row[i].replace(",", "."), ".") for i, row in enumerate(cells)} if square else {1.0}
    hollow = diagonal <= {0, None, np.inf}
    wide = square and layout.size > 4 and all(map(is_number, layout.numbers(layout.body[0])))
    if layout.size <= 3 if hollow else wide and layout.size <= 12 and len(diagonal) > 1:
        raise InputError(
            f"These {layout.size} rows could be distances or coordinates. Settle it with --matrix or --no-matrix."
        )
    return hollow or wide


def read_matrix(grid: Grid, layout: Layout, name: str, mark: str | None) -> Problem:
    size = layout.size
    check_size(size, matrix=True)

    def body() -> Iterator[Row]:
        return itertools.dropwhile(lambda row: row.line < layout.body[0].line, grid.rows())

    require_matrix_room(size)
    mark = mark or numerals.decimal_mark(map(layout.numbers, body()), grid.delimiter)
    matrix = np.empty((size, size))
    rows: list[Row] = []
    for i, row in enumerate(body()):
        if i == size:
            raise InputError(f"The matrix has {size} columns, but line {row.line} starts a further row.")
        rows.append(Row(row.line, [row.cell(layout.margin)]))
        matrix[i] = _parse_row(layout, row, i, mark)
    if len(rows) < size:
        raise InputError(f"The matrix has {size} columns but only {len(rows)} rows.")
    names = [row.cells[0] for row in rows] if layout.named_rows else layout.headings
    if "" in names:
        raise InputError(f"City {names.index('') + 1} of the matrix has no name.")
    if layout.headings and names != layout.headings:
        if odd := set(names) ^ set(layout.headings):
            raise InputError(f"The rows and the columns name different cities: {min(odd)!r} is not in both.")
        place = {heading: j for j, heading in enumerate(layout.headings)}
        matrix = matrix[:, [place[city] for city in names]]
    mirrored = _fill_empty_cells(matrix, rows, names)
    problem = Problem.from_matrix(matrix, labels=typed_labels(names) or None, name=name)
    facts = [grid.description, "labelled distance matrix" if names else "bare distance matrix"]
    facts += ["one triangle, mirrored"] * mirrored + ["decimal commas"] * (mark == ",")
    return replace(problem, reading="; ".join(facts + skipped_lines(layout.titles)))


def _parse_row(layout: Layout, row: Row, index: int, mark: str) -> Floats:
    """One row's distances, with NaN for its empty cells."""
    cells, name = layout.numbers(row), row.cell(layout.margin)
    if len(cells) > layout.size:
        raise InputError(f"Line {row.line} has {len(cells)} distances for {layout.size} cities.")
    own = layout.headings.index(name) if layout.named_rows and name in layout.headings else index
    if own < len(cells) and cells[own].casefold() in ("-", "–", "—", "x"):
        cells[own] = ""
    filled = [j for j, cell in enumerate(cells) if cell] if "" in cells else range(len(cells))

    def place(k: int) -> str:
        column = repr(layout.headings[filled[k]]) if layout.headings else filled[k] + 1
        return f"Line {row.line}{f' (row {name!r})' * layout.named_rows}, column {column},"

    distances = np.full(layout.size, np.nan)
    if len(filled) == len(cells):
        distances[: len(cells)] = numerals.parse(cells, mark, place)
    else:
        distances[filled] = numerals.parse([cells[j] for j in filled], mark, place)
    return distances


def _fill_empty_cells(matrix: Floats, rows: list[Row], names: list[str]) -> bool:
    """Mirror a triangle in place, and say so. Any other empty cell off the diagonal is refused."""
    unused = not np.nan_to_num(matrix.diagonal(), posinf=0).any()
    np.fill_diagonal(matrix, 0.0)
    empty = np.isnan(matrix)
    if not empty.any():
        return False
    below = np.tri(len(matrix), k=-1, dtype=bool)
    for half in (below, below.T):
        if empty[half].all():
            if not unused:
                raise InputError(
                    "It is a triangle of distances without its diagonal. Add a 0 to each row, and a row of one 0."
                )
            matrix[half] = matrix.T[half]
            empty = np.isnan(matrix) & ~half
    if empty.any():
        a, b = np.unravel_index(empty.argmax(), empty.shape)
        where = f" (row {names[a]!r}), column {names[b]!r}" if names else f", column {b + 1}"
        raise InputError(f"Line {rows[a].line}{where}, is empty. Write inf where there is no road.")
    return True
