"""A chase as flat numeric arrays for NumPy and MATLAB. `tape` reads them back."""

import io
import json
from typing import Any

import numpy as np

from explorer.files.exports.tape import SIDES, VERSION, VERSION_NAME, parts_of
from explorer.tape import Chase, Step


def chase_npz(chase: Chase) -> bytes:
    """H, K, Q and the tape, for `numpy.load` and `explorer.files.load_chase`.

    Parameters
    ----------
    chase : Chase

    Returns
    -------
    bytes
        The npz file. docs/exports.md lists its variables.

    Examples
    --------
    >>> from explorer import Polynomials
    >>> saved = np.load(io.BytesIO(chase_npz(Polynomials([5]).update(7).chase)))
    >>> print(saved["H"].round(12))
    [[6. 1.]
     [1. 6.]]
    """
    file = io.BytesIO()
    np.savez_compressed(file, **_variables(chase))
    return file.getvalue()


def chase_mat(chase: Chase) -> bytes:
    """H, K, Q and the tape, for MATLAB's `load` and `explorer.files.load_chase`.

    Parameters
    ----------
    chase : Chase

    Returns
    -------
    bytes
        The .mat file, with the same variables as `chase_npz` writes.

    Examples
    --------
    >>> from explorer import Polynomials
    >>> chase_mat(Polynomials([5]).update(7).chase)[:6]
    b'MATLAB'
    """
    from scipy.io import savemat  # kept off the app's start-up

    file = io.BytesIO()
    savemat(file, _variables(chase), do_compression=True, oned_as="column")
    return file.getvalue()


def _variables(chase: Chase) -> dict[str, Any]:
    chase = chase.fork()
    arrays: dict[str, Any] = {VERSION_NAME: np.array(VERSION)}
    arrays |= {f"start_{name}": part for name, part in parts_of(chase.frame(0)).items()}
    for number, step in enumerate(chase, 1):
        if step.factors is not None:
            arrays[f"factors_{number}"] = step.factors
        if step.replaces and number < len(chase):  # what the last step leaves is the result
            before = {} if step.state else parts_of(chase.frame(number - 1))
            for name, part in parts_of(step.state or chase.frame(number)).items():
                if name in (step.arrays or ()) or not np.array_equal(part, before.get(name, 0)):
                    arrays[f"after_{number}_{name}"] = part
    story = {
        "title": chase.title,
        "pencil": bool(chase.pencil),
        "method": chase.method,
        "band": [None if side is None else int(side) for side in chase.band],
        "kind": chase.kind,
        "tol": None if chase.tol is None else float(chase.tol),
        "discarded": float(chase.discarded),
        "conditions": [[name, float(a), float(b)] for name, a, b in chase.conditions],
        "steps": [_record(step) for step in chase],
    }
    if chase.shift is not None:
        arrays["shift"] = np.array(chase.shift)
    text = json.dumps(story, ensure_ascii=False).encode(errors="replace")
    return {
        **parts_of(chase.frame(-1)),
        **arrays,
        "step_side": np.array([SIDES.get(step.kind, 0) for step in chase], np.int64),
        "step_index": np.array([step.index for step in chase], np.int64),
        "step_c": np.array([float(step.c) for step in chase]),
        "step_s": np.array([step.s * 1.0 for step in chase]),
        "story": np.frombuffer(text, np.uint8),
    }


def _record(step: Step) -> dict[str, Any]:
    """All of a step but its rotation and its arrays."""
    replaced = parts_of(step.state) if step.state else step.arrays or {}
    counts = {name: getattr(step, name) for name in ("position", "finishes", "drops")}
    return {
        "kind": step.kind,
        "phase": step.phase,
        "text": step.text,
        "clears": [[name, int(row), int(column)] for name, row, column in step.clears],
        "sets": [[name, int(row), int(column), *_pair(z)] for name, row, column, z in step.sets],
        "shift": None if step.shift is None else _pair(step.shift),
        "joined": bool(step.joined),
        **{name: None if count is None else int(count) for name, count in counts.items()},
        "discarded": float(step.discarded),
        "effect": "snapshot" if step.state else "change" if step.replaces else None,
        "scales": step.factors is not None,
        "replaces": [name for name, part in replaced.items() if part is not None],
        "removes": [name for name, part in replaced.items() if part is None],
    }


def _pair(z: complex) -> list[float]:
    return [float(z.real), float(z.imag)]
