"""The fit held by its coefficients in the orthonormal basis, and that basis's recurrence."""

from dataclasses import dataclass

import numpy as np

from explorer.arrays import Array
from explorer.fitting import truncated
from explorer.fitting.positions import Positions
from explorer.kernels.compiled import compiled
from explorer.kernels.rotations import givens, rotate


@dataclass(frozen=True)
class Expansion:
    """f(x) = scale · g(x − origin), where g is what the states of `truncated` describe.

    Complex y at real nodes has two tridiagonal states, for the real and the imaginary part.
    """

    states: tuple[Array, ...]
    origin: Positions
    radius: float  # the distance from the origin to the furthest node
    scale: float = 1.0

    @property
    def degree(self) -> int:
        return self.states[0].shape[1] - self.states[0].ndim + 1

    def expand(self, x: Positions, order: int) -> Array:
        """The Taylor coefficients of t ↦ f(x + radius·t), a row for each x."""
        with np.errstate(all="ignore"):
            return self._expand(x - self.origin, order)[0] * self.scale

    def _expand(self, z: Array, order: int) -> tuple[Array, float]:
        parts = []
        for state in self.states:
            if np.iscomplexobj(z) and state.ndim == 2:
                state = _as_pencil(state)
            out = np.empty((len(z), order + 1), state.dtype)
            nodes = z.astype(state.dtype)
            largest = truncated.expand_all(state, nodes, self.radius, self.degree, out)
            parts.append(out)
        return from_parts(parts), largest

    def is_accurate(self, z: Array) -> bool:
        """Whether rounding errors in the recurrence are harmless, for these nodes."""
        if not truncated.has_large_subdiagonal(self.states[0], self.radius):
            return False
        with np.errstate(all="ignore"):
            taylor, largest = self._expand(z, 1)
        max_slope = max(truncated.max_slope(state) for state in self.states)
        return bool(
            largest <= truncated.MAX_BASIS_VALUE and np.abs(taylor[:, 1]).max() <= max_slope
        )

    def coefficients(self) -> Array:
        """Of g, in the basis whose numerators have positive leading coefficients."""
        if self.states[0].ndim == 2:
            return from_parts([state[2] for state in self.states])
        H, K, data = self.states[0][:, :-1, :-1]
        # Function j is det(zK − H) of the leading j × j block, over the subdiagonal of H − zK.
        h, k = H.diagonal(), K.diagonal()
        below = np.angle(np.where(np.abs(k) * self.radius > 1e-13 * np.abs(h), -k, h))
        below[0] = np.angle(h[0])
        return data[0] * np.exp(1j * (_angles_of_minors(K[:, 1:].copy()) - np.cumsum(below)))


@compiled
def _angles_of_minors(K: Array) -> Array:
    """Of the leading minors of a Hessenberg matrix, which is made triangular on the way."""
    angles = np.zeros(len(K))
    for i in range(len(K) - 1):
        angles[i + 1] = angles[i] + np.angle(K[i, i])
        c, s, _ = givens(K[i, i], K[i + 1, i])  # this leaves the pivot's phase as it is
        for j in range(i + 1, len(K) - 1):
            K[i + 1, j] = rotate(c, s, K[i, j], K[i + 1, j])[1]
    return angles


def from_matrices(H: Array, K: Array | None, weight: float, data: Array) -> tuple[Array, ...]:
    """The states for the leading n + 1 rows and n columns of a recurrence, with n + 1 data."""
    if K is None and not np.iscomplexobj(H):
        a, b = np.r_[H.diagonal(), 0], np.r_[weight, H.diagonal(-1)]
        return tuple(np.array([a, b, part]) for part in to_parts(data))
    return (_pencil_state(H, K, weight, data),)


def to_parts(values: Array) -> list[Array]:
    return [values.real.copy(), values.imag.copy()] if np.iscomplexobj(values) else [values.copy()]


def from_parts(parts: list[Array]) -> Array:
    return parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1]


def _pencil_state(H: Array, K: Array | None, weight: float, data: Array) -> Array:
    state = truncated.empty_state(len(data) - 1, tridiagonal=False)
    state[0, 0, 0], state[0, :-1, 1:-1], state[2, 0, :-1] = weight, H, data
    if K is not None:
        state[1, :-1, 1:-1] = K
    return state


def _as_pencil(state: Array) -> Array:
    a, b, data = state
    H = np.diag(a) + np.diag(b[1:], 1) + np.diag(b[1:], -1)
    return _pencil_state(H[:, :-1], None, b[0], data)
