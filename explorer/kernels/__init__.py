"""One rotation, and all that knows about Numba, LLVM, caches or memory.

A sweep is a `compiled` function. It starts with `upward` or `downward`, chooses each rotation
with `givens_left` or `givens_right`, applies it with `rotate_rows` or `rotate_columns`, and ends
with `finish`. With NUMBA_DISABLE_JIT=1 all of it is plain Python.
"""

from explorer.kernels.applying import (
    Sweep,
    downward,
    finish,
    record_bulge,
    rotate_all_rows,
    rotate_columns,
    rotate_rows,
    upward,
)
from explorer.kernels.compiled import compiled
from explorer.kernels.copying import hessenberg_copy, rescale
from explorer.kernels.rotations import (
    Rotation,
    Rotations,
    givens,
    givens_left,
    givens_right,
    identities,
    phase_of,
    rotate,
    rotation_at,
    store,
)

__all__ = [
    "Rotation",
    "Rotations",
    "Sweep",
    "compiled",
    "downward",
    "finish",
    "givens",
    "givens_left",
    "givens_right",
    "hessenberg_copy",
    "identities",
    "phase_of",
    "record_bulge",
    "rescale",
    "rotate",
    "rotate_all_rows",
    "rotate_columns",
    "rotate_rows",
    "rotation_at",
    "store",
    "upward",
]
