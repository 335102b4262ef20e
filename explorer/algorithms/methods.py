"""The ways to isolate a node in the top left corner, where `downdating` then drops it.

A method sweeps over a `Workspace`, and tells the tape what it did.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from explorer.algorithms import hessenberg, pencil, tridiagonal
from explorer.algorithms.eigenvector import NullVector, Solver, fold
from explorer.algorithms.evaluation import direction
from explorer.algorithms.twisted import twisted_rotations
from explorer.algorithms.updating import as_pair
from explorer.algorithms.workspace import Workspace
from explorer.arrays import EPS, Array, length
from explorer.kernels.rotations import identities
from explorer.tape import Condition, narration


class Options(NamedTuple):
    steps: int = 1
    refinements: int = 1
    batch: int = 1
    first: str = "left"


@dataclass
class Attempt:
    """One method's try at removing z. `bulges` is what it has zeroed so far, relative to ‖H‖."""

    work: Workspace
    z: Any
    nodes: Array
    scale: float
    options: Options
    bulges: float = 0.0
    conditions: list[Condition] = field(default_factory=list)

    @property
    def unit(self) -> float:
        """A power of two near ‖H‖, so that dividing by it is exact."""
        return float(np.exp2(np.round(np.log2(self.scale))))

    def shifted(self) -> Array:
        """H − zK in that unit."""
        H, K = self.work.H, self.work.K
        A = H - self.z * K if K is not None else H.copy()
        if K is None:
            A.flat[:: len(A) + 1] -= self.z
        A *= 1 / self.unit
        return A


def explicit(attempt: Attempt) -> None:
    """Factor H − zI = RQ, and form QR + zI (section 4.1)."""
    work, H = attempt.work, attempt.work.H
    for sweep in range(attempt.options.steps):
        H.flat[:: len(H) + 1] -= attempt.z
        G = hessenberg.factor_rq(H)
        hessenberg.rotate_all_rows(H, G)
        H.flat[:: len(H) + 1] += attempt.z
        work.rotated_up(G)
        work.tape.tell(narration.explicit, G, sweep > 0)


def implicit(attempt: Attempt) -> None:
    """Bring z in at the bottom, and chase the bulge up (section 4.2)."""
    work = attempt.work
    for sweep in range(attempt.options.steps):
        if work.banded:
            G = np.empty((len(work.H.b), 2))
            tridiagonal.chase_up(work.H.a, work.H.b, G, attempt.z)
        else:
            G = hessenberg.chase_up(work.H, attempt.z)
        work.rotated_up(G)
        work.tape.tell(narration.chase_up, G, attempt.z, sweep > 0)


def implicit_pencil(attempt: Attempt) -> None:
    """Make z the last pole, swap it to the top, and release it there (section 8.1)."""
    work = attempt.work
    for sweep in range(attempt.options.steps):
        L, R = pencil.raise_pole(work.H, work.K, *as_pair(attempt.z, work.dtype), 0)
        pencil.release_top(work.H, work.K, L, attempt.scale)
        work.rotated_up(L)
        work.tape.tell(narration.rise, L, R, 0, attempt.z, "shift", sweep > 0)
        work.tape.tell(narration.release, L, sweep > 0)


def twisted(attempt: Attempt) -> None:
    """Factor below a twist, and follow the eigenvector above it (docs/twisted.md)."""
    work = attempt.work
    R, twist, x = twisted_rotations(attempt.shifted())
    L = None
    if work.K is None:
        attempt.bulges = hessenberg.similarity(work.H, R) / attempt.scale
    else:
        L, from_h, from_k = pencil.follow_columns(work.H, work.K, R, attempt.scale)
        attempt.bulges = np.hypot(from_h / attempt.scale, from_k)
    work.rotated_up(R if L is None else L)
    work.tape.tell(narration.twisted, L, R, twist, x)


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
        return self.accept(self.null.sharpen(x, self.trailing_bound))

    def accept(self, x: Array) -> Array:
        self._report("trailing entries", self.null.trailing_error(x), self.trailing_bound)
        return x

    def announce(self, x: Array, origin: str) -> None:
        name = f"{self.side} eigenvector".strip()
        residual = length(self.null.residual(x)) * self.attempt.unit
        text = f"The {name} comes from {origin}, and has a residual of {residual:.1e}."
        self.attempt.work.tape.tell(narration.found, x, f"finding the {name}", text)

    def _report(self, name: str, value: float, bound: float) -> None:
        unit = self.attempt.unit
        self.attempt.conditions.append(
            Condition(f"{self.side} {name}".strip(), value * unit, bound * unit)
        )


_EVALUATED = "the basis functions at z and inverse iteration"


def eigenvector(attempt: Attempt) -> None:
    """Compute the eigenvector, and fold it into e₁ by a similarity (section 4.3)."""
    work, search = attempt.work, _Search(attempt)
    x = search.sharpen(search.refine(search.evaluate()))
    search.announce(x, _EVALUATED)
    G = fold(x)
    attempt.bulges = hessenberg.similarity(work.H, G) / attempt.scale
    work.rotated_up(G)
    work.tape.tell(narration.fold_similarity, G)


def eigenvector_pencil(attempt: Attempt) -> None:
    """Fold the left eigenvector by the rows, and the right one by the columns (section 8.2)."""
    work, tape = attempt.work, attempt.work.tape
    left = _Search(attempt, "left")
    r = left.refine(left.evaluate())
    if attempt.options.first == "left":
        r = left.sharpen(r)
        left.announce(r, _EVALUATED)
        L, pending = fold(r), identities(work.H)
        hessenberg.rotate_all_rows(work.H, L)
        hessenberg.rotate_all_rows(work.K, L)
        tape.tell(narration.fold_side, L, True)
        right = _Search(attempt, "right", subdiagonals=2)
        e0 = np.eye(1, len(r), dtype=r.dtype)[0]
        s = right.sharpen(right.refine(Solver(right.null.A, 2)(e0)))
        right.announce(s, "a solve with the rotated pencil")
        R = fold(s)
        tape.tell(narration.fold_side, R, False)
    else:
        right = _Search(attempt, "right")
        s = right.sharpen(right.refine(Solver(right.null.A, 1)(r)))
        right.announce(s, "a solve with the left one")
        R = fold(s)
        tape.tell(narration.fold_side, R, False)
        # Taking r from s makes the two sets of rotations agree, so that errors do not grow.
        r = work.K @ s
        r = left.accept(r / length(r))
        left.announce(r, "the right one, as K times it")
        L = pending = fold(r)
        tape.tell(narration.fold_side, L, True)
    from_h, from_k = (pencil.equivalence(A, pending, R) for A in (work.H, work.K))
    attempt.bulges = np.hypot(from_h / attempt.scale, from_k)
    work.rotated_up(L)


Method = Callable[[Attempt], None]
FOR_MATRICES: dict[str, Method] = {
    "explicit": explicit,
    "implicit": implicit,
    "eigenvector": eigenvector,
    "twisted": twisted,
}
FOR_PENCILS: dict[str, Method] = {
    "implicit": implicit_pencil,
    "eigenvector": eigenvector_pencil,
    "twisted": twisted,
}
