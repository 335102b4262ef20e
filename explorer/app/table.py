"""Rows of text as a table."""

from collections.abc import Sequence
from html import escape

import ipywidgets as widgets

from explorer.widgets.kit import styled


class TableView(widgets.HTML):
    def __init__(self) -> None:
        super().__init__()
        styled(self, "chase-figures")

    def show(self, rows: Sequence[Sequence[str]]) -> None:
        """The first row is the header."""
        lines = (
            "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
            for row, tag in zip(rows, ["th"] + ["td"] * len(rows), strict=False)
        )
        self.value = "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"
