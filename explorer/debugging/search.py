"""The search for the first fault. It asks four things of a chase, each in a file of its own.

Each step is unitary (`steps`). The sides of a similarity match (`sides`). Bulges go (`bulges`).
Q and Z follow (`factors`). Before it blames a step, it looks for evidence that the code is right
after all (`results`).
"""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from explorer.debugging import bulges
from explorer.debugging.diagnosis import diagnose
from explorer.debugging.factors import check_factors
from explorer.debugging.findings import Fault, FaultKind, Remark, RemarkKind
from explorer.debugging.results import ends_factored, ends_right, keeps_eigenvalues
from explorer.debugging.series import NAMES, Snapshots
from explorer.debugging.sides import pair_sides, unmatched
from explorer.debugging.source import located, where
from explorer.debugging.steps import Steps, Turn, cut_fault, read_steps
from explorer.debugging.wording import entry, not_finite


@dataclass
class Findings:
    """The steps, their whole turns, the steps that wait for their other side, and the verdict."""

    steps: Steps
    turns: list[Turn]
    waiting: list[int]
    fault: Fault | None = None
    remarks: list[Remark] = field(default_factory=list)
    lost_at: int | None = None  # the step from which the search could not follow the code


def search(series: Snapshots) -> Findings:
    """Read the steps, and find the first that is wrong."""
    with np.errstate(all="ignore"):  # a NaN or an overflow is something to report
        found = _search(series)
        if kind := _other_kind(found):
            other = _search(Snapshots(series.parts, series.eps, kind, series.tol, series.run))
            if _reach(other) > _reach(found) and not (kind == "similarity" and other.fault):
                message = (
                    f"No kind was given, and this fits kind={kind!r} better than the default, so "
                    "it was checked as such."
                )
                other.remarks.append(Remark(RemarkKind.ASSUMED, message))
                found = other
    run, last = series.run, len(found.steps) - 1
    if found.fault and run:
        found.fault = located(found.fault, found.steps)
    elif run and run.error:
        message = f"{run.name} raised {run.error}"
        found.fault = located(Fault(last, message, FaultKind.EXCEPTION), found.steps)
    return found


def _search(series: Snapshots) -> Findings:
    steps = read_steps(series)
    found = Findings(steps, *pair_sides(steps))
    fault = unmatched(steps, found.turns, found.waiting) or _invalid_step(steps)
    fault = fault or _shift_not_restored(steps)
    last = fault.step - 1 if fault else len(steps) - 1
    if fault and _excused(steps, fault):
        found.lost_at = fault.step
        found.remarks.append(_cannot_follow(steps, fault.step))
        return found
    if last < 0:
        found.fault = fault
        return found
    fault = _root_of(fault, found, last)
    whole = min(found.waiting[0] - 1, last) if found.waiting else last
    factor = check_factors(steps, found.turns, whole)
    if isinstance(factor, Remark):
        found.remarks.append(factor)
    elif factor and (not fault or factor.step < fault.step):
        fault = factor
    found.fault = fault and _with_hints(fault, steps)
    return found


def _reach(found: Findings) -> tuple[float, bool]:
    """How far all is well, and whether nobody is blamed."""
    step = found.fault.step if found.fault else found.lost_at
    if step is None:
        return np.inf, not found.waiting
    return found.steps[step].snapshot, found.fault is None


def _other_kind(found: Findings) -> str | None:
    """The kind to try next, if none was stated and the default does not fit.

    Mismatched sides are an equivalence too, so that needs the end of a QR or an SVD as evidence.
    """
    series = found.steps.series
    if series.kind or series.pencil or not series.square or "Z" in series.parts:
        return None
    if not series.similarity:
        return "similarity" if found.fault else None
    doubtful = found.steps.verified and (found.lost_at or found.waiting or found.fault)
    return "equivalence" if doubtful and ends_factored(found.steps) else None


def _invalid_step(steps: Steps) -> Fault | None:
    step = steps.verified
    if step == len(steps):
        return None
    if fault := not_finite(steps.matrix(step), step):
        return fault
    if steps.matrix(step).shape != steps.matrix(step - 1).shape:
        return cut_fault(steps, step)
    change = steps.change(step)
    if not change:  # the writes of a watched step that come later hold the slip
        return Fault(
            step, "The writes from here on never add up to a unitary step.", FaultKind.NOT_UNITARY
        )
    kinds = Counter(reading.move.one_sided for reading in steps if reading.move.lines)
    fault, move = diagnose(change, step, whole_steps=kinds[False] > kinds[True])
    steps[step] = steps[step]._replace(move=move)
    return fault


def _shift_not_restored(steps: Steps) -> Fault | None:
    """A watched code has returned, and its matrix is still shifted."""
    run = steps.series.run
    if not (run and run.finished and steps.series.similarity) or steps[-1].offset is None:
        return None
    step = len(steps) - 1
    while steps[step - 1].offset is not None:
        step -= 1
    offset = steps[step].offset
    assert offset is not None
    shift = steps.series.unscaled(offset[np.abs(offset).argmax()], 0)
    changes = [s for s in range(step + 1, len(steps)) if steps[s].offset is not steps[s - 1].offset]
    message = (
        f"This step subtracts the shift {shift:.6g} from the diagonal, and it is never added back "
        "in full, so the eigenvalues have moved. Check the sign of the shift, and its rows."
    )
    return Fault(step, message, FaultKind.SHIFT, suspects=tuple(changes[:1]))


