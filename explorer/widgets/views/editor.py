"""The plane of a scene, with the fields that do by keyboard all that the mouse does on it."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Protocol

import ipywidgets as widgets

from explorer.exceptions import InputError
from explorer.notation import format_number, parse_number
from explorer.scene import Point
from explorer.scene.history import History
from explorer.tape import Chase
from explorer.widgets.kit import (
    Bound,
    button,
    card,
    field,
    heading,
    menu,
    note,
    row,
    set_class,
    set_visible,
    styled,
)
from explorer.widgets.views.plane import Plane, describe_node, describe_pole
from explorer.widgets.views.travelling import pole_order

Action = Callable[[], object]
_NOTES = {"update": "new", "downdate": "removed", "qr_step": "shift"}


class Act(Protocol):
    """Runs an action, shows its refusal, and calls `Editor.draw`."""

    def __call__(self, action: Action, dragged: bool = False) -> None: ...


class Editor:
    """Hands each action on `history` to `act`.

    `on_view(low, high)` is called with the ends of the real axis.
    """

    def __init__(
        self,
        history: History,
        act: Act,
        on_view: Callable[[float, float], object],
        *,
        offers_qr: bool = True,
    ) -> None:
        self._history, self._act, self._offers_qr = history, act, offers_qr
        self._visiting: Chase | None = None
        self._fitted: tuple[int, bool] | None = None  # the scene that the view was fitted to
        self._typed_point: complex | None = None  # to bring into view
        self._in_fields: object = None  # the point whose values were last put in the fields
        self.plane = Plane(
            on_click=lambda z: self._edit(partial(self._place, z)),
            on_select=self._select,
            on_drag=lambda point, z, done: self._edit(
                partial(history.move, point, z, done=done), True
            ),
            on_key=self._key,
            on_view=on_view,
        )
        self._title = heading("")
        self._places = widgets.ToggleButtons(
            options=[("● Node", "node"), ("× Pole", "pole")],
            tooltips=["A click on the plane adds a node", "A click on the plane places a pole"],
        )
        self._places.observe(lambda _: self._draw_controls(), "value")
        self._typing = self._make_fields()
        self._prompt = styled(note(""), "chase-grow", "chase-prompt")
        self._remove = self._button(
            "Remove", "Remove this node, or send this pole to ∞ (Delete)", self._remove_selected
        )
        self._with = Bound(
            field(widgets.Dropdown(description="with"), "The pole that goes too", "chase-with"),
            lambda _: None,
        )
        self._wrong = self._button(
            "Try a QR step",
            "The wrong way to remove it: a QR step with this node as its shift. The nodes stay",
            lambda: history.try_qr_step(self._selection().position),
        )
        view = menu("View", "Zoom, pan and snap", self.plane.tools, stays_open=True)
        self._foot = row(self._prompt, self._remove, self._with.widget, self._wrong)
        self.head = row(self._title, styled(self._places, "chase-choice"), self._typing, view)
        self.widget = card("", self.head, self.plane.figure, self._foot)
        styled(self.widget, "chase-editor")

    def _make_fields(self) -> widgets.Box:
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
        self._selected = Bound(
            field(widgets.Dropdown(description="Selected"), "Or click a point", "chase-grow"),
            lambda point: self._select(point or None),
        )
        self._new_node = self._button(
            "Add node",
            "Add a node with this position and weight",
            lambda: self._history.add_node(*self._typed()),
        )
        self._new_pole = self._button(
            "Place pole",
            "Replace the selected pole, else the first at ∞, else the last",
            lambda: self._history.place_pole(self._typed()[0]),
        )
        self._change = self._button(
            "Apply", "Give the selected point this position and weight", self._apply
        )
        return menu(
            "Type",
            "Type a position or a weight, or select a point from a list",
            row(self._at, self._weight),
            row(self._new_node, self._new_pole, self._change),
            row(self._selected.widget),
            stays_open=True,
        )

    def _button(self, label: str, tooltip: str, action: Action) -> widgets.Button:
        return button(label, tooltip, partial(self._edit, action))

    def draw(self) -> None:
        """Show the history's scene."""
        history, basis = self._history, self._history.basis
        shift, last = history.outcome.chase.shift, history.operation
        word = _NOTES.get(last.kind if last else "update")
        self._visiting = None
        self.plane.show(
            basis.nodes,
            basis.weights,
            basis.poles if history.pencil else None,
            selected=history.selected,
            noted=(shift, word) if word and shift is not None else None,
        )
        if self._fitted != (history.fresh_starts, history.pencil):
            self._fitted = history.fresh_starts, history.pencil
            # Only now, so that the plane never changes its size during a drag.
            set_class(self.widget, "chase-low", not history.pencil and not basis.nodes.imag.any())
            self.plane.fit()
        elif self._typed_point is not None:
            self.plane.reveal(self._typed_point)
        self._typed_point = None
        self.follow(history.scene.step)
        self._draw_controls()

    def visit(self, chase: Chase) -> None:
        """Show the points of another chase, which cannot be edited, until the next `draw`."""
        self._visiting, self._fitted = chase, None
        show_points(self.plane, chase)
        self._draw_controls()

    def follow(self, step: int) -> None:
        """Number the poles as they stand after this step of the chase in view."""
        chase = self._history.outcome.chase if self._visiting is None else self._visiting
        if chase.pencil:
            self.plane.number_poles(pole_order(chase, step))

    def _draw_controls(self) -> None:
        history, basis, own = self._history, self._history.basis, self._visiting is None
        pencil, point = own and history.pencil, history.selected if own else None
        on_node = point is not None and point.kind == "node"
        self._title.value = f"<h2>{'Points' if pencil else 'Nodes'}</h2>"
        nodes = [describe_node(z) for z in basis.nodes.tolist()]
        poles = [describe_pole(z, i) for i, z in enumerate(basis.poles.tolist()) if history.pencil]
        listed = [
            (label, Point(kind, position))
            for kind, labels in (("node", nodes), ("pole", poles))
            for position, label in enumerate(labels)
        ]
        self._selected.show(point or (), [("nothing", ()), *listed])
        choices = tuple((label.lower(), position) for position, label in enumerate(poles))
        if choices != self._with.widget.options:
            self._with.show(len(poles) - 1 if poles else None, choices)
        if point is None:
            placed = "place a pole" if self._placing_poles else "add a node"
            prompt = f"Click to {placed}. Drag a point, or click it to select it." * own
        else:
            prompt = (nodes if on_node else poles)[point.position]
        self._prompt.value = escape(prompt)
        for part, visible in (
            (self._foot, own),
            (self._typing, own),
            (self._places, pencil),
            (self._new_pole, pencil),
            (self._remove, point is not None),
            (self._with.widget, on_node and bool(poles)),
            (self._wrong, on_node and not pencil and self._offers_qr),
        ):
            set_visible(part, visible)
        new = self._new_pole if self._placing_poles else self._new_node
        for one in (self._new_node, self._new_pole, self._change):
            set_class(one, "chase-enter", one is (self._change if point else new))
        self._fill_fields(point)

    def _fill_fields(self, point: Point | None) -> None:
        """Only when the selected point changes, so that what is being typed is left alone."""
        basis = self._history.basis
        values: tuple[complex, ...] = ()
        if point and point.kind == "node":
            values = (basis.nodes[point.position], basis.weights[point.position])
        elif point:
            values = (basis.poles[point.position],)
        if (point, values) != self._in_fields:
            self._in_fields = (point, values)
            texts = [format_number(value, None) for value in values]
            self._at.value, self._weight.value = [*texts, "", ""][:2]

    @property
    def _placing_poles(self) -> bool:
        return self._history.pencil and self._places.value == "pole"

    def _edit(self, action: Action, dragged: bool = False) -> None:
        def edit() -> None:
            if self._visiting is not None:
                raise InputError("This chase is from another tab. Choose “Edit these nodes” first.")
            action()

        self._act(edit, dragged)

    def _select(self, point: Point | None) -> None:
        basis = self._history.basis
        count = len(basis) if point and point.kind == "node" else len(basis.poles)
        if self._visiting is None and (point is None or point.position < count):
            self._history.selected = point
            self.draw()

    def _key(self, name: str) -> None:
        if name == "delete":
            self._edit(self._remove_selected)
        else:
            self._act(self._history.undo if name == "undo" else self._history.redo)

    def _place(self, z: complex) -> None:
        if self._placing_poles:
            self._history.place_pole(z)
        else:
            self._history.add_node(z)

    def _typed(self) -> tuple[complex, complex | None]:
        weight = self._weight.value.strip()
        self._typed_point = parse_number(self._at.value, "position")
        return self._typed_point, parse_number(weight, "weight") if weight else None

    def _selection(self) -> Point:
        if self._history.selected is None:
            raise InputError("Select a point first: click it in the plane.")
        return self._history.selected

    def _apply(self) -> None:
        point, (z, weight) = self._selection(), self._typed()
        if point.kind == "pole":
            self._history.place_pole(z)
        else:
            self._history.move(point, z, weight)

    def _remove_selected(self) -> None:
        kind, position = self._selection()
        if kind == "node":
            self._history.remove_node(position, self._with.value)
        else:
            self._history.delete_pole(position)


def show_points(plane: Plane, chase: Chase) -> None:
    """Put the nodes and poles that a chase ends with on a plane, if it knows them."""
    start, end = chase.frame(0), chase.frame(-1)
    if end.nodes is None:
        plane.show([])
    else:
        word = "removed" if len(end.nodes) < len(start.nodes) else "new"
        noted = None if chase.shift is None else (chase.shift, word)
        plane.show(end.nodes, end.weights, end.poles if chase.pencil else None, noted=noted)
    plane.fit()
