"""Applying rotations fast. The sweeps choose them; everything about memory is here.

A rotation of rows runs along memory. One of columns cuts across it, but commutes with rotations
of rows, so most of it can wait: it acts at once only near the diagonal, and each block of rows
gets the rest as one chain while that block is in cache.
"""

from typing import Any

import numpy as np

from explorer.arrays import Array
from explorer.kernels.compiled import compiled
from explorer.kernels.simd import rotate_packed

BLOCK = 16

# glibc hands freed memory back to the system until it has once freed a block this large, and
# faulting a matrix in again costs more than sweeping over it. The block is never touched.
np.empty(31 << 20, np.uint8)


@compiled
def rotate_rows(A: Array, i: int, c: float, s: Any, start: int) -> None:
    """Multiply rows i and i + 1 by G, from column `start` on."""
    width = A.shape[1]
    p, end = i * width + max(start, 0), (i + 1) * width
    while p + 4 <= end:
        rotate_packed(A, p, p + width, c, s, 4)
        p += 4
    for k in range(p, end):
        rotate_packed(A, k, k + width, c, s, 1)


@compiled
def rotate_columns(A: Array, j: int, c: float, s: Any, start: int, stop: int) -> None:
    """Multiply columns j and j + 1 by Gᴴ, in rows `start` up to `stop`."""
    for i in range(start, min(stop, len(A))):
        p = i * A.shape[1] + j
        rotate_packed(A, p, p + 1, c, np.conj(s), 1)


@compiled
def left(A: Array, G: Array, i: int) -> None:
    """Rotate rows i and i + 1 of a Hessenberg matrix, and its bulge, by G[i]."""
    rotate_rows(A, i, G[i, 0].real, G[i, 1], i - 1)


@compiled
def _chain(A: Array, G: Array, top: int, start: int, stop: int, step: int) -> None:
    for j in range(start, stop, step):
        rotate_columns(A, j, G[j, 0].real, G[j, 1], top, top + BLOCK)


@compiled
def right_going_up(A: Array, G: Array, i: int) -> None:
    """Rotate columns i and i + 1 by G[i], in a sweep that began at the bottom.

    Rows from i on are up to date afterwards. A sweep that stops short calls `finish_up`.
    """
    top = i - i % BLOCK
    if i == top + BLOCK - 1:
        _chain(A, G, top, len(A) - 2, i, -1)
    rotate_columns(A, i, G[i, 0].real, G[i, 1], top, i + 3)


@compiled
def finish_up(A: Array, G: Array, last: int) -> None:
    """Give the rows above G[last] what `right_going_up` still owes them."""
    for top in range(0, last - last % BLOCK, BLOCK):
        _chain(A, G, top, len(A) - 2, last - 1, -1)


@compiled
def right_going_down(A: Array, G: Array, i: int) -> None:
    """Rotate columns i and i + 1 by G[i], in a sweep that ends with `finish_down`."""
    rotate_columns(A, i, G[i, 0].real, G[i, 1], i - i % BLOCK, i + 3)


@compiled
def finish_down(A: Array, G: Array, first: int, top_row: int) -> None:
    """Give the rows from `top_row` on what `right_going_down` owes them of G[first:]."""
    for top in range(top_row - top_row % BLOCK, len(A), BLOCK):
        _chain(A, G, top, max(first, top + BLOCK), len(A) - 1, 1)


@compiled
def rotate_full_rows(V: Array, G: Array, start: int, stop: int, step: int) -> None:
    """Apply a range of row rotations to a matrix with no structure, such as Qᴴ."""
    for i in range(start, stop, step):
        rotate_rows(V, i, G[i, 0].real, G[i, 1], 0)


@compiled
def rescale(A: Array, rows: Array, columns: Array) -> None:
    """Multiply the rows and the columns of a Hessenberg matrix by the given factors."""
    for i in range(len(A)):
        start = max(i - 1, 0)
        row, factors, factor = A[i, start:], columns[start:], rows[i]
        for j in range(row.size):
            row[j] *= factor * factors[j]


def hessenberg_copy(A: Array, dtype: Any, border: int = 0) -> Array:
    """A fresh Hessenberg matrix with A in its bottom right, and zeros in `border` lines before."""
    size = len(A) + border
    result = np.zeros((size, size), dtype)
    for top in range(0, len(A), 64):  # the zeros of A need not be read
        start = max(top - 1, 0)
        result[border + top : border + top + 64, border + start :] = A[top : top + 64, start:]
    return result
