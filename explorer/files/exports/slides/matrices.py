"""The matrices and vectors of a slide: discs with their numbers, or pixels, and the marks."""

from typing import NamedTuple

import numpy as np

from explorer.arrays import Array
from explorer.files.exports.slides.sheet import Box, Sheet
from explorer.notation import format_number
from explorer.player import marks as inks
from explorer.player.colours import PALETTE, levels
from explorer.player.marks import Marks, bulges

MOST_DISCS, _MOST_RINGS = 32, 40
_LEAST_NUMBERED = {False: 30, True: 38}  # the side of a cell, for real and for complex entries


class Grid(NamedTuple):
    """An array, and the box that it fills."""

    title: str
    array: Array
    norm: float
    box: Box

    @property
    def cell(self) -> tuple[float, float]:
        return self.box.width / self.array.shape[1], self.box.height / len(self.array)

    def at(self, row: float, column: float) -> tuple[float, float]:
        """The middle of a cell."""
        wide, high = self.cell
        return self.box.x + (column + 0.5) * wide, self.box.y + (row + 0.5) * high


def draw_grid(sheet: Sheet, grid: Grid, marks: Marks, *, discs: bool, axes: bool) -> None:
    box, (wide, high), (m, n) = grid.box, grid.cell, grid.array.shape
    sheet.text(box.x + box.width / 2, box.y - 16, grid.title, 19, weight="bold")
    pairs = []
    if marks.rows is not None:
        pairs.append(Box(box.x, box.y + marks.rows * high, box.width, 2 * high))
    if marks.columns is not None:
        pairs.append(Box(box.x + marks.columns * wide, box.y, 2 * wide, box.height))
    found = bulges(grid.array, marks.band, grid.norm, grid.array.size if discs else _MOST_RINGS)
    if discs:
        for pair in pairs:
            sheet.box(pair, "none", fill=inks.ACTIVE + "1c")
        rules = [[(box.x, y), (box.right, y)] for y in box.y + high * np.arange(1, m)]
        rules += [[(x, box.y), (x, box.bottom)] for x in box.x + wide * np.arange(1, n)]
        sheet.segments(rules, inks.LINE, 1)
        _discs(sheet, grid, set(found))
    else:
        sheet.image(_pixels(grid, sheet.pixels_per_unit), box)
        sheet.discs([(*grid.at(*ij), max(high / 2, 9)) for ij in found], "none", inks.BULGE, 2)
    sheet.box(box, inks.MUTED, 0.8)
    for pair in pairs:
        sheet.box(pair, inks.ACTIVE, 2.4)
    if marks.changed is not None:
        sheet.segments(_border(marks.changed, grid), inks.ACTIVE, 2.4)
    signs = {"just cleared": marks.cleared, "cleared next": marks.coming, "fault": marks.faults}
    for sign, places in signs.items():
        for row, column in places:
            if 0 <= row < m and 0 <= column < n:
                draw_sign(sheet, sign, *grid.at(row, column), max(min(wide, high), 15))
    if marks.travelling is not None and 0 <= marks.travelling <= m - 2:
        middle = grid.at(marks.travelling + 1, marks.travelling)
        sign = "halfway" if marks.travelling % 1 else "travelling"
        draw_sign(sheet, sign, *middle, max(high, 20))
    for k in _numbered(m) if axes else ():
        sheet.text(box.x - 6, grid.at(k, 0)[1], str(k + 1), 13, inks.MUTED, ha="right")
    for k in _numbered(n) if axes else ():
        sheet.text(grid.at(0, k)[0], box.bottom + 12, str(k + 1), 13, inks.MUTED)


def draw_sign(sheet: Sheet, sign: str, x: float, y: float, cell: float) -> None:
    """One of the marks, on a cell of this size or in the legend."""
    square = Box(x - 0.45 * cell, y - 0.45 * cell, 0.9 * cell, 0.9 * cell)
    if sign == "bulge":
        sheet.discs([(x, y, 0.4 * cell)], inks.BULGE)
    elif sign == "just cleared":
        sheet.discs([(x, y, 0.3 * cell)], "none", inks.CLEARED, 2.2)
    elif sign == "travelling":
        turns = 0.56 * cell * 1j ** np.arange(6)
        sheet.line(x + turns.real, y + turns.imag, inks.TRAVELLING, 2.2)
    elif sign == "halfway":
        size = max(0.2 * cell, 8)
        sheet.line([x], [y], inks.TRAVELLING, 0, marker="D", ms=size)
    elif sign == "fault":
        sheet.box(square, inks.FAULT, 3)
    elif sign == "cleared next":
        sheet.box(square, inks.INK, 1.6, ls=(0, (2.5, 2)))
    else:
        sheet.box(square, inks.ACTIVE, 2.2, inks.ACTIVE + "1c")


