"""The Fit tab's controls, and how they bear on one another."""

from collections.abc import Callable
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
from explorer.widgets.kit import (
    Download,
    Job,
    Message,
    button,
    card,
    column,
    field,
    row,
    set_visible,
    styled,
)
from explorer.widgets.kit.message import sentence
from explorer.widgets.views.transport import Transport

_TIPS = {
    "First": "Go to the first window",
    "Back": "Slide back by one sample (←)",
    "Play": "Slide along the data, or pause",
    "Next": "Slide on by one sample (→)",
    "Last": "Go to the last window",
    "Slide": "Drag the window along the data",
}


class _Slides(Transport):
    """The transport of a chase, with slides for steps and no phases."""

    def __init__(self, draw: Callable[[int], object]) -> None:
        super().__init__(draw)
        self._slider.description = "Slide"
        self._speed.value = 30
        for unused in self._phase, self._whole:
            set_visible(unused, False)
        for control in self.widget.children:
            control.tooltip = _TIPS.get(getattr(control, "description", ""), control.tooltip)

    def resize(self, last: int, start: int) -> None:
        self._echo = True
        self._length = self._slider.max = last
        self._echo = False
        self._set(start)


class FitPage:
    state: FitState

    def __init__(self, host: Any) -> None:
        self._host = host
        self.message = Message()
        guard = self.message.guard
        self.rolled: Array | None = None
        self._story = ""
        self._echo = self._cannot_fit = self._skipped = False
        self._rolling, self._opening = Job(self.message), Job(self.message)

        self.degree = field(widgets.IntText(description="Degree"), "One less than the unknowns")
        self.window = field(
            widgets.IntText(description="Window"), "How many samples each fit sees", "chase-wide"
        )
        for control in self.degree, self.window:
            control.observe(guard(self._typed), "value")
        self.source = Source(self.message, self._load, self._hold_download)
        self.download = Download(
            "Download CSV", guard(self._csv), "x, y and each sample's value from its own window"
        )
        self.plots = Plots(
            guard(lambda at: self.slides.go(self.state.start_around(at))), self._catch_up
        )
        self.poles = PoleEditor(self.message, self._set_poles)
        self.slides = _Slides(guard(self._draw))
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
        jobs = (self.source.progress, self._rolling.widget, self._opening.widget)
        self.widget = column(
            styled(
                row(*self.source.chooser, self.degree, self.window, self.download), "chase-toolbar"
            ),
            styled(self.source.columns, "chase-toolbar"),
            styled(row(styled(self.message, "chase-grow"), *jobs), "chase-fit-status"),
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
            kept = is_same_file and self.state.settings._replace(poles=())
            settings = kept or first_settings(series)
        self.state, self._story = FitState(series, settings), story
        self.download.disabled = False
        self.slides.pause()
        self.plots.load(self.state)
        self.poles.load(self.state)
        self._changed(self.slides.step if is_same_file else 0)

    def _typed(self, _: object) -> None:
        if not self._echo:
            wanted = self.state.settings._replace(
                degree=self.degree.value, window=self.window.value
            )
            self._change(wanted)

    def _set_poles(self, poles: list[complex], done: bool) -> None:
        self._change(self.state.with_poles(poles), done)

    def _change(self, settings: Settings, done: bool = True) -> None:
        middle = self.slides.step + self.state.settings.window // 2
        try:
            self.state.change(settings)
        finally:
            self._echo_settings()
        self._changed(middle - self.state.settings.window // 2, done)
        if settings.window != (window := self.state.settings.window):
            bound = "needs at least" if window > settings.window else "can hold at most"
            self.message.info(f"The window {bound} {window} samples here.")

    def _echo_settings(self) -> None:
        self._echo = True
        self.degree.value, self.window.value, _ = self.state.settings
        self._echo = False

    def _changed(self, start: int, done: bool = True) -> None:
        """The curve along the whole series waits for the end of a drag."""
        self._echo_settings()
        self._tell_story()
        self.slides.resize(self.state.last_start, start)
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

    def _draw(self, start: int) -> None:
        self._skipped = self.plots.is_behind
        if self._skipped:
            return
        slide = None
        try:
            slide = self.state.slide(start)
            if self._cannot_fit:
                self._tell_story()
        except InputError as error:
            self._cannot_fit = True
            self.message.warn(f"This window has no fit. {sentence(str(error))}.")
        self.plots.show_window(start, slide)
        self.poles.follow(start)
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
