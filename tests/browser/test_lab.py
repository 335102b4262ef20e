"""The player in JupyterLab, and in a notebook that nbconvert has converted."""

import subprocess
import sys

import nbformat
from playwright.sync_api import expect

from tests.servers import run_all_cells, wait_until

CELLS = (
    "from explorer import Chase, Polynomials\nfrom explorer.widgets import show\n"
    "basis = Polynomials([0, 1, 2, 3j])\nviewer = show(basis)\nviewer",
    "show(Chase.from_snapshots([basis.chase.frame(i).H for i in (2, 4, 6)]))",
)
# A label that follows the first player's step, and a button that moves it from Python.
CONTROLS = """import ipywidgets
label, jump = ipywidgets.Label(), ipywidgets.Button(description="Jump")
viewer.observe(lambda _: setattr(label, "value", f"Python is at {viewer.step}"), "step")
jump.on_click(lambda _: viewer.go(6))
ipywidgets.HBox([jump, label])"""


def write(path, cells):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, path)


def test_two_players_share_the_keys_and_follow_python_and_the_theme(lab, new_page):
    write(lab.folder / "viewers.ipynb", [*CELLS, CONTROLS])
    page = new_page(viewport={"width": 1500, "height": 1700})
    page.goto(lab.link("viewers.ipynb"))
    run_all_cells(page)

    first, second = (page.locator(".chase-narration").nth(n) for n in (0, 1))
    expect(second).to_contain_text("Step 0 of 2")
    expect(page.get_by_role("button", name="Jump")).to_be_visible()
    page.get_by_role("button", name="Next", exact=True).first.click()
    page.keyboard.press("ArrowRight")
    expect(first).to_contain_text("Step 2 of 7")
    expect(page.get_by_text("Python is at 2")).to_be_visible()
    page.locator(".chase-matrix").last.click()
    page.keyboard.press("ArrowRight")
    expect(second).to_contain_text("Step 1 of 2")
    page.locator(".jp-Notebook .cm-content").first.click()
    page.keyboard.press("ArrowRight")  # the editor's
    page.get_by_role("button", name="Back", exact=True).first.click()
    expect(first).to_contain_text("Step 1 of 7")
    expect(second).to_contain_text("Step 1 of 2")
    page.get_by_role("button", name="Jump").click()
    expect(first).to_contain_text("Step 6 of 7")

    assert page.locator(".chase-player").first.bounding_box()["height"] <= 600
    matrix = page.locator(".chase-matrix").first
    light = matrix.evaluate("(canvas) => canvas.toDataURL()")
    page.evaluate("document.body.dataset.jpThemeLight = 'false'")  # as JupyterLab's themes do
    expect(page.locator(".chase-matrices").first).to_have_css("background-color", "rgb(23, 27, 35)")
    wait_until(lambda: matrix.evaluate("(canvas) => canvas.toDataURL()") != light)
    page.close()


def test_a_converted_notebook_steps_offline(tmp_path, browser):
    stepper = "from explorer.widgets.lessons import stepper\nstepper(lambda: basis.chase)"
    write(tmp_path / "notes.ipynb", [*CELLS, stepper])
    command = "nbconvert --to html --execute --ExecutePreprocessor.store_widget_state=False"
    subprocess.run(
        [sys.executable, "-m", *command.split(), "notes.ipynb"], cwd=tmp_path, check=True
    )
    # Not new_page: nbconvert's own template asks a CDN for MathJax, and fails to get it.
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((tmp_path / "notes.html").as_uri())
        expect(page.locator("iframe")).to_have_count(3)
        for k, length in enumerate((7, 2, 7)):
            frame = page.locator("iframe").nth(k).content_frame
            frame.get_by_role("button", name="Next", exact=True).click()
            expect(frame.locator(".chase-narration")).to_contain_text(f"Step 1 of {length}")
