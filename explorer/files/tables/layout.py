"""Where the data stand among a file's rows, and what the columns are called."""

import re
from collections import Counter
from dataclasses import dataclass

from explorer.exceptions import InputError
from explorer.files.tables.cells import is_missing, is_text, is_value
from explorer.files.tables.delimited import split
from explorer.files.tables.rows import Rows, quoted

_SAMPLE_CELLS = 20_000
_MOST_HEADER_ROWS = 3
_MOST_COMMENTS_TRIED = 10
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum(me)?|mean|average|avg|gesamt):?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*|.*[/°%].*|[mµnk]?(s|m|g|V|A|Hz|Pa|W)|sec|min|h|K|deg|pp[mb]v?|-|")


@dataclass(frozen=True)
class Layout:
    start: int  # the data are rows[start:stop]
    stop: int
    width: int
    columns: list[int]  # those of numbers or dates
    headers: list[list[str]]  # rows of names, the likeliest first


def cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def sample(rows: list[list[str]]) -> list[list[str]]:
    """Rows from all over the table, few enough to look at closely."""
    count = max(_SAMPLE_CELLS // max(map(len, rows), default=1), 10)
    return rows[:: len(rows) // min(count, 500) + 1]


def find_layout(rows: Rows) -> Layout:
    table = rows.cells
    if not table:
        raise InputError("the file is empty")
    body = [row for row in sample(table) if sum(map(is_value, row)) > 1]
    body = body or [row for row in table[:500] if sum(map(is_value, row[:20])) > 1]
    if not body:
        cells = ", ".join(map(quoted, table[len(table) // 2][:4]))
        line = rows.lines[len(table) // 2]
        raise InputError(f"no row holds two numbers or dates: line {line} has {cells}")
    widths = Counter(map(len, body))
    width = max(widths, key=lambda size: (widths[size], size))
    if rows.separator == " ":  # the words of a title would count as columns
        body = [row for row in body if len(row) >= width]
    columns = _value_columns(body)

    start = next((i for i, row in enumerate(table) if _is_data(row, columns)), None)
    if start is None:  # each row has a bad cell
        start = table.index(body[0])
    start = _take_in_faulty_rows(rows, start, columns, width)
    stop = len(table)
    while stop > start + 1 and _is_footer(table[stop - 1], columns):
        stop -= 1
    return Layout(start, stop, width, columns, _headers(rows, start, columns, width))


def _value_columns(body: list[list[str]]) -> list[int]:
    shares = {}
    for column in range(max(map(len, body))):
        present = [text for row in body if not is_missing(text := cell(row, column))]
        shares[column] = sum(map(is_value, present)) / max(len(present), 1)
    columns = [column for column, share in shares.items() if share >= 0.5]
    return columns if len(columns) > 1 else [column for column, share in shares.items() if share]


def _is_data(row: list[str], columns: list[int]) -> bool:
    cells = [cell(row, column) for column in columns]
    return sum(map(is_value, cells)) > 1 and not is_text(cells[0]) and not is_text(cells[1])


def _is_names(row: list[str], columns: list[int]) -> bool:
    cells = [cell(row, column) for column in columns]
    return sum(map(is_text, cells)) > 1 and not any(map(is_value, cells[:2]))


def _take_in_faulty_rows(rows: Rows, start: int, columns: list[int], width: int) -> int:
    """Move the start up over rows with a gap or a bad cell, which must not pass for a title."""
    table, above = rows.cells, start
    while above and any(is_value(cell(table[above - 1], column)) for column in columns):
        if _is_names(table[above - 1], columns):
            break
        above -= 1
    while above and all(map(is_missing, table[above - 1])) and above < start:
        above -= 1
    names = table[above - 1] if above else []
    if _is_names(names, columns) and (rows.separator != " " or len(names) == width):
        return above
    while start > above:
        row = table[start - 1]
        if is_text(cell(row, columns[0])) or (rows.separator == " " and len(row) != width):
            break
        start -= 1
    return start


def _is_footer(row: list[str], columns: list[int]) -> bool:
    """A total, or a remark such as the source."""
    if any(_SUMMARY.fullmatch(text) for text in row):
        return True
    is_remark = len(row) == 1 or row[0].endswith(":")
    return is_remark and is_text(row[0]) and not re.match(r"[-+.]?\d", row[0])


def _headers(rows: Rows, start: int, columns: list[int], width: int) -> list[list[str]]:
    headers: list[list[str]] = []
    for index in range(start - 1, max(start - 1 - _MOST_HEADER_ROWS, -1), -1):
        row = rows.cells[index]
        row = row[1:] if len(row) == width + 1 and row[0].endswith(":") else row  # Data: y x
        if rows.separator == " " and not width - 1 <= len(row) <= width:
            break
        is_set_off = rows.lines[index] + 1 < rows.lines[index + 1]
        if len(row) > 1 and not (is_set_off and len(row) < width):  # else it is a title
            headers.append(row)
        if headers and index and rows.lines[index - 1] < rows.lines[index] - 1:
            break  # an empty line sets the header off from a title
    above = [comment for line, comment in rows.comments.items() if line < rows.lines[start]]
    for comment in reversed(above[-_MOST_COMMENTS_TRIED:]):
        if len(headers) < _MOST_HEADER_ROWS:
            comment = re.sub(r"^(columns|fields):\s*", "", comment, flags=re.IGNORECASE)
            for separator in rows.separator, ",", " ":
                row = split(comment, separator)
                if len(row) == width and _is_names(row, columns):
                    headers.append(row)
                    break
    if len(headers) > 1 and all(_UNIT.fullmatch(cell(headers[0], k)[:40]) for k in columns[1:]):
        headers[:2] = headers[1], headers[0]
    return headers
