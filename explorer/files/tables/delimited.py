"""From text to rows: CSV, TSV, and columns set apart by spaces."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

from explorer.exceptions import InputError
from explorer.files.tables.cells import is_labelled, is_value, shape_of, weight
from explorer.files.tables.rows import MAX_COLUMNS, MAX_ROWS, Rows, check_size

MAX_LINE_LENGTH = 100_000
_SAMPLE = 20_000
_SEPARATORS = "\t;,| "  # in order of preference
_COMMENT = re.compile(r"(?!\t#\t)\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|!|//|```)[#%!/]*")
_TRAILING_COMMENT = re.compile(r'(\s*+[-+.\d][^"#]*)\s#(?:\s|[a-z]|$)')
_NO_NAMES = re.compile(r"(?<!\S)[-+.]*\d|[:=]|[a-z]{5}\.\s")  # data, settings or sentences
_TOUCHING = re.compile(r"\.\d+(?:[eE][-+]\d+)?(?=-\d*\.\d)")
_WORD = re.compile(
    r"""
    "[^"]*"
    | \S+\ [-+]\ [\d.]\S*[ij]\b\S*                              # 1 + 2i
    | (?P<date> (?: \d\d?\.?\ [^\W\d]{3,12}\.? | [A-Z][a-z]{2,8}\ \d\d?,? ) \ \d{4}(?!\S) )
    | \S+ (?: \ [(\[][^\d\s]\S*[)\]] | \ [AP]M\b )?             # speed (m/s), 9:30 AM
    """,
    re.VERBOSE,
)


def read_rows(text: str, separator: str | None, skip: int, decimal: str | None) -> Rows:
    check_size(text.count("\n"), 0)
    text = "\n" * min(skip, MAX_ROWS) + "".join(text.split("\n", min(skip, MAX_ROWS))[skip:])
    if declared := re.match(r'"?sep=(.)"?[ \t,;]*\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    if separator is not None and (len(separator) != 1 or separator in '"\n\r'):
        raise InputError(f"the separator must be one character, and no quote, not {separator!r}")
    sample = _sample_lines(text)
    for start in len(text) // 2, max(len(text) - _SAMPLE // 10, 0):
        sample += _sample_lines(text[start : start + _SAMPLE])[1:-1]
    rows = Rows(separator or _find_separator(sample, decimal))
    edges = _right_edges(sample) if rows.separator == " " else ()
    check_size(0, _count_words(text) if rows.separator == " " else text.count(rows.separator))
    in_pairs = False
    for number, line in (lines := _numbered_lines(text)):
        if not line[0].isdigit():
            if mark := _COMMENT.match(line):
                rows.comments[number] = line[mark.end() :].strip(" \n")
                in_pairs = _declares_pairs(number, line)
                continue
            is_rule = not line.strip("-=_+|:,; \t\n") and re.search("[-=_]{3}", line)
            if is_rule and (line.strip() != "---" or not rows.cells or rows.widths[-1] > 1):
                continue  # in a single column, --- is a gap
        if in_pairs:
            numbers = re.findall(r"[^\s,;]+", line.partition("$$")[0])
            check_size(len(rows.cells), 0)
            for k in range(0, len(numbers), 2):
                rows.append(number, numbers[k : k + 2])
            continue
        if "#" in line and (data := _TRAILING_COMMENT.match(line)):
            line = data[1]
        if '"' in line and rows.separator != " ":
            cells = _quoted_row(number, line, lines, rows.separator)
        else:
            cells = split(line, rows.separator)
        if rows.separator == " " and not _NO_NAMES.search(line):
            rows.phrases[number] = phrases(line)
        elif rows.separator == " " and rows.widths and len(cells) < rows.widths[-1]:
            cells = _filled(line, rows.widths[-1], edges) or cells
        rows.append(number, cells)
    return rows


def _right_edges(lines: list[str]) -> tuple[int, ...]:
    """Where the columns end, if the fullest rows are padded so that their cells end alike."""
    data = (line for line in lines if "\t" not in line and weight(shape_of(line.split())) == 1)
    spans = {tuple(word.span() for word in re.finditer(r"\S+", line)) for line in data}
    paddings = Counter(tuple(end for _, end in words) for words in spans)
    return max((edges for edges, count in paddings.items() if count > 1), key=len, default=())


def _filled(line: str, width: int, edges: tuple[int, ...]) -> list[str] | None:
    """The cells of a row that seems short, since they touch by a minus or some are blank."""
    if len(cells := split(_TOUCHING.sub(r"\g<0> ", line), " ")) == width:
        return cells
    words = {word.end(): word[0] for word in re.finditer(r"\S+", line)}
    cells = [words.pop(edge, "") for edge in edges]
    return None if words or len(edges) != width or "w" in shape_of(cells) else cells


def phrases(line: str) -> list[str]:
    """Names of several words, which only wider gaps set apart."""
    return re.split(r"\s\s+|\t", line.strip(), maxsplit=MAX_COLUMNS)


def _declares_pairs(number: int, comment: str) -> bool:
    """JCAMP-DX puts several samples on a line, as pairs or as one x with many y."""
    if re.search(r"=\s*\(X\+\+\(", comment):
        raise InputError(
            f"line {number} says that each row packs one x and many y: export the spectrum as "
            f"x, y pairs, or give --skip {number} to take the rows as they stand"
        )
    return "(XY..XY)" in comment


def _count_words(text: str) -> int:
    return sum(len(text[start : start + 10**6].split()) for start in range(0, len(text), 10**6))


def split(line: str, separator: str) -> list[str]:
    if separator == " " and not re.search(r"[^-+\d.,eE\s]", line):
        return line.split()
    if separator == " ":
        words: list[str] = []
        for found in islice(_WORD.finditer(line), MAX_COLUMNS + 1):
            is_whole = not found["date"] or is_value(found[0])  # 3 Apr 2020
            words += [found[0].strip('"').strip()] if is_whole else found[0].split()
        return words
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
    unclosed = InputError(
        f"line {number} opens a quote that is never closed: mend it, or --skip it"
    )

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


def _find_separator(lines: list[str], decimal: str | None) -> str:
    """The one that puts the most characters into the values of rows with one shape."""
    candidates = _SEPARATORS
    if decimal == "comma" and all(re.fullmatch(r"[^,]*|[-\d. ]+,\d+\s*", line) for line in lines):
        candidates = candidates.replace(",", "")
    # Spaces inside cells are no separators, where a header and all rows agree on another.
    if lines and not any(letter.isdigit() for letter in lines[0]):
        for mark in _SEPARATORS.replace(" ", ""):
            if {line.count(mark) for line in lines} == {lines[0].count(mark) or -1}:
                candidates = candidates.replace(" ", "")

    def score(separator: str) -> tuple[float, ...]:
        covered: dict[str, int] = defaultdict(int)
        for row in (split(line, separator) for line in lines):
            shape = shape_of(row)
            values = (cell for cell, letter in zip(row, shape, strict=False) if letter == "v")
            covered[shape.replace("-", "")] += sum(map(len, values))
        scores = {s: weight(s) * size for s, size in covered.items() if s.count("v") > 1}
        total = sum(value for shape, value in scores.items() if not is_labelled(shape))
        is_there = any(separator in line for line in lines)
        return max(scores.values(), default=0), total, covered["v"], is_there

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
