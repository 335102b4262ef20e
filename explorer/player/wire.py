"""Plain data as bytes, which `js/wire.js` reads.

Four bytes give the length of a JSON text, and after that text come the arrays. Each is a mask with
one bit for every entry, and then the entries that are not zero, as little-endian doubles. An
array of truth values is its mask alone.
"""

import json
import math
from typing import Any

import numpy as np

from explorer.arrays import Array

_NAMES = {"nan": "NaN", "inf": "Infinity", "-inf": "-Infinity"}


def encode(data: object) -> bytes:
    """Write dicts, lists, text, numbers and arrays of one or two dimensions."""
    try:
        return _encode(data, finite=True)
    except ValueError:  # JSON has no NaN or infinity, and looking for them beforehand is slow
        return _encode(_spelled(data), finite=False)


def _encode(data: object, finite: bool) -> bytes:
    parts: list[Array] = []
    size = 0

    def plain(value: object) -> object:
        nonlocal size
        if isinstance(value, complex | np.complexfloating):
            return {"re": float(value.real), "im": float(value.imag)}
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise TypeError(f"cannot send a {type(value).__name__} to the player")
        rows, columns = value.shape if value.ndim == 2 else (value.size, 1)
        mask = value != 0
        entries = np.empty(0) if value.dtype == bool else value[mask]
        is_complex = entries.dtype.kind == "c" and bool(entries.imag.any())
        entries = np.ascontiguousarray(
            *((entries, "<c16") if is_complex else (entries.real, "<f8"))
        )
        header = [size, rows, columns, 0 if value.dtype == bool else 1 + is_complex]
        parts.extend([np.packbits(mask, bitorder="little"), entries])
        size += parts[-2].nbytes + entries.nbytes
        return {"$array": header}

    text = json.dumps(data, default=plain, allow_nan=not finite, separators=(",", ":")).encode()
    return b"".join([len(text).to_bytes(4, "little"), text, *(part.data for part in parts)])


def _spelled(value: Any) -> Any:
    """The same data, with the numbers that JSON lacks written out."""
    if isinstance(value, dict):
        return {key: _spelled(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_spelled(item) for item in value]
    if isinstance(value, complex | np.complexfloating):
        return {"re": _spelled(value.real), "im": _spelled(value.imag)}
    if isinstance(value, float | np.floating) and not math.isfinite(value):
        return {"$number": _NAMES[str(float(value))]}
    return value
