"""Whole figures, written to files with no screen."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tspswarm._formats.files import replacing
from tspswarm._plotting import style


def save_panels(path: Path, panels: Sequence[Callable[[Axes], Any]], size: tuple[float, float] = (6.4, 4.2)) -> None:
    """Draw each panel on an axes of a grid. `size` is one panel's, in inches."""
    widest = 3 if len(panels) <= 9 else 4
    columns = 2 if len(panels) == 4 else min(len(panels), widest)
    rows, shrink = math.ceil(len(panels) / columns), 1.0 if len(panels) == 1 else 0.75
    figure = Figure(figsize=(size[0] * shrink * columns, size[1] * shrink * rows), layout="constrained")
    for place, draw in enumerate(panels, 1):
        draw(figure.add_subplot(rows, columns, place))
    _share_legend(figure)
    with replacing(path) as draft:
        figure.savefig(draft, dpi=150 if len(panels) < 4 else 110)


def _share_legend(figure: Figure) -> None:
    """Move a legend that every panel repeats to below them all."""
    legends = [legend for ax in figure.axes if (legend := ax.get_legend())]
    names = {tuple(text.get_text() for text in legend.get_texts()) for legend in legends}
    if len(legends) == len(figure.axes) > 1 and len(names) == 1:
        style.legend(figure, legends[0].legend_handles, names.pop(), loc="outside lower center", ncols=11)
        for legend in legends:
            legend.remove()
