"""Copying and scaling Hessenberg matrices, without touching their zeros."""

import numpy as np
from numpy.typing import DTypeLike

from explorer.arrays import Array, read_only
from explorer.kernels.compiled import compiled
from explorer.kernels.simd import scale_packed

# glibc hands freed memory back to the system until it has once freed a block this large, and
# faulting a matrix in again costs more than sweeping over it. The block is never touched.
np.empty(31 << 20, np.uint8)


def hessenberg_copy(A: Array, dtype: DTypeLike, border: int = 0) -> Array:
    """A fresh Hessenberg matrix with A in its bottom right, and zeros in `border` lines before."""
    result = np.empty((len(A) + border,) * 2, dtype)
    result[:border] = 0
    _copy_rows(result, read_only(A.astype(dtype, copy=False).view()), border)
    return result


@compiled
def _copy_rows(result: Array, A: Array, border: int) -> None:
    for i in range(len(A)):
        start = max(i - 1, 0)
        row, source = result[border + i], A[i, start:]
        row[: border + start].view(np.float64)[:] = 0  # as doubles, which LLVM vectorises
        for j in range(len(source)):
            row[np.uintp(border + start + j)] = source[j]


@compiled
def rescale(A: Array, rows: Array, columns: Array) -> None:
    """Multiply the rows and the columns of a Hessenberg matrix by the given factors."""
    m = len(A)
    for i in range(m):
        j, factor = max(i - 1, 0), rows[i]
        while j + 4 <= m:
            scale_packed(A, i * m + j, factor, columns, j, 4)
            j += 4
        for k in range(j, m):
            scale_packed(A, i * m + k, factor, columns, k, 1)
