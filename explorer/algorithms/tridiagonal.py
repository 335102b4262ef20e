"""The sweeps of `hessenberg` for real nodes, in O(m) on the diagonal a and the subdiagonal b.

They work in place, and write rotation i as (c, s) into G[i].
"""

from explorer.arrays import Array
from explorer.kernels.compiled import compiled
from explorer.kernels.rotations import givens, givens_right


@compiled
def _similarity(a: Array, b: Array, i: int, c: float, s: float) -> None:
    """G T Gᵀ on the diagonal block at i, as a correction that keeps the trace."""
    gap = a[i + 1] - a[i]
    moved = s * (s * gap + 2 * c * b[i])
    b[i] = c * s * gap + (c - s) * (c + s) * b[i]
    a[i] += moved
    a[i + 1] -= moved


@compiled
def chase_down(a: Array, b: Array, G: Array, v0: float, v1: float) -> None:
    """Clear v1 in the weight vector (v0, v1, 0, …), and chase the bulge off the bottom."""
    entry, bulge = v0, v1
    for i in range(len(b)):
        c, s, r = givens(entry, bulge)
        G[i, 0], G[i, 1] = c, s
        if i > 0:
            b[i - 1] = r
        _similarity(a, b, i, c, s)
        if i + 1 < len(b):
            entry, bulge = b[i], s * b[i + 1]
            b[i + 1] *= c


@compiled
def chase_up(a: Array, b: Array, G: Array, z: float) -> None:
    """The implicit RQ step. For a node z it leaves z in a[0], and rounding error in b[0]."""
    last = len(b) - 1
    bulge, entry = b[last], a[last + 1] - z
    for i in range(last, -1, -1):
        c, s = givens_right(bulge, entry)
        G[i, 0], G[i, 1] = c, s
        if i < last:
            b[i + 1] = c * entry - s * bulge
        _similarity(a, b, i, c, s)
        if i > 0:
            bulge, entry = -s * b[i - 1], b[i]
            b[i - 1] *= c
