"""The errors against the step, and the rotations as brackets above them."""

import math
from html import escape

import bqplot
import ipywidgets as widgets
import numpy as np

from explorer.player.marks import ACTIVE, DUST
from explorer.tape import Chase
from explorer.widgets.kit import LogPlot, Redraw, card, set_class, styled
from explorer.widgets.kit.plot import PENS, figure, linear_scale, set_points, set_range
from explorer.widgets.measuring import Measurer
from explorer.widgets.views.outlines import LIFT, Outline, stack

EXPLANATIONS = {
    "orthogonality": "‖QᴴQ − I‖. Should stay near ε.",
    "recurrence": "‖ZQK − QH‖, relative. Should stay near ε.",
    "weight": "Q’s column 1 against w. May rise; ends near ε.",
    "node": "Eigenvalues against nodes. Should stay near ε.",
    "pole": "H ÷ K against the poles. Rises; ends near ε.",
    "bulge": "Largest entry below the band. Rises; ends at 0.",
}
MOST_BRACKETS = 120  # beyond that they are drawn as plain strokes
_KEYS = {name: pen.key() for name, pen in zip(EXPLANATIONS, PENS, strict=False)}


class MetricsView:
    def __init__(self) -> None:
        self._plot = LogPlot("step", legend=False)
        x, self._rows = self._plot.scales["x"], linear_scale(reverse=True)
        self._brackets = bqplot.Lines(
            scales={"x": x, "y": self._rows},
            colors=["#244c98", "#7b879c"],
            stroke_width=1.5,
            apply_clip=False,
        )
        self._cursor = bqplot.Lines(
            scales={"x": x, "y": linear_scale()}, colors=[ACTIVE], opacities=[0.7], apply_clip=False
        )
        self._plot.figure.marks = [self._cursor, *self._plot.figure.marks]
        self._row_axis = bqplot.Axis(scale=self._rows, side="left", tick_format="d")
        self._rotations = figure(
            [self._cursor, self._brackets],
            "chase-brackets",
            axes=[self._row_axis],
            fig_margin={**self._plot.figure.fig_margin, "top": 5, "bottom": 5},
        )
        caption = "Rotations: <b>[</b> of two rows, <b>]</b> of two columns"
        self._caption = styled(widgets.HTML(caption), "chase-note")
        self._table = styled(widgets.HTML(), "chase-readings")
        self._conditions = styled(widgets.HTML(), "chase-conditions")
        self._measurer = Measurer(Redraw(self._draw_readings))
        self._step, self._drawn = 0, -1
        self.widget = card(
            "Errors",
            self._caption,
            self._rotations,
            self._plot.figure,
            self._table,
            self._conditions,
        )
        styled(self.widget, "chase-metrics")

    def load(self, chase: Chase) -> None:
        self._length, self._drawn = len(chase), -1
        self._hidden = set() if chase.pencil else {"pole"}
        self._measurer.load(chase)
        self._conditions.value = _conditions_table(chase)
        sides: dict[str, Outline] = {"left": [], "right": []}
        for at, step in enumerate(chase, 1):
            if step.kind in sides:
                top, bottom = complex(at, step.index + 1), complex(at, step.index + 2)
                tip = max(0.2, len(chase) / 90) * (1 if step.kind == "left" else -1)
                bracket = [top + tip / 2, top - tip / 2, bottom - tip / 2, bottom + tip / 2]
                sides[step.kind] += bracket if len(chase) <= MOST_BRACKETS else [top, bottom]
                sides[step.kind].append(LIFT)
        size = max(2, len(chase.frame(0).H))
        set_range(self._rows, 1, size)
        self._row_axis.tick_values = [1, size]
        set_points(self._brackets, *stack(*sides.values()))
        for part in (self._caption, self._rotations):
            set_class(part, "chase-away", not any(sides.values()))

    def show(self, step: int) -> None:
        self._step = step
        set_points(self._cursor, (step, step), (0, 1))
        self._measurer.visit(step)
        self._draw_readings()

    def _draw_readings(self) -> None:
        readings = dict(sorted(self._measurer.readings.copy().items()))
        known = set(readings.get(0, EXPLANATIONS))
        names = [name for name in EXPLANATIONS if name in known - self._hidden]
        if self._drawn != len(readings):
            self._drawn = len(readings)
            series = {}
            for name in EXPLANATIONS:  # absent ones too, so that each metric keeps its pen
                steps = [step for step in readings if name in names and name in readings[step]]
                if name == "bulge":  # every other step clears it: show its envelope
                    present = [step for step in steps if readings[step][name] > DUST] or [0]
                    steps = [i for i in steps if i in present or not present[0] < i < present[-1]]
                series[name] = (np.array(steps), np.array([readings[i][name] for i in steps]))
            self._plot.show(series, (0, self._length))
        now = readings.get(self._step)
        self._table.value = "".join(
            f"<div>{_KEYS[name]}<b>{name}</b><code>{_format(now.get(name)) if now else '…'}</code>"
            f"<small>{EXPLANATIONS[name]}</small></div>"
            for name in names
        )


def _conditions_table(chase: Chase) -> str:
    rows = "".join(
        f"<tr><td>{escape(name)}</td><td>{_format(value)}</td><td>{_format(bound)}</td>"
        f"<td>{'✓ met' if value <= bound else '✕ missed'}</td></tr>"
        for name, value, bound in chase.conditions
    )
    head = "<tr><th>Eigenvector’s condition</th><th>value</th><th>bound</th><th></th></tr>"
    return rows and f"<table>{head}{rows}</table>"


def _format(value: float | None) -> str:
    if value is None:
        return "unknown"
    return "0" if value == 0 else "∞" if math.isinf(value) else f"{value:.1e}"
