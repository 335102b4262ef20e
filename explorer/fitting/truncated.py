"""Updating, cut back after each node to the n + 1 functions that a fit of degree n needs.

The sweeps are not the core's, which store their rotations for a tape: at a few rows a node, that
and a second pass over the data would cost more than the sweep. `data` is Qᴴ(w·y), with a column
for each series, and what falls off its end is the residual. A `state` holds the recurrence:
- real nodes, no poles: rows a and b, where a is the diagonal and b[k] stands left of a[k];
- else: blocks H and K, with room for one more node. They start at column 1.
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
MAX_SLOPE = 1e6
MAX_BASIS_VALUE = 3e3  # of a basis function times ‖w‖ at a node; it is large at a light node

# The new node's diagonal and subdiagonal entries, and the last rotation's c and s.
_NewRow = tuple[float, float, float, float]


def empty_state(degree: int, tridiagonal: bool) -> Array:
    """The state of no samples: as if of nodes at 0 with weight 0."""
    if tridiagonal:
        return np.zeros((2, degree + 1))
    state = np.zeros((2, degree + 2, degree + 2), complex)
    state[1, :degree, 1:-1] = np.eye(degree)
    return state


def as_columns(y: Array, state: Array) -> Array:
    """A copy of y in the state's type. Beside a real state, a complex series is two columns."""
    return np.array(y, np.result_type(y, state), order="C").view(state.dtype)


def project(z: Array, w: Array, values: Array, degree: int, poles: Array) -> tuple[Array, ...]:
    """The state and data of the nodes z, and what is left of `values`, which are w·y."""
    state = empty_state(degree, tridiagonal=z.dtype.kind == "f" and not len(poles))
    rest = as_columns(values, state)
    data = np.zeros((degree + 1, rest.shape[1]), state.dtype)
    add_nodes(state, data, poles.astype(complex), z.astype(state.dtype), w, rest)
    dtype = np.result_type(values, state)
    return state, data.view(dtype), rest.view(dtype)


@compiled
def add_nodes(state: Array, data: Array, poles: Array, z: Array, w: Array, values: Array) -> None:
    """Add the nodes z. Each row of `values`, w·y, is replaced by its share of the residual."""
    if state.ndim == 2:
        last = len(data) - 1
        # Two chases, one a row behind the other, so that neither waits for its square roots.
        for j in range(0, len(z) - 1, 2):
            first = _pass_row(state, data, 0, (z[j], w[j], 0.0, 1.0), values, j)
            second = (z[j + 1], w[j + 1], 0.0, 1.0)
            for k in range(last):
                first = _pass_row(state, data, k + 1, first, values, j)
                second = _pass_row(state, data, k, second, values, j + 1)
            _pass_row(state, data, last, second, values, j + 1)
        if len(z) % 2:
            row = (z[-1], w[-1], 0.0, 1.0)
            for k in range(last + 1):
                row = _pass_row(state, data, k, row, values, len(z) - 1)
    else:
        for j in range(len(z)):
            _add_to_pencil(state, data, poles, z[j], w[j], values[j])


@compiled
def _pass_row(state: Array, data: Array, k: int, row: _NewRow, values: Array, j: int) -> _NewRow:
    """One similarity of the chase: the row of the new node j changes places with row k."""
    diagonal, subdiagonal, c, s = row
    a, b = state[0, k], state[1, k]
    bulge, coupling = s * b, c * b
    r = math.sqrt(subdiagonal * subdiagonal + bulge * bulge)
    if 1e-140 < r < 1e140:
        c, s = subdiagonal / r, bulge / r
    else:
        r = math.hypot(subdiagonal, bulge)
        c, s = (subdiagonal / r, bulge / r) if r else (1.0, 0.0)
    gap = a - diagonal
    moved = c * (c * gap - 2 * s * coupling)
    state[0, k], state[1, k] = a - moved, r
    for series in range(data.shape[1]):
        new, old = values[j, series], data[k, series]
        data[k, series], values[j, series] = c * new + s * old, c * old - s * new
    return diagonal + moved, c * s * gap + (c - s) * (c + s) * coupling, c, s


