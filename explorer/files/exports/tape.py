"""Opening a saved chase of any version. `saving` writes it, and docs/exports.md describes it."""

import cmath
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

VERSION, VERSION_NAME = 2, "chase_explorer_version"
SIDES = {"left": 1, "right": 2}
MAX_STEPS = 100_000
MAX_CHANGES = 200  # scalings, deflations and the like: replaying one costs a copy of the matrices

_PARTS = tuple(part.name for part in fields(State))
_MATRICES, _VECTORS = ("H", "K", "Q", "Z"), ("weight_vector", "eigenvector")
_NONE = type(None)


def parts_of(frame: Frame | State) -> dict[str, Array]:
    return {name: part for name in _PARTS if (part := getattr(frame, name)) is not None}


def is_saved_chase(arrays: Mapping[str, Array]) -> bool:
    """Whether the variables of an npz or .mat file claim to be an exported chase."""
    return VERSION_NAME in arrays


def chase_from_arrays(arrays: Mapping[str, Array]) -> Chase:
    """The chase in the variables of an exported file. Every frame of it can be replayed."""
    version = _scalar(arrays, VERSION_NAME, "iuf")
    if version > VERSION:
        raise InputError(
            f"this chase was saved in format {version:g} by a newer Chase Explorer, "
            f"and this one reads formats up to {VERSION}: upgrade to open it"
        )
    _require(version in (1, VERSION), f"there is no format {version:g}")
    try:
        story = json.loads(_array(arrays, "story", "u").tobytes())
    except (ValueError, RecursionError) as error:
        raise _damaged("its story cannot be read") from error
    shift = _scalar(arrays, "shift") if "shift" in arrays else None
    _require(shift is None or np.isfinite(shift), "its shift is not finite")
    start = _whole_state(arrays, "start_")
    pencil = _get(story, "pencil", bool)
    records = _get(story, "steps", list)
    if len(records) > MAX_STEPS:
        raise InputError(f"this chase has {len(records)} steps, and the limit is {MAX_STEPS}")
    rotations = _rotations(arrays, len(records))
    title = _get(story, "title", str)
    if version == 1:
        story = {"band": [1, None], "kind": None, "tol": None, **story}
        title = title.removeprefix("The first of ")  # its titles of snapshots spoke of frame 0
        records = _from_version_1(records, rotations, shift, pencil)
    steps, last = _steps(arrays, records, rotations, start)
    result = _whole_state(arrays, "")
    fits = result.H.shape == last.H.shape or (steps and steps[-1].kind == "rebuild")
    _require(fits, "H does not have the size that the steps leave")
    band, kind = _get(story, "band", list), _get(story, "kind", str, _NONE)
    tol = _get(story, "tol", float, _NONE)
    _require(list(map(type, band)) in ([int, int], [int, _NONE]), "its band has the wrong form")
    _require(all(0 <= (side or 0) < 10**6 for side in band), "its band is out of range")
    _require(kind in (None, "similarity", "equivalence"), "its kind is unknown")
    _require(tol is None or 0 <= tol < np.inf, "its tolerance is out of range")
    return Chase(
        start,
        steps,
        pencil=pencil,
        title=title,
        shift=shift,
        method=_get(story, "method", str, _NONE),
        discarded=_get(story, "discarded", float),
        conditions=tuple(Condition(*row) for row in _rows(story, "conditions", str, float, float)),
        result=partial(replace, result),
        band=(band[0], band[1]),
        kind=kind,
        tol=tol,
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
    _require(state.H.ndim == 2 and state.H.size, f"{prefix}H is empty, or is no matrix")
    m, n = state.H.shape
    _require(m == n or state.nodes is None, f"{prefix}H is not square, as its nodes need")
    shapes = {"H": (m, n), "K": (m, n), "Q": (m, m), "Z": (n, n), "poles": (m - 1,)}
    for name, part in parts_of(state).items():
        shape: tuple[int, ...] = shapes.get(name, (m,))
        if name in ("Q", "Z") and state.nodes is None:  # a user's need not be square, or shrink
            shape = part.shape[:2]
        _require(part.shape == shape, f"{prefix}{name} has the shape {part.shape}, not {shape}")
    return state


def _rotations(arrays: Mapping[str, Array], count: int) -> list[tuple[int, int, float, complex]]:
    """The side, index, c and s of each step."""
    kinds = {"step_side": "iu", "step_index": "iu", "step_c": "f", "step_s": "fc"}
    columns = [_array(arrays, name, kind).ravel() for name, kind in kinds.items()]
    _require({len(column) for column in columns} == {count}, "its step arrays differ in length")
    return list(zip(*(column.tolist() for column in columns), strict=True))


def _from_version_1(
    records: list[Any], rotations: list[Any], shift: Any, pencil: bool
) -> list[dict[str, Any]]:
    """Version 1 leaves out the entries that a rotation sets, since its marks imply them."""
    migrated: list[dict[str, Any]] = []
    for record, (side, index, _, _) in zip(records, rotations, strict=True):
        effect = _get(record, "effect", str, _NONE)
        clears = _rows(record, "clears", str, int, int) if side and not effect else ()
        closes = side and not effect and not pencil and migrated and migrated[-1].get("joined")
        sets, z = identity_block(index) if closes else (), None
        for name, row, column in clears:
            if name == SHIFTED:
                sets += triangular_columns(column)
                z = None if shift is None else [float(shift.real), float(shift.imag)]
            elif _get(record, "exact", bool) or name in _VECTORS:
                sets += zeros((name, row, column))
        migrated.append(
            {
                **record,
                "sets": [[*entry, 0.0] for entry in sets],
                "shift": z,
                "position": _get(record, "seat", int, _NONE),
                "finishes": None,
                "drops": None,
                "scales": False,
                "replaces": _get(record, "sets", list) if effect else [],
                "removes": _get(record, "drops", list) if effect else [],
            }
        )
    return migrated


def _steps(
    arrays: Mapping[str, Array], records: list[Any], rotations: list[Any], state: State
) -> tuple[list[Step], State]:
    """The steps, and a state with the shapes that they leave."""
    steps, changes = [], 0
    for number, (record, (side, *rotation)) in enumerate(zip(records, rotations, strict=True), 1):
        step = _step(record, *rotation)
        _require(side == SIDES.get(step.kind, 0), f"step {number} has the wrong step_side")
        effect = _get(record, "effect", str, _NONE)
        _require(_fits(step, state, effect), f"step {number} lies outside the matrices")
        if effect is not None:
            prefix = f"after_{number}_" if number < len(records) else ""
            new, gone = _get(record, "replaces", list), _get(record, "removes", list)
            known = all(name in _PARTS for name in new + gone) and "H" not in gone
            _require(known, f"step {number} changes something unknown")
            parts: dict[str, Any] = {name: _part(arrays, prefix, name) for name in set(new)}
            parts |= dict.fromkeys(gone)
            if effect == "snapshot" and "H" in parts:
                state = _checked(State(**parts), prefix)
                step = replace(step, state=state)
            else:
                changes += 1
                _require(effect == "change" and not side, f"step {number} has an unknown effect")
                _require(changes <= MAX_CHANGES, f"over {MAX_CHANGES} steps remake the matrices")
                step, state = _change(arrays, record, number, step, state)
                state = _checked(replace(state, **parts), prefix)
                step = replace(step, arrays=parts or None)
        steps.append(step)
    return steps, state


def _step(record: Any, index: int, c: float, s: complex) -> Step:
    """A step without its arrays."""
    shift = _get(record, "shift", list, _NONE)
    sets = _rows(record, "sets", str, int, int, float, float)
    is_pair = shift is None or [type(part) for part in shift] == [float, float]
    _require(is_pair, "'shift' in its story has the wrong form")
    return Step(
        kind=_get(record, "kind", str),
        index=index,
        c=c,
        s=s,
        phase=_get(record, "phase", str),
        text=_get(record, "text", str),
        clears=_rows(record, "clears", str, int, int),
        sets=tuple((name, row, column, _number(*pair)) for name, row, column, *pair in sets),
        shift=None if shift is None else _number(*shift),
        joined=_get(record, "joined", bool),
        position=_get(record, "position", int, _NONE),
        finishes=_get(record, "finishes", int, _NONE),
        discarded=_get(record, "discarded", float),
    )


def _number(real: float, imaginary: float) -> complex:
    return complex(real, imaginary) if imaginary else real


def _change(
    arrays: Mapping[str, Array], record: Any, number: int, step: Step, state: State
) -> tuple[Step, State]:
    """The step with its scaling and deflation, and a state with the shapes that these leave."""
    m, drops = len(state.H), _get(record, "drops", int, _NONE)
    factors = _part(arrays, "", f"factors_{number}") if _get(record, "scales", bool) else None
    if factors is not None or drops is not None:
        fits = _is_square(state) and (factors is None or len(factors) == m)
        _require(fits and 0 <= (drops or 0) < m, f"step {number} lies outside the matrices")
    if drops is not None:
        kept = {k: part for k, part in parts_of(state).items() if k not in ("eigenvector", "Z")}
        smaller = {name: part[(slice(1, None),) * part.ndim] for name, part in kept.items()}
        state = replace(State(**smaller), poles=state.poles)
    return replace(step, factors=factors, drops=drops), state


def _is_square(state: State) -> bool:
    return all(A is None or A.shape == (len(state.H),) * 2 for A in (state.H, state.Q))


def _fits(step: Step, state: State, effect: str | None) -> bool:
    """Whether the step marks and changes only entries that exist."""
    if effect == "snapshot":
        return not step.sets
    m, n = state.H.shape
    marks = step.clears if step.kind in SIDES else ()
    for name, row, column in (*marks, *(entry[:3] for entry in step.sets)):
        if name == SHIFTED:
            there = step.shift is not None and cmath.isfinite(step.shift)
            row -= row == m  # it stands for its column from that row down, which may be empty
        else:
            there = name in ("H", "K") or (name in _VECTORS and getattr(state, name) is not None)
        if not (there and 0 <= row < m and 0 <= column < n):
            return False
    return step.kind not in SIDES or (_is_square(state) and 0 <= step.index < m - 1)
