"""Plane rotations G = [[c, s], [−s̄, c]] with c real, for real and complex numbers alike."""

import math
from typing import NamedTuple

import numpy as np

from explorer.arrays import Array
from explorer.kernels.compiled import compiled
from explorer.kernels.simd import fma


class Rotation(NamedTuple):
    c: float
    s: complex


class Rotations(NamedTuple):
    """The rotations of one side in a sweep. Number i acts on rows, or columns, i and i + 1."""

    c: Array
    s: Array


@compiled
def identities(diagonal: Array) -> Rotations:
    """Rotations that do nothing, for a matrix with this diagonal's length and type."""
    return Rotations(np.ones(len(diagonal) - 1), np.zeros(len(diagonal) - 1, diagonal.dtype))


@compiled
def rotation_at(G: Rotations, i: int) -> Rotation:
    return Rotation(G.c[i], G.s[i])


@compiled
def store(G: Rotations, i: int, g: Rotation) -> None:
    G.c[i], G.s[i] = g.c, g.s


@compiled
def _square(a: complex) -> float:
    """|a|², or ∞ where that might overflow."""
    return a.real * a.real + a.imag * a.imag if abs(a.real) + abs(a.imag) < 1e150 else math.inf


@compiled
def _excess(c: float, s: complex) -> float:
    """(c² + |s|² − 1) / 2, from the largest term down, so that the cancellation is exact."""
    x, y = max(abs(s.real), abs(s.imag)), min(abs(s.real), abs(s.imag))
    x, c = max(x, c), min(x, c)
    return fma(y, y, fma(c, c, fma(x, x, -1.0))) / 2


@compiled
def givens(a: complex, b: complex) -> tuple[float, complex, complex]:
    """Return (c, s, r) with G @ [a, b] = [r, 0]. r has the phase of a."""
    if b == 0:
        return 1.0, b, a
    if a == 0:
        return 0.0, phase_of(np.conj(b)), a + abs(b)
    if 1e-280 < _square(a) < 1e280 and _square(b) < 1e280:
        size, length = math.sqrt(_square(a)), math.sqrt(_square(a) + _square(b))
    else:  # the slower way, in which nothing overflows or underflows
        size, length = abs(a), math.hypot(abs(a), abs(b))
    phase = a / size
    c, s = size / length, phase * (np.conj(b) / length)
    # One Newton step towards c² + |s|² = 1 halves the drift over a long run of sweeps.
    excess = _excess(c, s)
    return c - c * excess, s - s * excess, phase * length


@compiled
def givens_left(a: complex, b: complex) -> Rotation:
    """The rotation of rows that clears b: G @ [a, b] = [r, 0]."""
    c, s, _ = givens(a, b)
    return Rotation(c, s)


@compiled
def givens_right(a: complex, b: complex) -> Rotation:
    """The rotation of columns that clears a: [a, b] @ Gᴴ = [0, r]."""
    return givens_left(b, -a)


@compiled
def rotate(c: float, s: complex, x: complex, y: complex) -> tuple[complex, complex]:
    """G @ [x, y]."""
    return c * x + s * y, c * y - np.conj(s) * x


@compiled
def phase_of(a: complex) -> complex:
    """a / |a|, and 1 for zero."""
    if a == 0:
        return a + 1
    phase = a / (math.sqrt(_square(a)) if 1e-280 < _square(a) < 1e280 else abs(a))
    return phase - phase * _excess(0.0, phase)
