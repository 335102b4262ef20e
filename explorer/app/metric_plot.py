"""One metric of an experiment, whose points can be clicked."""

import math
from collections.abc import Callable, Sequence
from html import escape

import bqplot
import numpy as np

from explorer.experiments.results import Panel
from explorer.widgets.kit import LogPlot, card, heading
from explorer.widgets.kit.plot import backdrop, set_points, set_range

LOWEST, HIGHEST = -17, 3  # exponents


class MetricPlot(LogPlot):
    """`picked(method, k)` is called with the point that is nearest to a click."""

    def __init__(self, picked: Callable[[str, int], object]) -> None:
        super().__init__("stage", low=10.0**LOWEST, high=10.0**HIGHEST, legend=False)
        self._picked, self._panel, self._title = picked, Panel(""), heading("")
        self._bound = bqplot.Lines(scales=self.scales, colors=["#98a2b3"], stroke_width=4)
        self.figure.marks = [backdrop(self._clicked), self._bound, *self.figure.marks]
        self.widget = card("", self._title, self.figure)

    def draw(self, metric: str, panel: Panel, methods: Sequence[str], length: int) -> None:
        """`methods` fixes the pens, so that a method looks the same in every panel."""
        # The work goes on in a thread, so x can be one point ahead of y.
        lines = {name: (x[: len(y)], y[:]) for name, (x, y) in list(panel.lines.items())}
        lines = {name: (x, y[: len(x)]) for name, (x, y) in lines.items()}
        self._panel = Panel(panel.x_label, lines, dict(panel.bound), panel.stage)
        bound = self._panel.bound
        self._title.value = f"<h2>{escape(metric)}</h2>"
        self._x_axis.label = panel.x_label
        largest = max([1e-14, *bound.values(), *(max(y, default=0) for _, y in lines.values())])
        top = math.ceil(math.log10(min(largest, 10.0**HIGHEST)))
        self._high = 10.0**top
        set_range(self.scales["y"], self._low, self._high)
        gap = math.ceil((top - LOWEST) / 6)
        self.figure.axes[1].tick_values = [10.0**k for k in range(LOWEST + 1, top + 1, gap)]
        set_points(self._bound, list(bound), np.clip(list(bound.values()), self._low, self._high))
        series = {name: lines.get(name, ([], [])) for name in methods}
        self.show(series, None if panel.stage else (0, length))

    def _clicked(self, click: complex) -> None:
        across, decades = self.scales["x"], math.log10(self._high / self._low)
        points = [
            (
                complex(
                    (x - across.min) / (across.max - across.min),
                    math.log10(min(max(y, self._low), self._high) / self._low) / decades,
                ),
                method,
                self._panel.stage or int(x),
            )
            for method, line in self._panel.lines.items()
            for x, y in zip(*line, strict=True)
            if x or self._panel.stage  # stage 0 is the start, and has no downdate to open
        ]
        if points:
            self._picked(*min(points, key=lambda point: abs(point[0] - click))[1:])
