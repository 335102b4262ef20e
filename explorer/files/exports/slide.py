"""One frame of a chase, drawn with Matplotlib as a 16:9 slide."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Circle, Rectangle, RegularPolygon

from explorer.arrays import Array
from explorer.player.colours import BLANK, DECADES, PALETTE, levels, scale_of
from explorer.player.marks import (
    ACTIVE,
    BULGE,
    SEAT,
    VECTOR_NAMES,
    Marks,
    bulge_entries,
    marks_at,
    matrix_of,
    narrate,
)
from explorer.tape import Chase, Frame

INK, FAINT, NODE, POLE = "#1d2939", "#667085", "#244c98", "#b3450c"
INKS = (INK, FAINT, NODE, POLE, ACTIVE, BULGE, SEAT)
SHIFTED = "H − zK"

# All positions are in these units, from the top left corner.
_WIDTH, _HEIGHT, _MARGIN, _GAP, _LANE = 1280, 720, 40, 56, 46
_MIDDLE, _LARGEST, _LEGEND, _SENTENCE = 310, 420, 574, 608

_MOST_NUMBERED, _MOST_RULED = 12, 32  # rows
_MOST_SHAPES = 4000  # an SVG with more cells than this holds them as a bitmap


class Slide:
    """`vector` draws cells as shapes, which stay sharp in every program that reads SVG."""

    def __init__(self, chase: Chase, dpi: int, *, vector: bool = False) -> None:
        self._chase, self._vector = chase, vector
        self.figure = Figure((_WIDTH / 100, _HEIGHT / 100), dpi, facecolor="white")
        self._canvas = FigureCanvasAgg(self.figure)
        self._axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(_HEIGHT, 0))
        self._axes.set_axis_off()
        self._axes.set_autoscale_on(False)

        start = chase.frame(0)
        names = ["H", "K"] if chase.pencil else ["H"]
        names += [SHIFTED] if chase.method == "explicit" and chase.shift is not None else []
        self._norms = {name: scale_of(matrix_of(self._chase, start, name)) for name in names}
        self._lanes = ["weight_vector"] if start.weight_vector is not None else []
        self._lanes += ["eigenvector"] if chase.method == "eigenvector" else []
        self._rows = len(start.H)

        squares = len(names) + (start.nodes is not None)
        extra = (squares - 1) * _GAP + len(self._lanes) * _LANE
        self._side = min(_LARGEST, (_WIDTH - 2 * _MARGIN - extra) / squares)
        self._left = (_WIDTH - squares * self._side - extra) / 2
        self._top = _MIDDLE - self._side / 2
        self._text(_WIDTH / 2, 36, _shorten(chase.title, 90, 1), 17, weight="bold")
        self._legend()
        if start.nodes is not None:
            self._plane(start)
            self._left += self._side + _GAP
        self._fixed = set(self._axes.get_children())

    def show(self, step: int) -> None:
        for artist in set(self._axes.get_children()) - self._fixed:
            artist.remove()
        frame, left = self._chase.frame(step), self._left
        for name in self._norms:
            left = self._panel(frame, name, left) + _GAP
        heading, sentence, rotation = narrate(self._chase, frame.index)
        sentence = sentence if frame.index else ""  # at the start it is the title
        self._text(_MARGIN, _SENTENCE + 10, _shorten(heading, 56, 1), 14, weight="bold", ha="left")
        self._text(_WIDTH - _MARGIN, _SENTENCE + 10, rotation, 13, color=FAINT, ha="right")
        self._text(_MARGIN, _SENTENCE + 30, _shorten(sentence, 118, 3), 13, ha="left", va="top")
        done = frame.index / max(len(self._chase), 1)
        self._axes.add_artist(Rectangle((0, _HEIGHT - 6), _WIDTH * done, 6, color=NODE, lw=0))

    def pixels(self) -> Array:
        """Red, green, blue and alpha; valid until the next call."""
        self._canvas.draw()
        return np.asarray(self._canvas.buffer_rgba())

    def _text(self, x: float, y: float, text: str, size: float, **style: Any) -> None:
        style = {"ha": "center", "va": "center", "color": INK} | style
        # The text may be a user's, and the font is the one that comes with Matplotlib.
        plain: dict[str, Any] = {"parse_math": False, "usetex": False, "family": "DejaVu Sans"}
        self._axes.text(x, y, text, size=size, **plain, **style)

    def _box(self, x: float, y: float, width: float, height: float, ink: str, line: float) -> None:
        self._axes.add_artist(Rectangle((x, y), width, height, fill=False, ec=ink, lw=line))

    def _sign(self, sign: str, x: float, y: float, radius: float) -> None:
        pen: dict[str, Any] = {"fill": False, "lw": 2.2, "zorder": 4}
        if sign == "bulge":
            self._axes.add_artist(Circle((x, y), 0.92 * radius, ec=BULGE, **pen))
        elif sign == "travelling":
            self._axes.add_artist(RegularPolygon((x, y), 4, radius=1.3 * radius, ec=SEAT, **pen))
        else:
            ink = {"cleared next": BULGE, "exact zero": FAINT}.get(sign, ACTIVE)
            pen["lw"] = 0.8 if sign == "exact zero" else pen["lw"]
            pen["ls"] = (0, (1.5, 1)) if sign == "cleared next" else "-"
            width = radius * (2 if ink == ACTIVE else 1)
            corner = (x - width, y - radius)
            self._axes.add_artist(Rectangle(corner, 2 * width, 2 * radius, ec=ink, **pen))

    def _legend(self) -> None:
        signs = ["exact zero", "just changed", "bulge", "cleared next"]
        signs += ["travelling"] if self._chase.pencil else []
        widths = [62 + 7.6 * len(sign) for sign in signs]
        x = (_WIDTH - 330 - sum(widths)) / 2
        self._text(x + 44, _LEGEND, f"1e-{DECADES}", 10.5, color=FAINT, ha="right")
        self._bitmap(np.arange(1, len(PALETTE) - 1)[None], x + 52, _LEGEND - 7, 170, 14)
        self._text(x + 230, _LEGEND, "1 × norm", 10.5, color=FAINT, ha="left")
        for sign, at in zip(signs, x + 350 + np.cumsum([0, *widths[:-1]]), strict=True):
            self._sign(sign, at, _LEGEND, 7)
            self._text(at + 20, _LEGEND, sign, 10.5, color=FAINT, ha="left")

    def _plane(self, start: Frame) -> None:
        """The nodes, larger for more weight, with the finite poles and the shift."""
        left, top, side = self._left, self._top, self._side
        nodes = start.nodes[np.isfinite(start.nodes)]
        poles = np.zeros(0) if start.poles is None else start.poles[np.isfinite(start.poles)]
        points = np.concatenate([nodes, poles, [] if len(nodes) else [0]]).astype(complex)
        low = complex(points.real.min(), points.imag.min())
        high = complex(points.real.max(), points.imag.max())
        centre, half = low / 2 + high / 2, high / 2 - low / 2
        reach = 1.15 * max(half.real, half.imag) or max(abs(centre), 1)

        def place(z: Any) -> tuple[Any, Any]:
            z = (z - centre) / reach
            return left + side / 2 * (1 + z.real), top + side / 2 * (1 - z.imag)

        border = Rectangle((left, top), side, side, fill=False, ec=FAINT, lw=0.8)
        self._axes.add_artist(border)
        guide: dict[str, Any] = {"color": FAINT, "lw": 0.6}
        if abs(centre.imag) < reach:
            self._axes.plot([left, left + side], [place(0j)[1]] * 2, **guide)
        if 0.01 < reach < 100 and abs(centre) < 200:
            circle = place(np.exp(2j * np.pi * np.linspace(0, 1, 361)))
            self._axes.plot(*circle, **guide)[0].set_clip_path(border)
        area = np.clip(1500 / max(len(nodes), 1), 4, 70)
        shares = np.ones(len(nodes))
        if start.weights is not None and len(nodes) == len(start.weights):
            shares = np.nan_to_num(np.abs(start.weights) / scale_of(start.weights))
        sizes = area * (0.25 + 0.75 * shares / (shares.max(initial=0) or 1))
        self._axes.scatter(*place(nodes + 0j), sizes, NODE, linewidths=0, zorder=3)
        self._axes.scatter(*place(poles + 0j), area, POLE, marker="x", zorder=3)
        title = "nodes ●" + ("   poles ×" if len(poles) else "")
        if self._chase.shift is not None:
            ring = Circle(place(complex(self._chase.shift)), 12, fill=False, ec=ACTIVE, lw=2.2)
            self._axes.add_artist(ring).set_clip_path(border)
            title += "   z ○"
        self._text(left + side / 2, top - 18, title, 14, weight="bold")
        for x, z, align in ((left, centre - reach, "left"), (left + side, centre + reach, "right")):
            self._text(x, top + side + 14, f"{z.real:.3g}", 10, color=FAINT, ha=align)

    def _panel(self, frame: Frame, name: str, left: float) -> float:
        """Draw a matrix, and beside H the vectors. Returns where they end."""
        matrix, marks = (
            matrix_of(self._chase, frame, name),
            marks_at(self._chase, frame.index, name),
        )
        m, right, bottom = len(matrix), left + self._side, self._top + self._side
        # A deflation takes the first row and column away, and the rest stay where they were.
        cell = self._side / max(m, self._rows)
        x, y = right - m * cell, bottom - m * cell
        self._cells(matrix, self._norms[name], name, x, y, cell, cell)
        for k in range(m) if m <= _MOST_NUMBERED else np.linspace(0, m - 1, 5).round().astype(int):
            along = (k + 0.5) * cell
            self._text(x - 6, y + along, str(k + 1), 10, color=FAINT, ha="right")
            self._text(x + along, bottom + 14, str(k + 1), 10, color=FAINT)
        columns = {name: x + cell * (np.arange(m) + 0.5)}
        for key in self._lanes if name == "H" else []:
            if (vector := getattr(frame, key)) is not None:
                title = VECTOR_NAMES[key]
                self._cells(vector[:, None], scale_of(vector), title, right + 12, y, 34, cell)
                columns[key] = np.full(m, right + 29)
            right += _LANE
        self._mark(marks, bulge_entries(matrix, self._norms[name]), columns, (x, y, right), cell)
        return right

    def _mark(
        self,
        marks: Marks,
        bulge: list[tuple[int, int]],
        columns: dict[str, Array],
        edges: tuple[float, float, float],
        cell: float,
    ) -> None:
        """`columns` has the x of each column's middle: the matrix first, then the vectors."""
        (x, y, right), (name, xs) = edges, next(iter(columns.items()))
        ys, radius = xs - x + y, max(cell / 2, 7)
        if marks.rows is not None:
            self._box(x, y + marks.rows * cell, right - x, 2 * cell, ACTIVE, 2.2)
        if marks.columns is not None:
            self._box(x + marks.columns * cell, y, 2 * cell, len(xs) * cell, ACTIVE, 2.2)
        if marks.changed is not None and marks.changed.any():
            i, j = np.nonzero(marks.changed)
            size = (np.ptp(j) + 1) * cell, (np.ptp(i) + 1) * cell
            self._box(x + j.min() * cell, y + i.min() * cell, *size, ACTIVE, 2.2)
        if marks.seat is not None and 0 <= marks.seat < len(xs) - 1:
            self._sign("travelling", xs[marks.seat], ys[marks.seat + 1], radius)
        for row, column in bulge:
            self._sign("bulge", xs[column], ys[row], radius)
        for key, row, column in marks.targets:
            key = SHIFTED if key == "H-zK" and name == SHIFTED else key
            if key in columns and 0 <= min(row, column) <= max(row, column) < len(xs):
                reach = radius if key == name else min(radius, 17)
                self._sign("cleared next", columns[key][column], ys[row], reach)

    def _cells(
        self, array: Array, norm: float, title: str, x: float, y: float, wide: float, high: float
    ) -> None:
        cells = levels(array, norm)
        height, width = np.multiply(cells.shape, (high, wide))
        rows, columns = np.nonzero(cells != BLANK)
        if len(cells) <= _MOST_RULED or (self._vector and len(rows) <= _MOST_SHAPES):
            corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
            squares = (np.column_stack([columns, rows])[:, None] + corners) * (wide, high) + (x, y)
            colours = PALETTE[cells[rows, columns]] / 255
            edges = "white" if len(cells) <= _MOST_RULED else colours
            shapes = PolyCollection(list(squares), fc=colours, ec=edges, lw=0.6, zorder=0)
            self._axes.add_collection(shapes, autolim=False)
        else:
            self._bitmap(cells, x, y, width, height)
        self._box(x, y, width, height, FAINT, 0.8)
        self._text(x + width / 2, y - 18, title, 14, weight="bold")

    def _bitmap(self, cells: Array, x: float, y: float, width: float, height: float) -> None:
        # Where cells outnumber pixels the largest of a block shows, so that no bulge is lost.
        for axis, length in enumerate((height, width)):
            pixels = int(length * self.figure.dpi / 100)
            if cells.shape[axis] > pixels > 0:
                starts = np.arange(pixels) * cells.shape[axis] // pixels
                cells = np.maximum.reduceat(cells, starts, axis)
        extent = (x, x + width, y + height, y)
        image = AxesImage(self._axes, interpolation="nearest", origin="upper", extent=extent)
        image.set_data(PALETTE[cells])
        self._axes.add_image(image)


def _shorten(text: str, width: int, lines: int) -> str:
    printable = "".join(c if c.isprintable() else " " for c in text[: 2 * width * lines])
    return textwrap.fill(printable, width, max_lines=lines, placeholder=" …")
