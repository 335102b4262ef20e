"""The fit held by its values at n + 1 of the samples, for data that defeat a recurrence.

Rotations disturb each node by ε times the width of the data. That matters when the fit rests on
tight clusters or very light samples, or swings wildly between nodes. Lagrange's functions are
products of differences of x, so they lose nothing there. They cost O(n²) a sample, not O(n).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.fitting.positions import Positions
from explorer.fitting.samples import Samples, blocks, row_norms
from explorer.kernels.compiled import compiled


@dataclass(frozen=True)
class Lagrange:
    """f = Σ values[j]·Lⱼ, where Lⱼ has these poles, is 1 at node j and is 0 at the others."""

    nodes: Samples
    poles: Positions
    values: Array  # a column for each series
    radius: float
    gram: Array  # of the functions Lⱼ / wⱼ

    def expand(self, x: Positions, order: int) -> Array:
        """[i, d, j] is Taylor coefficient d of t ↦ f(x[i] + radius·t), for series j."""
        with np.errstate(all="ignore"):
            return np.concatenate([L @ self.values for L in self._functions(x, order)])

    def sensitivity(self, x: Positions, order: int) -> Array:
        """The standard deviation of Taylor coefficient `order`, if that of each w·y is 1."""
        squares, vectors = np.linalg.eigh(self.gram)
        orthonormal = vectors / np.sqrt(squares.clip(1))  # the nodes alone give the identity
        scaled = (L[:, order] / self.nodes.w for L in self._functions(x, order))
        return np.concatenate([row_norms(L @ orthonormal) for L in scaled])

    def residues(self) -> Array:
        """A row for each pole. They must be simple."""
        return cardinal(self.poles, self.nodes.x, self.poles, residues=True)[:, 0] @ self.values

    def _functions(self, x: Positions, order: int) -> Iterator[Array]:
        for block in blocks(len(x), len(self.nodes) * (order + 1)):
            yield cardinal(x[block], self.nodes.x, self.poles, order, self.radius)


def lagrange_fit(samples: Samples, degree: int, poles: Positions, radius: float) -> Lagrange:
    """Least squares for the values. The choice of nodes keeps the normal equations well posed."""
    scale, n = samples.y_scale(), degree + 1
    dtype = np.result_type(samples.x.head, samples.y, poles.head)
    gram, equations = np.zeros((2, n, n), dtype)
    moments = np.zeros((n, len(scale)), dtype)
    with np.errstate(all="ignore"):
        chosen = samples[leja_order(samples, degree, poles)]
        for block in blocks(len(samples), n):
            part = samples[block]
            L = cardinal(part.x, chosen.x, poles)[:, 0]
            # Equation j is divided by its own node's mass, so that none underflows.
            ratios = np.minimum(part.w[:, None] / chosen.w, 1e150)
            balanced = ratios * L
            weighted = (ratios * balanced.conj()).T
            gram += balanced.conj().T @ balanced
            equations += weighted @ L
            moments += weighted @ (part.y / scale - L @ (chosen.y / scale))
        _eliminate(equations, moments)
        values = chosen.y + scale * moments
    if not (np.isfinite(equations).all() and np.isfinite(values).all()):
        raise InputError(f"the samples span too many orders of magnitude for degree {degree}")
    return Lagrange(chosen, poles, values, radius, gram)


@compiled
def _eliminate(A: Array, b: Array) -> None:
    """Overwrite b with A⁻¹b, without pivoting, which would mix light equations into heavy ones."""
    for k in range(len(b)):
        for i in range(len(b)):
            if i != k:
                factor = A[i, k] / A[k, k]
                for j in range(b.shape[1]):
                    b[i, j] -= factor * b[k, j]
                for j in range(k, len(b)):
                    A[i, j] -= factor * A[k, j]
    for k in range(len(b)):
        for j in range(b.shape[1]):
            b[k, j] /= A[k, k]


def leja_order(samples: Samples, degree: int, poles: Positions) -> Array:
    """The rows that partial pivoting would take from the weighted Vandermonde matrix."""
    x, score = samples.x, np.log(samples.w)
    for k in range(len(poles)):
        score -= np.log(np.abs(x - poles[k]))
    chosen = np.empty(degree + 1, int)
    for k in range(degree + 1):
        chosen[k] = np.argmax(score)
        score += np.log(np.abs(x - x[chosen[k]]))
    return chosen


def cardinal(
    x: Positions,
    nodes: Positions,
    poles: Positions,
    order: int = 0,
    radius: float = 1.0,
    residues: bool = False,
) -> Array:
    """[i, d, j] is Taylor coefficient d, at x[i], of the function that is 1 at node j only.

    With `residues`, x are the poles, and each goes without its own factor 1/(x − ξ).
    """
    dtype = np.result_type(x.head, nodes.head, poles.head)
    L = np.zeros((len(x), order + 1, len(nodes)), dtype)
    with np.errstate(all="ignore"):
        differences = (
            x[:, None] - nodes,
            1 / (nodes - nodes[:, None]),
            1 / (x[:, None] - poles),
            nodes - poles[:, None],
        )
    if residues:
        np.fill_diagonal(differences[2], 1)
    _multiply_out(L, radius, *(np.ascontiguousarray(array, dtype) for array in differences))
    return L


@compiled
def _multiply_out(
    L: Array, radius: float, to_nodes: Array, per_gap: Array, per_pole: Array, from_poles: Array
) -> None:
    """Function j is the product of (x − xₖ)/(xⱼ − xₖ) for k ≠ j, and of (xⱼ − ξₖ)/(x − ξₖ)."""
    points, terms, n = L.shape
    for i in range(points):
        for j in range(n):
            L[i, 0, j] = 1
        for k in range(n):
            for d in range(terms - 1, -1, -1):
                row, lower, own = L[i, d], L[i, max(d - 1, 0)], L[i, d, k]
                distance = to_nodes[i, k]
                for j in range(n):
                    row[j] *= distance * per_gap[k, j]
                for j in range(n if d else 0):
                    row[j] += lower[j] * (radius * per_gap[k, j])
                row[k] = own
            for d in range(terms if k < len(from_poles) else 0):
                for j in range(n):
                    L[i, d, j] *= from_poles[k, j] * per_pole[i, k]
                    L[i, d, j] -= L[i, d - 1, j] * (radius * per_pole[i, k]) if d else 0.0
