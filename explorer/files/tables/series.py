"""The samples chosen from a table, and the CSV that holds them with their fit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.notation import parse_number

MAX_POLES_LENGTH = 100_000
_ROWS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Series:
    """Samples in the order of their file. `left_out` gives the lines skipped for each reason,
    and `notes` are sentences on where the samples come from and what was in doubt.

    People place poles and read slopes on a plain axis. For dates it counts the days since the
    earliest, for clock times the seconds since midnight, and else it is x itself.
    """

    x: Array
    y: Array
    weights: Array | None = None
    x_name: str = "x"
    y_name: str = "y"
    left_out: dict[str, list[int]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, rows: Array | slice) -> "Series":
        weights = None if self.weights is None else self.weights[rows]
        return replace(self, x=self.x[rows], y=self.y[rows], weights=weights)

    @property
    def has_dates(self) -> bool:
        return self.x.dtype.kind == "M"

    def axis(self) -> Array:
        if self.has_dates:
            return (self.x - self.x.min()) / np.timedelta64(1, "D")
        return self.x / np.timedelta64(1, "s") if self.x.dtype.kind == "m" else self.x

    def order(self) -> Array:
        """The order in which a window passes the samples: by x, unless x is complex."""
        return np.arange(len(self)) if self.x.dtype.kind == "c" else self.x.argsort(kind="stable")

    def summary(self) -> str:
        """How many samples there are, how many rows were left out and why, and the notes."""
        text = (
            f"{len(self):,} sample{'s' * (len(self) > 1)} of {self.y_name} against {self.x_name}."
        )
        for reason, lines in self.left_out.items():
            listed = ", ".join(map(str, lines[:5])) + (", …" if lines[5:] else "")
            plural = "s" if lines[1:] else ""
            text += f" Left out {len(lines)} row{plural} {reason} (line{plural} {listed})."
        text = " ".join([text, *self.notes])
        return "".join(letter if letter.isprintable() else " " for letter in text)

    def csv(self, fitted: Array) -> Iterator[str]:
        """The columns x, y and fit, in pieces. No text from the file gets into them."""
        yield "x,y,fit\n"
        unit = _coarsest_unit(self.x) if self.has_dates else "s"
        for start in range(0, len(self), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            columns = (_texts(values[rows], unit) for values in (self.x, self.y, fitted))
            yield "".join(f"{x},{y},{f}\n" for x, y, f in zip(*columns, strict=True))


def parse_poles(text: str) -> list[complex]:
    """The finite poles in a list set apart by commas, semicolons or spaces. 3±2i is a pair."""
    if len(text) > MAX_POLES_LENGTH:
        raise InputError(f"the list of poles is past the limit of {MAX_POLES_LENGTH:,} characters")
    text = re.sub(r" ?([-+±]) ", r"\1", " ".join(text.split())).strip("[] ")
    poles = []
    for item in filter(None, re.split(r"[,;\s]+", text.replace("+/-", "±"))):
        signs = "+-" if "±" in item else "+"
        poles += [parse_number(item.replace("±", sign), "pole") for sign in signs]
    return [pole for pole in poles if not np.isinf(pole)]


def _coarsest_unit(dates: Array) -> str:
    units = ("D", "s", "ms", "us")
    return next((unit for unit in units if (dates.astype(f"M8[{unit}]") == dates).all()), "ns")


def _texts(values: Array, unit: str) -> list[str]:
    """The shortest text that reads back as the same value."""
    if values.dtype.kind == "M":
        return values.astype(f"M8[{unit}]").astype(str).tolist()
    if values.dtype.kind == "m":
        values = values / np.timedelta64(1, "s")
    return [repr(value).strip("()").removesuffix(".0") for value in values.tolist()]
