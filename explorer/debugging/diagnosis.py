"""Words for a step that no valid move explains. Each guess at the slip is checked on the data."""

import numpy as np

from explorer.arrays import Array
from explorer.debugging import unitary
from explorer.debugging.faults import Complaint, FaultKind
from explorer.debugging.moves import Change, Move, hull, named
from explorer.debugging.snapshots import NAMES
from explorer.debugging.unitary import adjoint, align, largest, misfit, span
from explorer.debugging.wording import left_out, mismatch, stray, wide, zeroed


def diagnose(change: Change, *, whole_steps: bool) -> Complaint:
    """What went wrong. `whole_steps` says whether this chase's steps usually have both sides."""
    if change.changed.sum() == 1 or not (change.changed & ~change.zeroed).any():
        return stray(change, np.argwhere(change.changed))
    moves = [move for move in change.narrow_moves() if not change.strays(move).any()]
    moves.sort(key=lambda move: (move.one_sided == whole_steps, move.width))
    good = change.stray_move()
    if good and not (moves and moves[0].width <= good.width):
        return _stray_beside(change, good)
    lines = hull(change.rows, change.columns)
    moves = moves or change.covering_moves()[:1] or [Move.on(lines, lines)]
    if not good and len(moves[0].lines) > 4 * unitary.SMALL:
        return wide(change, moves[0])
    for move in moves:
        if move.width <= moves[0].width + 2 and (words := _verified(change, move)):
            return words
    return _stray_beside(change, good) if good else _general(change, moves[0])


def _stray_beside(change: Change, move: Move) -> Complaint:
    outside = change.changed.copy()
    outside[:, span(move.rows)] = outside[:, :, span(move.columns)] = False
    return stray(change, np.argwhere(outside))


class _Side:
    """One side of a move as Y = UX, on the entries that the other side does not touch."""

    def __init__(self, change: Change, lines: range, crossed: range, *, left: bool) -> None:
        take = unitary.strip if left else unitary.column_strip
        self.change, self.lines, self.left = change, lines, left
        self.X, self.Y = take(change.before, lines, crossed), take(change.after, lines, crossed)
        self.word, self.across = ("row", "column") if left else ("column", "row")
        self.name = named(self.word, lines)

    def fits(self, keep: Array | slice = slice(None)) -> bool:
        X, Y = self.X[:, keep], self.Y[:, keep]
        return largest(X) > self.change.tolerance and misfit(X, Y) <= self.change.tolerance

    def wrong(self) -> bool:
        return misfit(self.X, self.Y) > self.change.tolerance

    def verified(self) -> Complaint | None:
        """A slip that explains the data exactly, if one of the usual ones does."""
        X, Y, tolerance, m = self.X, self.Y, self.change.tolerance, self.change.size
        same = np.abs(Y - X) <= tolerance / 2
        cleared = (Y == 0) & ~same
        stale = (same | cleared).all(axis=0) & (same & (np.abs(X) > tolerance)).any(axis=0)
        if stale.any() and self.fits(~stale):
            return left_out(self.change, self.across, np.flatnonzero(stale), self.name)
        cleared = (Y == 0) & ~same.all(axis=0)  # also a zero that should have filled in
        suspects = np.flatnonzero(cleared.any(axis=0))
        for columns in [*suspects[:8, None], suspects]:
            keep = ~np.isin(np.arange(X.shape[1]), columns)
            if columns.size and self.fits(keep) and (words := self._zeroed(keep, cleared)):
                return words
        if self.change.pencil:
            halves = [slice(0, m), slice(m, None)]
            if all(misfit(X[:, half], Y[:, half]) <= tolerance for half in halves):
                return Complaint(
                    f"The transformations of {self.name} in H and in K do not match: a pencil "
                    "needs the same one on both. Was one left out, or a conjugate forgotten?",
                    FaultKind.MISMATCH,
                )
        return self._line_left_out(same.all(axis=1))

    def _zeroed(self, keep: Array, cleared: Array) -> Complaint | None:
        """The other columns give U, and U tells what stood where the zero is."""
        X, Y, tolerance = self.X, self.Y, self.change.tolerance
        error = np.abs(align(X[:, keep], Y[:, keep]) @ X - Y)
        lost = np.where(cleared & ~keep, error, 0)
        # Where the other columns leave U open, a new zero in a shorter column is evidence enough.
        new_zero = np.linalg.matrix_rank(X[:, keep], 1e-4) < len(X) and np.any(X[lost > tolerance])
        if lost.max() <= tolerance or not (new_zero or largest(error - lost) <= 10 * tolerance):
            return None
        if self._growth().max() > tolerance:
            return None
        line, at = np.unravel_index(lost.argmax(), lost.shape)
        which, other = divmod(int(at), self.change.size)
        place = (self.lines[line], other) if self.left else (other, self.lines[line])
        return zeroed(self.change, (which, *place), lost.max())

    def _growth(self) -> Array:
        return np.linalg.norm(self.Y, axis=0) - np.linalg.norm(self.X, axis=0)

    def _line_left_out(self, same: Array) -> Complaint | None:
        """Some of the rotated lines kept their old values, and the others are as they should be."""
        U = self._linear_map()
        if U is None or not same.any() or same.all():
            return None
        moved = U[~same]
        borrowed = np.abs(moved * same).sum(axis=0)  # what the others took from each stale line
        defect = largest(moved @ adjoint(moved) - np.eye(len(moved)))
        if (
            borrowed.max() <= self.change.tolerance
            or defect > self.change.negligible * borrowed.max()
        ):
            return None
        line = self.lines[int(borrowed.argmax())]
        return Complaint(
            f"{self.word.capitalize()} {line + 1} was left out of the update of {self.name}: it "
            "kept its old values, so the transformation is not unitary.",
            FaultKind.LEFT_OUT,
        )

    def _linear_map(self) -> Array | None:
        """A U with UX = Y, unitary or not, but for entries that may have been set to zero."""
        keep = ~((self.Y == 0) & (self.X != 0)).any(axis=0)
        X, Y = self.X[:, keep], self.Y[:, keep]
        U = np.linalg.lstsq(X.T, Y.T, rcond=None)[0].T
        return U if largest(U @ X - Y) <= self.change.tolerance else None

    def not_unitary(self) -> Complaint:
        return Complaint(
            f"The transformation of {self.name} is not unitary: it is off by "
            f"{misfit(self.X, self.Y):.1e} of the norm. {self._hint()}",
            FaultKind.NOT_UNITARY,
        )

    def _hint(self) -> str:
        X, Y, tolerance = self.X, self.Y, self.change.tolerance
        odd = int(np.abs(self._growth()).argmax())
        others = np.arange(X.shape[1]) != odd
        if (np.abs(X[:, others]).max(axis=0) > tolerance).sum() > 1 and self.fits(others):
            which, line = divmod(odd, self.change.size)
            zero = np.any((Y[:, odd] == 0) & (X[:, odd] != 0))
            hint = "was an entry of it set to zero?" if zero else "look at what writes to it."
            return f"Only {self.across} {line + 1} of {NAMES[which]} is wrong: {hint}"
        for line, old, new in zip(self.lines, X, Y, strict=True):
            if largest(new - old) == 0 < largest(old):
                return f"{self.word.capitalize()} {line + 1} did not change: was it left out?"
        U = self._linear_map()
        if U is None:
            return f"It is not the same in every {self.across}: check the loop that applies it."
        defect = np.abs(U @ adjoint(U) - np.eye(len(U)))
        if len(U) != 2:
            return "Check the scaling of the reflector, or c and s."
        if defect[0, 1] < max(defect.max() / 100, self.change.negligible / 100):
            return "Check that |c|² + |s|² = 1."
        return (
            "Check the sign and the conjugate of s, that |c|² + |s|² = 1, and that the second "
            f"{self.word} is computed from the old values of the first."
        )


