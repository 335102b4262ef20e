"""Plane rotations G = [[c, s], [−s̄, c]] with c real, for real and complex numbers alike.

A sweep keeps its rotations in an array `G` whose row i is the (c, s) that acts on i and i + 1.
"""

import math
from typing import Any

import numpy as np

from explorer.arrays import Array
from explorer.kernels.compiled import compiled
from explorer.kernels.simd import fma


@compiled
def square(a: Any) -> float:
    return a.real * a.real + a.imag * a.imag


@compiled
def _excess(c: float, s: Any) -> float:
    """(c² + |s|² − 1) / 2, from the largest term down, so that the cancellation is exact."""
    x, y = max(abs(s.real), abs(s.imag)), min(abs(s.real), abs(s.imag))
    x, c = max(x, c), min(x, c)
    return fma(y, y, fma(c, c, fma(x, x, -1.0))) / 2


@compiled
def givens(a: Any, b: Any) -> tuple[float, Any, Any]:
    """Return (c, s, r) with G @ [a, b] = [r, 0]. r has the phase of a."""
    if b == 0:
        return 1.0, b, a
    if a == 0:
        return 0.0, phase_of(np.conj(b)), a + abs(b)
    if 1e-280 < square(a) < 1e280 and square(b) < 1e280:
        size, length = math.sqrt(square(a)), math.sqrt(square(a) + square(b))
    else:  # the slower way, in which nothing overflows or underflows
        size, length = abs(a), math.hypot(abs(a), abs(b))
    phase = a / size
    c, s = size / length, phase * (np.conj(b) / length)
    # One Newton step towards c² + |s|² = 1 halves the drift over a long run of sweeps.
    excess = _excess(c, s)
    return c - c * excess, s - s * excess, phase * length


@compiled
def givens_right(a: Any, b: Any) -> tuple[float, Any]:
    """Return (c, s) with [a, b] @ Gᴴ = [0, r]."""
    c, s, _ = givens(b, -a)
    return c, s


@compiled
def rotate(c: float, s: Any, x: Any, y: Any) -> tuple[Any, Any]:
    """G @ [x, y]."""
    return c * x + s * y, c * y - np.conj(s) * x


@compiled
def phase_of(a: Any) -> Any:
    """a / |a|, and 1 for zero."""
    if a == 0:
        return a + 1
    phase = a / (math.sqrt(square(a)) if 1e-280 < square(a) < 1e280 else abs(a))
    return phase - phase * _excess(0.0, phase)


@compiled
def identities(A: Array) -> Array:
    """Room for a sweep over A, filled with rotations that do nothing."""
    G = np.zeros((len(A) - 1, 2), A.dtype)
    for i in range(len(G)):
        G[i, 0] = 1
    return G
