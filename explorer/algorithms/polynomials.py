"""Orthonormal polynomials of a discrete inner product."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.algorithms import checks, downdating, updating
from explorer.algorithms.basis import Basis, inner_product, still
from explorer.algorithms.methods import FOR_MATRICES, Options
from explorer.algorithms.recurrence import Bands, Recurrence
from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.tape import Chase

MATRIX_TOLERANCE = 1e-9  # between a given H and that of its nodes, relative to the largest node


class Polynomials(Basis):
    """The polynomials that are orthonormal for ⟨f, g⟩ = Σ |wᵢ|² f(zᵢ) conj(g(zᵢ)).

    Their recurrence is a Hessenberg matrix H with a positive subdiagonal, such that ZQ = QH and
    Qe₁ = w/‖w‖ (Van Barel, Van Buggenhout and Vandebril, problem 2.1). Weights default to 1.
    `keep_q=False` spares the work of Q, and makes every operation on real nodes O(m).
    """

    METHODS = ("auto", *FOR_MATRICES)
    __slots__ = ()

    def __init__(
        self, nodes: ArrayLike, weights: ArrayLike | None = None, *, keep_q: bool = True
    ) -> None:
        self._construct(*inner_product(nodes, weights, dense=keep_q), None, keep_q)

    @classmethod
    def from_matrix(
        cls,
        H: ArrayLike,
        nodes: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        keep_q: bool = True,
        Q: ArrayLike | None = None,
    ) -> Self:
        """Start from an H that you have, kept as it is, and from your Q if you give one.

        Both are checked against a rebuild from the nodes, which also supplies a missing Q.
        """
        nodes, weights = inner_product(nodes, weights, dense=True)
        H = _square(H, "H", len(nodes))
        _check_form(H)
        built = updating.build(nodes, weights, np.full(len(nodes) - 1, np.inf), False, keep_q)
        _check_against(H, built.H, "H", built.scale)
        Qh = built.Qh
        if Q is not None and built.Q is not None:
            Q = _square(Q, "Q", len(nodes))
            _check_against(Q, built.Q, "Q", 1)
            Qh = np.ascontiguousarray(Q.conj().T)
        matrix: Array | Bands = np.ascontiguousarray(H, np.result_type(H, nodes))
        if np.isrealobj(matrix) and np.array_equal(H, H.T):
            matrix = Bands(H.diagonal().copy(), H.diagonal(-1).copy())
        recurrence = Recurrence(nodes, weights, built.poles, matrix, None, Qh)
        return cls._of(recurrence, still(recurrence, "A given matrix"))

    def update(self, z: complex, weight: complex = 1) -> Self:
        """The basis with the node z appended."""
        return self._update(z, weight, np.inf)

    def downdate(
        self,
        z: complex,
        *,
        method: str = "auto",
        steps: int = 1,
        refinements: int = 1,
        batch: int = 1,
        first: str | None = None,
    ) -> Self:
        """The basis without the node z.

        "auto" is right to rounding error. "explicit" and "implicit" take `steps`, 1 or 2, and
        "eigenvector" takes `refinements` and `batch`, the paper's n_IR and b. These three and
        "twisted" warn with `AccuracyWarning` when they discard more than rounding error.
        """
        if first is not None:
            raise InputError("first applies only to the eigenvector method of rational functions")
        options = Options(steps, refinements, batch)
        return self._downdate(self._node_to_remove(z), len(self) - 2, method, options)

    def qr_step(self, z: complex) -> Chase:
        """The wrong way to remove z: it deflates the node, and ruins the weight vector."""
        return downdating.qr_step(self._recurrence, self._node_to_remove(z))


def _square(A: ArrayLike, name: str, m: int) -> Array:
    A = checks.tidy(checks.numeric(A, f"entries of {name}"))
    if A.shape != (m, m):
        raise InputError(f"{name} must be {m} by {m} for {m} nodes, not of shape {A.shape}")
    for i, j in np.argwhere(~np.isfinite(A))[:1]:
        raise InputError(f"{name}[{i}, {j}] is not finite")
    return A


def _check_against(given: Array, built: Array, name: str, scale: float) -> None:
    errors = np.abs(given - built)
    if errors.max() > MATRIX_TOLERANCE * scale:
        i, j = map(int, np.unravel_index(errors.argmax(), errors.shape))
        raise InputError(
            f"{name} does not belong to these nodes and weights: {name}[{i}, {j}] is "
            f"{checks.spell(given[i, j], 12)}, and they give {checks.spell(built[i, j], 12)}"
        )


def _check_form(H: Array) -> None:
    for i, j in np.argwhere(np.tril(H, -2))[:1]:
        raise InputError(
            f"H is not Hessenberg: H[{i}, {j}] is {checks.spell(H[i, j])}, below the subdiagonal. "
            "If that is rounding error, pass numpy.triu(H, -1)"
        )
    below = H.diagonal(-1)
    for i in np.flatnonzero(~(np.abs(below.imag) < MATRIX_TOLERANCE * below.real))[:1]:
        raise InputError(
            f"the subdiagonal of H must be positive, but H[{i + 1}, {i}] is "
            f"{checks.spell(below[i])}: scale H by a diagonal of phases first"
        )
