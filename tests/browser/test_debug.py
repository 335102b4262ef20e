import numpy as np
import pytest
import scipy.io
from playwright.sync_api import expect

from explorer.files.exports import chase_html
from explorer.files.snapshots import load_snapshots
from tests.debugging.chases import Slip, chase
from tests.debugging.programs import mutated, tridiagonal
from tests.debugging.test_watch import watched


@pytest.fixture
def tab(app):
    app.get_by_role("tab", name="Debug").click()
    tab = app.locator(".chase-debug")
    expect(tab.locator(".chase-narration")).to_contain_text("Step 0 of")
    return tab


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).click()


def upload(tab, path):
    with tab.page.expect_file_chooser() as chooser:
        press(tab, "Open snapshots…")
    chooser.value.set_files(path)


def test_an_upload_lands_on_its_wrong_step(tab, tmp_path):
    narration = tab.locator(".chase-narration")
    Hs, Ks = chase("QZ", slip=Slip("skip line", 6)).arguments()
    scipy.io.savemat(tmp_path / "qz.mat", {"Hs": np.dstack(Hs), "Ks": np.dstack(Ks)})
    upload(tab, tmp_path / "qz.mat")
    expect(narration).to_contain_text("Step 7 of 12")
    expect(narration).to_contain_text("was left out of the update of rows 4, 5")
    expect(tab.locator(".chase-matrix")).to_have_count(2)

    tab.page.keyboard.press("ArrowLeft")
    expect(narration).to_contain_text("Step 6 of 12")
    np.save(tmp_path / "flat.npy", np.ones(5))
    upload(tab, tmp_path / "flat.npy")
    expect(tab.get_by_role("alert")).to_contain_text("expected the snapshots as")
    press(tab, "Jump to the fault")
    expect(narration).to_contain_text("Step 7 of 12")


def test_the_gallery(tab, tmp_path):
    narration = tab.locator(".chase-narration")
    tab.get_by_label("Gallery").select_option(label="Double shift: a row left out")
    expect(narration).to_contain_text("Step 0 of 7")
    press(tab, "It is this step")
    expect(tab).to_contain_text("All is well up to step 0")
    press(tab, "Jump to the fault")
    expect(narration).to_contain_text("Row 6 was left out")
    expect(tab).to_contain_text("H[:k+4, k:k+3]")
    assert tab.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    with tab.page.expect_download() as download:
        press(tab, "Save as npz")
    assert load_snapshots(download.value.path()).first_fault().step == 3


def test_the_gallery_shows_its_plots_only_with_the_answer(tab):
    tab.get_by_label("Gallery").select_option(label="It does not converge")
    expect(tab.locator(".chase-narration")).to_contain_text("Step 0 of 16")
    expect(tab.locator(".chase-metrics:visible, .chase-convergence:visible")).to_have_count(0)
    press(tab, "Jump to the fault")
    expect(tab.locator(".chase-remarks")).to_contain_text("The iteration stalls")
    expect(tab.locator(".chase-convergence")).to_contain_text("Sweep 1 leaves H(8, 7)")


def test_a_file_is_searched_again_with_the_users_tolerance(tab, tmp_path):
    Hs = np.array([tridiagonal([3.0, 2, 1], [1, 5e-7])] * 2)
    Hs[1, 2, 1] = 0
    np.save(tmp_path / "cut.npy", Hs)
    upload(tab, tmp_path / "cut.npy")
    expect(tab).to_contain_text("The first fault is at step 1.")
    tab.get_by_label("Tolerance").fill("1e-6")
    tab.page.keyboard.press("Enter")
    expect(tab).to_contain_text("No fault in 1 step.")


def test_a_page_lights_the_lines_of_each_step(page, tmp_path):
    names, _ = mutated("H = H @ G.T", "H = H @ G")
    (tmp_path / "chase.html").write_bytes(chase_html(watched("full_rotations", names=names), 1))
    page.goto((tmp_path / "chase.html").as_uri())
    source = page.locator(".chase-source")
    expect(source.locator("[data-mark=lit]")).to_contain_text("H = G @ H")
    page.get_by_role("button", name="Next", exact=True).click()
    expect(source.locator("[data-mark=fault]").last).to_contain_text("H = H @ G")
    expect(source).to_contain_text("k = 0")
