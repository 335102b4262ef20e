"""Running the recurrence: the row of functions r(x) satisfies r(x) (H − xK) = 0 but for its end."""

import numpy as np

from explorer.algorithms.recurrence import Bands
from explorer.arrays import Array


def evaluate(H: Array | Bands, K: Array | None, x: Array, degree: int, first: float) -> Array:
    """The functions up to `degree` at the points x, one column each, from r₀ = `first`."""
    dtype = np.result_type(x, float if isinstance(H, Bands) else H)
    r = np.empty((degree + 1, len(x)), dtype)
    r[0] = first
    for k in range(degree):
        r[k + 1] = _next(H, K, x, r, k)
    return r.T


def direction(H: Array, K: Array | None, z: complex) -> Array:
    """The unit vector along r(z), rescaled on the way, since r itself can overflow."""
    r = np.zeros(len(H), H.dtype)
    r[0] = 1
    with np.errstate(all="ignore"):
        for k in range(len(H) - 1):
            r[k + 1] = _next(H, K, z, r, k)
            if abs(r[k + 1]) > 1:
                r /= abs(r[k + 1])
        return r / np.linalg.norm(r)


def _next(H: Array | Bands, K: Array | None, x: Array | complex, r: Array, k: int) -> Array:
    if isinstance(H, Bands):
        return ((x - H.a[k]) * r[k] - (H.b[k - 1] * r[k - 1] if k else 0)) / H.b[k]
    known = r[: k + 1]
    if K is None:
        return (x * r[k] - H[: k + 1, k] @ known) / H[k + 1, k]
    return (x * (K[: k + 1, k] @ known) - H[: k + 1, k] @ known) / (H[k + 1, k] - x * K[k + 1, k])
