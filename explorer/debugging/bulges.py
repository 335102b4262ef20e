"""Finding a bulge that should have gone, in a chase whose steps are all unitary.

A bulge is whatever lies outside the band. A chase that gets back into its band is right, whatever
it did on the way. In one that does not, the fault is the first transformation that takes hold of a
bulge's entry as if to clear it, and neither clears it nor clears one that comes before it.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from explorer.arrays import Array
from explorer.debugging.findings import Fault, FaultKind
from explorer.debugging.moves import NEAR_MISS, Move, splits
from explorer.debugging.series import NAMES
from explorer.debugging.steps import Steps, Turn
from explorer.debugging.unitary import Lines, largest, strip
from explorer.debugging.wording import entry, named

PATIENCE = 6  # turns that a correct chase may take to come back to an entry
HINT = "Check which entries c and s are computed from, and their signs and conjugates."
SKIPPED = "Look for a rotation that was skipped, or a loop that stops short."

Place = tuple[int, int, int]  # matrix, row, column


def outside_band(steps: Steps, step: int, triangular_k: bool = False) -> Array:
    """The moduli of the entries outside the band, and zeros within it."""
    sizes = np.abs(steps.matrix(step))
    lower, upper = steps.series.band
    outside = np.tril(sizes, -lower - 1) + (0 if upper is None else np.triu(sizes, upper + 1))
    if triangular_k:
        outside[1] = np.tril(sizes[1], -1)
    return outside


def bulge(steps: Steps, step: int) -> list[Place]:
    """The places of the bulge. A bidiagonal matrix may have changed sides, and has none then."""
    negligible = steps.series.negligible
    if steps.series.band[1] is not None:
        rows, columns = (np.abs(steps.matrix(step)[0]) > negligible).nonzero()
        if set((columns - rows).tolist()) - {0} in ({1}, {-1}):
            return []
    return _places(outside_band(steps, step) > negligible)


def _places(mask: Array) -> list[Place]:
    return [(which, i, j) for which, i, j in np.argwhere(mask).tolist()]


def _cleared(before: Array, after: Array, steps: Steps) -> Array:
    return (after <= steps.series.negligible) & (before > 1e3 * after + steps.series.rounding)


def clears(steps: Steps, start: int, stop: int | None = None) -> bool:
    """Whether this step, or these steps, clear an entry outside the band."""
    before, after = outside_band(steps, start - 1), outside_band(steps, stop or start)
    return before.shape == after.shape and bool(_cleared(before, after, steps).any())


def starts_triangular(steps: Steps) -> bool:
    series = steps.series
    return series.pencil and largest(np.tril(steps.matrix(0)[1], -1)) <= series.negligible


def bulge_fault(steps: Steps, turns: Sequence[Turn], last: int) -> Fault | None:
    """The first of the steps up to `last` that leaves a bulge which it should have cleared."""
    turns = [turn for turn in turns if turn.steps[-1] <= last]
    if min(steps.matrix(0).shape[1:]) < 3:
        return None
    fault = _search(steps, turns, last, triangular_k=False)
    if not starts_triangular(steps):
        return fault
    # Below K's diagonal, an entry may be QZ's bulge or a pole. It is a bulge if trouble follows.
    in_k = _search(steps, turns, last, triangular_k=True)
    if in_k:
        _, i, j = in_k.entries[0]
        move = steps[in_k.step].move
        scale, left = np.abs(steps.matrix(in_k.step)[:, i, j])
        if move.one_sided:
            scale = min(scale, abs(steps.matrix(in_k.step - 1)[1, i, j]))
        scale *= not _swaps(move)
        gap = min((fault.step, *fault.suspects)) - in_k.step if fault else np.inf
        if gap >= 0 and (gap <= 4 or left < NEAR_MISS * scale):
            return in_k
    return fault


def _search(steps: Steps, turns: Sequence[Turn], last: int, triangular_k: bool) -> Fault | None:
    series = steps.series

    def dirty(step: int) -> Array:
        return outside_band(steps, step, triangular_k) > series.negligible

    if not (dirty(last).any() if triangular_k else bulge(steps, last)):
        return None
    shape, first = steps.matrix(last).shape, len(turns)
    while first and steps.matrix(turns[first - 1].steps[0] - 1).shape == shape:
        if not dirty(turns[first - 1].steps[-1]).any():
            break
        first -= 1
    previous, turns = turns[max(first - 1, 0) : first], turns[first:]
    start = turns[0].steps[0] - 1 if turns else last
    if dirty(start).sum() > min(3, max(shape[1] - 3, 1)) and not reduces(steps, turns):
        return None  # a full matrix has no bulge
    if turns and _is_jacobi(steps, turns[0]):
        return None
    building = not dirty(start).any() and not any(
        set(turn.move.lines) & set(turns[0].move.lines)
        and clears(steps, turn.steps[0], turn.steps[-1])
        for turn in previous
        if turns
    )
    for number, turn in enumerate(turns):
        before = outside_band(steps, turn.steps[0] - 1, triangular_k)
        after = outside_band(steps, turn.steps[-1], triangular_k)
        cleared = _places(_cleared(before, after, steps))
        # A bulge of several shifts is built by rotations that run to the edge of the block.
        if building and not cleared and number < PATIENCE:
            edges = splits(np.abs(steps.matrix(start)).max(axis=0) > series.negligible)
            lines = turn.move.lines
            building = lines[0] not in edges and lines[-1] + 1 not in edges
            if number or not (_swaps(turn.move) or (triangular_k and turn.move.kind == "both")):
                continue
        building = False
        if series.pencil and turn.move.one_sided and _restores_k(steps, turn.steps[0]):
            continue
        later = [other.steps[-1] for other in turns[number + 1 : number + PATIENCE]]
        for place, by_rows in _missed(steps, turn.move, before, after, cleared, triangular_k):
            which, i, j = place  # later rotations may move it along its column, or its row
            line = (which, slice(i, None), j) if by_rows and i > j else (which, i, slice(None))
            if all(dirty(step)[place if triangular_k else line].any() for step in later):
                return _not_cleared(steps, turn, place, by_rows, after[place])
    return _left_behind(steps, turns, start, last) if not triangular_k else None


def _restores_k(steps: Steps, step: int) -> bool:
    old, new = (np.abs(steps.matrix(at)[1].diagonal(-1)) for at in (step - 1, step))
    return bool(_cleared(old, new, steps).any()) and not clears(steps, step)


def _swaps(move: Move) -> bool:
    return move.kind == "both" and move.rows != move.columns


def reduces(steps: Steps, turns: Sequence[Turn]) -> bool:
    """Whether a watched similarity begins as a reduction to Hessenberg form does."""
    if not (turns and steps.series.run and steps.series.similarity):
        return False
    first, size = turns[0], steps.matrix(0).shape[1]
    reflector = 2 < first.move.width == size - 1
    return reflector or (first.move.width < size and clears(steps, first.steps[0], first.steps[-1]))


def _is_jacobi(steps: Steps, turn: Turn) -> bool:
    """Whether it clears the entry between its own two lines, and so chases nothing."""
    lines = turn.move.lines
    if len(lines) != 2 or not steps.series.similarity:
        return False
    old, new = (
        abs(steps.matrix(at)[0, *lines[::-1]]) for at in (turn.steps[0] - 1, turn.steps[-1])
    )
    return bool(new < NEAR_MISS * old)


def _missed(
    steps: Steps, move: Move, before: Array, after: Array, cleared: list[Place], triangular_k: bool
) -> Iterator[tuple[Place, bool]]:
    """The entries that the move took hold of and left, and whether its rows did so."""
    lower, upper = steps.series.band
    for place in _places(after > steps.series.negligible):
        which, i, j = place
        rows, columns, done = (
            move.rows,
            move.columns,
            [(a, b) for w, a, b in cleared if w >= triangular_k],
        )
        reach = 0 if which and triangular_k else lower
        if j > i:  # above the band, the same holds for the transpose
            i, j, rows, columns, reach = j, i, columns, rows, upper or 0
            done = [(b, a) for a, b in done]
        by_rows = i in rows[1:] and rows[0] >= j + reach
        by_columns = j in columns[:-1] and columns[-1] <= i - reach
        if before[place] > steps.series.negligible:
            due = by_rows or by_columns
        else:  # a pole swap must clear the bulge that it makes itself
            due = by_rows and by_columns and (reach > 0 or which == 1)
        if (
            due
            and which >= triangular_k
            and not any(_precedes(a, b, i, j, rows, columns) for a, b in done)
        ):
            yield place, by_rows == (place[1] == i)


def _precedes(a: int, b: int, i: int, j: int, rows: Lines, columns: Lines) -> bool:
    """Whether clearing (a, b) comes before (i, j): by rows from the left, by columns from below."""
    return (a in rows and b < j) or (b in columns and a > i)


def _not_cleared(steps: Steps, turn: Turn, place: Place, by_rows: bool, size: float) -> Fault:
    step, move = turn.steps[0], turn.move
    marks = ((NAMES[place[0]], *place[1:]),)
    if early := unclearable(steps, step, move, place):
        return early
    lines = named("row", move.rows) if by_rows else named("column", move.columns)
    message = (
        f"The transformation of {lines} does not clear the bulge: {entry(*place)} should be gone, "
        f"and is {size:.1e} of the norm. {HINT}"
    )
    return Fault(step, message, FaultKind.BULGE, marks)


def unclearable(steps: Steps, step: int, move: Move, place: Place) -> Fault | None:
    """The step before is to blame if nothing done to these lines could clear both H and K."""
    _, i, j = place
    if not steps.series.pencil or not move.one_sided or step < 2 or i < j + 2 or move.width < 2:
        return None
    stack = steps.matrix(step - 1)
    held = stack[:, :, j : j + 1] if move.rows else stack.swapaxes(1, 2)[:, :, i : i + 1]
    if (rest := np.linalg.norm(strip(held, move.lines), -2)) <= steps.series.negligible:
        return None
    message = (
        "This step leaves a bulge that no rotation can clear from both H and K: "
        f"{rest:.1e} of the norm must stay. {HINT}"
    )
    return Fault(step - 1, message, FaultKind.BULGE, (("H", i, j), ("K", i, j)))


def _left_behind(steps: Steps, turns: Sequence[Turn], start: int, last: int) -> Fault | None:
    """A bulge that stays to the end, while nothing happens or a whole other sweep does."""
    places, since = set(bulge(steps, last)), last
    while since > start and (older := places & set(bulge(steps, since - 1))):
        places, since = older, since - 1
    if since == start:
        return None
    place = min(places)
    culprit = last + 1
    while culprit > since + 1 and steps[culprit - 1].move.kind in ("idle", "scaling"):
        culprit -= 1
    later = [turn for turn in turns if turn.steps[0] > since]
    near = range(min(place[1:]), max(place[1:]) + 1)
    elsewhere = [turn.steps[0] for turn in later if not set(turn.move.lines) & set(near)]
    if elsewhere and last - since >= max(steps.matrix(last).shape[1] - 1, PATIENCE):
        culprit = min(culprit, elsewhere[0])
    if culprit > last:
        return None
    message = (
        f"The chase leaves its bulge behind: {entry(*place)} should be gone, and is "
        f"{abs(steps.matrix(culprit)[place]):.1e} of the norm. {SKIPPED}"
    )
    marks = ((NAMES[place[0]], *place[1:]),)
    return Fault(culprit, message, FaultKind.BULGE, marks, suspects=(since,))
