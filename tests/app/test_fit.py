import io

import numpy as np
import pytest
from scipy.signal import savgol_filter

from explorer import InputError, Polynomials
from explorer.app.fit.examples import EXAMPLES, Settings
from explorer.app.fit.state import FitState, moved
from explorer.app.shell import TABS, App
from explorer.files.tables import Series
from explorer.scene import Point

NOISE = np.random.default_rng(0).normal(size=4100)


@pytest.fixture(scope="module")
def host():
    return App()


@pytest.fixture
def page(host):
    host.tabs.selected_index = TABS.index("Fit")
    page = host.pages["Fit"]
    page.source.chooser[0].value = "A noisy chirp"
    page.source.refresh()
    return page


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_loads_and_slides(page, name):
    page.source.chooser[0].value = name
    page.slides.go(10**6)
    assert page.slides.step == page.state.last_slide > 0
    assert "chase-hint" in page.message.value
    assert page.rolled[-1] == pytest.approx(page.state.fit(page.slides.step).curve[-1])


@pytest.mark.parametrize("window", [5, 201, 1501])
def test_the_csv_joins_its_pieces_in_the_order_of_the_file(window):
    x = np.argsort(NOISE)
    state = FitState(Series(x, NOISE[x]), Settings(2, window))
    csv = state.csv(state.rolling()(lambda _: None))
    expected = np.c_[x, NOISE[x], savgol_filter(NOISE, window, 2)[x]]
    np.testing.assert_allclose(
        np.loadtxt(io.BytesIO(csv), delimiter=",", skiprows=1), expected, atol=1e-9
    )


def test_a_slide_opens_as_its_two_chases(page, host):
    page.slides.go(7)
    for adding, nodes in (True, slice(7, 69)), (False, slice(8, 69)):
        page.open(adding)
        chase = host.explore.visiting
        expected = Polynomials(page.state.samples.x[nodes]).H
        np.testing.assert_allclose(chase.frame(len(chase)).H, expected, atol=1e-11)
    assert host.tabs.selected_index == 0


def test_poles_move_with_their_conjugates():
    pair = moved([], None, 1 + 2j, paired=True)
    assert pair == [1 + 2j, 1 - 2j]
    assert moved([5, *pair], 2, 3j, paired=True) == [5, -3j, 3j]
    assert moved(pair, 0, 3j, paired=False) == [3j, 1 - 2j]
    assert moved([5, *pair], 1, complex("inf"), paired=True) == [5]


def test_poles_raise_the_degree_and_a_refusal_changes_nothing(page):
    page.poles.text.value = "1±i, 2±i, 3±i"
    assert page.degree.value == 6
    settings = page.state.settings
    page.degree.value = 2
    assert "6 poles need a degree of 6" in page.message.value
    page.poles.text.value = str(page.state.samples.x[3])
    assert "would lie on a sample" in page.message.value
    assert (page.state.settings, page.degree.value) == (settings, 6)


def test_a_drag_from_the_shelf_adds_one_pair(page):
    for z, done in (1j, False), (2j, False), (3j, True):
        page.poles._drag(Point("pole", 2), z, done)
    assert page.state.settings.poles == (3j, -3j)


def test_found_poles_stay_to_be_dragged(page):
    page.source.chooser[0].value = "Two resonances"
    page.poles.find.click()
    np.testing.assert_allclose(page.state.settings.poles, [3 + 0.3j, 7 + 0.5j], atol=0.01)
    assert "Found 2 poles for samples 1 to 341" in page.message.value
    first = page.state.settings.poles[0]
    page.poles._drag(Point("pole", 1), 6 + 1j, True)
    assert page.state.settings.poles == (first, 6 + 1j)
    assert not page.poles.find.disabled


def test_a_search_that_cannot_start_says_why(page):
    page.window.value = 7
    page.poles.find.click()
    assert "9 unknowns" in page.message.value
    page.degree.value = 0
    page.poles.find.click()
    assert "make it 1 to 30" in page.message.value
    assert not page.poles.find.disabled


