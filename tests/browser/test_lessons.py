import re

import pytest
from playwright.sync_api import expect

from explorer.files.notebooks import NOTEBOOKS
from tests.browser.explore import centre, markers, point_at, press, says, spot
from tests.servers import run_all_cells

LESSONS = [path.name for path in sorted(NOTEBOOKS.glob("lessons/*.ipynb"))]


def wait_for_formulas(page):
    """Typesetting them moves all that is below."""
    expect(page.locator(".jp-RenderedMarkdown", has_text="$")).to_have_count(0)
    page.wait_for_load_state("networkidle")
    page.evaluate("document.fonts.ready.then(() => null)")


def test_the_app_links_to_all_eight(app):
    app.get_by_text("Lessons", exact=True).click()
    links = app.locator(".chase-menu a")
    assert len(LESSONS) == 8
    assert [link.get_attribute("href") for link in links.all()] == [
        *(f"lessons/{name}" for name in LESSONS),
        "explore.ipynb",
    ]


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_under_voila(server, page, name):
    page.goto(f"{server.url}lessons/{name}")
    question = page.locator(".chase-predict")
    question.get_by_role("button").first.click()
    expect(question.locator(".chase-message")).to_contain_text(".")
    source = (NOTEBOOKS / "lessons" / name).read_text("utf-8")
    views = "ask_number|curves|error_plot|matrix|predict|sandbox|stepper|turntable"
    expect(page.locator(".chase-lesson")).to_have_count(len(re.findall(rf'"({views})\(', source)))
    expect(page.locator(".chase-lesson canvas").first).to_be_visible()
    expect(page.locator(".jp-InputArea:visible", has_text="predict(")).to_have_count(0)
    for viewer in page.locator(".chase-viewer", has=page.locator(".chase-transport")).all():
        viewer.get_by_role("button", name="First").click()
        viewer.get_by_role("button", name="Next").click()
        expect(viewer.locator(".chase-narration")).to_contain_text("Step 1 of")
    answer = page.locator(".jp-RenderedMarkdown details > :not(summary)").first
    expect(answer).to_be_hidden()
    page.get_by_text("Show the answer").click()
    expect(answer).to_be_visible()
    expect(page.locator(".chase-error")).to_have_count(0)


def test_dragging_a_node_off_the_line_fills_the_matrix(server, page):
    page.goto(f"{server.url}lessons/{LESSONS[1]}")
    distance = page.locator(".chase-reading b").first
    expect(distance).to_have_text("0")
    wait_for_formulas(page)
    x, y = point_at(page, markers(page).nth(2))
    page.mouse.down()
    page.mouse.move(x, y - 50, steps=5)
    page.mouse.up()
    expect(distance).to_contain_text("0.")


def test_the_window_drags(server, page):
    page.goto(f"{server.url}lessons/{LESSONS[6]}")
    view = page.locator(".chase-lesson", has=page.locator(".chase-swept"))
    expect(view).to_contain_text("Samples 10 to 24")
    page.mouse.move(*spot(view, 0.18, 0.5))
    page.mouse.down()
    page.mouse.move(*spot(view, 1, 0.5), steps=5)
    expect(view).to_contain_text("Samples 86 to 100")
    page.mouse.up()


def test_the_explore_notebook_under_voila(server, page):
    page.goto(server.url + "explore.ipynb")
    edit_and_step(page)


def test_the_explore_notebook_in_jupyterlab(lab, page):
    page.goto(lab.link("explore.ipynb"))
    run_all_cells(page)
    edit_and_step(page)
    page.close()  # before its server stops


def edit_and_step(page):
    says(page, "Step 0 of 9")
    editor = page.locator(".chase-plane-editor")
    page.mouse.click(*spot(editor, 0.6, 0.8))
    says(page, "Step 0 of 11")
    press(page, "Next")
    expect(page.get_by_text("Step 1: bulge")).to_be_visible()
    markers(editor).first.scroll_into_view_if_needed()
    page.mouse.click(*centre(markers(editor).first))
    page.keyboard.press("Delete")
    says(page, "of 9")
    page.keyboard.press("Control+z")
    says(page, "of 11")


def test_a_lesson_in_jupyterlab(lab, page):
    page.goto(lab.link(f"lessons/{LESSONS[0]}"))
    run_all_cells(page)
    page.get_by_role("button", name="Aim").click()
    expect(page.locator(".chase-reading")).to_contain_text("c = 0.600, s = 0.800")
    page.get_by_text("Show the answer").last.click()
    expect(page.locator(".jp-RenderedMarkdown details > ol")).to_be_visible()
    page.close()  # before its server stops