def _numbered(count: int) -> list[int]:
    return np.linspace(0, count - 1, count if count <= 14 else 5).round().astype(int).tolist()


def _discs(sheet: Sheet, grid: Grid, pink: set[tuple[int, int]]) -> None:
    """The area of a disc is the modulus, and its needle the phase. The number goes under it."""
    cell, shades = min(grid.cell), levels(grid.array, grid.norm)
    entries = {(i, j): complex(grid.array[i, j]) for i, j in np.argwhere(grid.array).tolist()}
    two_lines = any(len(_lines(z)) > 1 for z in entries.values())
    size = min(0.25 * cell, 6 + cell / 9) if cell >= _LEAST_NUMBERED[two_lines] else 0
    below = size * (2.15 if two_lines else 1.2)
    discs, fills, rims, needles, whites = [], [], [], [], []
    for (i, j), z in entries.items():
        (x, y), share = grid.at(i, j), np.nan_to_num(np.abs(z) / grid.norm, nan=1)
        least = np.clip(2.6 / cell, 0.07, 0.12)
        radius = (cell - below) * float(np.clip(0.46 * np.sqrt(share), least, 0.48))
        colour = PALETTE[shades[i, j]] / 255
        y -= below / 2
        discs.append((x, y, radius))
        fills.append(inks.BULGE if (i, j) in pink else tuple(colour))
        rims.append(inks.MUTED if share < 1e-3 else "none")  # or pale dust could not be seen
        if share >= 1e-3 and radius > 2.5 and np.isfinite(z):
            tip = radius * np.exp(1j * np.angle(z))
            needles.append([(x, y), (x + tip.real, y - tip.imag)])
            is_dark = (i, j) in pink or colour @ (0.3, 0.59, 0.11) < 0.55
            whites.append("white" if is_dark else inks.INK)
        for k, line in enumerate(_lines(z) if size else ()):
            sheet.text(x, y + (cell - below) / 2 + (k + 0.5) * size, line, size)
    sheet.discs(discs, fills, rims, 0.6)
    sheet.segments(needles, whites, max(1, cell / 34))


def _lines(z: complex) -> list[str]:
    if not np.isfinite(z):
        return [format_number(z)]
    if abs(z.imag) <= 1e-4 * np.abs(z):
        return [_short(z.real)]
    if abs(z.real) <= 1e-4 * np.abs(z):
        return [f"{_short(z.imag)}i"]
    return [_short(z.real), f"{'+' * (z.imag > 0)}{_short(z.imag)}i"]


def _short(x: float) -> str:
    if 0.005 <= abs(x) < 9.995:
        return f"{x:.2f}"
    return f"{x:.0f}" if 1 < abs(x) < 9999 else format_number(x, 1)


def _pixels(grid: Grid, pixels_per_unit: float) -> Array:
    cells = levels(grid.array, grid.norm)
    # Where cells outnumber pixels the largest of a block shows, so that no bulge is lost.
    for axis, length in enumerate((grid.box.height, grid.box.width)):
        pixels = int(length * pixels_per_unit)
        if cells.shape[axis] > pixels > 0:
            starts = np.arange(pixels) * cells.shape[axis] // pixels
            cells = np.maximum.reduceat(cells, starts, axis)
    return PALETTE[cells]


def _border(inside: Array, grid: Grid) -> list[list[tuple[float, float]]]:
    """The edges between the cells of a mask and the others."""
    padded = np.pad(inside, 1)
    across = np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1]) - 0.5
    down = np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1]) - 0.5
    edges = [[grid.at(i, j), grid.at(i, j + 1)] for i, j in across]
    return edges + [[grid.at(i, j), grid.at(i + 1, j)] for i, j in down]
