"""Plots for lessons."""

from collections.abc import Callable, Iterable, Mapping
from html import escape

import bqplot
import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from explorer.widgets.kit import LogPlot, Message, card, row, styled
from explorer.widgets.kit.plot import PENS, figure, linear_scale, round_ticks, set_points, set_range
from explorer.widgets.lessons.controls import WindowSlider, follow, reading
from explorer.widgets.views.pointer import MARGINS, Pointer

Series = Mapping[str, tuple[ArrayLike, ArrayLike]]


def curves(
    make: Callable[..., tuple[Series, str]],
    y_range: tuple[float, float],
    dots: Iterable[str] = (),
    **controls: widgets.Widget,
) -> widgets.Box:
    """Plot the curves that a function makes of some controls.

    Parameters
    ----------
    make : callable
        Called with the controls' values by name. It returns {name: (x, y)} and a caption.
    y_range : (float, float)
        The ends of the vertical axis.
    dots : iterable of str, optional
        The names of the series whose points are not joined.
    **controls : ipywidgets.Widget
        From `slider`, `choice` or `window`.

    Returns
    -------
    ipywidgets.Box

    Examples
    --------
    >>> from explorer.widgets.lessons import slider
    >>> line = lambda a: ({"line": ([0, 1], [0, a])}, f"Slope {a}")
    >>> view = curves(line, (0, 3), a=slider("Slope", 0, 3, 1))
    """
    scales, dots = {"x": linear_scale(), "y": linear_scale(*y_range)}, set(dots)
    axes = [
        bqplot.Axis(scale=scales["x"], tick_format="~g"),
        bqplot.Axis(scale=scales["y"], side="left", tick_format="~g"),
    ]
    axes[1].tick_values = round_ticks(*y_range, whole=False)
    plot = figure([], axes=axes, fig_margin=MARGINS)
    marks: dict[str, bqplot.Mark] = {}
    message, caption, legend = Message(), reading(), styled(widgets.HTML(), "chase-note")
    window = next((one for one in controls.values() if isinstance(one, WindowSlider)), None)
    band = _Band(window, scales["x"]) if window else None

    def add(name: str) -> None:
        pen = PENS[len(marks) % len(PENS)]
        style = {"scales": scales, "colors": [pen.colour]}
        if name in dots:
            marks[name] = bqplot.Scatter(marker=pen.marker, default_size=40, **style)
            key = f'<span style="color:{pen.colour}">{pen.glyph}</span> '
        else:
            marks[name] = bqplot.Lines(line_style=pen.dashes, **style)
            key = pen._replace(glyph="&nbsp;").key()
        legend.value += f'<span class="chase-entry">{key}{escape(name)}</span>'

    def draw(**values: object) -> None:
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
        plot.marks = [*([band.mark] if band else []), *(marks[name] for name in series)]
        if band:
            band.draw()
        caption.value = escape(text)

    follow(controls, draw, message)
    picture = styled(band.pointer.over(plot), "chase-swept") if band else plot
    parts = row(*controls.values()), picture, legend, caption, message
    return styled(card("", *parts), "chase-lesson")


class _Band:
    """A window's extent on a plot. Dragging it, or clicking beside it, moves its slider."""

    def __init__(self, window: WindowSlider, scale: bqplot.Scale) -> None:
        self._window, self._scale = window, scale
        self._grabbed: complex | None = None
        self._offset = 0.0  # from the pointer to the band's middle
        self.mark = bqplot.Lines(
            scales={"x": scale, "y": linear_scale()},
            fill="bottom",
            fill_colors=["#667085"],
            fill_opacities=[0.16],
            stroke_width=0,
        )
        self.pointer = Pointer(click=lambda spot: window.centre_on(self._x(spot)), sweep=self._drag)

    def draw(self) -> None:
        set_points(self.mark, self._window.ends[self._window.value - 1], [1, 1])

    def _x(self, spot: complex) -> float:
        return float(self._scale.min + spot.real * (self._scale.max - self._scale.min))

    def _drag(self, start: complex, spot: complex) -> None:
        if start != self._grabbed:
            left, right = self._window.ends[self._window.value - 1]
            self._grabbed, x = start, self._x(start)
            self._offset = (left + right) / 2 - x if left <= x <= right else 0.0
        self._window.centre_on(self._x(spot) + self._offset)


def error_plot(title: str, x_label: str, series: Series) -> widgets.Box:
    """Plot curves on a logarithmic axis, with the rounding level ε marked.

    Parameters
    ----------
    title, x_label : str
    series : mapping
        Each curve's (x, y), by name.

    Returns
    -------
    ipywidgets.Box

    Examples
    --------
    >>> view = error_plot("Convergence", "step", {"error": ([1, 2, 3], [1e-2, 1e-4, 1e-8])})
    """
    plot = LogPlot(x_label)
    plot.show(series)
    return styled(card(title, plot.widget), "chase-lesson")
