"""The first two steps of the eigenvector method (sections 4.3 and 8.2 of the paper).

The paper leaves refinement open. Here one refinement is one inverse iteration, and the second
step is inverse iteration on a matrix scaled so that the vector's trailing entries count in full.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import get_lapack_funcs

from explorer.arrays import EPS, Array, length

SOUND = 1e-11  # the residual up to which a vector is a good enough start for the second step


class Solver:
    """Solves with a nearly singular matrix that has few subdiagonals, in O(m²)."""

    def __init__(self, A: Array, subdiagonals: int) -> None:
        m, diagonal = len(A), subdiagonals + len(A) - 1
        band = np.zeros((diagonal + subdiagonals + 1, m), A.dtype, order="F")
        for j in range(m):
            stop = min(m, j + subdiagonals + 1)
            band[diagonal - j : diagonal - j + stop, j] = A[:stop, j]
        factor, self._solve = get_lapack_funcs(("gbtrf", "gbtrs"), (A,))
        self._shape = subdiagonals, m - 1
        self._lu, self._pivots, _ = factor(band, *self._shape, overwrite_ab=True)
        self._lu[diagonal, self._lu[diagonal] == 0] = EPS**2

    def __call__(self, x: Array, adjoint: bool = False) -> Array:
        """The unit vector along A⁻¹x or A⁻ᴴx; x itself if that overflows."""
        solved, _ = self._solve(self._lu, *self._shape, x, self._pivots, trans=2 * adjoint)
        return solved / length(solved) if np.isfinite(solved).all() and solved.any() else x


@dataclass
class NullVector:
    """The search for x with Ax = 0, or Aᴴx = 0 on the left. A has norm about 1."""

    A: Array
    left: bool = False
    normal: bool = False
    subdiagonals: int = 1

    def residual(self, x: Array) -> Array:
        return x.conj() @ self.A if self.left else self.A @ x

    def trailing_error(self, x: Array) -> float:
        """The residual, with entry i relative to x[i − 1:]."""
        with np.errstate(over="ignore"):
            return length(np.abs(self.residual(x)) / _scales(x))

    def refine(self, x: Array, bound: float, refinements: int, batch: int) -> Array:
        """First step: iterate `batch` times between checks, and `refinements` times at most."""
        solver = None
        for done in range(refinements):
            if done % batch == 0 and length(self.residual(x)) <= bound:
                break
            solver = solver or Solver(self.A, self.subdiagonals)
            x = self._iterate(solver, x)
        return x

    def sharpen(self, x: Array, bound: float, rounds: int) -> Array:
        """Second step: make the trailing entries accurate relative to their own size."""
        best, least = x, self.trailing_error(x)
        # Further rounds on a poor start would be refinements that n_IR does not allow.
        for _ in range(rounds if length(self.residual(x)) <= SOUND else 1):
            if least <= bound:
                break
            d = np.exp2(np.round(np.log2(_scales(x))))
            ratios = d[:, None] / d if self.left else d / d[:, None]
            x = d * self._iterate(Solver(self.A * ratios, self.subdiagonals), x / d)
            x /= length(x)
            error = self.trailing_error(x)
            stalled = least / 2 < error < 100 * bound  # as it can, just above the bound
            if error < least:
                best, least = x, error
            if stalled:
                break
        return best

    def _iterate(self, solver: Solver, x: Array) -> Array:
        if not self.normal:  # the vector on the other side is the right-hand side that works
            x = solver(x, adjoint=not self.left)
        return solver(x, adjoint=self.left)


def tail_norms(x: Array) -> Array:
    """‖x[i:]‖ for each i."""
    return np.hypot.accumulate(np.abs(x[::-1]))[::-1]


def _scales(x: Array) -> Array:
    tails = tail_norms(x)
    return np.maximum(np.append(tails[0], tails[:-1]), 1e-300)
