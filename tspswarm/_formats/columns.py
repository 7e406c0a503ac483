"""Which columns of a table hold the coordinates, and which the names."""

import itertools
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from tspswarm._core.errors import InputError, nearest
from tspswarm._formats.grid import Row
from tspswarm._formats.numerals import is_numeric, whole_number

_HEADINGS = {
    "latitude": "lat lats breite breitengrad широта",
    "longitude": "lon lons lng long länge längengrad долгота",
    "x": "x easting east 横坐标 横",
    "y": "y northing north 纵坐标 纵",
    "z": "z",
    "name": "name names label city town place location site stop address ort stadt ville nom nombre ciudad "
    "城市 名称 名字 地点 地名 城市名 城市名称 站点 название город",
    "id": "id no nr number index node 编号 序号 城市编号",
}
_ROLES = {word: role for role, words in _HEADINGS.items() for word in words.split()}
# These count wherever they stand in a heading: Chinese has no spaces, and neither has GPSLatitude.
_STEMS = {
    "latitude": re.compile("latitud|纬度|緯度|北纬"),
    "longitude": re.compile("longitud(?!inal)|经度|經度|経度|东经"),
}
_FILLER = re.compile(r"\(.*\)|\[.*\]|坐标|座標|coord(inate)?s?|decimal|degrees?|\bdeg\b|\bpos(ition)?\b")
_HOW = "Name them with --columns, such as --columns {}."


class Columns(NamedTuple):
    coordinates: list[int]
    label: int | None
    geographic: bool