@compiled
def _add_to_pencil(
    state: Array, data: Array, poles: Array, z: complex, w: float, new: Array
) -> None:
    """Border with (z, 1), swap z down past the poles, and cut off the row and column it ends in."""
    H, K = state[0], state[1]
    n = len(H) - 2
    for i in range(n, -1, -1):
        for j in range(n, max(i - 1, 0), -1):
            H[i + 1, j + 1], K[i + 1, j + 1] = H[i, j], K[i, j]
    for j in range(1, n + 2):
        H[0, j] = K[0, j] = 0
    H[0, 1], K[0, 1], H[1, 1], K[1, 1] = z, 1, 0, 0
    c, s, H[0, 0] = givens(complex(w), H[0, 0])
    _rotate_rows(state, data, new, 0, c, s)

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
        _rotate_rows(state, data, new, i, c, s)


@compiled
def _size(a: complex) -> float:
    return abs(a.real) + abs(a.imag)


@compiled
def _rotate_rows(state: Array, data: Array, new: Array, i: int, c: float, s: complex) -> None:
    for j in range(i + 1, state.shape[2]):
        for M in range(2):
            state[M, i, j], state[M, i + 1, j] = rotate(c, s, state[M, i, j], state[M, i + 1, j])
    for j in range(len(new)):
        data[i, j], new[j] = rotate(c, s, new[j], data[i, j])


@compiled
def expand_basis(state: Array, z: Any, radius: float, r: Array) -> float:
    """Write into row k of r the Taylor coefficients of t ↦ ‖w‖·rₖ(z + radius·t).

    Returns the largest of the values at z.
    """
    for d in range(r.shape[1]):
        r[0, d] = d == 0
        if state.ndim == 2:
            for k in range(1, len(r)):
                total = (z - state[0, k - 1]) * r[k - 1, d]
                total -= state[1, k - 1] * r[k - 2, d] if k > 1 else 0.0
                total += radius * r[k - 1, d - 1] if d else 0.0
                r[k, d] = total * (1 / state[1, k])
        else:
            for k in range(1, len(r)):
                total = radius * state[1, k, k] * r[k, d - 1] if d else 0j
                for j in range(k):
                    total += (z * state[1, j, k] - state[0, j, k]) * r[j, d]
                    total += radius * state[1, j, k] * r[j, d - 1] if d else 0j
                r[k, d] = _quotient(total, state[0, k, k] - z * state[1, k, k])
    largest = 0.0
    for k in range(len(r)):
        largest = max(largest, abs(r[k, 0].real), abs(r[k, 0].imag))
    return largest


@compiled
def combine(state: Array, data: Array, r: Array, d: int, series: int) -> Any:
    """Taylor coefficient d of one series' fit, from those of the basis."""
    total = data[0, series] * r[0, d]
    for k in range(1, len(r)):
        total += data[k, series] * r[k, d]
    if state.ndim == 2:
        return total / state[1, 0]
    return _quotient(total, state[0, 0, 0])


@compiled
def _quotient(a: complex, b: complex) -> complex:
    """Numba raises an exception on complex division by zero."""
    return a / b if b != 0 else complex(np.nan, np.nan)


@compiled
def expand(state: Array, data: Array, z: Array, radius: float, out: Array) -> float:
    """out[i, d, j] becomes Taylor coefficient d, at z[i], of the fit to series j.

    Returns the largest value of a basis function.
    """
    r = np.empty((len(data), out.shape[1]), out.dtype)
    largest = 0.0
    for i in range(len(z)):
        largest = max(largest, expand_basis(state, z[i], radius, r))
        for d in range(out.shape[1]):
            for series in range(out.shape[2]):
                out[i, d, series] = combine(state, data, r, d, series)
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
def max_slope(state: Array, data: Array, series: int) -> float:
    """The slope per radius past which rounding a node changes the value there too much."""
    largest = 0.0
    for k in range(len(data)):
        largest = max(largest, abs(data[k, series].real), abs(data[k, series].imag))
    if state.ndim == 2:
        return MAX_SLOPE * largest / state[1, 0]
    return MAX_SLOPE * largest / abs(state[0, 0, 0])
