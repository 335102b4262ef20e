"""The poles in the plane, beside the window's nodes."""

from collections.abc import Callable

import ipywidgets as widgets
import numpy as np

from explorer.app.fit.state import FitState, moved
from explorer.exceptions import InputError
from explorer.files.tables.series import parse_poles
from explorer.notation import INFINITY, format_number
from explorer.scene import Point
from explorer.widgets.kit import Message, button, card, field, note, row, styled, switch
from explorer.widgets.kit.redraw import running_loop
from explorer.widgets.views.plane import Plane

MOST_NODES_DRAWN = 60
_FOLLOW_DELAY = 0.25  # seconds: the plane takes longest to draw, and a slide changes it least
Change = Callable[[list[complex], bool], object]


class PoleEditor:
    """Calls `change(poles, done)`, where `done` is False in the middle of a drag.

    Find poles calls `find()`.
    """

    def __init__(self, message: Message, change: Change, find: Callable[[], object]) -> None:
        guard, self._change = message.guard, change
        self._selected: int | None = None
        self._before_drag: list[complex] | None = None
        self._written = ""
        self._wanted: int | None = None  # the window to show next
        self._catch_up = guard(self._follow_now)
        self.plane = Plane(guard(self._add), guard(self._select), guard(self._drag), ("pole",))
        self.text = field(
            widgets.Text(description="Poles", placeholder="3+2i, 5±i", continuous_update=False),
            "The finite poles, set apart by commas. Press Enter to apply",
            "chase-grow",
        )
        self.text.observe(guard(self._typed), "value")
        self.paired = switch("In pairs", "Place and move each pole with its conjugate", None)
        self._remove = button("Remove", "Send the selected pole to ∞", guard(self._remove_selected))
        self._clear = button("Clear", "Send all poles to ∞", guard(lambda: change([], True)))
        self.find = button(
            "Find poles",
            "Put as many poles as the degree where they fit this window best",
            guard(find),
        )
        self._about = widgets.Label()
        self.widget = card(
            "Poles",
            note("Click to place a pole, and drag to move it. Those on the shelf are at ∞."),
            self.plane.figure,
            styled(self._about, "chase-fit-axis", "tex2jax_ignore", "mathjax_ignore"),
            self.plane.tools,
            row(self.find, self.paired, self._remove, self._clear),
            row(self.text),
        )

    def load(self, state: FitState) -> None:
        self._state, self._selected, self._wanted = state, None, None
        self.paired.value = state.is_real
        self._about.value = f"The dots are the window's nodes: {state.samples.x_name[:60]}."
        self.show(0)
        self.plane.fit()

    def show(self, slide: int) -> None:
        self._slide = slide
        degree, _, poles, _ = self._state.settings
        nodes = self._state.samples.x[self._state.rows(slide)]
        picks = np.linspace(0, len(nodes) - 1, min(len(nodes), MOST_NODES_DRAWN)).round()
        if self._selected is not None and self._selected >= len(poles):
            self._selected = None
        self.plane.show(
            nodes[picks.astype(int)],
            poles=[*poles, *[INFINITY] * (degree - len(poles))],
            selected=None if self._selected is None else Point("pole", self._selected),
        )
        self._remove.disabled, self._clear.disabled = self._selected is None, not poles
        written = ", ".join(format_number(pole, None).replace(" ", "") for pole in poles)
        if written != self._written:  # or a playing window would wipe what is being typed
            self._written = self.text.value = written

    def follow(self, slide: int) -> None:
        """Show changed poles at once, and another window soon."""
        loop, is_waiting, self._wanted = running_loop(), self._wanted is not None, slide
        if loop is None or slide == self._slide:
            self._follow_now()
        elif not is_waiting:
            loop.call_later(_FOLLOW_DELAY, self._catch_up)

    def _follow_now(self) -> None:
        slide, self._wanted = self._wanted, None
        if slide is None:
            return
        is_new = slide != self._slide
        self.show(slide)
        if is_new and self._before_drag is None:
            for z in self._state.samples.x[self._state.rows(slide)][[0, -1]]:
                self.plane.reveal(complex(z))

    @property
    def _poles(self) -> list[complex]:
        return list(self._state.settings.poles)

    def _add(self, z: complex) -> None:
        self._change(moved(self._poles, None, z, self.paired.value), True)

    def _select(self, point: Point) -> None:
        self._selected = point.position if point.kind == "pole" else None
        self.show(self._slide)

    def _remove_selected(self) -> None:
        index, self._selected = self._selected, None
        self._change(moved(self._poles, index, INFINITY, self.paired.value), True)

    def _drag(self, point: Point, z: complex, done: bool) -> None:
        before = self._poles if self._before_drag is None else self._before_drag
        self._before_drag = None if done else before
        try:
            self._change(moved(before, point.position, z, self.paired.value), done)
        except InputError:
            if done:  # passing over a sample is no fault, but ending on one is
                self._change(before, True)
                raise

    def _typed(self, _: object) -> None:
        if self.text.value != self._written:
            self._change(parse_poles(self.text.value), True)
            self.show_all()

    def show_all(self) -> None:
        """Zoom so that every pole is in sight."""
        self.show(self._slide)
        self.plane.fit()
