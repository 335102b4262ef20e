"""The sentences that name a slip. Rows and columns count from 1 in them."""

from collections.abc import Iterable

import numpy as np

from explorer.arrays import Array
from explorer.debugging.faults import Complaint, FaultKind
from explorer.debugging.moves import Change, Move, named
from explorer.debugging.snapshots import NAMES

MISMATCH_HINT = "Look for a forgotten conjugate or transpose, a wrong sign, or a wrong index."


def entry(which: int, row: int, column: int) -> str:
    return f"{NAMES[which]}({row + 1}, {column + 1})"


def not_finite(stack: Array) -> Complaint | None:
    """The complaint about a NaN or an overflow, if there is one."""
    for found, what, hint in [
        (np.isnan(stack), "is NaN", "Look for 0/0, as in a rotation made from two zeros."),
        (np.isinf(stack), "is infinite", "Look for an overflow or a division by zero."),
        (np.abs(stack) > 1e50, "has blown up", "No unitary transformation does that."),
    ]:
        if found.any():
            others = int(found.sum()) - 1
            rest = (
                f", like {others} other {'entry' if others == 1 else 'entries'}" if others else ""
            )
            return Complaint(
                f"{entry(*np.argwhere(found)[0])} {what}{rest}. {hint}", FaultKind.NOT_FINITE
            )
    return None


def wide(change: Change, move: Move) -> Complaint:
    """Too much happened at once to guess at the slip."""
    if change.stretch() > 8 * change.tolerance:
        what = f"is not unitary: it moves the Frobenius norm by {change.stretch():.1e} of the norm"
    else:
        what = (
            f"keeps the norm, but is no unitary {'equivalence' if change.pencil else 'similarity'}"
        )
    return Complaint(
        f"The change to {named('row', move.lines)} {what}. "
        "A snapshot after each rotation would tell more.",
        FaultKind.NOT_UNITARY,
    )


def stray(change: Change, places: Array) -> Complaint:
    """An entry changed that no rotation touched."""
    difference = np.abs(change.after - change.before)
    place = max((tuple(place) for place in places), key=lambda place: difference[place])
    if change.zeroed[place]:
        return zeroed(change, place, difference[place])
    return Complaint(
        f"{entry(*place)} changed by {_size(change, difference[place], place[0])}, and no unitary "
        "transformation of rows or columns accounts for it. Look for a write to the wrong place, "
        "or for an update that left out the rest of its row or column.",
        FaultKind.STRAY,
    )


def zeroed(change: Change, place: tuple[int, ...], size: float) -> Complaint:
    which, row, column = place
    if row > column + (which == 0):
        hint = "A bulge must be cleared by a rotation: check how c and s were chosen."
    else:
        hint = "Check the index of the entry, and the test for deflation."
    return Complaint(
        f"{entry(*place)} was set to zero, but it was {_size(change, size, which)}, "
        f"which is too large to discard. {hint}",
        FaultKind.DISCARDED,
    )


def _size(change: Change, size: float, which: int) -> str:
    return f"{change.snapshots.unscaled(size, which):.2g} ({size:.1e} of the norm)"


def left_out(change: Change, word: str, places: Iterable[int], update: str) -> Complaint:
    """Places count along H and then along K."""
    which, lines = np.divmod(list(places), change.size)
    lines = np.unique(lines)
    listed = named(word, range(lines[0], lines[-1] + 1))
    if lines[-1] - lines[0] >= len(lines):
        listed = f"{word}s " + ", ".join(str(line + 1) for line in lines[:8])
    owner = f" of {NAMES[which[0]]}" if change.pencil and which[0] == which[-1] else ""
    verb = "was" if len(lines) == 1 else "were"
    return Complaint(
        f"{listed.capitalize()}{owner} {verb} left out of the update of {update}. "
        "Check the bounds of the loop or slice.",
        FaultKind.LEFT_OUT,
    )


def mismatch(rows: range, columns: range) -> Complaint:
    return Complaint(
        "The left and right sides do not match, so this is no similarity: "
        f"{named('column', columns)} must get the conjugate transpose of the transformation of "
        f"{named('row', rows)}. {MISMATCH_HINT}",
        FaultKind.MISMATCH,
    )
