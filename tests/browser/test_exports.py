"""Pages that need no server: from disk, in an iframe, and in a converted notebook."""

import re
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect

from explorer import Chase, InputError, Polynomials, Rationals
from explorer.files.exports import chase_html
from explorer.tape import State

DOCS = Path(__file__).parents[2] / "docs/exports.md"


def chase():
    return Rationals([-1, -0.5, 0, 1], poles=[2, np.inf, 1j]).update(0.4, pole=-3).chase


def steps_on(root, start):
    narration = root.locator(".chase-narration")
    expect(narration).to_contain_text(f"Step {start} of")
    root.get_by_role("button", name="Next", exact=True).click()
    expect(narration).to_contain_text(f"Step {start + 1} of")


def test_a_page_plays_from_disk_with_its_points_functions_and_errors(new_page, tmp_path):
    data, page = chase_html(chase(), 2), new_page(offline=True)
    assert len(data) < 300_000
    (tmp_path / "chase.html").write_bytes(data)
    page.goto((tmp_path / "chase.html").as_uri())
    steps_on(page, 2)
    for view in ("plane", "matrix", "functions", "metrics"):
        expect(page.locator(f".chase-{view}").first).to_be_visible()
    expect(page.locator(".chase-metrics")).to_contain_text(re.compile(r"\de-1[5-7]"))
    page.get_by_role("button", name="Play", exact=True).click()
    expect(page.locator(".chase-narration")).to_contain_text("Step 5 of")


@pytest.mark.parametrize("sandbox", ["", 'sandbox="allow-scripts"'])
def test_a_page_plays_in_an_iframe(new_page, tmp_path, sandbox):
    (tmp_path / "chase.html").write_bytes(chase_html(chase()))
    frame = f'<iframe src="chase.html" {sandbox} width="1000" height="600"></iframe>'
    (tmp_path / "course.html").write_text(f"<!doctype html><h1>Week 3</h1>{frame}")
    page = new_page(offline=True)
    page.goto((tmp_path / "course.html").as_uri())
    steps_on(page.frame_locator("iframe"), 0)


def test_a_users_text_stays_text(new_page, tmp_path):
    text = (
        "</title></script><!--<script>window.ran = 1</script><img src=x onerror='ran = 1'> $& {0}"
    )
    ours = Polynomials([0, 1]).chase
    steps = [replace(step, text=text, phase=text) for step in ours[:2]]
    theirs = Chase(State(ours.frame(0).H), steps, pencil=False, title=text)
    (tmp_path / "chase.html").write_bytes(chase_html(theirs))
    page = new_page(offline=True)
    page.goto((tmp_path / "chase.html").as_uri())
    expect(page.locator(".chase-narration")).to_contain_text(text)
    steps_on(page, 0)
    expect(page.locator(".chase-narration")).to_contain_text(text)
    assert page.title() == text and page.evaluate("window.ran") is None


def test_a_very_large_chase_is_refused_with_the_limit():
    with pytest.raises(InputError, match="limit for a page is 20 MB"):
        chase_html(Chase(State(np.ones((1700, 1700))), [], pencil=False))


def test_a_notebook_converted_by_the_documented_command_steps_offline(browser, tmp_path):
    cells = [
        "from explorer import Polynomials\np = Polynomials([-1, 0, 1, 2]).update(0.5)",
        "from explorer.widgets import show\nshow(p)",
        "from explorer.widgets.lessons import stepper\nstepper(lambda: p.downdate(0).chase)",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    nbformat.write(notebook, tmp_path / "lecture.ipynb")
    command = re.search(r"^jupyter (nbconvert .*--execute.*)$", DOCS.read_text("utf-8"), re.M)[1]
    subprocess.run([sys.executable, "-m", *shlex.split(command)], cwd=tmp_path, check=True)
    with browser.new_context(offline=True) as context:
        context.route(re.compile("^https?:"), lambda route: route.abort())  # nbconvert's MathJax
        page = context.new_page()
        page.goto((tmp_path / "lecture.html").as_uri())
        assert "children=" not in page.locator("body").inner_text()
        for k in range(len(cells) - 1):
            steps_on(page.frame_locator("iframe").nth(k), 0)
