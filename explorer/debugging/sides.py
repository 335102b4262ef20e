"""Pairing the sides of similarities. After any half step the matrix must become similar again.

Sides may wait in line, as in an explicit QR step, which does all the rows before any column.
"""

from dataclasses import replace

import numpy as np

from explorer.debugging.bulges import clears
from explorer.debugging.findings import Fault, FaultKind
from explorer.debugging.moves import Change, union
from explorer.debugging.steps import Steps, Turn
from explorer.debugging.unitary import SMALL, WIDE_ROUNDING, column_strip, misfit, strip
from explorer.debugging.wording import mismatch, named


def pair_sides(steps: Steps) -> tuple[list[Turn], list[int]]:
    """The whole turns among the verified steps, and the steps after them that are never closed."""
    rotations = [step for step in range(1, steps.verified) if steps[step].move.lines]
    if not steps.series.similarity:
        return [Turn((step,), steps[step].move) for step in rotations], []
    following = dict(zip(rotations, [*rotations[1:], 0], strict=False))
    turns: list[Turn] = []
    waiting: list[int] = []
    earlier: list[int] = []  # where the last turn began: it may have closed a faint side too soon
    for step in range(1, steps.verified):
        reading = steps[step]
        if (
            reading.move.kind == "restart"
            or steps.matrix(step).shape != steps.matrix(step - 1).shape
        ):
            if waiting and not _similar(steps, [waiting[0] - 1, *earlier], step - 1, loosely=True):
                break
            waiting, earlier = [], []
        if step not in following:
            continue
        waiting.append(step)
        start = waiting[0] - 1
        more = reading.move.one_sided and steps[following[step]].move.kind == reading.move.kind
        loosely = not following[step] or (len(waiting) > 1 and not more)
        whole = len(waiting) == 1 and reading.move.kind == "both" and not steps.follows_side(step)
        if whole or _similar(
            steps, [start, *earlier], step, loosely=loosely or not reading.move.one_sided
        ):
            turns.append(Turn.of(steps, waiting))
            waiting, earlier = [], [start]
    return turns, waiting


def _similar(steps: Steps, starts: list[int], step: int, *, loosely: bool) -> bool:
    series, after = steps.series, steps.unshifted(step)
    bound = 8 * len(after[0]) * (series.negligible if loosely else series.rounding)
    for start in starts if loosely else starts[:1]:
        before = steps.unshifted(start)
        if abs((after[0] - before[0]).trace()) > bound * max(1.0, np.abs(before).max()):
            continue
        change = Change(before, after, series)
        error = change.explain(only="both").error if change else 0.0
        if error <= change.rounding or (loosely and error <= 2 * change.allowed):
            return True
    return False


def unmatched(steps: Steps, turns: list[Turn], waiting: list[int]) -> Fault | None:
    """The step to blame among those that are never closed. None if they merely stop halfway."""
    habit = steps[turns[-1].steps[0]].move.kind if turns else ""
    line: list[int] = []
    closed = 0
    for step in waiting:
        move = steps[step].move
        if move.kind == "both":
            if line:
                return _forgotten(steps, line[0], habit or "both", closed)
            return mismatch(step, move.rows, move.columns)
        if not line or move.kind == steps[line[0]].move.kind:
            line.append(step)
        elif _completes(steps, line[0], step):
            line.pop(0)
            closed = step
        elif move.lines != steps[line[0]].move.lines and (
            habit == move.kind
            or (not habit and _idle(steps, line[0] - 1))
            or any(_completes(steps, other, step) for other in line[1:9])
        ):
            return _forgotten(steps, line[0], habit, closed)
        else:
            return _mismatch(steps, line[0], step)
    if not line:
        return None
    run, last = steps.series.run, steps.verified - 1
    ended = run.finished and steps.verified == len(steps) if run else last > waiting[-1]
    against_habit = habit not in ("", steps[line[0]].move.kind)
    if ended or (against_habit and not run and (habit == "both" or _idle(steps, line[0] - 1))):
        return _forgotten(steps, line[0], habit, closed)
    return None


def _idle(steps: Steps, step: int) -> bool:
    return step > 0 and steps[step].move.kind == "idle"


def _completes(steps: Steps, first: int, second: int) -> bool:
    """One U must explain both sides. Fitted together, they fix a U that either leaves open."""
    lines = union(steps[first].move.lines, steps[second].move.lines)
    if len(lines) > max(steps[first].move.width, 2) + 2:
        return False
    changes = [steps.change(step) for step in (first, second)]
    takes = [strip if steps[step].move.rows else column_strip for step in (first, second)]
    X = np.hstack([take(c.before, lines) for take, c in zip(takes, changes, strict=True)])
    Y = np.hstack([take(c.after, lines) for take, c in zip(takes, changes, strict=True)])
    if steps[first].active_only or steps[second].active_only:
        X, Y = (part[:, (X != Y).any(axis=0)] for part in (X, Y))
    slack = WIDE_ROUNDING if len(lines) > SMALL else 1
    return misfit(X, Y) <= slack * max(change.allowed for change in changes)


def _clears(steps: Steps, step: int) -> bool:
    """Whether this side clears a bulge, or a subdiagonal entry as an explicit step does."""
    old, new = (np.abs(steps.matrix(at)[0].diagonal(-1)) for at in (step - 1, step))
    return clears(steps, step) or bool((new < 1e-8 * old).any())


def _mismatch(steps: Steps, first: int, second: int) -> Fault:
    """A side that clears its bulge is right. Otherwise either may be the wrong one."""
    moves = steps[first].move, steps[second].move
    rows, columns = union(*(m.rows for m in moves)), union(*(m.columns for m in moves))
    if _clears(steps, first):
        return mismatch(second, rows, columns)
    if _clears(steps, second):
        return mismatch(first, rows, columns)
    return replace(mismatch(second, rows, columns), suspects=(first,))


def _forgotten(steps: Steps, half: int, habit: str, closed: int) -> Fault:
    """The step that should have brought the other side of `half`, and did not."""
    move = steps[half].move
    if habit == "both" or steps.series.run:
        step = half
    elif habit not in ("", move.kind) or (not habit and _idle(steps, half - 1)):
        step = half - _idle(steps, half - 1)  # it was the second side
    else:
        later = range(max(half, closed) + 1, steps.verified)
        step = next((i for i in later if _idle(steps, i)), later[0] if later else half)
    done, other = ("row", "column") if move.rows else ("column", "row")
    message = (
        "The left and right sides do not match, so this is no similarity: there is an update of "
        f"{named(done, move.lines)}, but that of {named(other, move.lines)} was left out."
    )
    return Fault(step, message, FaultKind.MISMATCH)
