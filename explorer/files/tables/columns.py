"""Which columns a name means, and which are x and y when nobody says."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache
from itertools import takewhile

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.files.tables import dates
from explorer.files.tables.cells import is_missing, is_number, is_time, tidy
from explorer.files.tables.decoding import CODE_PAGES
from explorer.files.tables.rows import BadCell, cell, quoted, sample

ROW: tuple[int, ...] = ()  # as x: the number of the row
_QUARTER = "quarter|qtr|quartal|trimestre"
_PARTS = (
    "y(ea)?r|yy(yy)?|jahr|a[nñ]o|ann[oé]e?|jaar|år|rok|год",
    "mo(n(th)?)?|m[mn]|monat|m[eê]se?|mois|maand|месяц|" + _QUARTER,
    "da?y|dd?|tag|d[ií]a|jour|giorno|dag|день",
    "h(ou)?r|hh?|stunde|h?ora|heure",
    "min(ut[eo])?|m[imn]",
    "sec(ond)?|ss",
)
_DAY_OF_YEAR = re.compile("doy|day.?of.?year|j(ulian)?.?day|yday")
_COUNTER = re.compile(r"#|n[or]?\.?|n[°o]|id|index|idx|row|rec(ord)?|sample|scan|num(ber)?|line|")


class Columns:
    """A table's columns. Those in `usable` hold numbers or dates."""

    def __init__(
        self,
        rows: list[list[str]],
        usable: list[int],
        names: list[str],
        headers: list[list[str]],
        encoding: str,
    ) -> None:
        self.usable, self._rows, self._encoding = usable, rows, encoding
        self._sample = sample(rows, max(min(500, 50_000 // (usable[-1] + 1)), 10))
        self.present: Callable[[int], list[str]] = cache(self._present)
        self.is_constant: Callable[[int], bool] = cache(self._has_one_value)
        width = usable[-1] + 1
        self._given, *self._headers = (self._aligned(row, width) for row in [names, *headers])
        self.named_width = len(self._given)
        width = max(self.named_width, width)
        self.names = [cell(self._given, k) or f"column {k + 1}" for k in range(width)]

    def _aligned(self, header: list[str], width: int) -> list[str]:
        """Make room in a header that has no name for the time of day, or for the rows' labels."""
        header = [" ".join(name.split()).rstrip(",;") for name in header]
        if header and header[0] and len(header) == width - 1:
            clocks = [k + 1 for k in self.usable[:5] if self.has_clock_beside(k)]
            if clocks or (width > 2 and (self._counts(0) in (0, 1) or 0 not in self.usable)):
                header.insert(clocks[0] if clocks else 0, "")
        return header

    def _present(self, column: int) -> list[str]:
        """Some of a column's cells."""
        return [tidy(text) for row in self._sample if not is_missing(text := cell(row, column))]

    def _numbers(self, column: int) -> Array:
        """The column in the sample, with NaN for all but plain numbers."""
        texts = (cell(row, column).replace(",", ".") for row in self._sample)
        return np.array(
            [float(t) if re.fullmatch(r"[0-9]+\.?[0-9]*", t) else np.nan for t in texts]
        )

    def holds_times(self, column: int) -> bool:
        cells = self.present(column)
        return sum(map(is_time, cells)) > sum(map(is_number, cells))

    def holds_numbers(self, column: int) -> bool:
        return column in self.usable and not self.holds_times(column)

    def has_clock_beside(self, column: int) -> bool:
        days, clocks = self.present(column), self.present(column + 1)
        if not days or not clocks or any(":" in day for day in days):
            return False
        is_day = self.holds_times(column) or re.fullmatch(r"(19|20)\d{6}", days[0])
        return bool(is_day) and dates.is_clock(clocks[0])

    def is_day_of_year(self, column: int) -> bool:
        return bool(_DAY_OF_YEAR.fullmatch(_without_unit(self.names[column])))

    def is_quarter(self, column: int) -> bool:
        return bool(re.fullmatch(_QUARTER, _without_unit(self.names[column])))

    def labels(self, column: int) -> list[str]:
        """The column's name, and what the other rows of the header say of it."""
        texts = (cell(row, column) for row in [self._given, *self._headers[:3]])
        return list(dict.fromkeys(filter(None, texts)))

    def describe(self, column: int) -> str:
        name = cell(self._given, column)
        return f"column {column + 1}" + f" ({quoted(name)})" * bool(name)

    def listing(self) -> str:
        names = [f"{k + 1} {quoted(name)}" for k, name in enumerate(self.names[:20])]
        count = f"{len(self.names)} columns"
        return ", ".join(names + ["…"] * (len(self.names) > 20)) if self._given else count

    def find(self, wanted: str | int) -> int:
        """The index of a column, from its name in any letter case or its number from 1."""
        if isinstance(wanted, int):
            return wanted
        is_position = wanted.strip() in map(str, range(1, len(self.names) + 1))
        others = [] if is_position else [*self._headers, *self._other_spellings()]
        for match in str.strip, _folded, _without_unit:
            for header in self.names, *others:
                found = [k for k, name in enumerate(header) if match(name) == match(wanted)]
                if len(found) > 1:
                    numbers = " and ".join(str(k + 1) for k in found[:5])
                    raise InputError(f"columns {numbers} are all {quoted(wanted)}: give a number")
                if found and found[0] < len(self.names):
                    return found[0]
        if is_position:
            return int(wanted) - 1
        names = ", ".join(map(quoted, self.names[:20]))
        hint = "; if these look wrong, give --encoding" if self._encoding else ""
        raise UnknownColumn(f"there is no column {quoted(wanted)}: the columns are {names}{hint}")

    def find_x(self, wanted: str | int) -> tuple[int, ...]:
        """As `find`, but x may also be "row", or columns that make one date, as "Year+Month"."""
        try:
            return (self.find(wanted),)
        except UnknownColumn:
            parts = str(wanted).split("+")
            if _folded(parts[0]) == "row" and len(parts) == 1:
                return ROW
            if not 1 < len(parts) <= len(_PARTS):
                raise
            return tuple(map(self.find, parts))

    def _other_spellings(self) -> list[list[str]]:
        """The names as they would read if the guess of the code page was wrong."""
        if not self._encoding:
            return []
        raw = [name.encode(self._encoding, "replace") for name in self.names]
        return [[name.decode(page, "replace") for name in raw] for page in CODE_PAGES]

    def default_x(self, taken: list[int], needs_y: bool) -> tuple[int, ...]:
        """Dates if they come first or second, else the first column, or the row if none is left."""
        free = [k for k in self._candidates() if k not in taken]
        parts = self.date_parts()
        if parts and not set(parts) & set(taken) and len(set(free) - set(parts)) >= needs_y:
            return parts
        telling = [k for k in free if not self._is_counter(k) and not self.is_constant(k)]
        dated = next((k for k in free if self._is_dated(k)), None)
        if dated is not None and sum(k < dated for k in telling) <= needs_y:
            return self._with_hours(dated, [k for k in free[: len(free) - needs_y] if k > dated])
        if len(free) > needs_y:
            varied = (k for k in free[: len(free) - needs_y] if not self.is_constant(k))
            return (next(varied, free[0]),)
        for k in range(max(map(len, self._sample))):
            cells = [] if k in (*self.usable, *taken) else self.present(k)
            if 2 * sum(bool(re.search(r"\d", text)) for text in cells) > len(self._sample):
                raise InputError(
                    f"{self.describe(k)} holds {quoted(cells[0])}, which is no number or date: "
                    "see --separator, or give --x row to do without it"
                )
        return ROW

    def _with_hours(self, dated: int, others: list[int]) -> tuple[int, ...]:
        """Where days repeat, the columns of the hour, minute and second tell the rows apart."""
        days = [cell(row, dated) for row in self._rows[:100]]
        if len(set(days)) == len(days) or any(":" in day for day in days):
            return (dated,)
        return dated, *takewhile(others.__contains__, self._named_parts(3))

    def default_y(self, x: tuple[int, ...], taken: list[int]) -> int:
        """The first free column of numbers. Beside dates, what measures nothing comes last."""
        free = [k for k in self._candidates() if k not in (*x, *taken) and not self._is_dated(k)]
        if not free:
            raise InputError("no column of numbers is left for y: give --x and --y")

        def is_no_measurement(k: int) -> bool:
            if len(x) > 1 and (abs(self._numbers(k) - self._numbers(x[0]) - 0.5) <= 0.5).all():
                return True  # the year with decimals
            is_date = len(x) > 1 and (self.is_day_of_year(k) or "date" in self.names[k].lower())
            return is_date or self._is_counter(k) or self.is_constant(k)

        has_dates = len(x) > 1 or any(map(self._is_dated, x))
        free.sort(key=lambda k: k < min(x, default=0) and self.is_constant(k))  # an id
        return next((k for k in free if not (has_dates and is_no_measurement(k))), free[0])

    def _candidates(self) -> list[int]:
        """The usable columns, with the index that pandas writes and notes beside the data last."""
        usable = self.usable
        if len(usable) > 2 and self._given and not self._given[0] and self._counts(0) in (0, 1):
            return usable[1:] + usable[:1]
        for place, k in enumerate(usable[:-1]):
            cells = self.present(k)
            words = sum(not is_number(text) and not is_time(text) for text in cells)
            is_filled = 2 * (len(cells) - words) >= len(self._sample) and (not k or words < 3)
            if is_filled or cell(self._given, k):
                return usable[place:] + usable[:place]
        return usable

    def _has_one_value(self, column: int) -> bool:
        if not len(set(cells := self.present(column))) == 1 < len(cells):
            return False
        texts = {cell(row, column) for row in self._rows}  # the sample may have missed a rare event
        return sum(not is_missing(text) for text in texts) == 1

    def _is_dated(self, column: int) -> bool:
        cells, name = self.present(column), self.names[column].lower()
        is_compact = all(
            re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d(\d\d){0,3}", text) for text in cells
        )
        return self.holds_times(column) or (
            is_compact and bool(re.search("dat|yymm|ymd|time", name))
        )

    def _counts(self, column: int) -> int | None:
        """The first number of a column that goes up by one in each of the first rows."""
        cells = [text for row in self._rows[:100] if not is_missing(text := cell(row, column))]
        if not cells or not re.fullmatch("[0-9]{1,18}", cells[0]):
            return None
        first = int(cells[0])
        return first if cells == [str(first + k) for k in range(len(cells))] else None

    def _is_counter(self, column: int) -> bool:
        """In a short table a measurement may go up by one too, so its place or name must agree."""
        if _COUNTER.fullmatch(_folded(cell(self._given, column)) or "?"):
            steps = np.diff(numbers := self._numbers(column))[~np.isnan(numbers[1:] + numbers[:-1])]
            return bool(len(steps) and ((steps >= 1) & (steps % 1 == 0)).all())
        is_likely = column == self.usable[0] or len(self._rows) >= 100
        return is_likely and self._counts(column) is not None

    def date_parts(self) -> tuple[int, ...]:
        """The columns of the year, month, day and so on, by their names or else their values."""
        names, parts = self._given, self._named_parts(0)
        is_year_alone = len(parts) == 1 and (beside := parts[0] + 1) < len(names)
        if is_year_alone and (self.is_day_of_year(beside) or self._holds_months(beside)):
            return parts[0], beside
        if not parts and not names and (abs(self._numbers(self.usable[0]) - 1900) < 300).all():
            parts = self.usable[:1]
        # While the dates so far repeat, the next column may tell them apart.
        while parts and not names and len(parts) < len(_PARTS) and parts[-1] + 2 <= self.usable[-1]:
            keys = [tuple(row[parts[0] : parts[-1] + 1]) for row in self._rows[:100]]
            if len(set(keys)) == len(keys) or not self._is_part(parts[-1] + 1, len(parts)):
                break
            parts.append(parts[-1] + 1)
        return tuple(parts) if len(parts) > 1 else ()

    def _named_parts(self, first: int) -> list[int]:
        """The columns named after the parts of a date, from this place in `_PARTS` on."""
        names = [_without_unit(name).strip("#.<> ") for name in self._given[:50]]
        parts: list[int] = []
        for place, pattern in enumerate(_PARTS[first:], first):
            named = (k for k, name in enumerate(names) if re.fullmatch(pattern, name))
            k = next((k for k in named if k not in parts and self._is_part(k, place)), None)
            if k is None:
                break
            parts.append(k)
        return parts

    def _holds_months(self, column: int) -> bool:
        """Whatever its name: words for months, or 1 to 12 in turn."""
        if column in self.usable:
            cells = [cell(row, column).lstrip("0") for row in self._rows[:25]]
            return ",".join(map(str, [*range(1, 13), 1])) in ",".join(cells)
        try:
            return bool(dates.month_numbers(self.present(column)))
        except BadCell:
            return False

    def _is_part(self, column: int, place: int) -> bool:
        if place == 1 and column not in self.usable:
            return self._holds_months(column)
        values, (least, most) = self._numbers(column), dates.RANGES[place]
        fits = (values >= least) & (values <= most) & ((values % 1 == 0) | (place == 5))
        return bool(fits.mean() > 0.7 if self._given else fits.all())


class UnknownColumn(InputError):
    """No column of this table has the name. One of another table may."""


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", tidy(name)).casefold().split()).rstrip(",;")


def _without_unit(name: str) -> str:
    return re.split(r"(?<=.)[(\[]|, ", _folded(name))[0].strip()
