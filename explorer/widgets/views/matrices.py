"""A frame's matrices side by side, with the switches, the pole positions and a cell's value."""

import re
from collections.abc import Callable
from html import escape

import ipywidgets as widgets
import numpy as np

from explorer.notation import format_number
from explorer.player.colours import scale_of
from explorer.player.marks import SHIFTED, VECTOR_NAMES, bulge_entries, marks_at, matrix_of
from explorer.tape import Chase, Frame
from explorer.widgets.kit import card, field, heading, note, row, set_visible, styled, switch
from explorer.widgets.views.matrix import MatrixView, legend, legend_widget

CLOSE_UP = 10  # rows
MOST_POLES_LISTED = 8
_SWITCHES = {
    "K": "Show K. For polynomials it is I, except halfway through a similarity",
    "Q": "Show Q, whose columns hold the orthonormal functions at the nodes",
    SHIFTED: "Show H − zK, where z is the node that is added or removed",
}


class MatricesView:
    """H is always there. `redraw` is called when the user changes what should be shown."""

    def __init__(self, redraw: Callable[[], object]) -> None:
        self._redraw = redraw
        self._views: dict[str, MatrixView] = {}
        self._switches = {name: switch(name, tip, redraw) for name, tip in _SWITCHES.items()}
        self._close_up = switch("Close-up", "Follow the chase, ten rows at a time", redraw)
        self._grid = styled(widgets.Box(), "chase-matrices")
        self._poles = styled(widgets.HTML(), "chase-note", "chase-poles")
        self._legend = legend_widget()
        self._cell = field(
            widgets.Text(description="Entry", placeholder="row, column"),
            "Click an entry, or type its row and column, to read its value",
            "chase-cell",
        )
        self._cell.observe(lambda _: redraw(), "value")
        self._cell_name = "H"
        self._value = styled(note(""), "chase-grow", "chase-value")
        self._usual = (False, False)
        self.widget = card(
            "",
            row(heading("Recurrence"), self._close_up, *self._switches.values()),
            self._grid,
            self._poles,
            self._legend,
            row(self._cell, self._value),
        )

    def load(self, chase: Chase) -> None:
        self._chase = chase
        self._norms: dict[str, float] = {}
        start = chase.frame(0)
        self._offered = {"K": True, "Q": start.Q is not None, SHIFTED: chase.shift is not None}
        for name, offered in self._offered.items():
            set_visible(self._switches[name], offered)
        # The user's choice stands until a chase of another kind calls for other matrices.
        cleared = {name for step in chase for name, _, _ in step.clears}
        usual = (chase.pencil, "H-zK" in cleared)
        for name, wanted, before in zip(("K", SHIFTED), usual, self._usual, strict=True):
            if wanted != before:
                self._switches[name].value = wanted
        self._usual = usual
        set_visible(self._close_up, len(start.H) > CLOSE_UP)
        set_visible(self._poles, chase.pencil)
        self._vectors = ["weight_vector"] if start.weight_vector is not None else []
        self._vectors += ["eigenvector"] if "eigenvector" in cleared else []
        snapshots = len(chase) > 0 and chase[len(chase) - 1].state is not None
        self._legend.value = legend("changed") if snapshots else legend(seat=chase.pencil)

    def show(self, step: int) -> None:
        chosen = [name for name, on in self._switches.items() if on.value and self._offered[name]]
        marks = {name: marks_at(self._chase, step, name) for name in ("H", *chosen)}
        for name in marks.keys() - self._norms.keys():
            self._norms[name] = scale_of(matrix_of(self._chase, self._chase.frame(0), name))
        frame = self._chase.frame(step)
        window = self._window(frame, step, CLOSE_UP) if self._close_up.value else None
        vectors = {name: getattr(frame, name) for name in self._vectors}
        for name in marks:
            if name not in self._views:
                self._views[name] = MatrixView(self._pick)
            self._views[name].show(
                matrix_of(self._chase, frame, name),
                name,
                marks=marks[name],
                vectors=vectors if name == "H" else None,
                norm=self._norms[name],
                window=window,
            )
        self._grid.children = [self._views[name].widget for name in marks]
        if self._chase.pencil:
            self._poles.value = self._list_poles(frame, step)
        self._value.value = escape(self._read_cell(frame, list(marks)))

    def _window(self, frame: Frame, step: int, size: int) -> range:
        """So many rows around the action. It moves in jumps, so that the bulge is seen to move."""
        at = self._chase[max(step - 1, 0)] if len(self._chase) else None
        centre = at.index if at else 0
        if at and at.state is not None:
            centre = next((j for _, j in bulge_entries(frame.H, self._norms["H"])), centre)
        jump = size // 3
        start = max(0, min(centre // jump * jump - jump, len(frame.H) - size))
        return range(start, min(start + size, len(frame.H)))

    def _list_poles(self, frame: Frame, step: int) -> str:
        last = self._chase[step - 1] if step else None
        poles = frame.subdiagonal_poles
        huge = 1e13 * self._norms["H"] / self._norms.get("K", 1.0)
        shown = self._window(frame, step, MOST_POLES_LISTED + 1)[:-1]
        chips = []
        for position in shown:
            pole = poles[position]
            text = format_number(np.inf if abs(pole) > huge else pole, 2).replace(" ", "")
            travelling = last is not None and last.position == position
            if last and last.joined and not travelling and 0 <= position - last.index <= 1:
                text = "⇄"  # halfway through a swap its ratio means nothing
            style = "chase-pole chase-travelling" if travelling else "chase-pole"
            chips.append(f'<span class="{style}"><b>{position + 1}</b>{text}</span>')
        before, after = "…" * (shown.start > 0), "…" * (shown.stop < len(poles))
        return f"Poles, H ÷ K on the subdiagonal: {before} {' '.join(chips)} {after}"

    def _pick(self, name: str, row: int, column: int) -> None:
        self._cell_name = name
        self._cell.value = f"{row + 1}, {column + 1}"
        self._redraw()

    def _read_cell(self, frame: Frame, shown: list[str]) -> str:
        typed = re.fullmatch(
            r"\(?\s*([0-9]{1,6})[,; ]+([0-9]{1,6})\s*\)?", self._cell.value.strip()
        )
        if not typed:
            return "Click an entry to read its value."
        i, j = map(int, typed.groups())
        if not (0 < i <= len(frame.H) and 0 < j <= len(frame.H)):
            return f"Rows and columns run from 1 to {len(frame.H)}."
        name = self._cell_name
        if name in self._vectors and j == 1 and getattr(frame, name) is not None:
            return f"{VECTOR_NAMES[name]}({i}) = {format_number(getattr(frame, name)[i - 1], 6)}"
        digits = 6 if len(shown) < 3 else 3
        values = {name: matrix_of(self._chase, frame, name)[i - 1, j - 1] for name in shown}
        return ";  ".join(
            f"{name if len(name) == 1 else f'({name})'}({i}, {j}) = {format_number(value, digits)}"
            for name, value in values.items()
        )
