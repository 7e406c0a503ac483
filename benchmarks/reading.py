"""Time and memory of `load` on large files: python benchmarks/reading.py [ROWS ...] [--only WORD]

Each file is read in a process of its own. Memory is the growth of that process's peak.
"""

import argparse
import itertools
import json
import math
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from common import heading, in_child, machine, row

Lines = Iterator[str]


def places(count: int, start: str, form: str, between: str = "\n", end: str = "\n") -> Lines:
    degrees = np.random.default_rng(0).uniform((-80, -170), (80, 170), (count, 2)).round(6)
    yield start
    for i, (lat, lon) in enumerate(degrees.tolist()):
        yield between * (i > 0) + form % {"i": i + 1, "lat": lat, "lon": lon}
    yield end


def edges(count: int, start: str, form: str) -> Lines:
    """Every pair once, of as many cities as give at least `count` pairs."""
    size = math.ceil(0.5 + math.sqrt(2 * count + 0.25))
    costs = np.random.default_rng(0).integers(1, 10_000, size * size).tolist()
    yield start
    for a, b in itertools.combinations(range(size), 2):
        yield form % (a, b, costs[a * size + b])


def matrix(count: int, save: Callable[[list[list[int]]], str]) -> Lines:
    size = math.isqrt(count)
    yield save((np.random.default_rng(0).integers(1, 10_000, (size, size)) * (1 - np.eye(size, dtype=int))).tolist())


def tsplib_xml(rows: list[list[int]]) -> str:
    vertices = ("".join(f'<edge cost="{cost}">{j}</edge>' for j, cost in enumerate(costs) if cost) for costs in rows)
    graph = "".join(f"<vertex>{vertex}</vertex>\n" for vertex in vertices)
    return f"<travellingSalesmanProblemInstance><graph>{graph}</graph></travellingSalesmanProblemInstance>"


FEATURE = (
    '{"type":"Feature","properties":{"name":"p%(i)d"},"geometry":{"type":"Point","coordinates":[%(lon)f,%(lat)f]}}'
)
PLACEMARK = "<Placemark><name>p%(i)d</name><Point><coordinates>%(lon)f,%(lat)f</coordinates></Point></Placemark>"
FILES: dict[str, Callable[[int], Lines]] = {
    "TSPLIB points": lambda n: places(n, "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n", "%(i)d %(lat)f %(lon)f"),
    "CSV of named places": lambda n: places(n, "name,lat,lon\n", "p%(i)d,%(lat)f,%(lon)f"),
    "Bare pairs": lambda n: places(n, "", "%(lat)f %(lon)f"),
    "CSV matrix (cells)": lambda n: matrix(n, lambda rows: "\n".join(",".join(map(str, costs)) for costs in rows)),
    "CSV of named edges": lambda n: edges(n, "from,to,km\n", "p%d,p%d,%d\n"),
    "Bare edges": lambda n: edges(n, "", "%d %d %d\n"),
    "JSON pairs": lambda n: places(n, "[", "[%(lat)f,%(lon)f]", ",", "]"),
    "JSON records": lambda n: places(n, "[", '{"name":"p%(i)d","lat":%(lat)f,"lon":%(lon)f}', ",", "]"),
    "JSON matrix (cells)": lambda n: matrix(n, lambda rows: json.dumps({"durations": rows})),
    "GeoJSON": lambda n: places(n, '{"type":"FeatureCollection","features":[', FEATURE, ",", "]}"),
    "GPX": lambda n: places(n, "<gpx>", '<wpt lat="%(lat)f" lon="%(lon)f"><name>p%(i)d</name></wpt>', end="</gpx>"),
    "KML": lambda n: places(n, "<kml>", PLACEMARK, end="</kml>"),
    "TSPLIB XML (edges)": lambda n: matrix(n, tsplib_xml),
}


def peak_megabytes() -> float:
    """Linux's own count. That of `resource` starts at the parent's size."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1000 for line in lines if line.startswith("VmHWM")), math.nan)


def measure(path: str) -> None:
    import tspswarm as ts

    ts.load("eil51")
    before, start = peak_megabytes(), time.process_time()
    ts.load(path)
    print(json.dumps([time.process_time() - start, peak_megabytes() - before]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", type=int, default=[100_000, 1_000_000])
    parser.add_argument("--only", default="", help="the files whose name holds this word")
    arguments = parser.parse_args()
    columns = (f"{count:,}: {unit}" for count in arguments.rows for unit in ("CPU s", "MB"))
    heading(machine(), "File", *columns)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data")
        for name in (name for name in FILES if arguments.only in name):
            cells = []
            for count in arguments.rows:
                with path.open("w") as file:
                    file.writelines(FILES[name](count))
                result = in_child(__file__, "--measure", path)
                cells += [f"{result[0]:.2f}", f"{result[1]:.0f}"] if result else ["refused", ""]
            row(name, *cells)


if __name__ == "__main__":
    measure(sys.argv[2]) if sys.argv[1:2] == ["--measure"] else main()
