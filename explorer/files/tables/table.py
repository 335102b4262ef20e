"""A table, and the choice of its columns."""

import re
import unicodedata
from functools import partial
from pathlib import Path

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.files.tables import dates, numerals
from explorer.files.tables.cells import is_missing, is_number, is_text, is_time, is_value, tidy
from explorer.files.tables.decoding import CODE_PAGES, decode
from explorer.files.tables.delimited import read_rows
from explorer.files.tables.layout import cell, find_layout, sample
from explorer.files.tables.rows import MAX_BYTES, BadCell, Rows, quoted
from explorer.files.tables.series import Series
from explorer.files.tables.workbook import read_sheet

_IMAGINARY = r"(?<![a-z])im(ag(inary)?)?(?![a-z])"
Column = str | int | None  # a name or a number from 1 as text, or an index from 0


def read_table(
    source: bytes | Path,
    *,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "Table":
    """Read delimited text or an xlsx workbook. The content decides which, not the file's name."""
    if isinstance(source, Path):
        with source.open("rb") as file:
            source = file.read(MAX_BYTES + 1)
    if len(source) > MAX_BYTES:
        raise InputError(f"the file is past the limit of {MAX_BYTES / 1e6:.0f} MB")
    if source.startswith(b"PK\x03\x04"):
        return Table(read_sheet(source, sheet))
    text, guess = decode(source, encoding)
    rows = read_rows(text, separator)
    rows.encoding = guess
    return Table(rows)


class Table:
    """Rows of text under a header. A column is read only when a series uses it.

    Attributes:
        names: of all columns; "column 3" where the file gives none.
        usable: the indices of the columns of numbers or dates.
    """

    def __init__(self, rows: Rows) -> None:
        layout = find_layout(rows)
        self._encoding, self._headers, self.usable = rows.encoding, layout.headers, layout.columns
        self._rows, self._lines = [], []
        self._left_out = {"below the data": rows.lines[layout.stop :], "repeating the header": []}
        span = slice(layout.start, layout.stop)
        for line, row in zip(rows.lines[span], rows.cells[span], strict=True):
            if row in self._headers:
                self._left_out["repeating the header"].append(line)
            else:
                self._rows.append(row)
                self._lines.append(line)
        self._sample = sample(self._rows)
        self._align_headers(layout.width)
        header = self._headers[0] if self._headers else []
        if rows.separator:
            # More cells than names in every row is a fault only if commas may have split numbers.
            least = 0 if header and rows.separator == "," else layout.width
            self._check_widths(max(len(header), least), rows.separator == " ")
        width = max(len(header), max(self.usable) + 1)
        self.names = [" ".join(cell(header, k).split()) or f"column {k + 1}" for k in range(width)]

    def _present(self, column: int) -> list[str]:
        """Some of a column's cells."""
        return [tidy(text) for row in self._sample if not is_missing(text := cell(row, column))]

    def _holds_times(self, column: int) -> bool:
        cells = self._present(column)
        return sum(map(is_time, cells)) > sum(map(is_number, cells))

    def _has_clock_beside(self, column: int) -> bool:
        days, clocks = self._present(column), self._present(column + 1)
        if not days or not clocks or any(":" in day for day in days):
            return False
        is_day = self._holds_times(column) or re.fullmatch(r"(19|20)\d{6}", days[0])
        return bool(is_day) and dates.is_clock(clocks[0])

    def _counts_rows(self) -> bool:
        """Whether the first column numbers the rows, as pandas and R do unasked."""
        firsts = [row[0] for row in self._rows[:100]]
        return any(firsts == [str(k + first) for k in range(len(firsts))] for first in (0, 1))

    def _align_headers(self, width: int) -> None:
        """Make room in a header that has no name for the time of day, or for the rows' labels."""
        for header in self._headers:
            if len(header) == width - 1:
                clocks = [k + 1 for k in self.usable[:5] if self._has_clock_beside(k)]
                if clocks or (width > 2 and (self._counts_rows() or 0 not in self.usable)):
                    header.insert(clocks[0] if clocks else 0, "")
        if self._headers and not self._headers[0][0] and self._counts_rows():
            self.usable = self.usable[1:] + self.usable[:1] if len(self.usable) > 2 else self.usable

    def _check_widths(self, width: int, by_spaces: bool) -> None:
        """Refuse a row whose cells have slipped into the wrong columns."""
        needed = max(k for k in [0, *self.usable] if k < width) + 1
        for line, row in zip(self._lines, self._rows, strict=True):
            if len(row) > width == needed and is_value(row[width]):
                raise InputError(
                    f"line {line} has {len(row)} cells, but the table has {width} columns: "
                    "put quotes around a number that holds the separator, or give --separator"
                )
            if by_spaces and 1 < len(row) < needed and not is_text(row[0]):
                raise InputError(
                    f"line {line} has only {len(row)} of {width} cells, and spaces do not show "
                    "which is missing: write NaN in its place"
                )

    def find(self, wanted: str | int) -> int:
        """The index of a column, from its name in any letter case or its number from 1."""
        if isinstance(wanted, int):
            return wanted
        for match in str.strip, _folded, _without_unit:
            for header in self.names, *self._headers, *self._other_spellings():
                found = [k for k, name in enumerate(header) if match(name) == match(wanted)]
                if len(found) > 1:
                    numbers = " and ".join(str(k + 1) for k in found[:5])
                    raise InputError(f"columns {numbers} are all {quoted(wanted)}: give a number")
                if found and found[0] < len(self.names):
                    return found[0]
        if wanted.strip() in map(str, range(1, len(self.names) + 1)):
            return int(wanted) - 1
        names = ", ".join(map(quoted, self.names[:20]))
        hint = "; if these look wrong, give --encoding" if self._encoding else ""
        raise InputError(f"there is no column {quoted(wanted)}: the columns are {names}{hint}")

    def _other_spellings(self) -> list[list[str]]:
        """The names as they would read if the guess of the code page was wrong."""
        if not self._encoding:
            return []
        raw = [name.encode(self._encoding, "replace") for name in self.names]
        return [[name.decode(page, "replace") for name in raw] for page in CODE_PAGES]

    def default_columns(self, taken: dict[str, int]) -> dict[str, int]:
        """Complete a choice with the first free columns. Only x may hold dates."""
        chosen = dict(taken)
        free = [k for k in self.usable if k not in chosen.values()]
        if "x" not in chosen and "y" not in chosen and free[1:] and self._is_dated(free[1]):
            free[:2] = free[:2] if self._is_dated(free[0]) else free[1::-1]  # value, then date
        for role in "x", "y":
            if role not in chosen:
                column = next((k for k in free if role == "x" or not self._is_dated(k)), None)
                if column is None:
                    raise InputError(f"no column of numbers is left for {role}: give --x and --y")
                chosen[role] = column
                free.remove(column)
        return chosen

    def _is_dated(self, column: int) -> bool:
        is_compact = all(re.fullmatch(r"(19|20)\d{6}", text) for text in self._present(column))
        return self._holds_times(column) or (is_compact and "date" in self.names[column].lower())

    def imaginary_partner(self) -> int | None:
        """A column that, by its name, holds the imaginary part of the default y."""
        named = (k for k in self.usable[2:3] if re.search(_IMAGINARY, _folded(self.names[k])))
        return next(named, None)

    def series(
        self,
        x: Column = None,
        y: Column = None,
        weights: Column = None,
        imag: Column = None,
        *,
        decimal: str | None = None,
        date_order: str | None = None,
    ) -> Series:
        """The samples in these columns, less the rows where one is missing.

        `imag` holds y's imaginary part. `decimal` is "point" or "comma", and `date_order` is
        "dmy", "mdy", "ymd", or "none" to take 20200131 for a number.
        """
        roles = {"x": x, "y": y, "weights": weights, "imag": imag}
        chosen = self.default_columns({r: self.find(c) for r, c in roles.items() if c is not None})
        texts = {role: [cell(row, k) for row in self._rows] for role, k in chosen.items()}
        if self._has_clock_beside(chosen["x"]):
            clocks = (cell(row, chosen["x"] + 1) for row in self._rows)
            pairs = zip(texts["x"], clocks, strict=True)
            texts["x"] = ["" if is_missing(d) or is_missing(c) else f"{d} {c}" for d, c in pairs]

        lines, kept = np.array(self._lines), np.ones(len(self._rows), bool)
        left_out: dict[str, list[int]] = {}
        columns = {}
        for role, k in chosen.items():
            present = np.array([not is_missing(text) for text in texts[role]], bool)
            reason = f"with no value for {quoted(self.names[k])}"
            left_out.setdefault(reason, []).extend(lines[kept & ~present].tolist())
            kept &= present
            cells = [tidy(text) for text, here in zip(texts[role], present, strict=True) if here]
            try:
                columns[role] = self._read(cells, k, role, decimal, date_order), present
            except BadCell as bad:
                where = f"line {lines[present][bad.index]}, column {k + 1}"
                name = "" if self.names[k] == f"column {k + 1}" else f" ({quoted(self.names[k])})"
                raise InputError(
                    f"{where}{name}: {quoted(cells[bad.index])} {bad.reason}"
                ) from None
        if not kept.any():
            raise InputError("no row has a value in each of the chosen columns")

        read = {role: values[kept[present]] for role, (values, present) in columns.items()}
        names = {role: self.names[k] for role, k in chosen.items()}
        values = read["y"] + 1j * read["imag"] if "imag" in read else read["y"] * 1.0
        y_name = f"{names['y']} + i·{names['imag']}" if "imag" in read else names["y"]
        reasons = {why: where for why, where in (left_out | self._left_out).items() if where}
        return Series(read["x"], values, read.get("weights"), names["x"], y_name, reasons)

    def _read(
        self, cells: list[str], column: int, role: str, decimal: str | None, order: str | None
    ) -> Array:
        if role == "x" and (self._holds_times(column) or self._has_clock_beside(column)):
            return dates.read_times(cells, order if order in dates.ORDERS else None)
        values = numerals.read_numbers(cells, decimal, partial(self._decimal_evidence, column))
        if role == "x" and order != "none":
            days = dates.compact_dates(values, self.names[column])
            return values if days is None else days
        return values

    def _decimal_evidence(self, besides: int) -> set[int]:
        cells = (cell(row, k) for k in self.usable if k != besides for row in self._sample)
        return numerals.evidence([tidy(text) for text in cells])


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _without_unit(name: str) -> str:
    return re.split(r"(?<=.)[(\[]", _folded(name))[0].strip()
