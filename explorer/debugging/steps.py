"""Grouping snapshots into steps. A step ends when the matrix is a unitary transform of the last.

Each of a user's snapshots has to be such a step. Between the writes of a watched code lie
half-applied rotations, so there a step is wrong only if no later write completes it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.linalg

from explorer.arrays import Array
from explorer.debugging.findings import Fault, FaultKind
from explorer.debugging.moves import Change, Match, Move, union
from explorer.debugging.series import Snapshots
from explorer.debugging.unitary import largest
from explorer.debugging.wording import TOLERANCE_HINT, named, not_finite

PATIENCE = 50  # updates for each row that a code may take to complete a step: several sweeps' worth
LOOK_AHEAD = 3  # updates in which a step that is nearly right may still become exact
IDLE, UNKNOWN = Move("idle"), Move("unknown")


class Reading(NamedTuple):
    """A step, and how to get the matrix after it from its snapshot."""

    snapshot: int
    move: Move
    stale: Array | None = None  # a mask of the entries that stand for zero
    offset: Array | None = None  # for each row, the explicit shift that is yet to be added back
    first: int = 0  # the row of the whole matrix at which a matrix that was cut begins
    active_only: bool = False
    discarded: float = 0.0


class Steps(list[Reading]):
    """The steps of a series, after the start at 0. The first `verified` entries are valid."""

    def __init__(self, series: Snapshots) -> None:
        super().__init__([Reading(0, IDLE)])
        self.series = series
        self.verified = 0
        self._recent: dict[int, tuple[Reading, Array]] = {}

    def matrix(self, step: int) -> Array:
        """The scaled stack after this step, without stale entries."""
        reading = self[step]
        known = self._recent.get(reading.snapshot)
        if known is None or known[0] is not reading:
            stack = self.series[reading.snapshot]
            if reading.stale is not None:
                stack[reading.stale] = 0
            if len(self._recent) > 8:
                self._recent = {}
            self._recent[reading.snapshot] = known = reading, stack
        return known[1]

    def unshifted(self, step: int) -> Array:
        return _shifted(self.matrix(step), self[step].offset)

    def change(self, step: int) -> Change:
        return Change(self.matrix(step - 1), self.matrix(step), self.series)

    def follows_side(self, step: int) -> bool:
        """Whether the last rotation shortly before this step was of one side only."""
        moves = [reading.move for reading in self[max(step - 4, 0) : step] if reading.move.lines]
        return bool(moves) and moves[-1].one_sided

    def following(self, index: int) -> tuple[Reading, Array]:
        """A later snapshot, read as the last step was. An entry that is written is not stale."""
        last, stack = self[-1], self.series[index]
        stale = last.stale
        if stale is not None:
            same = stack.shape == stale.shape
            stale = stale & (stack == self.series[last.snapshot]) if same else None
            if stale is not None:
                stack[stale] = 0
        return Reading(index, UNKNOWN, stale, last.offset, last.first), stack


class Turn(NamedTuple):
    """The steps of one whole similarity, or one step of an equivalence, and all their lines."""

    steps: tuple[int, ...]
    move: Move

    @classmethod
    def of(cls, steps: Steps, members: list[int]) -> "Turn":
        moves = [steps[step].move for step in members]
        rows, columns = union(*(m.rows for m in moves)), union(*(m.columns for m in moves))
        return cls(tuple(members), Move.on(rows, columns))


def _shifted(stack: Array, offset: Array | None) -> Array:
    if offset is None:
        return stack
    K = stack[1] if len(stack) == 2 else np.eye(*stack.shape[1:])
    return np.concatenate([[stack[0] + offset[:, None] * K], stack[1:]])


def read_steps(series: Snapshots) -> Steps:
    """All the steps. Those from the first invalid one on are guessed, and not checked."""
    steps = Steps(series)
    valid = not not_finite(series[0])
    while valid and steps[-1].snapshot + 1 < len(series):
        if series.progress:
            series.progress(steps[-1].snapshot / len(series))
        reading = _next_step(steps)
        if reading is None:
            break
        _append(steps, reading)
    steps.verified = len(steps) if valid else 0
    while steps[-1].snapshot + 1 < len(series):
        steps.append(_guess(steps))
    return steps


def _append(steps: Steps, reading: Reading) -> None:
    """A watched code's writes that change nothing to speak of join the step before them."""
    series, last = steps.series, steps[-1]
    if reading.move == IDLE and _factors_change(series, last.snapshot, reading.snapshot):
        reading = reading._replace(move=Move("factor"))
    joins = reading.move == IDLE or reading.move == last.move == Move("factor")
    if series.run and joins and len(steps) > 1:
        steps[-1] = last._replace(snapshot=reading.snapshot, stale=reading.stale)
    else:
        steps.append(reading)


