"""The complex plane, with nodes, poles and a shelf for the poles at ∞."""

import cmath
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import bqplot
import numpy as np
from numpy.typing import ArrayLike

from explorer.arrays import Array
from explorer.notation import INFINITY
from explorer.player.marks import ACTIVE, BULGE
from explorer.scene import Point
from explorer.widgets.kit import Redraw, button, column, row, set_visible, styled
from explorer.widgets.kit.layout import switch
from explorer.widgets.kit.plot import figure, linear_scale, round_ticks, set_points, set_range
from explorer.widgets.kit.redraw import running_loop
from explorer.widgets.views.matrix import blank_image
from explorer.widgets.views.outlines import LIFT, ring, stack

SNAP = 0.02  # of the width in view: how near a guide a point must come
SHAKE = 0.008  # of the width in view: a shorter drag is a click
MOST_LABELLED = 24  # poles
_SHELF = 1.05  # its height, where the axes run from 0 to 1
_NODE, _POLE = "#244c98", "#b3450c"


class Plane:
    """All three callbacks are optional, and are handed points that are already snapped.

    `on_click(z)`: a click on the empty plane. `on_select(point)`: a press on a marker.
    `on_drag(point, z, done)`: the latest position in a drag; z is ∞ for a pole on the shelf.
    Only the kinds of point in `movable` can be dragged.
    """

    def __init__(
        self,
        on_click: Callable[[complex], object] | None = None,
        on_select: Callable[[Point], object] | None = None,
        on_drag: Callable[[Point, complex, bool], object] | None = None,
        movable: tuple[str, ...] = ("node", "pole"),
    ) -> None:
        self._on_click, self._on_select, self._on_drag = on_click, on_select, on_drag
        self._nodes = self._weights = self._poles = np.empty(0, complex)
        self._selected: Point | None = None
        self._ringed: complex | None = None
        self._has_shelf = self._drawing = self._fitted = False
        self._held: Point | None = None  # the marker under the mouse, from press to release
        self._dragged_to: complex | None = None
        self._redraw, self._report_drag = Redraw(self._draw), Redraw(self._drag)

        self._x, self._y = linear_scale(-1.5, 1.5), linear_scale(-1.5, 1.5)
        data, unit = {"x": self._x, "y": self._y}, {"x": linear_scale(), "y": linear_scale()}
        self._guides = bqplot.Lines(scales=data, colors=["#98a2b3"], stroke_width=1)
        self._rings = bqplot.Lines(scales=data, colors=[ACTIVE, BULGE], stroke_width=2)
        # Only an image tells where it was clicked.
        glass = bqplot.Image(image=blank_image(), scales=unit)
        glass.on_element_click(self._clicked)
        self._shelf_label = bqplot.Label(
            scales=unit, colors=[_POLE], align="end", x_offset=-6, apply_clip=False
        )
        self._shelf_board = bqplot.Lines(
            scales=unit, colors=["#fbeee4"], stroke_width=19, apply_clip=False
        )
        cross = {"marker": "cross", "colors": [_POLE], "default_size": 85, "default_skew": 0.3}
        self._scatters = {
            "node": bqplot.Scatter(
                scales={**data, "size": linear_scale()}, colors=[_NODE], stroke="white"
            ),
            "pole": bqplot.Scatter(scales=data, **cross),
            "shelf": bqplot.Scatter(scales=unit, apply_clip=False, **cross),
        }
        for name, scatter in self._scatters.items():
            scatter.stroke_width = 0.75
            scatter.enable_move = (
                bool(on_drag) and ("node" if name == "node" else "pole") in movable
            )
            scatter.on_drag_start(partial(self._pressed, name))
            scatter.on_drag(partial(self._moved, name))
            scatter.on_drag_end(self._released)
            # The browser moves a marker even in a drag that is refused or snapped: put it right.
            scatter.observe(self._disturbed, ["x", "y"])
        for scale in data.values():
            scale.observe(self._disturbed, ["min", "max"])
        ticks = {"num_ticks": None, "tick_format": "~g", "grid_lines": "none"}
        self._axes = [
            bqplot.Axis(scale=self._x, **ticks),
            bqplot.Axis(scale=self._y, side="left", **ticks),
        ]
        under = [self._guides, self._shelf_board, self._shelf_label, self._rings, glass]
        self.figure = figure(
            [*under, *self._scatters.values()],
            "chase-plane",
            axes=self._axes,
            min_aspect_ratio=1,
            max_aspect_ratio=1,
            fig_margin={"top": 26, "bottom": 20, "left": 38, "right": 8},
        )
        if on_click:
            styled(self.figure, "chase-editable")
        self._pan_zoom = bqplot.PanZoom(scales={"x": [self._x], "y": [self._y]})
        self._snap = switch("Snap", "Pull points onto the unit circle and the real line", None)
        self._snap.value = True
        set_visible(self._snap, bool(on_click or on_drag))
        self._pan = switch("Pan", "Drag to move the view, and scroll to zoom", self._set_mode)
        self.tools = row(
            self._snap,
            self._pan,
            button("−", "Zoom out", partial(self.zoom, 1 / 1.5)),
            button("+", "Zoom in", partial(self.zoom, 1.5)),
            button("Show all", "Fit the view to all the points", self.fit),
        )
        self.widget = column(self.figure, self.tools)

    def show(
        self,
        nodes: ArrayLike,
        weights: ArrayLike | None = None,
        poles: ArrayLike | None = None,
        *,
        selected: Point | None = None,
        ringed: complex | None = None,
    ) -> None:
        """Draw these points; without poles there is no shelf. `ringed` is the chase's node."""
        self._nodes = np.asarray(nodes, complex)
        self._weights = np.abs(np.ones(len(self._nodes)) if weights is None else weights)
        self._poles = np.asarray([] if poles is None else poles, complex)
        self._has_shelf, self._selected, self._ringed = poles is not None, selected, ringed
        if not self._fitted:
            self.fit()
        self._draw()

    def fit(self) -> None:
        """Bring every finite point into view, and the unit circle if it is of their size."""
        points = np.concatenate(
            [self._nodes, self._poles, [INFINITY if self._ringed is None else self._ringed]]
        )
        points = points[np.isfinite(points)]
        if not points.size or 0.2 < np.abs(points).max() < 4:
            points = np.append(points, [1 + 1j, -1 - 1j])
        low = complex(points.real.min(), points.imag.min())
        high = complex(points.real.max(), points.imag.max())
        half = high / 2 - low / 2
        self._fitted = True
        self._look_at(low + half, 1.25 * max(half.real, half.imag) or abs(low) or 1.0)

    def reveal(self, z: complex) -> None:
        """Fit the view if this point is out of it."""
        if cmath.isfinite(z) and self._clamp(z) != z:
            self.fit()

    def zoom(self, factor: float) -> None:
        self._look_at(self._from_unit(0.5 + 0.5j), self._width / 2 / factor)

    def _look_at(self, centre: complex, reach: float) -> None:
        reach = min(max(reach, 1e-13 * abs(centre), 1e-300), 1e300)
        set_range(self._x, centre.real - reach, centre.real + reach)
        set_range(self._y, centre.imag - reach, centre.imag + reach)

    @property
    def _width(self) -> float:
        return float(self._x.max - self._x.min) or 1.0

    def _from_unit(self, spot: complex) -> complex:
        return complex(self._x.min, self._y.min) + spot * self._width

    def _clamp(self, z: Any, margin: float = 0.0) -> Any:
        low, high = (self._from_unit(end * (1 + 1j)) for end in (-margin, 1 + margin))
        return np.clip(z.real, low.real, high.real) + 1j * np.clip(z.imag, low.imag, high.imag)

    def _settle(self, z: complex) -> complex:
        """Round to what the mouse can mean, and snap."""
        digits = 2 - math.floor(math.log10(self._width))
        z = complex(self._clamp(z))
        z = complex(round(z.real, digits), round(z.imag, digits))
        near = SNAP * self._width if self._snap.value else -1
        if abs(z.imag) <= near:
            z = complex(z.real)
        return z / abs(z) if abs(abs(z) - 1) <= near < 0.25 else z

    def _set_mode(self) -> None:
        self.figure.interaction = self._pan_zoom if self._pan.value else None

    def _disturbed(self, _: object) -> None:
        if not self._drawing:
            self._redraw()

    def _draw(self) -> None:
        self._drawing = True
        try:
            finite = np.isfinite(self._poles)
            spots = np.where(finite, self._poles, 0)
            shelf = np.flatnonzero(~finite)
            along = 0.04 + np.arange(len(shelf)) * min(0.11, 0.9 / max(len(shelf), 1))
            spots[shelf] = [self._from_unit(complex(x, _SHELF)) for x in along]
            if self._dragged_to is None:  # or the browser would drop the marker in mid-drag
                self._draw_markers(np.flatnonzero(finite), shelf, along)
            self._draw_guides(spots)
        finally:
            self._drawing = False

    def _draw_markers(self, finite: Array, shelf: Array, along: Array) -> None:
        self._positions = {"node": np.arange(len(self._nodes)), "pole": finite, "shelf": shelf}
        nodes, poles = self._clamp(self._nodes, 1), self._clamp(self._poles[finite], 1)
        size = 0.2 + 0.8 * self._weights / (self._weights.max(initial=0) or 1)  # none vanishes
        area = int(np.clip(3000 / max(len(nodes), 1), 30, 130))
        set_points(self._scatters["node"], nodes.real, nodes.imag, size=size, default_size=area)
        places = {"pole": (poles.real, poles.imag), "shelf": (along, np.full(len(shelf), _SHELF))}
        for name, (x, y) in places.items():
            labelled = len(self._poles) <= MOST_LABELLED and (name == "pole" or len(shelf) < 10)
            set_points(
                self._scatters[name],
                x,
                y,
                names=np.array([str(position + 1) for position in self._positions[name]]),
                display_names=labelled,
                default_size=area * 2 // 3,
            )

    def _draw_guides(self, pole_spots: Array) -> None:
        # Only the arc near the view: all of a circle far larger than the view would be too coarse.
        centre, reach = self._from_unit(0.5 + 0.5j), min(np.pi, 4 * self._width)
        circle = np.exp(1j * (cmath.phase(centre) + np.linspace(-reach, reach, 129)))
        line = self._clamp(np.array([self._x.min, self._x.max], complex), 1)
        set_points(self._guides, *stack([*self._clamp(circle, 1), LIFT, *line]))
        for axis in self._axes:
            low, high = axis.scale.min, axis.scale.max
            axis.tick_values = round_ticks(low, high, whole=False) if high > low else []
        shelf = [_SHELF] * self._has_shelf
        set_points(self._shelf_board, [0, 1] * self._has_shelf, shelf * 2)
        set_points(self._shelf_label, [0] * self._has_shelf, shelf, text=["∞"] * self._has_shelf)
        chosen = None
        if self._selected:
            kind, position = self._selected
            chosen = (self._nodes if kind == "node" else pole_spots)[position]
        rings = [
            ring(z, radius * self._width, corners)
            if z is not None and self._clamp(z, 0.06) == z
            else []
            for z, radius, corners in ((chosen, 0.058, 4), (self._ringed, 0.034, 24))
        ]
        set_points(self._rings, *stack(*rings), apply_clip=False)

    def _clicked(self, _: object, event: dict[str, Any]) -> None:
        if self._on_click:
            spot = complex(event["data"]["click_x"], event["data"]["click_y"])
            self._on_click(self._settle(self._from_unit(spot)))

    def _mouse(self, name: str, event: dict[str, Any]) -> complex:
        z = complex(event["point"]["x"], event["point"]["y"])
        return self._from_unit(z) if name == "shelf" else z

    def _pressed(self, name: str, _: object, event: dict[str, Any]) -> None:
        if event["index"] < len(self._positions[name]):
            position = int(self._positions[name][event["index"]])
            self._held = Point("node" if name == "node" else "pole", position)
            self._pressed_at, self._dragged_to = self._mouse(name, event), None
            if self._on_select:
                self._on_select(self._held)

    def _moved(self, name: str, _: object, event: dict[str, Any]) -> None:
        z = self._mouse(name, event)
        if self._held and (
            self._dragged_to is not None or abs(z - self._pressed_at) > SHAKE * self._width
        ):
            shelved = self._held.kind == "pole" and z.imag > self._y.max
            self._dragged_to = INFINITY if shelved else self._settle(z)
            self._report_drag()

    def _drag(self) -> None:
        if self._on_drag and self._held and self._dragged_to is not None:
            self._on_drag(self._held, self._dragged_to, False)

    def _released(self, scatter: bqplot.Scatter, _: object) -> None:
        held, z = self._held, self._dragged_to
        self._held = self._dragged_to = None
        if self._on_drag and held and z is not None:
            self._on_drag(held, z, True)
        if loop := running_loop():
            # After a quick tap bqplot leaves the marker swollen. Any new skew redraws it.
            loop.call_later(0.4, setattr, scatter, "default_skew", scatter.default_skew + 1e-9)
        self._redraw()
