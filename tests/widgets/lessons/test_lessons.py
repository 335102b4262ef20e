"""Every lesson runs from an empty folder, and its views show what its text claims."""

import ast
import json
import re
from html import unescape

import ipywidgets as widgets
import nbformat
import numpy as np
import pytest

from explorer import InputError
from explorer.files.notebooks import NOTEBOOKS
from explorer.widgets.lessons import predict
from explorer.widgets.viewer import Viewer
from explorer.widgets.views.matrix import MatrixView

LESSONS = sorted(NOTEBOOKS.glob("lessons/*.ipynb"))


def parts(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from parts(child)


class View:
    """The output of a cell, used by the labels that a student sees."""

    def __init__(self, widget):
        self.widget = widget

    def control(self, label):
        labelled = (part for part in parts(self.widget) if hasattr(part, "description"))
        return next(part for part in labelled if re.sub("<.*?>", "", part.description) == label)

    def set(self, label, value):
        control = self.control(label)
        setattr(control, "label" if isinstance(value, str) else "value", value)

    @property
    def text(self):
        pieces = (part.value for part in parts(self.widget) if isinstance(part, widgets.HTML))
        return unescape(re.sub("<.*?>", "", " ".join(pieces)))

    def number(self, label):
        return float(re.search(re.escape(label) + r"\s*(-?[\d.]*\d(e[-+]\d+)?)", self.text)[1])

    @property
    def viewer(self):
        return next(part for part in parts(self.widget) if isinstance(part, Viewer))

    def frame(self, step):
        return self.viewer.chase.frame(step)


@pytest.fixture
def drawn(monkeypatch):
    """The matrices that have been drawn."""
    matrices, show = [], MatrixView.show

    def noting(self, matrix, *arguments, **options):
        matrices.append(matrix)
        show(self, matrix, *arguments, **options)

    monkeypatch.setattr(MatrixView, "show", noting)
    return matrices


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(number):
        names, views = {}, []
        for cell in json.loads(LESSONS[number - 1].read_bytes())["cells"]:
            if cell["cell_type"] == "code":
                *body, last = ast.parse("".join(cell["source"])).body
                exec(compile(ast.Module(body, []), "lesson", "exec"), names)
                views.append(
                    View(eval(compile(ast.Expression(last.value), "lesson", "eval"), names))
                )
        return views

    return run


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_form(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    text = "\n".join(cell.source for cell in notebook.cells)
    assert text.startswith(f"# {notebook.metadata.title}\n")
    assert all(word in text for word in ("predict(", "## Exercise", "<details>"))
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    assert all((path.parent / link).exists() for link in re.findall(r"\]\((.*?\.ipynb)\)", text))


def test_a_prediction_gets_its_reply():
    view = View(predict("Is 1 < 2?", {"no": "Count again.", "yes": "It is."}, "yes"))
    assert "Count again" not in view.text
    view.control("no").click()
    assert "Not quite. Count again." in view.text
    view.control("yes").click()
    assert "Yes. It is." in view.text
    with pytest.raises(InputError):
        predict("?", {"a": ""}, "b")


def test_one_rotation(run, drawn):
    _, view = run(1)
    view.control("Aim").click()
    view.set("Angle", round(view.control("Angle").value))  # as the browser does
    assert drawn[-1][1:3, 0] == pytest.approx([5, 0])
    view.set("Columns too", True)
    assert np.tril(drawn[-1], -2)[2:, :2].ravel() == pytest.approx([0, 0, 0, 1.6])
    view.set("Columns too", False)
    view.set("Rows", "3, 4")
    view.set("Angle", 90)
    assert np.abs(drawn[-1][2:, 0]).tolist() == [0, 4]


def test_nodes_to_matrix(run, drawn):
    _, view = run(2)
    assert view.number("from tridiagonal:") < 1e-14 < view.number("from unitary:")
    assert drawn[-1][:2, 0].round(2).tolist() == [0, 0.68]
    view.set("Weight of the selected node", 20)
    assert (view.number("H(1, 1) ="), drawn[-1][1, 0].round(2)) == (0.985, 0.15)
    view.set("Nodes", "On the unit circle")
    assert view.number("from unitary:") < 1e-14 < view.number("from tridiagonal:")
    view.set("Nodes", "Evenly round the circle")
    assert np.allclose(drawn[-1], np.roll(np.eye(6), 1, axis=0))
    view.set("Nodes", "On a slanted line")
    assert view.number("from tridiagonal:") < 1e-14


def test_adding(run):
    _, view = run(3)
    assert np.argwhere(np.tril(view.frame(2).H, -2)).tolist() == [[2, 0]]
    old = view.frame(0).H[1:, 1:]
    view.control("Last").click()
    view.set("Weight", "1e-06")
    H = view.frame(view.viewer.step).H
    assert np.allclose(H[:5, :5], old, atol=1e-9)
    assert H[5, 5] == pytest.approx(0.25)
    assert 1e-7 < H[5, 4] < 2e-6
    assert max(step.c for step in view.viewer.chase if step.kind == "left") < 1e-5
    view.set("New node, real part", 0.5)
    assert "repeated" in view.text


def test_removing(run):
    _, view = run(4)
    for node in view.control("Node to remove").options:
        view.set("Node to remove", node)
        assert np.count_nonzero(view.frame(9).weight_vector) == 1
        assert np.abs(view.frame(10).weight_vector[:2]) == pytest.approx([1, 5**0.5])
        assert view.viewer.chase[9].c == pytest.approx(6**-0.5)
    view.set("Sweep", "QR")
    end = view.frame(-1)
    assert (end.H[5, 5], end.H[5, 4]) == pytest.approx((node, 0))
    assert np.abs(end.weight_vector).min() > 0.01


def test_rounding(run):
    _, view, _ = run(5)
    for decades in (10, 12):
        view.set("Decades", decades)
        assert 0.01 < view.number("Error in H:") / view.number("Discarded:") ** 2 < 100
        assert "AccuracyWarning" in view.text
    view.set("Decades", 16)
    assert view.number("Error in H:") > 1e-3
    view.set("Remove", "the heaviest")
    assert view.number("Error in H:") < 1e-13
    view.set("Remove", "the lightest")
    view.set("Decades", 20)
    view.set("Method", "auto")
    view.control("Next").click()
    assert view.number("Error in H:") < 1e-13
    assert "AccuracyWarning" not in view.text
    assert "twisted" in view.viewer.chase[0].text


def test_poles(run):
    plot, _, view = run(6)
    assert plot.number("rational") > 0.01
    plot.set("Height h of the poles", 0.2)
    assert plot.number("rational") < 1e-13 < 0.1 < plot.number("polynomial")
    assert sum(step.kind == "left" for step in view.viewer.chase) == 6
    assert view.frame(-1).subdiagonal_poles == pytest.approx([1j, 2.5, 3.5, 4.5])
    view.set("Operation", "Remove the node 0.5, with the pole 4.5")
    assert view.frame(7).subdiagonal_poles == pytest.approx([0.5, 1.5, 2.5, 3.5])


def test_sliding(run):
    _, window, halves, smoother = run(7)
    residuals = []
    for first in (16, 17, 31, 32):
        window.set("First sample", first)
        residuals.append(window.number("Residual:"))
    assert max(residuals[0], residuals[3]) < 0.4 < 0.8 < min(residuals[1:3])
    assert len(halves.frame(-1).H) == 7
    halves.set("Half of the slide", "Remove the oldest")
    assert len(halves.frame(-1).H) == 6
    for size in range(7, 52, 2):
        smoother.set("Window", size)
        assert max(smoother.number("wild sample:"), smoother.number("the peak:")) > 0.2
    smoother.set("Window", 7)
    smoother.set("Degree", 6)
    assert smoother.number("wild sample:") > 1.3