def _sides(change: Change, move: Move) -> list[_Side]:
    sides = [(move.rows, move.columns, True), (move.columns, move.rows, False)]
    return [_Side(change, lines, crossed, left=left) for lines, crossed, left in sides if lines]


def _verified(change: Change, move: Move) -> Complaint | None:
    sides = _sides(change, move)
    wrong = [side for side in sides if side.wrong()]
    if wrong:
        findings = [side.verified() for side in wrong]
        return findings[0] if all(findings) else None
    if move.one_sided:
        return None
    if not change.pencil and unitary.equivalent(
        change.before, change.after, move.rows, move.columns, change.tolerance, similar=False
    ):
        return mismatch(move.rows, move.columns)
    return _in_the_block(change, move, sides)


def _in_the_block(change: Change, move: Move, sides: list[_Side]) -> Complaint | None:
    """The slip lies where the rows and columns cross. Replay the likely ones, and compare."""
    left, right = sides
    U, W = align(left.X, left.Y), align(right.X, right.Y)
    if not change.pencil:
        U = W = align(np.hstack([left.X, right.X]), np.hstack([left.Y, right.Y]))
    block = (slice(None), span(move.rows), span(move.columns))
    M, N = change.before[block], change.after[block]
    pairs = [(U, W)]
    if change.pencil:  # in a corner one strip is too short, and the block must help
        pairs += [
            (U, _refit(right, adjoint(U @ M), adjoint(N))),
            (_refit(left, M @ adjoint(W), N), W),
        ]
    for on_rows, on_columns in pairs:
        error = np.abs(on_rows @ M @ adjoint(on_columns) - N)
        if largest(error[N != 0]) <= change.negligible < largest(error):
            which, row, column = np.unravel_index(error.argmax(), error.shape)
            return zeroed(change, (int(which), move.rows[row], move.columns[column]), error.max())
    for side, first, second, old, new, across in [
        (left, U, W, M, N, move.columns),
        (right, W, U, adjoint(M), adjoint(N), move.rows),
    ]:
        # With this side applied first or last, each line of the block is either done or untouched.
        for X, Y in [(old, new @ second), (old @ adjoint(second), new)]:
            done = np.abs(first @ X - Y).max(axis=1) <= change.negligible
            stale = ~done & (np.abs(X - Y).max(axis=1) <= change.negligible)
            if stale.any() and (done | stale).all():
                places = [which * change.size + across[at] for which, at in np.argwhere(stale)]
                return left_out(change, side.across, places, side.name)
    return None


def _refit(side: _Side, old: Array, new: Array) -> Array:
    """The side's transformation, from its strip and the lines of the block that hold no zero."""
    X, Y = np.hstack(list(old)), np.hstack(list(new))
    full = Y.all(axis=0)
    return align(np.hstack([side.X, X[:, full]]), np.hstack([side.Y, Y[:, full]]))


def _general(change: Change, move: Move) -> Complaint:
    for side in _sides(change, move):
        if side.wrong():
            return side.not_unitary()
    where = (
        f"{named('row', move.rows or move.lines)} and {named('column', move.columns or move.lines)}"
    )
    return Complaint(
        f"Where {where} cross, the entries are not those of a unitary "
        f"{'equivalence' if change.pencil else 'similarity'}. Was a row or column left out of the "
        "update, or an entry set to zero? Do the left and right sides match?",
        FaultKind.NOT_UNITARY,
    )