def _excused(steps: Steps, fault: Fault) -> bool:
    series, step = steps.series, fault.step
    if step == 0 or (fault.kind is FaultKind.DISCARDED and series.tol is not None):
        return False
    before, after = steps.matrix(step - 1), steps.matrix(step)
    damage = 1.0
    if fault.kind is not FaultKind.SHIFT and before.shape == after.shape:
        moved = np.nan_to_num(np.abs(after - before), nan=1.0)
        norms = np.abs(np.linalg.norm(after, axis=(1, 2)) - np.linalg.norm(before, axis=(1, 2)))
        damage = min(
            1.0, float(moved.max()), 10 * float(np.nan_to_num(norms.max(), nan=1.0)) or 1.0
        )
        damage = (
            float(moved.max())
            if fault.kind in (FaultKind.DISCARDED, FaultKind.MISMATCH)
            else damage
        )
    if series.run:
        return keeps_eigenvalues(steps, step) or ends_right(steps, damage, as_stored=True)
    # Snapshots are excused only by a last one that has more in it than the matrix.
    first, last = series[0], series[len(series) - 1]
    extra = np.linalg.norm(last) - np.linalg.norm(first)
    return bool(first.shape == last.shape and extra > 1e-3) and ends_right(
        steps, damage, as_stored=False
    )


def _cannot_follow(steps: Steps, step: int) -> Remark:
    advice = "save the matrix itself, with zeros where the code keeps something else"
    if steps.series.run:
        advice = (
            "pass H as a function from the local variables to the matrix itself, such as "
            'H=lambda v: np.triu(v["A"], -1); or tol, if the code discards small entries'
        )
    message = (
        f"Cannot follow the chase from step {step} on{where(steps, step)}: the stored entries are "
        "no unitary transform of the matrix there, yet the eigenvalues or singular values stay "
        f"right. The steps before it are right, and the rest is not checked. To check it, {advice}."
    )
    return Remark(RemarkKind.CANNOT_FOLLOW, message)


def _root_of(fault: Fault | None, found: Findings, last: int) -> Fault | None:
    """The fault, or a rotation before it that was unitary but missed its bulge."""
    steps, turns = found.steps, found.turns
    waiting = [step for step in found.waiting if step <= last]
    if (
        fault
        and len(waiting) == 1
        and turns
        and _clearing_side(steps, turns[-1]) == steps[waiting[0]].move.kind
    ):
        turns = [*turns, Turn.of(steps, waiting)]
    elif waiting:
        last = waiting[0] - 1
    earlier = bulges.bulge_fault(steps, turns, last)
    if fault and fault.kind is FaultKind.DISCARDED and fault.entries and not earlier:
        name, *place = fault.entries[0]
        move = steps[fault.step].move
        earlier = bulges.unclearable(
            steps, fault.step, move, (NAMES.index(name), place[0], place[1])
        )
        old_bulge = waiting and (0, *place) in bulges.bulge(steps, waiting[0] - 1)
        if old_bulge and waiting == [fault.step - 1]:  # both sides have the same wrong rotation
            message = "This rotation is not the one that clears the bulge."
            earlier = Fault(
                waiting[0], message, FaultKind.BULGE, fault.entries, suspects=(fault.step,)
            )
    if earlier and steps.series.run and earlier.entries and not fault:
        name, i, j = earlier.entries[0]
        left = abs(steps.matrix(earlier.step)[NAMES.index(name), i, j])
        if ends_right(steps, left, as_stored=False):
            earlier = None
    if not (fault and earlier) or earlier.step < fault.step - 1:
        return earlier or fault
    return replace(
        earlier, message=f"{earlier.message} It shows at step {fault.step}: {fault.message}"
    )


def _clearing_side(steps: Steps, turn: Turn) -> str:
    """The side that clears the bulge, or the one that comes first while none has."""
    return steps[next((s for s in turn.steps if bulges.clears(steps, s)), turn.steps[0])].move.kind


def _with_hints(fault: Fault, steps: Steps) -> Fault:
    series, reading = steps.series, steps[fault.step]
    for name in series.names:
        if (
            fault.step
            and series.parts[name][reading.snapshot].dtype.kind in "iu"
            and _truncates(fault)
        ):
            message = (
                f"{name} is an array of integers, so every result that is stored in it is "
                f"truncated. Convert it first, as with {name}.astype(float)."
            )
            return Fault(fault.step, message, FaultKind.INTEGER)
    hint = ""
    stale = steps[max(fault.step - 1, 0)].stale
    if (
        fault.kind is FaultKind.MISMATCH
        and series.similarity
        and fault.step <= 2
        and not series.kind
    ):
        hint = ' If H is half of a pencil, give K too; for an SVD, pass kind="equivalence".'
    elif stale is not None and fault.kind is not FaultKind.FACTOR:
        lines = set(reading.move.lines)
        if used := [place for place in np.argwhere(stale).tolist() if lines & set(place[1:])]:
            hint = f" {entry(*used[0])} was cleared earlier, but not set to zero: is it used here?"
    return replace(fault, message=fault.message + hint)


def _truncates(fault: Fault) -> bool:
    return fault.kind not in (FaultKind.FACTOR, FaultKind.BULGE, FaultKind.SHIFT)
