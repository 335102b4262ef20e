"""From a file to its tables, and the choice of one."""

from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from explorer.exceptions import InputError
from explorer.files.tables.columns import UnknownColumn
from explorer.files.tables.decoding import decode
from explorer.files.tables.delimited import read_rows
from explorer.files.tables.layout import Block, Layout
from explorer.files.tables.rows import MAX_BYTES, quoted, within_memory
from explorer.files.tables.table import Table
from explorer.files.tables.workbook import read_sheet


class TableFile:
    r"""Delimited text or a sheet of an xlsx workbook. The content decides which, not the name.

    Parameters
    ----------
    source
        The file's bytes, or its path.
    separator, encoding, sheet, decimal
        These overrule what is detected.
    skip
        How many lines lie above the header or the data.

    Examples
    --------
    >>> file = TableFile(b"t,u\n0,5\n1,6\nt,v\n0,7\n1,8\n")
    >>> file.table(None, "t", "v").series().y.tolist()
    [7.0, 8.0]
    """

    @within_memory()
    def __init__(
        self,
        source: bytes | Path,
        *,
        separator: str | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
        decimal: str | None = None,
        skip: int = 0,
    ) -> None:
        if skip < 0:
            raise InputError("--skip counts lines, and cannot be negative")
        if isinstance(source, Path):
            with source.open("rb") as file:
                source = file.read(MAX_BYTES + 1)
        if len(source) > MAX_BYTES:
            raise InputError(f"the file is past the limit of {MAX_BYTES / 1e6:.0f} MB")
        if source.startswith(b"PK\x03\x04"):
            rows = read_sheet(source, sheet, skip)
        else:
            text, guess = decode(source, encoding)
            rows = read_rows(text, separator, skip, decimal)
            rows.encoding = guess
        self.sheets, self.sheet = rows.sheets, rows.sheet
        self._layout, self._has_skipped = Layout(rows, skip > 0), skip > 0

    def __len__(self) -> int:
        return len(self._layout.blocks)

    def describe(self, number: int) -> str:
        """The lines and the first names of the table with this number from 1."""
        block, lines = self._layout.blocks[number - 1], self._layout.rows.lines
        names = ", ".join(quoted(name) for name in [*filter(None, block.names)][:5])
        return f"lines {lines[block.start]} to {lines[block.stop - 1]}" + f", {names}" * bool(names)

    @within_memory()
    def table(self, number: str | None = None, *names: str | None) -> Table:
        """The table with this number from 1, "all" as one, or else the one with these columns."""
        blocks = self._layout.blocks
        if number is None:
            chosen = self._default([name for name in names if name and not name.isdigit()])
        elif number == "all":
            chosen = blocks
        elif number in map(str, range(1, len(self) + 1)):
            chosen = [blocks[int(number) - 1]]
        else:
            raise InputError(f"--table cannot be {quoted(number)}: {self._listing()}")
        notes = []
        if len(self.sheets) > 1:
            notes.append(f"Of {len(self.sheets)} sheets this is {quoted(self.sheet)}; see --sheet.")
        if len(self) > 1:
            which = f"table {blocks.index(chosen[0]) + 1} is fitted"
            which = (
                f"{len(chosen) if len(chosen) < len(self) else 'they'} are fitted as one"
                if chosen[1:]
                else which
            )
            notes.append(f"The file holds {len(self)} tables, and {which}; see --table.")
        return Table(self._layout, chosen, notes)

    def _default(self, names: list[str]) -> list[Block]:
        """Pieces of one table, the only one with these names, or one far longer than the rest."""
        layout = self._layout
        if len(self) == 1:
            return layout.blocks
        answers: dict[str, bool] = {}  # by header, which many tables may share
        for block in layout.blocks:
            if (key := str(block.headers)) not in answers:
                answers[key] = len(answers) < 100 and self._has(block, names)
        named = [block for block in layout.blocks if answers[str(block.headers)]] or layout.blocks
        main = max(named, key=len)
        long = [
            block
            for block in named
            if len(block) * (4 if block.start < main.start else 20) > len(main)
            or (len(block) > 1 and (block.shape, block.names) == (main.shape, main.names))
        ]
        for blocks in layout.blocks, named, named[:1] if self._has_skipped else long:
            if blocks[0] in named and all(layout.continues(*pair) for pair in pairwise(blocks)):
                return blocks
        raise InputError(f"{self._listing()}. Say which with --table")

    def _has(self, block: Block, names: list[str]) -> bool:
        with suppress(UnknownColumn):
            for name in names:
                Table(self._layout, [block]).columns.find_x(name)
            return True
        return False

    def _listing(self) -> str:
        tables = [f"{k} ({self.describe(k)})" for k in range(1, min(len(self), 6) + 1)]
        count = f"{len(self)} table{'s' * (len(self) > 1)}"
        return f"the file holds {count}: {'; '.join(tables + ['…'] * (len(self) > 6))}"


def read_table(source: bytes | Path, *, sheet: str | None = None) -> Table:
    r"""The table in a file that needs no options. `TableFile` has them all.

    >>> read_table(b"time;level\n1;0,5\n2;0,75\n").series().y.tolist()
    [0.5, 0.75]
    """
    return TableFile(source, sheet=sheet).table()
