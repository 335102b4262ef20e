"""What each folder may import."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
# From the bottom up. Each may import only those before it.
LAYERS = (
    *("exceptions", "arrays", "notation", "kernels", "tape", "algorithms", "debugging", "fitting"),
    *("scene", "experiments", "player", "files", "widgets", "app", "commands", "__main__"),
)
# Released names force these two: Chase's debugging methods, and the app's old address.
UPWARD = {("explorer.tape.chase", "debugging"), ("explorer.widgets.app", "app")}
NUMERICAL = {"explorer", "numpy", "scipy", *sys.stdlib_module_names}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "explorer").rglob("*.py")
    if path.parent != ROOT / "explorer" or path.name != "__init__.py"
}


def imported(module):
    """Every module that this one imports, also inside functions and for types alone."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                yield name if name in MODULES else node.module


def layer(module):
    return module.split(".")[1]


def ours(module):
    """The package's modules that this one imports, but for the two exceptions."""
    names = set(imported(module))
    assert "explorer" not in names, f"{module} imports from the top of the package"
    return {name for name in names & MODULES.keys() if (module, layer(name)) not in UPWARD}


def test_imports_point_downward():
    for module in MODULES:
        for name in ours(module):
            assert LAYERS.index(layer(name)) <= LAYERS.index(layer(module)), f"{module}: {name}"


def test_no_files_import_each_other_in_a_circle():
    order = graphlib.TopologicalSorter({module: ours(module) for module in MODULES}).static_order()
    assert set(order) == set(MODULES)


def test_nothing_imports_the_old_address_of_the_app():
    assert not [module for module in MODULES if "explorer.widgets.app" in imported(module)]


@pytest.mark.parametrize("folder", ["kernels", "tape", "algorithms"])
def test_the_core_needs_only_numpy_and_scipy(folder):
    for module in (module for module in MODULES if layer(module) == folder):
        libraries = {name.split(".")[0] for name in imported(module)}
        assert libraries <= NUMERICAL | {"numba", "llvmlite"}, module


def test_only_the_kernels_know_of_numba():
    for module in (module for module in MODULES if layer(module) != "kernels"):
        assert not {name.split(".")[0] for name in imported(module)} & {"numba", "llvmlite"}, module


def test_the_library_loads_no_widget_library():
    code = "import sys, explorer; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numpy" in loaded
    assert not {"ipywidgets", "bqplot", "anywidget", "IPython", "matplotlib"} & set(loaded)
