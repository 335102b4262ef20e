"""The three plots: the whole series, the window with its fit, and the residual."""

import math
from collections.abc import Callable
from html import escape

import anywidget
import bqplot
import ipywidgets as widgets
import numpy as np
import traitlets

from explorer.algorithms.compiled import Array
from explorer.files.typed import format_number
from explorer.widgets.kit import card, heading, note, row, styled
from explorer.widgets.kit.layout import static
from explorer.widgets.kit.plot import figure, linear_scale, round_ticks, set_points, set_range
from explorer.widgets.pages.fit.state import FitState, Slide

MOST_POINTS = 1500  # in one mark; beyond that only the extremes of each stretch are drawn
_MARGIN = {"top": 6, "bottom": 22, "left": 62, "right": 14}  # fit.css has the same
# The real part, then the imaginary part.
_DATA_COLOURS, _FIT_COLOURS = ("#8aa0c8", "#7cc0a8"), ("#c2410c", "#6a4fb3")
_RULER = 10_000
_DATE_UNITS = {"Y": 365.25, "M": 30.44, "D": 1, "h": 1 / 24, "m": 1 / 1440, "s": 1 / 86400}


class _Grip(anywidget.AnyWidget):
    """Lies over a plot, and tells how far along it the pointer has dragged the window."""

    _esm = static("grip.js")
    fraction = traitlets.Float(-1).tag(sync=True)
    band = traitlets.List([0.0, 0.0]).tag(sync=True)


class _Plot:
    """Samples and a curve, each with a real and an imaginary part."""

    def __init__(self, name: str, joined: bool) -> None:
        self.scales = {"x": linear_scale(), "y": linear_scale()}
        self._axes = (
            bqplot.Axis(scale=linear_scale(0, _RULER), grid_lines="none"),
            bqplot.Axis(scale=linear_scale(0, _RULER), orientation="vertical"),
        )
        self._samples = [
            bqplot.Lines(scales=self.scales, colors=[colour], stroke_width=2.5)
            if joined
            else bqplot.Scatter(scales=self.scales, colors=[colour], marker=marker, default_size=16)
            for colour, marker in zip(_DATA_COLOURS, ("circle", "triangle-up"), strict=True)
        ]
        self._curves = [
            bqplot.Lines(
                scales=self.scales,
                colors=[colour],
                line_style=style,
                stroke_width=1.2 if joined else 2,
            )
            for colour, style in zip(_FIT_COLOURS, ("solid", "dashed"), strict=True)
        ]
        marks = [*self._samples, *self._curves]
        self.figure = figure(marks, name, axes=self._axes, fig_margin=_MARGIN)

    def show_samples(self, x: Array, y: Array, state: FitState, about_zero: bool = False) -> None:
        _draw(self._samples, x, y)
        values = np.concatenate([y.real, y.imag] if np.iscomplexobj(y) else [y])
        values = np.append(values[np.isfinite(values)], [0.0] * about_zero)
        low, high = _padded(values.min(), values.max(), 0.08)
        if about_zero:
            low, high = min(low, -high), max(high, -low)
        left, right = _padded(x[0], x[-1], 0.008)
        along = _date_ticks(left, right, state.series.x.min()) if state.series.has_dates else None
        self._set_axis(0, left, right, along or _number_ticks(left, right))
        self._set_axis(1, low, high, _number_ticks(low, high))

    def _set_axis(self, which: int, low: float, high: float, ticks: dict[float, str]) -> None:
        """The browser finds a tick's label by its value as text, so ticks sit on whole numbers."""
        set_range(self.scales["xy"[which]], low, high)
        labels = {round((at - low) / (high - low) * _RULER): text for at, text in ticks.items()}
        with self._axes[which].hold_sync():
            self._axes[which].tick_values, self._axes[which].tick_labels = list(labels), labels

    def show_curve(self, x: Array, y: Array) -> None:
        low, high = self.scales["y"].min, self.scales["y"].max
        limits = 2 * low - high, 2 * high - low  # near a pole the browser would give up
        with np.errstate(invalid="ignore"):
            inside = np.clip(y.real, *limits)
            _draw(
                self._curves,
                x,
                inside + 1j * np.clip(y.imag, *limits) if y.dtype == complex else inside,
            )


