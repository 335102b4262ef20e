"""The orthonormal functions before and after a chase, and which of them a column of Q is."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from explorer.algorithms.polynomials import Polynomials
from explorer.algorithms.rationals import Rationals
from explorer.arrays import Array, length
from explorer.notation import format_number
from explorer.tape import Frame

MOST_REBUILT = 600  # nodes, where a method has failed and the right functions must be found anew
TOLERANCE = 1e-7  # between two unit columns that count as the same function

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")

Status = Literal["old", "new", "alone", "mixed", "wrong", "gone"]


class Function(NamedTuple):
    """A rational function, by its finite zeros and poles and its value at one point."""

    zeros: Array
    poles: Array
    point: complex
    value: complex

    def __call__(self, z: ArrayLike) -> Array:
        z = np.asarray(z)[..., None]
        with np.errstate(all="ignore"):
            above, below = (((z - r) / (self.point - r)).prod(-1) for r in (self.zeros, self.poles))
            return self.value * above / below


class Leading(NamedTuple):
    """The leading orthonormal functions of the inner product before or after the chase."""

    rows: Array  # its nodes, among those of frame 0
    Q: Array
    functions: list[Function]
    shift: int  # function k belongs in place k + shift
    first: int  # and is number k + first in Functions.functions


def leading(frame: Frame, pencil: bool, rows: Array, border: int, count: int) -> Leading:
    """The first `count` functions in a frame, behind its `border` first rows and columns."""
    m = len(frame.nodes) - border
    count, block = min(count, m), slice(border, border + min(count, m))
    nodes, weights = frame.nodes[:m], frame.weights[:m]
    H, Q = frame.H[block, block], frame.Q[:m, block]
    K = frame.K[block, block] if pencil else np.eye(count)
    if m <= MOST_REBUILT and not _belong_together(H, K, Q, nodes, weights):
        poles = frame.poles[: m - 1]
        right = Rationals(nodes, weights, poles=poles) if pencil else Polynomials(nodes, weights)
        assert right.Q is not None
        H, K, Q = right.H[:count, :count], right.K[:count, :count], right.Q[:, :count]
    functions = []
    for k in range(count):
        largest = np.abs(Q[:, k]).argmax()  # far from every zero, in the sense that matters
        poles = frame.poles[:k]
        value = Q[largest, k] / weights[largest]
        zeros = _eigenvalues(H[:k, :k], K[:k, :k] if pencil else None)
        functions.append(Function(zeros, poles[np.isfinite(poles)], nodes[largest], value))
    return Leading(rows, Q, functions, border, 0)


def _belong_together(H: Array, K: Array, Q: Array, nodes: Array, weights: Array) -> bool:
    """Whether the columns of Q are orthonormal, start with the weights and obey the recurrence."""
    H, K = (np.triu(A, -1)[:, :-1] for A in (H, K))
    errors = (
        (nodes[:, None] * (Q @ K) - Q @ H) / (np.abs(nodes).max() or 1),
        Q.conj().T @ Q - np.eye(len(H)),
        Q[:, 0] - weights / length(weights),
    )
    return all(np.abs(error).max(initial=0) < TOLERANCE / 10 for error in errors)


def _eigenvalues(H: Array, K: Array | None) -> Array:
    if not len(H):
        return np.zeros(0)
    values = np.linalg.eigvals(H) if K is None else scipy.linalg.eigvals(H, K, check_finite=False)
    return values[np.isfinite(values)]


@dataclass(frozen=True)
class Namer:
    """Says what a column is. `new` is None where the chase keeps its nodes and poles."""

    old: Leading
    new: Leading | None
    letter: str
    moving: int | None
    adds: bool

    def describe(
        self, q: Array, place: int, dropped: int, last: bool
    ) -> tuple[Status, str, str, dict[int, complex]]:
        if place < dropped:
            return "gone", "", "dropped", {}
        for basis in (self.new, self.old):
            if basis is None or not 0 <= (k := place - basis.shift) < len(basis.functions):
                continue
            factor, distance = _match(q, basis, k)
            if distance < TOLERANCE:
                return *self._known(basis, k, factor), {basis.first + k: factor}
        if self.moving is not None and length(np.delete(q, self.moving)) < TOLERANCE:
            which = "new" if self.adds else "leaving"
            return "alone", "δ", f"the {which} node alone", {}
        terms = self._expansion(q)
        if self.new is None:
            return "mixed", f"f{subscript(place + 1)}", f"a mixture, in column {place + 1}", terms
        if (k := place - self.new.shift) < 0:
            return "mixed", "→δ", "a mixture that should be the leaving node alone", terms
        goal = self.letter + subscript(k)
        if last:
            miss = format_number(_match(q, self.new, k)[1], 1)
            return "wrong", f"≠{goal}", f"misses {goal} by {miss}", terms
        return "mixed", f"→{goal}", f"a mixture, on its way to {goal}", terms

    def _known(self, basis: Leading, k: int, factor: complex) -> tuple[Status, str, str]:
        name = self.letter + subscript(k)
        is_old = basis is self.old and self.new is not None
        name = f"old {name}" if is_old else name
        note = "" if is_old or self.new is None else "finished"
        if abs(factor + 1) < 1e-6:
            name, note = f"−{name}", note and "finished but for its sign"
        elif abs(factor - 1) > 1e-6:
            name, note = f"ω{subscript(k)} {name}", note and "finished but for a phase ω"
        return "old" if is_old else "new", name, note

    def _expansion(self, q: Array) -> dict[int, complex]:
        """The combination of lowest degree that takes these values, on the nodes of its basis."""
        found = []
        for basis in sorted(filter(None, (self.old, self.new)), key=lambda one: len(one.rows)):
            factors = basis.Q.conj().T @ q[basis.rows]
            if length(q[basis.rows] - basis.Q @ factors) < TOLERANCE:
                used = np.flatnonzero(np.abs(factors) > 1e-13)
                found.append({basis.first + int(k): complex(factors[k]) for k in used})
        return min(found, key=len, default={})


def _match(q: Array, basis: Leading, k: int) -> tuple[complex, float]:
    """The number of modulus 1 that takes function k nearest to q, and the distance that is left."""
    product = complex(np.vdot(basis.Q[:, k], q[basis.rows]))
    factor = product / abs(product) if product else 1
    gap = q.astype(complex)
    gap[basis.rows] -= factor * basis.Q[:, k]
    return factor, length(gap)


def subscript(k: int) -> str:
    return str(k).translate(_SUBSCRIPTS)
