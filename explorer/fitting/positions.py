"""Values of x, held so that the difference of two is exact before it is rounded.

A double cannot tell time stamps in nanoseconds apart, so each x is the sum of two doubles.
"""

import datetime
import numbers
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.arrays import Array
from explorer.exceptions import InputError

Duration = datetime.timedelta | np.timedelta64
Values = ArrayLike | datetime.date | Duration | Sequence[object]  # numbers or times

NUMBERS, DATES, DURATIONS = "numbers", "dates", "durations"
NANOSECONDS = 1e9
_LOW_BITS = 2**16
_NumpyTime = np.datetime64 | np.timedelta64
_HINTS = {
    "str": ": convert the text first",
    "Period": ": convert it with to_timestamp()",
    "Interval": ": take its mid",
}


@dataclass(frozen=True)
class Positions:
    """x = head + tail. Dates count nanoseconds since 1970, and a missing value is NaN."""

    head: Array
    tail: Array
    kind: str = NUMBERS

    def __len__(self) -> int:
        return len(self.head)

    def __getitem__(self, index: Any) -> "Positions":
        return Positions(self.head[index], self.tail[index], self.kind)

    def __sub__(self, other: "Positions") -> Array:
        return (self.head - other.head) + (self.tail - other.tail)

    def plus(self, offsets: Array) -> "Positions":
        """The values at these offsets from a single one."""
        head = self.head + offsets
        return Positions(head, (offsets - (head - self.head)).real + self.tail, self.kind)

    def joined(self, other: "Positions") -> "Positions":
        head, tail = np.append(self.head, other.head), np.append(self.tail, other.tail)
        return Positions(head, tail, self.kind)

    @property
    def unit(self) -> float:
        """What derivatives are taken per: 1, or a second."""
        return 1.0 if self.kind == NUMBERS else NANOSECONDS

    @property
    def is_real(self) -> bool:
        return not np.iscomplexobj(self.head)

    def labels(self) -> Array:
        """An integer for each value, the same for equal values."""
        labels = np.unique(self.head, return_inverse=True)[1]
        if self.tail.any():
            labels = np.unique(labels + 1j * self.tail, return_inverse=True)[1]
        return labels

    def describe(self, index: int) -> str:
        """One value, for a message."""
        head, tail = self.head[index], self.tail[index]
        if self.kind == DATES and abs(head) < 9e21:  # NumPy can count so many microseconds
            stamp = np.datetime64((int(head.real) + int(tail)) // 1000, "us")
            return np.datetime_as_string(stamp, unit="auto") if not head.imag else f"{head:g}"
        if tail and self.kind == NUMBERS:
            return str(int(head.real) + int(tail))
        value = head / self.unit
        return f"{value if value.imag else value.real:.15g}"


def positions(values: Any, name: str = "x") -> Positions:
    """Read numbers, dates or durations of any shape."""
    array = _plain(values, name)
    if array.dtype.kind in "mM":
        return _times(array, name)
    if _holds_times(array):
        return _listed_times(array, name)
    if array.dtype.kind in "iu":
        wide = array.astype(np.uint64 if array.dtype.kind == "u" else np.int64)
        low = wide % _LOW_BITS
        return _summed((wide - low).astype(float), low.astype(float), NUMBERS)
    head = as_numbers(array, name)
    if np.iscomplexobj(head) and not head.imag.any():
        head = head.real.copy()
    tail = np.zeros(head.shape)
    if array.dtype == object:  # whole numbers among others, or past 64 bits
        for index, value in np.ndenumerate(array):
            if isinstance(value, numbers.Integral):
                tail[index] = int(value) - int(head[index].real)
    return Positions(head, tail)


def as_numbers(values: Any, name: str) -> Array:
    """A new array of real or complex doubles, with NaN for what is missing."""
    array = _plain(values, name)
    if array.dtype.kind in "mM" or _holds_times(array):
        raise InputError(f"{name} must hold numbers, not dates or durations")
    is_complex = array.dtype.kind == "c" or (
        array.dtype == object and any(np.iscomplexobj(value) for value in array.flat)
    )
    try:
        with np.errstate(over="ignore"):  # a long double becomes inf, which is refused by index
            return array.astype(complex if is_complex else float, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold numbers: {error}") from None


def _plain(values: Any, name: str) -> Array:
    """An array in which masks, None and pandas' own types are gone."""
    if np.ma.isMaskedArray(values):
        data = np.ma.getdata(values)
        missing = np.array("NaT", data.dtype) if data.dtype.kind in "mM" else np.array(None)
        values = np.where(np.ma.getmaskarray(values), missing, data)
    is_list = isinstance(values, list | tuple)
    # NumPy would give these a common type, and round, overflow or warn on the way.
    if is_list and set(map(type, values)) & {np.datetime64, np.timedelta64, type(np.ma.masked)}:
        values = np.fromiter(values, object)
    try:
        array = np.asarray(values)
        if is_list and array.dtype == float and (np.abs(array) > 2.0**53).any():
            array = np.asarray(values, object)
    except ValueError:
        raise InputError(f"{name} must be a flat list, not lists of uneven lengths") from None
    except TypeError as error:
        raise InputError(f"{name} cannot be read as an array: {error}") from None
    if array.dtype == object:
        return np.fromiter((_plain_item(i, name) for i in array.flat), object).reshape(array.shape)
    if array.dtype.kind not in "biufcmM":
        raise InputError(f"{name} holds text; convert it to numbers or dates first")
    return array


def _plain_item(item: Any, name: str) -> Any:
    """A number or a NumPy time. What is missing is NaN."""
    if item is None or type(item).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return np.nan
    if type(item).__name__ in ("Timestamp", "Timedelta"):
        return item.to_numpy()  # pandas: keeps nanoseconds, and gives UTC
    if isinstance(item, datetime.datetime) and (offset := item.utcoffset()) is not None:
        return np.datetime64(item.replace(tzinfo=None)) - np.timedelta64(offset)
    if isinstance(item, datetime.date):
        return np.datetime64(item)
    if isinstance(item, datetime.timedelta):
        is_vast = abs(item.days) > 10**8  # its microseconds would overflow
        return np.timedelta64(item.days, "D") if is_vast else np.timedelta64(item)
    if not isinstance(item, numbers.Number | np.datetime64 | np.bool_):
        kind = type(item).__name__
        hint = _HINTS.get(kind, "")
        raise InputError(f"{name} holds a {kind}, which is no number, date or duration{hint}")
    return item


def _holds_times(array: Array) -> bool:
    return array.dtype == object and any(isinstance(item, _NumpyTime) for item in array.flat)


def _listed_times(array: Array, name: str) -> Positions:
    """Each unit is read by itself, since the finest may not have the range for the others."""
    items, by_unit = array.ravel(), defaultdict(list)
    for index, item in enumerate(items):
        if not (isinstance(item, float) and np.isnan(item)):
            by_unit[item.dtype if isinstance(item, _NumpyTime) else np.dtype(float)].append(index)
    if len({dtype.kind for dtype in by_unit}) > 1:
        raise InputError(f"{name} mixes dates or durations with other values")
    head, tail = np.full(len(items), np.nan), np.zeros(len(items))
    for dtype, indices in by_unit.items():
        part = _times(items[indices].astype(dtype), name)
        head[indices], tail[indices] = part.head, part.tail
    return Positions(head.reshape(array.shape), tail.reshape(array.shape), part.kind)


def _times(array: Array, name: str) -> Positions:
    letter, unit = array.dtype.kind, np.datetime_data(array.dtype)[0]
    if unit == "as":
        raise InputError(f"{name} counts attoseconds: give it in a larger unit, or as numbers")
    too_far = InputError(f"{name} holds a time that is too far away to be counted in seconds")
    try:
        seconds = array.astype(f"{letter}8[s]")
    except OverflowError:  # older versions of NumPy wrap around instead
        raise too_far from None
    nanoseconds = np.zeros(array.shape)
    if unit in ("ms", "us", "ns", "ps", "fs"):
        nanoseconds = (array - seconds) / np.timedelta64(1, "ns")
    elif unit != "generic" and ((seconds.astype(array.dtype) != array) & ~np.isnat(array)).any():
        raise too_far
    whole = seconds.astype(np.int64)
    low = whole % _LOW_BITS
    high = np.where(np.isnat(array), np.nan, (whole - low) * NANOSECONDS)
    return _summed(high, low * NANOSECONDS + nanoseconds, DATES if letter == "M" else DURATIONS)


def _summed(high: Array, low: Array, kind: str) -> Positions:
    """The rounded sum and its rounding error, so that equal values have equal parts."""
    head = np.asarray(high + low)
    return Positions(head, np.nan_to_num(np.asarray(low - (head - high))), kind)
