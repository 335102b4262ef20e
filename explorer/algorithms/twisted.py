"""The twisted method: factor below a twist, and follow the eigenvector above it.

It is not in the paper. docs/twisted.md derives it.
"""

import math

import numpy as np

from explorer.algorithms import poles
from explorer.algorithms.attempt import Attempt, shifted
from explorer.algorithms.eigenvector import drop_bulge, fold, similarity
from explorer.algorithms.explicit import factor_rq
from explorer.algorithms.recurrence import Bands, rotate_bands
from explorer.arrays import Array, length
from explorer.kernels import (
    Rotations,
    Sweep,
    compiled,
    givens_right,
    identities,
    record_bulge,
    rotate,
    rotation_at,
    store,
    upward,
)
from explorer.tape import narration

_TINY = 1e-200  # stands in for a pivot that is zero
_HUGE = 1e50


def twisted(attempt: Attempt) -> None:
    work, scale = attempt.work, attempt.scale
    G, twist, x = _rotations(work.H, work.K, attempt.z, attempt.unit)
    if work.K is not None:
        sweep, attempt.bulges = _follow_columns(work.H, work.K, G, scale)
    elif work.banded:
        sweep, left_over = _similarity_bands(work.H.a, work.H.b, G)
        attempt.bulges = length(left_over) / scale
    else:
        sweep, bulges = similarity(work.H, G)
        attempt.bulges = bulges / scale
    work.follow(sweep)
    work.tell(
        narration.twisted, sweep, scale, attempt.z, attempt.coupling(), twist, x, work.K is not None
    )


def twisted_rotations(A: Array) -> tuple[Rotations, int, Array]:
    """Rotations that fold the null vector of A into e₀, the twist, and that vector as it is
    after the rotations below the twist. A has norm about 1, and is overwritten."""
    return _twist(A, factor_rq(A).right, banded=False)


def twisted_eigenvector(
    H: Array | Bands, K: Array | None, z: complex, unit: float
) -> tuple[Array, int]:
    """The unit right eigenvector, with its small trailing entries right, and the twist."""
    G, twist, x = _rotations(H, K, z, unit)
    _unfold(x, G, twist, len(x) - 1)
    return x, twist


def _rotations(
    H: Array | Bands, K: Array | None, z: complex, unit: float
) -> tuple[Rotations, int, Array]:
    if isinstance(H, Bands):
        return _twist(*_factor_bands((H.a - z.real) / unit, H.b / unit), banded=True)
    return twisted_rotations(shifted(H, K, z, unit))


def _twist(R: Array, G: Rotations, banded: bool) -> tuple[Rotations, int, Array]:
    twist = _best_row(_left_vector(R, banded))
    x = _null_vector(R, banded, G, twist)
    x /= length(x)
    above = fold(x[: twist + 1])
    G.c[:twist], G.s[:twist] = above
    return G, twist, x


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


@compiled
def _factor_bands(a: Array, b: Array) -> tuple[Array, Rotations]:
    """`factor_rq` of a tridiagonal matrix. Row i of R starts at its diagonal entry."""
    m, G = len(a), identities(a)
    R = np.zeros((m, 3))
    diagonal, above = a[m - 1], b[m - 2] if m > 1 else 0.0  # of the column that is under way
    for i in range(m - 2, -1, -1):
        g = givens_right(b[i], diagonal)
        store(G, i, g)
        R[i + 1, 0] = g.c * diagonal - g.s * b[i]
        diagonal, R[i, 1] = rotate(g.c, g.s, a[i], above)
        if i > 0:
            above, R[i - 1, 2] = g.c * b[i - 1], -g.s * b[i - 1]
    R[0, 0] = diagonal
    return R, G


@compiled
def _similarity_bands(a: Array, b: Array, G: Rotations) -> tuple[Sweep, Array]:
    """`similarity` on a tridiagonal matrix. Also returns the bulges left behind."""
    sweep, bulge = upward(a, 0), 0.0
    left_over = np.zeros(len(a))
    for i in range(len(b) - 1, -1, -1):
        g = rotation_at(G, i)
        if i + 1 < len(b):
            record_bulge(sweep, i, bulge, 0.0)
            left_over[i], b[i + 1] = rotate(g.c, g.s, bulge, b[i + 1])
        rotate_bands(a, b, sweep, i, g)
        if i > 0:
            bulge = -g.s * b[i - 1]
            b[i - 1] *= g.c
    return sweep, left_over


@compiled
def _left_vector(R: Array, banded: bool) -> Array:
    """A multiple of R⁻ᴴv. Any v will do that is not nearly orthogonal to the null vector."""
    y = np.empty(len(R), R.dtype)
    for i in range(len(y)):
        y[i] = i * (i + 1.0) * 0.6180339887498949 % 1 - 0.53
    for i in range(len(y)):
        offset = i * banded
        _divide(y, i, np.conj(R[i, i - offset]))
        for j in range(i + 1, min(len(y), offset + R.shape[1])):
            y[j] -= np.conj(R[i, j - offset]) * y[i]
    return y


@compiled
def _best_row(y: Array) -> int:
    """The k with the largest |yₖ|·‖y[k:]‖."""
    sizes = np.abs(y)
    largest, tail, best, twist = sizes.max(), 0.0, -1.0, 0
    for k in range(len(y) - 1, -1, -1):
        square = (sizes[k] / largest) ** 2
        tail += square
        if square * tail >= best:
            best, twist = square * tail, k
    return twist


@compiled
def _null_vector(R: Array, banded: bool, G: Rotations, twist: int) -> Array:
    """A multiple of Gₖ₋₁ᴴ ⋯ G₀ᴴ R⁻¹eₖ, for the twist k."""
    t = np.zeros(len(R), R.dtype)
    t[twist] = 1
    for i in range(twist - 1, -1, -1):
        offset = i * banded
        for j in range(i + 1, min(twist + 1, offset + R.shape[1])):
            t[i] -= R[i, j - offset] * t[j]
        _divide(t, i, R[i, i - offset])
    _unfold(t, G, 0, twist)
    return t


@compiled
def _unfold(x: Array, G: Rotations, start: int, stop: int) -> None:
    for i in range(start, stop):
        x[i], x[i + 1] = rotate(G.c[i], -G.s[i], x[i], x[i + 1])


@compiled
def _divide(x: Array, i: int, pivot: complex) -> None:
    """Divide entry i by the pivot, and scale x down well before it could overflow."""
    x[i] /= pivot if abs(pivot) > _TINY else _TINY
    if abs(x[i]) > _HUGE:
        factor = 1 / abs(x[i])
        for j in range(len(x)):
            x[j] *= factor
