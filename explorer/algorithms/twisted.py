"""The twisted method: factor below a twist, and follow the eigenvector above it.

It is not in the paper. docs/twisted.md derives it.
"""

import math

import numpy as np

from explorer.algorithms import poles
from explorer.algorithms.attempt import Attempt
from explorer.algorithms.eigenvector import drop_bulge, fold, similarity
from explorer.algorithms.explicit import factor_rq
from explorer.algorithms.inverse_iteration import tail_norms
from explorer.arrays import Array
from explorer.kernels import Rotations, Sweep, compiled, rotate, rotation_at, upward
from explorer.tape import narration

_TINY = 1e-200  # stands in for a pivot that is zero


def twisted(attempt: Attempt) -> None:
    work = attempt.work
    G, twist, x = _rotations(attempt.shifted())
    if work.K is None:
        sweep, bulges = similarity(work.H, G)
        attempt.bulges = bulges / attempt.scale
    else:
        sweep, attempt.bulges = _follow_columns(work.H, work.K, G, attempt.scale)
    work.follow(sweep)
    work.tell(narration.twisted, sweep, twist, x, work.K is not None)


@compiled
def _follow_columns(H: Array, K: Array, G: Rotations, scale: float) -> tuple[Sweep, float]:
    """Apply given rotations to the columns, and clear each bulge by a rotation of rows.

    Also returns what is left of the bulges, relative to the norm.
    """
    sweep, from_h, from_k = upward(H[0], 0), 0.0, 0.0
    for i in range(len(H) - 2, -1, -1):
        poles.rotate_both_columns(H, K, sweep, i, rotation_at(G, i))
        if i + 2 < len(H):
            poles.clear_column(H, K, sweep, i + 1, i, scale)
            from_h, from_k = drop_bulge(H, i, from_h), drop_bulge(K, i, from_k)
    poles.clear_column(H, K, sweep, 0, 0, scale)
    return sweep, math.hypot(from_h / scale, from_k)


def _rotations(A: Array) -> tuple[Rotations, int, Array]:
    """Rotations that fold the null vector of A into e₀, the twist, and that vector as it is
    after the rotations below the twist. A has norm about 1, and is overwritten."""
    G = factor_rq(A).right
    # Any right-hand side will do that is not nearly orthogonal to the null vector.
    y = _solve_adjoint(A, np.cos(np.arange(len(A)) ** 2 + 1.0).astype(A.dtype))
    twist = int(np.argmax(np.abs(y) * tail_norms(y)))
    x = _null_vector(A, G, twist)
    x /= tail_norms(x)[0]
    above = fold(x)
    G.c[:twist], G.s[:twist] = above.c[:twist], above.s[:twist]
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
def _null_vector(R: Array, G: Rotations, twist: int) -> Array:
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
        t[i], t[i + 1] = rotate(G.c[i], -G.s[i], t[i], t[i + 1])
    return t


@compiled
def _shrink(x: Array, factor: float) -> None:
    for i in range(len(x)):
        x[i] *= 1 / factor
