"""Taking Qᴴ, the weight vector or a fit's data through what an operation did to the rows."""

from dataclasses import dataclass, field

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.kernels import Sweep, rotate_all_rows

Move = Sweep | Array | slice  # rotations of rows, factors for the first rows, or the rows that stay


@dataclass
class RowMoves:
    """Rotations of columns reach none of those three, so one list serves them all."""

    size: int  # the number of rows before the operation
    dtype: np.dtype
    phase_of_new: complex | None  # of the weight of a node that the operation adds
    moves: list[Move] = field(default_factory=list)

    def add(self, move: Move, V: Array) -> Array:
        """Append a move, and return V after it."""
        self.moves.append(move)
        return _moved(V, move)

    def apply(self, V: Array) -> Array:
        """Take the rows of V, which may be overwritten, through every move."""
        V = np.ascontiguousarray(V, np.result_type(V, self.dtype))
        for move in self.moves:
            V = _moved(V, move)
        return V

    def carry(self, vector: Array, new: complex) -> Array:
        """`Chase.carry`."""
        if vector.shape != (self.size,):
            raise InputError(f"the vector must have {self.size} entries, not shape {vector.shape}")
        head = [] if self.phase_of_new is None else [np.conj(self.phase_of_new) * new]
        return self.apply(np.append(head, vector)[:, None])[:, 0]


def _moved(V: Array, move: Move) -> Array:
    if isinstance(move, slice):
        return V[move]
    if isinstance(move, Sweep):
        rotate_all_rows(V, move)
    else:
        V[: len(move)] *= move[:, None]
    return V
