"""Columns of dates, of dates with times, and of clock times."""

import datetime
import re
from functools import cache
from itertools import takewhile

import numpy as np

from explorer.arrays import Array
from explorer.files.tables.rows import BadCell

ORDERS = ("dmy", "mdy", "ymd")
RANGES = (0, 9999), (1, 12), (1, 31), (0, 24), (0, 60), (0, 60)  # from the year to the second
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_TIME = r"(?:(?:t|_|,? +|,? at )(?P<time>\d\d?(?:[:.]\d\d|\d{3}| ?[ap]m)[-+:.,\d a-z]*))?"
_NUMERIC = re.compile(
    rf"(?P<a>\d{{4}}|\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<c>\d{{4}}|\d\d?){_TIME}z?",
    re.IGNORECASE | re.ASCII,
)
_OTHER = re.compile(
    rf"""
    \d{{4}}[-/]\d\d? | \d\d?/\d{{4}} | \d{{4}}[-\ ]?(q[1-4]|m\d\d) | \d{{4}}-w\d\d(-\d)?
    | \d{{8}}[t:_\ ]\d\d[-+:.\dz]+
    | ([a-z]{{3,9}},?\ )? (\d{{1,4}}(st|nd|rd|th|\.)?[-/\ ]?)? {_MONTH} [-/,\ ]* \d [-+/:.,\d\ a-z]*
    """,
    re.IGNORECASE | re.ASCII | re.VERBOSE,
)
_CLOCK = re.compile(r"(-?)(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?([ap]m)?", re.I | re.A)
_WITH_MONTH_NAME = re.compile(
    r"""
    (?:[^\W\d][-\w]*\.?,\ )?                                        # a weekday
    (?:(?P<day>\d\d?)(?:\.|er|o)?[-/\ ]?(?:de\ )?)?
    (?P<month>[^\W\d]{3,12})(?(day)\.?[-/\ ]?|(?:\.?[-/]|\.\ ?|\ (?=\d{4}|de)))(?:del?\ )?
    (?P<year>\d{4}|\d\d)(?:\ ?[гr]\.)?,?(?P<time>\ \d\d?:[\d:.]+)?
    """,
    re.IGNORECASE | re.VERBOSE,
)
_LANGUAGES = "en bg ca cs da de el es et fi fr hr hu id it lt lv nb nl pl pt ro ru sk sl sv tr uk"
_PERIODS = {f"m{k:02}": k for k in range(1, 13)} | {f"q{k}": 3 * k - 2 for k in range(1, 5)}
_ZONE_HOURS = {"CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "BST": 1, "JST": 9, "EST": -5, "EDT": -4}
_ZONE_HOURS |= {"CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_EPOCH = datetime.datetime(1970, 1, 1)
_MICROSECOND = datetime.timedelta(microseconds=1)


def looks_like_time(cell: str) -> bool:
    if _NUMERIC.fullmatch(cell) or _CLOCK.fullmatch(cell) or _OTHER.fullmatch(cell):
        return True
    found = _WITH_MONTH_NAME.fullmatch(cell)
    return bool(found and found["month"].casefold() in _months())


@cache
def _months() -> dict[str, dict[str, int]]:
    """For each name of a month, or its first letters, the month's number in each language."""
    from babel import Locale

    months = {"mrz": {"de": 3}} | {code: {"en": month} for code, month in _PERIODS.items()}
    for language in _LANGUAGES.split():
        for forms in Locale(language).months.values():
            for number, name in [*forms["wide"].items(), *forms["abbreviated"].items()]:
                name = name.casefold().removeprefix("de ").rstrip(".")
                for word in name, name[:3], name[:4]:
                    known = months.setdefault(word, {})
                    known[language] = number if known.get(language, number) == number else 0
    return months


def month_numbers(words: list[str]) -> list[int]:
    """Read names of months, in a language that has them all, or codes such as M04 and Q2."""
    languages = set(_LANGUAGES.split())
    meanings = {word: _months().get(word.casefold().rstrip("."), {}) for word in words}
    for word, numbers in meanings.items():
        if not (languages := {language for language in languages if numbers.get(language)}):
            raise BadCell(words.index(word), "has no name of a month like the rest")
    for word, numbers in meanings.items():
        if "en" not in languages and len({numbers[language] for language in languages}) > 1:
            raise BadCell(words.index(word), "names different months in different languages")
    language = "en" if "en" in languages else languages.pop()
    return [meanings[word][language] for word in words]


def _in_digits(cells: list[str]) -> list[str]:
    """A column in which every date names its month, as 2021-2-3."""
    named = takewhile(bool, map(_WITH_MONTH_NAME.fullmatch, cells))
    parts = [found.group("year", "month", "day", "time") for found in named if found]
    if len(parts) < len(cells):
        return cells
    months = month_numbers([month for _, month, _, _ in parts])
    return [
        f"{_year(year)}-{month}-{day or 1}{time or ''}"
        for (year, _, day, time), month in zip(parts, months, strict=True)
    ]


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def read_times(cells: list[str], order: str | None) -> Array:
    """Read a column without missing cells. Times with a zone are turned into UTC."""
    if cells and is_clock(cells[0]):
        return np.array([_clock(index, cell) for index, cell in enumerate(cells)], "m8[ns]")
    distinct = list(dict.fromkeys(cells))
    if len(distinct) < len(cells):
        places = {cell: place for place, cell in enumerate(distinct)}
        try:
            return read_times(distinct, order)[[places[cell] for cell in cells]]
        except BadCell as bad:
            raise BadCell(cells.index(distinct[bad.index]), bad.reason) from None
    cells = _in_digits(cells)
    numeric = [_NUMERIC.fullmatch(cell) for cell in cells]
    order = order or _settle(numeric)
    ticks, first_has_zone = [], None
    for index, (cell, found) in enumerate(zip(cells, numeric, strict=True)):
        try:
            moment = _numeric(found, order) if found else _spelled(cell)
            zone = moment.utcoffset()
        except (ValueError, ArithmeticError):
            raise BadCell(index, "is not a date like the rest") from None
        if index and (zone is not None) != first_has_zone:
            raise BadCell(index, "and the first date must both have a time zone, or both have none")
        first_has_zone = zone is not None
        since = moment.replace(tzinfo=None) - _EPOCH - (zone or datetime.timedelta())
        ticks.append(since // _MICROSECOND)
    times = np.array(ticks, "M8[us]")
    finer = [re.search(r":\d\d[.,]\d{6}(\d{1,3})", cell) for cell in cells]
    if any(finer) and max(map(abs, ticks)) < 9e15:
        return times + np.array([int(f[1].ljust(3, "0")) if f else 0 for f in finer], "m8[ns]")
    return times


def compact_dates(values: Array, name: str) -> Array:
    """Numbers such as 19580329 or 202001311200 as dates. Plain numbers stay as they are."""
    if values.dtype.kind == "c" or not len(values) or not 0 < values.min() <= values.max() < 1e14:
        return values
    digits, is_named = len(str(int(values[0]))), re.search("dat|month|ymd|yyyy", name.lower())
    are_months = is_named or (abs(np.diff(values)) == 89).any()  # from 202012 to 202101
    if (values % 1).any() or digits not in (8, 10, 12, 14, 6 if are_months else 8):
        return values
    full = values.astype(np.int64) * 10 ** (14 - digits) + (10**6 if digits == 6 else 0)
    year = full // 10**10
    times, valid = _assemble(year, *(full // 10**k % 100 for k in (8, 6, 4, 2, 0)))
    valid &= (year >= (1600 if digits <= 8 else 1900)) & (year <= 2200)
    valid &= (full // 10**4 % 100 < 24) & (full // 100 % 100 < 60) & (full % 100 < 60)
    if valid.mean() <= (0.5 if is_named else 0.95):
        return values
    for index in np.flatnonzero(~valid)[:1]:
        raise BadCell(int(index), "is not a date like the rest (for plain numbers: --dates none)")
    return times


def from_parts(parts: list[Array], by_day_of_year: bool) -> Array:
    """Dates from columns of the year, the month, the day and so on, as many as there are.

    The first three may be one column of dates, or the year and the day of the year.
    """
    valid: Array = np.ones(len(parts[0]), bool)
    if parts[0].dtype.kind == "M":
        valid, parts = parts[0] == parts[0].astype("M8[D]"), [*_calendar(parts[0]), *parts[1:]]
    year, *rest = (np.clip(part.real, -1, 10**4) for part in parts)
    year = np.where((year >= 0) & (year < 100), 1969 + (year - 69) % 100, year)
    if by_day_of_year:
        days = (year - 1970).astype(int).astype("M8[Y]") + (rest[0] - 1).astype(int).astype("m8[D]")
        reached, month, day = _calendar(days)
        valid, rest = valid & (reached == year) & (rest[0] % 1 == 0), [month, day, *rest[1:]]
    defaults = (np.full(len(year), least) for least, _ in RANGES[1 + len(rest) :])
    times, exists = _assemble(year, *rest[:5], *defaults)
    for index in np.flatnonzero(~(valid & exists) | (len(rest) > 5))[:1]:
        raise BadCell(int(index), "begins no date: give --x as Year+Month+Day, or as one column")
    return times


def _calendar(times: Array) -> tuple[Array, Array, Array]:
    """The year, the month and the day."""
    months = times.astype("M8[M]")
    years, month = divmod(months.astype(int), 12)
    return years + 1970, month + 1, (times.astype("M8[D]") - months).astype(int) + 1


def _assemble(*parts: Array) -> tuple[Array, Array]:
    """The times that have these six parts, and which of them exist. A day may end at 24:00."""
    year, month, day, hour, minute, second = parts
    months = ((year - 1970) * 12 + month - 1).astype(int).astype("M8[M]")
    days = months + (day - 1).astype(int).astype("m8[D]")
    valid = (days.astype("M8[M]") == months) & (year % 1 + month % 1 + day % 1 == 0)
    for part, (least, most) in zip(parts, RANGES, strict=True):
        valid &= (part >= least) & (part <= most)
    clock = np.round(1e6 * (3600 * hour + 60 * minute + second)).astype(np.int64)
    return days + clock.astype("m8[us]"), valid


def _day(found: re.Match[str], order: str) -> datetime.date | None:
    texts = dict(zip("ymd" if len(found["a"]) == 4 else order, found.group(1, 3, 4), strict=True))
    try:
        return datetime.date(_year(texts["y"]), int(texts["m"]), int(texts["d"]))
    except ValueError:
        return None


def _year(text: str) -> int:
    """Two digits stand for 1969 to 2068, as in `strptime`."""
    return int(text) if len(text) == 4 else 1969 + (int(text) - 69) % 100


def _settle(numeric: list[re.Match[str] | None]) -> str:
    """The order of day, month and year that reads the most cells."""
    open_cells = {index: f for index, f in enumerate(numeric) if f and len(f["a"]) < 4}
    if not open_cells:
        return "ymd"
    mark = next(iter(open_cells.values()))["mark"]
    orders = ORDERS if mark == "-" else ORDERS[:2]
    days = {order: [_day(found, order) for found in open_cells.values()] for order in orders}
    best, *others = sorted(orders, key=lambda order: days[order].count(None))
    if mark == "." or None in days[best]:  # nobody who writes dots puts the month first
        return best
    for other in (order for order in others if None not in days[order]):
        for index, one, another in zip(open_cells, days[best], days[other], strict=True):
            if one != another:
                raise BadCell(
                    index,
                    f"is an ambiguous date: {one} with the {_FIRST[best]} first, or {another} with "
                    f"the {_FIRST[other]} first. Say which with --dates {best} or --dates {other}",
                )
    return best


_FIRST = {"dmy": "day", "mdy": "month", "ymd": "year"}


def _numeric(found: re.Match[str], order: str) -> datetime.datetime:
    if (day := _day(found, order)) is None:
        raise ValueError
    time = re.sub(r"^(\d\d?)\.(\d\d)\.?", r"\1:\2:", found["time"] or "00:00").rstrip(":").upper()
    if time.startswith("24:00"):
        day, time = day + datetime.timedelta(1), "00" + time[2:]
    return _parse(f"{day} {time}")


def _spelled(cell: str) -> datetime.datetime:
    if not _OTHER.fullmatch(cell):
        raise ValueError
    if period := re.fullmatch(r"(\d{4})[- ]?([qm]\d+)", cell.lower()):
        return datetime.datetime(int(period[1]), _PERIODS.get(period[2], 0), 1)
    if short := re.match(
        rf"(\d\d?[- /])?({_MONTH}[- /])(\d\d)(?![\d:,]| \d+(?![\d:]))", cell, re.I
    ):
        cell = f"{short[1] or ''}{short[2]}{_year(short[3])}{cell[short.end() :]}"  # 3-Apr-20
    return _parse(cell)


def _parse(text: str) -> datetime.datetime:
    try:
        return datetime.datetime.fromisoformat(text)
    except ValueError:
        from dateutil import parser

        # dateutil follows POSIX, where GMT+1 lies west. People who write it mean the east.
        text = re.sub(r"(?:UTC|GMT)(?=[-+])", "", text)
        moment = parser.parse(text, default=datetime.datetime(4, 1, 1), tzinfos=_zone)
        if moment.year == 4:
            raise ValueError("no year") from None
        return moment


def _zone(name: str | None, offset: int | None) -> int | None:
    if offset is not None or name is None:
        return offset
    if name not in _ZONE_HOURS:
        raise ValueError(name)
    return 3600 * _ZONE_HOURS[name]


def _clock(index: int, cell: str) -> int:
    """Nanoseconds since midnight, or of a duration."""
    if not (found := _CLOCK.fullmatch(cell)):
        raise BadCell(index, "is not a time like the rest")
    sign, hours, minutes, seconds, half = found.groups("")
    hour = int(hours) % 12 + 12 * (half.lower() == "pm") if half else int(hours)
    nanoseconds = round(float(seconds.replace(",", ".") or 0) * 1e9)
    return (-1 if sign else 1) * ((60 * hour + int(minutes)) * 60 * 10**9 + nanoseconds)
