"""One table, and the series in its columns."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.files.tables import meanings
from explorer.files.tables.cells import is_value
from explorer.files.tables.columns import Columns
from explorer.files.tables.layout import Block, Layout, is_monotone
from explorer.files.tables.rows import within_memory
from explorer.files.tables.series import Series
from explorer.files.tables.values import Values

_IMAGINARY = re.compile(r"(?<![a-z])z?im(ag(inary)?)?(?![a-z])", re.IGNORECASE)
Column = str | int | None  # a name or a number from 1 as text, or an index from 0


class Table:
    """Rows of text under a header. A column is read only when a series uses it.

    Attributes
    ----------
    rows, lines
        The cells of each row, and its line in the file.
    columns
        Their names, and the search for them.
    """

    def __init__(self, layout: Layout, blocks: list[Block], notes: Sequence[str] = ()) -> None:
        file, first, last = layout.rows, blocks[0], blocks[-1]
        self._file, self._notes = file, notes
        self.rows = [row for block in blocks for row in file.cells[block.start : block.stop]]
        self.lines = [line for block in blocks for line in file.lines[block.start : block.stop]]
        self._left_out: dict[str, list[int]] = {}
        for above, below in pairwise(blocks):
            for k in range(above.stop, below.start):
                is_header = file.cells[k] in first.headers
                reason = "repeating the header" if is_header else "of text among the data"
                self._left_out.setdefault(reason, []).append(file.lines[k])
        if first is layout.blocks[0]:
            nearly_all = max(first.shape.count("v") - 1, 3)
            self._left_out["of numbers above the data"] = [
                file.lines[k]
                for k, shape in enumerate(layout.shapes[: first.start])
                if shape.count("v") >= (nearly_all if "w" in shape else 1)
                and file.cells[k] != first.names
            ]
        if last is layout.blocks[-1]:
            self._left_out["below the data"] = file.lines[last.stop :]
        self._shapes = [s for block in blocks for s in layout.shapes[block.start : block.stop]]
        usable = _value_columns(Counter(self._shapes))
        self.columns = Columns(self.rows, usable, first.names, first.headers, file.encoding)
        is_headed = file.cells[first.start - 1] == first.names
        self._header_width = file.widths[first.start - 1] if is_headed else 0
        self._shape, self._has_names = max(blocks, key=len).shape, bool(first.names)

    def _check_widths(self) -> None:
        """Refuse a row whose cells have slipped into the wrong columns."""
        separator, usable = self._file.separator, self.columns.usable
        usual = len(self._shape if separator == " " else self._shape.rstrip("-"))
        named = self.columns.named_width
        named = named and max(named, min(self._header_width, usual))  # the last may have no name
        # More cells than names in every row is a fault only if commas may have split numbers.
        width = named if named and separator == "," else max(named, usual)
        if separator != " " and not named:
            width = len(self._shape)
        needed = max(k for k in [0, *usable] if k < (usual if separator == " " else width)) + 1
        for line, row, shape in zip(self.lines, self.rows, self._shapes, strict=True):
            if len(row) > width == needed and is_value(row[width]):
                raise InputError(
                    f"line {line} has {len(row)} cells, but the table has {width} columns: put "
                    "quotes around a number that holds the separator, or give --separator or --skip"
                )
            if separator == " " and 1 < len(shape) < needed and is_value(row[0]):
                raise InputError(
                    f"line {line} has only {len(row)} of {width} cells, and spaces do not show "
                    "which is missing: write NaN in its place, or give --separator or --skip"
                )

    def choose(
        self, x: Column | tuple[int, ...] = None, y: Column = None, taken: Sequence[int] = ()
    ) -> tuple[tuple[int, ...], int]:
        """The indices of the columns that make x, and of y. Defaults avoid those `taken`."""
        columns = self.columns
        ys = [] if y is None else [columns.find(y)]
        if x is None:
            x = columns.default_x([*taken, *ys], needs_y=not ys)
        xs = x if isinstance(x, tuple) else columns.find_x(x)
        if len(xs) == 1 and columns.has_clock_beside(xs[0]):
            xs = xs[0], xs[0] + 1
        return xs, ys[0] if ys else columns.default_y(xs, list(taken))

    @within_memory()
    def series(
        self,
        x: Column | tuple[int, ...] = None,
        y: Column = None,
        weights: Column = None,
        imag: Column = None,
        *,
        decimal: str | None = None,
        date_order: str | None = None,
        missing: Sequence[str] | None = None,
    ) -> Series:
        """Read the samples in these columns, less the rows where one is missing.

        Parameters
        ----------
        x, y, weights, imag
            Columns. x may also be "row" or "Year+Month", and `imag` is y's imaginary part.
        decimal
            "point" or "comma".
        date_order
            "dmy", "mdy", "ymd", or "none" to take 20200131 for a number.
        missing
            The numbers and words that mark a gap. By default, customary ones such as -9999.
        """
        if self._file.separator:
            self._check_widths()
        columns = self.columns
        extra = {"weights": weights, "imag": imag}
        chosen = {role: columns.find(k) for role, k in extra.items() if k is not None}
        xs, k = self.choose(x, y, list(chosen.values()))
        chosen = {"y": k, **chosen}
        reader = Values(self.rows, self.lines, columns, decimal, date_order, missing)
        read = {"x": reader.x(xs)} | {role: reader.numbers(k, role) for role, k in chosen.items()}
        if not reader.kept.any():
            raise InputError("no row has a value in each chosen column: see --x, --y and --missing")
        read = {role: values[reader.kept] for role, values in read.items()}

        names = {role: columns.names[k] for role, k in chosen.items()}
        notes = [*self._notes, *reader.notes]
        values, y_name = read["y"] * 1.0, names["y"]
        if "imag" in read:
            values, note = self._complex(read["y"], read["imag"], k, chosen["imag"])
            y_name += f" ∠ {names['imag']}" if note else f" + i·{names['imag']}"
            notes += [note] if note else []
        x_name = "+".join(columns.names[k] for k in xs) or "row"
        if len(xs) == 2 and columns.has_clock_beside(xs[0]):
            x_name = columns.names[xs[0]]
        elif xs[1:] and not self._has_names:
            x_name = "the date"
        places = [f"x is {' + '.join(map(columns.describe, xs)) or 'the row'}"]
        places += [f"{role} is {columns.describe(k)}" for role, k in chosen.items()]
        notes.insert(0, f"In lines {self.lines[0]} to {self.lines[-1]}, {', '.join(places)}.")
        if line := meanings.scale_line(self._file.comments):
            notes.append(f"Line {line} gives a factor, which is not applied.")
        if x is None or y is None:
            notes += self._doubts(xs, chosen, read["x"] if x is None else None, y is None)
        reasons = {why: at for why, at in (reader.left_out | self._left_out).items() if at}
        return Series(read["x"], values, read.get("weights"), x_name, y_name, reasons, tuple(notes))

    def _complex(self, y: Array, imag: Array, first: int, second: int) -> tuple[Array, str]:
        declared = meanings.polar_line(self._file.comments)
        if declared and (first % 2 == 0 or second != first + 1):
            raise InputError(
                f"line {declared[0]} says that the columns are pairs of a modulus (DB or MA) and "
                "an angle: give one pair, such as --y 2 --imag 3"
            )
        y_label, imag_label = (" ".join(self.columns.labels(k)) for k in (first, second))
        return meanings.combine(y, imag, y_label, imag_label, declared)

    def _doubts(
        self, xs: tuple[int, ...], chosen: dict[str, int], x: Array | None, is_y_default: bool
    ) -> list[str]:
        """What speaks against the default columns. `x` holds the values of a default x."""
        columns, y, doubts = self.columns, chosen["y"], []
        if x is not None and x.dtype.kind != "c" and not is_monotone(x):
            doubts.append("x goes up and down; if the file has no column for x, give --x row.")
        elif x is not None and xs and set(columns.labels(xs[0])) & set(columns.labels(y)):
            doubts.append("x and y have one unit; if the file has no column for x, give --x row.")
        if x is not None and xs and self._file.separator == "," and not self._has_names:
            lines = (",".join(row) for row in self.rows[:100])
            if all(re.fullmatch(r"-?\d+(,\d+)?", line) for line in lines):
                doubts.append("If the commas are decimal marks, give --decimal comma.")
        if is_y_default and "imag" not in chosen and y + 1 in columns.usable:
            is_polar = meanings.polar_line(self._file.comments)
            if is_polar or _IMAGINARY.search(columns.names[y + 1]):
                said = (
                    f"Line {is_polar[0]} says moduli (DB or MA) and degrees. " if is_polar else ""
                )
                doubts.append(f"{said}To fit complex values, add --imag {y + 2}.")
        if len(columns.names) > len({*xs, *chosen.values()}):
            doubts += ["y never changes."] * (is_y_default and columns.is_constant(y))
            listing = columns.listing()
            doubts.append(f"The default may be wrong: --x and --y choose among {listing}.")
        return doubts


def _value_columns(shapes: Counter[str]) -> list[int]:
    """The columns in which at least half of the cells that are there hold values."""
    values, words = Counter[int](), Counter[int]()
    for shape, count in shapes.most_common(500):
        for k, letter in enumerate(shape):
            if letter != "-":
                (values if letter == "v" else words)[k] += count
    columns = [k for k in values if values[k] >= words[k]]
    return sorted(columns if len(columns) > 1 else values) or [0]
