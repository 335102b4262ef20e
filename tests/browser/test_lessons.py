import pytest
from playwright.sync_api import expect

from explorer.files.notebooks import NOTEBOOKS
from tests.servers import run_all_cells

LESSONS = [path.name for path in sorted(NOTEBOOKS.glob("lessons/*.ipynb"))]


def test_the_app_links_to_all_seven(app):
    app.get_by_text("Lessons", exact=True).click()
    links = app.locator(".chase-menu a")
    assert len(LESSONS) == 7
    assert [link.get_attribute("href") for link in links.all()] == [f"lessons/{n}" for n in LESSONS]


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_under_voila(server, page, name):
    page.goto(f"{server.url}lessons/{name}")
    question = page.locator(".chase-predict")
    question.get_by_role("button").first.click()
    expect(question.locator(".chase-message")).to_contain_text(".")
    expect(page.locator(".chase-lesson .chase-figure svg").first).to_be_visible()
    expect(page.locator(".chase-lesson")).to_have_count(
        (NOTEBOOKS / "lessons" / name).read_text("utf-8").count('"cell_type": "code"')
    )
    for viewer in page.locator(".chase-viewer").all():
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
    node = page.locator(".chase-plane .dot").nth(2)
    node.hover()
    box = node.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"], box["y"] - 50, steps=5)
    page.mouse.up()
    expect(distance).to_contain_text("0.")


def test_a_lesson_in_jupyterlab(lab, page):
    page.goto(lab.link(f"lessons/{LESSONS[0]}"))
    run_all_cells(page)
    page.get_by_role("button", name="Aim").click()
    expect(page.locator(".chase-reading")).to_contain_text("c = 0.600, s = 0.800")
    page.get_by_text("Show the answer").last.click()
    expect(page.locator(".jp-RenderedMarkdown details > ol")).to_be_visible()
    page.close()  # before its server stops
