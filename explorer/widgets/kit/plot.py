"""Errors on a logarithmic axis."""

import math
from collections.abc import Callable, Mapping
from html import escape
from typing import NamedTuple

import bqplot
import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from explorer.widgets.kit.layout import column, styled

EPSILON = float(np.finfo(float).eps)
MOST_MARKERS = 40  # on one curve; beyond that they would hide it


class Pen(NamedTuple):
    """How a curve is drawn. The marker and the dashes tell curves apart without their colours."""

    colour: str
    marker: str
    glyph: str
    dashes: str

    def key(self) -> str:
        """The curve's sign in a legend, as HTML."""
        line = {"solid": "solid", "dotted": "dotted"}.get(self.dashes, "dashed")
        style = f"color:{self.colour};--line:{line}"
        return f'<span class="chase-key" style="{style}" aria-hidden="true">{self.glyph}</span>'


PENS = (
    Pen("#0072b2", "circle", "●", "solid"),
    Pen("#009e73", "square", "■", "dashed"),
    Pen("#c98400", "triangle-up", "▲", "solid"),
    Pen("#6a4fb3", "diamond", "◆", "dotted"),
    Pen("#444444", "triangle-down", "▼", "dash_dotted"),
    Pen("#d81b60", "cross", "✚", "dashed"),
    Pen("#3d9fd6", "square", "■", "dotted"),
    Pen("#8c510a", "circle", "●", "dash_dotted"),
)


def figure(marks: list[bqplot.Mark], *classes: str, **options: object) -> bqplot.Figure:
    """A figure with no toolbar and no padding, sized by the style sheet."""
    options.setdefault("fig_margin", dict.fromkeys(("top", "bottom", "left", "right"), 0))
    result = bqplot.Figure(marks=marks, padding_y=0, display_toolbar=False, **options)
    return styled(result, "chase-figure", *classes)


def linear_scale(low: float = 0, high: float = 1, *, reverse: bool = False) -> bqplot.LinearScale:
    """A scale with exactly these ends."""
    return bqplot.LinearScale(min=low, max=high, reverse=reverse, allow_padding=False)


def backdrop(clicked: Callable[[complex], object]) -> bqplot.Image:
    """A transparent mark that reports a click as x + iy, with both axes from 0 to 1.

    Of bqplot's marks only an image tells where it was clicked. List it before the curves.
    """
    pixel = widgets.Image(value=b'<svg xmlns="http://www.w3.org/2000/svg"/>', format="svg+xml")
    image = bqplot.Image(image=pixel, scales={"x": linear_scale(), "y": linear_scale()})
    image.on_element_click(
        lambda _, event: clicked(complex(event["data"]["click_x"], event["data"]["click_y"]))
    )
    return image


def set_range(scale: bqplot.Scale, low: float, high: float) -> None:
    """Move both ends of a scale in one message."""
    with scale.hold_sync():
        scale.min, scale.max = float(low), float(high)


def set_points(mark: bqplot.Mark, x: ArrayLike, y: ArrayLike, **others: object) -> None:
    """Change a mark in one message, and send nothing that it has already."""
    with mark.hold_sync():
        for name, values in (("x", np.asarray(x, float)), ("y", np.asarray(y, float))):
            if not np.array_equal(getattr(mark, name), values, equal_nan=True):
                setattr(mark, name, values)
        for name, value in others.items():
            if not np.array_equal(getattr(mark, name), value):  # type: ignore[arg-type]
                setattr(mark, name, value)


