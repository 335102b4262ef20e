"""Updating, cut back after each node to the n + 1 functions that a fit of degree n needs.

The sweeps are not the core's, which store their rotations for a tape: at a few rows a node, that
and a second pass over the data vector Qᴴ(w·y) would cost more than the sweep. What falls off that
vector's end is the residual. A state is one array, whose row 2 holds the vector:
- real nodes, no poles: rows a, b, data, where a is the diagonal and b[k] stands left of a[k];
- else: blocks H, K, data, with room for one more node. H and K start at column 1.
Either way the weight vector (‖w‖, 0, …) stands left of the matrix, as b[0] or as H[0, 0].
"""

import math
from typing import Any

import numpy as np

from explorer.arrays import Array
from explorer.kernels.compiled import compiled
from explorer.kernels.rotations import givens, givens_right, rotate

# Past these a result may have lost half of its digits, and `lagrange` takes over.
_MIN_SUBDIAGONAL = 1e-5
_MAX_SLOPE = 1e6
MAX_BASIS_VALUE = 3e3  # of a basis function times ‖w‖ at a node; it is large at a light node

# The new node's diagonal, subdiagonal and data entries, and the last rotation's c and s.
_Bulge = tuple[float, float, float, float, float]


def empty_state(degree: int, tridiagonal: bool) -> Array:
    """The state of no samples: as if of nodes at 0 with weight 0."""
    if tridiagonal:
        return np.zeros((3, degree + 1))
    state = np.zeros((3, degree + 2, degree + 2), complex)
    state[1, :degree, 1:-1] = np.eye(degree)
    return state


@compiled
def add_nodes(state: Array, poles: Array, z: Array, w: Array, data: Array) -> None:
    """Add the nodes z. Each entry of `data`, w·y, is replaced by its share of the residual."""
    if state.ndim == 2:
        for j in range(0, len(z) - 1, 2):
            _add_two(state, z, w, data, j)
        if len(z) % 2:
            chase = (z[-1], w[-1], data[-1], 0.0, 1.0)
            for k in range(state.shape[1]):
                chase = _pass_row(state, k, chase)
            data[-1] = chase[2]
    else:
        for j in range(len(z)):
            data[j] = _add_to_pencil(state, poles, z[j], w[j], data[j])


@compiled
def _add_two(state: Array, z: Array, w: Array, data: Array, j: int) -> None:
    """Two chases, one a row behind the other, so that neither waits for its square roots."""
    first = _pass_row(state, 0, (z[j], w[j], data[j], 0.0, 1.0))
    second = (z[j + 1], w[j + 1], data[j + 1], 0.0, 1.0)
    for k in range(1, state.shape[1]):
        first = _pass_row(state, k, first)
        second = _pass_row(state, k - 1, second)
    data[j], data[j + 1] = first[2], _pass_row(state, state.shape[1] - 1, second)[2]


@compiled
def _pass_row(state: Array, k: int, chase: _Bulge) -> _Bulge:
    """One similarity of the chase: the new node's row changes places with row k."""
    diagonal, subdiagonal, value, c, s = chase
    a, b, old = state[0, k], state[1, k], state[2, k]
    bulge, coupling = s * b, c * b
    r = math.sqrt(subdiagonal * subdiagonal + bulge * bulge)
    if 1e-140 < r < 1e140:
        c, s = subdiagonal / r, bulge / r
    else:
        r = math.hypot(subdiagonal, bulge)
        c, s = (subdiagonal / r, bulge / r) if r else (1.0, 0.0)
    gap = a - diagonal
    moved = c * (c * gap - 2 * s * coupling)
    state[0, k], state[1, k], state[2, k] = a - moved, r, c * value + s * old
    subdiagonal = c * s * gap + (c - s) * (c + s) * coupling
    return diagonal + moved, subdiagonal, c * old - s * value, c, s


