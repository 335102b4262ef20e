"""What a table's columns are called."""

import re
from itertools import dropwhile, takewhile

from explorer.files.tables.cells import shape_of
from explorer.files.tables.delimited import phrases, split
from explorer.files.tables.rows import Rows, cell

_MOST_ROWS = 3
_UNIT = re.compile(
    r"[(\[].*|.{0,3}[/°%].{0,4}|[mµμunk]?(s|m|g|V|A|Hz|Pa|W)|min|h|K|pp[mb]v?|[-#]|\d+[a-z]|"
    r"(?i:sec(ond)?s?|volts?|amps?|ohms?|deg ?\w*)|"
)
_TAG = re.compile(r".*:|[~@*$>|;]\w*")  # before the names, as in "Data: y x" and "~A x y"
_SMALL_WORD = "(the|of|in|on|at|by|for|from|with|and|is|are|was|were|each|this)"
_SENTENCE = re.compile(
    rf"(?i:(.* )?{_SMALL_WORD} .*)|.*\w: .*|.*[a-z]{{5}}\.|[A-Z][a-z]+( [a-z]{{3,}})+|\w+ \d+"
)


def find_headers(
    rows: Rows, start: int, shape: str, comments: list[str]
) -> tuple[list[str], list[list[str]]]:
    """The names for the data that begin at row `start`, and all rows that may hold names.

    A sentence with as many words as there are columns is among the latter only.
    """
    columns = [k for k, letter in enumerate(shape) if letter == "v"]
    by_spaces = rows.separator == " "
    width = len(shape if by_spaces else shape.rstrip("-"))
    found: list[tuple[list[str], bool]] = []  # nearest first, and whether it is a sentence
    texts = comments[::-1]
    for index in range(start - 1, max(start - 1 - _MOST_ROWS, -1), -1):
        row = rows.cells[index]
        row = row[1:] if len(row) == width + 1 and _TAG.fullmatch(row[0]) else row
        spaced = rows.phrases.get(rows.lines[index], [])
        row = spaced if len(row) > width == len(spaced) > 1 else row
        letters = shape_of(row)
        if "w" not in letters or (len(row) > len(shape) and letters.count("v") > width):
            break  # numbers that name nothing
        is_set_off = rows.lines[index] + 1 < rows.lines[index + 1]
        if by_spaces and not width - 1 <= len(row) <= width:
            if 2 * sum(bool(_UNIT.fullmatch(word[:40])) for word in row) < len(row):
                break
        elif len(row) == 1 < width:  # a title, or names with another separator than the data
            texts += row * (not found)
        elif not (is_set_off and len(row) < width):
            # A label and a number, below more of them, are a setting.
            is_setting = "v" in letters and index > 0 and "v" in shape_of(rows.cells[index - 1])
            is_setting |= by_spaces and row[0] in tuple("~@*$>|;")  # or a comment of another kind
            words = " ".join(row) if by_spaces and row is not spaced else row
            found.append((row, is_setting or _is_sentence(words)))
        if found and index and rows.lines[index - 1] < rows.lines[index] - 1:
            break  # an empty line sets the header off from a title
    paragraph = [*takewhile(bool, dropwhile(lambda text: not text, texts))]
    for place, text in enumerate(filter(None, texts)):
        text = re.sub(r"^(columns|fields):\s*", "", text, flags=re.IGNORECASE)
        for separator in dict.fromkeys([rows.separator.strip(" ") or ",", ",", ";", " "]):
            row = split(text, separator)
            if separator == " " and not place and len(row) > width:
                row = phrases(text)
            fits = len(row) == width or (separator != " " and width < len(row) <= len(shape))
            letters = "".join(shape_of(row).ljust(width)[k] for k in columns)
            if fits and letters.count("w") >= min(len(columns), 2) and "v" not in letters[:2]:
                is_sentence = _is_sentence(text if separator == " " or width == 1 else row)
                is_far = place >= _MOST_ROWS or (by_spaces and place >= len(paragraph))
                found.append((row, is_sentence or is_far or "=" in "".join(row[:2])))
                break

    def merit(row: list[str]) -> int:
        """A row of units, or one that repeats itself, tells the columns apart less well."""
        return len({name for k in columns if not _UNIT.fullmatch(name := cell(row, k)[:40])})

    nearest, *upper = [row for row, is_sentence in found if not is_sentence] or [[]]
    full = [row for row in upper if all(cell(row, k) for k in columns[1:])]
    return max([nearest, *full], key=merit), [row for row, _ in found]


def _is_sentence(words: str | list[str]) -> bool:
    """Of a text that only spaces set apart, or of cells that a comma does."""
    if isinstance(words, str):
        return "  " not in words and "\t" not in words and bool(_SENTENCE.fullmatch(words[:200]))
    return any(re.match(rf"{_SMALL_WORD} [a-zA-Z]", text) for text in words)
