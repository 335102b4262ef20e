"""The left of a slide: the nodes and poles, and under them the functions."""

from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator

from explorer.arrays import Array
from explorer.files.exports.slides.sheet import Box, Sheet
from explorer.notation import format_number
from explorer.player import marks as inks
from explorer.player.colours import phase_colours
from explorer.player.functions import Column, Functions
from explorer.tape import Frame

_INKS = {"new": inks.ACCENT, "wrong": inks.FAULT, "old": inks.MUTED, "gone": inks.MUTED}
_LEAST_STRIP, _REACH, _OVERHANG = 36, 0.84, 0.95


@dataclass(frozen=True)
class Viewport:
    """A box that shows the complex plane around `centre`, with `reach` to its left and right."""

    box: Box
    centre: complex
    reach: float

    @classmethod
    def around(cls, points: Array, box: Box) -> "Viewport":
        points = np.append(points[np.isfinite(points)], []).astype(complex)
        points = points if len(points) else np.zeros(1, complex)
        low = complex(points.real.min(), points.imag.min())
        high = complex(points.real.max(), points.imag.max())
        centre, half = low / 2 + high / 2, high / 2 - low / 2
        reach = max(1.15 * half.real, 1.25 * half.imag * box.width / box.height)
        return cls(box, centre, reach or abs(centre) or 1)

    def at(self, z: Array | complex) -> tuple[Array, Array]:
        offset = (np.asarray(z) - self.centre) / self.reach * (self.box.width / 2)
        x, y = self.box.x + self.box.width / 2, self.box.y + self.box.height / 2
        return x + offset.real.clip(-1e5, 1e5), y - offset.imag.clip(-1e5, 1e5)

    def discs(self, z: Array, radius: Array | float) -> list[tuple[float, ...]]:
        return list(zip(*np.broadcast_arrays(*self.at(z), radius), strict=True))

    def draw_axis(self, sheet: Sheet, y: float) -> None:
        low, high = self.centre.real - self.reach, self.centre.real + self.reach
        digits = 3 + int(np.clip(np.log10(abs(low) / self.reach + 1), 0, 12))
        for tick in MaxNLocator(5 if digits < 6 else 2).tick_values(low, high):
            if low <= tick <= high:
                x = float(self.at(tick + 0j)[0])
                sheet.text(x, y + 10, format_number(tick, digits), 12, inks.MUTED)

    def draw_poles(self, sheet: Sheet, poles: Array, ink: str = inks.POLE) -> None:
        x, y = self.at(poles[np.isfinite(poles)])
        sheet.line(x, y, ink, 0, self.box, marker="x", ms=6.5, mew=1.8)


def draw_points(
    sheet: Sheet, plane: Viewport, frame: Frame, poles: Array, travelling: int | None, ring: Array
) -> None:
    """The nodes, larger for more weight, with a ring around the one that comes or goes."""
    box = plane.box
    title = "Nodes ●, poles ×" if np.isfinite(poles).any() else "Nodes"
    sheet.text(box.x, box.y - 14, title, 15, ha="left", weight="bold")
    sheet.box(box, inks.LINE)
    sheet.line([box.x, box.right], [plane.at(0j)[1]] * 2, inks.MUTED, 0.6, box)
    if 0.01 < plane.reach < 100 and abs(plane.centre) < 200:
        sheet.line(*plane.at(np.exp(2j * np.pi * np.linspace(0, 1, 361))), inks.LINE, 1, box)
    plane.draw_axis(sheet, box.bottom)
    sizes = np.ones(len(frame.nodes)) if frame.weights is None else np.abs(frame.weights)
    shares = np.nan_to_num(sizes / sizes.max(), nan=1)
    radii = (2.5 if len(sizes) > 60 else 5.5) * (0.45 + 0.55 * np.sqrt(shares))
    sheet.discs(plane.discs(frame.nodes, radii), inks.ACCENT, clip=box)
    sheet.discs(plane.discs(ring, 10), "none", inks.INK, 1.5, box)
    plane.draw_poles(sheet, poles)
    if travelling is not None:
        plane.draw_poles(sheet, poles[travelling : travelling + 1], inks.TRAVELLING)
    for k in np.flatnonzero(np.isfinite(poles)) if len(poles) <= 24 else ():
        x, y = map(float, plane.at(poles[k]))
        if box.x < x < box.right and box.y < y < box.bottom:
            ink = inks.TRAVELLING if k == travelling else inks.POLE
            sheet.text(x + 5, y - 10, str(k + 1), 11, ink, ha="left")