class LogPlot:
    """Named curves, with ε marked. A value beyond the axis, zero included, sits on its edge."""

    def __init__(
        self, x_label: str = "", *, low: float = 1e-18, high: float = 10.0, legend: bool = True
    ) -> None:
        self._low, self._high = low, high
        self.scales = {
            "x": linear_scale(),
            "y": bqplot.LogScale(min=low, max=high, allow_padding=False),
        }
        first, last = math.ceil(math.log10(low)), math.floor(math.log10(high))
        ticks = [10.0**k for k in range(first, last + 1) if k % 4 == 0 or last - first < 9]
        self._x_axis = bqplot.Axis(
            scale=self.scales["x"], label=x_label, label_offset="28px", grid_lines="none"
        )
        y_axis = bqplot.Axis(
            scale=self.scales["y"], side="left", tick_values=ticks, tick_format=".0e"
        )
        across = {"x": linear_scale(), "y": self.scales["y"]}
        pen = {"scales": across, "colors": ["#667085"]}
        epsilon = [
            bqplot.Lines(x=[0.0, 1.0], y=[EPSILON] * 2, stroke_width=1, line_style="dashed", **pen),
            bqplot.Label(x=[1.0], y=[EPSILON], text=["ε"], x_offset=4, apply_clip=False, **pen),
        ]
        self.figure = figure(
            epsilon if low < EPSILON < high else [],
            "chase-plot",
            axes=[self._x_axis, y_axis],
            fig_margin={"top": 8, "bottom": 36 if x_label else 22, "left": 44, "right": 16},
        )
        self._curves: list[bqplot.Lines] = []
        self._legend = styled(widgets.HTML(), "chase-note")
        self.widget = column(self.figure, *([self._legend] if legend else []))

    def show(
        self,
        series: Mapping[str, tuple[ArrayLike, ArrayLike]],
        x_range: tuple[float, float] | None = None,
    ) -> None:
        """Draw each name's (x, y). The n-th curve takes the n-th pen; NaN leaves a gap."""
        drawn = len(self._curves)
        while len(self._curves) < len(series):
            pen = PENS[len(self._curves) % len(PENS)]
            style = {"colors": [pen.colour], "line_style": pen.dashes, "marker_size": 14}
            self._curves.append(bqplot.Lines(scales=self.scales, stroke_width=1.5, **style))
        points = [(np.asarray(x, float), np.asarray(y, float)) for x, y in series.values()]
        if x_range is None:
            every = np.concatenate([x for x, _ in points] + [np.empty(0)])
            x_range = (every.min(), every.max()) if every.size else (0, 1)
        start, end = x_range[0], x_range[1] if x_range[1] > x_range[0] else x_range[0] + 1
        set_range(self.scales["x"], start, end)
        self._x_axis.tick_values = round_ticks(start, end)
        self._x_axis.tick_format = "~g"
        for index, curve in enumerate(self._curves):
            x, y = points[index] if index < len(points) else (np.empty(0), np.empty(0))
            known = np.flatnonzero(~np.isnan(y))
            part = slice(known[0], known[-1] + 1) if known.size else slice(0)
            x, y = x[part], y[part]  # bqplot fails on a curve that ends in NaN
            marked = 0 < len(x) <= MOST_MARKERS and not np.isnan(y).any()
            marker = PENS[index % len(PENS)].marker if marked else None
            set_points(curve, x, np.clip(y, self._low, self._high), marker=marker)
        # Last, because bqplot fails on a change to a curve that it is still building.
        self.figure.marks = [*self.figure.marks, *self._curves[drawn:]]
        self._legend.value = " ".join(
            f'<span class="chase-entry">{PENS[index % len(PENS)].key()}{escape(name)}</span>'
            for index, name in enumerate(series)
        )


def round_ticks(start: float, end: float, *, whole: bool = True) -> list[float]:
    """Up to seven round numbers between the two ends, `whole` ones if the span allows."""
    power = 10.0 ** math.floor(math.log10((end - start) / 6))
    gap = next(power * k for k in (1, 2, 5, 10, 20) if power * k * 6 >= end - start)
    gap = max(gap, 1.0) if whole and end - start >= 1 else gap
    return [gap * k for k in range(math.ceil(start / gap), math.floor(end / gap) + 1)]
