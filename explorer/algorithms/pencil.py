"""Sweeps over a Hessenberg pencil (H, K), in place (section 8 of the paper).

Pole position i is entry (i + 1, i) of both matrices. A pole ξ = α/β travels as the pair (α, β),
so that ∞ needs no branch. L holds the rotations of rows, and R those of columns.
"""

from typing import Any

import numpy as np

from explorer.algorithms.hessenberg import drop_bulge
from explorer.arrays import Array
from explorer.kernels.applying import (
    finish_down,
    finish_up,
    left,
    right_going_down,
    right_going_up,
)
from explorer.kernels.compiled import compiled
from explorer.kernels.rotations import givens, givens_right, identities


@compiled
def _aim_columns(H: Array, K: Array, R: Array, i: int, alpha: Any, beta: Any) -> None:
    """Choose R[i] to clear entry (i + 1, i) of βH − αK, which puts α/β on position i."""
    R[i, 0], R[i, 1] = givens_right(
        beta * H[i + 1, i] - alpha * K[i + 1, i], beta * H[i + 1, i + 1] - alpha * K[i + 1, i + 1]
    )


@compiled
def _clear_column(H: Array, K: Array, L: Array, i: int, j: int, use_h: bool) -> None:
    """Clear entry (i + 1, j) of H or of K by rotating rows i and i + 1 of both."""
    A = H if use_h else K
    L[i, 0], L[i, 1], _ = givens(A[i, j], A[i + 1, j])
    left(H, L, i)
    left(K, L, i)


@compiled
def _swap(H: Array, K: Array, L: Array, R: Array, i: int, upward: bool) -> None:
    """Swap the poles on positions i and i + 1."""
    size = max(abs(H[i + 2, i + 1]), abs(K[i + 2, i + 1]), 1e-305)
    alpha, beta = H[i + 2, i + 1] / size, K[i + 2, i + 1] / size
    use_h = abs(H[i + 1, i] * beta) < abs(alpha * K[i + 1, i])
    _aim_columns(H, K, R, i, alpha, beta)
    for A in (H, K):
        if upward:
            right_going_up(A, R, i)
        else:
            right_going_down(A, R, i)
    _clear_column(H, K, L, i + 1, i, use_h)
    H[i + 2, i] = K[i + 2, i] = 0


@compiled
def sink_pole(H: Array, K: Array, position: int, top_row: int) -> tuple[Array, Array]:
    """Swap a pole to the last position. Rows above `top_row` are not part of the pencil."""
    L, R = identities(H), identities(H)
    for i in range(position, len(R) - 1):
        _swap(H, K, L, R, i, False)
    finish_down(H, R, position, top_row)
    finish_down(K, R, position, top_row)
    return L, R


@compiled
def raise_pole(H: Array, K: Array, alpha: Any, beta: Any, position: int) -> tuple[Array, Array]:
    """Change the last pole into α/β, and swap that up to the given position."""
    L, R = identities(H), identities(H)
    last = len(R) - 1
    _aim_columns(H, K, R, last, alpha, beta)
    right_going_up(H, R, last)
    right_going_up(K, R, last)
    for i in range(last - 1, position - 1, -1):
        _swap(H, K, L, R, i, True)
    finish_up(H, R, position)
    finish_up(K, R, position)
    return L, R


@compiled
def _h_is_larger(H: Array, K: Array, i: int, j: int, scale: float) -> bool:
    return abs(H[i, j]) + abs(H[i + 1, j]) > scale * (abs(K[i, j]) + abs(K[i + 1, j]))


@compiled
def release_top(H: Array, K: Array, L: Array, scale: float) -> None:
    """With a node on position 0, clear that position. `scale` is the size of H against K."""
    _clear_column(H, K, L, 0, 0, _h_is_larger(H, K, 0, 0, scale))


@compiled
def follow_columns(H: Array, K: Array, R: Array, scale: float) -> tuple[Array, float, float]:
    """Apply given column rotations from the bottom, and clear each bulge by one of rows.

    Returns those, and the size of the bulges that they leave in H and in K.
    """
    L = identities(H)
    from_h = from_k = 0.0
    for i in range(len(R) - 1, -1, -1):
        right_going_up(H, R, i)
        right_going_up(K, R, i)
        if i + 1 < len(R):
            _clear_column(H, K, L, i + 1, i, _h_is_larger(H, K, i + 1, i, scale))
            from_h, from_k = drop_bulge(H, i, from_h), drop_bulge(K, i, from_k)
    release_top(H, K, L, scale)
    return L, from_h, from_k


@compiled
def equivalence(A: Array, L: Array, R: Array) -> float:
    """Apply given rotations from the bottom. Return the size of the bulges that they leave."""
    discarded = 0.0
    for i in range(len(R) - 1, -1, -1):
        right_going_up(A, R, i)
        if i + 1 < len(R):
            left(A, L, i + 1)
        discarded = drop_bulge(A, i, discarded)
    left(A, L, 0)
    return discarded


@compiled
def pin(h: Array, k: Array, poles: Array, scale: float, tolerance: float) -> None:
    """Make each h/k its pole by changing the smaller of the two, by `tolerance` at most."""
    for i, pole in enumerate(poles):
        if abs(pole) <= scale:
            if abs(h[i] - pole * k[i]) <= tolerance * scale:
                h[i] = pole * k[i]
        else:
            exact = 0.0 if np.isinf(pole) else h[i] / pole
            if abs(k[i] - exact) <= tolerance:
                k[i] = exact