@compiled
def _add_to_pencil(state: Array, poles: Array, z: complex, w: float, value: complex) -> complex:
    """Border with (z, 1), swap z down past the poles, and cut off the row and column it ends in."""
    H, K, data = state[0], state[1], state[2, 0]
    n = len(H) - 2
    for i in range(n, -1, -1):
        for j in range(n, max(i - 1, 0), -1):
            H[i + 1, j + 1], K[i + 1, j + 1] = H[i, j], K[i, j]
        data[i + 1] = data[i]
    for j in range(1, n + 2):
        H[0, j] = K[0, j] = 0
    H[0, 1], K[0, 1], H[1, 1], K[1, 1], data[0] = z, 1, 0, 0, value
    c, s, H[0, 0] = givens(complex(w), H[0, 0])
    _rotate_rows(state, 0, c, s)

    for i in range(1, n + 1):
        # The pole is taken as given, since a repeated node leaves 0/0 in its place in the pencil.
        alpha, beta = (poles[i - 1], 1.0) if i <= len(poles) else (1 + 0j, 0.0)
        c, s = givens_right(
            beta * H[i, i] - alpha * K[i, i], beta * H[i, i + 1] - alpha * K[i, i + 1]
        )
        size_h = _size(H[i, i]) + _size(H[i, i + 1]) + _size(H[i + 1, i + 1])
        size_k = _size(K[i, i]) + _size(K[i, i + 1]) + _size(K[i + 1, i + 1])
        H[i + 1, i] = K[i + 1, i] = 0
        for row in range(i + 2):
            H[row, i], H[row, i + 1] = rotate(c, np.conj(s), H[row, i], H[row, i + 1])
            K[row, i], K[row, i + 1] = rotate(c, np.conj(s), K[row, i], K[row, i + 1])
        if _size(alpha) * size_k >= beta * size_h and alpha != 0:
            c, s, r = givens(H[i, i], H[i + 1, i])
            H[i, i], K[i, i] = r, beta * r / alpha
        else:
            c, s, r = givens(K[i, i], K[i + 1, i])
            H[i, i], K[i, i] = alpha * r, r
        _rotate_rows(state, i, c, s)
    return data[n + 1]


@compiled
def _size(a: complex) -> float:
    return abs(a.real) + abs(a.imag)


@compiled
def _rotate_rows(state: Array, i: int, c: float, s: complex) -> None:
    for j in range(i + 1, state.shape[2]):
        for M in range(2):
            state[M, i, j], state[M, i + 1, j] = rotate(c, s, state[M, i, j], state[M, i + 1, j])
    state[2, 0, i], state[2, 0, i + 1] = rotate(c, s, state[2, 0, i], state[2, 0, i + 1])


@compiled
def expand(state: Array, z: Any, radius: float, r: Array, out: Array) -> float:
    """Write into `out` the Taylor coefficients of t ↦ f(z + radius·t), by the recurrence.

    `r` is workspace for those of the basis functions, one row each. They are scaled by ‖w‖, and
    the largest of their values is returned.
    """
    for d in range(len(out)):
        r[0, d] = d == 0
        if state.ndim == 2:
            out[d] = state[2, 0] * r[0, d]
            for k in range(1, len(r)):
                total = (z - state[0, k - 1]) * r[k - 1, d]
                total -= state[1, k - 1] * r[k - 2, d] if k > 1 else 0.0
                total += radius * r[k - 1, d - 1] if d else 0.0
                r[k, d] = total * (1 / state[1, k])
                out[d] += state[2, k] * r[k, d]
            out[d] /= state[1, 0]
        else:
            out[d] = state[2, 0, 0] * r[0, d]
            for k in range(1, len(r)):
                total = radius * state[1, k, k] * r[k, d - 1] if d else 0j
                for j in range(k):
                    total += (z * state[1, j, k] - state[0, j, k]) * r[j, d]
                    total += radius * state[1, j, k] * r[j, d - 1] if d else 0j
                r[k, d] = _quotient(total, state[0, k, k] - z * state[1, k, k])
                out[d] += state[2, 0, k] * r[k, d]
            out[d] = _quotient(out[d], state[0, 0, 0])
    largest = 0.0
    for k in range(len(r)):
        largest = max(largest, abs(r[k, 0].real), abs(r[k, 0].imag))
    return largest


@compiled
def _quotient(a: complex, b: complex) -> complex:
    """Numba raises an exception on complex division by zero."""
    return a / b if b != 0 else complex(np.nan, np.nan)


@compiled
def expand_all(state: Array, z: Array, radius: float, degree: int, out: Array) -> float:
    """`expand` at each z, one row of `out` each."""
    scratch = np.empty((degree + 1, out.shape[1]), out.dtype)
    largest = 0.0
    for i in range(len(z)):
        largest = max(largest, expand(state, z[i], radius, scratch, out[i]))
    return largest


@compiled
def has_large_subdiagonal(state: Array, radius: float) -> bool:
    """Whether the subdiagonal stands well above its rounding errors, which are ε·radius.

    A small entry means that the fit rests on very light or very close nodes.
    """
    for k in range(1, state.shape[1] - (state.ndim - 2)):
        if state.ndim == 2:
            entry = state[1, k] / radius
        else:
            entry = _size(state[0, k, k]) / radius + _size(state[1, k, k])
        if not entry > _MIN_SUBDIAGONAL:
            return False
    return True


@compiled
def max_slope(state: Array) -> float:
    """The slope per radius past which rounding a node changes the value there too much."""
    if state.ndim == 2:
        data, weight = state[2], state[1, 0]
    else:
        data, weight = state[2, 0, :-1], abs(state[0, 0, 0])
    largest = 0.0
    for entry in data:
        largest = max(largest, abs(entry.real), abs(entry.imag))
    return _MAX_SLOPE * largest / weight
