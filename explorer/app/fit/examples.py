"""Series to try the tab on."""

from collections.abc import Callable
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from explorer.files.tables import Series, read_table


class Settings(NamedTuple):
    """A window holds `window` samples, or if there is a `span`, that width of the axis."""

    degree: int
    window: int
    poles: tuple[complex, ...] = ()
    span: float | None = None


class Example(NamedTuple):
    series: Series
    settings: Settings
    story: str


def _carbon_dioxide() -> Example:
    table = read_table(files(__package__).joinpath("co2.csv").read_bytes())
    story = "Weekly, in ppmv, with gaps; measured by C. D. Keeling and T. P. Whorf."
    return Example(table.series(), Settings(6, 53), story)


def _from_the_paper() -> Example:
    x = np.linspace(0, 6 * np.pi, 601)
    places = np.pi / 2 + np.pi * np.arange(-1, 7)
    poles = tuple(complex(re, im) for re in places for im in np.arcsinh([1, -1]))
    story = "The poles sit on the function's own. Drag one away, and watch the residual."
    series = Series(x, 1 / (np.cos(x) ** 2 + 1), y_name="1/(cos²x + 1)")
    return Example(series, Settings(24, 201, poles), story)


def _chirp() -> Example:
    rng = np.random.default_rng(1)
    x = np.cumsum(rng.exponential(0.02, 600))
    y = np.sin(x**2 / 5) + 0.12 * rng.normal(size=len(x))
    story = "Made up, at random times. A longer window smooths more, and loses the fast end."
    return Example(Series(x, y, x_name="time", y_name="signal"), Settings(4, 61), story)


def _resonances() -> Example:
    rng = np.random.default_rng(2)
    x = np.linspace(0, 10, 401)
    y = 0.3 / (x - (3 + 0.3j)) + 0.6j / (x - (7 + 0.5j))
    y += 0.01 * (rng.normal(size=len(x)) + 1j * rng.normal(size=len(x)))
    story = "Made up, and complex. One pole is in place: add the other near 7, or press Find poles."
    series = Series(x, y, x_name="frequency", y_name="response")
    return Example(series, Settings(2, 341, (3 + 0.3j,)), story)


EXAMPLES: dict[str, Callable[[], Example]] = {
    "CO₂ at Mauna Loa": _carbon_dioxide,
    "The paper's function": _from_the_paper,
    "A noisy chirp": _chirp,
    "Two resonances": _resonances,
}
