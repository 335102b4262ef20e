"""The numbers behind a basis, with no chase attached."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from explorer.algorithms import checks
from explorer.algorithms.accuracy import Accuracy
from explorer.arrays import Array, length, read_only
from explorer.kernels import Rotation, Sweep, compiled, store
from explorer.tape import State

_WITHOUT_H = "`diagonal` and `subdiagonal` give H, and the methods auto and twisted need no more"


class Bands(NamedTuple):
    """A real symmetric tridiagonal matrix, as its diagonal and subdiagonal."""

    a: Array
    b: Array

    def dense(self) -> Array:
        m = len(self.a)
        checks.size(m, dense=True, advice=_WITHOUT_H)
        H = np.zeros((m, m))
        H.flat[:: m + 1] = self.a
        H.flat[1 :: m + 1] = H.flat[m :: m + 1] = self.b
        return H


@compiled
def rotate_bands(a: Array, b: Array, sweep: Sweep, i: int, g: Rotation) -> None:
    """G T Gᵀ on the diagonal block at i, as a correction that keeps the trace. Records g."""
    store(sweep.left, i, g)
    store(sweep.right, i, g)
    gap = a[i + 1] - a[i]
    moved = g.s * (g.s * gap + 2 * g.c * b[i])
    b[i] = g.c * g.s * gap + (g.c - g.s) * (g.c + g.s) * b[i]
    a[i] += moved
    a[i + 1] -= moved


@dataclass(frozen=True, eq=False)
class Recurrence:
    """A solution of ZQK = QH. Polynomials have no K, and `Qh`, which is Qᴴ, is optional."""

    nodes: Array
    weights: Array
    poles: Array
    matrix: Array | Bands
    K: Array | None
    Qh: Array | None
    accuracy: Accuracy

    def __post_init__(self) -> None:
        for array in (self.nodes, self.weights, self.poles, self.matrix, self.K, self.Qh):
            if isinstance(array, np.ndarray):
                read_only(array)

    def __reduce__(self) -> tuple[Any, ...]:  # so that copies are read-only too
        return Recurrence, tuple(getattr(self, field.name) for field in fields(self))

    @property
    def pencil(self) -> bool:
        return self.K is not None

    @cached_property
    def scale(self) -> float:
        """‖H‖. K is unitary and H K⁻¹ normal, so this is the largest node."""
        return float(np.abs(self.nodes).max()) or 1.0

    def band(self, k: int) -> Array:
        """The diagonal of H for k = 0, and its subdiagonal for k = −1."""
        H = self.matrix
        return read_only((H[-k] if isinstance(H, Bands) else H.diagonal(k)).copy())

    @cached_property
    def H(self) -> Array:
        return read_only(self.matrix.dense()) if isinstance(self.matrix, Bands) else self.matrix

    @cached_property
    def Q(self) -> Array | None:
        return None if self.Qh is None else read_only(self.Qh.conj().T)

    def state(self) -> State:
        vector = np.zeros(len(self.nodes))
        vector[0] = length(self.weights)
        return State(
            self.H, self.K, self.Q, self.nodes, self.weights, self.poles, read_only(vector)
        )
