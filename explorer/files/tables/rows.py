"""What the readers of text and of workbooks hand on, and the limits that both enforce."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from explorer.exceptions import InputError

MAX_BYTES = 100_000_000
MAX_ROWS = 2_000_000
MAX_CELLS = 10_000_000
MAX_COLUMNS = 2_000


class Stored(str):
    """A number that a workbook held as a number, so that its point is surely a decimal point."""

    __slots__ = ()


@dataclass
class Rows:
    """The rows that are not empty, as trimmed text without empty cells at the end."""

    separator: str = ""  # " " for any blanks, and "" in a workbook
    encoding: str = ""  # set if it had to be guessed
    sheets: list[str] = field(default_factory=list)  # the titles of all of a workbook's sheets
    sheet: str = ""
    lines: list[int] = field(default_factory=list)
    cells: list[list[str]] = field(default_factory=list)
    widths: list[int] = field(default_factory=list)  # with the empty cells at the end
    comments: dict[int, str] = field(default_factory=dict)  # by line, without their marks
    phrases: dict[int, list[str]] = field(default_factory=dict)  # lines of words, cut at wide gaps

    def append(self, line: int, cells: list[str]) -> None:
        width = len(cells)
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"line {line} is past the limit of {MAX_COLUMNS:,} columns")
        if cells:
            self.lines.append(line)
            self.cells.append(cells)
            self.widths.append(width)


def cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def sample(rows: list[list[str]], count: int = 500) -> list[list[str]]:
    """Rows from all over a table, few enough to look at closely."""
    return rows[:: len(rows) // count + 1]


def check_size(rows: int, cells: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"the table is past the limit of {MAX_ROWS:,} rows")
    if cells > MAX_CELLS:
        raise InputError(f"the table is past the limit of {MAX_CELLS:,} cells")


@contextmanager
def within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError("there is not enough free memory to read this file") from None


def quoted(text: str) -> str:
    """Text from a file, short and without control characters, for a message."""
    return repr(text if len(text) <= 40 else text[:39] + "…")


class BadCell(Exception):
    """A cell of a column cannot be read. The table adds where it stands."""

    def __init__(self, index: int, reason: str) -> None:
        super().__init__(reason)
        self.index, self.reason = index, reason
