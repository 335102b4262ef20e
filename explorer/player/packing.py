"""A chase as the plain data that the player replays. `js/types.js` describes each field."""

from collections.abc import Collection, Sequence
from dataclasses import fields
from operator import attrgetter
from typing import Any, Protocol

import numpy as np

from explorer.arrays import Array
from explorer.player.colours import PALETTE
from explorer.tape import Chase, Frame, State, Step

Data = dict[str, Any]

MOST_ROWS_WITH_Q = 64  # of a larger chase, Q and Z are sent only when they are shown
MOST_CHANGES = 1_000_000  # entries; snapshots that change more are sent a stretch at a time

_ARRAYS = tuple(field.name for field in fields(State))
_FIELDS: tuple[str, ...] = ("kind", "index", "phase", "text", "clears", "sets", "rotates")
_FIELDS += ("joined", "position", "finishes")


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
    steps = chase[:]
    rare = {k: _replacements(one, names) for k, one in enumerate(steps) if one.replaces}

    held, start = (0, len(chase)), _arrays(first, names)
    changes = _changes(chase, 0, start, names)
    if len(changes) < len(chase):
        begin = 0 if step <= len(changes) else step - len(changes) // 2
        if begin:
            start = _arrays(chase.frame(begin), names)
            changes = _changes(chase, begin, start, names, through=step)
        held = (begin, begin + len(changes))
    rare |= {k: change for k, change in enumerate(changes, held[0]) if change}
    if steps and steps[-1].state is None:
        rare[len(steps) - 1] = rare.get(len(steps) - 1, {}) | _result(chase, names, large)

    return {
        **blank(len(chase)),
        "title": chase.title,
        "pencil": chase.pencil,
        "shift": None if chase.shift is None else complex(chase.shift),
        "band": getattr(chase, "band", (1, None)),
        "start": start,
        "columns": columns(steps),
        "rare": rare,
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
        "columns": {},
        "rare": {},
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


def columns(steps: Sequence[Step]) -> Data:
    """The fields that every step has, as a list or an array each: far quicker than by step."""
    table: Data = {name: list(map(attrgetter(name), steps)) for name in _FIELDS}
    table["shift"] = [None if step.shift is None else complex(step.shift) for step in steps]
    return table | {name: np.array(list(map(attrgetter(name), steps))) for name in "cs"}


def _replacements(step: Step, names: Sequence[str]) -> Data:
    arrays = {name: array for name, array in (step.arrays or {}).items() if name in names}
    return {"factors": step.factors, "drops": step.drops, "arrays": arrays}


def _result(chase: Chase, names: Sequence[str], large: bool) -> Data:
    """The last frame is the stored result. Of a large one only the pattern of zeros is sent, since
    its entries are the replay's but for rounding."""
    arrays = _arrays(chase.frame(-1), names)
    if not large or chase[-1].kind == "rebuild":
        return {"arrays": {"K": None, **arrays}}
    patterns = {name: A != 0 for name in "HKQ" if (A := arrays.get(name)) is not None}
    others = {name: A for name, A in arrays.items() if name not in patterns}
    return {"arrays": {"K": None, **others} if "K" not in patterns else others, "keeps": patterns}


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
