"""Nodes to drag about, and the matrix H that belongs to them."""

from collections.abc import Mapping

import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from explorer.algorithms.polynomials import Polynomials
from explorer.arrays import Array
from explorer.notation import spell
from explorer.scene import Point
from explorer.widgets.kit import Message, button, card, row, styled
from explorer.widgets.lessons.live import choice, reading, slider
from explorer.widgets.views.matrix import MatrixView, legend_widget
from explorer.widgets.views.plane import Plane


class _Sandbox:
    def __init__(self, scenes: Mapping[str, ArrayLike]) -> None:
        self._scenes, self._message = scenes, Message()
        guard = self._message.guard
        self._plane = Plane(on_select=guard(self._select), on_drag=guard(self._drag))
        self._view, self._caption = MatrixView(), reading()
        self._scene = choice("Nodes", scenes)
        self._weight = slider("Weight of the selected node", 0.1, 20, 1, 0.1)
        self._scene.observe(guard(lambda _: self._reset()), "value")
        self._weight.observe(guard(lambda _: self._reweigh()), "value")
        self._reset()
        reset = button("Reset", "Put the nodes and weights back", guard(self._reset))
        self.widget = card(
            "",
            row(self._scene, reset, self._weight),
            styled(row(self._plane.figure, self._view.widget), "chase-pair"),
            row(self._plane.tools, styled(legend_widget(), "chase-colours-only")),
            self._caption,
            self._message,
        )

    def _reset(self) -> None:
        nodes = np.array(self._scenes[self._scene.value], dtype=complex)
        self._selected = len(nodes) - 1
        self._show(nodes, np.ones(len(nodes)))
        self._weight.value = 1
        self._plane.fit()

    def _select(self, point: Point) -> None:
        self._selected = point.position
        self._weight.value = self._weights[point.position]
        self._show(self._nodes, self._weights)

    def _drag(self, point: Point, z: complex, done: bool) -> None:
        nodes = self._nodes.copy()
        nodes[point.position] = z
        self._show(nodes, self._weights)

    def _reweigh(self) -> None:
        weights = self._weights.copy()
        weights[self._selected] = self._weight.value
        self._show(self._nodes, weights)

    def _show(self, nodes: Array, weights: Array) -> None:
        H = Polynomials(nodes, weights).H  # a refusal leaves all as it was
        self._nodes, self._weights = nodes, weights
        self._message.clear()
        self._plane.show(nodes, weights, selected=Point("node", self._selected))
        self._view.show(H)
        outside = np.linalg.norm(np.triu(H, 2), 2)
        unitary = np.linalg.norm(H.conj().T @ H - np.eye(len(H)), 2)
        corner = spell(np.round(H[0, 0], 3), 3)
        self._caption.value = (
            f"<span>Distance from tridiagonal: <b>{outside:.2g}</b></span> "
            f"<span>Distance from unitary: <b>{unitary:.2g}</b></span> "
            f"<span>H(1, 1) = <b>{corner}</b></span>"
        )


def sandbox(scenes: Mapping[str, ArrayLike]) -> widgets.Box:
    """The student picks one of these sets of nodes by name, and moves and weights them."""
    return styled(_Sandbox(scenes).widget, "chase-lesson")
