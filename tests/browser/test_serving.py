"""What a visitor sees of the server: the wait, the download, and a kernel that is gone."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from explorer.files.notebooks import NOTEBOOKS
from tests.clients import XSRF
from tests.servers import request

LESSON = f"lessons/{min(NOTEBOOKS.glob('lessons/3-*.ipynb')).name}"


def notice(page):
    return page.locator(".chase-watchdog [role=alert]")


def press_next(page):
    page.get_by_role("button", name="Next", exact=True).first.click()


def expect_step(page, step):
    expect(page.locator(".chase-narration").first).to_contain_text(f"Step {step} of")


def open_page(page, url):
    """Load it, and return its kernel's id."""
    page.goto(url)
    expect_step(page, 0)
    return page.evaluate("jupyterapp.widgetManager.kernel.id")


def forgive_failed_requests(page):
    page.problems[:] = [one for one in page.problems if not re.search("404|WebSocket", one)]


@pytest.mark.parametrize(
    ("path", "end"), [("", "shut down"), ("", "killed"), (LESSON, "shut down")]
)
def test_a_page_says_that_its_kernel_is_gone_and_a_reload_mends_it(server, page, path, end):
    kernel_id = open_page(page, server.url + path)
    press_next(page)
    expect_step(page, 1)
    expect(notice(page)).to_have_count(0)
    if end == "killed":
        server.kernels(kernel_id)[0].kill()
    else:
        request(f"{server.url}api/kernels/{kernel_id}", "DELETE", **XSRF).raise_for_status()
    expect(notice(page)).to_contain_text("has stopped")
    for step in (2, 3):  # the player needs no kernel
        press_next(page)
        expect_step(page, step)
    notice(page).get_by_role("button", name="Reload").click()
    expect(notice(page)).to_have_count(0)
    expect_step(page, 0 if path else 3)
    assert page.evaluate("jupyterapp.widgetManager.kernel.id") != kernel_id
    assert "Traceback" not in server.log
    forgive_failed_requests(page)


def test_a_kernel_that_does_not_answer_is_noticed_until_it_does(server, page):
    kernel = server.kernels(open_page(page, server.url))[0]
    kernel.suspend()
    try:
        page.get_by_role("tab", name="Compare").click()
        expect(notice(page)).to_contain_text("does not answer")
    finally:
        kernel.resume()
    expect(notice(page)).to_have_count(0)


def test_a_first_visit_is_small_and_a_second_fetches_no_file_again(server, page):
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    sizes = []
    network.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
    open_page(page, server.url)
    assert 500_000 < sum(sizes) < 2_500_000
    page.wait_for_load_state("networkidle")
    sizes.clear()
    open_page(page, server.url + "app.ipynb")
    assert sum(sizes) < 50_000


def test_the_waiting_page_says_what_it_waits_for(server, page):
    page.add_init_script("""
        window.said = new Set();
        new MutationObserver(() => said.add(document.getElementById("loading_text")?.textContent))
          .observe(document, { childList: true, subtree: true });""")
    open_page(page, server.url + LESSON)
    said = " ".join(page.evaluate("[...said].filter(Boolean)"))
    assert "Drawing the page" in said
    assert "Executing" not in said


def test_a_lesson_shows_its_code_and_the_app_does_not(server, page):
    cells = nbformat.read(NOTEBOOKS / LESSON, 4).cells
    shown = [
        cell
        for cell in cells
        if cell.cell_type == "code" and "hide-input" not in cell.metadata.get("tags", [])
    ]
    open_page(page, server.url + LESSON)
    expect(page.locator(".jp-InputArea-editor:visible")).to_have_count(len(shown))
    open_page(page, server.url)
    expect(page.locator(".jp-InputArea-editor")).to_have_count(0)
