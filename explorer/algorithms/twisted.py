"""The column rotations of the twisted method. docs/twisted.md derives it."""

import numpy as np

from explorer.algorithms.eigenvector import fold, tail_norms
from explorer.algorithms.hessenberg import factor_rq
from explorer.arrays import Array
from explorer.kernels.compiled import compiled
from explorer.kernels.rotations import rotate

_TINY = 1e-200  # stands in for a pivot that is zero


def twisted_rotations(A: Array) -> tuple[Array, int, Array]:
    """Rotations that fold the null vector of A into e₀, the twist, and that vector as it is
    after the rotations below the twist. A has norm about 1, and is overwritten."""
    G = factor_rq(A)
    # Any right-hand side will do that is not nearly orthogonal to the null vector.
    y = _solve_adjoint(A, np.cos(np.arange(len(A)) ** 2 + 1.0).astype(A.dtype))
    twist = int(np.argmax(np.abs(y) * tail_norms(y)))
    x = _null_vector(A, G, twist)
    x /= tail_norms(x)[0]
    G[:twist] = fold(x)[:twist]
    return G, twist, x


@compiled
def _solve_adjoint(R: Array, y: Array) -> Array:
    """A multiple of R⁻ᴴy, scaled on the way so that its largest entry is 1."""
    for i in range(len(y)):
        y[i] /= np.conj(R[i, i]) if abs(R[i, i]) > _TINY else _TINY
        if abs(y[i]) > 1:
            _shrink(y, abs(y[i]))
        for j in range(i + 1, len(y)):
            y[j] -= np.conj(R[i, j]) * y[i]
    return y


@compiled
def _null_vector(R: Array, G: Array, twist: int) -> Array:
    """A multiple of Gₖ₋₁ᴴ ⋯ G₀ᴴ R⁻¹eₖ, for the twist k."""
    t = np.zeros(len(R), R.dtype)
    t[twist] = 1
    for i in range(twist - 1, -1, -1):
        for j in range(i + 1, twist + 1):
            t[i] -= R[i, j] * t[j]
        t[i] /= R[i, i] if abs(R[i, i]) > _TINY else _TINY
        if abs(t[i]) > 1:
            _shrink(t, abs(t[i]))
    for i in range(twist):
        t[i], t[i + 1] = rotate(G[i, 0].real, -G[i, 1], t[i], t[i + 1])
    return t


@compiled
def _shrink(x: Array, factor: float) -> None:
    for i in range(len(x)):
        x[i] *= 1 / factor
