"""Where the series comes from: an example, or columns of an uploaded file."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import ipywidgets as widgets

from explorer.app.fit.examples import EXAMPLES, Settings
from explorer.exceptions import InputError
from explorer.files.tables import Series, Table, read_table
from explorer.widgets.kit import Job, Message, Upload, field, row, set_visible

Result = TypeVar("Result")

MAX_UPLOAD_BYTES = 25_000_000
_YOUR_FILE = "Your file"
_COLUMNS = {
    "x": ("x", "The column along which the window slides"),
    "y": ("y", "The column to fit"),
    "imag": ("Im y", "A column with the imaginary part of y"),
    "weights": ("Weights", "A column of weights, which multiply the residuals"),
}
_DECIMALS = {"detect": None, "point: 1,234.5": "point", "comma: 1.234,5": "comma"}
_DATES = {
    "detect": None,
    "day first": "dmy",
    "month first": "mdy",
    "year first": "ymd",
    "plain numbers": "none",
}
_ON_THE_PAGE = {
    "with --decimal point or --decimal comma": "under Decimal",
    "with --dates dmy or --dates mdy": "under Dates",
    "with --dates dmy or --dates ymd": "under Dates",
    "with --dates mdy or --dates ymd": "under Dates",
    "--dates none": "see Dates",
    "give --x and --y": "choose the columns",
    ", or give --separator": "",
}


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
        self._message, self._load, self._job = message, load, Job(message)
        self._waiting = waiting
        self._table: Table | None = None
        self._file_name, self._echo = "", False
        self._choice = field(
            widgets.Dropdown(description="Data", options=list(EXAMPLES)),
            "An example, or the file that you uploaded",
        )
        self._choice.observe(message.guard(lambda _: self.refresh()), "value")
        self.upload = Upload(
            "Upload a table",
            message.guard(self.receive),
            message.error,
            limit=MAX_UPLOAD_BYTES,
            tooltip=f"CSV, TSV, columns of text or xlsx, up to {MAX_UPLOAD_BYTES / 1e6:.0f} MB",
        )
        self.controls = {
            role: field(widgets.Dropdown(description=label), tooltip, "chase-fit-column")
            for role, (label, tooltip) in _COLUMNS.items()
        }
        self.controls["decimal"] = field(
            widgets.Dropdown(description="Decimal", options=list(_DECIMALS.items())),
            "The decimal mark, where the file leaves a doubt",
        )
        self.controls["date_order"] = field(
            widgets.Dropdown(description="Dates", options=list(_DATES.items())),
            "How to read a date such as 03/04/2020",
        )
        for control in self.controls.values():
            control.observe(message.guard(lambda _: self.refresh()), "index")
        self.chooser = (self._choice, self.upload)
        self.columns = row(*self.controls.values())
        self.progress = self._job.widget

    def receive(self, name: str, data: bytes) -> None:
        def read(report: Callable[..., None]) -> Table:
            report(0.2, "Reading the file")
            return _in_the_pages_words(name, partial(read_table, data))

        self._job.start(read, partial(self._take, name))

    def _take(self, name: str, table: Table) -> None:
        chosen = _in_the_pages_words(name, partial(table.default_columns, {}))
        self._table, self._file_name, self._echo = table, name, True
        try:
            options = [(f"{k + 1}: {text[:40]}", k) for k, text in enumerate(table.names)]
            for role in _COLUMNS:
                optional = [] if role in chosen else [("none", None)]
                self.controls[role].options = optional + options
                self.controls[role].index = chosen.get(role, 0)
            self.controls["decimal"].index = self.controls["date_order"].index = 0
            self._choice.options = [*EXAMPLES, _YOUR_FILE]
            self._choice.value = _YOUR_FILE
        finally:
            self._echo = False
        self.refresh()

    def refresh(self) -> None:
        """Load what the controls name."""
        if self._echo:
            return
        table = self._table if self._choice.value == _YOUR_FILE else None
        set_visible(self.columns, table is not None)
        if table is None:
            self._job.cancel()
            self._load(*EXAMPLES[self._choice.value]())
            return
        self._waiting()
        name = self._file_name
        read = partial(table.series, **{key: box.value for key, box in self.controls.items()})
        self._job.start(
            lambda _: _in_the_pages_words(name, read),
            lambda series: self._load(series, None, f"{name}:"),
        )


def _in_the_pages_words(name: str, read: Callable[[], Result]) -> Result:
    """The reader's refusals name options of the command, and here those are controls."""
    try:
        return read()
    except InputError as error:
        text = str(error)
        for option, control in _ON_THE_PAGE.items():
            text = text.replace(option, control)
        raise InputError(f"In {name}, {text}.") from None
