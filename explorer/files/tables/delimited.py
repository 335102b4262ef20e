"""From text to rows: CSV, TSV, and columns set apart by spaces."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from explorer.exceptions import InputError
from explorer.files.tables.cells import is_value
from explorer.files.tables.rows import MAX_COLUMNS, Rows, check_size

MAX_LINE_LENGTH = 100_000
_SAMPLE = 20_000
_SEPARATORS = "\t;,| "  # in order of preference
_COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|!|//|```)[#%!/]*")
_TRAILING_COMMENT = re.compile(r'(\s*+[-+.\d][^"#]*)\s#(?:\s|[a-z]|$)')
_WORD = re.compile(
    r"""
    "[^"]*"
    | \S+\ [-+]\ [\d.]\S*[ij]\b\S*                              # 1 + 2i
    | (?: \d\d?\ [A-Z][a-z]{2,8} | [A-Z][a-z]{2,8}\ \d\d?,? ) \ \d{4}(?!\S)   # 3 Apr 2020
    | \S+ (?: \ [(\[][^\d\s]\S*[)\]] | \ [AP]M\b )?             # speed (m/s), 9:30 AM
    """,
    re.VERBOSE,
)


def read_rows(text: str, separator: str | None) -> Rows:
    check_size(text.count("\n"), 0)
    if declared := re.match(r'"?sep=(.)"?[ \t,;]*\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    if separator is not None and (len(separator) != 1 or separator in '"\n\r'):
        raise InputError(f"the separator must be one character, and no quote, not {separator!r}")
    rows = Rows(separator or _find_separator(text))
    check_size(0, _count_words(text) if rows.separator == " " else text.count(rows.separator))
    for number, line in (lines := _numbered_lines(text)):
        if not line[0].isdigit():
            if mark := _COMMENT.match(line):
                rows.comments[number] = line[mark.end() :].strip(" \n")
                continue
            if not line.strip("-=_+|:,; \t\n") and re.search("[-=_]{3}", line):  # a rule
                continue
        if "#" in line and (data := _TRAILING_COMMENT.match(line)):
            line = data[1]
        if '"' in line and rows.separator != " ":
            cells = _quoted_row(number, line, lines, rows.separator)
        else:
            cells = split(line, rows.separator)
        rows.append(number, cells)
    return rows


def _count_words(text: str) -> int:
    return sum(len(text[start : start + 10**6].split()) for start in range(0, len(text), 10**6))


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        words = (found[0] for found in _WORD.finditer(line))
        return [word.strip('"').strip() for word in islice(words, MAX_COLUMNS + 1)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    return _parse([line], separator)


def _parse(lines: Iterable[str], separator: str) -> list[str]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return [cell.strip() for cell in next(reader)]


def _quoted_row(
    number: int, line: str, rest: Iterator[tuple[int, str]], separator: str
) -> list[str]:
    """A row with quotes, which takes more lines from `rest` while a cell is open."""
    unclosed = InputError(f"line {number} opens a quote that is never closed")

    def lines() -> Iterator[str]:
        yield line
        for _, more in rest:
            # Rows of data inside a cell mean two stray quotes, not a long note.
            if sum(map(is_value, more.partition('"')[0].split(separator, 20))) > 1:
                break
            yield more
        raise unclosed

    try:
        return _parse(lines(), separator)
    except csv.Error:
        raise unclosed from None


def _numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    for number, found in enumerate(re.finditer(r".*\n|.+", text), 1):
        if len(found[0]) > MAX_LINE_LENGTH:
            raise InputError(f"line {number} is past the limit of {MAX_LINE_LENGTH:,} characters")
        yield number, found[0]


def _find_separator(text: str) -> str:
    """The one that leaves the most characters in cells that are numbers or dates."""
    middle = len(text) // 2
    lines = _sample_lines(text) + _sample_lines(text[middle : middle + _SAMPLE])[1:-1]
    candidates = _SEPARATORS
    # Spaces inside cells are no separators, where a header and all rows agree on another.
    if lines and not any(letter.isdigit() for letter in lines[0]):
        for mark in _SEPARATORS.replace(" ", ""):
            if {line.count(mark) for line in lines} == {lines[0].count(mark) or -1}:
                candidates = _SEPARATORS.replace(" ", "")

    def score(separator: str) -> tuple[int, bool]:
        rows = ([cell for cell in split(line, separator) if is_value(cell)] for line in lines)
        covered = sum(len(cell) for row in rows if len(row) > 1 for cell in row)
        return covered, any(separator in line for line in lines)

    return max(candidates, key=score)


def _sample_lines(text: str) -> list[str]:
    """The first lines that are neither empty nor comments."""
    lines, size = [], 0
    for _, line in _numbered_lines(text):
        if line.strip() and not _COMMENT.match(line):
            lines.append(line.rstrip("\n"))
            size += len(line)
            if len(lines) >= 200 or size > _SAMPLE:
                break
    return lines
