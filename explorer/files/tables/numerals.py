"""Columns of real or complex numbers, with a decimal point or a decimal comma."""

import re
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from explorer.arrays import Array
from explorer.files.tables.rows import BadCell, Stored

MARKS = ("point", "comma")
FOOTNOTES = "*#†‡"  # after a number, as agencies mark an estimate
Number = int | float | complex


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    groups = "|".join(rf"(?:{mark}\d{{3}})+" for mark in (thousands, r"\ ", "'"))
    grouped = rf"[1-9]\d{{0,2}}(?:{groups})|[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    fraction = r",\d+" if decimal == "," else r"\.\d*"
    size = rf"(?:(?:{grouped}|\d+)(?:{fraction})?|{decimal}\d+)(?:[ed][-+]?\d+)?"
    imaginary = rf"(?:(?:{size}\ ?\*?\ ?)?(?:im|[ij]))"
    return re.compile(
        rf"""
        (?P<real> [-+]?\ ?{size} ) (?P<percent> \ ?% )?
        | \( (?P<bracketed> {size} ) \) | (?P<trailing> {size} ) -
        | \(? (?P<complex> (?: [-+]?{size} \ ?(?:\+-|[-+])\ ? | [-+] )? {imaginary} ) \)?
        """,
        re.VERBOSE | re.IGNORECASE | re.ASCII,
    )


_FOREIGN = re.compile(r"[^-+\d.,edijm'*%() $€£¥]")
_PATTERNS = _pattern(r"\.", ","), _pattern(",", r"\.")
_PLAIN = (
    str.maketrans({",": "", "d": "e", **dict.fromkeys(" '*m", "")}),
    str.maketrans({",": ".", "d": "e", **dict.fromkeys(". '*m", "")}),
)


@lru_cache(maxsize=2**12, typed=True)
def readings(cell: str) -> tuple[Number | None, Number | None]:
    """The cell's value with a decimal point and with a decimal comma, or None for no number."""
    if isinstance(cell, Stored):
        return _whole_or_float(cell), _whole_or_float(cell)
    if len(cell) > 400:
        return None, None
    if _FOREIGN.search(cell := cell.lower().rstrip(FOOTNOTES)):
        return None, None
    cell = re.sub(r"^([-(]?)[$€£¥] ?| ?[$€£¥]$", r"\1", cell)
    return _read(cell, 0), _read(cell, 1)


def _read(cell: str, mark: int) -> Number | None:
    if not (found := _PATTERNS[mark].fullmatch(cell)):
        return None
    text = found["real"] or found["complex"] or "-" + (found["bracketed"] or found["trailing"])
    text = text.translate(_PLAIN[mark])
    if found["complex"]:
        return complex(text.replace("i", "j").replace("+-", "-"))
    return float(text) / 100 if found["percent"] else _whole_or_float(text)


def _whole_or_float(text: str) -> Number:
    return int(text) if len(text) <= 20 and text.lstrip("+-").isdigit() else float(text)


def evidence(cells: list[str]) -> set[int]:
    """The decimal marks, as indices into MARKS, that some cell can only be read with."""
    pairs = (readings(cell) for cell in cells if "," in cell or "." in cell)
    return {int(point is None) for point, comma in pairs if (point is None) != (comma is None)}


def read_numbers(cells: list[str], mark: str | None, elsewhere: Callable[[], set[int]]) -> Array:
    """Read a column without missing cells. Whole numbers stay exact, as time stamps need.

    With no `mark` given, the column's own cells settle it, or else the evidence `elsewhere`.
    """
    if (values := _read_plain(cells, mark)) is None:
        pairs = [readings(cell) for cell in cells]
        side = MARKS.index(mark) if mark else _settle(cells, pairs, elsewhere)
        for index, pair in enumerate(pairs):
            if pair == (None, None):
                raise BadCell(index, "is not a number")
            if pair[side] is None:
                reason = f"is not a number with a decimal {MARKS[side]}, like the rest"
                raise BadCell(index, f"{reason}: see --decimal and --separator")
        values = [value for pair in pairs if (value := pair[side]) is not None]
    array = np.array(values)
    if array.dtype.kind not in "ic":
        array = array.astype(float)
    for index in np.flatnonzero(~np.isfinite(array))[:1]:
        raise BadCell(int(index), "is not a finite number")
    return array


def _read_plain(cells: list[str], mark: str | None) -> list[Number] | None:
    """The fast way, for a column of plain numbers whose decimal mark is beyond doubt."""
    if max(map(len, cells), default=0) > 40:
        return None
    text = "\n".join(cells)
    own = "comma" if "," in text else "point"
    if re.search(r"[^-+\d.,eE\n]", text) or ("," in text and "." in text):
        return None
    is_whole = not re.search("[.,eE]", text)
    if not is_whole and (mark != own if mark else evidence(cells[:100]) != {MARKS.index(own)}):
        return None
    try:
        convert = _whole_or_float if is_whole else float
        return [convert(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return None


def _settle(
    cells: list[str],
    pairs: list[tuple[Number | None, Number | None]],
    elsewhere: Callable[[], set[int]],
) -> int:
    votes = [sum(p[side] is not None and p[1 - side] is None for p in pairs) for side in (0, 1)]
    if any(votes):
        return int(votes[1] > votes[0])
    doubtful = [index for index, (point, comma) in enumerate(pairs) if point != comma]
    if not doubtful:
        return 0
    if len(others := elsewhere()) == 1:
        return others.pop()
    for index in doubtful:
        if "," in cells[index]:
            point, comma = pairs[index]
            raise BadCell(
                index,
                f"is ambiguous: {point} with thousands commas, or {comma} with a decimal comma. "
                "Say which with --decimal point or --decimal comma",
            )
    return 0
