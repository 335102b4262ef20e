"""The three plots: the whole series, the window with its fit, and the residual."""

from collections.abc import Callable
from html import escape

import anywidget
import ipywidgets as widgets
import numpy as np
import traitlets

from explorer.app.fit.chart import Chart
from explorer.app.fit.state import FitState, WindowFit
from explorer.arrays import Array
from explorer.widgets.kit import card, heading, note, row, styled
from explorer.widgets.kit.layout import static


class _Grip(anywidget.AnyWidget):
    """Lies over a plot, and tells how far along it the pointer has dragged the window."""

    _esm = static("grip.js", "explorer.app")
    fraction = traitlets.Float(-1).tag(sync=True)
    sent = traitlets.Int(0).tag(sync=True)  # pictures
    seen = traitlets.Int(-1).tag(sync=True)  # the last that the browser painted, once there is one
    band = traitlets.List([0.0, 0.0]).tag(sync=True)


class Plots:
    """`on_drag(fraction)` asks for the window's middle to go so far along the series.

    The fraction is −1 at the start of a drag.
    `caught_up()` is called when the browser has painted a picture.
    """

    def __init__(self, on_drag: Callable[[float], object], caught_up: Callable[[], object]) -> None:
        self._whole, self._window, self._residual = (
            styled(widgets.HTML(), "chase-chart", f"chase-fit-{name}")
            for name in ("whole", "window", "residual")
        )
        self._grip = styled(_Grip(), "chase-grip")
        self._grip.observe(lambda change: on_drag(change.new), "fraction")
        self._grip.observe(lambda _: caught_up(), "seen")
        self._about = styled(note(""), "tex2jax_ignore", "mathjax_ignore")
        self._where = styled(note(""), "chase-fit-where")
        self._norm = styled(note(""), "chase-fit-norm")
        self.widget = card(
            "",
            row(heading("All samples"), self._about),
            styled(widgets.Box([self._whole, self._grip]), "chase-fit-stack"),
            row(heading("The window"), self._where),
            self._window,
            row(heading("Residual"), self._norm),
            self._residual,
        )

    @property
    def is_behind(self) -> bool:
        """Whether another picture would only queue up in the browser."""
        return 0 <= self._grip.seen < self._grip.sent - 1

    def end_picture(self) -> None:
        self._grip.sent += 1

    def load(self, state: FitState) -> None:
        series, self._state = state.series, state
        self._origin = series.x.min() if series.has_dates else None
        self._chart = Chart(state.places, state.samples.y, self._origin)
        self._line = self._chart.paths(state.places, state.samples.y, "line")
        along = series.x_name if series.has_dates else state.samples.x_name
        along = along if np.isrealobj(state.samples.x) else "the sample's number"
        self._about.value = escape(
            f"{series.y_name[:60]} against {along[:60]}, with each sample's value from the "
            "window around it. Drag the window along."
        )

    def show_rolling(self, values: Array | None) -> None:
        curve = "" if values is None else self._chart.paths(self._state.places, values, "curve")
        self._whole.value = self._chart.html(self._line + curve, "All samples, smoothed")

    def show_window(self, slide: int, fit: WindowFit | None) -> None:
        """`fit` is None for a window that cannot be fitted."""
        state, rows = self._state, self._state.rows(slide)
        places, y = state.places[rows], state.samples.y[rows]
        self._grip.band = [self._chart.along(end) for end in state.extent(slide)]
        chart = Chart(places, y, self._origin)
        paths = chart.paths(places, y, "dots")
        if fit:
            paths += chart.paths(fit.grid, fit.curve, "curve")
        if fit and fit.errors is not None:
            paths = chart.band(fit.grid, fit.curve, 2 * fit.errors) + paths
        self._window.value = chart.html(paths, "The window's fit")
        residuals = fit.residuals if fit else np.full(len(places), np.nan)
        chart = Chart(places, residuals, self._origin, about_zero=True)
        self._residual.value = chart.html(chart.paths(places, residuals, "dots"), "The residual")

        keys = [("dots chase-real", "●", "samples"), ("curve chase-real", "―", "fit")]
        if np.iscomplexobj(y):
            keys.append(("dots chase-imag", "■", "Im samples"))
        if fit and np.iscomplexobj(fit.curve):
            keys.append(("curve chase-imag", "╌", "Im fit"))
        if fit and fit.errors is not None:
            keys.append(("band chase-real", "█", "±2 standard errors"))
        self._where.value = (
            f"Samples {rows.start + 1} to {rows.stop} of {len(state.samples)}."
            + "".join(
                f' &ensp;<b class="chase-{style}">{sign}</b>&nbsp;{name}'
                for style, sign, name in keys
            )
        )
        norm = f"Its weighted 2-norm is {fit.residual:.4g}." if fit else "This window has none."
        self._norm.value = f"y minus the fit. {norm}"
