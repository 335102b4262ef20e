"""The viewer: a chase's matrices, errors and sentences under one transport."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from explorer.algorithms.basis import Basis
from explorer.exceptions import InputError
from explorer.tape import Chase
from explorer.widgets.kit import Message, card, column, styled
from explorer.widgets.views.matrices import MatricesView
from explorer.widgets.views.metrics import MetricsView
from explorer.widgets.views.narration import Fault, NarrationView
from explorer.widgets.views.plane import Plane
from explorer.widgets.views.transport import Transport


class Viewer(widgets.Box):
    """Plays any chase. `beside` is a widget for its left; `on_step(step)` follows each picture."""

    def __init__(
        self,
        chase: Chase | None = None,
        *,
        beside: widgets.Widget | None = None,
        on_step: Callable[[int], object] | None = None,
    ) -> None:
        self.chase: Chase | None = None
        self._fault: Fault | None = None
        self._on_step = on_step
        self.message = Message()
        self._transport = Transport(self.message.guard(self._draw))
        self._matrices = MatricesView(self._transport.redraw)
        self._metrics = MetricsView()
        self._narration = NarrationView()
        panels = [styled(self._matrices.widget, "chase-centre"), self._metrics.widget]
        stage = widgets.Box([styled(beside, "chase-beside"), *panels] if beside else panels)
        controls = column(self._transport.widget, self._narration.widget, self.message)
        super().__init__(
            [styled(stage, "chase-stage"), styled(controls, "chase-card", "chase-controls")]
        )
        styled(self, "chase-column", "chase-viewer")
        self.widget = self
        if chase is not None:
            self.load(chase)

    @property
    def step(self) -> int:
        return self._transport.step

    def load(self, chase: Chase, step: int = 0, fault: Fault | None = None) -> None:
        """Show another chase. `fault` is a step to flag as wrong, and the reason."""
        self.chase = None  # nothing is drawn until all the views agree
        own = chase.fork()  # two viewers of one chase must not share a cursor
        self._matrices.load(own)
        self._metrics.load(own)
        self.chase, self._own, self._fault = chase, own, fault
        self.message.clear()
        self._transport.load(own, step)

    def go(self, step: int) -> None:
        """Show the frame after so many steps."""
        self._transport.go(step)

    def pause(self) -> None:
        self._transport.pause()

    def _draw(self, step: int) -> None:
        if self.chase is not None:
            self._matrices.show(step)
            self._narration.show(self._own, step, self._fault)
            self._metrics.show(step)
            if self._on_step:
                self._on_step(step)


def chase_of(source: Any) -> Chase:
    """A chase as it is, or a basis's last chase."""
    if isinstance(source, Chase):
        return source
    if not isinstance(source, Basis):
        raise InputError(
            f"Expected a Chase, Polynomials or Rationals, but got {type(source).__name__}. "
            "For a list of matrices use Chase.from_snapshots."
        )
    return source.chase


def show_points(plane: Plane, chase: Chase) -> bool:
    """Put the nodes and poles that a chase ends with on a plane, if it knows them."""
    end = chase.frame(-1)
    if end.nodes is None:
        return False
    plane.show(end.nodes, end.weights, end.poles if chase.pencil else None, ringed=chase.shift)
    return True


def show(chase_or_basis: Any, step: int = 0) -> Viewer:
    """The viewer, for any notebook. Leave it as a cell's last value, or pass it to `display`."""
    chase = chase_of(chase_or_basis)
    beside = None
    if chase.frame(0).nodes is not None:
        plane = Plane()
        show_points(plane, chase)
        beside = card("Nodes ● and poles ×" if chase.pencil else "Nodes", plane.figure, plane.tools)
    viewer = Viewer(beside=beside)
    viewer.load(chase, step)
    return styled(viewer, "chase-shown")
