"""Where the tables stand among a file's rows. A table is a run of rows with one shape."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from sys import intern

import numpy as np

from explorer.exceptions import InputError
from explorer.files.tables.cells import is_labelled, is_time, is_value, shape_of, tidy, weight
from explorer.files.tables.dates import read_times
from explorer.files.tables.headers import find_headers
from explorer.files.tables.numerals import read_numbers
from explorer.files.tables.rows import BadCell, Rows, cell, quoted, sample

MAX_TABLES = 5_000
_MOST_SHAPES = 8
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum(me)?|mean|average|avg|gesamt):?", re.IGNORECASE)


@dataclass
class Block:
    """One table: the rows from `start` to before `stop`."""

    start: int
    stop: int
    shape: str  # the usual one
    headers: list[list[str]] = field(default_factory=list)  # all rows in which names are sought
    names: list[str] = field(default_factory=list)  # the best of them

    def __len__(self) -> int:
        return self.stop - self.start


class Layout:
    """The tables of a file, as `blocks`. With `is_at_data`, the user has skipped the preamble."""

    def __init__(self, rows: Rows, is_at_data: bool) -> None:
        if not rows.cells:
            raise InputError("the file is empty" + " below the lines given to --skip" * is_at_data)
        self.rows, self._is_at_data, self._comment_lines = rows, is_at_data, list(rows.comments)
        pairs = zip(rows.cells, rows.widths, strict=True)
        self.shapes = [intern(shape_of(row).ljust(width, "-")) for row, width in pairs]
        runs = self._with_headers(sorted(self._runs(), key=lambda run: run.start))
        main = max(runs, key=_size, default=None)
        if main is None or _is_prose(main, len(rows.cells)):
            middle = len(rows.cells) // 2
            raise InputError(
                f"no row holds two numbers or dates that make a table: line {rows.lines[middle]} "
                f"has {', '.join(map(quoted, rows.cells[middle][:4]))}; see --separator and --sheet"
            )
        blocks = [block for run in self._without_preamble(runs, main) for block in self._cut(run)]
        _check_count(len(blocks))
        self.blocks = self._with_headers(blocks)
        for above, block in pairwise(self.blocks):
            if not block.names and self._is_as_wide(block.shape, above.shape):
                block.names, block.headers = above.names, above.headers

    def _block(self, start: int, stop: int) -> Block:
        return Block(start, stop, _usual(Counter(self.shapes[start:stop])))

    def _runs(self) -> Iterator[Block]:
        """The runs of the most usual shape, then those of the most usual among the rest."""
        free, count = list(self.shapes), 0
        for _ in range(_MOST_SHAPES):
            shapes = Counter(free)
            if "v" not in (usual := _usual(shapes)):
                return
            role = {shape: self._role(shape, usual) for shape in shapes} | {"": "T"}
            roles = "".join(map(role.__getitem__, free))
            for found in re.finditer("(?<![DFO])[FO]*+D[DFO]*", roles):
                _check_count(count := count + 1)
                start, stop = self._edges(roles, *found.span(), usual)
                free[start:stop] = [""] * (stop - start)
                yield self._block(start, stop)

    def _role(self, shape: str, usual: str) -> str:
        """D for data like `usual`, F if it has a fault or gap, O for other widths, T for text."""
        x = usual.index("v")
        y = max(usual.find("v", x + 1), x)
        keys = shape[x : x + 1] + shape[y : y + 1]
        is_as_wide = self._is_as_wide(shape, usual)
        if "v" not in shape and "w" in shape:
            is_label = is_labelled(usual) and is_as_wide and "w" not in shape[x:]
            return "F" if is_label else "T"
        if keys.startswith("w") and not (keys == "wv" and is_as_wide):
            return "T"
        if not is_as_wide:
            return "O"
        return (
            "D" if keys == "vv" and ("v", "w") not in zip(shape, usual[:x], strict=False) else "F"
        )

    def _is_as_wide(self, shape: str, other: str) -> bool:
        """Remarks and empty cells at the end do not count. A workbook's rows have no width."""
        if len(other) in (len(shape), len(shape.rstrip("w"))) or not self.rows.separator:
            return True
        return _extent(shape) == _extent(other)

    def _edges(self, roles: str, top: int, bottom: int, usual: str) -> tuple[int, int]:
        """Take in the faulty rows around the data, which must not be dropped as a title or note."""
        rows, x, by_spaces = self.rows, usual.index("v"), self.rows.separator == " "
        start, stop = roles.index("D", top), roles.rindex("D", top, bottom) + 1
        inner = set(self.shapes[start:stop])
        has_labels = any(shape[x : x + 1] == "w" and shape.count("v") > 1 for shape in inner)

        def labels(first: int, last: int) -> list[int]:
            found = (k for k in range(first, last) if self.shapes[k][x : x + 1] == "w")
            return [] if has_labels else list(found)

        above = self.shapes[top - 1] if top else ""
        is_headed = above[x:].startswith("w") and above.count("w") >= min(usual.count("v"), 2)
        is_headed &= len(above) == len(usual) if by_spaces else len(above) >= _extent(usual) - 1
        if is_headed and len(labels(top, start)) < 2:
            start = top
        elif not self._is_at_data and "v" in self.shapes[top][:x] and is_labelled(usual):
            top += self.shapes[top] not in inner  # numbers alone, above rows that have labels
        takes = "FO" if self._is_at_data and not top else "F"
        while start > top and roles[start - 1] in takes and not labels(start - 1, start):
            start -= 1

        end = stop
        while end < bottom and not (by_spaces and roles[end] == "O"):
            end += 1
        if notes := labels(stop, end):  # one alone, right below the data, is a bad cell
            first = notes[0]
            is_set_off = rows.lines[first] > rows.lines[first - 1] + 1
            if notes[1:] or is_set_off or cell(rows.cells[first], x).endswith(":"):
                end = first
        while end > start + 1 and any(map(_SUMMARY.fullmatch, rows.cells[end - 1])):
            end -= 1
        return start, end

    def _with_headers(self, blocks: list[Block]) -> list[Block]:
        rows, stop = self.rows, 0
        for block in blocks:
            comments = self._comments(stop, block.start)
            block.names, block.headers = find_headers(rows, block.start, block.shape, comments)
            stop = block.stop
        return blocks

    def _comments(self, stop: int, start: int) -> list[str]:
        """The last comments between the rows `stop - 1` and `start`."""
        lines = self.rows.lines
        first = bisect(self._comment_lines, lines[stop - 1]) if stop else 0
        last = bisect(self._comment_lines, lines[start])
        return [self.rows.comments[k] for k in self._comment_lines[max(first, last - 10) : last]]

    def _without_preamble(self, runs: list[Block], main: Block) -> Iterator[Block]:
        """The longest run, and those that are like it, nearly as long, or under a header."""
        is_below_data = False
        for run in runs:
            is_alike = self._role(run.shape, main.shape) == "D"
            is_alike &= is_labelled(run.shape) == is_labelled(main.shape)
            if len(run) == 1:
                is_named_alike = 0 < len(run.names) <= len(main.shape) and not main.names
                is_named_alike |= run.names == main.names != []
                is_table = is_alike and (is_below_data or is_named_alike)
            elif is_labelled(run.shape) and not is_alike:
                is_table = bool(run.names) and len(run) > 4 and run.shape.count("v") > 1
            else:
                is_long = 4 * len(run) * weight(run.shape) > len(main) * weight(main.shape)
                is_first = self._is_at_data and run is runs[0]
                is_table = is_alike or is_long or is_first or bool(run.names)
            if is_table or run is main:
                is_below_data = True
                yield run

    def _cut(self, run: Block) -> Iterator[Block]:
        """Cut a run at comments, and at empty lines or labels after which x starts again."""
        x, start = run.shape.find("v"), run.start
        gaps = np.flatnonzero(np.diff(self.rows.lines[run.start : run.stop]) > 1) + run.start + 1
        labelled = {
            shape for shape in set(self.shapes[start : run.stop]) if shape[x : x + 1] == "w"
        }
        titles = {k for k in range(start + 1, run.stop - 1) if self.shapes[k] in labelled}
        places = [start, *sorted(titles.union(gaps.tolist())), run.stop]
        for first, place, last in zip(places, places[1:], places[2:], strict=False):
            if len(places) > MAX_TABLES or last - first < 3:
                continue
            first, second = first + (first in titles), place + (place in titles)
            if self._comments(place, place):
                is_cut, second = True, place
            elif is_cut := min(place - first, last - second) > 1:
                above, below = self._block(first, place), self._block(second, last)
                is_cut = not self._is_as_wide(below.shape, above.shape)
                is_cut = is_cut or self._trend(above, below) < 0
            if is_cut and all("v" in self.shapes[k] for k in (place - 1, second)):
                yield self._block(start, place)
                start = second
        yield self._block(start, run.stop)

    def continues(self, above: Block, below: Block) -> bool:
        """Whether two tables look like pieces of one."""
        between = self.rows.cells[above.stop : below.start]
        if self._role(below.shape, above.shape) not in "DF" and "v" in above.shape:
            return False
        if not between and not self._comments(above.stop, below.start):
            return True
        if len(above) == 1 and below.names and not above.names:
            return False  # settings above a commented header
        if all(row in above.headers for row in between):
            return self._trend(above, below) >= 0
        is_renamed = below.names != above.names and below.names in between
        return self._trend(above, below) > 0 and not is_renamed

    def _trend(self, above: Block, below: Block) -> int:
        """1 if x goes on from one table to the other, -1 if it starts again, 0 if it is unclear."""
        ends = [self.rows.cells[block.start : block.stop] for block in (above, below)]
        ends = [rows[:5] + sample(rows[5:-1], 8) + rows[5:][-1:] for rows in ends]
        columns = [k for k, letter in enumerate(above.shape) if letter == "v"][:-1]
        for column in columns[:4]:
            cells = ([cell(row, column) for row in rows] for rows in ends)
            one, other = ([tidy(text) for text in texts if is_value(text)] for texts in cells)
            if one and other and len({*one, *other}) > 1:
                break
        else:
            return 0
        starts_alike = one[0] == other[0] != one[-1]
        try:
            if is_time(one[0]):
                x = read_times(one + other, None).astype(np.int64)
            else:
                x = read_numbers(one + other, None, lambda: {0}).real
        except BadCell:
            return -starts_alike
        a, b = x[: len(one)], x[len(one) :]
        if is_monotone(x):
            return 1
        if not (is_monotone(a) and is_monotone(b)):
            return 0
        if min(len(a), len(b)) > 1 and (a.min() > b.max() or b.min() > a.max()):
            return 0
        return -(starts_alike or (len(a) != 2 and len(b) > 2))


def is_monotone(x: np.ndarray) -> bool:
    return bool((x[1:] >= x[:-1]).all() or (x[1:] <= x[:-1]).all())


def _size(run: Block) -> float:
    """A header speaks for a run, and a row alone counts for little."""
    return (len(run) - 0.9) * weight(run.shape) * (3 if run.names else 1)


def _is_prose(run: Block, rows: int) -> bool:
    """Whether the best run is only a few numbers among other things."""
    is_weak = (len(run) < 3 and not run.names) or run.shape.count("v") < 2
    return (is_labelled(run.shape) or len(run) == 1) and is_weak and rows > 2 * len(run) + 1


def _usual(shapes: Counter[str]) -> str:
    return max(shapes, key=lambda shape: (shapes[shape] * weight(shape), shape.count("v")))


def _extent(shape: str) -> int:
    """How many cells there are up to the end of the first stretch of values."""
    before, first, rest = shape.partition("v")
    return len((before + first + rest.partition("w")[0]).rstrip("-"))


def _check_count(tables: int) -> None:
    if tables > MAX_TABLES:
        raise InputError(f"the file is past the limit of {MAX_TABLES:,} tables")
