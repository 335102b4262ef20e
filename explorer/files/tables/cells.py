"""What a single cell looks like, and the shape of a row. Reading a cell may take its column."""

import re
import unicodedata
from functools import lru_cache

from explorer.files.tables.dates import looks_like_time
from explorer.files.tables.numerals import readings

LONGEST_VALUE = 120
_MISSING = {"", "missing", "nil", "none", "null", "\\n"}
_MISSING |= {"nan", "nat", "na", "n/a", "n.a", "#n/a", "#nv", "<na>"}
_FAILED_NUMBER = re.compile(r"(?i:[-+]?inf(inity)?)|#[A-Z/1]+[!?]")  # no name, so it is refused
_EAST_ASIAN_DATE = re.compile(r"^(\d{4})[年년] ?(\d\d?)[月월](?: ?(\d\d?)[日일])?")
_DIGIT = re.compile(r"\d")
_DIGITS_TO_ONE = bytes.maketrans(b"023456789", b"1" * 9)


def tidy(cell: str) -> str:
    """Plain digits, signs and spaces for typographic ones, and 2021-4-3 for 2021年4月3日."""
    if cell.isascii() or re.search("[²³¹¼-¾⁰-₟⅐-⅞]", cell):  # 10² must not turn into 102
        return cell
    cell = re.sub("[−‐-—]", "-", unicodedata.normalize("NFKC", cell)).replace("’", "'")
    return _EAST_ASIAN_DATE.sub(lambda date: "-".join(filter(None, date.groups())), cell)


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, a word such as NaN, or a mark such as *** or --.-"""
    return len(cell) < 25 and tidy(cell).lower().strip("-*?._:") in _MISSING


def is_number(cell: str) -> bool:
    return len(cell) <= LONGEST_VALUE and readings(tidy(cell)) != (None, None)


def is_time(cell: str) -> bool:
    return len(cell) <= LONGEST_VALUE and looks_like_time(tidy(cell))


def is_value(cell: str) -> bool:
    return bool(_DIGIT.search(cell)) and (is_number(cell) or is_time(cell))


def shape_of(row: list[str]) -> str:
    """A letter for each cell: v for a number or date, w for words, and - for a gap."""
    # With all digits alike, a file has few different cells, and each is looked at once.
    alike = "\0".join(row).encode(errors="replace").translate(_DIGITS_TO_ONE)
    return "".join(map(_letter, alike.split(b"\0")))


@lru_cache(maxsize=2**17)
def _letter(encoded: bytes) -> str:
    cell = encoded.decode()
    if is_value(cell) or _FAILED_NUMBER.fullmatch(cell):
        return "v"
    return "-" if is_missing(cell) else "w"


def is_labelled(shape: str) -> bool:
    return shape.lstrip("-").startswith("w")


def weight(shape: str) -> float:
    """How much a row counts as data. The rows of a preamble mostly begin with a label."""
    values = shape.count("v")
    if is_labelled(shape):
        return 1 / 3 if values > 1 else values / 50
    return min(values / 2, 1)
