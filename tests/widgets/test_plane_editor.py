"""The editable plane, driven by the messages that the browser sends."""

import ipywidgets as widgets
import numpy as np
import pytest

from explorer import InputError, Polynomials, Rationals
from explorer.widgets import PlaneEditor, Player
from explorer.widgets.kit import Bound, Message
from explorer.widgets.views.travelling import pole_order
from tests.widgets.mouse import click, drag, key, parts, spot_of

INF = np.inf


def said(editor):
    return next(part for part in parts(editor) if isinstance(part, Message)).value


@pytest.fixture
def editor():
    editor = PlaneEditor([-1, 0, 1], [1, 2, 3])
    editor.plane.pointer.size = [400, 200]  # so the view is 2.4 by 1.2
    return editor


@pytest.mark.parametrize(("miss", "reach", "nodes"), [(8, 14, 3), (20, 14, 4), (20, 26, 3)])
def test_a_click_near_a_node_selects_it(editor, miss, reach, nodes):
    pointer = editor.plane.pointer
    click(pointer, spot_of(pointer, "Node at 0, weight 2") + miss / 200 * 1j, reach)
    assert len(editor.nodes) == nodes
    assert any(kind == "selected" for kind, *_ in pointer.marks) == (nodes == 3)


def test_keys_and_a_click_just_after_undo(editor):
    pointer = editor.plane.pointer
    middle = spot_of(pointer, "Node at 0")
    for _ in range(2):
        click(pointer, middle)
        key(pointer, "delete")
        assert editor.nodes.tolist() == [-1, 1]
        assert np.allclose(editor.value.H, Polynomials([-1, 1], [1, 3]).H)
        key(pointer, "undo")
        assert editor.nodes.tolist() == [-1, 0, 1]
    key(pointer, "redo")
    assert editor.weights.tolist() == [1, 3]
    key(pointer, "delete")
    assert "Select a point first" in said(editor)


def test_a_drag_keeps_its_offset_and_a_refused_one_is_taken_back(editor):
    pointer, seen = editor.plane.pointer, []
    editor.on_change(lambda: seen.append(editor.nodes[1]))
    start = spot_of(pointer, "Node at 0") + 0.02
    drag(pointer, start, start + 0.25j, start + 0.125 + 0.25j)
    assert seen == [0.3j, 0.3 + 0.3j]
    drag(pointer, spot_of(pointer, "Node at 0.3"), 0.6 + 0.5j, spot_of(pointer, "Node at 1"))
    assert "There is a node at 1 already" in said(editor)
    assert editor.nodes.tolist() == [-1, 0.3 + 0.3j, 1]
    drag(pointer, 0.1 + 0.1j, 0.2 + 0.2j)  # over the empty plane
    assert len(editor.nodes) == 3


def test_poles_leave_the_shelf_and_return():
    editor = PlaneEditor([-1, 0, 1], poles=[INF, INF])
    pointer = editor.plane.pointer
    drag(pointer, spot_of(pointer, "Pole 2 at ∞"), 0.5 + 0.75j)
    assert editor.poles.tolist() == [INF, 0.6j]
    drag(pointer, spot_of(pointer, "Pole 2 at 0.6i"), 0.5 + 1.05j)
    assert editor.poles.tolist() == [INF, INF]


def test_bad_points_and_failing_callbacks(editor):
    with pytest.raises(InputError, match="numbers"):
        PlaneEditor(["a"])
    with pytest.raises(InputError, match="at most 600"):
        editor.load(range(601))
    assert len(editor.nodes) == 3
    editor.on_change(lambda: 1 / 0)
    editor.load([1, 2])
    assert "ZeroDivisionError" in said(editor)


BASIS = Rationals([-1, -0.5, 0, 0.5, 1], poles=[1.5, 2.5, INF, 4.5])
OPERATIONS = [
    BASIS.replace_pole(1.5, 1j),
    BASIS.replace_pole(2.5, INF),
    BASIS.update(0.25, pole=-2),
    BASIS.downdate(0.5, pole=2.5, method="implicit"),
    BASIS.downdate(0.5, pole=1.5, method="implicit", steps=2),
]


@pytest.mark.parametrize("result", OPERATIONS, ids=lambda result: result.chase.title)
def test_the_poles_numbers_are_their_places_in_the_pencil(result):
    chase, checked = result.chase, 0
    for step, last in enumerate(chase, 1):
        positions, travelling = pole_order(chase, step)
        if travelling:
            frame = chase.frame(step - last.joined)
            h, k = frame.H.diagonal(-1), frame.K.diagonal(-1)
            for pole, i in [*zip(result.poles, positions, strict=True), travelling]:
                if i is not None:
                    assert abs(k[i] if np.isinf(pole) else h[i] - pole * k[i]) < 1e-12
            assert positions.count(None) <= 1
            checked += 1
    assert checked > 4


def test_a_linked_player_moves_the_numbers():
    editor = PlaneEditor(BASIS.nodes, poles=[1.5, 2.5, 3.5, 4.5])
    player = Player(editor.chase)
    editor.link(player)
    player.go(1)
    assert [text for kind, _, _, text in editor.plane.pointer.marks if kind == "number"] == list(
        "234"
    )
    assert tuple(player.x_range) == editor.plane.x_range


def test_a_bound_control_reports_only_the_users_input():
    heard = []
    bound = Bound(widgets.Dropdown(options="ab"), heard.append)
    bound.show("d", "cd")
    bound.widget.value = "c"
    assert heard == ["c"]
