"""The fit held by its values at n + 1 of the samples, for data that defeat a recurrence.

Rotations disturb each node by ε times the width of the data. That matters when the fit rests on
tight clusters or very light samples, or swings wildly between nodes. Lagrange's functions are
products of differences of x, so they lose nothing there. They cost O(n²) a sample, not O(n).
"""

from dataclasses import dataclass

import numpy as np

from explorer.algorithms.compiled import Array
from explorer.algorithms.exceptions import InputError
from explorer.algorithms.fitting.positions import Positions
from explorer.algorithms.fitting.samples import Samples, power_of_two

_ENTRIES_AT_ONCE = 2**16


@dataclass(frozen=True)
class Lagrange:
    nodes: Positions
    poles: Positions
    values: Array
    reach: float

    def expand(self, x: Positions, order: int) -> Array:
        """The Taylor coefficients of t ↦ f(x + reach·t), a row for each x."""
        blocks = _blocks(len(x), len(self.nodes) * (order + 1))
        parts = [_cardinal(x[b], self.nodes, self.poles, order, self.reach) for b in blocks]
        return np.concatenate([(part @ self.values).T for part in parts])


def lagrange_fit(samples: Samples, degree: int, poles: Positions, reach: float) -> Lagrange:
    """Least squares for the values. The choice of nodes keeps the normal equations well posed."""
    scale = power_of_two(np.abs(samples.y).max())
    gram, moments = 0.0, 0.0
    with np.errstate(all="ignore"):
        chosen = samples[_leja_order(samples, degree, poles)]
        for block in _blocks(len(samples), degree + 1):
            part = samples[block]
            L = _cardinal(part.x, chosen.x, poles, 0, reach)[0]
            # Equation j is divided by its own node's mass, so that none underflows.
            ratios = np.minimum(part.w[:, None] / chosen.w, 1e150)
            weighted = (ratios * (ratios * L.conj())).T
            gram += weighted @ L
            moments += weighted @ (part.y / scale - L @ (chosen.y / scale))
    if not (np.isfinite(gram).all() and np.isfinite(moments).all()):
        raise InputError(f"x or the weights span too many orders of magnitude for degree {degree}")
    return Lagrange(chosen.x, poles, chosen.y + scale * _eliminate(gram, moments), reach)


def _eliminate(A: Array, b: Array) -> Array:
    """Solve without pivoting, which would mix light equations into heavy ones."""
    for k in range(len(b)):
        factors = A[:, k] / A[k, k]
        factors[k] = 0
        A, b = A - factors[:, None] * A[k], b - factors * b[k]
    return b / A.diagonal()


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


def _cardinal(x: Positions, nodes: Positions, poles: Positions, order: int, reach: float) -> Array:
    """[d, i, j] is Taylor coefficient d, at x[i], of the function that is 1 at node j only."""
    dtype = np.result_type(x.head, nodes.head, poles.head)
    L = np.zeros((order + 1, len(x), len(nodes)), dtype)
    L[0] = 1
    distances, gaps = x[:, None] - nodes, nodes[:, None] - nodes
    with np.errstate(all="ignore"):
        for k in range(len(nodes)):
            own = L[:, :, k].copy()
            lower = L[:-1] * (reach / gaps[:, k])
            L *= distances[:, k, None] / gaps[:, k]
            L[1:] += lower
            L[:, :, k] = own
            if k < len(poles):
                to_pole = (x - poles[k])[:, None]
                L *= (nodes - poles[k]) / to_pole
                for d in range(1, order + 1):
                    L[d] -= L[d - 1] * (reach / to_pole)
    return L


def _blocks(rows: int, entries_a_row: int) -> list[slice]:
    size = max(_ENTRIES_AT_ONCE // entries_a_row, 1)
    return [slice(start, start + size) for start in range(0, max(rows, 1), size)]