def draw_strips(
    sheet: Sheet, plane: Viewport, found: Functions, step: int, rotated: int | None
) -> None:
    """Real nodes: a strip for each column of Q. `rotated` is the place of a rotation's first."""
    box = plane.box
    count = min(found.shown, int(box.height // _LEAST_STRIP))
    first = int(np.clip(found.focus[step] + 2 - count, 0, found.shown - count))
    pitch = box.height / count
    plane.draw_axis(sheet, box.bottom)
    if rotated is not None and first <= rotated + 1 and rotated < first + count:
        top, bottom = (np.clip(rotated + k - first, 0, count) * pitch for k in (0, 2))
        sheet.box(Box(box.x - 48, box.y + top, box.width + 52, bottom - top), inks.ACTIVE, 2)
    for column in found.at(step)[first : first + count]:
        strip = Box(box.x, box.y + (column.place - first) * pitch + 2, box.width, pitch - 4)
        _strip(sheet, Viewport(strip, plane.centre.real, plane.reach), found, column)


def _strip(sheet: Sheet, plane: Viewport, found: Functions, column: Column) -> None:
    box, ink = plane.box, _INKS.get(column.status, inks.ACTIVE)
    middle, unit = box.y + box.height / 2, column.height / _REACH
    done = column.status == "new" and found.goals[column.place] is not None
    word = "done" if done else "" if column.status == "new" else column.status
    name = column.name.replace("old ", "")
    sheet.text(box.x - 24, middle - 7 * bool(word), name, 14, ink, weight="bold")
    sheet.text(box.x - 24, middle + 9 * bool(name), word, 11, ink)
    sheet.box(box, "none", fill=inks.MUTED + "12")
    sheet.line([box.x, box.right], [middle] * 2, inks.MUTED + "44", 1)
    if column.status == "gone":
        return

    def height(values: Array, most: float) -> Array:
        return middle - box.height / 2 * np.clip(values / unit, -most, most)

    z = plane.centre.real + plane.reach * np.linspace(-1, 1, 400)
    goal, alpha = found.goal(column), "17" if column.status == "old" else "33"
    pale = None if goal is None else goal * column.height
    for factors, colour, width in ((pale, inks.ACCENT + alpha, 3.5), (column.factors, ink, 1.8)):
        if factors is None or not factors.any():
            continue
        values, poles = found.curve(factors, z), found.poles(factors)
        values[np.searchsorted(z, poles.real[poles.imag == 0]).clip(max=len(z) - 1)] = np.nan
        sheet.line(plane.at(z)[0], height(values.real, 50), colour, width, box)
        if (np.abs(values.imag) > 1e-6 * unit).any():
            sheet.line(plane.at(z)[0], height(values.imag, 50), colour, 0.7 * width, box, ls="--")
    x, y = plane.at(found.nodes)[0], height(column.values.real, _OVERHANG)
    inside = np.abs(column.values.real) <= _OVERHANG * unit
    radius = 1.8 if len(x) > 16 else 3
    sheet.discs([(x[i], y[i], radius) for i in np.flatnonzero(inside)], ink)
    if (i := found.moving) is not None and np.isfinite(y[i]):
        sheet.line([x[i]] * 2, [middle, y[i]], ink, 1)
        sheet.discs([(x[i], y[i], 4.5)] * bool(inside[i]), inks.INK)
    for k in np.flatnonzero(~inside & np.isfinite(y)):
        back = 7 * np.sign(column.values.real[k])
        sheet.line(x[k] + np.array([-4, 0, 4]), y[k] + np.array([back, 0, back]), ink, 1.5)


def draw_portrait(sheet: Sheet, plane: Viewport, found: Functions, step: int) -> None:
    """Complex nodes: the modulus and phase of the function that the chase has last worked on."""
    box, column = plane.box, found.at(step)[found.focus[step]]
    unit = column.height
    x = np.linspace(-1, 1, int(box.width / 1.5))
    y = np.linspace(1, -1, int(box.height / 1.5)) * box.height / box.width
    z = plane.centre + plane.reach * (x + 1j * y[:, None])
    sheet.image(phase_colours(found.curve(column.factors, z) / unit), box, smooth=True)
    sheet.box(box, inks.LINE)
    if np.count_nonzero(column.factors) == 1:
        zeros = found.functions[column.factors.nonzero()[0][0]].zeros
        sheet.line(*plane.at(zeros), inks.INK, 0, box, marker="s", ms=4.5, mfc="none")
    plane.draw_poles(sheet, found.poles(column.factors))
    there = np.flatnonzero(np.isfinite(column.values))
    values, radii = column.values[there] / unit, np.where(there == found.moving, 8, 5.5)
    discs = plane.discs(found.nodes[there], radii / (1 + (len(there) > 16)))
    sheet.discs(discs, phase_colours(values) / 255, inks.INK, 1, box)
    turns = np.exp(1j * np.angle(values)) * (np.abs(values) > 1e-6)
    ends = zip(discs, turns, strict=True)
    sheet.segments(
        [[(u, v), (u + r * t.real, v - r * t.imag)] for (u, v, r), t in ends], inks.INK, 1
    )
    name = f"{column.name}: {column.note}" if column.note else column.name
    sheet.text(box.x, box.bottom + 11, f"{name}.   Hue: phase. □ zeros", 12, inks.MUTED, ha="left")
