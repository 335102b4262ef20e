"""A scene as a Python script. Only numbers and our own names go into it."""

import cmath
import textwrap
from dataclasses import replace
from typing import Any

from explorer.scene import Points, Replayer, Scene, as_array


def scene_script(scene: Scene) -> str:
    """A script that leaves the scene's `basis`, its `chase`, and the `frame` in view."""
    family = "Polynomials" if scene.poles is None else "Rationals"
    lines = [
        '"""A scene from Chase Explorer."""',
        "",
        "import numpy as np",
        "",
        f"from explorer import {family}",
        "",
        _array("nodes", scene.nodes),
        _array("weights", scene.weights),
        *([] if scene.poles is None else [_array("poles", scene.poles)]),
        "",
        f"basis = {family}(nodes, weights{'' if scene.poles is None else ', poles=poles'})",
    ]
    replay, result = Replayer(), "basis"
    for done, operation in enumerate(scene.operations):
        before = replay(replace(scene, operations=scene.operations[:done])).basis
        arguments, options = operation.arguments(before)
        words = [*map(_literal, arguments), *(f"{k}={_literal(v)}" for k, v in options.items())]
        result = "chase" if operation.kind == "qr_step" else "basis"
        lines.append(f"{result} = basis.{operation.kind}({', '.join(words)})")
    lines += ["chase = basis.chase"] if result == "basis" else []
    lines += [f"frame = chase.frame({scene.step:d})", "", "print(frame.H)", "print(frame.errors())"]
    lines += ["", f"# In a notebook: explorer.widgets.show(chase, step={scene.step:d})"]
    return "\n".join(lines) + "\n"


def _array(name: str, points: Points) -> str:
    values = ", ".join(map(_literal, as_array(points).tolist()))
    body = textwrap.fill(
        values, 96, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False
    )
    return f"{name} = np.array([\n{body}\n])"


def _literal(value: Any) -> str:
    if isinstance(value, complex | float) and cmath.isinf(value):
        return "np.inf"
    return repr(value).strip("()")
