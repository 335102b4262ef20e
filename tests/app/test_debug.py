import io

import numpy as np
import pytest

from explorer.app.debug import DebugPage
from explorer.experiments.slips import GALLERY
from tests.debugging.chases import Slip, chase


@pytest.fixture
def page():
    return DebugPage(host=None)


def npy(Hs):
    file = io.BytesIO()
    np.save(file, Hs)
    return file.getvalue()


def test_guessing(page):
    for step, reply in [(7, "All is well up to step 7"), (9, "before step 9"), (8, "Yes, step 8")]:
        page.viewer.go(step)
        page.guess()
        assert reply in page.verdict.value


def test_the_whole_gallery_plays_and_jumps(page):
    for name in GALLERY:
        page.gallery.value = name
        assert page.viewer.step == 0
        found = page.viewer.chase.first_fault()
        page.viewer.go(len(page.viewer.chase))
        page.jump()
        assert page.viewer.step == found.step if found else "No fault" in page.verdict.value
        assert page.message.value == page.viewer.message.value == ""


def test_a_file_opens_on_its_fault_and_a_bad_one_changes_nothing(page):
    page.open_file("mine.npy", npy(*chase("RQ", slip=Slip("stretch", 6)).arguments()))
    shown = page.viewer.chase
    assert (page.viewer.step, page.gallery.value) == (7, None)
    page.open_file("<b>.npy", npy(np.eye(3)))
    assert "&lt;b&gt;.npy: expected" in page.message.value
    assert (page.viewer.chase, page.viewer.step) == (shown, 7)


@pytest.mark.parametrize(
    "Hs",
    [
        np.ones((1, 3, 3)),
        np.zeros((4, 1, 1)),
        np.full((3, 2, 2), np.nan),
        np.full((3, 2, 2), 1e308),
    ],
)
def test_odd_chases_show_without_an_error(page, Hs):
    page.open_file("odd.npy", npy(Hs))
    assert len(page.viewer.chase) == len(Hs) - 1
    assert page.message.value == page.viewer.message.value == ""
