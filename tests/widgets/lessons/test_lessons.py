"""Every lesson runs from an empty folder, and its views show what its text claims."""

import ast
import contextlib
import io
import json
import linecache
import re
from html import unescape

import bqplot
import ipywidgets as widgets
import nbformat
import numpy as np
import pytest

from explorer import InputError, Polynomials, Rationals
from explorer.files.notebooks import NOTEBOOKS
from explorer.widgets import PlaneEditor
from explorer.widgets.lessons import ask_number, predict
from explorer.widgets.parts import MatrixView
from explorer.widgets.viewer import Viewer
from explorer.widgets.views.pointer import Pointer
from tests.widgets.mouse import drag, parts, spot_of

LESSONS = sorted(NOTEBOOKS.glob("lessons/*.ipynb"))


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

    def part(self, kind):
        return next(part for part in parts(self.widget) if isinstance(part, kind))

    @property
    def viewer(self):
        return self.part(Viewer)

    def answer(self, text):
        self.control("Your answer").value = text
        return self.text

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


class Notebook:
    """Its cells, run: the `names` they leave, their `views`, and what they `printed`."""

    def __init__(self, path, edit=lambda source: source):
        cells = json.loads(path.read_bytes())["cells"]
        prose = " ".join("".join(cell["source"]) for cell in cells)
        self.prose, self.views = " ".join(prose.split()), []
        self.names = {"display": lambda *_: None}
        with contextlib.redirect_stdout(io.StringIO()) as out, np.printoptions():
            for number, cell in enumerate(cells):
                if cell["cell_type"] == "code":
                    self._run(edit("".join(cell["source"])), f"<{path.stem}, cell {number}>")
        self.printed = out.getvalue()
        assert "False" not in self.printed

    def _run(self, source, name):
        linecache.cache[name] = (
            len(source),
            None,
            source.splitlines(True),
            name,
        )  # as IPython does
        body = ast.parse(source).body
        last = body.pop().value if isinstance(body[-1], ast.Expr) else None
        exec(compile(ast.Module(body, []), name, "exec"), self.names)
        shown = last and eval(compile(ast.Expression(last), name, "eval"), self.names)
        if isinstance(shown, widgets.Widget):
            self.views.append(View(shown))

    def states(self, *phrases):
        """The claims that a test goes on to check are really in the lesson."""
        for phrase in phrases:
            assert phrase in self.prose


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda number, **options: Notebook(LESSONS[number - 1], **options)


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


def test_a_number_gets_its_reply():
    view = View(ask_number("How much is 1/3?", 1 / 3, "Divide.", "So it is."))
    assert "Not 0.3. Divide." in view.answer("0.3")
    assert "Yes. So it is." in view.answer("0,333")
    assert "is not a number" in view.answer("a third")


def test_k_is_not_used_before_lesson_6(run):
    for number in range(1, 6):
        lesson = run(number)
        said = [lesson.prose]
        for view in lesson.views:
            viewers = [part for part in parts(view.widget) if isinstance(part, Viewer)]
            said += [step.text for viewer in viewers for step in viewer.chase]
        assert not re.search(r"\bz?K\b", " ".join(said))


def test_one_rotation(run, drawn):
    lesson = run(1)
    lesson.states("length 5", "$2s = 1.6$", "±90°")
    _, view = lesson.views
    view.control("Aim").click()
    view.set("Angle", round(view.control("Angle").value))  # as the browser does
    assert drawn[-1][1:3, 0] == pytest.approx([5, 0])
    assert "Cleared: (3, 1)." in view.text
    view.set("Columns too", True)
    assert np.tril(drawn[-1], -2)[2:, :2].ravel() == pytest.approx([0, 0, 0, 1.6])
    assert "Filled: (4, 2)." in view.text
    tips = view.part(bqplot.Figure).marks[2]
    assert np.array_equal([tips.x, tips.y], drawn[-1][1:3])
    view.set("Columns too", False)
    view.set("Rows", "3, 4")
    view.control("Aim").click()
    assert "flat already" in view.text
    view.set("Angle", 90)
    assert np.abs(drawn[-1][2:, 0]).tolist() == [0, 4]


