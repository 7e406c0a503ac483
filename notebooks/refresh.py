"""Run the notebooks and store their outputs in them. `make notebooks` calls this; arguments choose some."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

for path in sys.argv[1:] or sorted(Path(__file__).parent.glob("*.ipynb")):
    for _ in range(2):  # The first pass may compile, and say so.
        notebook = nbformat.read(path, as_version=4)
        NotebookClient(notebook, record_timing=False).execute()
    nbformat.write(notebook, path)
