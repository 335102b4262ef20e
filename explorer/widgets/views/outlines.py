"""Shapes for a Lines mark to draw."""

import numpy as np

from explorer.arrays import Array

MOST_EDGES = 400  # a more ragged set of changed entries is marked by the box around it

Outline = list[complex]  # corners as x + 1j * y, or column + 1j * row
LIFT = complex(np.nan, np.nan)  # lifts the pen


def box(top: float, left: float, bottom: float, right: float) -> Outline:
    """A rectangle around the cells from (top, left) to (bottom, right)."""
    x0, x1, y0, y1 = left - 0.5, right + 0.5, (top - 0.5) * 1j, (bottom + 0.5) * 1j
    return [x0 + y0, x1 + y0, x1 + y1, x0 + y1, x0 + y0, x1 + y0, LIFT]


def ring(centre: complex, radius: float, corners: int = 24) -> Outline:
    """A regular polygon: a circle by default, and a diamond with 4 corners."""
    return [*(centre + radius * np.exp(2j * np.pi * np.arange(corners + 2) / corners)), LIFT]


def border(mask: Array) -> Outline:
    """The edges between the cells of a mask and the rest, joined into straight runs."""
    outline: Outline = []
    for cells, along, across in ((mask, 1, 1j), (mask.T, 1j, 1)):
        edges = np.diff(np.pad(cells, 1), axis=0)
        lines, ends = np.nonzero(np.diff(edges, axis=1))
        if len(ends) > MOST_EDGES:
            rows, columns = np.nonzero(mask)
            return box(rows.min(), columns.min(), rows.max(), columns.max())
        points = (ends - 0.5) * along + (lines - 0.5) * across
        for start, end in points.reshape(-1, 2):
            outline += [start, end, LIFT]
    return outline


def stack(*outlines: Outline) -> tuple[Array, Array]:
    """The x and y of one Lines mark that has a curve for each outline."""
    # bqplot fails on a curve that is empty or ends in NaN, so pad with a line of no length.
    drawn = [[z for z in outline if z == z] for outline in outlines]
    spare = next((curve[0] for curve in drawn if curve), 0)
    points = np.empty((len(outlines), max(map(len, outlines)) + 2), complex)
    for curve, outline, corners in zip(points, outlines, drawn, strict=True):
        curve[:] = corners[-1] if corners else spare
        curve[: len(outline)] = outline
    return points.real.copy(), points.imag.copy()
