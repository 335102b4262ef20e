"""Columns of dates, of dates with times, and of clock times."""

import datetime
import re

import numpy as np

from explorer.arrays import Array
from explorer.files.tables.rows import BadCell

ORDERS = ("dmy", "mdy", "ymd")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_TIME = r"(?:(?:t|_|,? +|,? at )(?P<time>\d\d?(?:[:.]\d\d|\d{3}| ?[ap]m)[-+:.,\d a-z]*))?"
_NUMERIC = re.compile(
    rf"(?P<a>\d{{4}}|\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<c>\d{{4}}|\d\d?){_TIME}z?",
    re.IGNORECASE | re.ASCII,
)
_OTHER = re.compile(
    rf"""
    \d{{4}}[-/]\d\d? | \d\d?/\d{{4}} | \d{{4}}[-\ ]?q[1-4] | \d{{4}}-w\d\d(-\d)?
    | \d{{8}}[t\ ]\d\d[-+:.\dz]+
    | ([a-z]{{3,9}},?\ )? (\d{{1,4}}(st|nd|rd|th|\.)?[-/\ ]?)? {_MONTH} [-/,\ ]* \d [-+/:.,\d\ a-z]*
    """,
    re.IGNORECASE | re.ASCII | re.VERBOSE,
)
_CLOCK = re.compile(r"(-?)(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?([ap]m)?", re.I | re.A)
_ZONE_HOURS = {"CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "BST": 1, "JST": 9, "EST": -5, "EDT": -4}
_ZONE_HOURS |= {"CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_EPOCH = datetime.datetime(1970, 1, 1)
_MICROSECOND = datetime.timedelta(microseconds=1)


def looks_like_time(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in (_NUMERIC, _CLOCK, _OTHER))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def read_times(cells: list[str], order: str | None) -> Array:
    """Read a column without missing cells. Times with a zone are turned into UTC."""
    if cells and is_clock(cells[0]):
        return np.array([_clock(index, cell) for index, cell in enumerate(cells)], "m8[ns]")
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


def compact_dates(values: Array, name: str) -> Array | None:
    """Numbers such as 19580329 or 202001311200 as dates, or None if they are plain numbers."""
    if values.dtype.kind == "c" or not len(values) or not 0 < values.min() <= values.max() < 1e14:
        return None
    digits, is_named = len(str(int(values[0]))), re.search("dat|month|ymd|yyyy", name.lower())
    if (values % 1).any() or digits not in (8, 10, 12, 14, 6 if is_named else 8):
        return None
    full = values.astype(np.int64) * 10 ** (14 - digits) + (10**6 if digits == 6 else 0)
    year = full // 10**10
    month, day, hour, minute, second = (full // 10**k % 100 for k in (8, 6, 4, 2, 0))
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    days = months + (day - 1).astype("m8[D]")
    valid = (
        (year >= (1600 if digits == 8 else 1900)) & (year <= 2200) & (month >= 1) & (month <= 12)
    )
    valid &= (days.astype("M8[M]") == months) & (hour < 24) & (minute < 60) & (second < 60)
    if valid.mean() <= (0.5 if is_named else 0.95):
        return None
    for index in np.flatnonzero(~valid)[:1]:
        raise BadCell(int(index), "is not a date like the rest (for plain numbers: --dates none)")
    return (days + (3600 * hour + 60 * minute + second).astype("m8[s]")).astype("M8[us]")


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
    if quarter := re.fullmatch(r"(\d{4})[- ]?[qQ](\d)", cell):
        return datetime.datetime(int(quarter[1]), 3 * int(quarter[2]) - 2, 1)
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