def role(heading: str) -> str | None:
    """What a heading such as "Latitude (°N)", "stop_lon" or "X坐标" announces."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", unicodedata.normalize("NFKC", heading))
    words = re.findall(r"[^\W\d_]+", _FILLER.sub(" ", spaced.casefold()))
    stems = [angle for angle, stem in _STEMS.items() if stem.search(spaced.casefold())]
    if len(stems) == 1:
        return stems[0]
    roles = [_ROLES[word] for word in words if word in _ROLES]
    for angle in ("latitude", "longitude"):
        if angle in roles and not ("long" in words and len(words) > 1 and words[-1] != "long"):
            return angle
    if len(words) == 1 or (words and _ROLES.get(words[-1]) in ("name", "id", "x", "y", "z")):
        return _ROLES.get(words[-1])
    return None


def choose(
    header: list[str], rows: list[Row], wanted: Sequence[str | int] | None, label: str | int | None, on_earth: bool
) -> Columns:
    """`on_earth` says that the user has asked for a geographic metric."""
    width = max(len(header), *(len(row.cells) for row in rows))
    roles = [role(heading) for heading in header] + [None] * (width - len(header))
    named = None if label in (None, "none") else _find(label, header, width)
    if wanted is not None:
        coordinates = [_find(column, header, width) for column in wanted]
        if len(set(coordinates)) != len(coordinates) or len(coordinates) not in (2, 3):
            raise InputError(f"--columns takes two or three different columns, not {list(wanted)}.")
    else:
        coordinates = _by_heading(roles, header) or _by_content(roles, header, rows, named)
    if wanted is None and on_earth and [roles[column] for column in coordinates[:2]] == ["x", "y"]:
        coordinates = coordinates[1::-1]  # On a map, y is the latitude.
    for column in coordinates:
        if side := re.search(r"^[NSEW](?= ?\d)|(?<=[\d°'′″\" ])[NSEW]$", rows[0].cell(column)):
            roles[column] = "latitude" if side[0] in "NS" else "longitude"
    geographic = {roles[column] for column in coordinates} == {"latitude", "longitude"}
    if geographic:
        coordinates.sort(key=lambda column: roles[column] != "latitude")
    if label is None:
        named = _label(roles, rows, coordinates)
    return Columns(coordinates, named, geographic)


def _find(column: str | int | None, header: list[str], width: int) -> int:
    folded = [heading.casefold() for heading in header]
    word = str(column).strip().casefold()
    if folded.count(word) == 1:
        return folded.index(word)
    if word.isdecimal() and 1 <= int(word) <= width:
        return int(word) - 1
    names = ", ".join(map(repr, nearest(column, header) or header[:12]))
    known = f"one of {names}, or " if names else ""
    raise InputError(f"No single column is called {column!r}. Give {known}a number from 1 to {width}.")


def _by_heading(roles: list[str | None], header: list[str]) -> list[int]:
    sets = [axes for axes in (("latitude", "longitude"), ("x", "y", "z")) if set(axes[:2]) <= set(roles)]
    found = [i for axes in sets for axis in axes for i, given in enumerate(roles) if given == axis]
    if len(sets) > 1 or len({roles[i] for i in found}) < len(found):
        names = ", ".join(repr(header[i]) for i in found)
        raise InputError(f"Several columns could be the coordinates: {names}. {_HOW.format(_example(found))}")
    if not found and (lone := [header[i] for i, r in enumerate(roles) if r in ("latitude", "longitude")]):
        raise InputError(
            f"The column {lone[0]!r} has no partner headed latitude or longitude. "
            "Name both, latitude first, with --columns, and add --metric great-circle."
        )
    return found


def _by_content(roles: list[str | None], header: list[str], rows: list[Row], label: int | None) -> list[int]:
    # Half is enough: a column with faults must be reported, not passed over for another.
    sample = rows[:200]
    numeric = [
        column
        for column, given in enumerate(roles)
        if column != label
        and given not in ("name", "id")
        and 2 * sum(is_numeric(row.cell(column)) for row in sample) >= len(sample)
    ]
    if len(numeric) > 2 and _counts(rows, numeric[0]):
        del numeric[0]
    elif len(numeric) == 3 and not header and label is None and _could_be_ids(rows, numeric[0]):
        raise InputError(
            f"Column {numeric[0] + 1} could be an id or a coordinate. "
            + _HOW.format(f"{_example(numeric[1:])} or --columns {_example(numeric, 3)}")
        )
    if len(numeric) < 2:
        raise InputError("It has fewer than two columns of numbers. If its cells are misread, pass --delimiter.")
    if len(numeric) > (2 if header else 3):
        raise InputError(
            f"{len(numeric)} columns of numbers could be the coordinates. {_HOW.format(_example(numeric))} "
            "For distances pass --matrix."
        )
    return numeric


def _example(columns: list[int], count: int = 2) -> str:
    return ",".join(str(column + 1) for column in columns[:count])


def _counts(rows: list[Row], column: int) -> bool:
    """Whether a column counts the rows, from 1 or from 0."""
    return (
        any(all(whole_number(row.cell(column)) == i for i, row in enumerate(rows, first)) for first in (1, 0))
        and len(rows) > 1
    )


def _could_be_ids(rows: list[Row], column: int) -> bool:
    ids = [number for row in rows if (number := whole_number(row.cell(column))) is not None]
    if len(ids) < max(len(rows) - 1, 3):
        return False
    distinct = len(set(ids))
    fractions = any(whole_number(cell.lstrip("-")) is None for row in rows[:50] for cell in row.cells[column + 1 :])
    rising = all(a < b for a, b in itertools.pairwise(ids))
    dense = distinct >= max(len(ids) - 1, 4) and max(ids) <= len(rows) + 1
    return rising or dense or (distinct == len(ids) and fractions)


def _label(roles: list[str | None], rows: list[Row], coordinates: list[int]) -> int | None:
    """A column of names, else of ids. The first whose entries all differ is preferred."""
    free = [column for column in range(len(roles)) if column not in coordinates]
    sample = rows[:200]
    text = [c for c in free if any(row.cell(c) and not is_numeric(row.cell(c)) for row in sample)]
    names, ids = ([c for c in free if roles[c] == wanted] for wanted in ("name", "id"))
    numbered = 0 in free and all(whole_number(row.cell(0)) is not None for row in rows)
    for column in [*names, *text, *ids, *[0] * numbered]:
        if len({row.cell(column) for row in rows} - {""}) == len(rows):
            return column
    return next(iter(names + ids), None)