class Plots:
    """`on_drag(fraction)` asks for the window's middle to go so far along the series."""

    def __init__(self, on_drag: Callable[[float], object]) -> None:
        self._whole = _Plot("chase-fit-whole", joined=True)
        self._window = _Plot("chase-fit-window", joined=False)
        self._residual = _Plot("chase-fit-residual", joined=False)
        self._grip = styled(_Grip(), "chase-grip")
        self._grip.observe(lambda change: change.new >= 0 and on_drag(change.new), "fraction")
        self._whole_note, self._window_note, self._residual_note = (note("") for _ in range(3))
        styled(self._window_note, "chase-fit-where")
        styled(self._residual_note, "chase-fit-norm")
        stack = styled(widgets.Box([self._whole.figure, self._grip]), "chase-fit-stack")
        self.widget = card(
            "",
            row(heading("All samples"), self._whole_note),
            stack,
            row(heading("The window"), self._window_note),
            self._window.figure,
            row(heading("Residual"), self._residual_note),
            self._residual.figure,
        )

    def load(self, state: FitState) -> None:
        self._state = state
        self._whole.show_samples(state.places, state.samples.y, state)
        along = state.series.x_name if state.series.has_dates else state.samples.x_name
        along = along if np.isrealobj(state.samples.x) else "the sample's number"
        self._whole_note.value = (
            f'<span class="tex2jax_ignore mathjax_ignore">{escape(state.series.y_name[:60])} '
            f"against {escape(along[:60])}, with each sample's value from the window around it. "
            "Drag the window along.</span>"
        )

    def show_rolling(self, values: Array | None) -> None:
        places = self._state.places
        self._whole.show_curve(*((places[:0],) * 2 if values is None else (places, values)))

    def show_window(self, start: int, slide: Slide | None) -> None:
        """`slide` is None for a window that cannot be fitted."""
        state, span = self._state, self._state.span(start)
        places, y = state.places[span], state.samples.y[span]
        whole = self._whole.scales["x"]
        self._grip.band = [(end - whole.min) / (whole.max - whole.min) for end in places[[0, -1]]]
        self._window.show_samples(places, y, state)
        self._window.show_curve(*((slide.grid, slide.curve) if slide else (places[:0],) * 2))
        misses = slide.misses if slide else np.full(len(places), np.nan)
        self._residual.show_samples(places, misses, state, about_zero=True)
        parts = ["real part", "imaginary part"] if np.iscomplexobj(y) else ["samples"]
        keys = [
            f'<span style="color:{_DATA_COLOURS[k]}">{"●▲"[k]}</span> {part}'
            for k, part in enumerate(parts)
        ]
        keys.append(f'<b style="color:{_FIT_COLOURS[0]}">―</b> fit')
        if slide and np.iscomplexobj(slide.curve):
            keys.append(f'<b style="color:{_FIT_COLOURS[1]}">╌</b> its imaginary part')
        self._window_note.value = (
            f"Samples {span.start + 1} to {span.stop} of {len(state.samples)}. &ensp;"
            + " &ensp;".join(keys)
        )
        self._residual_note.value = (
            f"y minus the fit. Its weighted 2-norm is {slide.residual:.4g}." if slide else ""
        )


def _draw(marks: list[bqplot.Mark], x: Array, y: Array) -> None:
    parts = (y.real, y.imag if np.iscomplexobj(y) else y[:0])
    for mark, part in zip(marks, parts, strict=True):
        kept = _extremes(part)
        if isinstance(mark, bqplot.Scatter):  # a line takes NaN as a gap, a marker as an error
            kept = kept[np.isfinite(part[kept])]
        set_points(mark, x[kept], part[kept])


def _extremes(y: Array) -> Array:
    """Few enough indices to draw, among them every spike."""
    if len(y) <= MOST_POINTS:
        return np.arange(len(y))
    size = math.ceil(2 * len(y) / MOST_POINTS)
    blocks = np.pad(y, (0, -len(y) % size), "edge").reshape(-1, size)
    picks = np.array([blocks.argmin(axis=1), blocks.argmax(axis=1)]) + size * np.arange(len(blocks))
    return np.union1d(picks, [0, len(y) - 1])


def _padded(low: float, high: float, share: float) -> tuple[float, float]:
    low, high = (float(np.clip(end, -1e300, 1e300)) for end in (low, high))
    if high - low <= 1e-13 * abs(high) + 1e-300:
        return low - (0.1 * abs(low) + 1e-300 if low else 1), high + (0.1 * abs(low) or 1)
    return low - share * (high - low), high + share * (high - low)


def _number_ticks(low: float, high: float) -> dict[float, str]:
    values = round_ticks(low, high, whole=False)
    values = values[::2] if len(values) > 6 else values
    digits = max(3 + math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))), 5)
    return {value: format_number(value, digits) for value in values}


def _date_ticks(low: float, high: float, origin: np.datetime64) -> dict[float, str]:
    """Whole years, months and so on, on an axis that counts the days since `origin`."""
    unit = next((unit for unit, days in _DATE_UNITS.items() if high - low > 2 * days), "s")
    second, origin = np.timedelta64(1, "s"), origin.astype("M8[us]")
    first, last = (origin + round(day * 86400) * second for day in (low, high))
    counts = np.arange(first.astype(f"M8[{unit}]") + 1, last.astype(f"M8[{unit}]") + 1)
    step = next(k for k in (1, 2, 3, 5, 10, 20, 50, 100, 1000, 5000) if len(counts) <= 5 * k)
    offset = 1970 * (unit == "Y")
    dates = counts[(counts.astype(np.int64) + offset) % step == 0]
    texts = np.datetime_as_string(dates, "m" if unit == "h" else unit)  # type: ignore[arg-type]
    days = (dates.astype("M8[us]") - origin) / second / 86400
    return {float(day): text.split("T")[-1] for day, text in zip(days, texts, strict=True)}
