"""The paper's five errors (sections 5 and 9)."""

from typing import NamedTuple

import numpy as np
import scipy.linalg

from explorer.arrays import Array, length
from explorer.tape.steps import State


class Errors(NamedTuple):
    """The five errors of sections 5 and 9. None stands for one that needs Q, where Q is unknown.

    Examples
    --------
    >>> from explorer import Polynomials
    >>> errors = Polynomials([0, 1, 2j], keep_q=False).errors()
    >>> errors.orthogonality is None, errors.node < 1e-14
    (True, True)
    """

    orthogonality: float | None
    """‖QᴴQ − I‖."""
    recurrence: float | None
    """‖ZQK − QH‖, relative to the larger of the two terms."""
    weight: float | None
    """‖ ‖w‖ Qe₁ − w ‖. It is absolute, so it scales with the weights."""
    node: float | None
    """The largest distance from a node to its eigenvalue. It is absolute too."""
    pole: float | None
    """The largest relative error in a pole; absolute for a pole at 0, and |k/h| for one at ∞."""


def errors(state: State) -> Errors:
    H, K, Q, nodes, weights = state.H, state.K, state.Q, state.nodes, state.weights
    if K is not None and np.array_equal(K, np.eye(*K.shape)):
        K = None
    if not all(A is None or np.isfinite(A).all() for A in (H, K, Q)):
        return Errors(*[np.inf] * 5)
    return Errors(
        None if Q is None else spectral_norm(Q.conj().T @ Q - np.eye(Q.shape[1])),
        None if Q is None or nodes is None else recurrence_error(H, K, Q, nodes),
        None if Q is None or weights is None else length(length(weights) * Q[:, 0] - weights),
        None if nodes is None else node_error(H, K, nodes),
        None if state.poles is None else pole_error(H, K, state.poles),
    )


def _stacked(A: Array) -> Array:
    """NumPy lets other threads run only for a result of over 500 numbers, so add zero matrices."""
    return np.stack([A] + [np.zeros_like(A)] * (500 // len(A) if len(A) > 125 else 0))


def spectral_norm(A: Array) -> float:
    return float(np.linalg.svd(_stacked(A), compute_uv=False)[0, 0])


def recurrence_error(H: Array, K: Array | None, Q: Array, nodes: Array) -> float:
    left, right = nodes[:, None] * (Q if K is None else Q @ K), Q @ H
    size = max(spectral_norm(left), spectral_norm(right))
    return spectral_norm(left - right) / size if size else 0.0


def node_error(H: Array, K: Array | None, nodes: Array) -> float:
    scale = float(np.abs(nodes).max()) or 1.0
    # An equivalence keeps K unitary, so that solving with it is safe, and far quicker than QZ.
    if K is None or np.allclose(K.conj().T @ K, np.eye(len(K)), rtol=0, atol=1e-6):
        A = H / scale if K is None else np.linalg.solve(K, H / scale)
        eigenvalues = np.linalg.eigvals(_stacked(A))[0]
    else:
        eigenvalues = scipy.linalg.eigvals(H / scale, K)
    if not np.isfinite(eigenvalues).all():
        return np.inf
    distances = np.abs(nodes[:, None] - scale * eigenvalues)
    partners = distances.argmin(axis=1)
    if len(set(partners)) < len(nodes):
        from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

        partners = linear_sum_assignment(distances)[1]
    return float(distances[np.arange(len(nodes)), partners].max())


def subdiagonal_poles(H: Array, K: Array) -> Array:
    h, k = np.diag(H, -1), np.diag(K, -1)
    with np.errstate(all="ignore"):
        return np.where(k != 0, h / k, np.where(h != 0, np.inf, np.nan))


def pole_error(H: Array, K: Array | None, poles: Array) -> float:
    h = np.diag(H, -1)
    k = np.zeros_like(h) if K is None else np.diag(K, -1)
    with np.errstate(all="ignore"):
        finite = np.abs(h - poles * k) / np.abs(k) / np.where(poles == 0, 1, np.abs(poles))
        each = np.where(np.isinf(poles), np.abs(k) / np.abs(h), finite)
    # Where both entries are zero, as in a bordered matrix, no pole is contradicted.
    return float(each[(h != 0) | (k != 0)].max(initial=0.0))


def bulge(A: Array) -> float:
    sizes = np.abs(A)
    return float(np.tril(sizes, -2).max() / (sizes.max() or 1))
