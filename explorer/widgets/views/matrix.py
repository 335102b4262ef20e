"""One matrix in log magnitude, with vectors beside it and the chase's marks on top."""

import base64
import io
from collections.abc import Callable, Mapping
from typing import Any

import bqplot
import ipywidgets as widgets
import numpy as np
from PIL import Image

from explorer.arrays import Array
from explorer.notation import format_number
from explorer.player.colours import BLANK, DECADES, PALETTE, levels, scale_of
from explorer.player.marks import ACTIVE, BULGE, SEAT, SHIFTED, VECTOR_NAMES, Marks, bulge_entries
from explorer.widgets.kit import set_class, styled
from explorer.widgets.kit.plot import figure, linear_scale, round_ticks, set_points, set_range
from explorer.widgets.views.outlines import LIFT, border, box, ring, stack

MOST_NUMBERED = 10  # rows; up to here each cell shows its magnitude
MOST_RULED = 32  # rows; up to here lines part the cells
_DARK = 215  # the level from which text on a cell is white


class MatrixView:
    """`on_cell(name, row, column)` is called with the entry that was clicked."""

    def __init__(self, on_cell: Callable[[str, int, int], object] | None = None) -> None:
        self._on_cell = on_cell
        self._scales = scales = {"x": linear_scale(), "y": linear_scale(reverse=True)}
        # A mark redraws only when it is handed another image, so two take turns.
        self._spare = blank_image()
        self._picture = bqplot.Image(image=blank_image(), scales=scales)
        self._picture.on_element_click(self._clicked)
        self._rules = bqplot.Lines(scales=scales, colors=["#d9dee7", "#98a2b3"], stroke_width=1)
        self._outlines = bqplot.Lines(
            scales=scales, colors=[ACTIVE, SEAT, BULGE, BULGE], stroke_width=2.5, apply_clip=False
        )
        text = {"scales": scales, "align": "middle", "font_weight": "normal", "apply_clip": False}
        self._numbers = bqplot.Label(**text)
        self._ticks = bqplot.Label(colors=["#566175"], **text)
        self._titles = bqplot.Label(colors=["#1d2939"], **{**text, "font_weight": "bold"})
        marks = [self._picture, self._rules, self._outlines, self._numbers, self._ticks]
        self.widget = figure([*marks, self._titles], "chase-matrix")
        self._arrangement: tuple[Any, ...] = ()
        self._name, self._window = "", range(0)
        self._lanes: dict[str, range] = {}

    def show(
        self,
        matrix: Array,
        name: str = "H",
        *,
        marks: Marks | None = None,
        vectors: Mapping[str, Array | None] | None = None,
        norm: float | None = None,
        window: range | None = None,
    ) -> None:
        """Draw a square matrix, or its rows and columns in `window`.

        `vectors` has keys from VECTOR_NAMES; None leaves a vector's place empty. Pass one `norm`
        for a whole chase, or the colours of untouched entries will shift a little between steps.
        """
        vectors, window = vectors or {}, window or range(len(matrix))
        norm = norm or scale_of(matrix)
        self._arrange(name, tuple(vectors), window)
        part, size = slice(window.start, window.stop), len(window)
        cells = np.full((size, self._width), BLANK, np.uint8)
        cells[:, :size] = levels(matrix[part, part], norm)
        values = {0: matrix[part, part]}
        for key, vector in vectors.items():
            if vector is not None:
                lane = self._lanes[key]
                values[lane.start] = vector[part, None]
                shades = levels(vector[part], scale_of(vector))
                for _ in range(size // 100):  # or a lone entry would be too thin to see
                    shades[1:] = np.maximum(shades[1:], shades[:-1])
                cells[:, lane.start : lane.stop] = shades[:, None]
        self._spare.value = _data_url(cells)
        self._picture.image, self._spare = self._spare, self._picture.image
        self._outline(matrix[part, part], norm, marks or Marks())
        self._number(cells, values if size <= MOST_NUMBERED else {})

    def _arrange(self, name: str, vectors: tuple[str, ...], window: range) -> None:
        """Everything that stays as it is from step to step."""
        if self._arrangement == (name, vectors, window):
            return
        self._arrangement, self._name, self._window = (name, vectors, window), name, window
        size = len(window)
        wide, gap = max(1, round(size / 14)), max(1, round(size / 24))
        starts = {key: size + gap + k * (wide + gap) for k, key in enumerate(vectors)}
        self._lanes = {key: range(start, start + wide) for key, start in starts.items()}
        self._width = width = size + len(vectors) * (wide + gap)

        unit = max(size, 4) / 14  # the height of a line of text, in cells
        top, bottom = -0.5, size - 0.5
        ratio = 1 + 0.2 * len(vectors)  # the style sheet has the same ratios
        height = max(size + 2.4 * unit, (width + 1.6 * unit) / ratio)
        x, y = (width - 1 - 0.8 * unit) / 2, (size - 1 - 0.2 * unit) / 2
        set_range(self._scales["x"], x - height * ratio / 2, x + height * ratio / 2)
        set_range(self._scales["y"], y - height / 2, y + height / 2)
        with self.widget.hold_sync():
            self.widget.min_aspect_ratio, self.widget.max_aspect_ratio = 1, 2  # never crossed
            self.widget.min_aspect_ratio = self.widget.max_aspect_ratio = ratio
            for count in (1, 2):
                set_class(self.widget, f"chase-vectors-{count}", count == len(vectors))
        set_points(self._picture, (-0.5, width - 0.5), (bottom, top))

        lanes = [range(size), *self._lanes.values()]
        rules = []
        for lane in lanes if size <= MOST_RULED else []:
            for k in np.arange(0.5, size - 1):
                rules += [complex(lane.start - 0.5, k), complex(lane.stop - 0.5, k), LIFT]
        for k in np.arange(0.5, size - 1) if size <= MOST_RULED else []:
            rules += [complex(k, top), complex(k, bottom), LIFT]
        frames = [point for lane in lanes for point in box(0, lane[0], size - 1, lane[-1])]
        set_points(self._rules, *stack(rules, frames))

        counts = range(window.start + 1, window.stop + 1)
        ticks = list(counts) if size <= 12 else [*map(int, round_ticks(counts[0], counts[-1]))]
        at = [tick - counts[0] for tick in ticks]
        beside, below = [-0.5 - 0.65 * unit] * len(at), [bottom + 0.55 * unit] * len(at)
        set_points(self._ticks, beside + at, at + below, text=[str(tick) for tick in ticks] * 2)
        set_points(
            self._titles,
            [(lane[0] + lane[-1]) / 2 for lane in lanes],
            [top - 0.7 * unit] * len(lanes),
            text=[name, *(VECTOR_NAMES[key] for key in vectors)],
        )

    def _outline(self, matrix: Array, norm: float, marks: Marks) -> None:
        first, size = self._window.start, len(matrix)
        radius = max(0.5, size / 45)  # still visible where a cell is one pixel

        def centre(row: int, column: int) -> complex:
            return complex(column - first, row - first)

        active, seat, targets = [], [], []
        names = ("H", "H-zK") if self._name == SHIFTED else (self._name,)
        if marks.rows is not None and marks.rows in self._window[:-1]:
            active = box(marks.rows - first, 0, marks.rows - first + 1, self._width - 1)
        if marks.columns is not None and marks.columns in self._window[:-1]:
            active = box(0, marks.columns - first, size - 1, marks.columns - first + 1)
        if marks.changed is not None:
            active = border(marks.changed[first : first + size, first : first + size])
        if marks.seat is not None and marks.seat in self._window[:-1]:
            seat = ring(centre(marks.seat + 1, marks.seat), 1.3 * radius, 4)
        for name, row, column in marks.targets:
            if name in self._lanes and row in self._window:
                lane, reach = self._lanes[name], radius - 0.5
                targets += box(row - first - reach, lane[0], row - first + reach, lane[-1])
            elif name in names and row in self._window and column in self._window:
                spot, reach = centre(row, column), 1.1 * radius - 0.5
                targets += box(
                    spot.imag - reach, spot.real - reach, spot.imag + reach, spot.real + reach
                )
        entries = bulge_entries(matrix, norm) if marks.bulge else []
        rings = [point for i, j in entries for point in ring(complex(j, i), 0.92 * radius)]
        set_points(self._outlines, *stack(active, seat, rings, targets))

    def _number(self, cells: Array, values: dict[int, Array]) -> None:
        x, y, text, colours = [], [], [], []
        for start, block in values.items():
            # Every cell has a label, if only an empty one, so that a step changes only text.
            for (i, j), value in np.ndenumerate(block):
                x.append(start + j)
                y.append(i)
                text.append(_short(abs(value)))
                colours.append("#1d2939" if BLANK < cells[i, start + j] < _DARK else "white")
        set_points(self._numbers, x, y, text=text, colors=colours or ["white"])

    def _clicked(self, _: object, event: dict[str, Any]) -> None:
        column, row = (round(event["data"][key]) for key in ("click_x", "click_y"))
        if self._on_cell and 0 <= row < len(self._window):
            if 0 <= column < len(self._window):
                self._on_cell(self._name, self._window[row], self._window[column])
            for key, lane in self._lanes.items():
                if column in lane:
                    self._on_cell(key, self._window[row], 0)


def _short(size: float) -> str:
    if size == 0:
        return ""
    if 0.005 <= size < 9.995:
        return f"{size:.2f}"
    return f"{size:.0f}" if 1 < size < 9999 else format_number(float(f"{size:.0e}"), 1)


def blank_image() -> widgets.Image:
    """One transparent pixel."""
    return widgets.Image(value=_data_url(np.full((1, 1), BLANK, np.uint8)), format="url")


def _data_url(cells: Array) -> bytes:
    """A PNG with one pixel for each colour level. A browser shows a URL sooner than bare bytes."""
    picture, data = Image.fromarray(cells), io.BytesIO()
    picture.putpalette(PALETTE.tobytes())
    picture.save(data, "png", compress_level=1, transparency=BLANK)
    return b"data:image/png;base64," + base64.b64encode(data.getvalue())


def legend(active: str = "just rotated", *, seat: bool = False) -> str:
    """The colour scale and the meaning of the marks, as HTML."""
    stops = ",".join(f"rgb({r},{g},{b})" for r, g, b in PALETTE[1:-1:11])
    signs = [("blank", "exact zero"), ("active", active), ("bulge", "bulge")]
    signs += [("target", "cleared next")] if active == "just rotated" else []
    signs += [("seat", "travelling")] if seat else []
    return (
        f'<span class="chase-entry" title="Magnitude, as a fraction of the norm">1e-{DECADES}'
        f'<i class="chase-scale" style="background:linear-gradient(90deg,{stops})"></i>'
        "1 × norm</span> "
    ) + " ".join(
        f'<span class="chase-entry"><i class="chase-sign chase-sign-{sign}"></i>{meaning}</span>'
        for sign, meaning in signs
    )


def legend_widget() -> widgets.HTML:
    """The legend of matrices that show rotations."""
    return styled(widgets.HTML(legend()), "chase-note")