def test_nodes_to_matrix(run):
    lesson = run(2)
    plot, column, _, view = lesson.views
    # Gram's polynomials: the squares of the subdiagonal are k²(m² − k²) / (4(4k² − 1)).
    lesson.states(r"0.5\,p_0 + 1.118\,p_1", "1.118 p₀ + 0.5 p₁ + 0.894 p₂")
    assert lesson.names["H"][:, 1] == pytest.approx([1.25**0.5, 0.5, 0.8**0.5, 0])
    assert "column 1: 0.500, 1.118" in lesson.printed
    assert "Yes" in column.answer("0.894")
    plot.set("Weight of the node at 2", 10)
    basis = Polynomials([-1, 0, 1, 2], [1, 1, 1, 10])
    for k, curve in enumerate(plot.part(bqplot.Figure).marks[:4]):
        assert curve.y == pytest.approx(basis(curve.x)[:, k])
    assert np.abs(basis(2)[1:]).max() < 0.02 < basis(2)[0]

    lesson.states("from 0 to 0.985", "from 0.68 to 0.15")
    assert view.number("from tridiagonal:") < 1e-14 < view.number("from unitary:")
    assert view.frame(0).H[:2, 0].round(2).tolist() == [0, 0.68]
    view.set("Weight of the selected node", 20)
    assert (view.number("H(1, 1) ="), view.frame(0).H[1, 0].round(2)) == (0.985, 0.15)
    view.set("Nodes", "On the unit circle")
    assert view.number("from unitary:") < 1e-14 < view.number("from tridiagonal:")
    view.set("Nodes", "Evenly round the circle")
    assert np.allclose(view.frame(0).H, np.roll(np.eye(6), 1, axis=0))
    view.set("Nodes", "On a slanted line")
    assert view.number("from tridiagonal:") < 1e-14


def test_adding(run):
    lesson = run(3)
    lesson.states("At (3, 1)", "The new node, 0.25", "about $10^{-6}$")
    _, view = lesson.views
    assert "True" in lesson.printed
    assert np.argwhere(np.tril(view.frame(2).H, -2)).tolist() == [[2, 0]]
    old = view.frame(0).H[1:, 1:]
    view.viewer.go(len(view.viewer.chase))
    view.set("Weight", "1e-06")
    H = view.frame(view.viewer.step).H
    assert np.allclose(H[:5, :5], old, atol=1e-9)
    assert H[5, 5] == pytest.approx(0.25)
    assert 1e-7 < H[5, 4] < 2e-6
    assert max(step.c for step in view.viewer.chase if step.kind == "left") < 1e-5
    view.set("New node, real part", 0.5)
    assert "a node at 0.5 already" in view.text


def test_removing(run, drawn):
    lesson = run(4)
    lesson.states("Every node moves", "√5", r"\approx 0.408")
    deleting, sliding, _, view, second = lesson.views
    for k in range(1, 7):
        deleting.set("Delete row and column", k)
        assert "0 of the 5" in deleting.text
    ties = []
    for shift in (0.45, 0.55, 0.59, 0.6):
        sliding.set("Shift σ", shift)
        ties.append(abs(drawn[-1][1, 0]))
    assert ties == sorted(ties, reverse=True)
    assert drawn[-1][:2, 0] == pytest.approx([0.6, 0], abs=1e-14)
    for node in view.control("Node to remove").options:
        view.set("Node to remove", node)
        assert np.count_nonzero(view.frame(9).weight_vector) == 1
        assert np.abs(view.frame(10).weight_vector[:2]) == pytest.approx([1, 5**0.5])
        assert view.viewer.chase[9].c == pytest.approx(0.408, abs=5e-4)
    assert "Yes" in second.answer("2.24")
    view.set("Sweep", "QR")
    end = view.frame(-1)
    assert (end.H[5, 5], end.H[5, 4]) == pytest.approx((node, 0))
    assert np.abs(end.weight_vector).min() > 0.01


def test_rounding(run):
    lesson = run(5)
    lesson.states(
        "At 16 decades the top left corner of $H$ is wrong in every digit", "at 10 and at 12"
    )
    _, view, _, _ = lesson.views
    for decades in (10, 12):
        view.set("Decades", decades)
        assert 0.01 < view.number("Error in H:") / view.number("Discarded:") ** 2 < 100
        assert "AccuracyWarning" in view.text
    view.set("Decades", 16)
    assert view.number("Error in H:") > 0.1
    view.set("Remove", "the heaviest")
    assert view.number("Error in H:") < 1e-13
    view.set("Remove", "the lightest")
    view.set("Decades", 20)
    view.set("Method", "auto")
    assert view.number("Error in H:") < 1e-13
    assert "AccuracyWarning" not in view.text
    assert "twisted" in view.viewer.chase[0].text

    blur, errors = lesson.names["blur"], lesson.names["errors"]
    for decades in (4, 10, 16):
        assert 1e-2 < blur(decades, -1)[1].max() / (1e-16 * 10.0**decades) < 1e2
    assert (np.diff(blur(16, -1)[1][2:]) > 0).all()
    assert blur(16, 0)[1].max() < 1e-13
    accurate = {method for method, (_, error) in errors.items() if max(error) < 1e-13}
    assert accurate == {"eigenvector", "twisted", "auto"}