def _factors_change(series: Snapshots, start: int, stop: int) -> bool:
    factors = (series.parts[name] for name in "QZ" if name in series.parts)
    return any(not np.array_equal(part[start], part[stop]) for part in factors)


def _next_step(steps: Steps) -> Reading | None:
    series, start = steps.series, steps[-1].snapshot + 1
    before = steps.matrix(-1)
    stop = min(start + (PATIENCE * max(before.shape) if series.run else 1), len(series))
    best, least = None, np.inf
    for index in range(start, stop):
        if best and index > best.snapshot + LOOK_AHEAD:
            break
        reading, after = steps.following(index)
        if series.run and series.run.updates[index].restart:
            return Reading(index, Move("restart")) if index == start else best
        if after.shape != before.shape:
            return _cut(steps, reading, after)[0] if index == start else best
        for candidate, error, change in _readings(steps, reading, before, after):
            if error <= change.rounding:
                return candidate
            after_deflation = series.run and steps[-1].move.kind == "deflation"
            free = candidate.move.kind == "deflation" or (after_deflation and error < 1e-3)
            if error < least / 2 and error <= (2 * change.negligible if free else change.allowed):
                best, least = candidate, error
    return best


def _readings(
    steps: Steps, reading: Reading, before: Array, after: Array
) -> Iterator[tuple[Reading, float, Change]]:
    """The ways in which `after` may follow from `before`, each with its error."""
    series, last = steps.series, steps[-1]
    if not np.isfinite(after).all():
        return

    def result(change: Change, match: Match, base: Reading) -> tuple[Reading, float, Change]:
        masks = [mask for mask in (base.stale, match.stale) if mask is not None and mask.any()]
        found = base._replace(
            move=match.move,
            stale=np.logical_or.reduce(masks) if masks else None,
            active_only=match.active_only,
            discarded=match.error if match.move.kind == "deflation" else 0.0,
        )
        return found, match.error, change

    change = Change(before, after, series)
    shifts = series.square and (series.pencil or series.kind != "equivalence")
    added = _added_shift(change) if change and shifts else None
    owed = np.zeros(len(before[0])) if last.offset is None else last.offset
    if added is not None:
        error = largest(_shifted(before, added) - after) / max(1.0, largest(added))
        returns = largest((owed - added)[added != 0]) <= 4 * change.rounding
        if largest(added) > 1000 * error and (np.count_nonzero(added) > 1 or returns):
            shifted = reading._replace(offset=_remaining(owed - added, change))
            yield result(change, Match(error, Move("shift")), shifted)
    yield result(change, change.explain(), reading)
    if last.stale is not None and np.any(after[last.stale]):  # stale entries were written again
        cleaned = Change(before, np.where(last.stale, 0, after), series)
        yield result(cleaned, cleaned.explain(), reading._replace(stale=last.stale))
    if not (series.run and change):
        return
    if series.similarity and steps.follows_side(len(steps)):  # the rest of a similarity, and more
        yield result(change, change.explain(only="both", similar=False), reading)
    # One statement may both rotate and shift, or a loop may add the shift back as it goes.
    for shift in (last.offset, added if series.similarity else None):
        if shift is not None and np.count_nonzero(shift) > 1:
            rest = Change(before, _shifted(after, -shift), series)
            if rest:
                shifted = reading._replace(offset=_remaining(owed - shift, change))
                yield result(rest, rest.explain(), shifted)


def _added_shift(change: Change) -> Array | None:
    """For each row, the multiple of I or K that best fits the change to the blocks it lies in."""
    block = change.whole_blocks(change.rows)
    added = (change.after[0] - change.before[0])[block, block]
    if change.series.pencil:
        K = change.before[1][block, block]
    elif change.mask.diagonal()[block].all():
        K = np.eye(len(added))
    else:
        return None
    shift = np.vdot(K, added) / np.vdot(K, K)
    if not change.rounding < abs(shift) < 1e50:
        return None
    shifts = np.zeros(change.shape[0], shift.dtype)
    shifts[block] = shift
    return shifts


def _remaining(offset: Array, change: Change) -> Array | None:
    offset = np.where(np.abs(offset) <= 4 * change.rounding, 0, offset)
    return offset if offset.any() else None


