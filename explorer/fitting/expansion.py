"""The fit held by its coefficients in the orthonormal basis, and that basis's recurrence."""

from dataclasses import dataclass

import numpy as np

from explorer.arrays import Array
from explorer.fitting import truncated
from explorer.fitting.positions import Positions
from explorer.fitting.samples import blocks, row_norms
from explorer.kernels.compiled import compiled
from explorer.kernels.rotations import givens, rotate


@dataclass(frozen=True)
class Expansion:
    """f(x) = y_scale · g(x − origin), where g is what a state and data of `truncated` describe."""

    state: Array
    data: Array
    origin: Positions
    radius: float  # the distance from the origin to the furthest node
    w_scale: float  # the weights of the state are the samples' divided by this
    y_scale: Array  # one for each series

    def expand(self, x: Positions, order: int) -> Array:
        """[i, d, j] is Taylor coefficient d of t ↦ f(x[i] + radius·t), for series j."""
        with np.errstate(all="ignore"):
            return self._expand(self.data, x - self.origin, order)[0] * self.y_scale

    def _expand(self, data: Array, z: Array, order: int) -> tuple[Array, float]:
        state = self.state
        if np.iscomplexobj(z) and state.ndim == 2:
            a, b = state
            H = np.diag(a) + np.diag(b[1:], 1) + np.diag(b[1:], -1)
            state = _pencil_state(H[:, :-1], None, b[0])
        columns = truncated.as_columns(data, state)
        out = np.empty((len(z), order + 1, columns.shape[1]), state.dtype)
        largest = truncated.expand(state, columns, z.astype(state.dtype), self.radius, out)
        return out.view(np.result_type(data, state)), largest

    def is_accurate(self, z: Array) -> bool:
        """Whether rounding errors in the recurrence are harmless, for these nodes."""
        if not truncated.has_large_subdiagonal(self.state, self.radius):
            return False
        with np.errstate(all="ignore"):
            taylor, largest = self._expand(self.data, z, 1)
            slopes = np.abs(taylor[:, 1]).max(axis=0) * self._weight_norm
        is_gentle = slopes <= truncated.MAX_SLOPE * np.abs(self.data).max(axis=0)
        return bool(largest <= truncated.MAX_BASIS_VALUE and is_gentle.all())

    def sensitivity(self, x: Positions, order: int) -> Array:
        """The standard deviation of Taylor coefficient `order`, if that of each w·y is 1."""
        z = x - self.origin
        # A series for each unit vector gives the basis functions, in O(n²) a point.
        identity = np.eye(len(self.data))
        norms = [
            row_norms(self._expand(identity, z[block], order)[0][:, order])
            for block in blocks(len(z), len(identity) * (order + 1))
        ]
        return np.concatenate(norms) / self.w_scale

    @property
    def _weight_norm(self) -> float:
        return float(abs(self.state[1, 0] if self.state.ndim == 2 else self.state[0, 0, 0]))

    def coefficients(self) -> Array:
        """Of f, in the basis whose numerators have positive leading coefficients."""
        data = self.data * self.w_scale * self.y_scale
        if self.state.ndim == 2:
            return data
        H, K = self.state[:, :-1, :-1]
        # Function j is det(zK − H) of the leading j × j block, over the subdiagonal of H − zK.
        h, k = H.diagonal(), K.diagonal()
        below = np.angle(np.where(np.abs(k) * self.radius > 1e-13 * np.abs(h), -k, h))
        below[0] = np.angle(h[0])
        angles = _angles_of_minors(K[:, 1:].copy()) - np.cumsum(below)
        return data * np.exp(1j * angles)[:, None]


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


def state_of(H: Array, K: Array | None, weight: float) -> Array:
    """The state for the leading n + 1 rows and n columns of a recurrence."""
    if K is None and not np.iscomplexobj(H):
        return np.array([np.append(H.diagonal(), 0), np.append(weight, H.diagonal(-1))])
    return _pencil_state(H, K, weight)


def _pencil_state(H: Array, K: Array | None, weight: float) -> Array:
    state = truncated.empty_state(len(H) - 1, tridiagonal=False)
    state[0, 0, 0], state[0, :-1, 1:-1] = weight, H
    if K is not None:
        state[1, :-1, 1:-1] = K
    return state
