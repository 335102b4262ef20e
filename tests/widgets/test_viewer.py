"""The viewer and its views, with no browser."""

import base64
import io

import numpy as np
import pytest
from PIL import Image

from explorer import Chase, InputError, Polynomials, Rationals, Recorder
from explorer.player.colours import BLANK, INVALID, PALETTE, levels, scale_of
from explorer.player.marks import bulge_entries, marks_at
from explorer.widgets import show
from explorer.widgets.measuring import sample_steps
from explorer.widgets.views.outlines import border

NODES = [0.3, 1j, -1, 0.5 - 0.5j, 2]
POLYNOMIALS, RATIONALS = Polynomials(NODES), Rationals(NODES, poles=[3, np.inf, 0, 2j])


def find(widget, name):
    """The first widget with this CSS class or description."""
    if name in (*widget._dom_classes, getattr(widget, "description", None)):
        return widget
    return next(
        filter(None, (find(child, name) for child in getattr(widget, "children", ()))), None
    )


def pixels(viewer):
    url = bytes(find(viewer, "chase-matrix").marks[0].image.value)
    return np.array(Image.open(io.BytesIO(base64.b64decode(url.partition(b",")[2]))))


@pytest.mark.parametrize(
    "source",
    [
        POLYNOMIALS,
        POLYNOMIALS.qr_step(1j),
        Polynomials([1]),
        Polynomials(np.arange(4), keep_q=False),
        RATIONALS.replace_pole(3, 4),
        *(
            basis.downdate(1j, method=name)
            for basis in (POLYNOMIALS, RATIONALS)
            for name in basis.METHODS
        ),
    ],
)
def test_the_picture_is_the_frame(source):
    viewer = show(source)
    for name in ("Q", "H − zK"):
        find(viewer, name).value = True
    for step in range(len(viewer.chase) + 1):
        viewer.go(step)
        H = viewer.chase.frame(step).H
        assert not viewer.message.value
        assert np.array_equal(pixels(viewer)[:, : len(H)] == BLANK, H == 0)
        assert f"Step {step} of {len(viewer.chase)}" in find(viewer, "chase-narration").value


def test_colours_tell_zero_from_dust_from_data():
    sizes = np.array([0, 1e-300, 1e-17, 1e-16, 1e-8, 1, 5, np.nan, np.inf])
    for scale in (1e-5, 1e200):
        assert list(levels(sizes * scale, scale)) == [
            BLANK,
            1,
            1,
            16,
            135,
            254,
            254,
            INVALID,
            INVALID,
        ]
    assert scale_of(np.array([[3e200, 0], [4e200, np.nan]])) == pytest.approx(5e200)
    lightness = PALETTE[1:-1:4] @ [0.2126, 0.7152, 0.0722]
    assert (np.diff(lightness) < 0).all()


def test_marks_follow_the_bulge():
    chase = POLYNOMIALS.chase
    marks = marks_at(chase, 2)
    assert (marks.rows, marks.columns, marks.targets) == (None, 0, (("H", 2, 0),))
    assert bulge_entries(chase.frame(2).H, 1) == [(2, 0)]
    assert bulge_entries(chase.frame(3).H, 1) == []
    assert marks_at(chase, 3, "Q").columns == 1


def test_a_users_chase_with_a_fault():
    before = np.triu(np.ones((4, 4)), -1)
    after = before.copy()
    after[3, 1], after[3, 2] = 2, np.nan
    chase = Chase.from_snapshots([before, after])
    changed = marks_at(chase, 1).changed
    assert np.argwhere(changed).tolist() == [[3, 1], [3, 2]]
    assert {z for z in border(changed) if z == z} == {
        0.5 + 2.5j,
        2.5 + 2.5j,
        0.5 + 3.5j,
        2.5 + 3.5j,
    }
    viewer = show(chase)
    viewer.load(chase, 1, fault=(1, "<a NaN>"))
    assert not viewer.message.value
    assert pixels(viewer)[3, 2] == INVALID
    assert "&lt;a NaN&gt;" in find(viewer, "chase-narration").value
    assert "orthogonality" not in find(viewer, "chase-readings").value


def test_a_recorded_chase():
    recorder = Recorder(np.triu(np.ones((3, 3)), -1))
    recorder.left(1, 0.6, 0.8)
    assert pixels(show(recorder.chase, step=1))[2, 0] != BLANK


def test_whole_similarities():
    viewer = show(POLYNOMIALS, step=3)
    find(viewer, "Whole similarity").value = True
    steps = []
    for label in ("Back", "Back", "Back", "Next", "Last", "Next", "Back"):
        find(viewer, label).click()
        steps.append(viewer.step)
    assert steps == [2, 0, 0, 2, 9, 9, 8]


def test_samples_of_a_long_chase_catch_the_bulge():
    chase = Polynomials(np.exp(1j * np.arange(40))).chase
    assert sorted(sample_steps(chase, 40)) == list(range(len(chase) + 1))
    assert all(chase.frame(step).bulge for step in sample_steps(chase, 500)[2:9])


def test_show_says_what_it_takes():
    with pytest.raises(InputError, match="from_snapshots"):
        show([np.eye(2)])
