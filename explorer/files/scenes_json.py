"""Scenes as versioned JSON. A number is a JSON number, a pair [real, imaginary], or "inf"."""

import cmath
import json
import sys
from dataclasses import asdict
from typing import Any

from explorer.exceptions import InputError
from explorer.notation import INFINITY
from explorer.scene import MAX_NODES, MAX_OPERATIONS, Method, Operation, Points, Scene

FORMAT, VERSION = "chase-explorer scene", 1
MAX_SCENE_BYTES = 1_000_000

# The fields of each kind of operation: those it needs, and those that have a default.
_FIELDS = {
    "update": (("node",), ("weight", "pole")),
    "downdate": (("node",), ("position", "method")),
    "replace_pole": (("position", "pole"), ()),
    "qr_step": (("node",), ()),
}


def write_scene(scene: Scene) -> str:
    """The JSON text, one field a line. Every number reads back exactly."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "nodes": _plain(scene.nodes),
        "weights": _plain(scene.weights),
        "poles": _plain(scene.poles),
        "operations": [_write_operation(one) for one in scene.operations],
        "method": _plain(scene.method),
        "step": scene.step,
        "preset": scene.preset,
    }
    lines = (f'  "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _write_operation(operation: Operation) -> dict[str, Any]:
    needed, optional = _FIELDS[operation.kind]
    usual = Operation(operation.kind)
    keys = [*needed, *(key for key in optional if getattr(operation, key) != getattr(usual, key))]
    return {"kind": operation.kind, **{key: _plain(getattr(operation, key)) for key in keys}}


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(one) for one in value]
    if isinstance(value, Method):
        usual = asdict(Method())
        return {
            key: one for key, one in asdict(value).items() if key == "name" or one != usual[key]
        }
    if isinstance(value, complex | float):
        if cmath.isinf(value):
            return "inf"
        return [value.real, value.imag] if value.imag else value.real
    return value


def read_scene(data: bytes | str) -> Scene:
    """The scene in a file, in any Unicode encoding. Replaying it checks its mathematics."""
    if len(data) > MAX_SCENE_BYTES:
        raise InputError(f"This is too large for a scene: the limit is {MAX_SCENE_BYTES:,} bytes.")
    try:
        document = json.loads(data, parse_float=_whole_if_so)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"This scene is damaged, or is no scene: bad JSON at {where}.") from None
    except (ValueError, RecursionError):
        raise InputError("This scene is damaged, or is no scene: it is not JSON text.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'This is not a scene: it does not say "format": "{FORMAT}".')
    version = document.get("version")
    if type(version) is int and version > VERSION:
        raise InputError(
            f"This scene has version {str(version)[:12]}, from a newer Chase Explorer. "
            f"This one reads version {VERSION}: upgrade it to open the scene."
        )
    try:
        return _read_fields(document)
    except InputError as error:
        raise InputError(f"This scene is damaged. {error}") from None


def _whole_if_so(text: str) -> float:
    """Some programs write a count as 4.0. A zero with a sign stays as it is."""
    value = float(text)
    return int(value) if value.is_integer() and not text.startswith("-") else value


def _read_fields(document: dict[str, Any]) -> Scene:
    optional = ("weights", "poles", "operations", "method", "step", "preset")
    _check_keys(document, "The scene", ("format", "version", "nodes"), optional)
    if _count(document["version"], "The version") != VERSION:
        raise InputError(f"Its version should be {VERSION}.")
    nodes = _points(document["nodes"], "node")
    poles, preset = document.get("poles"), document.get("preset", "")
    operations = _list(document.get("operations", []), "operations", MAX_OPERATIONS)
    if not isinstance(preset, str):
        raise InputError("The preset should be a name.")
    return Scene(
        nodes,
        _points(document.get("weights", [1] * len(nodes)), "weight"),
        None if poles is None else _points(poles, "pole"),
        tuple(_operation(one, f"Operation {n}") for n, one in enumerate(operations, 1)),
        _method(document.get("method", {"name": "auto"}), "The method"),
        _count(document.get("step", 0), "The step"),
        preset[:100],
    )


def _operation(value: Any, what: str) -> Operation:
    kind = value.get("kind") if isinstance(value, dict) else None
    if not isinstance(kind, str) or kind not in _FIELDS:
        raise InputError(f"{what} should have a kind: {', '.join(_FIELDS)}.")
    _check_keys(value, what, ("kind", *_FIELDS[kind][0]), _FIELDS[kind][1])
    readers: dict[str, Any] = {"position": _count, "method": _method}
    fields = {
        key: readers.get(key, _number)(one, f"{what}’s {key}")
        for key, one in value.items()
        if key != "kind"
    }
    return Operation(kind, **fields)


def _method(value: Any, what: str) -> Method:
    _check_keys(value, what, ("name",), tuple(asdict(Method())))
    return Method(**value)


def _check_keys(value: Any, what: str, needed: tuple[str, ...], optional: tuple[str, ...]) -> None:
    if not isinstance(value, dict):
        raise InputError(f"{what} should be a JSON object.")
    for key in needed:
        if key not in value:
            raise InputError(f"{what} has no “{key}”.")
    for key in value:
        if key not in needed + optional:
            raise InputError(f"{what} has an unknown field, {json.dumps(key[:40])}.")


def _list(value: Any, what: str, most: int) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"The {what} should be a list.")
    if len(value) > most:
        raise InputError(f"It has {len(value)} {what}, and the limit is {most}.")
    return value


def _points(value: Any, what: str) -> Points:
    values = _list(value, f"{what}s", MAX_NODES)
    return tuple(_number(one, f"{what.title()} {n}") for n, one in enumerate(values, 1))


def _number(value: Any, what: str) -> complex:
    if isinstance(value, str) and value.strip().lower() == "inf":
        return INFINITY
    parts = value if isinstance(value, list) and len(value) == 2 else [value]
    if all(type(part) in (int, float) and abs(part) <= sys.float_info.max for part in parts):
        return complex(*parts)
    raise InputError(f'{what} should be a finite number, a pair [real, imaginary], or "inf".')


def _count(value: Any, what: str) -> int:
    if type(value) is not int or not 0 <= value < 10**9:
        raise InputError(f"{what} should be a whole number, 0 or more.")
    return value
