"""A chase as flat numeric arrays for NumPy and MATLAB, and back. See docs/exports.md."""

import io
import json
from collections.abc import Mapping
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from explorer.arrays import Array
from explorer.exceptions import InputError
from explorer.tape import Chase, Condition, Frame, State, Step
from explorer.tape.steps import SHIFTED, identity_block, triangular_columns, zeros

VERSION = 1
MAX_STEPS = 100_000
MAX_CHANGES = 200  # scalings, deflations and the like: replaying one costs a copy of the matrices

_VERSION_NAME = "chase_explorer_version"
_PARTS = tuple(part.name for part in fields(State) if part.name != "Z")
_MATRICES = ("H", "K", "Q")
_SIDES = {"left": 1, "right": 2}


def chase_npz(chase: Chase) -> bytes:
    """H, K, Q and the tape, for `numpy.load`."""
    file = io.BytesIO()
    np.savez_compressed(file, **_arrays(chase))
    return file.getvalue()


def chase_mat(chase: Chase) -> bytes:
    """H, K, Q and the tape, for MATLAB's `load`."""
    from scipy.io import savemat  # kept off the app's start-up

    file = io.BytesIO()
    savemat(file, _arrays(chase), do_compression=True, oned_as="column")
    return file.getvalue()


def _parts(frame: Frame | State) -> dict[str, Array]:
    return {name: part for name in _PARTS if (part := getattr(frame, name)) is not None}


def _arrays(chase: Chase) -> dict[str, Any]:
    chase = chase.fork()
    arrays: dict[str, Any] = {_VERSION_NAME: np.array(VERSION)}
    arrays |= {f"start_{name}": part for name, part in _parts(chase.frame(0)).items()}
    steps = []
    for number, step in enumerate(chase, 1):
        told: dict[str, Any] = {
            "kind": step.kind,
            "phase": step.phase,
            "text": step.text,
            "clears": [[name, int(row), int(column)] for name, row, column in step.clears],
            "exact": bool(step.sets or not step.clears),
            "joined": bool(step.joined),
            "seat": None if step.position is None else int(step.position),
            "discarded": float(step.discarded),
            "effect": "snapshot" if step.state else "change" if step.replaces else None,
        }
        if told["effect"]:
            before = {} if step.state else _parts(chase.frame(number - 1))
            after = _parts(step.state or chase.frame(number))
            new = [name for name in after if not np.array_equal(after[name], before.get(name, 0))]
            told["sets"], told["drops"] = new, sorted(before.keys() - after.keys())
            if number < len(chase):  # what the last step leaves is the result
                arrays |= {f"after_{number}_{name}": after[name] for name in new}
        steps.append(told)
    story = {
        "title": chase.title,
        "pencil": bool(chase.pencil),
        "method": chase.method,
        "discarded": float(chase.discarded),
        "conditions": [[name, float(a), float(b)] for name, a, b in chase.conditions],
        "steps": steps,
    }
    if chase.shift is not None:
        arrays["shift"] = np.array(chase.shift)
    return {
        **_parts(chase.frame(-1)),
        **arrays,
        "step_side": np.array([_SIDES.get(step.kind, 0) for step in chase], np.int64),
        "step_index": np.array([step.index for step in chase], np.int64),
        "step_c": np.array([step.c for step in chase]),
        "step_s": np.array([step.s for step in chase]),
        "story": np.frombuffer(json.dumps(story, ensure_ascii=False).encode(), np.uint8),
    }


def is_saved_chase(arrays: Mapping[str, Array]) -> bool:
    """Whether the variables of an npz or .mat file claim to be an exported chase."""
    return _VERSION_NAME in arrays


def chase_from_arrays(arrays: Mapping[str, Array]) -> Chase:
    """The chase in the variables of an exported file. Every frame of it can be replayed."""
    version = _scalar(arrays, _VERSION_NAME, "iuf")
    if version > VERSION:
        raise InputError(
            f"this chase was saved in format {version:g} by a newer Chase Explorer, "
            f"and this one reads format {VERSION}: upgrade to open it"
        )
    _require(version == VERSION, f"there is no format {version:g}")
    try:
        story = json.loads(_array(arrays, "story", "u").tobytes())
    except (ValueError, RecursionError) as error:
        raise _damaged("its story cannot be read") from error
    shift = _scalar(arrays, "shift") if "shift" in arrays else None
    _require(shift is None or np.isfinite(shift), "its shift is not finite")
    start = _whole_state(arrays, "start_")
    pencil = _get(story, "pencil", bool)
    steps, last = _steps(arrays, _get(story, "steps", list), start, shift, pencil)
    result = _whole_state(arrays, "")
    _require(result.H.shape == last.H.shape, "H does not have the size that the steps leave")
    return Chase(
        start,
        steps,
        pencil=pencil,
        title=_get(story, "title", str),
        shift=shift,
        method=_get(story, "method", str, type(None)),
        discarded=_get(story, "discarded", float),
        conditions=tuple(Condition(*row) for row in _rows(story, "conditions", str, float, float)),
        result=partial(replace, result),
    )


def _damaged(cause: str) -> InputError:
    return InputError(f"this saved chase is damaged: {cause}")


def _require(condition: object, cause: str) -> None:
    if not condition:
        raise _damaged(cause)


def _array(arrays: Mapping[str, Array], name: str, kinds: str = "iufc") -> Array:
    _require(name in arrays, f"it has no variable {name}")
    array = np.asarray(arrays[name])
    _require(array.dtype.kind in kinds or not array.size, f"{name} has the wrong type")
    return array


