"""The Compare tab: up to four methods remove the same node, under one slider."""

from collections.abc import Callable
from html import escape
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets
import numpy as np

from explorer.experiments.comparison import Entrant, distance, enter, variants_of
from explorer.notation import spell
from explorer.player.colours import scale_of
from explorer.player.marks import SHIFTED, marks_at, matrix_of, narrate
from explorer.tape import Step
from explorer.widgets.kit import (
    LogPlot,
    Message,
    Redraw,
    card,
    column,
    field,
    heading,
    note,
    row,
    styled,
)
from explorer.widgets.measuring import Measurer
from explorer.widgets.views.matrix import MatrixView, legend_widget
from explorer.widgets.views.table import TableView
from explorer.widgets.views.transport import Transport

if TYPE_CHECKING:
    from explorer.app.shell import App

HINT = (
    "Each method removes the same node from the scene on the Explore tab. To see them disagree, "
    "choose the preset Fading weights there."
)
NONE = "none"
ERRORS = ("recurrence", "orthogonality", "weight", "node", "pole")
USUAL = {
    False: ("explicit", "implicit", "eigenvector", "twisted"),
    True: ("implicit", "eigenvector, left first", "eigenvector, right first", "twisted"),
}


class _Lane:
    """One method's matrix and sentence, with the measurements of its frames."""

    def __init__(self, measured: Callable[[], object]) -> None:
        self.measurer, self._view = Measurer(measured), MatrixView()
        self._title, self._sentence = heading(""), styled(note(""), "chase-sentence")
        self._verdict = Message()
        self.widget = card("", self._title, self._view.widget, self._sentence, self._verdict)

    def load(self, entrant: Entrant, rivals: list[Entrant]) -> None:
        self.distances = [distance(entrant.result, other.result) for other in rivals]
        self.entrant, self.chase = entrant, entrant.result.chase
        self._norm = scale_of(self.chase.frame(0).nodes)
        self.measurer.load(self.chase)
        self._title.value = f"<h2>{escape(entrant.name)}</h2>"
        say = self._verdict.warn if entrant.remark else self._verdict.info
        verdict = "More than rounding error" if entrant.remark else "Rounding error only"
        say(f"{verdict}: it discards {self.chase.discarded:.1e}.")

    def show(self, step: int, name: str) -> None:
        step, chase = min(step, len(self.chase)), self.chase
        frame = chase.frame(step)
        self._view.show(
            matrix_of(chase, frame, name),
            name,
            marks=marks_at(chase, step, name),
            vectors={"weight_vector": frame.weight_vector},
            norm=1.0 if name == "K" else self._norm,
        )
        opening, sentence, _ = map(escape, narrate(chase, step))
        self._sentence.value = f"<b>{opening}</b> {sentence}"
        self.measurer.visit(step)


class ComparePage:
    def __init__(self, host: "App") -> None:
        self._host, self._message = host, Message()
        guard = self._message.guard
        self._basis: Any = None
        self._selected: int | None = None
        self._filling = False
        self._plot, self._table = LogPlot("step"), TableView()
        measured = Redraw(guard(self._draw_errors))
        self._spare = [_Lane(measured) for _ in range(4)]
        self.lanes: list[_Lane] = []
        self._transport = Transport(guard(self._draw))

        self._node = field(widgets.Dropdown(description="Remove"), "The node that each removes")
        self._methods = [
            field(widgets.Dropdown(description=letter), f"Method {letter}", "chase-variant")
            for letter in "ABCD"
        ]
        self._matrix = field(
            widgets.Dropdown(description="Show", options=("H", "K", SHIFTED)), "The matrix to show"
        )
        self._metric = field(
            widgets.Dropdown(description="Error", options=(*ERRORS, "bulge")), "The error to plot"
        )
        for control in (self._node, *self._methods):
            control.observe(guard(lambda _: self._compare()), "value")
        self._matrix.observe(lambda _: self._transport.redraw(), "value")
        self._metric.observe(lambda _: measured(), "value")

        self._grid = styled(widgets.Box(), "chase-lanes")
        self._head = (row(self._node, *self._methods, self._matrix), self._message)
        self._body = (
            self._grid,
            card("", self._transport.widget, legend_widget()),
            styled(
                widgets.Box(
                    [
                        card(
                            "",
                            row(heading("Errors against the step"), self._metric),
                            self._plot.widget,
                        ),
                        card("Errors of the results, and the distance between them", self._table),
                    ]
                ),
                "chase-verdicts",
            ),
        )
        self.widget = styled(column(*self._head), "chase-viewer", "chase-compare")

    def shown(self) -> None:
        """Follow the scene on the Explore tab."""
        basis, selected = self._host.basis, self._host.selected
        if basis is self._basis and selected == self._selected:
            return
        self._filling = True
        if self._basis is None or variants_of(basis) is not variants_of(self._basis):
            for place, control in enumerate(self._methods):
                control.options = [*variants_of(basis), *[NONE] * (place >= 2)]
                control.value = USUAL[basis.chase.pencil][place]
        self._node.options = [
            (f"{j + 1}: z = {spell(z, 3)}, w = {spell(w, 2)}", j)
            for j, (z, w) in enumerate(zip(basis.nodes, basis.weights, strict=True))
        ]
        # The lightest node is where the methods differ most.
        self._node.value = int(np.abs(basis.weights).argmin()) if selected is None else selected
        self._basis, self._selected, self._filling = basis, selected, False
        self._compare()

    def _compare(self) -> None:
        if self._filling:
            return
        z = self._basis.nodes[self._node.value]
        names = dict.fromkeys(control.value for control in self._methods if control.value != NONE)
        entrants = [enter(self._basis, z, name) for name in names]
        self._message.hint(HINT)
        if refusals := dict.fromkeys(one.remark for one in entrants if one.result is None):
            self._message.error("; ".join(refusals))
        entrants = [one for one in entrants if one.result is not None]
        self.lanes = self._spare[: len(entrants)]
        for lane, entrant in zip(self.lanes, entrants, strict=True):
            lane.load(entrant, entrants)
        self._grid.children = [lane.widget for lane in self.lanes]
        self.widget.children = self._head + self._body * bool(entrants)
        if entrants:
            self._transport.load(self._common_steps(), self._transport.step)

    def _common_steps(self) -> list[Step]:
        """The tapes differ in length, so the slider's phases say how many have ended."""
        lengths = [len(lane.chase) for lane in self.lanes]
        ended = (sum(length <= step for length in lengths) for step in range(max(lengths)))
        return [Step("note", phase=f"{n} ended" if n else "all under way") for n in ended]

    def _draw(self, step: int) -> None:
        for lane in self.lanes:
            lane.show(step, self._matrix.value)
        self._draw_errors()

    def _draw_errors(self) -> None:
        errors = [name for name in ERRORS if name != "pole" or self._basis.chase.pencil]
        names = [lane.entrant.name for lane in self.lanes]
        series, columns = {}, [["", "discarded", *errors, *(f"from {name}" for name in names)]]
        for lane in self.lanes:
            readings = dict(sorted(lane.measurer.readings.copy().items()))
            values = [reading.get(self._metric.value, np.nan) for reading in readings.values()]
            series[lane.entrant.name] = list(readings), values
            last = readings.get(len(lane.chase), {})
            figures = [lane.chase.discarded, *map(last.get, errors), *lane.distances]
            columns.append(
                [lane.entrant.name, *("…" if x is None else f"{x:.1e}" for x in figures)]
            )
        self._plot.show(series)
        self._table.show(list(zip(*columns, strict=True)))
