"""What the Fit tab shows, without widgets. A refused change leaves it as it was."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from explorer.app.fit.examples import Settings
from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.files.tables import Series
from explorer.fitting import SlidingFit, fit, rolling_fit
from explorer.notation import format_number
from explorer.scene import MAX_NODES
from explorer.tape import Chase

MAX_SAMPLES = 500_000
MAX_DEGREE = 100
MAX_WINDOW = 20_001
_CURVE_POINTS = 400
_WINDOWS_AT_ONCE = 2000  # between two chances to cancel


class WindowFit(NamedTuple):
    """One window and its fit. `places` and `grid` lie along the plots' horizontal axis."""

    samples: Series
    places: Array
    residuals: Array
    grid: Array
    curve: Array
    residual: float


class FitState:
    """`samples` are those of `series` in the window's order, with x on the axis of the poles."""

    def __init__(self, series: Series, settings: Settings) -> None:
        if len(series) > MAX_SAMPLES:
            raise InputError(
                f"{len(series):,} samples are past the page's limit of {MAX_SAMPLES:,}: "
                "the command chase-explorer fit takes more"
            )
        self.series, self._order = series, series.order()
        x, name = series.axis()[self._order], series.x_name
        if series.has_dates:
            name = f"days since {np.datetime_as_string(series.x.min(), 'auto')}"
        elif np.isrealobj(x) and abs(float(x[0])) > 1e5 * (float(x[-1]) - float(x[0])):
            x, name = x - x[0], f"{name} − {x[0]}"  # or plots and poles would run out of digits
        self.samples = replace(series[self._order], x=x * 1.0, x_name=name)
        self.places = self.samples.x if np.isrealobj(x) else np.arange(1.0, len(x) + 1)
        self.change(settings)

    @property
    def is_real(self) -> bool:
        return np.isrealobj(self.samples.x) and np.isrealobj(self.samples.y)

    @property
    def last_start(self) -> int:
        return len(self.samples) - self.settings.window

    def change(self, settings: Settings) -> None:
        """Take new settings. The window is kept between the number of unknowns and all samples."""
        degree, window, poles = settings
        most = min(MAX_DEGREE, len(self.samples) - 1)
        if len(poles) > most:
            raise InputError(f"there is room for {most} poles, not {len(poles)}")
        if not 0 <= degree <= most:
            raise InputError(f"the degree must be from 0 to {most} for these data, not {degree}")
        if degree < len(poles):
            raise InputError(f"{len(poles)} poles need a degree of {len(poles)} or more")
        for pole in poles:
            if (self.samples.x == pole).any():
                raise InputError(f"the pole {format_number(pole, 12)} would lie on a sample")
        window = min(max(window, degree + 1), len(self.samples), MAX_WINDOW)
        self.settings = Settings(degree, window, tuple(poles))

    def with_poles(self, poles: list[complex]) -> Settings:
        """The settings with these poles, and the degree raised if they need that."""
        degree = max(self.settings.degree, len(poles))
        return self.settings._replace(degree=degree, poles=tuple(poles))

    def start_around(self, fraction: float) -> int:
        """The start of the window whose middle is this far along the axis."""
        place = self.places[0] + fraction * (self.places[-1] - self.places[0])
        start = int(np.searchsorted(self.places, place)) - self.settings.window // 2
        return min(max(start, 0), self.last_start)

    def span(self, start: int) -> slice:
        return slice(start, start + self.settings.window)

    def slide(self, start: int) -> WindowFit:
        degree, _, poles = self.settings
        part, places = self.samples[self.span(start)], self.places[self.span(start)]
        f = fit(part.x, part.y, degree, part.weights, poles=poles)
        values = f(part.x)
        grid, curve = places, values
        if np.isrealobj(part.x):
            grid = np.linspace(places[0], places[-1], _CURVE_POINTS)
            curve = f(grid)
        return WindowFit(part, places, part.y - values, grid, curve, f.residual)

    def rolling(self) -> Callable[[Callable[[float], object]], Array]:
        """Work for a thread: each sample's value in its own window, with the present settings."""
        samples, (degree, window, poles) = self.samples, self.settings

        def work(report: Callable[[float], object]) -> Array:
            count, pieces = len(samples), []
            size = max(_WINDOWS_AT_ONCE, 2 * window)
            for first in range(0, count, size):
                report(first / count)
                low = max(min(first, count - window) - window, 0)
                part = samples[low : first + size + window]
                values = rolling_fit(
                    part.x, part.y, window, degree, part.weights, poles=poles, nan_policy="omit"
                )
                pieces.append(values[first - low :][:size])
            return np.concatenate(pieces)

        return work

    def csv(self, rolled: Array) -> bytes:
        return "".join(self.series.csv(rolled[np.argsort(self._order)])).encode()

    def chase(self, start: int, adding: bool) -> tuple[Chase, str]:
        """Half of the slide that leaves `start`, or that ends there if it is the last."""
        degree, window, poles = self.settings
        if window >= MAX_NODES:
            raise InputError(f"a chase can be opened for a window of up to {MAX_NODES - 1} samples")
        if not self.last_start:
            raise InputError("the window holds all the samples, so it cannot slide: shorten it")
        start = min(start, self.last_start - 1)
        x, y = self.samples.x, self.samples.y
        w = np.ones(len(x)) if self.samples.weights is None else self.samples.weights
        span, new = self.span(start), start + window
        sliding = SlidingFit(x[span], y[span], degree, w[span], poles=poles)
        sliding.add(x[new], y[new], w[new])
        if not adding:
            sliding.remove(x[start])
        if not sliding.chases:
            raise InputError("that sample has weight 0 or repeats an x, so nothing is chased")
        move = f"sample {new + 1} enters" if adding else f"sample {start + 1} leaves"
        caption = f"Slide {start + 1} of the fit to {self.series.y_name}: {move} the window"
        return sliding.chases[-1 if adding else 0], caption


def first_settings(series: Series) -> Settings:
    """Something sensible to begin with, for a user's file."""
    window = min(max(len(series) // 16 * 2 + 1, 9), 201)
    return Settings(min(3, len(np.unique(series.x[:1000])) - 1), window)


def moved(poles: list[complex], index: int | None, z: complex, paired: bool) -> list[complex]:
    """The poles with one moved to z, or added if there is no such index. At ∞ it is gone.

    If `paired`, its conjugate goes with it, or is added.
    """
    result, mate = list(poles), None
    if index is None or index >= len(poles):
        index = len(poles)
        result.append(z)
    elif paired:
        mirror = poles[index].conjugate()
        mate = next((k for k, pole in enumerate(poles) if k != index and pole == mirror), None)
    result[index] = z
    if mate is not None:
        result[mate] = z.conjugate()
    elif paired and z.imag:
        result.append(z.conjugate())
    return [pole for pole in result if not np.isinf(pole)]
