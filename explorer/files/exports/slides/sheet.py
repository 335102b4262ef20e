"""A white sheet of 1280 × 720 units, counted from its top left corner, and what draws on it."""

import io
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Rectangle
from numpy.typing import ArrayLike

from explorer.arrays import Array
from explorer.player.marks import INK

WIDTH, HEIGHT = 1280, 720
_POINTS = 0.72  # in a unit


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height


class Sheet:
    """Things are painted in the order of the calls. Sizes of text and lines are in units too."""

    def __init__(self, dpi: int) -> None:
        self.pixels_per_unit = dpi / 100
        self._figure = Figure((WIDTH / 100, HEIGHT / 100), dpi, facecolor="white")
        self._canvas = FigureCanvasAgg(self._figure)
        self._axes = self._figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(HEIGHT, 0))
        self._axes.set_axis_off()
        self._axes.set_autoscale_on(False)
        self._artists: list[Artist] = []

    def clear(self) -> None:
        while self._artists:
            self._artists.pop().remove()

    def save(self, kind: str) -> bytes:
        file = io.BytesIO()
        with matplotlib.rc_context({"svg.fonttype": "none"}):  # or text would become outlines
            self._figure.savefig(file, format=kind, dpi="figure", facecolor="white")
        return file.getvalue()

    def pixels(self) -> Array:
        """Red, green, blue and alpha; valid until the next call."""
        self._canvas.draw()
        return np.asarray(self._canvas.buffer_rgba())

    def _add(self, artist: Artist, clip: Box | None = None) -> None:
        artist.set_zorder(len(self._artists))
        self._artists.append(self._axes.add_artist(artist))
        if clip:
            artist.set_clip_path(Rectangle(clip[:2], *clip[2:], transform=self._axes.transData))

    def text(
        self, x: float, y: float, text: str, size: float, ink: str = INK, **style: Any
    ) -> None:
        # The text may be a user's, and the font is the one that comes with Matplotlib.
        plain: dict[str, Any] = {"parse_math": False, "usetex": False, "zorder": len(self._artists)}
        style = {"ha": "center", "va": "center", "family": ["DejaVu Sans", "sans-serif"]} | style
        if text:
            artist = self._axes.text(x, y, text, size=size * _POINTS, color=ink, **plain, **style)
            self._artists.append(artist)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        ink: str,
        width: float,
        clip: Box | None = None,
        **style: Any,
    ) -> None:
        self._add(
            Line2D(np.asarray(x), np.asarray(y), color=ink, lw=width * _POINTS, **style), clip
        )

    def segments(self, ends: list[Any], inks: Any, width: float, clip: Box | None = None) -> None:
        self._add(LineCollection(ends, colors=inks, linewidths=width * _POINTS), clip)

    def box(self, box: Box, ink: str, width: float = 1, fill: str = "none", **style: Any) -> None:
        self._add(Rectangle(box[:2], *box[2:], ec=ink, fc=fill, lw=width * _POINTS, **style))

    def discs(
        self,
        discs: list[Any],
        fill: Any,
        ink: Any = "none",
        width: float = 1,
        clip: Box | None = None,
    ) -> None:
        """Each disc is its x, its y and its radius."""
        circles = [Circle((x, y), radius) for x, y, radius in discs]
        if circles:
            self._add(PatchCollection(circles, fc=fill, ec=ink, lw=width * _POINTS), clip)

    def image(self, colours: Array, box: Box, smooth: bool = False) -> None:
        extent = (box.x, box.right, box.bottom, box.y)
        how = "bilinear" if smooth else "nearest"
        image = AxesImage(self._axes, interpolation=how, origin="upper", extent=extent)
        image.set_data(colours)
        self._add(image)
