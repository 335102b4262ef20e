"""The numeric arrays and cell arrays of a MATLAB file, versions 5 to 7.

`scipy.io.loadmat` trusts the sizes that a file claims, and damaged files can crash it. Visitors
upload these files, so this reader checks every size against the bytes that are really there.
"""

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.files.snapshots.budget import Budget, Variable

HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_CELL, _COMPLEX = 1, 0x800
_STORED_AS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_STORED_AS |= {12: "i8", 13: "u8"}
_CLASSES = dict(enumerate(["f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"], 6))
_NOT_READ = {2: "a struct", 4: "text", 5: "a sparse matrix, which must be saved as full(H)"}
_PIECE = 1 << 14  # packed bytes, which unpack to 17 MB at most

Element = tuple[int, memoryview]


def read_mat(data: bytes, budget: Budget) -> dict[str, Variable]:
    order = {b"IM": "<", b"MI": ">"}.get(data[HEADER_BYTES - 2 : HEADER_BYTES])
    if order is None:
        raise _damaged()
    reader, variables = _Reader(order, budget), {}
    for kind, body in reader.elements(memoryview(data)[HEADER_BYTES:]):
        if kind == _COMPRESSED:
            kind, body = next(reader.elements(reader.inflated(body)), (0, body))
        if kind != _MATRIX:
            raise _damaged()
        left = budget.left
        name, value = reader.variable(body)
        budget.spend(max(len(body) - (left - budget.left), 0))  # what was skipped was unpacked too
        if name:
            variables[name] = value
    return variables


def _damaged() -> InputError:
    return InputError("the .mat file is damaged or cut short")


class _Reader:
    def __init__(self, order: str, budget: Budget) -> None:
        self.order, self.budget = order, budget

    def elements(self, data: memoryview) -> Iterator[Element]:
        """The type and the body of each element in a row of them."""
        at = 0
        while at + 8 <= len(data):
            kind, size = struct.unpack_from(self.order + "II", data, at)
            if kind >> 16:  # up to four bytes share the eight with their tag
                kind, size, start, stop = kind & 0xFFFF, kind >> 16, at + 4, at + 8
            else:
                start = at + 8
                stop = start + size + (0 if kind == _COMPRESSED else -size % 8)
            if start + size > min(stop, len(data)):
                raise _damaged()
            yield kind, data[start : start + size]
            at = stop

    def inflated(self, packed: memoryview) -> memoryview:
        """Unpacked piece by piece, and no further than the size that its tag gives."""
        unpacker, data = zlib.decompressobj(), bytearray()
        for start in range(0, len(packed), _PIECE):
            try:
                data += unpacker.decompress(packed[start : start + _PIECE])
            except zlib.error:
                raise _damaged() from None
            claimed = struct.unpack_from(self.order + "I", data, 4)[0] if len(data) >= 8 else 0
            if claimed > self.budget.left:
                self.budget.spend(claimed)
            if len(data) > claimed + 16:
                raise _damaged()
        if not unpacker.eof:
            raise _damaged()
        return memoryview(data)

    def variable(self, body: memoryview, *, in_cell: bool = False) -> tuple[str, Variable]:
        self.budget.count()
        if not len(body):
            return "", "an empty array"
        parts = self.elements(body)
        flags = self._numbers(parts)
        if not flags.size or flags.dtype.kind == "f":
            raise _damaged()
        kind, is_complex = int(flags[0]) & 0xFF, bool(int(flags[0]) & _COMPLEX)
        if kind > max(_CLASSES):  # objects and functions have a layout of their own
            return "", "an object"
        lengths = self._numbers(parts)
        if not 0 < len(lengths) <= 32 or lengths.dtype.kind == "f" or lengths.min() < 0:
            raise _damaged()
        shape = tuple(lengths.tolist())
        name = bytes(next(parts, (0, body[:0]))[1][:64]).decode("latin-1")
        if kind == _CELL and not in_cell:
            return name, self._cells(parts)
        if kind not in _CLASSES or not math.prod(shape):
            return name, "an empty array" if kind in _CLASSES else _NOT_READ.get(kind, "an object")
        dtype = np.result_type(_CLASSES[kind], *([np.complex64] if is_complex else []))
        self.budget.spend(math.prod(shape) * dtype.itemsize)
        halves = [self._numbers(parts) for _ in range(1 + is_complex)]
        if any(half.size != math.prod(shape) for half in halves):
            raise _damaged()
        with np.errstate(all="ignore"):  # MATLAB stores whole numbers in the smallest type
            array = halves[0].astype(dtype)
            if is_complex:
                array.imag = halves[1]
        return name, array.reshape(shape, order="F")

    def _cells(self, parts: Iterator[Element]) -> Variable:
        cells = [self.variable(body, in_cell=True)[1] for _, body in parts]
        while cells and isinstance(cells[-1], str) and cells[-1] == "an empty array":
            cells.pop()  # allocated, and never filled
        others = [cell for cell in cells if isinstance(cell, str)]
        if others or not cells:
            return f"a cell array that holds {others[0] if others else 'nothing'}"
        return [cell for cell in cells if isinstance(cell, np.ndarray)]

    def _numbers(self, parts: Iterator[Element]) -> Array:
        kind, body = next(parts, (0, memoryview(b"")))
        if kind not in _STORED_AS or len(body) % int(_STORED_AS[kind][1]):
            raise _damaged()
        return np.frombuffer(body, self.order + _STORED_AS[kind])
