"""Words for a step that no valid move explains.

The entries that are right still tell which transformation was meant. It is applied in full, and
the entries that differ from the result name the slip.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from explorer.arrays import Array
from explorer.debugging.findings import Fault, FaultKind
from explorer.debugging.moves import Change, Move, union
from explorer.debugging.series import NAMES
from explorer.debugging.unitary import (
    SMALL,
    Lines,
    adjoint,
    align,
    column_strip,
    distance,
    largest,
    misfit,
    strip,
)
from explorer.debugging.wording import TOLERANCE_HINT, entries, entry, mismatch, named

STRAYS = 2  # so many changes beside a rotation are a slip, not a wider transformation


class Meant(NamedTuple):
    """A move, what it should have given, and the stacks after each of its sides alone."""

    move: Move
    result: Array
    rows_only: Array
    columns_only: Array


def diagnose(change: Change, step: int, *, whole_steps: bool) -> tuple[Fault, Move]:
    """What went wrong, in which move. `whole_steps`: whether steps usually have both sides."""
    if change.changed.sum() == 1 or not (change.changed & ~change.zeroed).any():
        return _stray(change, step, change.changed, change.before), Move("unknown")
    moves = sorted(_narrow_moves(change), key=lambda m: (m.width, m.one_sided == whole_steps))
    covering = [move for move in moves if not change.outside(move).any()] + change.covers()
    likely = min(covering, key=lambda move: max(move.width, 2))
    if likely.kind == "both" and change.series.similarity:
        sides = distance(change.before, change.after, likely.rows, likely.columns, similar=False)
        if sides <= change.allowed and likely.width < change.shape[0]:
            return mismatch(step, likely.rows, likely.columns), likely
    guesses = [
        (meant, np.abs(meant.result - change.after) > 4 * change.allowed)
        for move in dict.fromkeys([likely, *moves])
        if move.width <= min(likely.width, 4 * SMALL)
        for meant in _guesses(change, move)
    ]
    guesses.sort(key=lambda guess: guess[1].sum())
    for meant, wrong in guesses:
        supported = (change.changed & ~wrong & ~change.zeroed).sum() >= 2
        if supported and wrong.any() and (fault := _named_slip(change, step, meant, wrong)):
            return fault, meant.move
    return _not_unitary(change, step, likely), likely


def _narrow_moves(change: Change) -> Iterator[Move]:
    """Rotations and small reflectors that leave few changes unaccounted for."""
    size = max(change.shape)
    busiest = int(np.bincount(np.concatenate(change.mask.nonzero())).argmax())
    for width in (2, 3, 4):
        for start in range(max(busiest - width, 0), min(busiest + 2, size - width + 1)):
            lines = tuple(range(start, start + width))
            sides = [(lines, ()), ((), lines), (lines, lines)]
            if not change.series.similarity:
                sides.append((tuple(line + 1 for line in lines), lines))
            for rows, columns in sides:
                move = change.two_sided(rows, columns)
                if move[1:] == (rows, columns) and change.outside(move).sum() <= STRAYS:
                    yield move


def _consensus(X: Array, Y: Array, tolerance: float, parts: int) -> Array:
    """The unitary U for which UX = Y holds in most entries."""
    lengths = np.abs(np.linalg.norm(Y, axis=0) - np.linalg.norm(X, axis=0))
    good = (lengths <= tolerance) & (np.abs(Y - X) > tolerance).any(axis=0)
    choices = [good & ~((Y == 0) & (X != 0)).any(axis=0), good]
    choices += [good & (np.arange(len(good)) * parts // len(good) == k) for k in range(parts)]
    choices += [good & (np.arange(len(good)) != at) for at in good.nonzero()[0][:SMALL]]
    fits = [align(X[:, keep], Y[:, keep]) for keep in choices if keep.any()]
    return min(fits, key=lambda U: (np.abs(U @ X - Y) > tolerance).sum(), default=np.eye(len(X)))


def _applied(stack: Array, U: Array, rows: Lines) -> Array:
    stack = stack.astype(np.result_type(stack, U))
    stack[:, rows] = U @ stack[:, rows]
    return stack


def _guesses(change: Change, move: Move) -> Iterator[Meant]:
    """One side from where the other does not reach, then the other from all of its lines."""
    before, after, rows, columns = change.before, change.after, move.rows, move.columns

    def fit(X: Array, Y: Array) -> Array:
        return _consensus(X, Y, 4 * change.allowed, len(before))

    def right(stack: Array, W: Array) -> Array:
        return adjoint(_applied(adjoint(stack), W, columns))

    none = np.eye(0)
    left_strips = [strip(stack, rows, columns) for stack in (before, after)]
    right_strips = [column_strip(stack, columns, rows) for stack in (before, after)]
    U, W = fit(*left_strips) if rows else none, fit(*right_strips) if columns else none
    pairs = [(U, W)]
    if rows and columns and change.series.similarity:
        U = fit(*(np.hstack(pair) for pair in zip(left_strips, right_strips, strict=True)))
        pairs = [(U, U)]
    elif rows and columns:
        pairs = [
            (
                U,
                fit(column_strip(_applied(before, U, rows), columns), column_strip(after, columns)),
            ),
            (fit(strip(right(before, W), rows), strip(after, rows)), W),
        ]
    for U, W in pairs:
        rows_only = _applied(before, U, rows)
        yield Meant(move, right(rows_only, W), rows_only, right(before, W))


def _named_slip(change: Change, step: int, meant: Meant, wrong: Array) -> Fault | None:
    move, before, after = meant.move, change.before, change.after
    tolerance = 4 * change.allowed
    marks = entries(wrong)
    which, *places = (union(axis.tolist()) for axis in wrong.nonzero())
    owner = f" of {NAMES[which[0]]}" if change.series.pencil and len(which) == 1 else ""
    words = ("row", "column")
    sides = [(move.rows, meant.columns_only), (move.columns, meant.rows_only)]
    for axis, (lines, without) in enumerate(sides):
        if not lines or not set(places[axis]) <= set(lines):
            continue
        update = named(words[axis], lines)
        # An entry was left out if it is as the other side alone leaves it, or is untouched.
        old = (np.abs(after - without) <= tolerance) | (after == before)
        across = np.take(old | change.zeroed, lines, axis=axis + 1).min(axis=axis + 1)
        if (
            across[wrong.any(axis=axis + 1)].all()
            and old[wrong & (after != 0)].all()
            and old[wrong].any()
        ):
            verb = "was" if len(places[1 - axis]) == 1 else "were"
            message = (
                f"{named(words[1 - axis], places[1 - axis]).capitalize()}{owner} {verb} left out "
                f"of the update of {update}. Check the bounds of the loop or slice."
            )
            return Fault(step, message, FaultKind.LEFT_OUT, marks)
        take = column_strip if axis else strip
        X, Y = (take(stack[list(which)], lines, sides[1 - axis][0]) for stack in (before, after))
        if (
            owner
            and len(set(places[1 - axis]) - set(sides[1 - axis][0])) > 1
            and misfit(X, Y) <= tolerance < largest(X - Y)
        ):
            message = (
                f"The transformations of {update} in H and in K do not match: a pencil needs the "
                "same one on both. Was one left out, or a conjugate forgotten?"
            )
            return Fault(step, message, FaultKind.MISMATCH, marks)
    if not after[wrong].any() or wrong.sum() == 1 or change.outside(move)[wrong].all():
        return _stray(change, step, wrong, meant.result)
    return None


def _stray(change: Change, step: int, wrong: Array, right: Array) -> Fault:
    """These entries were written beside whatever else happened."""
    errors = np.where(wrong, np.abs(change.after - right), 0)
    which, row, column = place = tuple(map(int, np.unravel_index(errors.argmax(), errors.shape)))
    size = f"{change.series.unscaled(errors[place], which):.2g} ({errors[place]:.1e} of the norm)"
    if change.after[place] != 0:
        message = (
            f"{entry(*place)} changed by {size}, and no unitary transformation of rows or columns "
            "accounts for it. Look for a write to the wrong place, or for an update that left out "
            "the rest of its row or column."
        )
        return Fault(step, message, FaultKind.STRAY, entries(wrong))
    if row > column + (which == 0) * change.series.band[0]:
        hint = "A bulge must be cleared by a rotation: check how c and s were chosen."
    else:
        hint = "Check the index of the entry, and the test for deflation."
        hint += TOLERANCE_HINT * bool(errors[place] < 1e-2)
    message = f"{entry(*place)} was set to zero, but it was {size}, which is too large to discard."
    return Fault(step, f"{message} {hint}", FaultKind.DISCARDED, entries(wrong))


def _not_unitary(change: Change, step: int, move: Move) -> Fault:
    """No transformation can be made out, so say what the lines that changed have in common."""
    before, after = change.before, change.after
    sides = [
        ("row", move.rows, move.columns, strip),
        ("column", move.columns, move.rows, column_strip),
    ]
    for word, lines, crossed, take in sides:
        X, Y = (take(stack, lines, crossed) for stack in (before, after))
        if lines and (error := misfit(X, Y)) > change.allowed:
            kind, hint = _hint(X, Y, word, lines, change)
            message = (
                f"The transformation of {named(word, lines)} is not unitary: it is off by "
                f"{error:.1e} of the norm. {hint}"
            )
            mask = change.changed
            if kind is FaultKind.LEFT_OUT:
                mask = np.zeros_like(mask)
                view = mask if word == "row" else mask.swapaxes(1, 2)
                view[
                    :,
                    [line for line, same in zip(lines, (X == Y).all(axis=1), strict=True) if same],
                ] = True
                mask &= change.old > 0
            return Fault(step, message, kind, entries(mask))
    stretch = largest(np.linalg.norm(after, axis=(1, 2)) - np.linalg.norm(before, axis=(1, 2)))
    kind_of_move = "similarity" if change.series.similarity else "equivalence"
    what = f"keeps the norm, but is no unitary {kind_of_move}"
    if stretch > change.allowed:
        what = f"is not unitary: it moves the Frobenius norm by {stretch:.1e} of the norm"
    message = (
        f"The change to {named('row', move.rows or move.lines)} and "
        f"{named('column', move.columns or move.lines)} {what}. Was a row or column left out of "
        "the update, or an entry set to zero? Do the left and right sides match?"
    )
    return Fault(step, message, FaultKind.NOT_UNITARY)


def _hint(X: Array, Y: Array, word: str, lines: Lines, change: Change) -> tuple[FaultKind, str]:
    for line, old, new in zip(lines, X, Y, strict=True):
        if largest(new - old) == 0 < largest(old):
            return (
                FaultKind.LEFT_OUT,
                f"{word.capitalize()} {line + 1} did not change: was it left out?",
            )
    keep = ~((Y == 0) & (X != 0)).any(axis=0)  # a cleared entry may have been set to zero
    U = np.linalg.lstsq(X[:, keep].T, Y[:, keep].T, rcond=None)[0].T
    defect = np.abs(U @ adjoint(U) - np.eye(len(U)))
    if largest(U @ X[:, keep] - Y[:, keep]) > change.allowed:
        across = "column" if word == "row" else "row"
        hint = f"It is not the same in every {across}: check the loop that applies it."
    elif len(U) != 2:
        hint = "Check the scaling of the reflector, or c and s."
    elif defect[0, 1] < max(defect.max() / 100, change.series.usual / 100):
        hint = "Check that |c|² + |s|² = 1."
    else:
        hint = (
            "Check the sign and the conjugate of s, that |c|² + |s|² = 1, and that the second "
            f"{word} is computed from the old values of the first."
        )
    return FaultKind.NOT_UNITARY, hint
