"""What is marked and said at one step of a chase, on the page and in exported pictures."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from explorer.arrays import Array
from explorer.notation import format_number
from explorer.tape import Chase, Frame

MOST_RINGS = 40
DUST = 1e-14  # times the norm: a smaller entry below the subdiagonal is no bulge
ACTIVE, BULGE, SEAT = "#f08c00", "#f72c7b", "#00b3a4"
SHIFTED = "H − zK"
VECTOR_NAMES = {"weight_vector": "Qᴴw", "eigenvector": "x"}


@dataclass(frozen=True)
class Marks:
    """All positions count from 0."""

    rows: int | None = None  # the first of the two rows that were just rotated
    columns: int | None = None
    changed: Array | None = None  # a mask, where the step is a snapshot and no rotation
    targets: tuple[tuple[str, int, int], ...] = ()  # what the next step clears, as in Step.clears
    seat: int | None = None  # the subdiagonal position of the travelling pole or shift
    bulge: bool = True  # whether entries below the subdiagonal are ringed


def matrix_of(chase: Chase, frame: Frame, name: str) -> Array:
    """The frame's matrix `name`: "H", "K", "Q" or "H − zK"."""
    return frame.H - chase.shift * frame.K if name == SHIFTED else getattr(frame, name)


def marks_at(chase: Chase, step: int, name: str = "H") -> Marks:
    """The marks of frame `step` on the matrix `name`: "H", "K", "Q" or "H − zK"."""
    last = chase[step - 1] if step else None
    kind, index = (last.kind, last.index) if last else ("", None)
    if name == "Q":  # it takes up the rotations from the left, in its columns
        return Marks(columns=index if kind == "left" else None, bulge=False)
    changed = None
    if last and last.state is not None and name in ("H", "K"):
        before, after = (getattr(chase.frame(i), name) for i in (step - 1, step))
        if before.shape == after.shape:
            changed = (before != after) & ~(np.isnan(before) & np.isnan(after))
    return Marks(
        rows=index if kind == "left" else None,
        columns=index if kind == "right" else None,
        changed=changed,
        targets=tuple(chase[step].clears) if step < len(chase) else (),
        seat=last.position if last else None,
    )


def bulge_entries(matrix: Array, norm: float) -> list[tuple[int, int]]:
    """The largest entries below the subdiagonal that stand out from rounding dust."""
    rows, columns = np.nonzero(np.tril(matrix != 0, -2))
    sizes = np.nan_to_num(np.abs(matrix[rows, columns]))
    floor = max(DUST * norm, 1e-5 * sizes.max(initial=0))
    largest = np.argsort(sizes)[::-1][:MOST_RINGS]
    return [(int(rows[k]), int(columns[k])) for k in largest if sizes[k] > floor]


class Narration(NamedTuple):
    """Plain text, to be read in this order."""

    heading: str
    sentence: str
    rotation: str = ""


def narrate(chase: Chase, step: int) -> Narration:
    """What led to frame `step`."""
    if step == 0:
        return Narration(f"Step 0 of {len(chase)}.", chase.title and chase.title.rstrip(".") + ".")
    last = chase[step - 1]
    rotation = ""
    if last.kind in ("left", "right"):
        rotation = f"c = {format_number(last.c, 4)}, s = {format_number(last.s, 4)}"
    return Narration(f"Step {step} of {len(chase)}, {last.phase}.", last.text, rotation)
