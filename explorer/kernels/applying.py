"""Applying a sweep's rotations to a Hessenberg matrix, fast.

A rotation of rows runs along memory. One of columns cuts across it, but commutes with rotations
of rows, so most of it can wait: it acts at once only near the diagonal, and each block of rows
gets the rest as one chain while that block is in cache. Up to `BLOCK` rows, nothing waits.
"""

from typing import NamedTuple

import numpy as np

from explorer.arrays import Array
from explorer.kernels.compiled import compiled
from explorer.kernels.rotations import Rotation, Rotations, identities, rotation_at, store
from explorer.kernels.simd import rotate_packed

BLOCK = 16


class Sweep(NamedTuple):
    """The rotations of rows and of columns in one pass over a matrix or a pencil."""

    left: Rotations
    right: Rotations
    bulges: Array  # row j: the size of the bulge in column j, in H and in K
    upward: bool
    first: int  # the lowest index that it rotates
    top: int  # rows above this one are not part of the matrix


@compiled
def upward(diagonal: Array, first: int) -> Sweep:
    """Begin a sweep from the bottom up to index `first`, over a matrix with this diagonal."""
    bulges = np.zeros((len(diagonal), 2))
    return Sweep(identities(diagonal), identities(diagonal), bulges, True, first, 0)


@compiled
def downward(diagonal: Array, first: int, top: int) -> Sweep:
    """Begin a sweep from index `first` to the bottom."""
    bulges = np.zeros((len(diagonal), 2))
    return Sweep(identities(diagonal), identities(diagonal), bulges, False, first, top)


@compiled
def rotate_rows(A: Array, sweep: Sweep, i: int, g: Rotation) -> None:
    """Multiply rows i and i + 1 of A, with their bulge, by g, and record it."""
    store(sweep.left, i, g)
    _rows(A, i, g, max(i - 1, 0))


@compiled
def rotate_columns(A: Array, sweep: Sweep, i: int, g: Rotation) -> None:
    """Multiply columns i and i + 1 of A by gᴴ, and record it. Rows far above wait for `finish`."""
    store(sweep.right, i, g)
    top = i - i % BLOCK
    if sweep.upward and i == top + BLOCK - 1:  # the sweep enters a new block
        _chain(A, sweep.right, top, len(A) - 2, i, -1)
    _columns(A, i, g, top, i + 3)


@compiled
def record_bulge(sweep: Sweep, j: int, in_h: complex, in_k: complex) -> None:
    """Keep the size of entry (j + 2, j), so that no sentence calls rounding error a bulge."""
    sweep.bulges[j, 0] = abs(in_h.real) + abs(in_h.imag)
    sweep.bulges[j, 1] = abs(in_k.real) + abs(in_k.imag)


@compiled
def finish(A: Array, sweep: Sweep) -> None:
    """Apply the rotations of columns to the rows that still lack them."""
    if sweep.upward:
        for top in range(0, sweep.first - sweep.first % BLOCK, BLOCK):
            _chain(A, sweep.right, top, len(A) - 2, sweep.first - 1, -1)
    else:
        for top in range(sweep.top - sweep.top % BLOCK, len(A), BLOCK):
            _chain(A, sweep.right, top, max(sweep.first, top + BLOCK), len(A) - 1, 1)


@compiled
def rotate_all_rows(V: Array, sweep: Sweep) -> None:
    """Apply a sweep's rotations of rows to a matrix with no structure, such as Qᴴ."""
    last = len(sweep.left.c) - 1
    for k in range(last + 1 - sweep.first):
        i = last - k if sweep.upward else sweep.first + k
        _rows(V, i, rotation_at(sweep.left, i), 0)


@compiled
def _rows(A: Array, i: int, g: Rotation, start: int) -> None:
    width = A.shape[1]
    p, end = i * width + start, (i + 1) * width
    while p + 4 <= end:
        rotate_packed(A, p, p + width, g.c, g.s, 4)
        p += 4
    for k in range(p, end):
        rotate_packed(A, k, k + width, g.c, g.s, 1)


@compiled
def _columns(A: Array, j: int, g: Rotation, start: int, stop: int) -> None:
    for i in range(start, min(stop, len(A))):
        p = i * A.shape[1] + j
        rotate_packed(A, p, p + 1, g.c, np.conj(g.s), 1)


@compiled
def _chain(A: Array, G: Rotations, top: int, start: int, stop: int, step: int) -> None:
    for j in range(start, stop, step):
        _columns(A, j, rotation_at(G, j), top, top + BLOCK)
