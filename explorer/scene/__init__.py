"""A scene: starting nodes, weights and poles, what was done to them, and the step in view.

Replaying it gives the same chase, bit for bit, even after methods that lose accuracy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.algorithms.basis import Basis
from explorer.algorithms.downdating import OPTIONS
from explorer.algorithms.polynomials import Polynomials
from explorer.algorithms.rationals import Rationals
from explorer.arrays import Array
from explorer.exceptions import InputError, collected_warnings
from explorer.notation import INFINITY
from explorer.tape import Chase

MAX_NODES = 600
MAX_OPERATIONS = 200
MAX_REFINEMENTS = 50  # and the largest batch

Points = tuple[complex, ...]


class Point(NamedTuple):
    """A node or a pole, by its place in its array."""

    kind: str  # "node" or "pole"
    position: int


@dataclass(frozen=True)
class Method:
    """A way to downdate. Options that do not apply to it are kept, and ignored."""

    name: str = "auto"
    steps: int = 1
    refinements: int = 1
    batch: int = 1
    first: str = "left"

    def __post_init__(self) -> None:
        if self.name not in Polynomials.METHODS:
            raise InputError(f"The method must be one of {', '.join(Polynomials.METHODS)}.")
        if self.first not in ("left", "right"):
            raise InputError("The option “first” must be left or right.")
        for option, most in (
            ("steps", 2),
            ("refinements", MAX_REFINEMENTS),
            ("batch", MAX_REFINEMENTS),
        ):
            value = getattr(self, option)
            if type(value) is not int or not 1 <= value <= most:
                raise InputError(f"The option “{option}” must be a whole number from 1 to {most}.")

    def options(self, pencil: bool) -> dict[str, Any]:
        """The options that apply."""
        return {key: getattr(self, key) for key in OPTIONS[self.name] if pencil or key != "first"}


@dataclass(frozen=True)
class Operation:
    """One call on a basis."""

    kind: str  # "update", "downdate", "replace_pole", or "qr_step", which keeps the basis
    node: complex = 0
    weight: complex = 1
    pole: complex = INFINITY  # that an update brings, or that replaces another
    position: int | None = None  # of the pole that goes; by default the last
    method: Method = Method()

    def arguments(self, basis: Basis) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """What to pass to the basis's method named `kind`."""
        pencil = isinstance(basis, Rationals)
        node, weight, pole = map(_narrow, (self.node, self.weight, self.pole))
        if not hasattr(basis, self.kind):
            raise InputError(f"{type(basis).__name__} have no operation {self.kind}.")
        if self.kind == "update":
            if len(basis) >= MAX_NODES:
                raise InputError(f"The page takes at most {MAX_NODES} nodes.")
            return (node, weight), {"pole": pole} if pencil else {}
        if self.kind == "qr_step":
            return (node,), {}
        options = {"method": self.method.name, **self.method.options(pencil)}
        if self.kind == "downdate" and (not pencil or len(basis) == 1):
            return (node,), options
        position = len(basis.poles) - 1 if self.position is None else self.position
        if not 0 <= position < len(basis.poles):
            raise InputError(f"There is no pole {position + 1} among {len(basis.poles)}.")
        old = _narrow(basis.poles[position])
        repeated = np.count_nonzero(basis.poles == old) > 1
        which = {"position": position} if repeated else {}
        if self.kind == "downdate":
            return (node,), {"pole": old, **which, **options}
        return (old, pole), which


@dataclass(frozen=True)
class Scene:
    nodes: Points
    weights: Points
    poles: Points | None = None  # None for polynomials
    operations: tuple[Operation, ...] = ()
    method: Method = Method()  # for the next downdate
    step: int = 0
    preset: str = ""  # its name, while the scene is still as the preset made it

    @classmethod
    def of(
        cls, nodes: ArrayLike, weights: ArrayLike, poles: ArrayLike | None = None, **rest: Any
    ) -> "Scene":
        """The scene of these arrays. Its chase adds the last node."""

        def points(values: ArrayLike) -> Points:
            return tuple(np.asarray(values, complex).tolist())

        return cls(points(nodes), points(weights), None if poles is None else points(poles), **rest)

    def after(self, count: int) -> "Scene":
        """The points and the first `count` operations, which are all that a replay depends on."""
        return Scene(self.nodes, self.weights, self.poles, self.operations[:count])

    def start(self) -> Basis:
        """The basis before any operation."""
        if len(self.nodes) > MAX_NODES:
            raise InputError(f"The page takes at most {MAX_NODES} nodes, not {len(self.nodes)}.")
        if self.poles is None:
            return Polynomials(as_array(self.nodes), as_array(self.weights))
        return Rationals(as_array(self.nodes), as_array(self.weights), poles=as_array(self.poles))


class Replayed(NamedTuple):
    """The basis and the chase that a scene gives."""

    basis: Basis
    chase: Chase
    warning: str = ""  # about the last operation
    damaged: bool = False  # whether any operation has warned


class Replayer:
    """Replays scenes. It remembers a few results, so one more operation costs only itself."""

    REMEMBERED = 4

    def __init__(self) -> None:
        self._known: dict[Scene, Replayed] = {}

    def __call__(self, scene: Scene, report: Callable[[float], object] | None = None) -> Replayed:
        """The scene's basis and chase. `report(fraction)` is called before each operation."""
        done, total = self._operations_known(scene), len(scene.operations)
        result = self._known.get(scene.after(done))
        if result is None:
            basis = scene.start()
            result = Replayed(basis, basis.chase)
        self._remember(scene.after(done), result)
        for count in range(done + 1, total + 1):
            if report:
                report(count / (total + 1))
            result = _apply(scene.operations[count - 1], result)
            self._remember(scene.after(count), result)
        return result

    def work(self, scene: Scene) -> int:
        """About how many matrix entries a replay would rotate: m² for each update or downdate."""
        done, m = self._operations_known(scene), len(scene.nodes)
        building = 0 if scene.after(done) in self._known else m**3 // 3
        return building + (len(scene.operations) - done) * (m + len(scene.operations)) ** 2

    def fork(self) -> "Replayer":
        """One that knows the same, for another thread."""
        twin = Replayer()
        twin._known = dict(self._known)
        return twin

    def _operations_known(self, scene: Scene) -> int:
        counts = range(len(scene.operations), 0, -1)
        return next((count for count in counts if scene.after(count) in self._known), 0)

    def _remember(self, scene: Scene, result: Replayed) -> None:
        self._known.pop(scene, None)
        self._known[scene] = result
        if len(self._known) > self.REMEMBERED:
            del self._known[next(iter(self._known))]


def _apply(operation: Operation, before: Replayed) -> Replayed:
    arguments, options = operation.arguments(before.basis)
    with collected_warnings() as caught:
        result = getattr(before.basis, operation.kind)(*arguments, **options)
    if isinstance(result, Chase):
        return Replayed(before.basis, result, "", before.damaged)
    warning = " ".join(caught)
    return Replayed(result, result.chase, warning, before.damaged or bool(warning))


def as_array(points: Points) -> Array:
    """Real if it can be, so that real scenes take the real kernels."""
    values = np.array(points, complex)
    return values if values.imag.any() else values.real.copy()


def _narrow(value: complex) -> complex | float:
    value = complex(value)
    return value if value.imag else value.real
