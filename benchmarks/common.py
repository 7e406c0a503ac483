"""What the benchmarks share."""

import csv
import json
import os
import platform
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any


def machine() -> str:
    cpu = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        cpu = next((line.split(": ")[1] for line in info.read_text().splitlines() if "model name" in line), cpu)
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba"))
    return f"{cpu}, {os.cpu_count()} cores; Python {platform.python_version()}, {packages}"


def corpus() -> dict[str, dict[str, str]]:
    """The rows of $TSPLIB_DIR/optima.csv by instance, with `file` as a full path."""
    if not (folder := os.environ.get("TSPLIB_DIR")):
        sys.exit("Set TSPLIB_DIR to a copy of TSPLIB; docs/benchmarks.md gives its layout.")
    with open(Path(folder, "optima.csv")) as file:
        return {Path(row["file"]).stem: row | {"file": str(Path(folder, row["file"]))} for row in csv.DictReader(file)}


def in_child(script: str, *arguments: object, python: str = sys.executable, timeout: float | None = None) -> Any:
    """Run a script and return the JSON on its last line, or None if it fails."""
    try:
        done = subprocess.run([python, script, *map(str, arguments)], capture_output=True, text=True, timeout=timeout)
    except subprocess.TimeoutExpired:
        return None
    if done.returncode:
        print(done.stderr[-500:], file=sys.stderr)
        return None
    return json.loads(done.stdout.splitlines()[-1])


def heading(title: str, *columns: object) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
