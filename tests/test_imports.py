import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "explorer"
LAYERS = {"algorithms": 0, "files": 1, "experiments": 1, "widgets": 2, "commands": 3, "cli": 4}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", ["algorithms", "files", "experiments", "widgets", "commands"])
def test_imports_point_one_way(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        for top, *rest in (name.split(".") for name in imported(path)):
            if top == "explorer":
                below = LAYERS.get(rest[0], 0.5) < LAYERS[layer]
                assert below or rest[0] == layer, f"{path} imports {rest[0]}"
            elif layer == "algorithms":
                assert top in {"numpy", "scipy", "numba", "llvmlite", *sys.stdlib_module_names}


def test_the_library_loads_no_widget_library():
    code = "import sys, explorer; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numpy" in loaded
    assert not {"ipywidgets", "bqplot", "anywidget", "IPython", "matplotlib"} & set(loaded)
