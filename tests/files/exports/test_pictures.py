import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageColor, ImageSequence

from explorer import Chase, InputError, Polynomials, Rationals
from explorer.files.exports import chase_gif, frame_png, frame_svg, pictures
from explorer.player.colours import PALETTE, levels, scale_of
from explorer.player.marks import ACTIVE, BULGE
from explorer.tape import State


@pytest.fixture(scope="module")
def chase():
    return Polynomials([1, 1j, -1, -1j]).update(0.3 + 0.2j).chase


def area(picture, colour):
    """How many pixels above the legend have this colour."""
    pixels = np.asarray(picture.convert("RGB"))[: picture.height * 3 // 4]
    return (pixels == colour).all(axis=2).sum()


def png(chase, step):
    return Image.open(io.BytesIO(frame_png(chase, step)))


def test_each_entry_has_its_colour_on_the_scale_of_the_page(chase):
    picture, norm = png(chase, 3), scale_of(chase.frame(0).H)
    assert picture.size == (2560, 1440)
    H = chase.frame(3).H
    for entry, level in zip(H[H != 0], levels(H, norm)[H != 0], strict=True):
        assert area(picture, PALETTE[level]) > 50 + 5000 * abs(entry) / norm


def texts(chase, step):
    root = ElementTree.fromstring(frame_svg(chase, step))
    return ["".join(node.itertext()) for node in root.iter() if node.tag.endswith("}text")]


def test_an_svg_has_the_numbers_the_poles_and_the_sentence_as_text():
    chase = Rationals([-1, -0.5, 0, 0.5, 1], poles=[1.5, 2.5, 3.5, 4.5]).replace_pole(1.5, 9).chase
    found, frame = texts(chase, 3), chase.frame(3)
    assert chase.title in found and chase[2].text in " ".join(found)
    assert any(text.startswith(f"Step 3 of {len(chase)}") for text in found)
    for entry in np.append(frame.H, frame.K):
        assert abs(entry) < 0.01 or f"{entry:.2f}" in found
    # Halfway through its second swap, the pole 1.5 is the one that travels.
    assert "Poles   1: 2.5   ◆ 2: 1.5   3: 3.5   4: 4.5" in found


def test_a_pole_that_is_not_yet_defined_is_not_called_nan():
    found = " ".join(texts(Rationals([0, 1], poles=[np.inf]).update(2, pole=5).chase, 0))
    assert "1: none yet   2: ∞" in found and "nan" not in found.lower()


def test_a_slide_shows_the_matrix_that_its_sentence_speaks_of():
    chase = Polynomials([-1, 0, 1, 2]).downdate(1, method="implicit").chase
    assert "H − zI" in chase[0].text and "H − zI" in texts(chase, 1)
    assert "H − zI" not in texts(chase, 4)


def test_a_slide_of_snapshots_has_a_true_title_and_their_fault(chase):
    Hs = [chase.frame(i).H.copy() for i in (0, 2, 4)]
    Hs[2][0, 4] += 0.1
    theirs = Chase.from_snapshots(Hs)
    assert theirs.title.startswith("3 snapshots") and theirs.title in texts(theirs, 1)
    flagged = ["First fault." in " ".join(texts(theirs, step)) for step in (1, 2)]
    assert flagged == [False, True]


def test_a_slide_names_the_functions():
    found = texts(Polynomials([-1, 0, 1]).update(2).chase, 1)
    assert found.count("done") == 1 and found.count("old") == 2 and "p₀" in found


def test_marks_come_and_go(chase):
    bulging = next(i for i in range(len(chase)) if chase.frame(i).bulge > 0.01)
    assert area(png(chase, bulging), ImageColor.getrgb(BULGE)) > 0
    last = png(chase, len(chase))
    assert area(last, ImageColor.getrgb(BULGE)) == 0
    assert area(last, ImageColor.getrgb(ACTIVE)) < area(png(chase, 1), ImageColor.getrgb(ACTIVE))


def test_one_entry_of_a_matrix_with_more_rows_than_pixels_is_not_lost():
    for column in (1000, 1001):
        H = np.zeros((2000, 2000))
        H[300, column] = 1
        assert area(png(Chase(State(H), [], pencil=False), 0), PALETTE[-2]) > 0


def test_a_title_stays_text_in_an_svg():
    title = r"<script>--> $\frac$ & ]]>" + "\0"
    root = ElementTree.fromstring(
        frame_svg(Chase(State(np.eye(2)), [], pencil=False, title=title), 0)
    )
    assert root.tag.endswith("svg") and title[:-1] in "".join(root.itertext())
    assert not [element for element in root.iter() if element.tag.endswith("script")]


@pytest.mark.parametrize(
    "make",
    [
        lambda: Rationals([3, 7], poles=[np.inf]).downdate(7, method="eigenvector").chase,
        lambda: Polynomials([1e150, 2e150], [1e200, 1e200]).update(3e150, 1e200).chase,
        lambda: Polynomials([1e-150, 2e-150]).downdate(1e-150, method="explicit").chase,
        lambda: Polynomials([2j]).chase,
        lambda: Chase(State(np.ones((2, 5))), [], pencil=False),
        lambda: Chase.from_snapshots([np.ones((3, 3)), np.full((3, 3), np.nan)]),
    ],
)
def test_a_film_of_an_odd_chase_has_a_picture_for_each_frame(make):
    chase = make()
    assert Image.open(io.BytesIO(chase_gif(chase))).n_frames == len(chase) + 1


def test_a_film_loops_and_its_pictures_match_the_stills(chase):
    film = Image.open(io.BytesIO(chase_gif(chase)))
    assert (film.size, film.info["loop"]) == ((1280, 720), 0)
    shown = [np.asarray(each.convert("RGB"), float) for each in ImageSequence.Iterator(film)]
    still = np.asarray(png(chase, 4).convert("RGB").reduce(2), float)
    assert np.argmin([np.abs(each - still).mean() for each in shown]) == 4


@pytest.mark.parametrize(("limit", "value"), [("MAX_GIF_PICTURES", 4), ("MAX_GIF_ENTRIES", 100)])
def test_a_long_film_is_thinned(chase, limit, value, monkeypatch):
    monkeypatch.setattr(pictures, limit, value)
    calls = []
    film = Image.open(io.BytesIO(chase_gif(chase, lambda *call: calls.append(call))))
    assert film.n_frames == 4
    assert calls == [(1, 4), (2, 4), (3, 4), (4, 4)]


def test_a_frame_that_is_not_there_is_refused(chase):
    with pytest.raises(InputError, match="no frame"):
        frame_png(chase, len(chase) + 1)
