"""From an xlsx workbook to rows."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from explorer.exceptions import InputError
from explorer.files.tables.cells import is_value
from explorer.files.tables.rows import Rows, Stored, check_size, quoted

MAX_UNPACKED_BYTES = 100_000_000


def read_sheet(data: bytes, sheet: str | None) -> Rows:
    """The sheet of that name or number, else the first visible one that holds a table."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = f"{MAX_UNPACKED_BYTES / 1e6:.0f} MB"
                raise InputError(f"unpacked, the workbook is past the limit of {limit}")
        import openpyxl

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            rows = Rows()
            for rows in _read_each(_candidates(book.worksheets, sheet)):
                if sum(sum(map(is_value, row[:50])) > 1 for row in rows.cells[:500]) > 1:
                    break
            return rows
    except InputError:
        raise
    except Exception as error:  # a damaged archive can raise nearly anything in these libraries
        raise InputError("the file is damaged, or is no xlsx workbook: save it again") from error


def _candidates(sheets: list[Any], wanted: str | None) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    named = [sheet for sheet in sheets if sheet.title.casefold() == wanted.strip().casefold()]
    numbered = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]
    if not named + numbered:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets[:20])
        raise InputError(f"there is no sheet {quoted(wanted)}: the sheets are {titles}")
    return (named + numbered)[:1]


def _read_each(sheets: list[Any]) -> Iterator[Rows]:
    row_count = cell_count = 0
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs write wrong ones
        rows = Rows()
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            row_count, cell_count = row_count + 1, cell_count + len(values)
            check_size(row_count, cell_count)
            rows.append(line, [_text(value) for value in values])
        yield rows


def _text(value: Any) -> str:
    if value is None:
        return ""
    if type(value) in (int, float):
        return Stored(value)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value).strip()
