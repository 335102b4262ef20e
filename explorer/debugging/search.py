"""Going through the snapshots: the move that each step makes, and the first fault."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.debugging.bulges import bulge, bulge_fault, unclearable_bulge
from explorer.debugging.deflation import change_at, cut_fault
from explorer.debugging.diagnosis import diagnose
from explorer.debugging.faults import Fault, FaultKind
from explorer.debugging.moves import Change, Move
from explorer.debugging.sides import Sides
from explorer.debugging.snapshots import Snapshots
from explorer.debugging.unitary import largest
from explorer.debugging.wording import entry, not_finite

UNKNOWN = Move("unknown")


@dataclass(frozen=True)
class Findings:
    moves: list[Move]  # moves[i] leads to snapshot i
    opener: dict[int, int]  # the step of each similarity's first side, by that of its second
    fault: Fault | None
    remarks: tuple[str, ...] = ()  # what is no fault, but may not be what the author meant


def search(snapshots: Snapshots) -> Findings:
    """Check that each step is unitary, that sides come in pairs, and that bulges go."""
    moves = [Move("idle")]
    sides = Sides(snapshots, moves)
    fault = Fault(0, *words) if (words := not_finite(snapshots[0])) else None
    while not fault and len(moves) < len(snapshots):
        move, fault = _read(snapshots, len(moves), sides)
        moves.append(move)
    fault = fault or sides.finish()
    moves += [_guess(snapshots, step) for step in range(len(moves), len(snapshots))]
    if fault is None:
        fault = bulge_fault(snapshots, moves, sides.opener)
        remarks = () if fault else tuple(_remarks(snapshots, moves, sides))
        return Findings(moves, sides.opener, fault, remarks)
    if not fault.message:
        kinds = Counter(move.one_sided for move in moves if move.lines)
        change = change_at(snapshots, fault.step)
        message, kind = diagnose(change, whole_steps=kinds[False] > kinds[True])
        fault = Fault(fault.step, message + _bulge_stays(change, moves[fault.step]), kind)
    fault = _root_of(fault, snapshots, moves, sides)
    if not snapshots.pencil and fault.step <= 2 and fault.kind is FaultKind.MISMATCH:
        fault = Fault(
            fault.step, f"{fault.message} If H is half of a pencil, give K too.", fault.kind
        )
    return Findings(moves, sides.opener, fault)


def _remarks(snapshots: Snapshots, moves: list[Move], sides: Sides) -> Iterator[str]:
    last = snapshots[len(snapshots) - 1]
    if not any(move.kind != "idle" for move in moves):
        yield "Nothing changes from the first snapshot to the last. Was each one saved as a copy?"
    elif places := bulge(last, snapshots.negligible):
        yield (
            f"The last snapshot still has a bulge, at {entry(*min(places))}. If the chase should "
            "be over by then, its loop stops short."
        )
    if sides.owed:
        yield "The last snapshot is halfway through a similarity."
    if snapshots.pencil:
        start, end = (largest(np.tril(stack[1], -1)) for stack in (snapshots[0], last))
        if start <= snapshots.negligible < end:
            yield "K starts triangular and does not end so, which is right only if a pole came in."


def _read(snapshots: Snapshots, step: int, sides: Sides) -> tuple[Move, Fault | None]:
    """The step's move and fault. A fault with no words yet is one for `diagnose`."""
    before, after = snapshots[step - 1], snapshots[step]
    if words := not_finite(after):
        return UNKNOWN, Fault(step, *words)
    change: Change | None = None
    if before.shape != after.shape:
        move = Move("deflation")
        if message := cut_fault(before, after, snapshots):
            return move, Fault(step, message, FaultKind.DISCARDED)
    else:
        change = change_at(snapshots, step)
        if closing := sides.close(step, change):
            return closing, None
        if not (explained := change.explain()):
            return _guess(snapshots, step), Fault(step, "", FaultKind.NOT_UNITARY)
        move = explained
    return move, None if snapshots.pencil else sides.add(step, move, change)


def _bulge_stays(change: Change, move: Move) -> str:
    """A sentence, if the step reached a lone bulge and it is still there."""
    old, new = (bulge(stack, change.negligible) for stack in (change.before, change.after))
    for place in old & new if len(old) == 1 else ():
        if place[1] in move.rows or place[2] in move.columns:
            return f" The bulge at {entry(*place)} is still there."
    return ""


def _root_of(fault: Fault, snapshots: Snapshots, moves: list[Move], sides: Sides) -> Fault:
    """The fault, or a rotation before it that was unitary but missed its bulge."""
    step = fault.step
    if step == 0:
        return fault
    if completed := sides.completed(step):
        opener = sides.opener | {step: step - 1}
        earlier = bulge_fault(completed[0], [*moves[:step], completed[1]], opener)
    else:
        earlier = bulge_fault(snapshots, moves[:step], sides.opener)
    if not earlier and snapshots.pencil and fault.kind is FaultKind.DISCARDED:
        earlier = unclearable_bulge(snapshots, moves, step)
    if not earlier or earlier.step >= step:
        return fault
    if earlier.step < step - 1:
        return earlier
    return Fault(
        earlier.step, f"{earlier.message} It shows at step {step}: {fault.message}", earlier.kind
    )


def _guess(snapshots: Snapshots, step: int) -> Move:
    """From the fault on, a move is read from where the changes are, and not checked."""
    before, after = snapshots[step - 1], snapshots[step]
    if before.shape != after.shape:
        return Move("deflation")
    if not_finite(before) or not_finite(after):
        return UNKNOWN
    change = Change(before, after, snapshots)
    if not change:
        return Move("idle")
    return min(change.covering_moves(), key=lambda move: move.width, default=UNKNOWN)
