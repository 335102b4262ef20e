"""The complex plane, with nodes, poles and a shelf for the poles at ∞."""

import cmath
import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import bqplot
import numpy as np
from numpy.typing import ArrayLike

from explorer.arrays import Array
from explorer.notation import INFINITY, format_number
from explorer.scene import Point
from explorer.widgets.kit import Redraw, button, row, set_visible, styled, switch
from explorer.widgets.kit.plot import figure, linear_scale, round_ticks, set_points, set_range
from explorer.widgets.views.pointer import MARGINS, Pointer, Target
from explorer.widgets.views.travelling import MOST_NUMBERED, PoleOrder

SNAP = 7  # pixels: how near a guide a point must come
TICK_GAP = 18  # pixels, at least
SHELF = 12  # pixels above the plot area
_NODE, _POLE = "#244c98", "#b3450c"


@lru_cache(maxsize=2048)  # a drag redraws every point, and changes one
def describe_node(z: complex, weight: complex | None = None) -> str:
    """A node is always named by its place."""
    heavy = "" if weight is None else f", weight {format_number(weight, 4)}"
    return f"Node at {format_number(z, 4)}{heavy}"


@lru_cache(maxsize=2048)
def describe_pole(z: complex, position: int) -> str:
    """A pole has a number too, since their order matters."""
    return f"Pole {position + 1} at {format_number(z, 4)}"


