"""The Fit tab's controls, and how they bear on one another."""

from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np

from explorer.app.fit.examples import Settings
from explorer.app.fit.plots import Plots
from explorer.app.fit.poles import PoleEditor
from explorer.app.fit.source import Source
from explorer.app.fit.state import FitState, first_settings
from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.files.tables import Series
from explorer.fitting import Fit
from explorer.widgets.kit import (
    Download,
    Job,
    Message,
    button,
    card,
    column,
    field,
    row,
    styled,
)
from explorer.widgets.kit.message import sentence
from explorer.widgets.parts import Transport

_SAMPLES = "samples"
_TIPS = {
    "First": "Go to the first window",
    "Back": "Slide back by one sample (←)",
    "Play": "Slide along the data, or pause",
    "Next": "Slide on by one sample (→)",
    "Last": "Go to the last window",
    "Slide": "Drag the window along the data",
}


class FitPage:
    state: FitState

    def __init__(self, host: Any) -> None:
        self._host = host
        self.message = Message()
        guard = self.message.guard
        self.rolled: Array | None = None
        self._story = ""
        self._dragged_to: int | None = None
        self._cannot_fit = self._skipped = False
        self._rolling, self._opening, self._finding = (Job(self.message) for _ in range(3))

        self.degree = field(widgets.IntText(description="Degree"), "One less than the unknowns")
        self.window = field(
            widgets.FloatText(description="Window"), "How much each fit sees", "chase-wide"
        )
        self.unit = field(
            widgets.Dropdown(description="in", options=[_SAMPLES]),
            "A window is a number of samples, or a width in x, which suits uneven samples",
        )
        self.degree.observe(guard(self._degree_typed), "value")
        self.window.observe(guard(self._window_typed), "value")
        self.unit.observe(guard(self._unit_chosen), "value")
        self.source = Source(self.message, self._load, self._hold_download)
        self.download = Download(
            "Download CSV", guard(self._csv), "x, y and each sample's value from its own window"
        )
        self.plots = Plots(guard(self._dragged), self._catch_up)
        self.poles = PoleEditor(self.message, self._set_poles, self._find_poles)
        self.slides = Transport(guard(self._draw), noun="Slide", speed=30, tips=_TIPS)
        openers = [
            button(
                f"Open the {name}", f"Step through {tip} on Explore", guard(partial(self.open, add))
            )
            for name, tip, add in (
                ("update", "the chase that adds the next sample", True),
                ("downdate", "the chase that removes the first sample", False),
            )
        ]
        stage = widgets.Box([styled(self.plots.widget, "chase-fit-plots"), self.poles.widget])
        jobs = [job.widget for job in (self._rolling, self._opening, self._finding)]
        self.widget = column(
            styled(
                row(*self.source.chooser, self.degree, self.window, self.unit, self.download),
                "chase-toolbar",
            ),
            styled(self.source.columns, "chase-toolbar"),
            styled(
                row(styled(self.message, "chase-grow"), self.source.progress, *jobs),
                "chase-fit-status",
            ),
            styled(stage, "chase-fit-stage"),
            card("", row(styled(self.slides.widget, "chase-fit-slides"), *openers)),
        )
        styled(self.widget, "chase-fit", "chase-viewer")
        host.tabs.observe(lambda _: self.slides.pause(), "selected_index")
        self.source.refresh()

    def _hold_download(self) -> None:
        self.download.disabled = True

    def _load(self, series: Series, settings: Settings | None, story: str) -> None:
        """Other columns of the same file keep the degree and the window."""
        is_same_file = story == self._story and len(series) > self.state.settings.degree
        if settings is None:
            settings = first_settings(series)
            if is_same_file:
                is_same_x = np.array_equal(series.axis(), self.state.series.axis())
                kept = self.state.settings._replace(poles=())
                settings = kept if is_same_x else kept._replace(span=None)
        self.state, self._story = FitState(series, settings), story
        self.download.disabled = False
        self.slides.pause()
        self.plots.load(self.state)
        self.poles.load(self.state)
        if self.unit.options != (options := (_SAMPLES, *self.state.units)):
            self.unit.options = options
        self._changed(self.slides.step if is_same_file else 0)

    # Each control also reports the values that `_show_settings` gives it. These change nothing.

    def _degree_typed(self, _: object) -> None:
        if self.degree.value != self.state.settings.degree:
            self._change(self.state.settings._replace(degree=self.degree.value))

    def _window_typed(self, _: object) -> None:
        settings, size = self.state.settings, self.window.value
        if size == self._window_size():
            return
        if settings.span:
            self._change(settings._replace(span=size * self.state.units[self.unit.value]))
        else:
            self._change(settings._replace(window=round(np.nan_to_num(size))))

    def _unit_chosen(self, _: object) -> None:
        """The window stays about as large as it is."""
        state, settings = self.state, self.state.settings
        if bool(settings.span) == (self.unit.value != _SAMPLES):
            self._show_settings()
            return
        rows = state.rows(self.slides.step)
        if settings.span:
            self._change(settings._replace(window=rows.stop - rows.start, span=None))
        else:
            unit = state.units[self.unit.value]
            width = np.ptp(state.places[rows]) / unit
            self._change(settings._replace(span=float(f"{width or 1:.3g}") * unit))

    def _window_size(self) -> float:
        _, window, _, span = self.state.settings
        return float(f"{span / self.state.units[self.unit.value]:.14g}") if span else window

    def _show_settings(self) -> None:
        if not self.state.settings.span:
            self.unit.value = _SAMPLES
        self.degree.value, self.window.value = self.state.settings.degree, self._window_size()

    def _set_poles(self, poles: list[complex], done: bool) -> None:
        self._change(self.state.with_poles(poles), done)

    def _find_poles(self) -> None:
        self.slides.pause()
        state, settings, rows = self.state, self.state.settings, self.state.rows(self.slides.step)
        search = state.pole_search(self.slides.step)

        def place(found: Fit) -> None:
            if self.state is not state or state.settings != settings:
                self.message.info("The settings changed during the search: press Find poles again.")
                return
            self._set_poles(found.poles.astype(complex).tolist(), True)
            self.poles.show_all()
            count, where = len(found.poles), f"samples {rows.start + 1} to {rows.stop}"
            self.message.info(
                f"Found {count} pole{'s' * (count > 1)} for {where}, with the residual "
                f"{found.residual:.4g}. Drag them, or slide the window past them."
                if count
                else f"No poles were found that fit {where} better than a polynomial."
            )

        self.poles.find.disabled = True
        enable = partial(setattr, self.poles.find, "disabled", False)
        self._finding.start(lambda _: search(), place, ended=enable)

    def _change(self, settings: Settings, done: bool = True) -> None:
        middle = self.state.middle(self.slides.step)
        try:
            self.state.change(settings)
        except InputError:
            self._show_settings()
            raise
        self._changed(self.state.slide_around(middle), done)
        if settings.window != (window := self.state.settings.window) and not settings.span:
            bound = "needs at least" if window > settings.window else "can hold at most"
            self.message.info(f"The window {bound} {window} samples here.")

    def _changed(self, slide: int, done: bool = True) -> None:
        """The curve along the whole series waits for the end of a drag."""
        self._show_settings()
        self._tell_story()
        self.slides.resize(self.state.last_slide, slide)
        self._rolled(None)
        if done:
            self._rolling.start(self.state.rolling(), self._rolled)
        else:
            self._rolling.start(lambda _: None, self._rolled)

    def _tell_story(self) -> None:
        self._cannot_fit = False
        self.message.hint(f"{self._story} {self.state.series.summary()}")

    def _rolled(self, values: Array | None) -> None:
        self.rolled = values
        self.plots.show_rolling(values)
        if values is not None and (gaps := np.isnan(values).sum()):
            self.message.warn(
                f"{gaps} samples get no value: their windows have too few distinct x."
            )

    def _dragged(self, fraction: float) -> None:
        """Only a new slide counts, or the tail of a drag would undo a key pressed after it."""
        slide = self.state.slide_at(fraction) if fraction >= 0 else None
        if slide is not None and slide != self._dragged_to:
            self.slides.go(slide)
        self._dragged_to = slide

    def _draw(self, slide: int) -> None:
        self._skipped = self.plots.is_behind
        if self._skipped:
            return
        fit = None
        try:
            fit = self.state.fit(slide)
            if self._cannot_fit:
                self._tell_story()
        except InputError as error:
            self._cannot_fit = True
            self.message.warn(f"This window has no fit. {sentence(str(error))}.")
        self.plots.show_window(slide, fit)
        self.poles.follow(slide)
        self.plots.end_picture()

    def _catch_up(self) -> None:
        if self._skipped:
            self.slides.redraw()

    def _csv(self) -> tuple[str, bytes] | None:
        state = self.state
        if self.rolled is not None:
            return "fit.csv", state.csv(self.rolled)

        def save(values: Array) -> None:
            self._rolled(values)
            self.download.save("fit.csv", state.csv(values))

        self._rolling.start(state.rolling(), save)
        return None

    def open(self, adding: bool) -> None:
        """Show one of the present slide's two chases on the Explore tab."""
        self.slides.pause()
        work = partial(self.state.chase, self.slides.step, adding)
        self._opening.start(lambda _: work(), lambda opened: self._host.open(*opened))
