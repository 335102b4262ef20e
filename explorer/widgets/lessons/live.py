"""Views that follow a function of a few controls, so that a lesson needs no editing of code."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import Any

import bqplot
import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from explorer.exceptions import AccuracyWarning
from explorer.tape import Chase
from explorer.widgets.kit import LogPlot, Message, Redraw, card, column, field, row, styled
from explorer.widgets.kit.plot import PENS, figure, linear_scale, round_ticks, set_points, set_range
from explorer.widgets.viewer import Viewer, show_points
from explorer.widgets.views.plane import Plane

Series = Mapping[str, tuple[ArrayLike, ArrayLike]]


def slider(label: str, low: float, high: float, value: float, step: float = 1) -> widgets.Widget:
    """Whole numbers if `step` is an int."""
    kind = widgets.IntSlider if isinstance(step, int) else widgets.FloatSlider
    control = kind(description=label, min=low, max=high, value=value, step=step)
    return field(control, f"{label}: drag it, or click the number and type", "chase-lesson-slider")


def choice(label: str, options: Iterable[Any], value: Any = None) -> widgets.Widget:
    """One of a few options, at first `value` or else the first."""
    control = widgets.Dropdown(description=label, options=list(options))
    if value is not None:
        control.value = value
    return field(control, f"Choose: {label}")


def reading() -> widgets.HTML:
    """A line for what the view has just measured."""
    return styled(widgets.HTML(), "chase-lesson-text", "chase-reading")


def follow(
    controls: Mapping[str, widgets.Widget], draw: Callable[..., object], message: Message
) -> Redraw:
    """Call `draw(**values)` now and after each change. Its errors and warnings go to `message`."""

    def redraw() -> None:
        message.clear()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", AccuracyWarning)
            draw(**{name: control.value for name, control in controls.items()})
        for warning in caught:
            if warning.category is AccuracyWarning:
                message.warn(f"AccuracyWarning: {warning.message}")

    later = Redraw(message.guard(redraw))
    for control in controls.values():
        control.observe(lambda _: later(), "value")
    redraw()  # unguarded: a lesson that is broken from the start should say so in its cell
    return later


def stepper(make: Callable[..., Any], **controls: widgets.Widget) -> widgets.Box:
    """The viewer on `make(**values)`: a chase, or a chase and a caption. It keeps its step."""
    plane, message, caption = Plane(), Message(), reading()
    viewer = Viewer(beside=card("The plane, at the last step", plane.figure, plane.tools))

    def draw(**values: Any) -> None:
        made = make(**values)
        chase, text = (made, "") if isinstance(made, Chase) else made
        at_end = viewer.chase is not None and 0 < viewer.step == len(viewer.chase)
        viewer.load(chase, len(chase) if at_end else viewer.step)
        show_points(plane, chase)
        plane.fit()
        caption.value = escape(text)

    follow(controls, draw, message)
    return styled(column(row(*controls.values(), caption), message, viewer), "chase-lesson")


def curves(
    make: Callable[..., tuple[Series, str]],
    y_range: tuple[float, float],
    dots: Iterable[str] = (),
    **controls: widgets.Widget,
) -> widgets.Box:
    """A plot of `make(**values)`: curves by name, and a caption. Those in `dots` are not joined."""
    scales = {"x": linear_scale(), "y": linear_scale(*y_range)}
    axes = [
        bqplot.Axis(scale=scales["x"], tick_format="~g"),
        bqplot.Axis(scale=scales["y"], side="left", tick_format="~g"),
    ]
    axes[1].tick_values = round_ticks(*y_range, whole=False)
    plot = figure([], axes=axes, fig_margin={"top": 8, "bottom": 24, "left": 40, "right": 16})
    marks: dict[str, bqplot.Mark] = {}
    message, caption, legend = Message(), reading(), styled(widgets.HTML(), "chase-note")

    def add(name: str) -> None:
        pen = PENS[len(marks) % len(PENS)]
        style = {"scales": scales, "colors": [pen.colour]}
        if name in dots:
            marks[name] = bqplot.Scatter(
                marker=pen.marker, default_size=18 + 24 * len(marks), **style
            )
            key = f'<span style="color:{pen.colour}">{pen.glyph}</span> '
        else:
            marks[name] = bqplot.Lines(line_style=pen.dashes, **style)
            key = pen._replace(glyph="&nbsp;").key()
        legend.value += f'<span class="chase-entry">{key}{escape(name)}</span>'
        plot.marks = list(marks.values())

    def draw(**values: Any) -> None:
        series, text = make(**values)
        every = np.concatenate([np.real(x) for x, _ in series.values()])
        margin = np.ptp(every) / 50 or 1.0
        ends = every.min() - margin, every.max() + margin
        set_range(scales["x"], *ends)
        axes[0].tick_values = round_ticks(*ends, whole=False)
        for name, (x, y) in series.items():
            if name not in marks:
                add(name)
            set_points(marks[name], np.real(x), np.real(y))
        caption.value = escape(text)

    follow(controls, draw, message)
    return styled(card("", row(*controls.values()), plot, legend, caption, message), "chase-lesson")


def error_plot(title: str, x_label: str, series: Series) -> widgets.Box:
    """Curves by name on a logarithmic axis."""
    plot = LogPlot(x_label)
    plot.show(series)
    return styled(card(title, plot.widget), "chase-lesson")
