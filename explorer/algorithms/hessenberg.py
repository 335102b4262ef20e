"""Sweeps over a Hessenberg matrix, in place (sections 3 and 4 of the paper).

Each returns its rotations. Rotation i acts as the similarity H ← G H Gᴴ on i and i + 1.
"""

import math
from typing import Any

from explorer.arrays import Array
from explorer.kernels.applying import finish_down, left, right_going_down, right_going_up
from explorer.kernels.compiled import compiled
from explorer.kernels.rotations import givens, givens_right, identities, phase_of


@compiled
def chase_down(H: Array, first: int, v0: Any, v1: Any) -> Array:
    """Clear v1 in the weight vector (v0, v1, 0, …) of H[first:, first:], and chase the bulge."""
    G = identities(H)
    for i in range(first, len(G)):
        if i > first:
            v0, v1 = H[i, i - 1], H[i + 1, i - 1]
        G[i, 0], G[i, 1], _ = givens(v0, v1)
        left(H, G, i)
        if i > first:
            H[i + 1, i - 1] = 0
        right_going_down(H, G, i)
    finish_down(H, G, first, first)
    return G


@compiled
def chase_up(H: Array, z: Any) -> Array:
    """The implicit RQ step: start from the last row of H − zI, and chase the bulge up."""
    G = identities(H)
    last = len(G) - 1
    for i in range(last, -1, -1):
        if i == last:
            G[i, 0], G[i, 1] = givens_right(H[i + 1, i], H[i + 1, i + 1] - z)
        else:
            G[i, 0], G[i, 1] = givens_right(H[i + 2, i], H[i + 2, i + 1])
        right_going_up(H, G, i)
        if i < last:
            H[i + 2, i] = 0
        left(H, G, i)
    return G


@compiled
def factor_rq(A: Array) -> Array:
    """Turn A into R = A Gₘ₋₂ᴴ ⋯ G₀ᴴ, by clearing its subdiagonal from the bottom."""
    G = identities(A)
    for i in range(len(G) - 1, -1, -1):
        G[i, 0], G[i, 1] = givens_right(A[i + 1, i], A[i + 1, i + 1])
        right_going_up(A, G, i)
        A[i + 1, i] = 0
    return G


@compiled
def rotate_all_rows(A: Array, G: Array) -> None:
    """A ← G₀ ⋯ Gₘ₋₂ A, which adds one subdiagonal."""
    for i in range(len(G) - 1, -1, -1):
        left(A, G, i)


@compiled
def similarity(H: Array, G: Array) -> float:
    """Apply given rotations from the bottom. Return the size of the bulges that they leave."""
    discarded = 0.0
    for i in range(len(G) - 1, -1, -1):
        right_going_up(H, G, i)
        discarded = drop_bulge(H, i, discarded)
        left(H, G, i)
    return discarded


@compiled
def drop_bulge(A: Array, j: int, so_far: float) -> float:
    """Zero what is left of the bulge in column j, and add it to the 2-norm `so_far`."""
    if j + 2 < len(A):
        so_far = math.hypot(so_far, abs(A[j + 2, j]))
        A[j + 2, j] = 0
    return so_far


@compiled
def phases(x: Array) -> Array:
    """The phases of the running products of x."""
    d = x.copy()
    d[0] = phase_of(x[0])
    for i in range(1, len(x)):
        d[i] = phase_of(d[i - 1] * phase_of(x[i]))  # renormalised, since a product would drift
    return d
