"""Delimited text and workbooks as rows of cells."""

import contextlib
import csv
import io
import itertools
import numbers
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from tspswarm._core.errors import InputError, one_of
from tspswarm._formats.numerals import is_numeric
from tspswarm._formats.source import check_bytes
from tspswarm._problem.validation import MAX_MATRIX, MAX_POINTS, check_size

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_HEAD = 60
_ROW_WITH_A_DIGIT = re.compile(r'^(?![ \t]*#)(?=.*\d)(?:[^"\n]++|"[^"]*+"|")*+\n?', re.MULTILINE)
_INVISIBLE = " \t\n\u00a0\u3000\u200b\u200e\u200f\u2060\u202f"


class Row(NamedTuple):
    """`cells` are trimmed, end with a filled one, and are never all empty."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """`rows` starts afresh at each call, so that a large matrix is never held as text cells."""

    rows: Callable[[], Iterator[Row]]
    delimiter: str
    description: str
    text: str = ""

    def exceeds(self, count: int) -> bool:
        """Whether the text surely has more rows with numbers than `count`. Far quicker than splitting them."""
        if self.text.count("\n") < count:
            return False
        return next(itertools.islice(_ROW_WITH_A_DIGIT.finditer(self.text), count, None), None) is not None

    @cached_property
    def head(self) -> list[Row]:
        return list(itertools.islice(self.rows(), _HEAD))

    @property
    def short(self) -> bool:
        """Whether `head` is all there is."""
        return len(self.head) < _HEAD


def from_text(text: str, delimiter: str | None) -> Grid:
    if text.count("\n") > 3 * MAX_POINTS:
        raise InputError(f"It has more than {3 * MAX_POINTS:,} lines, which is the limit for a table.")
    if declared := re.match(r"(?i)\"?sep=(.)\"?\n", text):  # Excel's way to name the delimiter.
        delimiter, text = delimiter or declared[1], text[declared.end() - 1 :]
    if delimiter is not None and len(delimiter) != 1:
        delimiter = DELIMITERS[one_of("delimiter", "tab" if delimiter == "\\t" else delimiter, DELIMITERS)]
    chosen = delimiter or max([*DELIMITERS.values(), "，"], key=lambda mark: _fit(text, mark))
    name = next((name for name, mark in DELIMITERS.items() if mark == chosen), repr(chosen))
    return Grid(lambda: _split(text, chosen), chosen, f"{name}-separated", text)


def _fit(text: str, delimiter: str) -> tuple[int, int]:
    """How many of the first rows have two numbers, and how few cells still hold a delimiter."""
    sample = text[:200_000]
    rows: list[list[str]] = []
    # A stray quotation mark must not disqualify the right delimiter, which alone can report it.
    for version in (sample, sample.replace('"', "")) if delimiter in sample else ():
        with contextlib.suppress(InputError):
            rows = []
            rows.extend(row.cells[:20] for row in itertools.islice(_split(version, delimiter), _HEAD))
            break
    numeric = [list(map(is_numeric, cells)) for cells in rows]
    cells = zip(itertools.chain(*rows), itertools.chain(*numeric), strict=True)
    leftovers = sum(not number and bool(re.search(r"[,;\t|]|^\d+ +-?\d+$", cell)) for cell, number in cells)
    return sum(sum(flags) >= 2 for flags in numeric), -leftovers if rows else -len(sample)


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        if end - start > 100 * MAX_MATRIX:
            raise InputError(f"Line {text.count(chr(10), 0, start) + 1} is too long to be a row of a table.")
        yield text[start:end]
        start = end


def _split(text: str, delimiter: str) -> Iterator[Row]:
    lines = _lines(text)
    if delimiter == " ":
        lines = (" ".join(line.split()) + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(c.count("\n") and c.count(delimiter) > 1 for c in cells):
                raise InputError(f"Line {line} opens a quotation mark that swallows the next row.")
            if cells := _trimmed(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"Line {line} cannot be split into cells: {error}.") from None


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip(_INVISIBLE) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def from_workbook(data: bytes, sheet: str | None) -> Grid:
    import openpyxl

    try:
        check_bytes(sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()))
        with warnings.catch_warnings(action="ignore"):  # They concern styles, which are not read.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = {page.title: page for page in book.worksheets}
            filled = [title for title, page in pages.items() if _has_numbers(page)]
            title = one_of("sheet", sheet, pages) if sheet else (filled or list(pages))[0]
            for row in itertools.islice(_sheet_rows(pages[title]), 2):
                check_size(len(row.cells) - 1, matrix=True, partial=True)
            rows = list(_sheet_rows(pages[title]))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises whatever its zip and XML parsers do.
        raise InputError(f"It is not a readable .xlsx workbook: {error}.") from None
    others = f", the first of {len(filled)} with numbers (change with --sheet)" if len(filled) > 1 and not sheet else ""
    return Grid(lambda: iter(rows), "", f"sheet {title!r}{others}")


def _has_numbers(page: Any) -> bool:
    return any(sum(map(is_numeric, row.cells[:20])) > 1 for row in itertools.islice(_sheet_rows(page), _HEAD))


def _sheet_rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # Some programs store a wrong size, which would cut rows off.
    for line, values in enumerate(page.iter_rows(values_only=True), 1):
        if cells := _trimmed([cell_text(value) for value in values]):
            yield Row(line, cells)


def cell_text(value: object) -> str:
    """A typed cell as text that reads back exactly."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    return "" if value is None else str(value)


def from_frame(frame: Any) -> Grid:
    """A pandas frame, as if it had been saved with its header, and with its index if that names rows."""
    check_size(len(frame), matrix=False)
    header = [] if is_numbered(frame) else list(map(str, frame.columns))
    if names_rows(frame):
        header = header and [str(frame.index.name or "name"), *header]
        frame = frame.set_axis(frame.index.to_flat_index()).reset_index(allow_duplicates=True)
    values = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    rows = [Row(line, [cell_text(value) for value in row]) for line, row in enumerate(values, 2)]
    return Grid(lambda: itertools.chain([Row(1, header)] * bool(header), rows), "", "data frame")


def is_numbered(frame: Any) -> bool:
    """Whether its headings are numbers, which in a header would pass for a city."""
    return all(isinstance(heading, numbers.Real) for heading in frame.columns)


def names_rows(frame: Any) -> bool:
    return frame.index.dtype.kind not in "iu" or frame.index.name is not None
