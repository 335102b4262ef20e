"""Someone's snapshots: checked and copied, with the precision that they were computed in."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError

MAX_SNAPSHOTS = 50_000
MAX_ROWS = 1000
MAX_ENTRIES = 100_000_000  # in all the snapshots of H together

DOUBLE = float(np.finfo(np.float64).eps)
SINGLE = float(np.finfo(np.float32).eps)


def checked(snapshots: Any, name: str) -> list[Array]:
    """Copies of the snapshots: matrices, none larger than the one before."""
    expected = f"The snapshots of {name} must be matrices, in a list or an (n, m, m) array"
    if isinstance(snapshots, np.ndarray) and snapshots.ndim != (
        1 if snapshots.dtype == object else 3
    ):
        raise InputError(f"{expected}, not an array of shape {snapshots.shape}.")
    if isinstance(snapshots, str | bytes | Mapping) or not isinstance(snapshots, Iterable):
        raise InputError(f"{expected}, not {type(snapshots).__name__}.")
    matrices: list[Array] = []
    entries = 0
    for index, snapshot in enumerate(islice(snapshots, MAX_SNAPSHOTS + 1)):
        matrix = as_matrix(snapshot, f"Snapshot {index} of {name}")
        if matrices and any(np.greater(matrix.shape, matrices[-1].shape)):
            raise InputError(
                f"Snapshot {index} of {name} has shape {matrix.shape}, and the one before has "
                f"{matrices[-1].shape}. A chase may shrink by deflation, but it cannot grow."
            )
        entries += matrix.size
        if entries > MAX_ENTRIES:
            raise InputError(
                f"The snapshots of {name} hold more than {MAX_ENTRIES:,} entries, the limit. "
                "Take fewer of them, or a smaller matrix."
            )
        # An iterator may hand over the same array again and again, changed in between.
        matrices.append(kept(matrix) if isinstance(snapshots, Iterator) else matrix)
    if not matrices:
        raise InputError(f"There are no snapshots of {name}.")
    if len(matrices) > MAX_SNAPSHOTS:
        raise InputError(f"There are more than {MAX_SNAPSHOTS:,} snapshots of {name}, the limit.")
    return matrices if isinstance(snapshots, Iterator) else [kept(matrix) for matrix in matrices]


def as_matrix(value: Any, name: str) -> Array:
    """One matrix of numbers, in the number type that it came in."""
    shape = getattr(value, "shape", ())
    if len(shape) == 2 and max(shape) > MAX_ROWS:
        raise InputError(f"{name} has shape {shape}. The limit is {MAX_ROWS} rows and columns.")
    try:
        if hasattr(value, "toarray"):
            value = value.toarray()
        elif hasattr(value, "tolist") and not isinstance(value, np.ndarray):
            value = value.tolist()
        matrix = np.asarray(value)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a matrix, but its rows differ.") from None
    if matrix.dtype == object:  # such as mpmath's numbers, or fractions
        matrix = _as_numbers(matrix)
    if matrix.dtype.kind not in "iufc":
        raise InputError(f"{name} must hold real or complex numbers, not {matrix.dtype.name}.")
    if matrix.ndim != 2 or not matrix.size:
        raise InputError(f"{name} must be a matrix, but it has shape {matrix.shape}.")
    if max(matrix.shape) > MAX_ROWS:
        raise InputError(
            f"{name} has shape {matrix.shape}. The limit is {MAX_ROWS} rows and columns."
        )
    return matrix


def _as_numbers(objects: Array) -> Array:
    try:
        numbers = np.array([complex(entry + 0) for entry in objects.flat]).reshape(objects.shape)
    except (TypeError, ValueError, ArithmeticError):
        return objects
    return numbers if numbers.imag.any() else numbers.real.copy()


def kept(matrix: Array) -> Array:
    """A copy that cannot change, in double precision at most."""
    with np.errstate(all="ignore"):
        if matrix.dtype.char in "gG":
            matrix = matrix.astype(complex if matrix.dtype.kind == "c" else float)
    matrix = np.array(matrix, dtype=matrix.dtype.newbyteorder("="), order="C")
    matrix.flags.writeable = False
    return matrix


def precision(matrices: Sequence[Array]) -> float:
    """The ε of the arithmetic behind these, also if it was single and was saved as double."""
    stated = [float(np.finfo(a.dtype).eps) for a in matrices if a.dtype.kind in "fc"]
    eps = max([DOUBLE, *stated])
    if eps < SINGLE and _were_single(matrices[1:]):
        return SINGLE
    return eps


def _were_single(matrices: Sequence[Array]) -> bool:
    """Whether all entries fit in 24 bits, and some need most of them, as 1, 2.5 or 100 do not."""
    rounded = False
    for matrix in matrices:
        parts = np.ascontiguousarray(matrix, dtype=complex).view(float)
        digits = np.frexp(parts[np.isfinite(parts)])[0]
        if np.any(digits * 2.0**24 % 1):
            return False
        rounded = rounded or bool(np.any(digits * 2.0**20 % 1))
    return rounded
