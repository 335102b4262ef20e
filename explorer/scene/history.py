"""A scene that is being edited: the actions on it, and Undo and Redo.

An action makes a new scene and replays it, and only then is anything changed. So a refused
action changes nothing, and the matrices always belong to the scene.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from explorer.algorithms.basis import Basis
from explorer.algorithms.rationals import Rationals
from explorer.exceptions import InputError
from explorer.notation import INFINITY
from explorer.scene import MAX_OPERATIONS, Method, Operation, Point, Replayed, Replayer, Scene

MAX_UNDO = 100  # scenes; they hold points, never matrices


class History:
    """Starts from `scene`. `replay` computes a scene's basis and chase."""

    def __init__(self, scene: Scene, replay: Callable[[Scene], Replayed] | None = None) -> None:
        self.selected: Point | None = None
        self.fresh_starts = 0  # how often the points were replaced, as opposed to edited
        self._replay = replay or Replayer()
        self._undo: deque[Scene] = deque(maxlen=MAX_UNDO)
        self._redo: list[Scene] = []
        self._before_drag: Scene | None = None
        self.scene = scene
        self.outcome = self._replay(scene)

    @property
    def basis(self) -> Basis:
        return self.outcome.basis

    @property
    def pencil(self) -> bool:
        return self.scene.poles is not None

    @property
    def operation(self) -> Operation | None:
        """The one whose chase is shown, or None if that is the building of the basis."""
        return self.scene.operations[-1] if self.scene.operations else None

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def set_step(self, step: int) -> None:
        self.scene = replace(self.scene, step=step)

    def open(self, scene: Scene, *, undoable: bool = True) -> None:
        """Take a scene from a file or a link."""
        chase = self._replay(scene).chase
        if scene.step > len(chase):
            raise InputError(f"Its step is {scene.step}, but its chase has {len(chase)}.")
        if scene.poles is not None and scene.method.name not in Rationals.METHODS:
            raise InputError(f"Rational functions have no method “{scene.method.name}”.")
        if undoable:
            self._commit(scene)
        else:
            self._enter(scene)

    def set_pencil(self, pencil: bool) -> None:
        """Keep the nodes and weights. Every pole starts at ∞."""
        if pencil != self.pencil:
            poles = [INFINITY] * (len(self.basis) - 1) if pencil else None
            self._commit(self._afresh(self.basis.nodes, self.basis.weights, poles))

    def adopt(
        self, nodes: ArrayLike, weights: ArrayLike, poles: ArrayLike | None, preset: str = ""
    ) -> None:
        """Start again from these points."""
        self._commit(replace(self._afresh(nodes, weights, poles), preset=preset))

    def set_method(self, method: Method) -> None:
        """Choose how to downdate. If a downdate is on show, it is done again that way."""
        if self.pencil and method.name not in Rationals.METHODS:
            raise InputError(f"Rational functions have no method “{method.name}”.")
        last, scene = self.operation, replace(self.scene, method=method)
        if last and last.kind == "downdate":
            again = (*scene.operations[:-1], replace(last, method=method))
            self._commit(replace(scene, operations=again, step=0), self.selected)
        else:
            self.scene = scene

    def add_node(self, z: complex, weight: complex | None = None) -> None:
        """By default it gets a typical weight, since presets scale theirs differently."""
        if weight is None:
            weight = float(np.sort(np.abs(self.basis.weights))[len(self.basis) // 2])
        self._commit(self._then(Operation("update", z, weight)))

    def remove_node(self, node: int, pole: int | None = None) -> None:
        """The pole in position `pole` goes with it, by default the last."""
        position = pole if self.pencil else None
        z, method = complex(self.basis.nodes[node]), self.scene.method
        self._commit(self._then(Operation("downdate", z, position=position, method=method)))

    def try_qr_step(self, node: int) -> None:
        """Show a QR step with this node as its shift. The basis stays as it is."""
        operation = Operation("qr_step", complex(self.basis.nodes[node]))
        self._commit(self._then(operation), Point("node", node))

    def place_pole(self, pole: complex) -> None:
        """Replace the selected pole, else the first at ∞, else the last."""
        if not self.pencil or len(self.basis) == 1:
            raise InputError("Poles need rational functions, and two nodes or more.")
        at_infinity = np.flatnonzero(np.isinf(self.basis.poles))
        position = int(at_infinity[0]) if at_infinity.size else len(self.basis) - 2
        if self.selected and self.selected.kind == "pole":
            position = self.selected.position
        self._commit(self._then(Operation("replace_pole", pole=pole, position=position)))

    def delete_pole(self, position: int) -> None:
        if np.isinf(self.basis.poles[position]):
            raise InputError(f"Pole {position + 1} is at ∞ already. A pole goes only with a node.")
        self._commit(self._then(Operation("replace_pole", position=position)))

    def move(
        self, point: Point, z: complex, weight: complex | None = None, *, done: bool = True
    ) -> None:
        """Move or reweight a point. A whole drag, up to the call with `done`, is undone at once."""
        origin = self._before_drag or self.scene
        self._before_drag = None if done else origin
        try:
            scene = self._moved(origin, point, z, weight)
            self._enter(scene, point)
        except InputError:
            if done:
                self._enter(origin, point)
            raise
        if done:
            self._remember(origin)

    def undo(self) -> None:
        if self._undo:
            present, self._before_drag = self.scene, None
            self._enter(self._undo[-1])
            self._undo.pop()
            self._redo.append(present)

    def redo(self) -> None:
        if self._redo:
            present, self._before_drag = self.scene, None
            self._enter(self._redo[-1])
            self._redo.pop()
            self._undo.append(present)

    def _moved(self, origin: Scene, point: Point, z: complex, weight: complex | None) -> Scene:
        """The scene after the move, at a step where the move can be seen."""
        if point.kind == "pole":
            scene = self._then(Operation("replace_pole", pole=z, position=point.position), origin)
        else:
            nodes, weights = self.basis.nodes.astype(complex), self.basis.weights.astype(complex)
            nodes[point.position] = z
            weights[point.position] = weights[point.position] if weight is None else weight
            scene = self._afresh(nodes, weights, self.basis.poles if self.pencil else None)
        length = len(self._replay(scene).chase)
        same_chase = point.kind == "node" and all(
            op.kind == "update" for op in origin.operations[-1:]
        )
        return replace(scene, step=min(origin.step, length) if same_chase else length)

    def _afresh(self, nodes: ArrayLike, weights: ArrayLike, poles: ArrayLike | None) -> Scene:
        method = self.scene.method
        if poles is not None and method.name not in Rationals.METHODS:
            method = Method()
        return Scene.of(nodes, weights, poles, method=method)

    def _then(self, operation: Operation, scene: Scene | None = None) -> Scene:
        scene = scene or self.scene
        earlier = tuple(one for one in scene.operations if one.kind != "qr_step")
        if len(earlier) >= MAX_OPERATIONS:  # forget the oldest history, by building afresh
            basis = self._replay(scene).basis
            scene = self._afresh(basis.nodes, basis.weights, basis.poles if self.pencil else None)
            earlier = ()
        return replace(scene, operations=(*earlier, operation), step=0, preset="")

    def _commit(self, scene: Scene, selected: Point | None = None) -> None:
        present = self._before_drag or self.scene
        self._enter(scene, selected)
        self._before_drag = None
        self._remember(present)

    def _remember(self, scene: Scene) -> None:
        self._undo.append(scene)
        self._redo.clear()

    def _enter(self, scene: Scene, selected: Point | None = None) -> None:
        outcome = self._replay(scene)
        kept = np.isin(outcome.basis.nodes, self.basis.nodes).sum()
        if scene.preset or kept < max(len(outcome.basis), len(self.basis)) - 1:
            self.fresh_starts += 1
        self.outcome = outcome
        self.scene = scene
        self.selected = selected
