"""What the Fit tab shows, without widgets. A refused change leaves it as it was."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from explorer.app.fit.examples import Settings
from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.files.tables import Series
from explorer.fitting import Fit, SlidingFit, fit, rolling_fit
from explorer.fitting.bounds import read_windows
from explorer.fitting.positions import positions
from explorer.notation import format_number
from explorer.scene import MAX_NODES
from explorer.tape import Chase

MAX_SAMPLES = 500_000
MAX_DEGREE = 100
MAX_WINDOW = 20_001
MAX_FOUND_POLES = 30
_SECONDS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}
_CURVE_POINTS = 400
_WINDOWS_AT_ONCE = 2000  # between two chances to cancel


class WindowFit(NamedTuple):
    """One window and its fit. `places` and `grid` lie along the plots' horizontal axis."""

    samples: Series
    places: Array
    residuals: Array
    grid: Array
    curve: Array
    errors: Array | None  # standard errors of the curve, if there are samples to spare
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
    def units(self) -> dict[str, float]:
        """Those in which a span can be given, each with its length on the axis."""
        kind = self.series.x.dtype.kind
        if kind in "mM":
            return {name: size / (86400 if kind == "M" else 1) for name, size in _SECONDS.items()}
        return {} if kind == "c" else {"units of x": 1.0}

    @property
    def last_slide(self) -> int:
        return len(self.samples) - (1 if self.settings.span else self.settings.window)

    def change(self, settings: Settings) -> None:
        """Take new settings. A count is kept between the number of unknowns and all samples."""
        degree, window, poles, span = settings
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
        if span is not None and not 0 < span < np.inf:
            raise InputError("the window must have a positive width")
        count = None if span else window
        windows = read_windows(positions(self.places), count, span, None, "center", degree)
        if (most := (windows.high - windows.low).max()) > MAX_WINDOW:
            raise InputError(
                f"a window would hold {most:,} samples, past the limit of {MAX_WINDOW:,}"
            )
        self.settings, self._windows = Settings(degree, window, tuple(poles), span), windows
        # Slide i shows the window around sample i + offset. Those before it share the first count.
        self._offset = 0 if span else (window - 1) // 2

    def with_poles(self, poles: list[complex]) -> Settings:
        """The settings with these poles, and the degree raised if they need that."""
        degree = max(self.settings.degree, len(poles))
        return self.settings._replace(degree=degree, poles=tuple(poles))

    def middle(self, slide: int) -> int:
        """The sample whose window this slide shows."""
        return slide + self._offset

    def slide_around(self, sample: int) -> int:
        return min(max(sample - self._offset, 0), self.last_slide)

    def slide_at(self, fraction: float) -> int:
        """The slide whose middle is this far along the axis."""
        place = self.places[0] + fraction * (self.places[-1] - self.places[0])
        return self.slide_around(int(np.searchsorted(self.places, place)))

    def rows(self, slide: int) -> slice:
        """The samples in a slide's window."""
        middle = self.middle(slide)
        return slice(int(self._windows.low[middle]), int(self._windows.high[middle]))

    def extent(self, slide: int) -> Array:
        """Where a slide's window begins and ends, within the samples' own range."""
        if not (span := self.settings.span):
            return self.places[self.rows(slide)][[0, -1]]
        return (self.places[slide] + np.array([-span, span]) / 2).clip(*self.places[[0, -1]])

    def fit(self, slide: int) -> WindowFit:
        degree, _, poles, _ = self.settings
        part, places = self.samples[self.rows(slide)], self.places[self.rows(slide)]
        f = fit(part.x, part.y, degree, part.weights, poles=poles)
        grid, x = places, part.x
        if np.isrealobj(part.x):
            grid = x = np.linspace(places[0], places[-1], _CURVE_POINTS)
        counted = len(part) if part.weights is None else np.count_nonzero(part.weights)
        errors = f.standard_error(x) if counted > degree + 1 else None
        return WindowFit(part, places, part.y - f(part.x), grid, f(x), errors, f.residual)

    def pole_search(self, slide: int) -> Callable[[], Fit]:
        """Work for a thread: the fit to this slide's window, with poles that it finds itself."""
        degree, part = self.settings.degree, self.samples[self.rows(slide)]
        if not 1 <= degree <= MAX_FOUND_POLES:
            raise InputError(
                f"the degree says how many poles to find: make it 1 to {MAX_FOUND_POLES}"
            )
        fit_with = partial(fit, part.x, part.y, degree, part.weights)

        def work() -> Fit:
            """To be readable, the poles keep only the digits that matter to the residual."""
            best = fit_with(poles="auto")
            for digits in range(4, 15, 2):
                short = [complex(f"{pole:.{digits}g}") for pole in best.poles.tolist()]
                if np.isin(short, part.x).any():
                    continue
                if (f := fit_with(poles=short)).residual <= 1.0001 * best.residual:
                    return f
            return best

        return work

    def rolling(self) -> Callable[[Callable[[float], object]], Array]:
        """Work for a thread: each sample's value in its own window, with the present settings."""
        samples, (degree, window, poles, span) = self.samples, self.settings
        low, high, count = self._windows.low, self._windows.high, None if span else window
        roll = partial(rolling_fit, span=span, poles=poles, nan_policy="omit")

        def work(report: Callable[[float], object]) -> Array:
            size, pieces = max(_WINDOWS_AT_ONCE, 2 * (high - low).max()), []
            for first in range(0, len(samples), size):
                report(first / len(samples))
                part = samples[low[first] : high[first : first + size][-1]]
                values = roll(part.x, part.y, count, degree, part.weights)
                pieces.append(values[first - low[first] :][:size])
            return np.concatenate(pieces)

        return work

    def csv(self, rolled: Array) -> bytes:
        return "".join(self.series.csv(rolled[np.argsort(self._order)])).encode()

    def chase(self, slide: int, adding: bool) -> tuple[Chase, str]:
        """The next sample enters a slide's window, or then its first one leaves.

        If no sample is left to enter, the last slide with one is taken.
        """
        degree, _, poles, _ = self.settings
        last = int(np.searchsorted(self._windows.high, len(self.samples))) - 1
        if last < 0:
            raise InputError("the window holds all the samples, so it cannot slide: shorten it")
        slide = min(slide, self.slide_around(last))
        rows = self.rows(slide)
        start, new = rows.start, rows.stop
        if new - start >= MAX_NODES:
            raise InputError(f"a chase can be opened for a window of up to {MAX_NODES - 1} samples")
        x, y = self.samples.x, self.samples.y
        w = np.ones(len(x)) if self.samples.weights is None else self.samples.weights
        sliding = SlidingFit(x[rows], y[rows], degree, w[rows], poles=poles)
        sliding.add(x[new], y[new], w[new])
        if not adding:
            sliding.remove(x[start])
        if not sliding.chases:
            raise InputError("that sample has weight 0 or repeats an x, so nothing is chased")
        move = f"sample {new + 1} enters" if adding else f"sample {start + 1} leaves"
        caption = f"Slide {slide + 1} of the fit to {self.series.y_name}: {move} the window"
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
