"""Words for places in a matrix. Rows and columns count from 1 in them."""

from collections.abc import Sequence

import numpy as np

from explorer.arrays import Array
from explorer.debugging.findings import Fault, FaultKind
from explorer.debugging.series import NAMES
from explorer.tape.steps import Entry

MOST_MARKS = 400
TOLERANCE_HINT = " If the code means to discard that much, pass its tolerance as tol."


def entry(which: int, row: int, column: int) -> str:
    return f"{NAMES[which]}({row + 1}, {column + 1})"


def entries(mask: Array) -> tuple[Entry, ...]:
    """The places that a mask on [H] or [H, K] picks."""
    return tuple((NAMES[which], i, j) for which, i, j in np.argwhere(mask)[:MOST_MARKS].tolist())


def named(word: str, lines: Sequence[int]) -> str:
    """'row 3', 'rows 3, 5' or 'rows 3 to 6'."""
    if len(lines) > 2 and lines[-1] - lines[0] < len(lines):
        return f"{word}s {lines[0] + 1} to {lines[-1] + 1}"
    listed = ", ".join(str(line + 1) for line in lines[:8]) + ", …" * (len(lines) > 8)
    return f"{word}{'s' * (len(lines) > 1)} {listed}"


def mismatch(step: int, rows: Sequence[int], columns: Sequence[int]) -> Fault:
    message = (
        "The left and right sides do not match, so this is no similarity: "
        f"{named('column', columns)} must get the conjugate transpose of the transformation of "
        f"{named('row', rows)}. Look for a forgotten conjugate or transpose, a wrong sign, or a "
        "wrong index."
    )
    return Fault(step, message, FaultKind.MISMATCH)


def not_finite(stack: Array, step: int = 0) -> Fault | None:
    """The fault of a NaN or an overflow, if there is one."""
    for found, what, hint in [
        (np.isnan(stack), "is NaN", "Look for 0/0, as in a rotation made from two zeros."),
        (np.isinf(stack), "is infinite", "Look for an overflow or a division by zero."),
        (np.abs(stack) > 1e50, "has blown up", "No unitary transformation does that."),
    ]:
        if others := int(found.sum()):
            rest = f", like {others - 1} other {'entry' if others == 2 else 'entries'}"
            message = f"{entry(*np.argwhere(found)[0])} {what}{rest * (others > 1)}. {hint}"
            return Fault(step, message, FaultKind.NOT_FINITE, entries(found))
    return None
