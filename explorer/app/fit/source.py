"""Where the series comes from: an example, or columns of an uploaded file."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import ipywidgets as widgets

from explorer.app.fit.examples import EXAMPLES, Settings
from explorer.exceptions import InputError
from explorer.files.tables import Series, Table, TableFile
from explorer.files.tables.decoding import CODE_PAGES
from explorer.files.tables.rows import MAX_ROWS, cell
from explorer.widgets.kit import Job, Message, Upload, column, field, row, set_visible, styled

MAX_UPLOAD_BYTES = 25_000_000
_YOUR_FILE = "Your file"
_ROWS_SHOWN, _COLUMNS_SHOWN = 4, 40
_DETECT: dict[str, str | None] = {"detect": None}
_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "spaces": " ", "bar": "|"}
_DECIMALS = {"1,234.5": "point", "1.234,5": "comma"}
_DATES = {"day first": "dmy", "month first": "mdy", "year first": "ymd", "numbers": "none"}
_ENCODINGS = {name: name for name in ("utf-8", "utf-16", *CODE_PAGES)}
_DROPDOWNS = {
    "x": ("x", "The column along which the window slides", {}),
    "y": ("y", "The column to fit", {}),
    "imag": ("Im y", "A column with the imaginary part of y, or with its angle", {}),
    "weights": ("Weights", "A column of weights, which multiply the residuals", {}),
    "sheet": ("Sheet", "The sheet of the workbook", {}),
    "table": ("Table", "Which of the tables in the file", {}),
    "decimal": ("Decimal", "The decimal mark, where the file leaves a doubt", _DECIMALS),
    "date_order": ("Dates", "How to read a date such as 03/04/2020", _DATES),
    "separator": ("Separator", "What stands between the cells", _SEPARATORS),
    "encoding": ("Encoding", "Try another if the names look wrong", _ENCODINGS),
}
_ROLES = "x", "y", "imag", "weights"
_FILE_OPTIONS = "sheet", "separator", "encoding", "decimal", "skip"


class Source:
    """Calls `load(series, settings, story)`. A file's series comes without settings.

    From `waiting()` until then, the controls name a series that is not the one on show.
    """

    def __init__(
        self,
        message: Message,
        load: Callable[[Series, Settings | None, str], object],
        waiting: Callable[[], object],
    ) -> None:
        self._message, self._load, self._waiting = message, load, waiting
        self._job = Job(message)
        self._name, self._data, self._is_setting = "", b"", False
        self._table: Table | None = None
        self._read_with: dict[str, Any] = {}  # the options with which `_table` was read
        self._choice = field(
            widgets.Dropdown(description="Data", options=list(EXAMPLES)),
            "An example, or the file that you uploaded",
        )
        self.upload = Upload(
            "Upload a table",
            message.guard(self.receive),
            message.error,
            limit=MAX_UPLOAD_BYTES,
            tooltip=f"CSV, TSV, columns of text or xlsx, up to {MAX_UPLOAD_BYTES / 1e6:.0f} MB",
        )
        self.controls = {
            key: field(widgets.Dropdown(description=label, options=[*(_DETECT | o).items()]), tip)
            for key, (label, tip, o) in _DROPDOWNS.items()
        }
        self.controls["skip"] = field(
            widgets.BoundedIntText(description="Skip", max=MAX_ROWS),
            "How many lines lie above the header or the data; with 0 they are detected",
        )
        self.controls["missing"] = field(
            widgets.Text(description="Missing", placeholder="detect", continuous_update=False),
            "What marks a gap, such as -1 or MM, or none. By default, -9999 and the like",
        )
        for control in self._choice, *self.controls.values():
            trait = "index" if isinstance(control, widgets.Dropdown) else "value"
            control.observe(message.guard(lambda _: self.refresh()), trait)
        self.preview = styled(widgets.HTML(), "chase-table-rows")
        controls = [*self.controls.values()]
        self.chooser = (self._choice, self.upload)
        self.columns = styled(
            row(column(row(*controls[:4]), row(*controls[4:])), self.preview), "chase-table-source"
        )
        self.progress = self._job.widget

    def receive(self, name: str, data: bytes) -> None:
        """Take an upload. One that no control could mend leaves the file that was there."""

        def take(outcome: tuple[TableFile | None, Table | InputError]) -> None:
            if isinstance(error := outcome[1], InputError) and "--" not in str(error):
                raise _refusal(name, error)
            self._name, self._data, self._table = name, data, None
            with self._setting():
                for key in "sheet", "table":
                    self._offer(key, [*_DETECT.items()], None)
                for key in "decimal", "date_order", "separator", "encoding":
                    self.controls[key].index = 0
                self.controls["skip"].value, self.controls["missing"].value = 0, ""
                self._choice.options = [*EXAMPLES, _YOUR_FILE]
                self._choice.value = _YOUR_FILE
            self._waiting()
            self._show(outcome)

        self._job.start(partial(_read, data, {}, None), take)

    def refresh(self) -> None:
        """Load what the controls name."""
        if self._is_setting:
            return
        set_visible(self.columns, self._choice.value == _YOUR_FILE)
        if self._choice.value != _YOUR_FILE:
            self._job.cancel()
            self._load(*EXAMPLES[self._choice.value]())
            return
        self._waiting()
        options = self._values(*_FILE_OPTIONS)
        if self._table and self._read_with == self._values(*_FILE_OPTIONS, "table"):
            self._load_series(self._table)
            return
        if any(options[key] != self._read_with.get(key) for key in ("sheet", "skip", "separator")):
            with self._setting():  # the tables are numbered anew
                self._offer("table", [*_DETECT.items()], None)
        self._job.start(
            partial(_read, self._data, options, self.controls["table"].value), self._show
        )

    def _values(self, *keys: str) -> dict[str, Any]:
        return {key: self.controls[key].value for key in keys}

    @contextmanager
    def _setting(self) -> Iterator[None]:
        """Change controls without loading after each."""
        self._is_setting = True
        try:
            yield
        finally:
            self._is_setting = False

    def _offer(self, key: str, options: list[tuple[str, Any]], chosen: object) -> None:
        control = self.controls[key]
        with control.hold_sync():
            control.options = options
            control.index = [value for _, value in options].index(chosen)

    def _show(self, outcome: tuple[TableFile | None, Table | InputError]) -> None:
        """Fill the controls from a file that was read anew. Columns of the same names stay."""
        file, table = outcome
        before, self._table = self._table, table if isinstance(table, Table) else None
        is_workbook = self._data.startswith(b"PK")
        with self._setting():
            if file is not None:
                titles: list[tuple[str, str | None]] = [
                    (title[:40], title) for title in file.sheets
                ]
                self._offer("sheet", titles or [*_DETECT.items()], file.sheet or None)
                numbers = range(1, min(len(file), 200) + 1)
                tables = [(f"{k}: {file.describe(k)[:60]}", str(k)) for k in numbers]
                chosen = self.controls["table"].value
                options = [*_DETECT.items(), *tables, ("all as one", "all")]
                self._offer("table", options, chosen if chosen in dict(options).values() else None)
            if self._table and not (before and before.columns.names == self._table.columns.names):
                self._offer_columns(self._table)
        self._read_with = self._values(*_FILE_OPTIONS, "table")
        shown = dict.fromkeys(_ROLES, self._table is not None)
        shown |= {"sheet": is_workbook, "table": len(self.controls["table"].options) > 3}
        for key, is_shown in (
            shown | dict.fromkeys(("separator", "encoding"), not is_workbook)
        ).items():
            set_visible(self.controls[key], is_shown)
        set_visible(self.columns, True)
        if isinstance(table, InputError):
            self.preview.value = ""
            raise _refusal(self._name, table)
        self._load_series(table)

    def _offer_columns(self, table: Table) -> None:
        names = table.columns.names
        try:
            xs, y = table.choose()
        except InputError:
            xs, y = (), 0
        options = [(f"{k + 1}: {name[:40]}", k) for k, name in enumerate(names)]
        joined = [parts for parts in {xs, table.columns.date_parts()} if len(parts) > 1]
        self._offer(
            "x",
            [("row", ())]
            + [("+".join(names[k][:12] for k in parts), parts) for parts in joined]
            + [(label, (k,)) for label, k in options],
            xs,
        )
        self._offer("y", options, y)
        for role in "imag", "weights":
            self._offer(role, [("none", None), *options], None)
        self._defaults = {"x": xs, "y": y}

    def _load_series(self, table: Table) -> None:
        name, options = self._name, self._values(*_ROLES, "decimal", "date_order")
        xs, y = table.choose(options["x"], options["y"])
        marks = dict.fromkeys(xs, "x") | {y: "y", options["imag"]: "Im y", options["weights"]: "w"}
        self.preview.value = _preview(table, marks, is_x_the_row=not xs)
        if self._values(*_ROLES) == self._defaults | {"imag": None, "weights": None}:
            options |= {"x": None, "y": None}  # so that the summary has its doubts about them
        missing = self.controls["missing"].value[:1000].replace(", ", " ").split() or None

        def read(_: object) -> Series:
            try:
                series = table.series(**options, missing=missing)
            except InputError as error:
                raise _refusal(name, error) from None
            # The preview shows which columns are chosen, and which others there are.
            notes = [note for note in series.notes[1:] if "choose among" not in note]
            left_out = {_in_the_pages_words(why): at for why, at in series.left_out.items()}
            return replace(series, left_out=left_out, notes=(*map(_in_the_pages_words, notes),))

        self._job.start(read, lambda series: self._load(series, None, f"{name}:"))


def _read(
    data: bytes, options: dict[str, Any], number: str | None, report: Callable[..., None]
) -> tuple[TableFile | None, Table | InputError]:
    """The file as far as it can be read, and its table or the refusal."""
    report(0.2, "Reading the file")
    file = None
    try:
        file = TableFile(data, **options)
        return file, file.table(number)
    except InputError as error:
        # Where the command must ask which table, the page can show the first.
        return file, file.table("1") if file and number is None else error


def _preview(table: Table, marks: dict[int, str], is_x_the_row: bool) -> str:
    """The first rows, cut into cells as they were read."""
    names = table.columns.names
    shown = [k for k in range(len(names)) if k < _COLUMNS_SHOWN or k in marks]

    def html(tag: str, text: str, mark: str | None) -> str:
        text = escape(text if len(text) <= 28 else text[:27] + "…")
        if not mark:
            return f"<{tag}>{text}</{tag}>"
        badge = f"<b>{mark}</b> " * (tag == "th")
        return f'<{tag} class="chase-table-{"x" if mark == "x" else "y"}">{badge}{text}</{tag}>'

    lines = [["line", "row", *(names[k] for k in shown)]]
    for number, (line, cells) in enumerate(
        zip(table.lines, table.rows[:_ROWS_SHOWN], strict=False)
    ):
        lines.append([str(line), str(number + 1), *(cell(cells, k) for k in shown)])
    roles = [None, "x", *map(marks.get, shown)]
    places = [k for k in range(len(roles)) if k != 1 or is_x_the_row]
    rows = (
        "".join(html("td" if index else "th", texts[k], roles[k]) for k in places)
        for index, texts in enumerate(lines)
    )
    return f'<table aria-label="The first rows"><tr>{"</tr><tr>".join(rows)}</tr></table>'


def _in_the_pages_words(text: str) -> str:
    """The reader names options of the command, and here those are controls."""
    text = re.sub(r"with --(decimal|dates) \w+ or --\w+ \w+", r"under --\1", text)
    text = re.sub(
        r"--(x|imag|skip|missing|decimal|dates) (row|\d+|none|comma)\b", r"--\1 to \2", text
    )
    text = re.sub(r"\b(give|add)(?= --)", "set", text)
    labels = {"x": "x", "y": "y", "imag": "Im y"}
    options = "x|y|imag|skip|missing|decimal|dates|table|sheet|separator|encoding"
    return re.sub(rf"--({options})\b", lambda found: labels.get(found[1], found[1].title()), text)


def _refusal(name: str, error: InputError) -> InputError:
    return InputError(f"In {name}, {_in_the_pages_words(str(error))}.")
