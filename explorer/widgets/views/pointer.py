"""The mouse, fingers and keys on a plot, turned into clicks, selections and drags."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import anywidget
import bqplot
import ipywidgets as widgets
import traitlets

from explorer.scene import Point
from explorer.widgets.kit import Redraw, styled
from explorer.widgets.kit.layout import static

MARGINS = {"top": 24, "bottom": 20, "left": 38, "right": 8}  # of a plot; plane.css has the same


class Target(NamedTuple):
    """A point that can be pressed."""

    point: Point
    spot: complex
    text: str  # shown while the pointer is near it


class Pointer(anywidget.AnyWidget):
    """A layer over the plot area. A spot is x + iy, where both axes run from 0 to 1.

    A press near a target calls `select(point)`, and never `click(spot)`. Moving on from there calls
    `drag(point, spot, done)` with the latest spot, and moving from anywhere else
    `sweep(start, spot)`. `key(name)` gets "undo", "redo" or "delete".
    """

    _esm = static("plane.js")
    points: traitlets.List[list[object]] = traitlets.List().tag(sync=True)  # (x, y, text)
    marks: traitlets.List[list[object]] = traitlets.List().tag(sync=True)  # (kind, x, y, text)
    panning = traitlets.Bool(False).tag(sync=True)
    takes_keys = traitlets.Bool(False).tag(sync=True)
    size = traitlets.List([300, 300]).tag(sync=True)  # in pixels, from the browser

    def __init__(
        self,
        click: Callable[[complex], object],
        select: Callable[[Point], object] = lambda point: None,
        drag: Callable[[Point, complex, bool], object] = lambda point, spot, done: None,
        sweep: Callable[[complex, complex], object] = lambda start, spot: None,
        key: Callable[[str], object] | None = None,
    ) -> None:
        super().__init__(takes_keys=key is not None)
        styled(self, "chase-plane-area")
        self._on_click, self._on_select, self._on_drag = click, select, drag
        self._on_sweep, self._on_key = sweep, key
        self._targets: Sequence[Target] = ()
        self._held: Target | None = None
        self._pressed_at: complex | None = None
        self._moved_to: complex | None = None
        self._report_drag = Redraw(self._drag)
        self.on_msg(lambda _, news, __: self.hear(news))

    def over(self, plot: bqplot.Figure) -> widgets.Box:
        """The plot, which must have `MARGINS`, with this layer on it."""
        return styled(widgets.Box([plot, self]), "chase-figure", "chase-layered")

    def offer(self, targets: Sequence[Target]) -> None:
        """Set what can be pressed."""
        self._targets = targets
        self.points = [[round(z.real, 4), round(z.imag, 4), text] for _, z, text in targets]

    def hear(self, news: dict[str, Any]) -> None:
        """Handle one message of plane.js."""
        if news["event"] == "press":
            self._press(complex(*news["at"]), news["reach"])
        elif news["event"] == "move":
            self._moved_to = complex(*news["at"])
            self._report_drag()
        elif news["event"] == "key":
            if self._on_key and self._pressed_at is None:
                self._on_key(news["name"])
        else:
            self._release(cancelled=news["event"] == "cancel")

    def _press(self, spot: complex, reach: float) -> None:
        def pixels_to(target: Target) -> float:
            gap = target.spot - spot
            return abs(complex(gap.real * self.size[0], gap.imag * self.size[1]))

        nearest = min(self._targets, key=pixels_to, default=None)
        self._held = nearest if nearest and pixels_to(nearest) <= reach else None
        self._pressed_at, self._moved_to = spot, None
        if self._held:
            self._on_select(self._held.point)

    def _drag(self, done: bool = False) -> None:
        start, spot = self._pressed_at, self._moved_to
        if start is None or spot is None:
            return
        if self._held:
            self._on_drag(self._held.point, self._held.spot + spot - start, done)
        else:
            self._on_sweep(start, spot)

    def _release(self, cancelled: bool) -> None:
        spot = self._pressed_at
        try:
            if self._held or self._moved_to is not None:
                self._drag(done=True)
            elif spot is not None and not cancelled and 0 <= spot.real <= 1 and 0 <= spot.imag <= 1:
                self._on_click(spot)
        finally:
            self._held = self._pressed_at = self._moved_to = None
