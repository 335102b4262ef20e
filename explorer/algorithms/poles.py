"""Changing and swapping the poles of a Hessenberg pencil (H, K), in place (section 8.1).

Pole position i is entry (i + 1, i) of both matrices. A pole ξ = α/β is kept as the pair (α, β),
so that ∞ needs no branch.
"""

import numpy as np

from explorer.algorithms.recurrence import Recurrence
from explorer.algorithms.workspace import Workspace
from explorer.arrays import Array, rounding_level
from explorer.kernels import (
    Rotation,
    Sweep,
    compiled,
    downward,
    finish,
    givens_left,
    givens_right,
    record_bulge,
    rotate_columns,
    rotate_rows,
    upward,
)
from explorer.tape import narration


def as_pair(pole: complex, dtype: np.dtype) -> tuple[complex, complex]:
    """(α, β) with α/β = pole, neither above 1 in size."""
    size = max(1, abs(pole))
    alpha, beta = (1, 0) if np.isinf(pole) else (pole / size, 1 / size)
    return (complex(alpha), complex(beta)) if dtype.kind == "c" else (alpha.real + 0.0, beta + 0.0)


@compiled
def rotate_both_rows(H: Array, K: Array, sweep: Sweep, i: int, g: Rotation) -> None:
    rotate_rows(H, sweep, i, g)
    rotate_rows(K, sweep, i, g)


@compiled
def rotate_both_columns(H: Array, K: Array, sweep: Sweep, i: int, g: Rotation) -> None:
    rotate_columns(H, sweep, i, g)
    rotate_columns(K, sweep, i, g)
    if i + 2 < len(H):
        record_bulge(sweep, i, H[i + 2, i], K[i + 2, i])


@compiled
def _change_pole(H: Array, K: Array, sweep: Sweep, i: int, alpha: complex, beta: complex) -> None:
    """Put α/β on position i, by clearing entry (i + 1, i) of βH − αK."""
    g = givens_right(
        beta * H[i + 1, i] - alpha * K[i + 1, i], beta * H[i + 1, i + 1] - alpha * K[i + 1, i + 1]
    )
    rotate_both_columns(H, K, sweep, i, g)


@compiled
def _swap_poles(H: Array, K: Array, sweep: Sweep, i: int) -> None:
    """Swap the poles on positions i and i + 1."""
    size = max(abs(H[i + 2, i + 1]), abs(K[i + 2, i + 1]), 1e-305)
    alpha, beta = H[i + 2, i + 1] / size, K[i + 2, i + 1] / size
    # Clearing the bulge in this one of the two matrices leaves only rounding error in the other.
    A = H if abs(H[i + 1, i] * beta) < abs(alpha * K[i + 1, i]) else K
    _change_pole(H, K, sweep, i, alpha, beta)
    rotate_both_rows(H, K, sweep, i + 1, givens_left(A[i + 1, i], A[i + 2, i]))
    H[i + 2, i] = K[i + 2, i] = 0


@compiled
def sink_pole(H: Array, K: Array, position: int, top: int) -> Sweep:
    """Swap a pole down to the last position. Rows above `top` are not part of the pencil."""
    sweep = downward(H[0], position, top)
    for i in range(position, len(H) - 2):
        _swap_poles(H, K, sweep, i)
    finish(H, sweep)
    finish(K, sweep)
    return sweep


@compiled
def raise_pole(H: Array, K: Array, alpha: complex, beta: complex, position: int) -> Sweep:
    """Change the last pole into α/β, and swap that up to the given position."""
    sweep, last = upward(H[0], position), len(H) - 2
    _change_pole(H, K, sweep, last, alpha, beta)
    for i in range(last - 1, position - 1, -1):
        _swap_poles(H, K, sweep, i)
    finish(H, sweep)
    finish(K, sweep)
    return sweep


@compiled
def clear_column(H: Array, K: Array, sweep: Sweep, i: int, j: int, scale: float) -> None:
    """Clear entry (i + 1, j) of two parallel columns, by the larger. `scale` is ‖H‖/‖K‖."""
    in_h, in_k = abs(H[i, j]) + abs(H[i + 1, j]), abs(K[i, j]) + abs(K[i + 1, j])
    A = H if in_h > scale * in_k else K
    rotate_both_rows(H, K, sweep, i, givens_left(A[i, j], A[i + 1, j]))


def move_to_end(work: Workspace, position: int, old: Recurrence) -> None:
    """Swap the pole on `position` down to the last one."""
    sweep = sink_pole(work.H, work.K, position, 0)
    work.follow(sweep)
    work.tell(narration.sink, sweep, old.scale, old.poles[position:].tolist())


def pin_poles(H: Array, K: Array, poles: Array, scale: float) -> None:
    """Put the subdiagonals back on the exact poles, where only rounding has moved them.

    An error of ε‖H‖ is small for the pencil, but can change the ratio of two tiny entries wholly.
    """
    h, k = (np.einsum("ii->i", A[1:, :-1]) for A in (H, K))  # views, which can be written to
    if len(h):
        _pin(h, k, poles.astype(H.dtype), scale, rounding_level(len(H)))


@compiled
def _pin(h: Array, k: Array, poles: Array, scale: float, tolerance: float) -> None:
    """Make each h/k its pole by changing the smaller of the two, by `tolerance` at most."""
    for i, pole in enumerate(poles):
        if abs(pole) <= scale:
            if abs(h[i] - pole * k[i]) <= tolerance * scale:
                h[i] = pole * k[i]
        else:
            exact = 0.0 if np.isinf(pole) else h[i] / pole
            if abs(k[i] - exact) <= tolerance:
                k[i] = exact
