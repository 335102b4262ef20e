"""What a single cell looks like. Reading it may take the rest of its column."""

import re
import unicodedata

from explorer.files.tables.dates import looks_like_time
from explorer.files.tables.numerals import readings

_LONGEST_VALUE = 120
_MISSING = {"", "-", "--", "?", ".", "..", "missing", "nil", "none", "null", "\\n"}
_MISSING |= {"nan", "-nan", "nat", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>"}


def tidy(cell: str) -> str:
    """Plain digits, signs and spaces for typographic ones."""
    if cell.isascii() or re.search("[²³¹¼-¾⁰-₟⅐-⅞]", cell):  # 10² must not turn into 102
        return cell
    return re.sub("[−‐-—]", "-", unicodedata.normalize("NFKC", cell)).replace("’", "'")


def is_missing(cell: str) -> bool:
    return len(cell) < 8 and tidy(cell).lower() in _MISSING


def is_number(cell: str) -> bool:
    if len(cell) > _LONGEST_VALUE or not re.search(r"\d", cell):
        return False
    return readings(tidy(cell)) != (None, None)


def is_time(cell: str) -> bool:
    return len(cell) <= _LONGEST_VALUE and looks_like_time(tidy(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_time(cell)


def is_text(cell: str) -> bool:
    return not is_missing(cell) and not is_value(cell)
