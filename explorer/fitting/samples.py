"""The checks that the three kinds of fit share."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.fitting.positions import NUMBERS, Positions, as_numbers, positions

MAX_DEGREE = 1000
MAX_DERIVATIVE = 100
_LARGEST_X = 1e300  # differences of x must not overflow


@dataclass(frozen=True)
class Samples:
    """Checked data. The weights are moduli, and a sample that is left out has w = y = 0."""

    x: Positions
    y: Array
    w: Array

    def __len__(self) -> int:
        return len(self.y)

    def __getitem__(self, index: Any) -> "Samples":
        return Samples(self.x[index], self.y[index], self.w[index])

    def joined(self, other: "Samples") -> "Samples":
        y, w = np.append(self.y, other.y), np.append(self.w, other.w)
        return Samples(self.x.joined(other.x), y, w)

    def counted(self) -> "Samples":
        """Those with a weight."""
        return self if self.w.all() else self[self.w > 0]

    def is_real(self, poles: Positions) -> bool:
        """Whether the best fit is real on the real line."""
        return self.x.is_real and not np.iscomplexobj(self.y) and _in_pairs(poles, self.x)


def read_samples(x: Any, y: Any, weights: Any, nan_policy: str = "raise") -> Samples:
    if not isinstance(nan_policy, str) or nan_policy not in ("raise", "omit"):
        raise InputError(f'nan_policy must be "raise" or "omit", not {nan_policy!r}')
    place = positions(x)
    place = Positions(_column(place.head, "x"), _column(place.tail, "x"), place.kind)
    values = _column(as_numbers(y, "y"), "y")
    w = np.abs(as_numbers(1.0 if weights is None else weights, "weights"))
    w = np.full(len(place), w) if w.ndim == 0 else _column(w, "weights")
    for name, array in ("y", values), ("weights", w):
        if len(array) != len(place):
            raise InputError(f"x has {len(place)} values, but {name} has {len(array)}")

    named = {"weights": w, "x": place.head, "y": values}
    if nan_policy == "omit":
        w[np.isnan(w) | np.isnan(place.head) | np.isnan(values)] = 0
    for name, array in named.items():
        for index in np.flatnonzero(~np.isfinite(array) & (w != 0))[:1]:
            if np.isnan(array[index]):
                raise InputError(
                    f"{name} is NaN or missing at index {index}: leave that sample out, "
                    'give it weight 0, or use nan_policy="omit" where there is one'
                )
            raise InputError(f"{name} is infinite at index {index}")
    for index in np.flatnonzero((np.abs(place.head) > _LARGEST_X) & (w != 0))[:1]:
        raise InputError(f"x is past {_LARGEST_X:g} in size at index {index}")
    values[w == 0] = 0
    return Samples(place, values, w)


def _column(array: Array, name: str) -> Array:
    if array.ndim != 1 and array.shape[1:] != (1,):
        raise InputError(f"{name} must be one-dimensional, not of shape {array.shape}")
    return array.reshape(-1)


def read_count(value: Any, name: str, least: int, most: float = np.inf) -> int:
    """A whole number in a range."""
    is_whole = isinstance(value, numbers.Real) and abs(value) != np.inf and value % 1 == 0
    if isinstance(value, bool) or not is_whole or value < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    if value > most:
        raise InputError(f"{name} {value} is past the limit of {most}")
    return int(value)


def read_like(values: Any, x: Positions, name: str = "x") -> Positions:
    """More values of x, which must be dates if those are."""
    more = positions(values, name)
    if more.kind != x.kind and more.head.size:
        raise InputError(f"{name} must be {x.kind} like the samples, not {more.kind}")
    return more


def read_poles(poles: Any, x: Positions, degree: int) -> Positions:
    """The finite poles. Beside dates, a number counts seconds since 1970."""
    given = positions(() if poles is None else poles, "poles")
    if given.kind not in (NUMBERS, x.kind):
        raise InputError(f"poles must be {x.kind} like x, not {given.kind}")
    head, tail = given.head.reshape(-1), given.tail.reshape(-1)
    finite = ~np.isinf(head)
    if np.isnan(head[finite]).any():
        raise InputError("a pole is NaN")
    if finite.sum() > degree:
        raise InputError(
            f"{finite.sum()} poles need a degree of {finite.sum()} or more, not {degree}"
        )
    if (np.abs(head[finite]) > _LARGEST_X / x.unit).any():
        raise InputError("a pole is too large: use inf for one that is far away")
    scale = x.unit / given.unit
    return Positions(head[finite] * scale, tail[finite] * scale, x.kind)


def check_apart(x: Positions, poles: Positions) -> None:
    for k in range(len(poles)):
        for index in np.flatnonzero(x - poles[k] == 0)[:1]:
            raise InputError(
                f"the pole {poles.describe(k)} lies on the node x = {x.describe(int(index))}"
            )


def check_enough(samples: Samples, degree: int, where: str = "there are") -> None:
    """For samples that all have a weight."""
    distinct = int(samples.x.labels().max(initial=-1)) + 1
    if distinct <= degree:
        raise too_few(degree, distinct, where)


def too_few(degree: int, distinct: int, where: str) -> InputError:
    return InputError(
        f"degree {degree} has {degree + 1} unknowns, but {where} only {distinct} distinct x "
        "with a weight"
    )


def power_of_two(size: float) -> float:
    """A scale near `size` that divides without rounding."""
    return float(np.ldexp(1.0, max(np.frexp(size)[1] - 1, -1000))) if size else 1.0


def _in_pairs(poles: Positions, x: Positions) -> bool:
    """Whether the poles are their own conjugates, up to rounding that the samples cannot see."""
    left = list(poles.head)
    while left:
        pole = left.pop()
        distances = np.abs(np.array([*left, pole]) - np.conj(pole))
        nearest = int(np.argmin(distances))
        if distances[nearest] and (distances[nearest] > 1e-12 * np.abs(x.head - pole)).any():
            return False
        del left[nearest : nearest + 1]
    return True
