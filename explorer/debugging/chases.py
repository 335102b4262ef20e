"""Users' own chases, made from snapshots, and the search for a fault in any chase."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from explorer.arrays import Array
from explorer.debugging.faults import Fault
from explorer.debugging.moves import Move, named
from explorer.debugging.search import Findings, search
from explorer.debugging.snapshots import Snapshots, checked, precision
from explorer.exceptions import InputError
from explorer.tape import Chase, State, Step

Progress = Callable[[float], object]  # called with the fraction done; it may raise to cancel

_PHASES = {"left": "rows", "right": "columns", "both": "rows and columns"}
_PHASES |= {"idle": "no change", "unknown": "an odd change"}
_SENTENCES = {
    "shift": "A shift changes the diagonal.",
    "scaling": "Rows and columns are scaled by phases.",
    "deflation": "Negligible entries are set to zero.",
    "idle": "Nothing changes beyond rounding error.",
    "unknown": "The change is not that of a rotation or a small reflector.",
}


class _Examined:
    """Snapshots, and what the search finds in them. It runs once, when first needed."""

    def __init__(self, Hs: list[Array], Ks: list[Array] | None) -> None:
        self.Hs, self.Ks = Hs, Ks
        self._findings: Findings | None = None

    def findings(self, progress: Progress | None = None) -> Findings:
        if self._findings is None:
            parts = [self.Hs]
            if self.Ks and not all(np.array_equal(K, np.eye(len(K))) for K in self.Ks):
                parts.append(self.Ks)
            eps = max(precision(part) for part in parts)
            self._findings = _search(lambda i: [p[i] for p in parts], len(self.Hs), eps, progress)
        return self._findings

    def state(self, index: int) -> State:
        return State(self.Hs[index], self.Ks[index] if self.Ks else None)

    def steps(self) -> Iterator[Step]:
        found = self.findings()
        for index, move in enumerate(found.moves[1:], 1):
            yield Step(
                "snapshot",
                min(move.lines.start, max(len(self.Hs[index]) - 2, 0)),
                phase=_PHASES.get(move.kind, move.kind),
                text=self._sentence(index, move),
                joined=found.opener.get(index + 1) == index,
                state=self.state(index),
            )

    def _sentence(self, index: int, move: Move) -> str:
        old, new = len(self.Hs[index - 1]), len(self.Hs[index])
        if new < old:
            return f"The matrix is cut from {old} rows to {new}."
        if not move.lines:
            return _SENTENCES[move.kind]
        sides = [("row", move.rows), ("column", move.columns)]
        changed = " and ".join(named(word, lines) for word, lines in sides if lines)
        text = f"{changed.capitalize()} change{'s' if move.width == 1 else ''}"
        if opener := self.findings().opener.get(index):
            text += f", which completes the similarity of step {opener}"
        return text + "."


class _SnapshotChase(Chase):
    def __init__(self, examined: _Examined) -> None:
        m = len(examined.Hs[0])
        kind = "pencil" if examined.Ks else "matrix"
        super().__init__(
            examined.state(0),
            examined.steps,
            pencil=bool(examined.Ks),
            title=f"The first of {len(examined.Hs)} snapshots of a {kind} of size {m}",
        )
        self.examined = examined


def from_snapshots(Hs: Any, Ks: Any = None) -> Chase:
    """A chase whose frames are these matrices, or these pencils. They are copied."""
    H_list, K_list = checked(Hs, "H"), None if Ks is None else checked(Ks, "K")
    if K_list:
        if len(K_list) != len(H_list):
            raise InputError(
                f"There are {len(H_list)} snapshots of H and {len(K_list)} of K. "
                "A pencil needs one of each after every step."
            )
        for index, (H, K) in enumerate(zip(H_list, K_list, strict=True)):
            if H.shape != K.shape:
                raise InputError(
                    f"In snapshot {index}, H has {len(H)} rows and K has {len(K)}. "
                    "They must have the same shape."
                )
    return _SnapshotChase(_Examined(H_list, K_list))


def examine(chase: Chase, progress: Progress | None = None) -> Findings:
    """All that the search finds in a chase's frames. It reads H, and K for a pencil."""
    if isinstance(chase, _SnapshotChase):
        return chase.examined.findings(progress)
    own = chase.fork()

    def fetch(index: int) -> list[Array]:
        frame = own.frame(index)
        return [frame.H, frame.K] if own.pencil else [frame.H]

    with np.errstate(all="ignore"):
        eps = precision([own.frame(index).H for index in (0, len(own) // 2, len(own))])
    return _search(fetch, len(own) + 1, eps, progress)


def first_fault(chase: Chase) -> Fault | None:
    """The first wrong step of a chase, or None."""
    return examine(chase).fault


def _search(
    fetch: Callable[[int], Sequence[Array]], count: int, eps: float, progress: Progress | None
) -> Findings:
    furthest = 0

    def reporting(index: int) -> Sequence[Array]:
        nonlocal furthest
        furthest = max(furthest, index)
        if progress:
            progress(furthest / count)
        return fetch(index)

    with np.errstate(all="ignore"):  # a NaN or an overflow is something to report
        return search(Snapshots(reporting, count, eps))
