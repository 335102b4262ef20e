"""Finding a bulge that should have gone, in a chase whose steps are all unitary.

A bulge is whatever lies below the subdiagonal. A downward chase clears it column by column with
row rotations. An upward chase is the same thing mirrored in the antidiagonal, so the rules are
written once, for `Course`, and run on both views.
"""

from collections.abc import Sequence

import numpy as np

from explorer.arrays import Array
from explorer.debugging.faults import Fault, FaultKind
from explorer.debugging.moves import Move, named
from explorer.debugging.snapshots import Snapshots
from explorer.debugging.unitary import largest, span, strip
from explorer.debugging.wording import entry

PATIENCE = 12  # steps that a correct chase may take to come back to a column
NEAR_MISS = 1e-4  # an entry that shrinks by this factor was meant to vanish
HINT = "Check which entries c and s are computed from, and their signs and conjugates."
SKIPPED = "Look for a rotation that was skipped, or a loop that stops short."

Places = frozenset[tuple[int, int, int]]


def bulge(stack: Array, negligible: float) -> Places:
    """The places (matrix, row, column) below the subdiagonal that are not negligible."""
    found = np.nonzero(np.tril(np.abs(stack) > negligible, -2))
    return frozenset(zip(*(part[:: len(part) // 1000 + 1].tolist() for part in found), strict=True))


class Course:
    """The chase, seen so that it would run downward."""

    def __init__(self, snapshots: Snapshots, moves: Sequence[Move], *, mirrored: bool) -> None:
        self.snapshots, self.moves, self.mirrored = snapshots, moves, mirrored
        self.negligible = snapshots.negligible

    def at(self, step: int) -> Array:
        stack = self.snapshots[step]
        return stack[:, ::-1, ::-1].swapaxes(1, 2) if self.mirrored else stack

    def move(self, step: int) -> Move:
        move, m = self.moves[step], self.snapshots[step].shape[1]
        if not self.mirrored or not move.lines:
            return move
        return Move.on(*(range(m - r.stop, m - r.start) for r in (move.columns, move.rows)))

    def target(self, step: int) -> int | None:
        """The column whose bulge this step's rows take hold of."""
        move = self.move(step)
        if len(move.rows) < 2:
            return None
        rows = np.abs(self.at(step - 1)[:, span(move.rows), : move.rows.start]) > self.negligible
        filled = np.flatnonzero(rows.any(axis=(0, 1)))
        if not filled.size:
            return None
        column = int(filled[0])
        below = rows[:, max(column + 2 - move.rows.start, 0) :, column].any()
        # A whole pole swap makes its own bulge, and must clear it too.
        return column if below or column in move.columns else None

    def leftover(self, step: int, column: int) -> Array:
        """What is left in that column below the first of the step's rows."""
        return np.abs(self.at(step)[:, span(self.move(step).rows[1:]), column])

    def clears(self, step: int, column: int) -> bool:
        """Whether the bulge vanishes, and does not merely drift under the tolerance."""
        held = largest(self.at(step - 1)[:, span(self.move(step).rows), column])
        return largest(self.leftover(step, column)) <= min(self.negligible, NEAR_MISS * held)

    def starts_upward_chase(self, step: int) -> bool:
        """Whether this may be one of the rotations that build up a bulge at the end of a block."""
        rows = self.move(step).rows
        below = self.at(step - 1)[0, rows.stop :, : rows.stop]
        return len(rows) == 2 and largest(below) <= self.negligible

    def cleared_later(self, step: int, column: int, *, same_sweep: bool) -> bool:
        shape = self.at(step).shape
        for later in range(step + 1, min(step + PATIENCE + 1, len(self.moves))):
            lines = self.move(later).lines
            if self.at(later).shape != shape or (same_sweep and lines and lines.start < column):
                break
            if largest(self.at(later)[:, column + 2 :, column]) <= self.negligible:
                return True
        return False

    def fault(self, step: int, column: int, opener: dict[int, int]) -> Fault:
        """The fault behind a bulge that this step left. It may lie a little earlier."""
        rows, before = self.move(step).rows, self.at(step - 1)
        held = strip(before[:, :, column : column + 1], rows)
        if rows.start > column + 1 and largest(held[1:]) <= self.negligible:
            return self._passed(step, column, opener)
        left = self.leftover(step, column)
        which, row = np.unravel_index(left.argmax(), left.shape)
        words = self._words(int(which), rows[1 + row], column, float(left.max()))
        word = "column" if self.mirrored else "row"
        if early := self.unclearable(step, column):
            return early
        lines = self.moves[step].columns if self.mirrored else self.moves[step].rows
        return Fault(
            opener.get(step, step),
            f"The transformation of {named(word, lines)} does not clear the bulge: {words} {HINT}",
            FaultKind.BULGE,
        )

    def unclearable(self, step: int, column: int) -> Fault | None:
        """The earlier step to blame, if nothing done to these rows could clear both H and K."""
        held = strip(self.at(step - 1)[:, :, column : column + 1], self.move(step).rows)
        if held.shape[1] < 2 or step < 2 or np.linalg.norm(held, -2) <= self.negligible:
            return None
        return Fault(
            self._unprepared(step),
            f"This step leaves a bulge that no rotation can clear from both H and K: "
            f"{np.linalg.norm(held, -2):.1e} of the norm must stay. {HINT}",
            FaultKind.BULGE,
        )

    def _words(self, which: int, row: int, column: int, size: float) -> str:
        last = self.at(0).shape[1] - 1
        place = (last - column, last - row) if self.mirrored else (row, column)
        return f"{entry(which, *place)} should be gone, and is {size:.1e} of the norm."

    def _passed(self, step: int, column: int, opener: dict[int, int]) -> Fault:
        """The chase went on past the bulge: blame the step after the last that dealt with it."""
        made = step - 1
        while made > 0 and self.at(made - 1).shape == self.at(made).shape:
            now, earlier = (self.at(i)[:, column + 2 :, column] for i in (made, made - 1))
            if largest(now - earlier) > self.negligible:
                break
            made -= 1
        culprit = min(made + 1 + (opener.get(made + 1) == made), step)
        held = self.at(step - 1)[:, column + 1 :, column]
        if len(held) == 2 and made and np.linalg.norm(held, -2) > self.negligible:
            culprit = made
        below = np.abs(held[:, 1:])
        which, row = np.unravel_index(below.argmax(), below.shape)
        words = self._words(int(which), column + 2 + int(row), column, float(below.max()))
        return Fault(
            culprit, f"The chase leaves its bulge behind: {words} {SKIPPED}", FaultKind.BULGE
        )

    def _unprepared(self, step: int) -> int:
        """The earlier step that left H and K with bulges that no one rotation clears."""
        if largest(np.tril(self.snapshots[0][1], -1)) <= self.negligible:
            # In QZ each transformation of columns clears something in K.
            for earlier in range(max(step - 4, 1), step):
                old, new = (np.abs(np.tril(self.at(i)[1], -1)) for i in (earlier - 1, earlier))
                if self.move(earlier).kind != "right" or old.shape != new.shape:
                    continue
                cleared = (old > self.negligible) & (new <= self.negligible)
                if old.max() > self.negligible and not cleared.any():
                    return earlier
        return step - 1


def bulge_fault(
    snapshots: Snapshots, moves: Sequence[Move], opener: dict[int, int]
) -> Fault | None:
    """The first step to leave a bulge that it should have cleared. moves[i] leads to snapshot i."""
    bulges = [bulge(snapshots[step], snapshots.negligible) for step in range(len(moves))]
    # Until the matrix is about Hessenberg, as in a reduction to that form, there is no bulge.
    few = min(3, max(snapshots[0].shape[1] - 3, 1))
    start = next((i for i, places in enumerate(bulges) if len(places) <= few), len(moves))
    found = [
        _not_cleared(snapshots, moves, opener, bulges, start),
        _not_triangular(snapshots, moves) if snapshots.pencil else None,
    ]
    faults = [fault for fault in found if fault]
    if faults:
        return min(faults, key=lambda fault: fault.step)
    return _abandoned(snapshots, moves, opener, bulges, start)


def unclearable_bulge(snapshots: Snapshots, moves: Sequence[Move], step: int) -> Fault | None:
    """The earlier step to blame, if this one zeroed a pencil's bulge that it could not clear."""
    courses = [Course(snapshots, moves, mirrored=mirrored) for mirrored in (False, True)]
    targets = [(course, course.target(step)) for course in courses if moves[step].one_sided]
    faults = (course.unclearable(step, column) for course, column in targets if column is not None)
    return next(faults, None)


def _not_cleared(
    snapshots: Snapshots,
    moves: Sequence[Move],
    opener: dict[int, int],
    bulges: Sequence[Places],
    start: int,
) -> Fault | None:
    courses = [Course(snapshots, moves, mirrored=mirrored) for mirrored in (False, True)]
    headings: list[Course] = []  # for each step that cleared something, its course
    settled = False  # whether the last of them dealt with the bulge that is there now
    for step in range(start + 1, len(moves)):
        places = {place[1:] for place in bulges[step - 1]}
        settled = settled and bool(places)
        targets = [(c, column) for c in courses if (column := c.target(step)) is not None]
        if winner := next((c for c, column in targets if c.clears(step, column)), None):
            headings, settled = [*headings[-1:], winner], True
            continue
        for course, column in sorted(targets, key=lambda target: [target[0]] != headings[-1:]):
            if largest(course.leftover(step, column)) <= snapshots.negligible:
                continue
            # A wide bulge is also mixed by the side that does not clear it.
            if settled and course is not headings[-1]:
                continue
            if not settled and len(places) > 1 and course.starts_upward_chase(step):
                continue
            same_sweep = set(headings) == {course}
            if not course.cleared_later(step, column, same_sweep=same_sweep):
                return course.fault(step, column, opener)
    return None


def _not_triangular(snapshots: Snapshots, moves: Sequence[Move]) -> Fault | None:
    """QZ's bulge in K, which the rules above take for a pole of a rational QZ step."""
    negligible = snapshots.negligible

    def lower(step: int) -> Array:
        return np.abs(np.tril(snapshots[step][1], -1))

    if largest(lower(0)) > negligible:
        return None
    whole_steps = 0  # so far, if K was triangular after every one
    for step in range(1, len(moves)):
        new, move = lower(step), moves[step]
        if new.max() <= negligible:
            whole_steps += whole_steps >= 0 and move.kind == "both"
            continue
        row, column = divmod(int(new.argmax()), len(new))
        wrong = move.kind == "both" and move.rows == move.columns
        if (new > negligible).sum() == 1 and lower(step - 1).shape == new.shape:
            usual = abs(snapshots[step][0, row, column])
            if move.one_sided:
                usual = min(usual, lower(step - 1)[row, column])
            wrong = (wrong and whole_steps > 1) or (
                (wrong or move.one_sided) and new.max() < NEAR_MISS * usual
            )
        else:
            wrong = wrong and whole_steps > 1
        later = range(step + 1, min(step + 3, len(moves)))
        if wrong and all(
            largest(lower(i)[row : row + 1, column : column + 1]) > negligible for i in later
        ):
            return Fault(
                step,
                f"K is not triangular again: its bulge {entry(1, row, column)} should be gone, "
                f"and is {new.max():.1e} of the norm. {HINT}",
                FaultKind.BULGE,
            )
        whole_steps = -1
    return None


def _abandoned(
    snapshots: Snapshots,
    moves: Sequence[Move],
    opener: dict[int, int],
    bulges: Sequence[Places],
    start: int,
) -> Fault | None:
    """A bulge that stays to the end, while nothing happens or a whole other sweep does."""
    last = len(moves) - 1
    if start >= last or not bulges[last]:
        return None
    since = dict.fromkeys(bulges[last], last)
    for place in since:
        while since[place] > start and place in bulges[since[place] - 1]:
            since[place] -= 1
    place = min(since, key=lambda place: (since[place], place))
    culprit = last + 1
    while culprit > since[place] + 1 and moves[culprit - 1].kind in ("idle", "scaling"):
        culprit -= 1
    elsewhere = [
        step
        for step in range(since[place] + 1, last + 1)
        if moves[step].lines and step not in opener and not _touches(moves[step], place)
    ]
    if elsewhere and last - since[place] >= max(snapshots[last].shape[1] - 1, 6):
        culprit = min(culprit, elsewhere[0])
    if culprit > last:
        return None
    size = abs(snapshots[culprit][place])
    return Fault(
        culprit,
        f"The chase leaves its bulge behind: {entry(*place)} should be gone, and is "
        f"{size:.1e} of the norm. {SKIPPED}",
        FaultKind.BULGE,
    )


def _touches(move: Move, place: tuple[int, int, int]) -> bool:
    return move.lines.start <= place[1] and place[2] < move.lines.stop
