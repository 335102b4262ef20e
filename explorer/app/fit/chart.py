"""A chart as one piece of HTML, so that a slide costs the browser one message and one paint.

Everything is placed in percent, and stretches with the box that fit.css gives it.
"""

import math

import numpy as np

from explorer.arrays import Array
from explorer.notation import format_number
from explorer.widgets.kit.plot import round_ticks

MOST_POINTS = 2000  # in one path; beyond that only the extremes of each stretch are drawn
_MOST_BAND_POINTS = 250
_DATE_UNITS = {"Y": 365.25, "M": 30.44, "D": 1, "h": 1 / 24, "m": 1 / 1440, "s": 1 / 86400}


class Chart:
    """Axes around the samples (x, y). With an `origin`, x counts the days since that date."""

    def __init__(
        self, x: Array, y: Array, origin: np.datetime64 | None, about_zero: bool = False
    ) -> None:
        values = np.concatenate(_parts(y))
        values = np.r_[0, values, -values] if about_zero else values
        values = values[np.isfinite(values)]
        self._across, self._up = (
            _padded(x[0], x[-1], 0.008),
            _padded(values.min(), values.max(), 0.08),
        )
        dates = {} if origin is None else _date_ticks(*self._across, origin)
        self._axes = "".join(
            f'<span class="chase-tick-{axis}" style="{side}:{_share(at, ends):.2%}">{text}</span>'
            for axis, side, ends, ticks in (
                ("x", "left", self._across, dates or _number_ticks(*self._across)),
                ("y", "bottom", self._up, _number_ticks(*self._up)),
            )
            for at, text in ticks.items()
        )

    def along(self, x: float) -> float:
        """How far across the chart x lies, from 0 to 1."""
        return float(_share(x, self._across))

    def paths(self, x: Array, y: Array, style: str) -> str:
        """y's real and imaginary parts as "dots", a "line" or a "curve". NaN leaves a gap."""
        paths = []
        for name, part in zip(("real", "imag"), _parts(y), strict=False):
            kept = _extremes(part)
            with np.errstate(all="ignore"):  # near a pole a curve leaves the chart
                up = np.clip(_share(part[kept], self._up), -1, 2)
            known = ~np.isnan(up)
            joined = np.r_[False, known[:-1]] & (style != "dots")
            points = np.c_[_share(x[kept], self._across), 1 - up, joined][known].tolist()
            steps = (f"{'L' if on else 'M'}{100 * a:.2f} {100 * b:.2f}h0" for a, b, on in points)
            paths.append(f'<path class="chase-{style} chase-{name}" d="{"".join(steps)}"/>')
        return "".join(paths)

    def band(self, x: Array, y: Array, half_width: Array) -> str:
        """The area within `half_width` of y's real and imaginary parts."""
        kept = np.flatnonzero(np.isfinite(y) & ~np.isnan(half_width))
        kept = np.union1d(kept[:: 1 + len(kept) // _MOST_BAND_POINTS], kept[-1:])
        across, areas = _share(x[np.r_[kept, kept[::-1]]], self._across), []
        for name, part in zip(("real", "imag"), _parts(y[kept]), strict=False):
            with np.errstate(all="ignore"):
                edges = np.r_[part + half_width[kept], (part - half_width[kept])[::-1]]
                up = np.clip(_share(edges, self._up), -1, 2)
            points = " ".join(f"{a:.2f},{b:.2f}" for a, b in (100 * np.c_[across, 1 - up]).tolist())
            areas.append(f'<polygon class="chase-band chase-{name}" points="{points}"/>')
        return "".join(areas)

    def html(self, paths: str, label: str) -> str:
        box = 'viewBox="0 0 100 100" preserveAspectRatio="none"'
        return f'{self._axes}<svg {box} role="img" aria-label="{label}">{paths}</svg>'


def _parts(y: Array) -> list[Array]:
    return [y.real, y.imag] if np.iscomplexobj(y) else [y]


def _share(value: Array | float, ends: tuple[float, float]) -> Array:
    return (np.asarray(value) - ends[0]) / (ends[1] - ends[0])


def _extremes(y: Array) -> Array:
    """Few enough indices to draw, among them every spike."""
    if len(y) <= MOST_POINTS:
        return np.arange(len(y))
    size = math.ceil(2 * len(y) / MOST_POINTS)
    blocks = np.pad(y, (0, -len(y) % size), "edge").reshape(-1, size)
    picks = np.array([blocks.argmin(axis=1), blocks.argmax(axis=1)]) + size * np.arange(len(blocks))
    return np.union1d(picks, [0, len(y) - 1])


def _padded(low: float, high: float, share: float) -> tuple[float, float]:
    low, high = (float(np.clip(end, -1e300, 1e300)) for end in (low, high))
    if high - low <= 1e-13 * abs(high) + 1e-300:
        return low - (0.1 * abs(low) + 1e-300 if low else 1), high + (0.1 * abs(low) or 1)
    return low - share * (high - low), high + share * (high - low)


def _number_ticks(low: float, high: float) -> dict[float, str]:
    values = round_ticks(low, high, whole=False)
    values = values[::2] if len(values) > 6 else values
    digits = max(3 + math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))), 5)
    return {value: format_number(value, digits) for value in values}


def _date_ticks(low: float, high: float, origin: np.datetime64) -> dict[float, str]:
    """Whole years, months and so on, on an axis that counts the days since `origin`."""
    unit = next((unit for unit, days in _DATE_UNITS.items() if high - low > 2 * days), "s")
    second, origin = np.timedelta64(1, "s"), origin.astype("M8[us]")
    first, last = (origin + round(day * 86400) * second for day in (low, high))
    one = np.ones((), f"m8[{unit}]")
    counts = np.arange(first.astype(f"M8[{unit}]") + one, last.astype(f"M8[{unit}]") + one)
    step = next(k for k in (1, 2, 3, 5, 10, 20, 50, 100, 1000, 5000) if len(counts) <= 5 * k)
    offset = 1970 * (unit == "Y")
    dates = counts[(counts.astype(np.int64) + offset) % step == 0]
    texts = dates.astype("M8[m]" if unit == "h" else dates.dtype).astype(str).tolist()
    days = (dates.astype("M8[us]") - origin) / second / 86400
    return {float(day): text.split("T")[-1] for day, text in zip(days, texts, strict=True)}