class Plane:
    """The plane in `figure`, and the buttons that move its view in `tools`.

    The callbacks are optional, and are handed points that are already snapped.
    `on_click(z)`: a click on the empty plane. `on_select(point)`: a press on or near a marker.
    `on_drag(point, z, done)`: the latest position in a drag; z is ∞ for a pole on the shelf.
    `on_key(name)`: "undo", "redo" or "delete". `on_view(low, high)`: the real axis has new ends.
    Only the kinds of point in `movable` can be dragged.
    """

    def __init__(
        self,
        on_click: Callable[[complex], object] | None = None,
        on_select: Callable[[Point], object] | None = None,
        on_drag: Callable[[Point, complex, bool], object] | None = None,
        movable: tuple[str, ...] = ("node", "pole"),
        *,
        on_key: Callable[[str], object] | None = None,
        on_view: Callable[[float, float], object] | None = None,
    ) -> None:
        self._on_click, self._on_select, self._on_drag = on_click, on_select, on_drag
        self._movable, self._on_view = movable, on_view
        self._nodes = self._poles = self._pole_spots = np.empty(0, complex)
        self._weights: Array | None = None
        self._has_shelf = False
        self._selected: Point | None = None
        self._noted: tuple[complex, str] | None = None
        self._order = PoleOrder()
        self._wanted: tuple[complex, complex] | None = None  # the centre, and half the extent
        self._drawn_view: tuple[complex, complex] | None = None
        self._redraw = Redraw(self._draw_if_moved)

        self._x, self._y = linear_scale(-1.5, 1.5), linear_scale(-1.5, 1.5)
        data, unit = {"x": self._x, "y": self._y}, {"x": linear_scale(), "y": linear_scale()}
        self._circle, self._line = (
            bqplot.Lines(scales=data, colors=["#98a2b3"], stroke_width=1) for _ in range(2)
        )
        cross = {"marker": "cross", "colors": [_POLE], "default_skew": 0.3}
        self._node_marks = bqplot.Scatter(
            scales={**data, "size": linear_scale()}, colors=[_NODE], stroke="white"
        )
        self._pole_marks = bqplot.Scatter(scales=data, **cross)
        self._shelf_marks = bqplot.Scatter(scales=unit, apply_clip=False, **cross)
        scatters = [self._node_marks, self._pole_marks, self._shelf_marks]
        for scatter in scatters:
            scatter.stroke_width = 0.75
        ticks = {"num_ticks": None, "tick_format": "~g", "grid_lines": "none"}
        self._axes = [
            bqplot.Axis(scale=self._x, **ticks),
            bqplot.Axis(scale=self._y, side="left", **ticks),
        ]
        self._plot = figure(
            [self._circle, self._line, *scatters], axes=self._axes, fig_margin=MARGINS
        )
        self.pointer = Pointer(self._clicked, self._pressed, self._dragged, key=on_key)
        self.pointer.observe(lambda _: self._wanted and self._look_at(*self._wanted), "size")
        for scale in data.values():
            scale.observe(lambda _: self._redraw(), ["min", "max"])
        self.figure = styled(self.pointer.over(self._plot), "chase-plane")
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

    def show(
        self,
        nodes: ArrayLike,
        weights: ArrayLike | None = None,
        poles: ArrayLike | None = None,
        *,
        selected: Point | None = None,
        noted: tuple[complex, str] | None = None,
    ) -> None:
        """Draw these points, and a shelf if there are poles. `noted` labels a place."""
        self._nodes = np.asarray(nodes, complex)
        self._weights = None if weights is None else np.asarray(weights, complex)
        self._poles = np.asarray([] if poles is None else poles, complex)
        self._has_shelf, self._selected, self._noted = poles is not None, selected, noted
        self._order = PoleOrder()
        if self._wanted is None:
            self.fit()
        self._draw()

    def number_poles(self, order: PoleOrder) -> None:
        """Label each pole with its present position, and mark the one that is being swapped."""
        self._order = order
        self._draw_marks()

    @property
    def x_range(self) -> tuple[float, float]:
        return self._x.min, self._x.max

    def fit(self) -> None:
        """Bring every finite point into view, and the unit circle around complex nodes near it."""
        points = np.concatenate([self._nodes, self._poles, self._noted[:1] if self._noted else []])
        points = points[np.isfinite(points)]
        if not points.size or (self._nodes.imag.any() and 0.2 < np.abs(points).max() < 4):
            points = np.append(points, [1 + 1j, -1 - 1j])
        low = complex(points.real.min(), points.imag.min())
        half = complex(points.real.max(), points.imag.max()) / 2 - low / 2
        self._look_at(low + half, 1.2 * half or abs(low) or 1.0)

    def reveal(self, z: complex) -> None:
        """Fit the view if this point is out of it."""
        if cmath.isfinite(z) and self._clamp(z) != z:
            self.fit()

    def zoom(self, factor: float) -> None:
        corner, extent = self._view
        self._look_at(corner + extent / 2, extent / 2 / factor)

    def _look_at(self, centre: complex, half: complex) -> None:
        """Show at least so much on each side, with the same scale on both axes."""
        self._wanted = centre, half
        aspect = self.pointer.size[1] / self.pointer.size[0]
        reach = min(max(half.real, half.imag / aspect, 1e-13 * abs(centre), 1e-300), 1e300)
        with self._x.hold_trait_notifications(), self._y.hold_trait_notifications():
            set_range(self._x, centre.real - reach, centre.real + reach)
            set_range(self._y, centre.imag - reach * aspect, centre.imag + reach * aspect)
        self._draw_if_moved()

    @property
    def _view(self) -> tuple[complex, complex]:
        """The bottom left corner, and the width and height."""
        corner = complex(self._x.min, self._y.min)
        extent = complex(self._x.max, self._y.max) - corner
        return corner, complex(extent.real or 1, extent.imag or 1)

    def _from_spot(self, spot: complex) -> complex:
        corner, extent = self._view
        return corner + complex(spot.real * extent.real, spot.imag * extent.imag)

    def _to_spot(self, z: Any) -> Any:
        corner, extent = self._view
        offset = self._clamp(z, 1) - corner
        return offset.real / extent.real + 1j * (offset.imag / extent.imag)

    def _clamp(self, z: Any, margin: float = 0.0) -> Any:
        low, high = (self._from_spot(end * (1 + 1j)) for end in (-margin, 1 + margin))
        return np.clip(z.real, low.real, high.real) + 1j * np.clip(z.imag, low.imag, high.imag)

    def _settle(self, spot: complex) -> complex:
        """The number at a spot, rounded to what a pixel can mean, and snapped."""
        width = self._view[1].real
        digits = 2 - math.floor(math.log10(width))
        z = complex(self._clamp(self._from_spot(spot)))
        z = complex(round(z.real, digits), round(z.imag, digits))
        near = SNAP * width / self.pointer.size[0] if self._snap.value else -1
        if abs(z.imag) <= near:
            z = complex(z.real)
        return z / abs(z) if abs(abs(z) - 1) <= near < 0.25 else z

    def _set_mode(self) -> None:
        self._plot.interaction = self._pan_zoom if self._pan.value else None
        self.pointer.panning = self._pan.value

    def _draw_if_moved(self) -> None:
        if self._view != self._drawn_view:
            if self._pan.value:  # a resize keeps the view that the user dragged to
                corner, extent = self._view
                self._wanted = corner + extent / 2, extent / 2
            self._draw()
            if self._on_view:
                self._on_view(*self.x_range)

    def _draw(self) -> None:
        self._drawn_view = self._view
        finite = np.isfinite(self._poles)
        shelved = int((~finite).sum())
        self._pole_spots = self._to_spot(np.where(finite, self._poles, 0))
        self._pole_spots[~finite] = self._on_shelf(np.arange(shelved), shelved)
        nodes, poles = self._clamp(self._nodes, 1), self._clamp(self._poles[finite], 1)
        shelf = self._pole_spots[~finite]
        heft = np.ones(len(nodes)) if self._weights is None else np.abs(self._weights)
        size = 0.2 + 0.8 * heft / (heft.max(initial=0) or 1)  # so that none vanishes
        area = int(np.clip(3000 / max(len(nodes), 1), 30, 130))
        set_points(self._node_marks, nodes.real, nodes.imag, size=size, default_size=area)
        set_points(self._pole_marks, poles.real, poles.imag, default_size=area * 2 // 3)
        set_points(self._shelf_marks, shelf.real, shelf.imag, default_size=area * 2 // 3)
        self._draw_guides()
        with self.pointer.hold_sync():
            self.pointer.offer([one for one in self._targets() if self._in_sight(one)])
            self._draw_marks()

    def _on_shelf(self, places: Any, count: int) -> Any:
        along = 0.04 + places * min(0.11, 0.85 / max(count, 1))
        return along + 1j * (1 + SHELF / self.pointer.size[1])

    def _targets(self) -> list[Target]:
        weights = [None] * len(self._nodes) if self._weights is None else self._weights.tolist()
        nodes = zip(self._nodes.tolist(), weights, self._to_spot(self._nodes).tolist(), strict=True)
        poles = zip(self._poles.tolist(), self._pole_spots.tolist(), strict=True)
        return [
            *(
                Target(Point("node", i), at, describe_node(z, w))
                for i, (z, w, at) in enumerate(nodes)
            ),
            *(Target(Point("pole", i), at, describe_pole(z, i)) for i, (z, at) in enumerate(poles)),
        ]

    def _in_sight(self, target: Target) -> bool:
        kind, position = target.point
        return _inside(target.spot) or (kind == "pole" and cmath.isinf(self._poles[position]))

    def _draw_guides(self) -> None:
        # Only the arc near the view: all of a circle far larger than the view would be too coarse.
        centre, reach = self._from_spot(0.5 + 0.5j), min(np.pi, 4 * abs(self._view[1]))
        circle = np.exp(1j * (cmath.phase(centre) + np.linspace(-reach, reach, 129)))
        line = np.array([self._x.min, self._x.max], complex)
        for guide, points in ((self._circle, circle), (self._line, line)):
            set_points(guide, self._clamp(points, 1).real, self._clamp(points, 1).imag)
        for axis, unit, pixels in zip(self._axes, (1, 1j), self.pointer.size, strict=True):
            low, high = axis.scale.min, axis.scale.max
            ticks = round_ticks(low, high, whole=False) if high > low else []
            if len(ticks) * TICK_GAP > pixels:
                every = math.ceil(len(ticks) * TICK_GAP / pixels)
                ticks = ticks[int(np.abs(ticks).argmin()) % every :: every]
            with axis.hold_sync():
                axis.tick_values = ticks
                axis.tick_labels = {  # the keys are written as JavaScript writes numbers
                    np.format_float_positional(tick, trim="-"): format_number(tick * unit, 6)
                    for tick in ticks
                }

    def _draw_marks(self) -> None:
        """The shelf, the poles' numbers and the rings, which the pointer's layer draws."""
        marks = [("shelf", 1j, "∞")] * self._has_shelf
        shelved = int(np.isinf(self._poles).sum())
        spare = self._on_shelf(shelved, shelved)  # for a travelling pole at ∞

        def add(kind: str, z: complex, text: str, on_shelf: complex = 0) -> None:
            spot = on_shelf if cmath.isinf(z) else complex(self._to_spot(z))
            if cmath.isinf(z) or _inside(spot):
                marks.append((kind, spot, text))

        if len(self._poles) <= MOST_NUMBERED:
            numbers = self._order.positions or range(len(self._poles))
            for z, spot, number in zip(self._poles, self._pole_spots, numbers, strict=True):
                if number is not None and (shelved < 10 or cmath.isfinite(z)):
                    add("number", z, str(number + 1), spot)
                elif number is None and cmath.isinf(z):
                    spare = spot
        if self._order.travelling:
            z, position = self._order.travelling
            add("travelling", z, str(position + 1), spare)
        if self._noted:
            add(self._noted[1], *self._noted)
        if self._selected:
            kind, position = self._selected
            if kind == "node":
                add("selected", self._nodes[position], "")
            else:
                add("selected", self._poles[position], "", self._pole_spots[position])
        self.pointer.marks = [[kind, z.real, z.imag, text] for kind, z, text in marks]

    def _clicked(self, spot: complex) -> None:
        if self._on_click:
            self._on_click(self._settle(spot))

    def _pressed(self, point: Point) -> None:
        if self._on_select:
            self._on_select(point)

    def _dragged(self, point: Point, spot: complex, done: bool) -> None:
        if self._on_drag and point.kind in self._movable:
            shelved = point.kind == "pole" and spot.imag > 1
            self._on_drag(point, INFINITY if shelved else self._settle(spot), done)


def _inside(spot: complex) -> bool:
    return -0.01 <= spot.real <= 1.01 and -0.01 <= spot.imag <= 1.01