def _scalar(arrays: Mapping[str, Array], name: str, kinds: str = "iufc") -> Any:
    array = _array(arrays, name, kinds)
    _require(array.size == 1, f"{name} is not one number")
    return array.item()


def _get(record: Any, key: str, *types: type) -> Any:
    _require(isinstance(record, dict) and key in record, f"its story has no {key!r}")
    _require(type(record[key]) in types, f"{key!r} in its story has the wrong type")
    return record[key]


def _rows(record: Any, key: str, *types: type) -> tuple[tuple[Any, ...], ...]:
    rows = _get(record, key, list)
    fits = all(isinstance(row, list) and tuple(map(type, row)) == types for row in rows)
    _require(fits, f"{key!r} in its story has the wrong form")
    return tuple(map(tuple, rows))


def _part(arrays: Mapping[str, Array], prefix: str, name: str) -> Array:
    """In the shape of a State's part, which a .mat file does not keep."""
    array = _array(arrays, prefix + name)
    array = array.astype(array.dtype if array.dtype.kind in "fc" else float, order="C")
    array = np.atleast_2d(array) if name in _MATRICES else array.ravel()
    array.flags.writeable = False
    return array


def _whole_state(arrays: Mapping[str, Array], prefix: str) -> State:
    names = [name for name in _PARTS if name == "H" or prefix + name in arrays]
    return _checked(State(**{name: _part(arrays, prefix, name) for name in names}), prefix)


def _checked(state: State, prefix: str) -> State:
    m = len(state.H)
    _require(m, f"{prefix}H is empty")
    for name, part in _parts(state).items():
        shape = (m, m) if name in _MATRICES else (m - (name == "poles"),)
        _require(part.shape == shape, f"{prefix}{name} has the shape {part.shape}, not {shape}")
    return state


def _steps(
    arrays: Mapping[str, Array], told: list[Any], state: State, shift: Any, pencil: bool
) -> tuple[list[Step], State]:
    """The steps, and a state with the shapes that they leave."""
    if len(told) > MAX_STEPS:
        raise InputError(f"this chase has {len(told)} steps, and the limit is {MAX_STEPS}")
    kinds = {"step_side": "iu", "step_index": "iu", "step_c": "f", "step_s": "fc"}
    columns = [_array(arrays, name, kind).ravel() for name, kind in kinds.items()]
    _require({len(column) for column in columns} == {len(told)}, "its step arrays differ in length")
    steps: list[Step] = []
    changes = 0
    rows = zip(told, *(column.tolist() for column in columns), strict=True)
    for number, (record, side, index, c, s) in enumerate(rows, 1):
        step = Step(
            kind=_get(record, "kind", str),
            index=index,
            c=c,
            s=s,
            phase=_get(record, "phase", str),
            text=_get(record, "text", str),
            clears=_rows(record, "clears", str, int, int),
            joined=_get(record, "joined", bool),
            position=_get(record, "seat", int, type(None)),
            discarded=_get(record, "discarded", float),
        )
        _require(side == _SIDES.get(step.kind, 0), f"step {number} has the wrong step_side")
        effect = _get(record, "effect", str, type(None))
        _require(_fits(step, state, shift, effect), f"step {number} lies outside the matrices")
        if step.rotates and effect is None:
            closes = not pencil and bool(steps) and steps[-1].joined
            step = _with_sets(step, _get(record, "exact", bool), closes, shift)
        if effect is not None:
            prefix = f"after_{number}_" if number < len(told) else ""
            sets, drops = _get(record, "sets", list), _get(record, "drops", list)
            known = all(name in _PARTS for name in sets + drops) and "H" not in drops
            _require(known, f"step {number} changes something unknown")
            parts: dict[str, Any] = {name: _part(arrays, prefix, name) for name in set(sets)}
            parts |= dict.fromkeys(drops)
            if effect == "snapshot" and "H" in parts:
                state = _checked(State(**parts), prefix)
                step = replace(step, state=state)
            else:
                changes += 1
                _require(effect == "change" and not side, f"step {number} has an unknown effect")
                _require(changes <= MAX_CHANGES, f"over {MAX_CHANGES} steps remake the matrices")
                state = _checked(replace(state, **parts), prefix)
                step = replace(step, arrays=parts)
        steps.append(step)
    return steps, state


def _with_sets(step: Step, exact: bool, closes: bool, shift: Any) -> Step:
    """The format leaves out the entries that a rotation sets, since its marks imply them."""
    sets = identity_block(step.index) if closes else ()
    for name, row, column in step.clears:
        if name == SHIFTED:
            sets, step = sets + triangular_columns(column), replace(step, shift=shift)
        elif exact or name not in ("H", "K"):
            sets += zeros((name, row, column))
    return replace(step, sets=sets)


def _fits(step: Step, state: State, shift: Any, effect: str | None) -> bool:
    """Whether replaying the step touches only entries that exist."""
    m = len(state.H)
    if step.kind not in _SIDES or effect == "snapshot":
        return True
    for name, row, column in step.clears:
        if name == "H-zK":
            there = shift is not None and column < m - 1
        else:
            there = name in ("H", "K") or (
                name in ("weight_vector", "eigenvector") and getattr(state, name) is not None
            )
        if not (there and 0 <= row < m and 0 <= column < m):
            return False
    return 0 <= step.index < m - 1
