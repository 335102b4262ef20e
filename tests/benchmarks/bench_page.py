"""A step on the page, from click to picture, against a bare label's round trip on that page."""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from playwright.sync_api import expect

from explorer.files.notebooks import NOTEBOOKS
from tests.browser.explore import centre, choose, markers, message, press, says, step, type_in
from tests.servers import PATIENCE, Server, chromium, visitor

ROUNDS = 30
BARE = """
import ipywidgets
label, bump = ipywidgets.Label("0"), ipywidgets.Button(description="Bump")
bump.on_click(lambda _: setattr(label, "value", str(int(label.value) + 1)))
ipywidgets.HBox([bump, label.add_class("bare")])
"""
# The real command, but on a copy of the app's notebook that also has the bare label.
SERVE = """
import pathlib, sys
from explorer.files import notebooks
notebooks.NOTEBOOKS = pathlib.Path.cwd()
from explorer.commands.cli import main
sys.exit(main(sys.argv[1:]))
"""
# Both sides end at the first animation frame after their last change.
TIME = """async ([label, selectors]) => {
    const changes = [...document.querySelectorAll(selectors)].map((element) =>
        new Promise((resolve) => {
            const isImage = element.tagName === "image";
            const observer = new MutationObserver(() => {
                observer.disconnect();
                isImage ? element.addEventListener("load", resolve, { once: true }) : resolve();
            });
            observer.observe(element, isImage ? { attributeFilter: ["href"] }
                                              : { childList: true, subtree: true });
        }));
    const button = [...document.querySelectorAll("button")].find((b) => b.innerText === label);
    const start = performance.now();
    button.click();
    await Promise.all(changes);
    await new Promise(requestAnimationFrame);
    return performance.now() - start;
}"""


def step_against_label(page, name):
    times = {"Bump": [], "Next": []}
    watched = {"Bump": ".bare", "Next": ".chase-matrix image, .chase-narration"}
    for round in range(ROUNDS):
        if round % 10 == 0:
            press(page, "First")
            says(page, "Step 0")
        for label, selectors in watched.items():
            page.wait_for_timeout(120 + round % 17)  # out of step with the screen's refresh
            times[label].append(page.evaluate(TIME, [label, selectors]))
    bare, stepped = map(statistics.median, times.values())
    print(f"{name:32}{stepped:6.0f} ms, label {bare:3.0f} ms: {stepped / bare:4.1f} times")


def settling_time(page):
    """Seconds until the narration and the picture last change, given a quiet second after that."""
    start = changed = time.monotonic()
    seen = None
    while time.monotonic() - changed < 1:
        now = (
            page.locator(".chase-narration").inner_text(),
            page.locator(".chase-matrix image").first.get_attribute("href"),
        )
        if (seen is not None and now != seen) or "Working" in message(page).inner_text():
            changed = time.monotonic()
        seen = now
    return changed - start


def backlog(page, name):
    press(page, "First")
    for _ in range(50):
        page.keyboard.down("ArrowRight")
        page.wait_for_timeout(25)
    page.keyboard.up("ArrowRight")
    print(f"{name}: still {settling_time(page):.2f} s after a held key, at step {step(page)} of 50")
    x, y = centre(markers(page).first)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 60, y + 25, steps=150)
    page.mouse.up()
    print(f"{name}: still {settling_time(page):.2f} s after a long drag")


def first_picture(browser, url):
    with visitor(browser) as page:
        start = time.monotonic()
        page.goto(url)
        page.wait_for_selector(".chase-matrix image[transform]")
        return time.monotonic() - start


def main():
    expect.set_options(timeout=PATIENCE * 1000)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        notebook = nbformat.read(shutil.copy(NOTEBOOKS / "app.ipynb", folder), as_version=4)
        notebook.cells.append(nbformat.v4.new_code_cell(BARE))
        nbformat.write(notebook, Path(folder, "app.ipynb"))
        start = time.monotonic()
        with Server(cwd=folder, command=(sys.executable, "-c", SERVE)) as server:
            first_picture(browser, server.url)
            print(f"first picture, from starting the command: {time.monotonic() - start:.1f} s")
            time.sleep(5)  # the next visitor's kernel starts
            print(
                f"first picture, from a running server: {first_picture(browser, server.url):.1f} s"
            )
            with visitor(browser) as page:
                page.goto(server.url)
                page.wait_for_selector(".bare")
                step_against_label(page, "the opening example")
                for preset, name in (("Random cloud", "matrix"), ("Poles by the circle", "pencil")):
                    for m in (30, 500):
                        type_in(page, "Size", m)
                        choose(page, "Preset", label=preset)
                        expect(markers(page)).to_have_count(m if name == "matrix" else 2 * m - 1)
                        step_against_label(page, f"a {name} at m = {m}")
                        if name == "matrix":
                            backlog(page, f"  m = {m}")


if __name__ == "__main__":
    main()
