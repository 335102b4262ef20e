"""The viewer in JupyterLab."""

import nbformat
from playwright.sync_api import expect

from tests.servers import run_all_cells

CELLS = (
    "from explorer import Chase, Polynomials\nfrom explorer.widgets import show\n"
    "basis = Polynomials([0, 1, 2, 3j])\nshow(basis)",
    "show(Chase.from_snapshots([basis.chase.frame(i).H for i in (2, 4, 6)]))",
)


def test_two_viewers_share_the_arrow_keys(lab, new_page):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in CELLS])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, lab.folder / "viewers.ipynb")
    page = new_page(viewport={"width": 1500, "height": 1700})
    page.goto(lab.link("viewers.ipynb"))
    run_all_cells(page)

    first, second = (page.locator(".chase-narration").nth(n) for n in (0, 1))
    expect(second).to_contain_text("Step 0 of 2")
    page.get_by_role("button", name="Next", exact=True).first.click()
    page.keyboard.press("ArrowRight")
    expect(first).to_contain_text("Step 2 of 7")
    page.locator(".chase-matrix image").last.click()
    page.keyboard.press("ArrowRight")
    expect(second).to_contain_text("Step 1 of 2")
    page.locator(".jp-Notebook .cm-content").first.click()
    page.keyboard.press("ArrowRight")  # the editor's
    page.get_by_role("button", name="Back", exact=True).first.click()
    expect(first).to_contain_text("Step 1 of 7")
    expect(second).to_contain_text("Step 1 of 2")
    page.close()
