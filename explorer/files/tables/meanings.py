"""Numbers that mean something other than their value: gaps, decibels and angles."""

import re
from collections.abc import Iterator

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError

_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 10) for part in range(7)]
_FILLS = [1e20, 1e30, 1e34, 1e35, 1e36, 9.9e37, 9.91e37, 9.96921e36, 6999, 7999, 32767]
_SENTINELS = np.array([*_NINES, *_FILLS, 7777, 8888, 77777, 88888])
_SENTINELS = np.r_[_SENTINELS, -_SENTINELS, -9.99, -9.999, -999.25, -9990, -9900, -32768]
_OPTION_LINE = re.compile(r"(?:(?:[kmg]?hz|[syzhg]|(db|ma|ri)|r\s+[\d.]+)(?:\s+|$)){2,4}", re.I)
_FACTOR = re.compile(r"[XY]FACTOR *= *(\d*\.?\d+(?:[eE][-+]?\d+)?)")
_DECIBELS = re.compile(r"(?<![a-z])db", re.IGNORECASE)
_DEGREES = re.compile(r"((?<![a-z])deg(rees?)?|°)(?![ _]?[cfk]\b|[a-z])", re.IGNORECASE)
_ANGLE = re.compile(r"(?<![a-z])(phase|ang(le)?|rad(ians?)?)(?![a-z])", re.IGNORECASE)


def sentinels(values: Array) -> Iterator[tuple[float, bool]]:
    """The customary marks of a gap that lie apart from all other values, and whether far apart."""
    is_candidate = np.isin(values, _SENTINELS)
    if not is_candidate.any():
        return
    others = np.unique(values[~is_candidate].real).astype(float)
    marks, counts = np.unique(values[is_candidate].real, return_counts=True)
    for mark, count in zip(marks.tolist(), counts, strict=True):
        if not len(others):
            yield mark, mark <= -999
        elif not others[0] < mark < others[-1] and abs(others).max() < 1e12:
            nearest = others[:10] if mark < others[0] else others[-10:]
            distance, spread = abs(nearest - mark).min(), np.ptp(nearest)
            if mark > 0:  # a large value is more often real than a negative one
                times = 1 if count > 1 else np.inf if mark <= 99.9 else 3 if mark % 1 else 10
                spread = times * np.ptp(others) if len(others) > 1 or count > 1 else np.inf
            elif others[0] < 0:
                spread *= 2
            if distance > abs(mark) / (2 if abs(mark) < 9999 else 10):
                yield mark, bool(distance > spread)


def polar_line(comments: dict[int, str]) -> tuple[int, bool] | None:
    """Touchstone's line of options, if it declares moduli and degrees, and whether decibels."""
    for line, text in comments.items():
        if found := _OPTION_LINE.fullmatch(text.partition("!")[0].strip()):
            form = (found[1] or "ma").lower()
            if form != "ri" and re.search(r"hz.*r\s|db|ma", text, re.IGNORECASE):
                return line, form == "db"
    return None


def scale_line(comments: dict[int, str]) -> int | None:
    """JCAMP-DX's line that declares a factor other than 1 for x or y."""
    factors = ((line, _FACTOR.match(text)) for line, text in comments.items())
    return next((line for line, found in factors if found and float(found[1]) != 1), None)


def combine(
    y: Array, imag: Array, y_label: str, imag_label: str, declared: tuple[int, bool] | None
) -> tuple[Array, str]:
    """Complex values from two columns, and a note if the file says that they are in polar form."""
    in_decibels = declared[1] if declared else bool(_DECIBELS.search(y_label))
    in_degrees = declared or _DEGREES.search(imag_label)
    is_angle = in_degrees or _ANGLE.search(re.sub("(?i)(in|out.of).phase", "", imag_label))
    if not in_decibels and not is_angle:
        return y + 1j * imag, ""
    source = f"line {declared[0]}" if declared else "the header"
    if not (in_degrees or "rad" in imag_label.lower()) or (not in_decibels and (y.real < 0).any()):
        raise InputError(
            f"{source} speaks of decibels or angles, but these two columns are not plainly a "
            "modulus and an angle with its unit: choose others, or leave out --imag"
        )
    with np.errstate(over="ignore", invalid="ignore"):
        modulus = 10 ** (y / 20) if in_decibels else y
        values = modulus * np.exp(1j * imag * (np.pi / 180 if in_degrees else 1))
    if not np.isfinite(values).all():
        raise InputError(f"{source} says decibels, but y is too large for that: see --y")
    form = "decibels (DB)" if in_decibels else "moduli"
    form += " and degrees" if in_degrees else " and radians"
    return values, f"Converted from {form}, as {source} says."