def _cut(steps: Steps, reading: Reading, after: Array) -> tuple[Reading | None, Fault | None]:
    """Going on with a smaller matrix is right if it is a block that has split off."""
    series, before = steps.series, steps.matrix(-1)
    (m, n), (rows, columns) = before.shape[1:], after.shape[1:]
    if rows > m or columns > n:
        return Reading(reading.snapshot, Move("restart")), None
    fault = not_finite(after, len(steps))
    for start in () if fault else range(min(m - rows, n - columns) + 1):
        inside = slice(start, start + rows), slice(start, start + columns)
        block = before[:, *inside]
        if largest(np.abs(block) - np.abs(after)) > series.negligible:
            continue
        pick = min if series.similarity or series.pencil else max  # one corner, or both
        coupling = max(
            pick(largest(before[:, i:, :j]), largest(before[:, :i, j:]))
            for i, j in [(start, start), (start + rows, start + columns)]
        )
        if coupling > series.discard:
            message = (
                f"The matrix was cut down to {named('row', range(start, start + rows))}, but it "
                f"had not split there: an entry of {coupling:.1e} times the norm was treated as "
                f"zero. Check the test for deflation, and the shift.{TOLERANCE_HINT}"
            )
            fault = Fault(len(steps), message, FaultKind.DISCARDED)
        elif Change(block, after, series).explain(only="both").error <= series.negligible:
            offset = None if reading.offset is None else reading.offset[inside[0]]
            first = reading.first + start
            return Reading(
                reading.snapshot, Move("deflation"), None, offset, first, False, coupling
            ), None
    if not fault and _spectrum_belongs(before, after, series):
        return Reading(reading.snapshot, Move("deflation"), first=reading.first), None
    values = "eigenvalues" if series.similarity or series.pencil else "singular values"
    message = (
        f"The matrix shrank from {m} × {n} to {rows} × {columns}, and what is left has {values} "
        "that it did not have before. Check which rows and columns the deflation keeps."
    )
    return None, fault or Fault(len(steps), message, FaultKind.DISCARDED)


def cut_fault(steps: Steps, step: int) -> Fault | None:
    """What is wrong with the cut in this step."""
    earlier = Steps(steps.series)
    earlier[:] = steps[:step]
    return _cut(earlier, *earlier.following(steps[step].snapshot))[1]


def _spectrum_belongs(before: Array, after: Array, series: Snapshots) -> bool:
    """The test that is left when one step both rotates and cuts. It samples the eigenvalues."""
    if not (series.similarity or series.pencil):
        old, new = (np.linalg.svd(stack[0], compute_uv=False) for stack in (before, after))
        return bool(np.abs(old[:, None] - new).min(axis=0).max() <= series.negligible)
    if after.shape[1] != after.shape[2]:
        return series.pencil  # such a pencil has no eigenvalues to compare
    H, K = before if series.pencil else (before[0], np.eye(before.shape[1]))
    pairs = scipy.linalg.eigvals(*after, homogeneous_eigvals=True).T
    return all(
        np.linalg.norm(beta * H - alpha * K, -2) <= series.discard * (abs(alpha) + abs(beta))
        for alpha, beta in pairs[:: len(pairs) // 8 + 1]
    )


def _guess(steps: Steps) -> Reading:
    """The next step, from where the changes are."""
    series = steps.series
    reading, after = steps.following(_end_of_side(steps))
    before = steps.matrix(-1)
    if before.shape != after.shape:
        return Reading(
            reading.snapshot, Move("deflation" if after.size < before.size else "restart")
        )
    if not (np.isfinite(before).all() and np.isfinite(after).all()):
        return reading
    if change := Change(before, after, series):
        return reading._replace(move=change.covers()[0])
    moved = _factors_change(series, steps[-1].snapshot, reading.snapshot)
    return reading._replace(move=Move("factor") if moved else IDLE)


def _end_of_side(steps: Steps) -> int:
    """A watched step runs until a line writes again, or new writes cross the earlier ones."""
    series, start = steps.series, steps[-1].snapshot + 1
    if not series.run:
        return start
    before = series[start - 1]
    written, sites = np.zeros(before.shape, bool), set[object]()
    for index in range(start, len(series)):
        after, update = series[index], series.run.updates[index]
        if after.shape != before.shape or update.restart:
            return max(index - 1, start)
        now = (after != before) & ~(np.isnan(after) & np.isnan(before))
        crosses = (now & written).any() and (now & ~written).any()
        if written.any() and (crosses or not now.any() or sites & set(update.sites)):
            return index - 1
        written |= now
        sites |= set(update.sites)
        if index == start and now.any() and not after[now].any() and not np.tril(now, -2).any():
            return index  # it discards, and is no part of the rotation that follows
        before = after
    return len(series) - 1
