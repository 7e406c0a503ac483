"""`load`: whatever a user has, as a problem."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from tspswarm._core.errors import InputError, MissingFileError, nearest, one_of
from tspswarm._formats import grid, tsplib
from tspswarm._formats.bundled import bundled_instances
from tspswarm._formats.doubts import warn_of_doubts
from tspswarm._formats.matrix import find_layout, is_matrix, read_matrix
from tspswarm._formats.sections import is_tsplib
from tspswarm._formats.source import decode, read_bytes
from tspswarm._formats.table import read_table
from tspswarm._problem.metrics import METRICS
from tspswarm._problem.problem import Problem
from tspswarm._problem.validation import float_array

_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


@dataclass(frozen=True)
class _Options:
    metric: str | None
    columns: Sequence[str | int] | None
    label: str | int | None
    matrix: bool | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None

    def allow_only(self, what: str, *names: str) -> None:
        for name, value in vars(self).items():
            if value is not None and name not in names:
                raise InputError(f"The option --{name} does not apply to {what}.")


def load(
    source: Any,
    *,
    metric: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    label: str | int | None = None,
    matrix: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Problem:
    """Make a problem from a path, a bundled instance's name, "-" for standard input, or an object.

    Files may be TSPLIB, delimited text or .xlsx, and gzipped. Objects may be arrays, lists, pandas frames,
    networkx graphs and tsplib95 problems. The options settle what the data leaves open:

    metric: how to measure between coordinates, such as "euclidean", "great-circle" or "EUC_2D".
    columns, label: the columns of coordinates and of names, by heading or by number from 1.
    matrix: whether the numbers are distances.
    delimiter, decimal ("point" or "comma"), encoding, sheet: how the file was saved.
    """
    if metric is not None:
        spelling = {name.casefold(): name for name in METRICS}
        metric = one_of("metric", spelling.get(str(metric).casefold(), metric), METRICS)
    mark = None if decimal is None else _MARKS[one_of("decimal mark", decimal, _MARKS)]
    columns = columns.split(",") if isinstance(columns, str) else columns
    options = _Options(metric, columns, label, matrix, delimiter, mark, encoding, sheet)
    if isinstance(source, Problem):
        options.allow_only("a Problem")
        return source
    problem = _from_file(source, options) if isinstance(source, str | os.PathLike) else _from_object(source, options)
    warn_of_doubts(problem)
    return problem


@contextlib.contextmanager
def blaming(path: object) -> Iterator[None]:
    """Put a file's name before any complaint about it."""
    name = "standard input" if str(path) == "-" else path
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: There is not enough memory to read it.") from None


def locate(source: str | os.PathLike[str]) -> Path:
    """A file of that name comes before a bundled instance."""
    path = Path(os.path.expanduser(source))
    if str(source) == "-" or (os.path.exists(path) and not path.is_dir()):
        return path
    instances = bundled_instances()
    for name, file in instances.items():
        if str(source).casefold() == name.casefold():
            return file
    if os.path.exists(path):
        return path
    close = nearest(path.stem, instances)
    hint = f"Did you mean the bundled {close[0]}?" if close else f"The bundled ones are {', '.join(instances)}."
    raise MissingFileError(f"{source}: There is no such file or bundled instance. {hint}")


def _from_file(source: str | os.PathLike[str], options: _Options) -> Problem:
    path = locate(source)
    name = "stdin" if str(path) == "-" else Path(path.name.removesuffix(".gz")).stem
    origin = "-" if str(path) == "-" else os.path.abspath(path)
    with blaming(source):
        data = read_bytes(path)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("It is an .xls or password-protected workbook. Save it as plain .xlsx or as CSV.")
        if data.startswith(b"PK\x03\x04"):
            options.allow_only("a workbook", "metric", "columns", "label", "matrix", "decimal", "sheet")
            return replace(_from_grid(grid.from_workbook(data, options.sheet), name, options), source=origin)
        text, guess = decode(data, options.encoding)
        del data
        if not text or text.isspace():
            raise InputError("It is empty.")
        if is_tsplib(text):
            options.allow_only("a TSPLIB file", "metric", "encoding")
            problem = tsplib.read_problem(text, name, options.metric)
        elif options.sheet is not None:
            raise InputError("The option --sheet does not apply to a text file.")
        else:
            problem = _from_grid(grid.from_text(text, options.delimiter), name, options)
    return replace(problem, reading="; ".join(filter(None, [problem.reading, guess])), source=origin)


def _from_grid(cells: grid.Grid, name: str, options: _Options) -> Problem:
    # Numbers that were stored as numbers are spelt by Python.
    typed = not cells.delimiter and not any("," in cell for row in cells.head for cell in row.cells[1:])
    mark = options.decimal or ("." if typed else None)
    layout = find_layout(cells)
    matrix = options.matrix
    if matrix is None:
        matrix = layout is not None and not options.columns and is_matrix(cells, layout)
    if not matrix:
        return read_table(cells, name, options.metric, options.columns, options.label, mark)
    if layout is None:
        raise InputError("It has no rows of distances.")
    options.allow_only("a distance matrix", "matrix", "delimiter", "decimal", "encoding", "sheet")
    return read_matrix(cells, layout, name, mark)


def _by_position(frame: Any, options: _Options) -> _Options:
    """Where a frame's headings are numbers, a number in an option is one of those, not a position."""
    if not grid.is_numbered(frame):
        return options
    first = 1 + grid.names_rows(frame)
    places = {str(heading): place for place, heading in enumerate(frame.columns, first)}
    columns = options.columns and [places[one_of("column", str(name), places)] for name in options.columns]
    label = options.label if options.label in (None, "none") else places[one_of("column", str(options.label), places)]
    return replace(options, columns=columns, label=1 if label is None and first == 2 else label)


def _from_object(source: Any, options: _Options) -> Problem:
    if hasattr(source, "is_directed"):
        options.allow_only("a graph")
        return Problem.from_graph(source)
    if hasattr(source, "fields_by_keyword"):
        options.allow_only("a tsplib95 problem", "metric")
        return tsplib.read_problem(source.render(), "problem", options.metric)
    if hasattr(source, "columns") and hasattr(source, "index"):
        options.allow_only("a data frame", "metric", "columns", "label", "matrix", "decimal")
        rows, headings = (set(map(str, names)) for names in (source.index, source.columns))
        counted = headings == set(map(str, range(source.shape[1])))
        if options.matrix or (options.matrix is None and rows == headings and (len(rows) > 3 or not counted)):
            options.allow_only("a distance matrix", "matrix")
            return Problem.from_matrix(source)
        return _from_grid(grid.from_frame(source), "points", _by_position(source, options))
    options.allow_only("an array", "metric", "matrix")
    labels = list(source) if isinstance(source, dict) else None
    array = float_array("Cities", list(source.values()) if isinstance(source, dict) else source)
    matrix = options.matrix
    if matrix is None and options.metric is None and array.ndim == 2 and array.shape[0] == array.shape[1]:
        if len(array) in (2, 3) and np.isin(array.diagonal(), (0, np.inf)).all():
            raise InputError(
                f"These {len(array)} rows could be distances or coordinates. "
                "Use Problem.from_matrix or Problem.from_coordinates."
            )
        matrix = len(array) not in (2, 3)
    if matrix:
        options.allow_only("a distance matrix", "matrix")
        return Problem.from_matrix(array, labels=labels)
    return Problem.from_coordinates(array, metric=options.metric or "euclidean", labels=labels)