def test_poles(run):
    lesson = run(6)
    lesson.states("$h = 0.2$", "at step 7", "0.5, 1.5, 2, 2.5", 'answer="Six"')
    plot, placing, _, view = lesson.views
    assert plot.number("rational") > 0.01
    plot.set("Height h of the poles", 0.2)
    assert plot.number("rational") < 1e-13 < 0.1 < plot.number("polynomial")
    change = np.abs(abs(lesson.names["moved"].Q) - abs(lesson.names["basis"].Q)).max(axis=0)
    assert change[:3].max() < 1e-13 < 0.01 < change[3:].min()

    pointer = placing.part(Pointer)
    drag(pointer, spot_of(pointer, "Pole 2"), 0.75 + 0.5j)
    assert "in order: ∞, 0.6, ∞, ∞." in placing.text
    assert placing.viewer.chase is placing.part(PlaneEditor).chase

    assert sum(step.kind == "left" for step in view.viewer.chase) == 6
    assert view.frame(-1).subdiagonal_poles == pytest.approx([1j, 2, 2.5, 3])
    view.set("Operation", "Remove the node at 0.5, with the pole at 3")
    assert view.frame(7).subdiagonal_poles == pytest.approx([0.5, 1.5, 2, 2.5])


def test_sliding(run):
    lesson = run(7)
    lesson.states("number 31", "window of 15")
    _, window, halves, smoother = lesson.views
    ours, numpys = re.findall(r"\d\.\d{4}", lesson.printed)
    assert ours == numpys
    residuals = []
    for first in (16, 17, 31, 32):
        window.set("First sample", first)
        residuals.append(window.number("Residual:"))
    assert max(residuals[0], residuals[3]) < 0.4 < 0.8 < min(residuals[1:3])
    drag(window.part(Pointer), 0.4 + 0.5j, 1 + 0.5j)
    assert "Samples 86 to 100" in window.text
    assert len(halves.frame(-1).H) == 7
    halves.set("Half of the slide", "Remove the oldest")
    assert len(halves.frame(-1).H) == 6
    for size in range(7, 52, 2):
        smoother.set("Window", size)
        assert max(smoother.number("wild sample:"), smoother.number("the peak:")) > 0.2
    smoother.set("Window", 7)
    smoother.set("Degree", 6)
    assert smoother.number("wild sample:") > 1.3


def test_the_prepared_sweeps(run):
    lesson = run(8)
    lesson.states("here $1/2$", "about fifty sweeps", "about triples")
    _, unfinished, view = lesson.views
    assert "is wrong" in unfinished.text
    assert unfinished.viewer.step == unfinished.viewer.chase.first_fault().step
    for wrong in ("nothing", "G"):
        view.set("A: multiply the columns by", wrong)
        assert "is wrong" in view.text
    view.set("A: multiply the columns by", "G.T")
    ties = {}
    for shift in ("0", "H[0, 0]", "H[-1, -1]"):
        view.set("B: shift", shift)
        assert "No fault" in view.text
        ties[shift] = [sweep.subdiagonal[-1] for sweep in view.viewer.chase.sweeps()]
    assert min(ties, key=lambda shift: ties[shift][-1]) == "H[-1, -1]"
    zeros = -np.log10(ties["H[-1, -1]"])
    assert 2.5 < zeros[3] / zeros[2] < 4

    H, tail = lesson.names["start"].copy(), []
    for _ in range(10):  # of five sweeps each
        lesson.names["prepared"](H, np.transpose, lambda H: 0)
        tail.append(abs(H[-1, -2]))
    assert H[-1, -1] == pytest.approx(1)
    assert tail[7] / tail[6] == pytest.approx(0.5**5, rel=1e-3)
    assert 1e-17 < tail[-1] < 1e-14


def test_the_students_own_sweep(run):
    def complete(source):
        answer = "H[:, i : i + 2] = H[:, i : i + 2] @ G.T"
        source = source.replace("# A: complete the similarity here", answer)
        return source.replace("shift = 0  #", "shift = H[-1, -1]  #")

    _, own, _ = run(8, edit=complete).views
    assert "No fault" in own.text
    assert own.number("its tie is") < 1e-12


def test_the_explore_notebook():
    notebook = Notebook(NOTEBOOKS / "explore.ipynb")
    editor, player, report = (notebook.names[name] for name in ("editor", "player", "report"))
    player.go(2)
    assert "Step 2" in report.value
    assert "[-1.0, -0.5, 0.0, 0.4, 1.0]" in report.value
    editor.load([0, 1, 2j], poles=[5, np.inf])
    player.go(len(player.chase))
    assert np.array_equal(player.frame.K, Rationals([0, 1, 2j], poles=[5, np.inf]).K)
    notebook.names["operation"].value = "Remove the first node"
    assert player.chase.frame(-1).nodes.tolist() == [1, 2j]
