"""The time to the first picture, cold and warm, against a Voilà page with one label."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import nbformat

from tests.servers import Server, chromium, visitor, wait_until

PICTURE = ".chase-matrix"
VISITS = 3


def visit(browser, url, selector=PICTURE):
    """Seconds until it shows, in a browser with an empty cache."""
    with visitor(browser) as page:
        start = time.perf_counter()
        page.goto(url, wait_until="commit")
        page.locator(selector).first.wait_for()
        return time.perf_counter() - start


def launch(browser, **options):
    """Seconds from the command to its address, and from there to the picture."""
    start = time.perf_counter()
    with Server(**options) as server:
        return time.perf_counter() - start, visit(browser, server.url)


def settle(server):
    """Wait until the spare kernel is there and nothing is busy."""
    time.sleep(6)
    wait_until(lambda: all(kernel.cpu_percent(0.3) < 5 for kernel in server.kernels()))


def bare_label(browser, folder):
    cell = nbformat.v4.new_code_cell("import ipywidgets; ipywidgets.Label('here')")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), Path(folder, "label.ipynb"))
    options = ["label.ipynb", "--Voila.ip=127.0.0.1", "--template=chase-explorer"]
    with Server(*options, command=[sys.executable, "-m", "voila"], cwd=folder, port=8867) as server:
        return statistics.median(visit(browser, server.url, ".widget-label") for _ in range(VISITS))


def main():
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        options = {"cwd": folder, "env": {"NUMBA_CACHE_DIR": folder}}
        cold, warm = launch(browser, **options), launch(browser, **options)
        with Server(**options) as server:
            times = []
            for _ in range(VISITS):
                settle(server)
                times.append(visit(browser, server.url))
        label = bare_label(browser, folder)
    print(f"a page with one label, stock Voilà    {label:6.1f} s")
    for name, (address, picture) in (("cold, compiling", cold), ("warm", warm)):
        total = address + picture
        print(f"command to picture, {name:17} {total:6.1f} s, {address:.1f} s of it to the address")
    ready = statistics.median(times)
    print(f"a visit to a running server           {ready:6.1f} s, {ready / label:.2f} × the label")
    print(
        f"a visit with no spare kernel          {warm[1]:6.1f} s, {warm[1] / label:.2f} × the label"
    )


if __name__ == "__main__":
    main()
