"""The fit held by its values at n + 1 of the samples, for data that defeat a recurrence.

Rotations disturb each node by ε times the width of the data. That matters when the fit rests on
tight clusters or very light samples, or swings wildly between nodes. Lagrange's functions are
products of differences of x, so they lose nothing there. They cost O(n²) a sample, not O(n).
"""

from dataclasses import dataclass

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.fitting.positions import Positions
from explorer.fitting.samples import Samples, power_of_two
from explorer.kernels.compiled import compiled

_ENTRIES_AT_ONCE = 2**16


@dataclass(frozen=True)
class Lagrange:
    nodes: Positions
    poles: Positions
    values: Array
    radius: float

    def expand(self, x: Positions, order: int) -> Array:
        """The Taylor coefficients of t ↦ f(x + radius·t), a row for each x."""
        blocks = _blocks(len(x), len(self.nodes) * (order + 1))
        parts = [_cardinal(x[b], self.nodes, self.poles, order, self.radius) for b in blocks]
        return np.concatenate([part @ self.values for part in parts])


def lagrange_fit(samples: Samples, degree: int, poles: Positions, radius: float) -> Lagrange:
    """Least squares for the values. The choice of nodes keeps the normal equations well posed."""
    scale = power_of_two(np.abs(samples.y).max())
    dtype = np.result_type(samples.x.head, samples.y, poles.head)
    gram, moments = np.zeros((degree + 1, degree + 1), dtype), np.zeros(degree + 1, dtype)
    with np.errstate(all="ignore"):
        chosen = samples[_leja_order(samples, degree, poles)]
        for block in _blocks(len(samples), degree + 1):
            part = samples[block]
            L = _cardinal(part.x, chosen.x, poles, 0, radius)[:, 0]
            # Equation j is divided by its own node's mass, so that none underflows.
            ratios = np.minimum(part.w[:, None] / chosen.w, 1e150)
            weighted = (ratios * (ratios * L.conj())).T
            gram += weighted @ L
            moments += weighted @ (part.y / scale - L @ (chosen.y / scale))
    if not (np.isfinite(gram).all() and np.isfinite(moments).all()):
        raise InputError(f"x or the weights span too many orders of magnitude for degree {degree}")
    _eliminate(gram, moments)
    return Lagrange(chosen.x, poles, chosen.y + scale * moments, radius)


@compiled
def _eliminate(A: Array, b: Array) -> None:
    """Overwrite b with A⁻¹b, without pivoting, which would mix light equations into heavy ones."""
    for k in range(len(b)):
        for i in range(len(b)):
            if i != k:
                factor = A[i, k] / A[k, k]
                b[i] -= factor * b[k]
                for j in range(k, len(b)):
                    A[i, j] -= factor * A[k, j]
    for k in range(len(b)):
        b[k] /= A[k, k]


def _leja_order(samples: Samples, degree: int, poles: Positions) -> Array:
    """The rows that partial pivoting would take from the weighted Vandermonde matrix."""
    x, score = samples.x, np.log(samples.w)
    for k in range(len(poles)):
        score -= np.log(np.abs(x - poles[k]))
    chosen = np.empty(degree + 1, int)
    for k in range(degree + 1):
        chosen[k] = np.argmax(score)
        score += np.log(np.abs(x - x[chosen[k]]))
    return chosen


def _cardinal(x: Positions, nodes: Positions, poles: Positions, order: int, radius: float) -> Array:
    """[i, d, j] is Taylor coefficient d, at x[i], of the function that is 1 at node j only."""
    dtype = np.result_type(x.head, nodes.head, poles.head)
    L = np.zeros((len(x), order + 1, len(nodes)), dtype)
    with np.errstate(all="ignore"):
        differences = (
            x[:, None] - nodes,
            1 / (nodes - nodes[:, None]),
            1 / (x[:, None] - poles),
            nodes - poles[:, None],
        )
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


def _blocks(rows: int, entries_a_row: int) -> list[slice]:
    size = max(_ENTRIES_AT_ONCE // entries_a_row, 1)
    return [slice(start, start + size) for start in range(0, max(rows, 1), size)]
