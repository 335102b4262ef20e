"""What a code may do once the matrix has split: cut a part off, or stop updating it."""

import numpy as np
import scipy.linalg

from explorer.arrays import Array
from explorer.debugging.moves import Change, named, splits
from explorer.debugging.snapshots import Snapshots
from explorer.debugging.unitary import largest

NEARBY = 4  # snapshots; a code that keeps the whole matrix up to date shows it within so many


def cut_fault(before: Array, after: Array, snapshots: Snapshots) -> str | None:
    """What is wrong with going on from `before` to the smaller `after`, if anything."""
    m, n = before.shape[1], after.shape[1]
    complaint = None
    for start in range(m - n + 1):
        stop = start + n
        block = before[:, start:stop, start:stop]
        if largest(np.abs(block) - np.abs(after)) > snapshots.negligible:
            continue
        coupling = max(
            min(largest(before[:, at:, :at]), largest(before[:, :at, at:])) for at in (start, stop)
        )
        if coupling > snapshots.negligible:
            complaint = (
                f"The matrix was cut down to {named('row', range(start, stop))}, but it had not "
                f"split there: an entry of {coupling:.1e} times the norm was treated as zero. "
                "Check the test for deflation, and the shift."
            )
        elif Change(block, after, snapshots).explain("both"):
            return None
    if complaint or _eigenvalues_belong(before, after, snapshots.negligible):
        return complaint
    return (
        f"The matrix shrank from {m} rows to {n}, and what is left has eigenvalues that it did "
        "not have before. Check which rows and columns the deflation keeps."
    )


def _eigenvalues_belong(before: Array, after: Array, tolerance: float) -> bool:
    """The test that is left when one step both rotates and cuts. It samples the eigenvalues."""
    H, K = before if len(before) == 2 else (before[0], np.eye(before.shape[1]))
    pairs = scipy.linalg.eigvals(*after, homogeneous_eigvals=True).T
    return all(
        np.linalg.norm(beta * H - alpha * K, -2) <= tolerance * (abs(alpha) + abs(beta))
        for alpha, beta in pairs[:: len(pairs) // 8 + 1]
    )


def change_at(snapshots: Snapshots, step: int) -> Change:
    """A step's change, without the blocks beside the active one if they lie idle.

    A code that wants eigenvalues only does not update them, and is right not to.
    """
    change = Change(snapshots[step - 1], snapshots[step], snapshots)
    if not change:
        return change
    small = np.flatnonzero(np.abs(change.before[0].diagonal(-1)) <= change.negligible) + 1
    top = change.crossing.start
    idle = np.zeros((change.size, change.size), dtype=bool)
    stop = change.size
    for at in small[small >= change.columns.stop]:
        if _lies_idle(change, step, at, slice(top, at), slice(at, None)):
            idle[:at, at:], stop = True, at
            break
    for at in small[small <= change.rows.start][::-1]:
        if _lies_idle(change, step, at, slice(0, at), slice(at, stop)):
            idle[:at, at:] = True
            break
    if not idle.any():
        return change
    before, after = (np.where(idle, 0, stack) for stack in (change.before, change.after))
    return Change(before, after, change.snapshots)


def _lies_idle(change: Change, step: int, at: int, rows: slice, columns: slice) -> bool:
    """Whether this coupling block stays the same in the snapshots around the step."""
    snapshots, block = change.snapshots, change.before[:, rows, columns]
    if not block.any() or not splits(change, at):
        return False
    stop = min(step + NEARBY, len(snapshots))
    for index in range(max(stop - NEARBY - 1, 0), stop):
        other = snapshots[index]
        if other.shape != change.before.shape:
            continue
        if index < step and other[0, at, at - 1] != change.before[0, at, at - 1]:
            continue  # from before the split
        if np.any((other[:, rows, columns] != block) & np.isfinite(other[:, rows, columns])):
            return False
    return True
