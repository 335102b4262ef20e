"""From the cells of whole columns to numbers and dates, less the gaps."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.files.tables import dates, meanings, numerals
from explorer.files.tables.cells import is_missing, tidy
from explorer.files.tables.columns import ROW, Columns
from explorer.files.tables.rows import BadCell, cell, quoted

_Read = Callable[[list[str]], ArrayLike]


class Values:
    """Reads columns at full length, and keeps count of the rows that their gaps rule out."""

    def __init__(
        self,
        rows: list[list[str]],
        lines: list[int],
        columns: Columns,
        decimal: str | None,
        date_order: str | None,
        missing: Sequence[str] | None,
    ) -> None:
        self._rows, self._lines, self._columns = rows, np.array(lines), columns
        self._decimal, self._order = decimal, date_order
        self.notes: list[str] = []
        self._marks = None if missing is None else {tidy(mark).casefold() for mark in missing}
        self.kept = np.ones(len(self._rows), bool)
        self.left_out: dict[str, list[int]] = {}

    def _leave_out(self, gaps: Array, reason: str) -> None:
        self.left_out.setdefault(reason, []).extend(self._lines[self.kept & gaps].tolist())
        self.kept &= ~gaps

    def _cells(self, column: int) -> tuple[list[str], Array]:
        """A column's cells, and where they are present."""
        texts = [tidy(cell(row, column)) for row in self._rows]
        marks = {text for text in texts if not text[-1:].isdigit() and is_missing(text)}
        if self._marks:
            marks |= {text for text in texts if text.casefold() in self._marks}
        present = np.array([text not in marks for text in texts], bool)
        if marks:
            named = ", ".join(map(quoted, sorted(marks - {""})[:4]))
            reason = f"with no value for {quoted(self._columns.names[column])}"
            is_plain = all(is_missing(mark) and re.search("^$|[a-zA-Z]", mark) for mark in marks)
            self._leave_out(~present, reason if is_plain else f"{reason}, marked {named}")
        return texts, present

    def _read(self, column: int, texts: list[str], present: Array, read: _Read) -> Array:
        """Apply `read` to the present cells, and say where a bad one stands."""
        cells = list(compress(texts, present))
        try:
            values = np.asarray(read(cells))
        except BadCell as bad:
            hint = "; if it marks a gap, give --missing, and for a preamble --skip"
            raise InputError(
                f"line {self._lines[present][bad.index]}, {self._columns.describe(column)}: "
                f"{quoted(cells[bad.index])} {bad.reason}{hint * ('--' not in bad.reason)}"
            ) from None
        full = np.zeros(len(texts), values.dtype)
        full[present] = values
        return full

    def _evidence(self, besides: int) -> set[int]:
        others = (k for k in self._columns.usable if k != besides)
        return numerals.evidence([text for k in others for text in self._columns.present(k)])

    def numbers(self, column: int, role: str) -> Array:
        texts, present = self._cells(column)
        evidence = partial(self._evidence, column)
        read = partial(numerals.read_numbers, mark=self._decimal, elsewhere=evidence)
        values, name = self._read(column, texts, present, read), self._columns.names[column]
        found = list(meanings.sentinels(values[present])) if self._marks is None else []
        for pair in map(numerals.readings, self._marks or ()):
            found += [(number.real, True) for number in pair if number is not None][:1]
        for mark, is_gap in found:
            if self._marks is None and mark > 0 and role in ("x", "weights"):
                continue
            if is_gap:
                reason = f"with {mark:.12g} for {quoted(name)}, taken as a gap"
                hint = " unless you give --missing none" * (self._marks is None)
                self._leave_out(present & (values == mark), reason + hint)
            elif mark < 0 or mark > 99.9:
                self.notes.append(f"{mark:.12g} is fitted; if it marks a gap, give --missing.")
        if flagged := [text for text in compress(texts, present) if text[-1] in numerals.FOOTNOTES]:
            self.notes.append(f"Marked values such as {quoted(flagged[0])} are fitted.")
        if role == "x" and self._order != "none":
            kept = values[self.kept]
            return self._read(column, texts, self.kept, lambda _: dates.compact_dates(kept, name))
        return values

    def x(self, xs: tuple[int, ...]) -> Array:
        if xs == ROW:
            return np.arange(1, len(self._rows) + 1)
        columns, first = self._columns, xs[0]
        if xs[1:]:
            self._repeat_downward(first)
        has_clock = xs[1:] and columns.has_clock_beside(first)
        if has_clock or (columns.holds_times(first) and not any(map(columns.holds_numbers, xs))):
            parts = [self._cells(k)[0] for k in xs]
            texts = list(map(" ".join, zip(*parts, strict=True)))
            order = self._order if self._order in dates.ORDERS else None
            return self._read(first, texts, self.kept, partial(dates.read_times, order=order))
        if len(xs) == 1:
            return self.numbers(first, "x")
        values = [self.x((first,)), *map(self._part, xs[1:])]
        values, by_day = [part[self.kept] for part in values], columns.is_day_of_year(xs[1])
        texts = [cell(row, first) for row in self._rows]
        return self._read(first, texts, self.kept, lambda _: dates.from_parts(values, by_day))

    def _repeat_downward(self, column: int) -> None:
        """A day or year that is written only where it changes."""
        texts = [cell(row, column) for row in self._rows]
        if texts[0] and 2 * texts.count("") > len(texts):
            for i in range(1, len(texts)):
                texts[i] = texts[i] or texts[i - 1]
            filled = zip(self._rows, texts, strict=True)
            self._rows = [[*row[:column], text, *row[column + 1 :]] for row, text in filled]
            self.notes.append(f"An empty {self._columns.describe(column)} repeats the cell above.")

    def _part(self, column: int) -> Array:
        """A month, day, hour and so on. A quarter counts as its first month."""
        if column not in self._columns.usable:
            return self._read(column, *self._cells(column), dates.month_numbers)
        values = self.numbers(column, "part")
        return 3 * values - 2 if self._columns.is_quarter(column) else values
