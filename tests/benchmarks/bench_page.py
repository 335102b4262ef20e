"""The player in the app: a step against a bare label's round trip, frame rates, loading, memory."""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import nbformat
from playwright.sync_api import expect

from explorer.files.notebooks import NOTEBOOKS
from tests.browser.explore import centre, choose, markers, press, says, spot, type_in
from tests.servers import PATIENCE, Server, chromium, visitor

ROUNDS = 9
CELL = """
import ipywidgets, numpy
from explorer import Polynomials
from explorer.widgets import Player
label, bump = ipywidgets.Label("0"), ipywidgets.Button(description="Bump")
bump.on_click(lambda _: setattr(label, "value", str(int(label.value) + 1)))
many, basis = ipywidgets.Button(description="Load"), Polynomials(numpy.exp(1j * numpy.arange(24)))
box = ipywidgets.VBox([ipywidgets.HBox([bump, label.add_class("bare"), many])])
def load(_):
    if len(box.children) == 1:
        box.children += (Player(),)
    for k in range(100):
        box.children[1].load(basis.update(k / 200), k % 40)
    bump.click()
many.on_click(load)
box
"""
# The real command, but on a copy of the app's notebook that also has that cell.
SERVE = """
import pathlib, sys
from explorer.files import notebooks
notebooks.NOTEBOOKS = pathlib.Path.cwd()
from explorer.commands.cli import main
sys.exit(main(sys.argv[1:]))
"""
SETUP = """
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (data) {
    const go = () => send.call(this, data);
    window.latency ? setTimeout(go, window.latency) : go();
};
window.button = (label) =>
    [...document.querySelectorAll("button")].find((b) => b.innerText === label);
window.painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
window.changed = (selector) => new Promise((done) => {
    const el = document.querySelector(selector), before = el.textContent;
    const observer = new MutationObserver(
        () => el.textContent === before || done(observer.disconnect()));
    observer.observe(el, { childList: true, subtree: true });
});
addEventListener("pointerup", () => { window.released = performance.now(); }, true);
"""
# Both sides end when the frame after their change has been painted. The player draws its matrices
# in the same task as its sentence.
CLICK = """async ([label, selector]) => {
    const change = changed(selector), target = button(label), start = performance.now();
    target.click();
    await change;
    await painted();
    return performance.now() - start;
}"""
RATE = """async (scrub) => {
    const slider = document.querySelector(".chase-timeline input"), next = button("Next");
    const start = await new Promise(requestAnimationFrame);
    let frames = 0, now = start, pressed = -Infinity;
    for (; now - start < 2000; now = await new Promise(requestAnimationFrame), frames++) {
        if (scrub) {
            slider.value = Math.round(slider.max * (0.5 + 0.5 * Math.sin((now - start) / 300)));
            slider.dispatchEvent(new Event("input"));
        } else if (now - pressed > 300) {
            pressed = now;
            next.click();
        }
    }
    return (1000 * frames) / (now - start);
}"""
WATCH = """async () => {
    window.pictures = [];
    if (window.watching) return;
    for (window.watching = true; ; ) {
        await changed(".chase-narration");
        painted().then(() => pictures.push(performance.now()));
    }
}"""


def click_time(page, label, selector):
    times = []
    for round in range(ROUNDS):
        page.wait_for_timeout(30 + 2 * round)  # out of step with the screen's refresh
        times.append(page.evaluate(CLICK, [label, selector]))
    return statistics.median(times)


def steps(page, server, name):
    def step():
        press(page, "First")
        return click_time(page, "Next", ".chase-narration")

    bare, usual = click_time(page, "Bump", ".bare"), step()
    page.evaluate("window.latency = 150")
    slow = step()
    page.evaluate("window.latency = 0")
    kernels = server.kernels()
    for kernel in kernels:
        kernel.suspend()
    try:
        stopped = step()
    finally:
        for kernel in kernels:
            kernel.resume()
    print(
        f"{name}: a step {usual:.0f} ms, with 150 ms of latency {slow:.0f}, "
        f"with the kernel stopped {stopped:.0f}; a bare label {bare:.0f}"
    )


def last_picture(page, quiet):
    """Milliseconds from the mouse's release to the last picture, and the number of pictures."""
    page.wait_for_function(f"performance.now() - Math.max(released, pictures.at(-1)) > {quiet}")
    return page.evaluate("[Math.max(0, pictures.at(-1) - released), pictures.length]")


def edits(page, name):
    quiet = 1000 + 6 * markers(page).count()  # milliseconds after which no picture is expected
    page.evaluate(f"void ({WATCH})()")
    x, y = centre(markers(page).last)
    page.mouse.move(x, y)
    page.mouse.down()
    for k in range(1, 41):
        page.mouse.move(x - k, y + k / 2)
        page.wait_for_timeout(25)
    page.mouse.up()
    lag, count = last_picture(page, quiet)
    times = []
    for corner in ((0.06, 0.1), (0.94, 0.1), (0.06, 0.9)):
        page.evaluate("pictures = []")
        page.mouse.click(*spot(page, *corner))
        page.wait_for_function("pictures.at(-1) > released")
        times.append(last_picture(page, quiet / 4)[0])
    print(
        f"{name}: a new node's picture {statistics.median(times):.0f} ms; a drag of 40 moves "
        f"{count} pictures, the last {lag:.0f} ms after its end"
    )


def memory(page):
    session, sizes = page.context.new_cdp_session(page), []
    for _ in range(11):
        page.evaluate(CLICK, ["Load", ".bare"])
        session.send("HeapProfiler.collectGarbage")
        usage = session.send("Runtime.getHeapUsage")
        sizes.append((usage["usedSize"] + usage.get("backingStorageSize", 0)) / 1e6)
    print(f"memory: {sizes[0]:.1f} MB after 100 chases, and {sizes[-1]:.1f} MB after 1000 more")


def main():
    expect.set_options(timeout=PATIENCE * 1000)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        notebook = nbformat.read(shutil.copy(NOTEBOOKS / "app.ipynb", folder), as_version=4)
        notebook.cells.append(nbformat.v4.new_code_cell(CELL))
        nbformat.write(notebook, Path(folder, "app.ipynb"))
        command = (sys.executable, "-c", SERVE)
        with Server(cwd=folder, command=command) as server, visitor(browser) as page:
            page.add_init_script(SETUP)
            page.goto(server.url)
            page.wait_for_selector(".bare")
            for preset, kind in (("Random cloud", "matrix"), ("Poles by the circle", "pencil")):
                for m in (30, 500):
                    name = f"a {kind} at m = {m}"
                    type_in(page, "Size", m)
                    choose(page, "Preset", label=preset)
                    expect(markers(page)).to_have_count(m if kind == "matrix" else 2 * m - 1)
                    says(page, "Step 0")
                    steps(page, server, name)
                    rate = page.evaluate(RATE, m > 30)
                    print(
                        f"{name}: {'scrubbing' if m > 30 else 'turning'} {rate:.0f} frames a second"
                    )
                    press(page, "First")
                    if kind == "matrix":
                        edits(page, name)
            memory(page)


if __name__ == "__main__":
    main()
