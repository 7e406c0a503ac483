import re
from pathlib import Path

import tspswarm as ts

# Each part may import only from those after it.
LAYERS = [
    "_cli",
    "_papers",
    "_plotting",
    "_experiments",
    "_solver",
    "_formats",
    "_keys",
    "_tours",
    "_swarm",
    "_functions",
    "_problem",
    "_core",
    "_version",
]
STRANGERS = {"_tours": {"_swarm", "_functions"}, "_swarm": {"_functions", "_problem"}, "_functions": {"_problem"}}


def test_imports_run_one_way():
    for rank, layer in enumerate(LAYERS[:-1]):
        files = list((Path(ts.__file__).parent / layer).rglob("*.py"))
        used = {name for file in files for name in re.findall(r"from tspswarm\.(\w+)", file.read_text("utf-8"))}
        assert files
        assert used <= set(LAYERS[rank:]) - STRANGERS.get(layer, set()), layer


def test_every_public_name_is_documented():
    manual = (Path(__file__).parents[1] / "docs/python.md").read_text("utf-8")
    for name in ts.__all__:
        assert getattr(ts, name).__doc__
        assert re.search(rf"\b{name}\b", manual), name
