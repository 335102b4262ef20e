"""Pairing the two sides of each similarity, when there is a snapshot between them.

Sides may wait in line, as in an explicit QR step, which does all the rows before any column.
"""

from dataclasses import dataclass

import numpy as np

from explorer.debugging.deflation import change_at
from explorer.debugging.faults import Fault, FaultKind
from explorer.debugging.moves import NOWHERE, Change, Move, hull, named
from explorer.debugging.snapshots import Snapshots
from explorer.debugging.unitary import SMALL, adjoint, align, misfit, span
from explorer.debugging.wording import mismatch, not_finite

REACH = 2  # lines by which a small angle's visible effect may differ between the sides


@dataclass
class Half:
    """One side of a similarity, waiting for the other."""

    step: int
    move: Move
    faint: bool  # the other side would change nothing, so it may never show


class Sides:
    """Follows the steps of a matrix's chase."""

    def __init__(self, snapshots: Snapshots, moves: list[Move]) -> None:
        self.snapshots, self.moves = snapshots, moves  # the caller adds to moves as it goes
        self.waiting: list[Half] = []
        self.opener: dict[int, int] = {}  # the step of each first side, by that of its second
        self._whole = 0  # the last snapshot known to be similar to the first
        self._habit = ""  # how the last similarity began: left, right or both

    @property
    def owed(self) -> Half | None:
        return next((half for half in self.waiting if not half.faint), None)

    def close(self, step: int, change: Change) -> Move | None:
        """The move, if this change is the side that is due."""
        owed = self.owed
        for half in ([owed] if owed else []) + [half for half in self.waiting[:8] if half.faint]:
            if change and (move := self._completes(half, change)):
                self.opener[step], self._habit = half.step, half.move.kind
                self.waiting = [
                    other
                    for other in self.waiting
                    if other is not half and (other.step > half.step or not other.faint)
                ]
                if not self.owed:
                    self._whole = max(self._whole, step)
                return move
        return None

    def add(self, step: int, move: Move, change: Change | None) -> Fault | None:
        """Take any other move. `change` is None if the matrix was cut."""
        if step <= self._whole or (change is not None and not change):
            return None
        half = None
        if change and move.one_sided:
            half = Half(step, move, change.fits(Move.on(move.lines, move.lines), change.negligible))
        elif change and move.kind == "both" and (side := change.explain("left", "right")):
            half = Half(step, side, faint=True)
        owed = self.owed
        if owed and not (half and (half.faint or half.move.kind == owed.move.kind)):
            if self._similar(step - 1):
                self.waiting, self._whole = [], step - 1
            elif half and self._similar_soon(step, move):
                return None
            else:
                return self._fault(owed, step, move)
        if not self.owed:
            self.waiting = []
        if half:
            self.waiting.append(half)
        elif move.kind == "both":
            self._habit = "both"
        if not self.owed:
            self._whole = step
        return None

    def finish(self) -> Fault | None:
        """A side still owed at the end is a fault, unless the snapshots simply stop early."""
        owed, last = self.owed, len(self.snapshots) - 1
        if not owed or self._similar(last):
            self.waiting = []
            return None
        if self._habit == "both":
            return _forgotten(owed, owed.step)
        if self._against_habit(owed) and self.moves[owed.step - 1].kind == "idle":
            return _forgotten(owed, owed.step - 1)
        if not self.moves[last].lines:
            return _forgotten(owed, self._due(owed))
        return None

    def completed(self, step: int) -> tuple[Snapshots, Move] | None:
        """The snapshots and the move, had this step completed the one before it as it should."""
        owed = self.owed
        if (
            not owed
            or owed.step != step - 1
            or self.snapshots[step].shape != self.snapshots[step - 1].shape
        ):
            return None
        X, Y = change_at(self.snapshots, owed.step).strips(owed.move.kind, owed.move.lines)
        if np.linalg.norm(X, -2) * self.snapshots.negligible < self.snapshots.rounding / 8:
            return None  # the first side does not tell U well enough
        stack, lines, U = self.snapshots[owed.step].copy(), span(owed.move.lines), align(X, Y)
        stack = stack.astype(np.result_type(stack, U))
        if owed.move.kind == "left":
            stack[:, :, lines] = stack[:, :, lines] @ adjoint(U)
        else:
            stack[:, lines] = U @ stack[:, lines]
        return self.snapshots.with_snapshot(step, stack), owed.move.other_side

    def _completes(self, half: Half, change: Change) -> Move | None:
        """One U must explain both sides. Fitting them together copes with a U that either alone
        would leave open."""
        side = half.move.other_side.kind
        lines = hull(half.move.lines, change.rows if side == "left" else change.columns)
        if len(lines) > max(len(half.move.lines), 2) + REACH:
            return None
        first = change_at(self.snapshots, half.step)
        X1, Y1 = first.strips(half.move.kind, lines)
        X2, Y2 = change.strips(side, lines)
        tolerance = max(first.tolerance, change.tolerance) * (8 if len(lines) > SMALL else 1)
        if misfit(np.hstack([X1, X2]), np.hstack([Y1, Y2])) > tolerance:
            return None
        return Move.on(lines, NOWHERE) if side == "left" else Move.on(NOWHERE, lines)

    def _similar(self, step: int) -> bool:
        before, after = self.snapshots[self._whole], self.snapshots[step]
        if before.shape != after.shape or not_finite(after):
            return False
        return Change(before, after, self.snapshots).explain("both") is not None

    def _similar_soon(self, step: int, move: Move) -> bool:
        """The sides may be grouped differently, as two rotations against their product."""
        steps = {step}
        if [half.move.lines for half in self.waiting] != [move.lines]:
            steps |= {step + 1, step + 2, step + len(self.waiting) - 1}
        for later in sorted(steps):
            if later < len(self.snapshots) and self._similar(later):
                self.waiting, self._whole = [], later
                return True
        return False

    def _against_habit(self, half: Half) -> bool:
        return self._habit == half.move.other_side.kind

    def _due(self, owed: Half) -> int:
        """The step that should have brought the other side, and did not."""
        idle = (i for i in range(owed.step + 1, len(self.moves)) if self.moves[i].kind == "idle")
        closed = max(self.opener, default=0)
        return next((i for i in idle if i > closed), max(owed.step, closed) + 1)

    def _fault(self, owed: Half, step: int, move: Move) -> Fault:
        if not move.one_sided:
            whole_steps = self._habit == "both" or (move.kind == "both" and not self._habit)
            return _forgotten(owed, owed.step if whole_steps else self._due(owed))
        idle_before = owed.step > 1 and self.moves[owed.step - 1].kind == "idle"
        if move.lines != owed.move.lines:
            if self._against_habit(owed) or (idle_before and not self._habit):
                return _forgotten(owed, owed.step - idle_before)  # it was the second side
            change = change_at(self.snapshots, step)
            if any(self._completes(half, change) for half in self.waiting[1:]):
                return _forgotten(owed, self._due(owed))
        rows, columns = hull(owed.move.rows, move.rows), hull(owed.move.columns, move.columns)
        return Fault(step, *mismatch(rows, columns))


def _forgotten(half: Half, step: int) -> Fault:
    done, other = ("row", "column") if half.move.kind == "left" else ("column", "row")
    return Fault(
        step,
        "The left and right sides do not match, so this is no similarity: there is an update of "
        f"{named(done, half.move.lines)}, but that of {named(other, half.move.lines)} "
        "was left out.",
        FaultKind.MISMATCH,
    )
