"""What the readers of array files share: the limits, and what a variable can be."""

from explorer.arrays import Array
from explorer.debugging.snapshots import MAX_SNAPSHOTS
from explorer.exceptions import InputError

MAX_UNPACKED_BYTES = 500_000_000
MAX_ARRAYS = 2 * MAX_SNAPSHOTS + 1000

# An array, the cells of a cell array, or the words for something that is not read.
Variable = Array | list[Array] | str


class Budget:
    """Counts bytes and arrays before they are unpacked, and refuses the first too many."""

    def __init__(self, limit: int) -> None:
        self.limit = self.left = limit
        self._arrays = 0

    def spend(self, size: int) -> None:
        self.left -= size
        if self.left < 0:
            raise InputError(
                f"the file unpacks to more than {self.limit:,} bytes, the limit: "
                "save fewer snapshots, or use a smaller matrix"
            )

    def count(self, arrays: int = 1) -> None:
        self._arrays += arrays
        if self._arrays > MAX_ARRAYS:
            raise InputError(f"the file holds more than {MAX_ARRAYS:,} arrays, the limit")
