"""Someone's snapshots: checked, scaled to norm 1, and with the tolerances that suit them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError

MAX_SNAPSHOTS = 50_000
MAX_ROWS = 1000
MAX_ENTRIES = 100_000_000  # in all the snapshots of H together

NAMES = ("H", "K")
DOUBLE = float(np.finfo(np.float64).eps)
SINGLE = float(np.finfo(np.float32).eps)


class Snapshots:
    """A sequence of stacks [H] or [H, K], with each matrix divided by the 2-norm of its first."""

    def __init__(self, fetch: Callable[[int], Sequence[Array]], count: int, eps: float) -> None:
        self._fetch, self._count = fetch, count
        self._recent: Callable[[int], Array] = lru_cache(maxsize=8)(self._scaled)
        first = fetch(0)
        self.pencil = len(first) == 2
        self._divisors = [_norm_as_product(matrix) for matrix in first]
        # What one step may lose to rounding, and what a deflation may throw away.
        self.rounding = (32 + 8 * len(first[0]) ** 0.5) * eps
        self.negligible = max(eps**0.625, 2 * self.rounding)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> Array:
        return self._recent(index)

    def with_snapshot(self, index: int, stack: Array) -> "Snapshots":
        """The same sequence, but for one scaled stack."""
        other = copy(self)
        other._recent = lambda at: stack if at == index else self[at]
        return other

    def unscaled(self, size: float, which: int) -> float:
        """A size in the user's units, for H (0) or K (1)."""
        largest, rest = self._divisors[which]
        return float(size) * rest * largest

    def _scaled(self, index: int) -> Array:
        stack = np.stack(self._fetch(index))
        stack = np.ascontiguousarray(stack, dtype=complex if stack.dtype.kind == "c" else float)
        with np.errstate(all="ignore"):
            for parts, (largest, rest) in zip(stack.view(float), self._divisors, strict=True):
                parts /= largest
                parts /= rest
        return stack


def _norm_as_product(matrix: Array) -> tuple[float, float]:
    """The 2-norm as two factors, neither of which overflows."""
    parts = np.ascontiguousarray(matrix, dtype=complex).view(float)
    largest = float(np.abs(parts).max())
    if not 0 < largest < np.inf:
        return 1.0, 1.0
    return largest, float(np.linalg.norm((parts / largest).view(complex), 2))


def checked(snapshots: Any, name: str) -> list[Array]:
    """Copies of the snapshots: square matrices, none larger than the one before."""
    expected = f"The snapshots of {name} must be square matrices, in a list or an (n, m, m) array"
    if isinstance(snapshots, np.ndarray) and snapshots.ndim != (
        1 if snapshots.dtype == object else 3
    ):
        raise InputError(f"{expected}, not an array of shape {snapshots.shape}.")
    if isinstance(snapshots, str | bytes | Mapping) or not isinstance(snapshots, Iterable):
        raise InputError(f"{expected}, not {type(snapshots).__name__}.")
    matrices: list[Array] = []
    entries = 0
    for index, snapshot in enumerate(islice(snapshots, MAX_SNAPSHOTS + 1)):
        matrix = square(snapshot, f"Snapshot {index} of {name}")
        if matrices and len(matrix) > len(matrices[-1]):
            raise InputError(
                f"Snapshot {index} of {name} has {len(matrix)} rows, and the one before has "
                f"{len(matrices[-1])}. A chase may shrink by deflation, but it cannot grow."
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


def square(value: Any, name: str) -> Array:
    """One square matrix of numbers, in the number type that it came in."""
    shape = getattr(value, "shape", ())
    if len(shape) == 2 and max(shape) > MAX_ROWS:
        raise InputError(f"{name} has shape {shape}. The limit is {MAX_ROWS} rows and columns.")
    try:
        matrix = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a square matrix, but its rows differ.") from None
    if matrix.dtype.kind not in "iufc":
        raise InputError(f"{name} must hold real or complex numbers, not {matrix.dtype.name}.")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(f"{name} must be a square matrix, but it has shape {matrix.shape}.")
    if len(matrix) > MAX_ROWS:
        raise InputError(f"{name} has {len(matrix)} rows. The limit is {MAX_ROWS}.")
    return matrix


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
