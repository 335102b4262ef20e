"""The eigenvector method, for a matrix (section 4.3) and for a pencil (section 8.2).

Its first two steps, which compute the eigenvector, are in `inverse_iteration`. The third folds
that vector into e₀ by rotations, and applies them.
"""

import math

import numpy as np

from explorer.algorithms.attempt import Attempt
from explorer.algorithms.evaluation import direction
from explorer.algorithms.explicit import multiply_rows
from explorer.algorithms.inverse_iteration import NullVector, Solver
from explorer.arrays import EPS, Array, length
from explorer.kernels import (
    Rotation,
    Rotations,
    Sweep,
    compiled,
    givens,
    identities,
    record_bulge,
    rotate_columns,
    rotate_rows,
    rotation_at,
    store,
    upward,
)
from explorer.tape import Condition, narration

_EVALUATED = "the basis functions at z and inverse iteration"


def eigenvector(attempt: Attempt) -> None:
    """Compute the eigenvector, and fold it into e₀ by a similarity."""
    work, search = attempt.work, _Search(attempt)
    x = search.sharpen(search.refine(search.evaluate()))
    search.announce(x, _EVALUATED)
    sweep, bulges = similarity(work.H, fold(x))
    attempt.bulges = bulges / attempt.scale
    work.follow(sweep)
    work.tell(narration.fold_similarity, sweep, attempt.scale, attempt.coupling())


def eigenvector_pencil(attempt: Attempt) -> None:
    """Fold the left eigenvector by the rows, and the right one by the columns."""
    work, left = attempt.work, _Search(attempt, "left")
    r = left.refine(left.evaluate())
    if attempt.options.first == "left":
        r = left.sharpen(r)
        left.announce(r, _EVALUATED)
        L, rows = fold(r), upward(r, 0)
        multiply_rows(work.H, rows, L)
        multiply_rows(work.K, rows, L)
        work.follow(rows)
        work.tell(narration.fold_side, L, "left")
        right = _Search(attempt, "right", subdiagonals=2)
        e0 = np.eye(1, len(r), dtype=r.dtype)[0]
        s = right.sharpen(right.refine(Solver(right.null.A, 2)(e0)))
        right.announce(s, "a solve with the rotated pencil")
        L, R = identities(r), fold(s)
        work.tell(narration.fold_side, R, "right")
    else:
        right = _Search(attempt, "right")
        s = right.sharpen(right.refine(Solver(right.null.A, 1)(r)))
        right.announce(s, "a solve with the left one")
        R = fold(s)
        work.tell(narration.fold_side, R, "right")
        # Taking r from s makes the two sets of rotations agree, so that errors do not grow.
        r = work.K @ s
        r = left.accept(r / length(r))
        left.announce(r, "the right one, as K times it")
        L = fold(r)
        work.tell(narration.fold_side, L, "left")
    (sweep, from_h), (_, from_k) = (equivalence(A, L, R) for A in (work.H, work.K))
    attempt.bulges = math.hypot(from_h / attempt.scale, from_k)
    if attempt.options.first == "right":
        work.follow(sweep)


@compiled
def fold(x: Array) -> Rotations:
    """The rotations, from the bottom, that turn x into a multiple of e₀."""
    G, tail = identities(x), x[-1]
    for i in range(len(x) - 2, -1, -1):
        c, s, tail = givens(x[i], tail)
        store(G, i, Rotation(c, s))
    return G


@compiled
def similarity(H: Array, G: Rotations) -> tuple[Sweep, float]:
    """Apply given rotations from the bottom. Also returns the size of the bulges left behind."""
    sweep, discarded = upward(H[0], 0), 0.0
    for i in range(len(H) - 2, -1, -1):
        g = rotation_at(G, i)
        if i + 2 < len(H):
            record_bulge(sweep, i, H[i + 2, i], 0.0)
        rotate_columns(H, sweep, i, g)
        discarded = drop_bulge(H, i, discarded)
        rotate_rows(H, sweep, i, g)
    return sweep, discarded


@compiled
def equivalence(A: Array, L: Rotations, R: Rotations) -> tuple[Sweep, float]:
    """The same for one matrix of a pencil, whose rows take L and whose columns take R."""
    sweep, discarded = upward(A[0], 0), 0.0
    for i in range(len(A) - 2, -1, -1):
        rotate_columns(A, sweep, i, rotation_at(R, i))
        if i + 2 < len(A):
            rotate_rows(A, sweep, i + 1, rotation_at(L, i + 1))
        discarded = drop_bulge(A, i, discarded)
    rotate_rows(A, sweep, 0, rotation_at(L, 0))
    return sweep, discarded


@compiled
def drop_bulge(A: Array, j: int, so_far: float) -> float:
    """Zero what is left of the bulge in column j, and add it to the 2-norm `so_far`."""
    if j + 2 < len(A):
        so_far = math.hypot(so_far, abs(A[j + 2, j]))
        A[j + 2, j] = 0
    return so_far


class _Search:
    """The first two steps of the eigenvector method on one side, with the paper's conditions."""

    def __init__(self, attempt: Attempt, side: str = "", subdiagonals: int = 1) -> None:
        self.attempt, self.side = attempt, side
        self.null = NullVector(attempt.shifted(), side == "left", not side, subdiagonals)
        # All the norms follow from the nodes, since K is unitary and H K⁻¹ normal.
        nodes, unit = attempt.nodes, attempt.unit
        self.bound = 3 * EPS * float(np.abs(nodes - attempt.z).max()) / unit
        self.trailing_bound = EPS * min(length(nodes), len(nodes) ** 0.5 if side else np.inf) / unit

    def evaluate(self) -> Array:
        """The conjugated basis functions at z, which are the left eigenvector."""
        x = direction(self.attempt.work.H, self.attempt.work.K, self.attempt.z).conj()
        return x if np.isfinite(x).all() else np.full_like(x, len(x) ** -0.5)

    def refine(self, x: Array) -> Array:
        options = self.attempt.options
        x = self.null.refine(x, self.bound, options.refinements, options.batch)
        self._report("residual", length(self.null.residual(x)), self.bound)
        return x

    def sharpen(self, x: Array) -> Array:
        return self.accept(self.null.sharpen(x, self.trailing_bound, self.attempt.options.rounds))

    def accept(self, x: Array) -> Array:
        self._report("trailing entries", self.null.trailing_error(x), self.trailing_bound)
        return x

    def announce(self, x: Array, origin: str) -> None:
        name = f"{self.side} eigenvector".strip()
        residual = length(self.null.residual(x)) * self.attempt.unit
        text = f"The {name} comes from {origin}, and has a residual of {residual:.1e}."
        self.attempt.work.tell(narration.found, x, f"finding the {name}", text)

    def _report(self, name: str, value: float, bound: float) -> None:
        unit = self.attempt.unit
        self.attempt.conditions.append(
            Condition(f"{self.side} {name}".strip(), value * unit, bound * unit)
        )
