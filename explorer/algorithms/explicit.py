"""The explicit method: factor H − zI = RQ, and form QR + zI (section 4.1)."""

import numpy as np

from explorer.algorithms.attempt import Attempt
from explorer.arrays import Array
from explorer.kernels import (
    Rotations,
    Sweep,
    compiled,
    givens_right,
    rotate_columns,
    rotate_rows,
    rotation_at,
    upward,
)
from explorer.tape import narration


def explicit(attempt: Attempt) -> None:
    work, H = attempt.work, attempt.work.H
    for repeat in range(attempt.options.steps):
        H.flat[:: len(H) + 1] -= attempt.z
        sweep = factor_rq(H)
        r11 = abs(H[0, 0])
        multiply_rows(H, sweep, sweep.right)
        H.flat[:: len(H) + 1] += attempt.z
        work.follow(sweep)
        sizes = np.abs(H.diagonal(-1))
        work.tell(narration.explicit, sweep, attempt.scale, attempt.z, r11, sizes, repeat > 0)


@compiled
def factor_rq(A: Array) -> Sweep:
    """Turn A into R = A Gₘ₋₂ᴴ ⋯ G₀ᴴ, by clearing its subdiagonal from the bottom."""
    sweep = upward(A[0], 0)
    for i in range(len(A) - 2, -1, -1):
        rotate_columns(A, sweep, i, givens_right(A[i + 1, i], A[i + 1, i + 1]))
        A[i + 1, i] = 0
    return sweep


@compiled
def multiply_rows(A: Array, sweep: Sweep, G: Rotations) -> None:
    """A ← G₀ ⋯ Gₘ₋₂ A, which adds one subdiagonal."""
    for i in range(len(A) - 2, -1, -1):
        rotate_rows(A, sweep, i, rotation_at(G, i))
