"""Reading one step off two snapshots: what changed, and which valid move would do that."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.arrays import Array
from explorer.debugging import unitary
from explorer.debugging.snapshots import Snapshots
from explorer.debugging.unitary import column_strip, largest, span, strip

NOWHERE = range(0)
STRAYS = 2  # so many changes beside a rotation are a slip, not a wider transformation


@dataclass(frozen=True)
class Move:
    """A step's kind, and the rows and columns that it transforms.

    The kinds are left, right, both, shift, scaling, deflation, idle and unknown.
    """

    kind: str
    rows: range = NOWHERE
    columns: range = NOWHERE

    @classmethod
    def on(cls, rows: range, columns: range) -> "Move":
        return cls("both" if rows and columns else "left" if rows else "right", rows, columns)

    @property
    def one_sided(self) -> bool:
        return self.kind in ("left", "right")

    @property
    def width(self) -> int:
        return len(self.rows) + len(self.columns)

    @property
    def other_side(self) -> "Move":
        return Move.on(self.columns, self.rows)

    @property
    def lines(self) -> range:
        return hull(self.rows, self.columns)


def hull(*ranges: range) -> range:
    """The shortest range that holds them all."""
    filled = [lines for lines in ranges if lines]
    return range(min(r.start for r in filled), max(r.stop for r in filled)) if filled else NOWHERE


def named(word: str, lines: range) -> str:
    """'row 3', 'rows 3, 4' or 'rows 3 to 6', counting from 1."""
    if len(lines) == 1:
        return f"{word} {lines.stop}"
    return f"{word}s {lines.start + 1}{', ' if len(lines) == 2 else ' to '}{lines.stop}"


class Change:
    """The difference between two snapshots of one size."""

    def __init__(self, before: Array, after: Array, snapshots: Snapshots) -> None:
        self.before, self.after, self.snapshots = before, after, snapshots
        self.size = before.shape[1]
        self.pencil = len(before) == 2
        old = np.abs(before)
        grown = max(1.0, float(old.max()))  # an explicit shift may have raised the norm
        self.tolerance = snapshots.rounding * grown
        self.negligible = snapshots.negligible * grown
        self.changed = np.abs(after - before) > self.tolerance / 2
        self.zeroed = self.changed & (after == 0)
        dropped = self.zeroed & (old <= self.negligible)
        self.changed &= ~dropped
        self.dropped = bool(dropped.any())
        self.i, self.j = np.nonzero(self.changed.any(axis=0))
        if self.dropped or (self.pencil and self.zeroed.any()) or self._near_deflation():
            self.tolerance = self.negligible

    def __bool__(self) -> bool:
        return bool(self.i.size)

    @property
    def rows(self) -> range:
        return range(self.i.min(), self.i.max() + 1)

    @property
    def columns(self) -> range:
        return range(self.j.min(), self.j.max() + 1)

    @property
    def crossing(self) -> range:
        """Where on the diagonal the changed rows and columns meet."""
        ends = np.maximum(self.i, self.j).min(), np.minimum(self.i, self.j).max()
        return range(min(ends), max(ends) + 1)

    def padded(self, lines: range, above: int, below: int) -> range:
        return range(max(lines.start - above, 0), min(lines.stop + below, self.size))

    def strays(self, move: Move) -> Array:
        """Which of the changes (i, j) this move cannot have made."""
        rows, columns = move.rows, move.columns
        in_rows = (rows.start <= self.i) & (self.i < rows.stop)
        return ~(in_rows | ((columns.start <= self.j) & (self.j < columns.stop)))

    def strips(self, side: str, lines: range) -> tuple[Array, Array]:
        """X and Y, such that a transformation U on that side gives UX = Y."""
        take = strip if side == "left" else column_strip
        return take(self.before, lines), take(self.after, lines)

    def stretch(self) -> float:
        """The change in the Frobenius norm, which every unitary move keeps."""
        old, new = (np.linalg.norm(stack, axis=(1, 2)) for stack in (self.before, self.after))
        return largest(new - old)

    def fits(self, move: Move, tolerance: float | None = None) -> bool:
        """Whether this move explains all that happened in its rows and columns."""
        tolerance = tolerance or self.tolerance
        if len(move.lines) > unitary.SMALL and self.stretch() > 8 * tolerance * self.size:
            return False  # spares the O(m³) test
        if move.one_sided:
            slack = 8 if len(move.lines) > unitary.SMALL else 1
            return unitary.misfit(*self.strips(move.kind, move.lines)) <= slack * tolerance
        return unitary.equivalent(
            self.before, self.after, move.rows, move.columns, tolerance, similar=not self.pencil
        )

    def explain(self, *kinds: str) -> Move | None:
        """The simplest valid move that makes this change, or None. `kinds` limits the choice."""
        if not self:
            return Move("deflation" if self.dropped else "idle")
        if not kinds and self._is_shift():
            return Move("shift")
        covering = self.covering_moves()
        # On a unitary matrix a wide one-sided move could explain anything, so stay narrow.
        width = max(min((len(move.lines) for move in covering), default=self.size), 2)
        for move in covering:
            narrow = len(move.lines) <= width + (1 if move.one_sided else 4)
            if narrow and (not kinds or move.kind in kinds) and self.fits(move):
                return move if len(move.lines) <= unitary.SMALL or not self._hides_stray() else None
        if kinds and "both" not in kinds:
            return None
        if largest(np.abs(self.after) - np.abs(self.before)) <= self.tolerance:
            if unitary.same_invariants(self.before, self.after, self.tolerance):
                return Move("scaling")
        elif width > 4 and not self._hides_stray():
            lines = hull(self.rows, self.columns)
            if self.fits(Move.on(lines, lines)):
                return Move.on(lines, lines)
        return None

    def covering_moves(self) -> list[Move]:
        """Moves that reach all the changed entries, narrowest first.

        Some are padded, because a small angle may change one row visibly and not its partner.
        """
        moves = []
        for above, below in [(0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (2, 0), (2, 2)]:
            lines = self.padded(self.crossing, above, below)
            if self.pencil and len(lines) > 2:  # a pole swap's rows lie one below its columns
                moves.append(Move.on(lines[1:], lines[:-1]))
            moves.append(Move.on(lines, lines))
            moves.append(Move.on(self.padded(self.rows, above, below), NOWHERE))
            moves.append(Move.on(NOWHERE, self.padded(self.columns, above, below)))

        def effort(move: Move) -> tuple[int, bool]:
            # A pencil's two-sided move includes the one-sided ones, so it comes after them.
            late = self.pencil and not move.one_sided
            return max(len(move.rows), len(move.columns)) + late, move.one_sided != self.pencil

        return sorted((m for m in dict.fromkeys(moves) if not self.strays(m).any()), key=effort)

    def narrow_moves(self) -> Iterator[Move]:
        """Rotations and small reflectors that leave few changes unaccounted for."""
        changed = self.changed.any(axis=0)
        counts = changed.sum(axis=0) + changed.sum(axis=1)
        busiest = int(counts.argmax())
        for width in (2, 3, 4):
            for start in range(
                max(busiest - width - 1, 0), min(busiest + 3, self.size - width + 1)
            ):
                lines = range(start, start + width)
                moves = [Move.on(lines, NOWHERE), Move.on(NOWHERE, lines), Move.on(lines, lines)]
                if self.pencil and lines.stop < self.size:
                    moves.append(Move.on(range(start + 1, lines.stop + 1), lines))
                yield from (move for move in moves if self.strays(move).sum() <= STRAYS)

    def stray_move(self) -> Move | None:
        """A narrow move that is right, but for a few entries outside its rows and columns."""
        moves = [move for move in self.narrow_moves() if self.strays(move).any()]
        moves.sort(key=lambda move: self.strays(move).sum())
        return next((move for move in moves if self.fits(move)), None)

    def _hides_stray(self) -> bool:
        """Whether a wide change is a narrow one and a stray write, which invariants may miss.

        Entries that keep their size are no strays: a scaling of a sparse matrix looks like that.
        """
        resized = (np.abs(np.abs(self.after) - np.abs(self.before)) > self.tolerance).any(axis=0)
        move = self.stray_move()
        return move is not None and bool(resized[self.i, self.j][self.strays(move)].any())

    def _near_deflation(self) -> bool:
        """Whether a negligible subdiagonal entry is near, which a code may rightly ignore."""
        if not self:
            return False
        near = span(self.padded(self.crossing, 3, 2))
        old, new = (np.abs(stack[0].diagonal(-1)[near]) for stack in (self.before, self.after))
        return bool(np.any((np.minimum(old, new) <= self.negligible) & (np.maximum(old, new) > 0)))

    def _is_shift(self) -> bool:
        """Whether a multiple of I, or of K, was added to H or to an unreduced block of it."""
        block = span(self.rows)
        if len(self.rows) < 2 or self.changed[1:].any() or self.columns != self.rows:
            return False
        if not (splits(self, self.rows.start) and splits(self, self.rows.stop)):
            return False
        added = (self.after[0] - self.before[0])[block, block]
        K = self.before[1][block, block] if self.pencil else np.eye(len(added))
        if largest(K) <= self.negligible:
            return False
        shift = np.vdot(K, added) / np.vdot(K, K)
        error = largest(added - shift * K)
        return abs(shift) > max(self.negligible, 1000 * error) and error <= self.tolerance * max(
            1.0, abs(shift)
        )


def splits(change: Change, at: int) -> bool:
    """Whether both snapshots are block triangular, with a block that starts at this row."""
    corners = (stack[:, at:, :at] for stack in (change.before, change.after))
    return all(largest(corner) <= change.negligible for corner in corners)
