"""An experiment's numbers as a text table, as CSV and as figures."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from explorer.experiments.results import Panel

_MARKERS = "os^Dv+x*"


def text_table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(lines) + "\n"


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def save_figure(
    path: Path, title: str, panels: Mapping[str, Panel], methods: Sequence[str]
) -> None:
    """Panels three abreast, on log axes. A method has the same colour and marker in each."""
    from matplotlib.figure import Figure  # slow to import

    rows = -(-len(panels) // 3)
    figure = Figure(figsize=(12, 3 * rows + 1), layout="constrained")
    figure.suptitle(title)
    handles = {}
    for place, (metric, panel) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, 3, place, title=metric, xlabel=panel.x_label, yscale="log")
        for method, (x, y) in panel.lines.items():
            pen = methods.index(method)
            (handles[method],) = axes.plot(
                x,
                np.clip(y, 1e-18, 1e4),  # an exact zero sits on the floor
                color=f"C{pen}",
                marker=_MARKERS[pen % len(_MARKERS)],
                markersize=4,
                markevery=max(1, len(x) // 20),
                linewidth=1,
            )
        if panel.bound:
            (handles["bound"],) = axes.plot(list(panel.bound), list(panel.bound.values()), "k--")
        axes.grid(alpha=0.3)
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(path, dpi=90)
