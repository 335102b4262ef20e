"""Nodes to drag about, and the matrix H that belongs to them."""

from collections.abc import Mapping

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from explorer.algorithms.polynomials import Polynomials
from explorer.arrays import Array
from explorer.notation import spell
from explorer.scene import Point
from explorer.widgets.kit import Bound, Message, button, card, column, heading, menu, row, styled
from explorer.widgets.lessons.controls import choice, reading, slider
from explorer.widgets.viewer import Viewer
from explorer.widgets.views.plane import Plane

_HIDDEN = ("rotation", "metrics", "narration", "transport", "switches")


class _Sandbox:
    def __init__(self, scenes: Mapping[str, ArrayLike]) -> None:
        self._scenes, self._message = scenes, Message()
        guard = self._message.guard
        self._plane = Plane(
            on_select=guard(self._select), on_drag=guard(self._drag), on_view=self._share_axis
        )
        view = menu("View", "Zoom, pan and snap", self._plane.tools, stays_open=True)
        beside = styled(card("", row(heading("Nodes"), view), self._plane.figure), "chase-editor")
        self._viewer, self._caption = Viewer(beside=beside, hide=_HIDDEN), reading()
        self._scene = choice("Nodes", scenes)
        self._scene.observe(guard(lambda _: self._reset()), "value")
        weight = slider("Weight of the selected node", 0.1, 20, 1, 0.1)
        self._weight = Bound(weight, guard(self._reweigh))
        self._reset()
        reset = button("Reset", "Put the nodes and weights back", guard(self._reset))
        self.widget = column(
            row(self._scene, reset, weight), self._viewer, self._caption, self._message
        )

    def _reset(self) -> None:
        nodes = np.array(self._scenes[self._scene.value], dtype=complex)
        self._show(nodes, np.ones(len(nodes)), len(nodes) - 1)
        self._plane.fit()

    def _share_axis(self, low: float, high: float) -> None:
        self._viewer.player.x_range = (low, high)

    def _select(self, point: Point) -> None:
        self._show(self._nodes, self._weights, point.position)

    def _drag(self, point: Point, z: complex, done: bool) -> None:
        nodes = self._nodes.copy()
        nodes[point.position] = z
        self._show(nodes, self._weights, point.position)

    def _reweigh(self, weight: float) -> None:
        weights = self._weights.copy()
        weights[self._selected] = weight
        self._show(self._nodes, weights, self._selected)

    def _show(self, nodes: Array, weights: Array, selected: int) -> None:
        H = Polynomials(nodes, weights).H  # a refusal leaves all as it was
        self._nodes, self._weights, self._selected = nodes, weights, selected
        self._message.clear()
        self._weight.show(weights[selected])
        self._plane.show(nodes, weights, selected=Point("node", selected))
        self._viewer.load(Polynomials.from_matrix(H, nodes, weights).chase)  # which has no steps
        outside = np.linalg.norm(np.triu(H, 2), 2)
        unitary = np.linalg.norm(H.conj().T @ H - np.eye(len(H)), 2)
        corner = spell(np.round(H[0, 0], 3), 3)
        self._caption.value = (
            f"<span>Distance from tridiagonal: <b>{outside:.2g}</b></span> "
            f"<span>Distance from unitary: <b>{unitary:.2g}</b></span> "
            f"<span>H(1, 1) = <b>{corner}</b></span>"
        )


def sandbox(scenes: Mapping[str, ArrayLike]) -> widgets.Box:
    """Let the student move and weight nodes, and see their polynomials and H follow.

    Parameters
    ----------
    scenes : mapping
        Sets of nodes to start from, by name.

    Returns
    -------
    ipywidgets.Box

    Examples
    --------
    >>> view = sandbox({"Real": [-1, 0, 1], "Complex": [1, 1j, -1]})
    """
    return styled(_Sandbox(scenes).widget, "chase-lesson", "chase-sandbox")
