"""The array type, and the few helpers on arrays that every folder needs."""

from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

Array = NDArray[Any]  # real or complex, which the types cannot tell apart

EPS = float(np.finfo(float).eps)


def length(vector: Array) -> float:
    """The 2-norm of a vector, with no overflow or underflow."""
    return float(scipy.linalg.norm(vector, check_finite=False))


def rounding_level(m: int) -> float:
    """What a sweep over m rows may get wrong by rounding alone, relative to the norm."""
    return max(m, 16) * EPS


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array
