"""Programs written against release 0.1.0 keep working.

The samples are that release's own: the examples of each page of its docs, its notebooks and its
documented calls. They are never edited.
"""

import ast
import csv
import inspect
import json
import math
import pkgutil
import runpy
from pathlib import Path

import ipywidgets as widgets
import numpy as np
import pytest

import explorer
from explorer.commands.cli import main

SAMPLES = Path(__file__).with_name("samples")
CALLS = (SAMPLES / "calls.txt").read_text().splitlines()
FLAGS = {
    "": "--port --no-browser --ip --base-url --idle-timeout --max-visitors --version",
    "lab": "--port --no-browser",
    "experiment": "--out --small",
    "fit": "--degree --window --poles --at --derivative --x --y --imag --weights --decimal --dates"
    " --separator --encoding --sheet",
    "check": "FILE",
    "warm": "--help",
}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def samples(pattern):
    paths = sorted(SAMPLES.glob(pattern))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


@samples("examples/*.py")
def test_the_examples_of_the_docs_run(path):
    runpy.run_path(path)


def descendants(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from descendants(child)


@samples("notebooks/**/*.ipynb")
def test_each_cell_of_a_notebook_shows_a_widget_and_no_error(path, caplog):
    names = {}
    for cell in json.loads(path.read_bytes())["cells"]:
        if cell["cell_type"] == "code":
            *body, last = ast.parse("".join(cell["source"])).body
            exec(compile(ast.Module(body, []), path.name, "exec"), names)
            shown = eval(compile(ast.Expression(last.value), path.name, "eval"), names)
            assert isinstance(shown, widgets.Widget)
            texts = [part.value for part in descendants(shown) if isinstance(part, widgets.HTML)]
            assert not [text for text in texts if "chase-error" in text]
    assert not [record for record in caplog.records if record.levelname == "ERROR"]


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.partition("(")[0])
def test_a_call_takes_the_arguments_that_it_took(call):
    name, _, parameters = call.partition("(")
    released = inspect.signature(eval(f"lambda {parameters[:-1]}: None", {"inf": math.inf}))
    now = inspect.signature(pkgutil.resolve_name(name))
    for position, old in enumerate(released.parameters.values()):
        new = now.parameters[old.name]
        if old.kind == old.POSITIONAL_OR_KEYWORD:
            assert (new.kind, list(now.parameters)[position]) == (old.kind, old.name)
        if old.default is not old.empty:
            assert new.default == old.default
    required = [
        one.name
        for one in released.parameters.values()
        if one.default is one.empty and one.kind != one.VAR_KEYWORD
    ]
    now.bind(**dict.fromkeys(required))  # no new argument is required


def test_results_have_their_documented_attributes():
    basis = explorer.Rationals([0, 1, 2, 3j], poles=[5, 6, math.inf]).downdate(1)
    sliding = explorer.SlidingFit([0, 1, 2, 3], [0, 1, 4, 9], 2)
    for value, names in [
        (basis, "nodes weights poles H K Q chase"),
        (basis.errors(), "orthogonality recurrence weight node pole"),
        (basis.chase, "method discarded conditions"),
        (basis.chase[0], "kind index c s phase text"),
        (basis.chase.frame(1), "H K Q nodes weights poles weight_vector eigenvector errors"),
        (sliding, "fit basis chases"),
        (sliding.fit, "residual coefficients degree poles to_numpy"),
    ]:
        assert not [name for name in names.split() if not hasattr(value, name)]
    assert issubclass(explorer.InputError, ValueError)
    assert issubclass(explorer.AccuracyWarning, Warning)


def test_the_viewer_goes_to_a_step():
    viewer = pkgutil.resolve_name("explorer.widgets.show")(explorer.Polynomials([0, 1, 2j]), 1)
    assert viewer.step == 1
    viewer.go(3)
    assert viewer.step == 3


def test_the_notebooks_keep_their_addresses():
    folder = pkgutil.resolve_name("explorer.files.notebooks.NOTEBOOKS")
    for path in SAMPLES.glob("notebooks/**/*.ipynb"):
        assert (folder / path.relative_to(SAMPLES / "notebooks")).is_file()


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    assert set(FLAGS[command].split()) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_fit_prints_its_three_columns(capsys):
    Path("line.csv").write_text("t,level\n0,0\n1,0\n2,3\n")
    assert main(["fit", "line.csv", "--degree", "1"]) == 0
    header, *rows = csv.reader(capsys.readouterr().out.splitlines())
    assert header == ["x", "y", "fit"]
    assert np.allclose(np.array(rows, float), [[0, 0, -0.5], [1, 0, 1], [2, 3, 2.5]])


def test_check_has_its_three_exit_statuses():
    chase = explorer.Polynomials([0, 1, 2, 1j]).update(3).chase
    Hs = np.array([chase.frame(i).H for i in range(5)])
    np.savez("right.npz", Hs=Hs)
    Hs[3:, 1, 1] += 1
    np.savez("wrong.npz", Hs=Hs)
    assert [main(["check", f"{name}.npz"]) for name in ("right", "wrong", "absent")] == [0, 1, 2]
