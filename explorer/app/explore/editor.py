"""The plane, and the fields under it that do by keyboard all that the mouse does on it."""

from collections.abc import Callable
from functools import partial

import ipywidgets as widgets

from explorer.app.explore.state import ExploreState
from explorer.app.explore.toolbar import Act, offer
from explorer.exceptions import InputError
from explorer.notation import format_number, parse_number
from explorer.widgets.kit import (
    button,
    card,
    column,
    field,
    heading,
    row,
    set_class,
    set_visible,
    styled,
)
from explorer.widgets.views.plane import Plane, Point


class Editor:
    def __init__(
        self, state: ExploreState, act: Act, select: Callable[[Point | None], object]
    ) -> None:
        self._state, self._act, self._echo = state, act, False
        self._filled: object = None
        self.plane = Plane(
            on_click=lambda z: act(partial(self._click, z), edits=True),
            on_select=select,
            on_drag=lambda point, z, done: act(
                partial(state.move, point, z, done=done), edits=True
            ),
        )
        self._title = heading("")
        self._places = widgets.ToggleButtons(
            options=[("● Node", "node"), ("× Pole", "pole")],
            tooltips=["A click on the plane adds a node", "A click on the plane places a pole"],
        )
        self._places.observe(self._mark_default, "value")
        self._selected = field(
            widgets.Dropdown(description="Selected"), "Or click a point in the plane", "chase-grow"
        )
        self._selected.observe(lambda change: self._echo or select(change.new or None), "value")
        self._at = field(
            widgets.Text(description="At", placeholder="0.5 - 0.2i", continuous_update=False),
            "A position, such as 0.5 - 0.2i, 1/3, or inf for a pole",
            "chase-grow",
        )
        self._weight = field(
            widgets.Text(description="Weight", placeholder="typical", continuous_update=False),
            "The node’s w; its mass is |w|². Left empty, it is the median of the others",
            "chase-weight",
        )
        self._with = field(
            widgets.Dropdown(description="with"), "The pole that goes with the node", "chase-grow"
        )

        def action(label: str, tooltip: str, run: Callable[[], None]) -> widgets.Button:
            return button(label, tooltip, partial(act, run, edits=True))

        self._place = action(
            "Place pole",
            "Replace the selected pole, else the first at ∞, else the last",
            self._place_pole,
        )
        self._change = action(
            "Apply", "Give the selected point this position and weight", self._apply
        )
        self._wrong = action(
            "The wrong way",
            "Step through a QR step with this node as its shift. The scene stays as it is",
            self._try_qr,
        )
        remove = action(
            "Remove", "Remove the selected node, or send the selected pole to ∞", self._remove
        )
        self._new = action("Add node", "Add a node with this position and weight", self._add)
        self.fields = column(
            row(self._at, self._weight),
            row(self._new, self._place, self._change),
            row(self._selected),
            row(remove, self._with, self._wrong),
        )
        self.widget = card(
            "",
            row(self._title, styled(self._places, "chase-choice")),
            self.plane.figure,
            self.plane.tools,
            styled(self.fields, "chase-fields"),
        )

    def draw(self) -> None:
        state, basis, selected = self._state, self._state.basis, self._state.selected
        self.plane.show(
            basis.nodes,
            basis.weights,
            basis.poles if state.pencil else None,
            selected=selected,
            ringed=state.outcome.chase.shift,
        )
        self._title.value = "<h2>Nodes and poles</h2>" if state.pencil else "<h2>Nodes</h2>"
        kinds = {"node": basis.nodes, "pole": basis.poles if state.pencil else ()}
        points = [
            (f"{kind} {position + 1}: {format_number(z)}", Point(kind, position))
            for kind, values in kinds.items()
            for position, z in enumerate(values)
        ]
        poles = tuple((label, point.position) for label, point in points[len(basis) :])
        self._echo = True
        try:
            offer(self._selected, (("nothing", ()), *points), selected or ())
        finally:
            self._echo = False
        if poles != self._with.options:
            offer(self._with, poles, len(poles) - 1 if poles else None)
        for part in (self._places, self._place):
            set_visible(part, state.pencil)
        set_visible(self._with, bool(poles) and not (selected and selected.kind == "pole"))
        set_visible(self._wrong, not state.pencil)
        self._fill_fields()
        self._mark_default()

    def _mark_default(self, *_: object) -> None:
        """The button that Enter in a field presses."""
        default = (
            self._change if self._state.selected else self._place if self._placing else self._new
        )
        for one in (self._new, self._place, self._change):
            set_class(one, "chase-default", one is default)

    @property
    def _placing(self) -> bool:
        return self._state.pencil and self._places.value == "pole"

    def _fill_fields(self) -> None:
        """Only when the selected point changes, so that what is being typed is left alone."""
        basis, point = self._state.basis, self._state.selected
        values: tuple[complex, ...] = ()
        if point and point.kind == "node":
            values = (basis.nodes[point.position], basis.weights[point.position])
        elif point:
            values = (basis.poles[point.position],)
        if (point, values) != self._filled:
            self._filled = (point, values)
            texts = [format_number(value, None) for value in values]
            self._at.value, self._weight.value = [*texts, "", ""][:2]

    def _click(self, z: complex) -> None:
        if self._placing:
            self._state.place_pole(z)
        else:
            self._state.add_node(z)

    def _typed(self) -> tuple[complex, complex | None]:
        weight = self._weight.value.strip()
        position = parse_number(self._at.value, "position")
        return position, parse_number(weight, "weight") if weight else None

    def _point(self) -> Point:
        if self._state.selected is None:
            raise InputError(
                "Select a point first: click it in the plane, or choose it in the list."
            )
        return self._state.selected

    def _add(self) -> None:
        z, weight = self._typed()
        self._state.add_node(z, weight)
        self._reveal(z)

    def _place_pole(self) -> None:
        z = parse_number(self._at.value, "position")
        self._state.place_pole(z)
        self._reveal(z)

    def _apply(self) -> None:
        point, (z, weight) = self._point(), self._typed()
        if point.kind == "pole":
            self._state.place_pole(z)
        else:
            self._state.move(point, z, weight)
        self._reveal(z)

    def _reveal(self, z: complex) -> None:
        self.draw()
        self.plane.reveal(z)

    def _remove(self) -> None:
        kind, position = self._point()
        if kind == "node":
            self._state.remove_node(position, self._with.value)
        else:
            self._state.delete_pole(position)

    def _try_qr(self) -> None:
        self._state.try_qr_step(self._point().position)