def test_the_band_is_the_standard_error():
    state = FitState(Series(np.arange(-1, 3), np.array([0.0, 1, 1, 3])), Settings(1, 4))
    shown = state.fit(0)
    np.testing.assert_allclose(shown.errors**2, 0.35 / 4 + 0.07 * (shown.grid - 0.5) ** 2)
    state.change(Settings(3, 4))
    assert state.fit(0).errors is None


@pytest.mark.parametrize("span", [3, 50.5, 3000])
def test_the_pieces_of_a_span_join(span):
    x = np.cumsum(np.abs(NOISE))
    found = FitState(Series(x, NOISE), Settings(0, 9, span=span)).rolling()(lambda _: None)
    np.testing.assert_allclose(found, [NOISE[abs(x - at) <= span / 2].mean() for at in x])


def test_a_window_of_time(page, host):
    page.source.chooser[0].value = "CO₂ at Mauna Loa"
    page.slides.go(1500)
    rows = page.state.rows(1500)
    page.unit.value = "days"
    assert (page.window.value, page.state.rows(page.slides.step)) == (364, rows)
    page.unit.value = "hours"
    assert page.window.value == 364 * 24
    page.window.value = 70 * 24
    assert len(page.state.fit(page.slides.step).places) == 11
    page.window.value = -1
    assert "positive width" in page.message.value
    assert page.window.value == 70 * 24
    page.unit.value = "samples"
    assert (page.window.value, page.state.settings.span) == (11, None)
    page.unit.value = "days"
    page.slides.go(10**6)
    assert len(page.state.chase(page.slides.step, adding=True)[0].frame(0).nodes) == 12
    page.source.chooser[0].value = "A noisy chirp"
    assert (page.unit.value, page.window.value) == ("samples", 61)


def test_an_ambiguous_file_waits_for_its_control(page):
    page.source.receive("<b>.csv", b"day,<i>level\n03/04/2020,1\n04/04/2020,2\n")
    assert "ambiguous" in page.message.value
    assert "under Dates" in page.message.value
    assert page.download.disabled
    page.source.controls["date_order"].value = "mdy"
    assert page.state.samples.x.tolist() == [0, 31]
    assert not page.download.disabled
    assert "&lt;b&gt;.csv: 2 samples of &lt;i&gt;level" in page.message.value


@pytest.mark.parametrize(
    "rows",
    [
        ["1,2"],
        ["1,2", "1,3", "1,4"],
        [f"{k}e-200,{k}e200" for k in range(1, 20)],
        [f"{1_700_000_000_000_000_000 + k},{k}" for k in range(20)],
        [f"2020-01-01T00:00:00.{k:09},0" for k in range(20)],
        [f"{1000 + 400 * k}-01-01,{k}" for k in range(20)],
        [f"10:{k:02},{k}" for k in range(20)],
        [f"{k}+{k * k}i,{k}i" for k in range(1, 20)],
    ],
)
def test_odd_series_are_drawn(page, rows):
    page.source.receive("odd.csv", "\n".join(rows).encode())
    page.slides.go(3)
    assert f"{len(rows)} sample" in page.message.value
    assert np.isfinite(page.rolled).all()


def test_a_window_without_a_fit_says_so(page):
    page.source.receive("ties.csv", "".join(f"{max(k, 20)},{k}\n" for k in range(40)).encode())
    page.slides.go(1)
    assert "This window has no fit" in page.message.value
    page.slides.go(30)
    assert "no fit" not in page.message.value


def test_limits_of_the_page():
    with pytest.raises(InputError, match="limit of 500,000"):
        FitState(Series(np.arange(500_001), np.zeros(500_001)), Settings(1, 3))
    with pytest.raises(InputError, match="window of up to"):
        FitState(Series(np.arange(4100), NOISE), Settings(1, 1000)).chase(0, adding=True)
