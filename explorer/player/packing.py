"""A chase as the plain data that the player replays. `js/types.js` describes each field."""

from collections.abc import Collection, Sequence
from dataclasses import fields
from typing import Any, Protocol

import numpy as np

from explorer.arrays import Array
from explorer.player.colours import PALETTE
from explorer.tape import Chase, Frame, State, Step

Data = dict[str, Any]

MOST_ROWS_WITH_Q = 64  # of a larger chase, Q and Z are sent only when they are shown
MOST_CHANGES = 1_000_000  # entries; snapshots that change more are sent a stretch at a time

_ARRAYS = tuple(field.name for field in fields(State))
_PLAIN = Step("note")
_COPIED = ("kind", "index", "c", "phase", "text", "clears", "sets", "rotates", "joined")
_OPTIONAL = ("position", "finishes", "drops", "factors")


class _Found(Protocol):
    @property
    def step(self) -> int: ...
    @property
    def message(self) -> str: ...


# A wrong step, what is wrong with it, and perhaps the entries to mark as (name, row, column).
Flag = _Found | tuple[int, str] | tuple[int, str, Sequence[tuple[str, int, int]]]


def pack(chase: Chase, step: int = 0, wanted: Collection[str] = ()) -> Data:
    """The tape, with at least the frame `step` and the matrices that are `wanted`."""
    chase = chase.fork()
    first = chase.frame(0)
    large = max(first.H.shape) > MOST_ROWS_WITH_Q
    unsent = [name for name in "QZ" if large and name not in wanted]
    names = [name for name in _ARRAYS if name not in unsent and (name != "K" or chase.pencil)]
    steps = [_pack_step(one, names) for one in chase]

    held, start = (0, len(chase)), _arrays(first, names)
    changes = _changes(chase, 0, start, names)
    if len(changes) < len(chase):
        begin = 0 if step <= len(changes) else step - len(changes) // 2
        if begin:
            start = _arrays(chase.frame(begin), names)
            changes = _changes(chase, begin, start, names, through=step)
        held = (begin, begin + len(changes))
    for packed, change in zip(steps[held[0] :], changes, strict=False):
        packed.update(change)
    if steps and chase[-1].state is None:  # the stored result, and not the replay's rounding of it
        steps[-1]["arrays"] = {"K": None, **_arrays(chase.frame(-1), names)}

    return {
        **blank(len(chase)),
        "title": chase.title,
        "pencil": chase.pencil,
        "shift": None if chase.shift is None else complex(chase.shift),
        "band": getattr(chase, "band", (1, None)),
        "start": start,
        "steps": steps,
        "held": held,
        "withheld": [name for name in unsent if getattr(first, name) is not None],
        "conditions": chase.conditions,
    }


def blank(length: int = 0) -> Data:
    """A tape that has only a length, for a transport that moves something else."""
    return {
        "title": "",
        "length": length,
        "pencil": False,
        "shift": None,
        "band": (None, None),
        "start": {"H": np.empty((0, 0))},
        "steps": [],
        "held": (0, length),
        "withheld": [],
        "conditions": (),
        "palette": PALETTE,
        "readings": {},
        "fault": None,
        "extras": {},
    }


def pack_fault(fault: Flag | None) -> Data | None:
    if fault is None:
        return None
    if hasattr(fault, "message"):
        fault = (fault.step, fault.message, getattr(fault, "entries", ()))  # type: ignore[union-attr]
    step, message, *entries = fault  # type: ignore[misc]
    return {"step": step, "message": message, "entries": list(*entries)}


def _arrays(source: Frame | State, names: Sequence[str]) -> dict[str, Array | None]:
    return {name: getattr(source, name) for name in names}


def _pack_step(step: Step, names: Sequence[str]) -> Data:
    """Fields that have their default are left out."""
    data = {
        name: value for name in _COPIED if (value := getattr(step, name)) != getattr(_PLAIN, name)
    }
    data |= {name: value for name in _OPTIONAL if (value := getattr(step, name)) is not None}
    if step.s:
        data["s"] = complex(step.s)
    if step.shift is not None:
        data["shift"] = complex(step.shift)
    if step.arrays:
        data["arrays"] = {name: array for name, array in step.arrays.items() if name in names}
    return data


def _changes(
    chase: Chase, begin: int, before: Data, names: Sequence[str], through: int = 0
) -> list[Data]:
    """What each snapshot after frame `begin` changes, as far as MOST_CHANGES allows."""
    changes: list[Data] = []
    count = 0
    for step in chase[begin:]:
        if count > MOST_CHANGES and begin + len(changes) >= through:
            break
        if step.state is None:
            before = {}
            changes.append({})
            continue
        after, whole, patches = _arrays(step.state, names), {}, {}
        for name, new in after.items():
            old = before.get(name)
            if old is not None and new is not None and old.shape == new.shape:
                at = np.flatnonzero((old != new) & ((old == old) | (new == new)))  # NaN stays NaN
                patches[name] = {"at": at, "to": new.flat[at]}
                count += len(at)
            elif old is not new or name not in before:
                whole[name] = new
                count += 0 if new is None else new.size
        if "H" in whole:
            whole.setdefault("K", None)
        changes.append({"arrays": whole, "patches": patches})
        before = after
    return changes
