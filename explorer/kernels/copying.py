"""Copying and scaling Hessenberg matrices, without touching their zeros."""

import numpy as np
from numpy.typing import DTypeLike

from explorer.arrays import Array
from explorer.kernels.compiled import compiled

# glibc hands freed memory back to the system until it has once freed a block this large, and
# faulting a matrix in again costs more than sweeping over it. The block is never touched.
np.empty(31 << 20, np.uint8)


def hessenberg_copy(A: Array, dtype: DTypeLike, border: int = 0) -> Array:
    """A fresh Hessenberg matrix with A in its bottom right, and zeros in `border` lines before."""
    size = len(A) + border
    result = np.zeros((size, size), dtype)
    for top in range(0, len(A), 64):
        start = max(top - 1, 0)
        result[border + top : border + top + 64, border + start :] = A[top : top + 64, start:]
    return result


@compiled
def rescale(A: Array, rows: Array, columns: Array) -> None:
    """Multiply the rows and the columns of a Hessenberg matrix by the given factors."""
    for i in range(len(A)):
        start = max(i - 1, 0)
        row, factors, factor = A[i, start:], columns[start:], rows[i]
        for j in range(row.size):
            row[j] *= factor * factors[j]
