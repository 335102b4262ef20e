"""Users' own chases, and the examination of any chase."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.arrays import Array
from explorer.debugging.findings import Fault, FaultKind, Remark, SweepSummary
from explorer.debugging.remarks import all_remarks
from explorer.debugging.search import Findings, search
from explorer.debugging.series import Snapshots, check_options
from explorer.debugging.snapshots import checked, precision
from explorer.debugging.sweeps import find_sweeps
from explorer.debugging.wording import named
from explorer.exceptions import InputError
from explorer.notation import format_number
from explorer.tape import Chase, State, Step

Progress = Callable[[float], object]  # called with the fraction done; it may raise to cancel

_PHASES = {"left": "rows", "right": "columns", "both": "rows and columns", "idle": "no change"}
_PHASES |= {"unknown": "an odd change", "factor": "accumulating"}
_SENTENCES = {
    "shift": "A shift changes the diagonal.",
    "scaling": "Rows and columns are scaled by phases.",
    "deflation": "Negligible entries are set to zero.",
    "restart": "The code returns to a larger matrix.",
    "idle": "Nothing changes beyond rounding error.",
    "unknown": "The change is not that of a rotation or a small reflector.",
}


class Examination:
    """What the search finds in a series. Each part is worked out once, when first needed."""

    def __init__(self, series: Snapshots) -> None:
        self.series = series

    @cached_property
    def findings(self) -> Findings:
        return search(self.series)

    @property
    def fault(self) -> Fault | None:
        return self.findings.fault

    @property
    def verdict(self) -> str:
        """One sentence, which claims no more than was checked."""
        found, count = self.findings, len(self.findings.steps) - 1
        if found.fault:
            return f"The first fault is at step {found.fault.step}."
        if found.lost_at:
            return f"No fault before step {found.lost_at} of {count}, and the rest is not checked."
        return f"No fault in {count} step{'s' * (count != 1)}."

    @cached_property
    def sweeps(self) -> list[SweepSummary]:
        return find_sweeps(self.findings.steps, self.findings.turns)

    @cached_property
    def remarks(self) -> list[Remark]:
        return all_remarks(self.findings, self.sweeps)

    def complete(self, progress: Progress) -> None:
        """Work out all the parts now, and report how far that has got."""
        try:
            self.series.progress = lambda done: progress(0.7 * done)
            steps = self.findings.steps
            self.series.progress = steps.series.progress = lambda done: progress(0.7 + 0.3 * done)
            _ = self.remarks
            steps.series.progress = None
        finally:
            self.series.progress = None


class UserChase(Chase):
    """A chase whose frames are someone's matrices. From `watch` it has the function's outcome."""

    result: Any = None
    exception: BaseException | None = None

    def __init__(self, series: Snapshots, Ks: Sequence[Array] | None = None) -> None:
        self.examination = Examination(series)
        self._parts = {"K": Ks, **series.parts} if Ks else series.parts
        rows, columns = series.parts["H"][0].shape
        what = f"a {'pencil' if 'K' in self._parts else 'matrix'} of size {rows} × {columns}"
        count = f"{len(series)} snapshot{'s' * (len(series) > 1)}"
        title = f"{series.run.name} on {what}" if series.run else f"{count} of {what}"
        if series.run and not series.run.finished:
            title += (
                ", until it was stopped" if series.run.stopped else ", until it raised an error"
            )
        super().__init__(
            self._state(0),
            self._told,
            pencil="K" in self._parts,
            title=title,
            band=series.band,
            kind=series.kind,
            tol=series.tol,
        )

    def _state(self, index: int) -> State:
        return State(**{name: part[index] for name, part in self._parts.items()})

    def _told(self) -> Iterator[Step]:
        found = self.examination.findings
        opener = {turn.steps[1]: turn.steps[0] for turn in found.turns if len(turn.steps) == 2}
        for number, reading in enumerate(found.steps[1:], 1):
            state, move = self._state(reading.snapshot), reading.move
            yield Step(
                "snapshot",
                min(move.lines[0] if move.lines else 0, max(min(state.H.shape) - 2, 0)),
                phase=_PHASES.get(move.kind, move.kind),
                text=self._sentence(found, number, opener.get(number)),
                joined=opener.get(number + 1) == number,
                state=state,
            )

    def _sentence(self, found: Findings, number: int, opener: int | None) -> str:
        before, after = found.steps[number - 1 : number + 1]
        old, new, move = self._state(before.snapshot), self._state(after.snapshot), after.move
        fault = found.fault if found.fault and found.fault.step == number else None
        if new.H.size < old.H.size:
            return f"The matrix is cut from {len(old.H)} rows to {len(new.H)}."
        if move.kind == "factor":
            names = [n for n in "QZ" if not np.array_equal(getattr(old, n), getattr(new, n))]
            return f"{' and '.join(names) or 'Q'} {'are' if len(names) > 1 else 'is'} updated."
        if move.kind == "shift" and found.steps.series.similarity:
            offsets = [
                0 if reading.offset is None else reading.offset for reading in (before, after)
            ]
            added = np.atleast_1d(offsets[0] - offsets[1])
            shift = found.steps.series.unscaled(added[np.abs(added).argmax()], 0)
            if after.offset is None:
                return f"The shift {format_number(shift, 4)} is added back to the diagonal."
            return f"The shift {format_number(-shift, 4)} is subtracted from the diagonal."
        if not move.lines:
            return _SENTENCES[move.kind]
        sides = [("row", move.rows), ("column", move.columns)]
        changed = " and ".join(named(word, lines) for word, lines in sides if lines)
        text = f"{changed.capitalize()} change{'s' * (len(move.rows + move.columns) == 1)}"
        if fault and fault.kind is FaultKind.LEFT_OUT:
            text += ", but not the marked entries"
        elif opener and not fault:
            text += f", which completes the similarity of step {opener}"
        return text + "."


def from_snapshots(
    Hs: Iterable[ArrayLike],
    Ks: Iterable[ArrayLike] | None = None,
    *,
    Qs: Iterable[ArrayLike] | None = None,
    Zs: Iterable[ArrayLike] | None = None,
    kind: str | None = None,
    tol: float | None = None,
) -> UserChase:
    """See `Chase.from_snapshots`."""
    check_options(kind, tol)
    given = {"H": Hs, "K": Ks, "Q": Qs, "Z": Zs}
    parts = {
        name: checked(part, name) for name, part in given.items() if part is not None or name == "H"
    }
    for name, part in parts.items():
        if len(part) != len(parts["H"]):
            raise InputError(
                f"There are {len(parts['H'])} snapshots of H and {len(part)} of {name}. "
                "There must be one of each after every step."
            )
    for index, (H, K) in enumerate(zip(parts["H"], parts.get("K", ()), strict=False)):
        if H.shape != K.shape:
            raise InputError(
                f"In snapshot {index}, H has shape {H.shape} and K has {K.shape}. "
                "They must have the same shape."
            )
    for name, size in zip("QZ", parts["H"][0].shape, strict=True):
        if name in parts and not {size, min(parts["H"][0].shape)} & set(parts[name][0].shape):
            raise InputError(
                f"{name} has shape {parts[name][0].shape}, which does not fit H's "
                f"{parts['H'][0].shape}."
            )
    eps = max(precision(parts[name]) for name in "HK" if name in parts)
    shown = parts.get("K")
    if shown and all(np.array_equal(K, np.eye(len(K))) for K in shown):
        del parts["K"]
    return UserChase(Snapshots(parts, eps, kind, tol), shown)


class _Frames(Sequence[Any]):
    """One matrix of each of a chase's frames, replayed when it is asked for."""

    def __init__(self, chase: Chase, name: str) -> None:
        self._chase, self._name = chase, name

    def __len__(self) -> int:
        return len(self._chase) + 1

    def __getitem__(self, index: Any) -> Any:
        return getattr(self._chase.frame(index), self._name)


def examine(chase: Chase) -> Examination:
    """The search in any chase's frames. It reads H, K for a pencil, and a snapshot's Q and Z."""
    if isinstance(chase, UserChase):
        return chase.examination
    own = chase.fork()
    names = "HK" if own.pencil else "H"
    if own.frame(0).nodes is None:  # the library's own Q belongs to the nodes
        names += "".join(name for name in "QZ" if getattr(own.frame(-1), name) is not None)
    parts = {name: _Frames(own, name) for name in names}
    with np.errstate(all="ignore"):
        eps = precision([parts["H"][index] for index in (0, len(own) // 2, len(own))])
    return Examination(Snapshots(parts, eps, own.kind, own.tol))
